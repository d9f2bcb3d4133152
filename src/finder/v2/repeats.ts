/** A number that was found once is found everywhere, since its token then recurs in just the same places. */
import type { Kind } from '../kinds.js';
import { numberPass } from '../numbers.js';
import { endOf, type FinderPass, type Pausing, type Shape, scan } from '../scan.js';
import { forEachIndex } from './places.js';

const SEPARATORS = /[^0-9A-Za-z]/g;
const AMERICAN = /^\+?1\d{10}$/;
/** Not in a longer number, a fraction or, for a code that starts with a letter, a word. */
const START = /(?<!\d\.?)[\d+(]|(?<![0-9A-Za-z])[A-Za-z]/y;
const NUMBER_OR_WORD = /(?<!\d)\d|(?<![0-9A-Za-z])[A-Za-z]|[+(]/g;
const KEY_LENGTH = 4;

const isNumber = (kind: Kind | undefined) => kind === 'ssn' || kind === 'card' || kind?.startsWith('id:');

/** Only spellings whose token has the same digits. Without its `+`, a country code would count as national digits. */
function phoneSpellings(span: string): string[] {
  const bare = span.replace(/[A-Za-z].*|[^\d+]/g, '');
  if (AMERICAN.test(bare)) return [span, bare.slice(-11), bare.slice(-10)];
  return [span, bare];
}

/** `matches` with the repeats of their numbers. A phone number that repeats another kind of number is of that kind. */
export function* withRepeats(text: string, matches: readonly Shape[]): Pausing<Shape[]> {
  const known = new Map<string, Kind | undefined>();
  const lengthsByStart = new Map<string, number[]>();
  function learn(spelling: string, kind: Kind | undefined): void {
    if (known.has(spelling)) return;
    known.set(spelling, kind);
    const key = spelling.slice(0, KEY_LENGTH);
    const lengths = lengthsByStart.get(key) ?? [];
    if (!lengths.includes(spelling.length))
      lengthsByStart.set(
        key,
        [...lengths, spelling.length].sort((one, other) => other - one),
      );
  }
  yield* forEachIndex(matches.length, (index) => {
    const { start, end, kind } = matches[index];
    if (!isNumber(kind)) return;
    learn(text.slice(start, end), kind);
    learn(text.slice(start, end).replace(SEPARATORS, ''), kind);
  });
  const settled = [...matches];
  yield* forEachIndex(matches.length, (index) => {
    const { start, end, kind } = matches[index];
    if (kind !== 'phone') return;
    const span = text.slice(start, end);
    if (isNumber(known.get(span))) settled[index] = { start, end, kind: known.get(span) };
    else for (const spelling of phoneSpellings(span)) learn(spelling, kind);
  });
  if (known.size === 0) return settled;

  const pass: FinderPass = {
    anchor: [...lengthsByStart.keys()].some((key) => /^[A-Za-z]/.test(key))
      ? NUMBER_OR_WORD
      : numberPass.anchor,
    shapeAt(gap, start) {
      const lengths = lengthsByStart.get(gap.slice(start, start + KEY_LENGTH));
      if (lengths === undefined || endOf(START, gap, start) === 0) return undefined;
      for (const length of lengths) {
        const end = start + length;
        const kind = end <= gap.length && !/\d/.test(gap[end] ?? '') && known.get(gap.slice(start, end));
        if (kind) return { start, end, kind };
      }
      return undefined;
    },
  };
  return yield* scan(text, pass, settled);
}
