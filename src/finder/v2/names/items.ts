/** A text as its words and numbers, each with only what its token would share with it. */
import {
  classOfFolded,
  foldWord,
  isAsciiDigit,
  isCapital,
  isWordCharacter,
  type WordKind,
} from '../../../formats/name/classify.js';
import type { WordClass } from '../../../formats/name/tables.js';
import { type Pausing, STRIDE, type TextPlace } from '../../scan.js';
import { unitsOf } from '../../units.js';

/** Where the capitals are: `jane`, `J`, `Jane`, `McKay`, `JANE`, or any other way. */
export type Form = 'lower' | 'initial' | 'title' | 'inner' | 'upper' | 'other';

export interface Item extends TextPlace {
  /** In NFC. */
  readonly word: string;
  /** A `barred` word is never taken, and is no reason to take another. */
  kind: WordKind | 'number' | 'barred';
  wordClass: WordClass | undefined;
  readonly form: Form;
  /** What stands between the item before and this one. */
  readonly gap: string;
  isInCell: boolean;
  isTaken: boolean;
}

/** Stands before the first item and after the last. */
export const NOTHING: Item = {
  start: 0,
  end: 0,
  word: '',
  kind: 'barred',
  wordClass: undefined,
  form: 'other',
  gap: '\n',
  isInCell: false,
  isTaken: false,
};

const LONGEST_WORD = 40;
const LONGEST_NUMBER = 6;
const [BETWEEN, DIGIT, LETTER, WIDE] = [0, 1, 2, 3];
/** The gap beside Chinese, Japanese or Korean, which have no space around a Latin name. */
const SEAM = '\u3000';

const isWide = (code: number) => (code >= 0x2e80 && code < 0xd800) || code >= 0x20000;
const sortBeyondAscii = (code: number) => (isWordCharacter(code) ? (isWide(code) ? WIDE : LETTER) : BETWEEN);
const ASCII_SORTS = Uint8Array.from({ length: 0x80 }, (_, code) =>
  isAsciiDigit(code) ? DIGIT : /[A-Za-z]/.test(String.fromCharCode(code)) ? LETTER : BETWEEN,
);

function formOf(word: string): Form {
  let [capitals, lastCapital, length] = [0, -1, 0];
  for (let at = 0; at < word.length; at++, length++) {
    const code = word.codePointAt(at) as number;
    if (code > 0xffff) at++;
    if (!(code < 0x80 ? code <= 0x5a : isCapital(code))) continue;
    if (capitals++ === 0 && length > 0) return 'other';
    lastCapital = length;
  }
  if (capitals === 0) return 'lower';
  if (capitals === 1) return length === 1 ? 'initial' : 'title';
  if (capitals === length) return 'upper';
  return capitals === 2 && (lastCapital === 2 || lastCapital === 3) && lastCapital < length - 1
    ? 'inner'
    : 'other';
}

type Spelling = Pick<Item, 'word' | 'kind' | 'wordClass' | 'form'>;

function spellingOf(written: string, isAscii: boolean): Spelling {
  const isNumber = isAsciiDigit(written.charCodeAt(0));
  const word = isAscii || written.length > 4 * LONGEST_WORD ? written : written.normalize('NFC');
  if (word.length > (isNumber ? LONGEST_NUMBER : LONGEST_WORD))
    return { word, kind: 'barred', wordClass: undefined, form: 'other' };
  if (isNumber) return { word, kind: 'number', wordClass: undefined, form: 'other' };
  const wordClass = classOfFolded(isAscii ? word.toLowerCase() : foldWord(word));
  return { word, kind: wordClass?.kind ?? 'unlisted', wordClass, form: formOf(word) };
}

/** So many ASCII letters, at 6 bits each, fit two small integers. */
const LONGEST_EVERYDAY_WORD = 10;
const SLOT_BITS = 14;
/** Short everyday words by their letters, since a look-up in the tables is most of a word's cost. It holds no name. */
const everydayWords = new Array<Spelling>(1 << SLOT_BITS).fill(NOTHING);
const everydayLetters = new Int32Array(2 << SLOT_BITS);

function shortWordAt(text: string, start: number, end: number, high: number, low: number): Spelling {
  const slot = Math.imul(low ^ Math.imul(high, 0x01000193), 0x9e3779b1) >>> (32 - SLOT_BITS);
  if (everydayLetters[2 * slot] === low && everydayLetters[2 * slot + 1] === high) return everydayWords[slot];
  const spelling = spellingOf(text.slice(start, end), true);
  if (spelling.kind === 'kept' || (spelling.kind === 'word' && spelling.form === 'lower')) {
    everydayWords[slot] = spelling;
    everydayLetters[2 * slot] = low;
    everydayLetters[2 * slot + 1] = high;
  }
  return spelling;
}

function itemOf(start: number, end: number, gap: string, { word, kind, wordClass, form }: Spelling): Item {
  return { start, end, word, kind, wordClass, form, gap, isInCell: false, isTaken: false };
}

const sortOf = (code: number) => (code < 0x80 ? ASCII_SORTS[code] : sortBeyondAscii(code));

/** Any item or character that is not a short ASCII word. Says where it ends. */
function readOther(text: string, start: number, items: Item[]): number {
  const sort = sortOf(text.codePointAt(start) as number);
  let [end, allBits] = [start, 0];
  while (end < text.length) {
    const code = text.codePointAt(end) as number;
    if (end > start && (sort === BETWEEN || sortOf(code) !== sort)) break;
    allBits |= code;
    end += code > 0xffff ? 2 : 1;
  }
  if (sort !== BETWEEN)
    items.push(
      itemOf(start, end, gapBefore(text, start, items), spellingOf(text.slice(start, end), allBits < 0x80)),
    );
  return end;
}

function gapBefore(text: string, start: number, items: readonly Item[]): string {
  if (items.length === 0) return text.slice(0, start);
  const before = items[items.length - 1];
  if (before.end < start) return text.slice(before.end, start);
  return isWide(text.codePointAt(before.start) as number) || isWide(text.codePointAt(start) as number)
    ? SEAM
    : '';
}

/** Adds the items that start from `from` to before `limit`, and says where to go on. */
function readStretch(text: string, units: Uint16Array, from: number, limit: number, items: Item[]): number {
  let at = from;
  let lastEnd = -2;
  while (at < limit) {
    let unit = units[at];
    if (unit < 0x80 && ASCII_SORTS[unit] === BETWEEN) {
      at++;
      continue;
    }
    const start = at;
    let high = 0;
    let low = 0;
    for (; unit < 0x80 && ASCII_SORTS[unit] === LETTER; unit = units[++at]) {
      high = (high << 6) | (low >> 24);
      low = ((low & 0xffffff) << 6) | (unit & 0x3f);
    }
    if (at === start || at - start > LONGEST_EVERYDAY_WORD || unit >= 0x80) {
      at = readOther(text, start, items);
      continue;
    }
    const gap = lastEnd === start - 1 && units[lastEnd] === 0x20 ? ' ' : gapBefore(text, start, items);
    items.push(itemOf(start, at, gap, shortWordAt(text, start, at, high, low)));
    lastEnd = at;
  }
  return at;
}

/** Ends with a barred item that holds the last gap. */
export function* readItems(text: string): Pausing<Item[]> {
  const items: Item[] = [];
  const units = unitsOf(text);
  for (let at = 0; at < text.length; ) {
    if (at > 0) yield;
    at = readStretch(text, units, at, Math.min(text.length, at + STRIDE), items);
  }
  items.push(itemOf(0, 0, `${text.slice(items.at(-1)?.end ?? 0)}\n`, NOTHING));
  return items;
}

/** A text and its items as a search left them. The search of its tokenized form need read only what changed. */
export interface LastReading {
  text?: string;
  items?: Item[];
}

/** The same items as `readItems` gives. Nothing unless the text differs just in taken words, sort for sort. */
export function* rereadItems(text: string, last: LastReading): Pausing<Item[] | undefined> {
  const { text: earlier, items } = last;
  if (items === undefined || earlier?.length !== text.length) return undefined;
  let compared = 0;
  for (let index = 0; index < items.length - 1; index++) {
    if (index % STRIDE === STRIDE - 1) yield;
    const item = items[index];
    item.isInCell = false;
    if (!item.isTaken && item.kind !== 'barred') continue;
    const { start, end, gap } = item;
    const again: Item[] = [];
    const isInPlace =
      text.slice(compared, start) === earlier.slice(compared, start) &&
      sortOf(text.codePointAt(start) as number) === sortOf(earlier.codePointAt(start) as number) &&
      readOther(text, start, again) === end;
    if (!isInPlace) return undefined;
    items[index] = itemOf(start, end, gap, again[0]);
    compared = end;
  }
  return text.slice(compared) === earlier.slice(compared) ? items : undefined;
}
