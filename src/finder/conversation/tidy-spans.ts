/** Makes what a detector gives, overlaps and all, into places that can be replaced. No part of a span stays in clear. */
import { CroupierError } from '../../errors.js';
import { maskEscapes } from '../escapes.js';
import type { FormatLookup } from '../kinds.js';
import { isTaken } from '../match.js';
import type { Pausing } from '../scan.js';
import type { Span } from '../spans.js';
import { isInsideWord } from '../whole-words.js';
import { isWorded } from './known.js';
import { isSeparatorAt } from './spelling.js';

/** The format for what is left of a span, where its own does not take that. */
export const ANY_TEXT = 'words';

const SPANS_BETWEEN_PAUSES = 64;

const byPlace = (one: Span, other: Span) => one.start - other.start || other.end - one.end;

/** A span, and whether it still covers just what it did. */
type Piece = Span & { readonly isCut?: boolean };

const cut = ({ format, index }: Span, start: number, end: number): Piece => ({
  format,
  index,
  start,
  end,
  isCut: true,
});

export class SpanTidier {
  readonly #masked: string;

  constructor(
    private readonly text: string,
    private readonly formatOf: FormatLookup,
  ) {
    this.#masked = maskEscapes(text);
  }

  /** Takes spans in order, and gives them as whole words, without escapes, and only if they have something to hide. */
  *tidy(given: readonly Span[]): Pausing<Span[]> {
    return yield* this.#finish(this.#separate(this.#widen(given)), true);
  }

  /** Of two that cover the same, the one that is listed first stands. */
  *merge(spans: readonly Span[]): Pausing<Span[]> {
    return yield* this.#finish(this.#separate(spans), false);
  }

  #isWorded({ format }: Span): boolean {
    return isWorded(this.formatOf(format).spec.type);
  }

  #widen(spans: readonly Span[]): Piece[] {
    // The last word that was walked, so that many spans in one long word cost no more than one.
    let word = { start: 0, end: 0 };
    const wordAround = (at: number) => {
      if (at > word.start && at < word.end) return word;
      word = { start: at, end: at };
      while (isInsideWord(this.#masked, word.start)) word.start--;
      while (isInsideWord(this.#masked, word.end)) word.end++;
      return word;
    };
    const edges = spans.flatMap(({ start, end }) => [start, end]).sort((one, other) => one - other);
    const words = new Map(edges.map((at) => [at, wordAround(at)]));
    return spans.map((span) => {
      const [start, end] = [words.get(span.start)?.start ?? span.start, words.get(span.end)?.end ?? span.end];
      return start === span.start && end === span.end ? span : cut(span, start, end);
    });
  }

  /** Where one holds another, the longer stands. Where two cross, words give way to a value with a shape. */
  #separate(spans: readonly Piece[]): Piece[] {
    const pieces: Piece[] = [];
    for (const next of spans.toSorted(byPlace)) {
      const last = pieces.at(-1);
      if (last === undefined || next.start >= last.end) pieces.push(next);
      else if (next.end <= last.end) continue;
      else if (!this.#isWorded(last) || next.start < last.start) pieces.push(cut(next, last.end, next.end));
      else if (this.#isWorded(next)) pieces.splice(-1, 1, cut(last, last.start, next.end));
      else pieces.splice(-1, 1, cut(last, last.start, next.start), next);
    }
    return pieces;
  }

  *#finish(pieces: readonly Piece[], areGiven: boolean): Pausing<Span[]> {
    const spans: Span[] = [];
    let tried = 0;
    for (const piece of pieces) {
      if (!areGiven && !piece.isCut) spans.push(piece);
      else
        for (const part of this.#betweenEscapes(piece)) {
          const span = part.isCut ? this.#trimmed(part) : part;
          if (this.#hasSomethingToHide(span)) spans.push(span);
          if (++tried % SPANS_BETWEEN_PAUSES === 0) yield;
        }
    }
    return spans;
  }

  *#betweenEscapes(piece: Piece): Generator<Piece> {
    let from = piece.start;
    for (let at = from; at < piece.end; at++) {
      if (this.#masked[at] === this.text[at] && this.text[at] !== '\\') continue;
      if (at > from) yield cut(piece, from, at);
      from = at + 1;
    }
    if (from < piece.end) yield from === piece.start ? piece : cut(piece, from, piece.end);
  }

  #trimmed({ format, index, ...piece }: Piece): Span {
    let { start, end } = piece;
    while (start < end && isSeparatorAt(this.text, start)) start++;
    while (start < end && isSeparatorAt(this.text, end - 1)) end--;
    const fits =
      this.#isWorded({ format, start, end }) ||
      isTaken(this.text.slice(start, end), this.formatOf(format), 'value');
    return { start, end, index, format: fits ? format : ANY_TEXT };
  }

  /** A span that its format refuses for another cause stays, so that the caller learns of it. */
  #hasSomethingToHide({ start, end, format }: Span): boolean {
    let at = start;
    while (at < end && isSeparatorAt(this.text, at)) at++;
    if (at === end) return false;
    try {
      const { isOwnToken, size } = this.formatOf(format).codec.parse(this.text.slice(start, end), 'value');
      return !isOwnToken && (size > 1n || !this.#isWorded({ start, end, format }));
    } catch (error) {
      if (error instanceof CroupierError) return true;
      throw error;
    }
  }
}
