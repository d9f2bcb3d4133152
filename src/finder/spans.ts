/** Joins the spans that a caller gives to what the finder found. */
import { CroupierError } from '../errors.js';
import type { Match } from './find.js';
import { isInsideWord } from './whole-words.js';

/** A match that the caller gave, with its index in `spans`. */
export interface Span extends Match {
  readonly index?: number;
  /** For a piece or a spelling of a known value that is written as that of the value's token. */
  readonly partOf?: { readonly value: string; spell(token: string): string };
}

export const describeSpan = ({ index, format }: Span): string =>
  index === undefined ? `A match of "${format}"` : `spans.${index}`;

const refusal = ({ index }: Span, cause: string) =>
  new CroupierError('invalid_request', `spans.${index} ${cause}.`);

/** In order, and counted in UTF-16 units instead of code points. */
export function locateSpans(text: string, given: readonly Match[]): Span[] {
  const unitsAt = new Map<number, number>();
  let [points, units] = [0, 0];
  for (const point of given.flatMap(({ start, end }) => [start, end]).sort((one, other) => one - other)) {
    for (; points < point && units < text.length; points++)
      units += (text.charCodeAt(units) & 0xfc00) === 0xd800 ? 2 : 1;
    if (points === point) unitsAt.set(point, units);
  }
  return given
    .map((span, index) => ({ ...span, index }))
    .sort((one, other) => one.start - other.start)
    .map((span) => {
      if (span.end <= span.start) throw refusal(span, 'must end after it starts');
      const [start, end] = [unitsAt.get(span.start), unitsAt.get(span.end)];
      if (start === undefined || end === undefined)
        throw refusal(span, 'goes past the end of the text; count in code points');
      return { ...span, start, end };
    });
}

/** Finder 1 takes spans only as they could be restored. */
export function refuseUntidySpans(text: string, spans: readonly Span[]): void {
  spans.forEach((span, place) => {
    if (place > 0 && span.start < spans[place - 1].end) throw refusal(span, 'overlaps another span');
    if (isInsideWord(text, span.start) || isInsideWord(text, span.end))
      throw refusal(span, 'starts or ends inside a word, where its token would not be restored');
  });
}

/** Where one holds the other, the longer stands, so that no part of either is left in clear. A tie is the caller's. */
export function mergeSpans(spans: readonly Span[], matches: readonly Match[]): Span[] {
  const merged: Span[] = [];
  const all: Span[] = [...spans, ...matches];
  for (const next of all.sort((one, other) => one.start - other.start || other.end - one.end)) {
    const last = merged.at(-1);
    if (last === undefined || next.start >= last.end) merged.push(next);
    else if (next.end > last.end)
      throw refusal(next.index === undefined ? last : next, 'overlaps part of a value that was found');
  }
  return merged;
}
