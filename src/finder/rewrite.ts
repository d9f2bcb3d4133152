import { CroupierError } from '../errors.js';
import { find, type LastReading, type Match } from './find.js';
import { refusalIfJsonBroke } from './json.js';
import type { Wanted } from './kinds.js';
import { spelledAs } from './match.js';
import { type Pausing, STRIDE, type TextPlace } from './scan.js';
import { hasKeepWord, TOKEN_MARK } from './v2/names/keep-words.js';
import { forEachIndex } from './v2/places.js';

/** A text with its matches replaced, and where the replacements stand in it. */
export interface Rewritten {
  readonly text: string;
  readonly matches: readonly Match[];
}

/** `onWritten` learns where each replacement starts. */
export function* replace(
  text: string,
  places: readonly TextPlace[],
  replacementOf: (index: number) => string,
  onWritten?: (index: number, start: number, end: number) => void,
): Pausing<string> {
  const finished: string[] = [];
  let pieces: string[] = [];
  let [copied, length] = [0, 0];
  for (let index = 0; index < places.length; index++) {
    const [between, replacement] = [text.slice(copied, places[index].start), replacementOf(index)];
    length += between.length + replacement.length;
    onWritten?.(index, length - replacement.length, length);
    copied = places[index].end;
    if (pieces.push(between, replacement) < STRIDE) continue;
    finished.push(pieces.join(''));
    pieces = [];
    yield;
  }
  return finished.concat(pieces, text.slice(copied)).join('');
}

export function* rewrite(
  text: string,
  matches: readonly Match[],
  replacementOf: (index: number) => string,
): Pausing<Rewritten> {
  const moved: Match[] = [];
  const spelled = (index: number) => spelledAs(matches[index], replacementOf(index));
  const written = yield* replace(text, matches, spelled, (index, start, end) => {
    const { format, share, position } = matches[index];
    moved.push({ start, end, format, share, position });
  });
  return { text: written, matches: moved };
}

/** The first place of either list that the other lacks. */
export function firstDifference(
  some: readonly TextPlace[],
  others: readonly TextPlace[],
): TextPlace | undefined {
  for (let index = 0; index < Math.max(some.length, others.length); index++) {
    const [one, other] = [some.at(index), others.at(index)];
    if (one === undefined || other === undefined) return one ?? other;
    if (one.start !== other.start || one.end !== other.end) return one.start <= other.start ? one : other;
  }
  return undefined;
}

/** A text with its tokens, and why it could not be read back by its shape, if so. */
export interface Checked extends Rewritten {
  /** The matches whose tokens got a mark. */
  readonly marked?: ReadonlySet<number>;
  readonly refusal?: CroupierError;
}

const isSame = (some: readonly Match[], others: readonly Match[]) =>
  !firstDifference(some, others) &&
  some.every(
    ({ format, share, position }, index) =>
      format === others[index].format &&
      share?.from === others[index].share?.from &&
      position === others[index].position,
  );

/** The rules are made so that the tokens are found again. A text is often the only copy, so it is checked all the same. */
export function* rewriteAndCheck(
  text: string,
  matches: readonly Match[],
  tokenAt: (index: number) => string,
  wanted: Wanted,
  last?: LastReading,
): Pausing<Checked> {
  let written: Checked = yield* rewrite(text, matches, tokenAt);
  // With nothing replaced it would be the same search, unless other texts are read as tokens than as values.
  const mayHaveMarks = wanted.keepWords.length > 0 && text.includes(TOKEN_MARK);
  if (
    matches.length === 0 &&
    !mayHaveMarks &&
    ![...wanted.values()].some(({ codec }) => codec.refusesOtherwise)
  )
    return written;
  const brokenJson = wanted.finder === 2 && refusalIfJsonBroke(text, written.text);
  if (brokenJson) return { ...written, refusal: brokenJson };
  const again = yield* find(written.text, wanted, 'token', last);
  if (isSame(written.matches, again)) return written;

  const starts = new Set(again.map(({ start }) => start));
  const marked = new Set<number>();
  yield* forEachIndex(wanted.keepWords.length > 0 ? matches.length : 0, (index) => {
    const { start, format } = written.matches[index];
    if (
      format === wanted.get('name')?.name &&
      !starts.has(start) &&
      hasKeepWord(tokenAt(index), wanted.keepWords)
    )
      marked.add(index);
  });
  if (marked.size > 0) {
    written = yield* rewrite(
      text,
      matches,
      (index) => tokenAt(index) + (marked.has(index) ? TOKEN_MARK : ''),
    );
    if (isSame(written.matches, yield* find(written.text, wanted, 'token'))) return { ...written, marked };
  }
  const advice = wanted.finder === 1 ? '' : ' Try another tweak.';
  const cause = `The tokens would not be found again as they were written, so the text could not be read back.${advice}`;
  return { ...written, refusal: new CroupierError('invalid_value', cause) };
}
