/** Looks for known tokens in a text that someone else has written. Like the finder, it reads no Unicode table. */
import { CroupierError } from '../errors.js';
import { endOf, type Pausing, RUN_IN_LABEL, STRIDE, type TextPlace, WORD } from './scan.js';

const LATIN = new RegExp(`[${WORD}]`);
/** Greek to Sinhala, Georgian, Ethiopic to Tagalog, Mongolian, and their extensions. */
const SPACED = /[\u0370-\u0dff\u10a0-\u10ff\u1200-\u167f\u1800-\u18af\u1c90-\u1cbf\u1f00-\u1fff]/;
const SPACED_PUNCTUATION =
  /[\u037e\u0387\u055a-\u055f\u0589\u058a\u05be\u060c\u061b\u061f\u066a-\u066d\u06d4\u0964\u0965\u1360-\u1368]/;

const [NONE, IS_LATIN, IS_SPACED] = [0, 1, 2];

/** For each code unit below U+2000. Scripts without spaces, and Korean with its particles, never join. */
const WORD_CLASSES = Uint8Array.from({ length: 0x2000 }, (_, code) => {
  const character = String.fromCharCode(code);
  if (code >= 0x300 && code < 0x370) return IS_LATIN | IS_SPACED;
  if (LATIN.test(character)) return IS_LATIN;
  return SPACED.test(character) && !SPACED_PUNCTUATION.test(character) ? IS_SPACED : NONE;
});

/** Not after an IPv6 address, whose token may end in a digit where it does not. */
const DECIMAL_POINT = /(?<=\d)(?<!:[0-9a-f]{1,4})\.\d/iy;

/** Where the finder lets a value start right after a letter. */
const SEAM = new RegExp(`(?<=\\\\[nrt])|(?<=${RUN_IN_LABEL})(?=\\d)`, 'y');

/** Whether a word or a decimal number goes on across the place before `at`. */
export function isInsideWord(text: string, at: number): boolean {
  if (at === 0 || at === text.length) return false;
  if (WORD_CLASSES[text.charCodeAt(at - 1)] & WORD_CLASSES[text.charCodeAt(at)])
    return endOf(SEAM, text, at) === 0;
  if (text[at] !== '.' && text[at - 1] !== '.') return false;
  DECIMAL_POINT.lastIndex = text[at] === '.' ? at : at - 1;
  return DECIMAL_POINT.test(text);
}

/** The first of the `sorted` from `low` to `high` whose code unit at `depth` is at least `code`. */
function firstFrom(
  sorted: readonly string[],
  low: number,
  high: number,
  depth: number,
  code: number,
): number {
  let [from, to] = [low, high];
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (sorted[middle].charCodeAt(depth) >= code) to = middle;
    else from = middle + 1;
  }
  return from;
}

/** Whether text that is still to come could show that a word or a decimal number goes on at `at`. */
export const isEndOpen = (text: string, at: number): boolean =>
  at === text.length || (at === text.length - 1 && /\d\.$/.test(text.slice(-2)));

/** A text to search, which may be a piece of a stream. */
export interface Window {
  readonly text: string;
  /** What stands before this place has been dealt with, and is only looked back at. */
  readonly from: number;
  /** Whether the stream goes on. */
  readonly more: boolean;
}

export const wholeOf = (text: string): Window => ({ text, from: 0, more: false });

/** Real tokens part from a text within a few characters. This bound keeps the time linear for any others. */
const MAX_STEPS_PER_CHARACTER = 32;

export class SearchBudget {
  #steps = 0;
  #nextPause = STRIDE;

  constructor(private readonly characters: number) {}

  restart(): void {
    this.#steps = 0;
    this.#nextPause = STRIDE;
  }

  spend(steps: number): void {
    this.#steps += steps;
  }

  /** Counts one step. */
  isPauseDue(): boolean {
    if (++this.#steps < this.#nextPause) return false;
    if (this.#steps > MAX_STEPS_PER_CHARACTER * (this.characters + STRIDE))
      throw new CroupierError(
        'too_large',
        'The text repeats the starts of long tokens too often to be searched.',
      );
    this.#nextPause = this.#steps + STRIDE;
    return true;
  }
}

/** Gives the next place where one of the words may start, or the last of a stride. Ask from left to right. */
function initialFinder(text: string, words: readonly string[]): (from: number) => number {
  const units = new Set(words.map((word) => word.charCodeAt(0)));
  const escaped = Array.from(units, (unit) => `\\u${(unit || 0).toString(16).padStart(4, '0')}`);
  const initial = new RegExp(`[${escaped.sort().join('')}]`, 'g');
  let [offset, stretch] = [0, ''];
  return (from) => {
    if (from >= offset + stretch.length) [offset, stretch] = [from, text.slice(from, from + STRIDE)];
    return offset + (endOf(initial, stretch, from - offset) || stretch.length) - 1;
  };
}

/** A place where one of the words stands. */
export interface Occurrence extends TextPlace {
  readonly word: string;
}

/**
 * Where `words` stand as whole words: from left to right, and the longest at each place. From `settled` on, the
 * rest of a stream could change that.
 */
export function* findWords(
  { text, from, more }: Window,
  words: Iterable<string>,
): Pausing<{ places: Occurrence[]; settled: number }> {
  const sorted = [...words].sort();
  const nextInitial = initialFinder(text, sorted);
  const places: Occurrence[] = [];
  const budget = new SearchBudget(text.length);
  for (let start = from; start < text.length && sorted.length > 0; start++) {
    if (budget.isPauseDue()) yield;
    const skipped = nextInitial(start) - start;
    budget.spend(skipped);
    start += skipped;
    if (isInsideWord(text, start)) continue;
    let [low, high, word] = [0, sorted.length, ''];
    for (let at = start; at < text.length && low < high; at++, budget.spend(1)) {
      const [depth, code] = [at - start, text.charCodeAt(at)];
      low = firstFrom(sorted, low, high, depth, code);
      high = firstFrom(sorted, low, high, depth, code + 1);
      if (low < high && sorted[low].length === depth + 1 && !isInsideWord(text, at + 1)) word = sorted[low];
    }
    if (more && (low < high || (word !== '' && isEndOpen(text, start + word.length))))
      return { places, settled: start };
    if (word === '') continue;
    places.push({ start, end: start + word.length, word });
    start += word.length - 1;
  }
  return { places, settled: text.length };
}
