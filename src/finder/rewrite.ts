import { CroupierError } from '../errors.js';
import { find, type LastReading, type Match } from './find.js';
import { refusalIfJsonBroke } from './json.js';
import type { Wanted } from './kinds.js';
import { spelledAs } from './match.js';
import { type Pausing, STRIDE, type TextPlace } from './scan.js';

/** A text with its matches replaced, and where the replacements stand in it. */
export interface Rewritten {
  readonly before: string;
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
    moved.push({ start, end, format: matches[index].format });
  });
  return { before: text, text: written, matches: moved };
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

function adviceFor({ finder, keepWords }: Wanted): string {
  if (finder === 1) return '';
  return keepWords.length > 0
    ? ' A token may be one of keepWords. Try another tweak.'
    : ' Try another tweak.';
}

/** The rules are made so that this holds. A text is often the only copy, so it is checked all the same. */
export function* refusalUnlessFoundAgain(
  { before, text, matches }: Rewritten,
  wanted: Wanted,
  last?: LastReading,
): Pausing<CroupierError | undefined> {
  // With nothing replaced it would be the same search, unless a format takes other texts as tokens than as values.
  if (matches.length === 0 && ![...wanted.values()].some(({ codec }) => codec.refusesOtherwise))
    return undefined;
  const brokenJson = wanted.finder === 2 && refusalIfJsonBroke(before, text);
  if (brokenJson) return brokenJson;
  const again = yield* find(text, wanted, 'token', last);
  if (
    !firstDifference(matches, again) &&
    again.every(({ format }, index) => format === matches[index].format)
  )
    return undefined;
  return new CroupierError(
    'invalid_value',
    `The tokens would not be found again as they were written, so the text could not be read back.${adviceFor(wanted)}`,
  );
}
