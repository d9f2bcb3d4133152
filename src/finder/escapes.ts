/** How finder 2 reads escapes. Those of characters beyond ASCII are decoded, and no match can hold a part of another. */
import { type Pausing, STRIDE, type TextPlace } from './scan.js';

/** Any small letter counts, since a token could otherwise turn `\j` into `\n`. */
const ESCAPE = /\\(?:u[0-9A-Fa-f]{4}|U00[01][0-9A-Fa-f]{5}|x[0-9A-Fa-f]{2}|[a-z])/g;
const BLANKS: Readonly<Record<string, string>> = { '\\n': '\r\n', '\\r': '\r\r', '\\t': ' \t' };

/** A copy of the same length, with line breaks and tabs for those that are written out, and backslashes for other escapes. */
export const maskEscapes = (text: string): string =>
  text.includes('\\') ? text.replace(ESCAPE, (found) => BLANKS[found] ?? '\\'.repeat(found.length)) : text;

/** How a place writes its characters beyond ASCII: `\u00e9`, `\u00E9`, or `\\u00e9` in JSON inside JSON. */
export interface Escaping {
  readonly backslashes: number;
  readonly isUpper: boolean;
}

export interface EscapedPlace extends TextPlace {
  readonly escaping?: Escaping;
}

const HEX = '[0-9A-Fa-f]';
const RUN = String.raw`(?<!\\)(\\{1,7})`;
const HIGH = `[Dd][89ABab]${HEX}{2}`;
const ENCODED = new RegExp(
  String.raw`${RUN}u(?:(${HIGH})\\{1,4}u([Dd][C-Fc-f]${HEX}{2})|(?!00[0-7]|[Dd][89A-Fa-f])(${HEX}{4}))`,
  'g',
);
const UNFINISHED = new RegExp(
  String.raw`${RUN}(?:u${HEX}{0,3}|u${HIGH}(?:\\{1,4}(?:u${HEX}{0,3})?)?)?$`,
  'g',
);
const LONGEST_ENCODED = 21;

/** In `\\\u00e9`, the first two backslashes are an escape of their own. */
const ownBackslashes = (run: string) => run.length & -run.length;

const characterOf = ([, , high, low, unit]: readonly string[]) =>
  String.fromCharCode(...(unit ? [unit] : [high, low]).map((hex) => Number.parseInt(hex, 16)));

export const decode = (spelled: string): string =>
  spelled.replace(ENCODED, (...found) => found[1].slice(ownBackslashes(found[1])) + characterOf(found));

export const encode = (text: string, { backslashes, isUpper }: Escaping): string =>
  text.replace(/[\x80-\uffff]/g, (unit) => {
    const hex = unit.charCodeAt(0).toString(16).padStart(4, '0');
    return `${'\\'.repeat(backslashes)}u${isUpper ? hex.toUpperCase() : hex}`;
  });

/** Where a piece of a stream ends with what could become an encoded character, or else its end. */
export function startOfUnfinished(text: string): number {
  UNFINISHED.lastIndex = Math.max(0, text.length - LONGEST_ENCODED);
  return UNFINISHED.exec(text)?.index ?? text.length;
}

/** How many of the ascending `numbers` are below `limit`. */
function countBelow(numbers: readonly number[], limit: number): number {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (numbers[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A text with `é` for each `\u00e9`, and the way back to the places of the text as it was written. */
export class Decoded {
  text: string;
  /** For each encoded character: where it starts in `text`, where it ends as written, and its own backslashes. */
  readonly #starts: number[] = [];
  readonly #writtenEnds: number[] = [];
  readonly #backslashes: number[] = [];
  /** How much longer the written text is, after so many encoded characters. */
  readonly #shifts = [0];
  /** The case of the first hexadecimal letter. */
  #isUpper: boolean | undefined;

  /** By itself it decodes nothing, as finder 1 does not. */
  constructor(readonly written: string) {
    this.text = written;
  }

  static *of(written: string): Pausing<Decoded> {
    const decoded = new Decoded(written);
    if (written.includes('\\u')) yield* decoded.#decode();
    return decoded;
  }

  *#decode(): Pausing<void> {
    const { written } = this;
    const pieces: string[] = [];
    let [copied, length] = [0, 0];
    for (const found of written.matchAll(ENCODED)) {
      const [backslashes, character] = [ownBackslashes(found[1]), characterOf(found)];
      const between = written.slice(copied, found.index + found[1].length - backslashes);
      this.#starts.push(length + between.length);
      length += between.length + character.length;
      copied = found.index + found[0].length;
      this.#writtenEnds.push(copied);
      this.#backslashes.push(backslashes);
      this.#shifts.push(copied - length);
      if (this.#isUpper === undefined && /[a-f]/i.test(found[0]))
        this.#isUpper = /^[^a-f]*[A-F]/.test(found[0]);
      if (pieces.push(between, character) % (STRIDE / 4) === 0) yield;
    }
    this.text = pieces.join('') + written.slice(copied);
  }

  /** A place in the written text as one in `text`. From inside an escape it goes to the character's start. */
  indexOf(at: number): number {
    const count = countBelow(this.#writtenEnds, at + 1);
    return Math.min(at - this.#shifts[count], this.#starts[count] ?? at);
  }

  /** A stretch of the written text as one of `text`, with the whole of each character that it touches. */
  around({ start, end }: TextPlace): TextPlace {
    const last = this.indexOf(end);
    const width = (this.text.codePointAt(last) ?? 0) > 0xffff ? 2 : 1;
    return { start: this.indexOf(start), end: this.writtenIndexOf(last) < end ? last + width : last };
  }

  writtenIndexOf(at: number): number {
    return at + this.#shifts[countBelow(this.#starts, at)];
  }

  /** A place of `text` as it was written. */
  locate<Place extends TextPlace>(place: Place): Place & EscapedPlace {
    if (this.#starts.length === 0) return place;
    const [first, last] = [countBelow(this.#starts, place.start), countBelow(this.#starts, place.end)];
    const moved = { ...place, start: place.start + this.#shifts[first], end: place.end + this.#shifts[last] };
    if (first === last) return moved;
    return { ...moved, escaping: { backslashes: this.#backslashes[first], isUpper: this.#isUpper ?? false } };
  }
}
