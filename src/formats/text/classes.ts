import { Alphabet, floorIndex } from '../alphabet.js';
import { NFC_STABLE_RANGES } from './nfc-stable.js';

/** A set of characters that a symbol never leaves. Its one-character id goes into the context. */
export interface SymbolClass {
  readonly id: string;
  readonly alphabet: Alphabet;
}

/** Reads code points in hex, such as "41-5A 5F". */
function parseRanges(list: string): [first: number, last: number][] {
  return list
    .trim()
    .split(/\s+/)
    .map((range) => {
      const [first, last = first] = range.split('-');
      return [Number.parseInt(first, 16), Number.parseInt(last, 16)];
    });
}

function alphabetOf(list: string): Alphabet {
  const codes: number[] = [];
  for (const [first, last] of parseRanges(list)) {
    for (let code = first; code <= last; code++) codes.push(code);
  }
  return new Alphabet(codes);
}

/** Part of token format v1: no class, and no order within one, may ever change. */
const CLASS_RANGES = {
  l: '0061-007A',
  d: '0030-0039',
  u: '0041-005A',
  e: '00DF-00F6 00F8-00FF',
  E: '00C0-00D6 00D8-00DE',
  x: '0100-024F 1E00-1EFF',
  G: '0386 0388-038A 038C 038E-038F 0391-03A1 03A3-03AB',
  g: '0390 03AC-03CE',
  C: '0400-042F 0490',
  c: '0430-045F 0491',
  h: '05D0-05EA',
  a: '0621-063A 0641-064A',
  j: '3041-3096',
  k: '30A1-30FA 30FC',
  z: '4E00-9FA5',
  o: 'AC00-D7A3',
};

/** The two largest have 32,000 characters, which most runs never need. */
class LazyClass implements SymbolClass {
  #alphabet: Alphabet | undefined;

  constructor(
    readonly id: string,
    private readonly ranges: string,
  ) {}

  get alphabet(): Alphabet {
    this.#alphabet ??= alphabetOf(this.ranges);
    return this.#alphabet;
  }
}

export const STANDARD_CLASSES: readonly SymbolClass[] = Object.entries(CLASS_RANGES).map(
  ([id, ranges]) => new LazyClass(id, ranges),
);

export const STANDARD_SEPARATORS = alphabetOf('09 0A 0D 20-2F 3A-40 5B-60 7B-7E 00A0 2010-2027');

function membershipTest(list: string): (code: number) => boolean {
  const ranges = parseRanges(list).sort(([a], [b]) => a - b);
  const starts = Float64Array.from(ranges, ([first]) => first);
  return (code) => code >= starts[0] && code <= ranges[floorIndex(starts, code)][1];
}

export const inStandardClass = membershipTest(Object.values(CLASS_RANGES).join(' '));

/** Whether NFC leaves a character alone, and any string of such characters too. */
export const isNfcStable = membershipTest(NFC_STABLE_RANGES);
