export const MAX_ALPHABET = 65_536;
const ASCII = 128;

export function codePointsOf(text: string): number[] {
  const codes = new Array<number>(text.length);
  let count = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.codePointAt(index) as number;
    codes[count++] = code;
    if (code > 0xffff) index++;
  }
  if (count < codes.length) codes.length = count;
  return codes;
}

const isOneUnit = (code: number) => code <= 0xffff;

export function textOf(codes: readonly number[]): string {
  // In pieces, because the arguments of a call must fit on the stack.
  const piece = 4096;
  if (codes.length <= piece)
    return codes.every(isOneUnit) ? String.fromCharCode(...codes) : String.fromCodePoint(...codes);
  let text = '';
  for (let start = 0; start < codes.length; start += piece) text += textOf(codes.slice(start, start + piece));
  return text;
}

/** The last index whose entry is at most `value`, or -1. */
export function floorIndex(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** An entry is a code point times this, plus its digit, so one sort orders both. */
const ENTRY_SCALE = 2 ** 24;

/** Code points in digit order. Typed arrays keep it small, since callers' specs are cached. */
export class Alphabet {
  readonly size: number;
  readonly codes: Uint32Array;
  readonly #entries: Float64Array;
  readonly #asciiDigits = new Int32Array(ASCII).fill(-1);

  constructor(characters: string | readonly number[]) {
    this.codes = new Uint32Array(typeof characters === 'string' ? codePointsOf(characters) : characters);
    this.size = this.codes.length;
    this.#entries = new Float64Array(this.size);
    for (let digit = 0; digit < this.size; digit++) {
      const code = this.codes[digit];
      this.#entries[digit] = code * ENTRY_SCALE + digit;
      if (code < ASCII) this.#asciiDigits[code] = digit;
    }
    this.#entries.sort();
  }

  get hasRepeats(): boolean {
    const entries = this.#entries;
    for (let index = 1; index < this.size; index++) {
      if (Math.floor(entries[index] / ENTRY_SCALE) === Math.floor(entries[index - 1] / ENTRY_SCALE))
        return true;
    }
    return false;
  }

  /** -1 for a code point that is not in the alphabet. */
  digitOf(code: number): number {
    if (code < ASCII) return this.#asciiDigits[code];
    const entries = this.#entries;
    const lowest = code * ENTRY_SCALE;
    const highest = lowest + ENTRY_SCALE - 1;
    if (this.size === 0 || highest < entries[0] || lowest > entries[this.size - 1]) return -1;
    return Math.max(-1, entries[floorIndex(entries, highest)] - lowest);
  }

  has(code: number): boolean {
    return this.digitOf(code) >= 0;
  }
}
