/** A text as its words and numbers, each with only what its token would share with it. */
import { getHeapStatistics } from 'node:v8';
import { CroupierError } from '../../../errors.js';
import {
  foldWord,
  isAsciiDigit,
  isCapital,
  isWordCharacter,
  type WordKind,
} from '../../../formats/name/classify.js';
import { tables, type WordClass } from '../../../formats/name/tables.js';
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
  gap: string;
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
  const wordClass = tables().classOf(isAscii ? word.toLowerCase() : foldWord(word));
  return { word, kind: wordClass?.kind ?? 'unlisted', wordClass, form: formOf(word) };
}

/** So many ASCII letters, at 6 bits each, fit two small integers. */
const LONGEST_EVERYDAY_WORD = 10;
const SLOT_BITS = 14;
/** Short everyday words by their letters, since a look-up in the tables is most of a word's cost. It holds no name. */
const everydayWords = new Array<Item>(1 << SLOT_BITS).fill(NOTHING);
const everydayLetters = new Int32Array(2 << SLOT_BITS);

/**
 * Most words of prose are everyday ones after a space, which no rule takes outside a table. One item with no place
 * can stand for such a word wherever it is, and is never changed.
 */
export const isShared = ({ start }: Item): boolean => start < 0;

const itemOf = (
  start: number,
  end: number,
  gap: string,
  { word, kind, wordClass, form }: Spelling,
): Item => ({
  start,
  end,
  word,
  kind,
  wordClass,
  form,
  gap,
  isInCell: false,
  isTaken: false,
});

const sortOf = (code: number) => (code < 0x80 ? ASCII_SORTS[code] : sortBeyondAscii(code));

/** The item that starts at a place, with no gap yet. Nothing if none does. */
function itemAt(text: string, start: number): Item | undefined {
  const sort = sortOf(text.codePointAt(start) as number);
  if (sort === BETWEEN) return undefined;
  let end = start;
  let allBits = 0;
  while (end < text.length) {
    const code = text.codePointAt(end) as number;
    if (sortOf(code) !== sort) break;
    allBits |= code;
    end += code > 0xffff ? 2 : 1;
  }
  return itemOf(start, end, '', spellingOf(text.slice(start, end), allBits < 0x80));
}

class ItemReader {
  readonly items: Item[] = [];
  /** Of the last item. */
  end = 0;
  readonly #units: Uint16Array;

  constructor(
    private readonly text: string,
    private readonly mayShare: boolean,
  ) {
    this.#units = unitsOf(text);
  }

  /** Adds the items that start from `from` to before `limit`, and says where to go on. */
  read(from: number, limit: number): number {
    const { items, mayShare } = this;
    const units = this.#units;
    let at = from;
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
        at = this.#addOther(start);
        continue;
      }
      const slot = Math.imul(low ^ Math.imul(high, 0x01000193), 0x9e3779b1) >>> (32 - SLOT_BITS);
      const isKnown = everydayLetters[2 * slot] === low && everydayLetters[2 * slot + 1] === high;
      const gap = this.#gapBefore(start);
      const spelling = isKnown ? everydayWords[slot] : spellingOf(this.text.slice(start, at), true);
      const isQuiet =
        spelling.kind === 'word' ? spelling.form === 'lower' : spelling.wordClass?.role === 'function';
      if (isQuiet && !isKnown) {
        everydayWords[slot] = itemOf(-1, -1, ' ', spelling);
        everydayLetters[2 * slot] = low;
        everydayLetters[2 * slot + 1] = high;
      }
      const isAlone = gap === ' ' && ASCII_SORTS[unit] === BETWEEN;
      items.push(mayShare && isQuiet && isAlone ? everydayWords[slot] : itemOf(start, at, gap, spelling));
      this.end = at;
    }
    return at;
  }

  /** Anything but a short ASCII word. Says where it ends. */
  #addOther(start: number): number {
    const item = itemAt(this.text, start);
    if (item === undefined) return start + ((this.text.codePointAt(start) as number) > 0xffff ? 2 : 1);
    item.gap = this.#gapBefore(start);
    this.items.push(item);
    this.end = item.end;
    return item.end;
  }

  #gapBefore(start: number): string {
    const { text, end } = this;
    if (end === start - 1 && this.#units[end] === 0x20) return ' ';
    if (end < start || start === 0) return text.slice(end, start);
    const before = this.items[this.items.length - 1];
    return [before.start, start].some((at) => isWide(text.codePointAt(at) as number)) ? SEAM : '';
  }
}

/** With all that is made of it, a word that is a name takes up to half a kilobyte. */
const MOST_ITEMS = getHeapStatistics().heap_size_limit / 512;

/** Ends with a barred item that holds the last gap. */
export function* readItems(text: string, mayShare = false): Pausing<Item[]> {
  const reader = new ItemReader(text, mayShare);
  for (let at = 0; at < text.length; ) {
    if (at > 0) yield;
    at = reader.read(at, Math.min(text.length, at + STRIDE));
    if (reader.items.length > MOST_ITEMS)
      throw new CroupierError(
        'too_large',
        'The text has too many words to search for names in the memory that Node has. Split it.',
      );
  }
  reader.items.push(itemOf(0, 0, `${text.slice(reader.end)}\n`, NOTHING));
  return reader.items;
}

/** A text and its items as a search left them, unless it amended them. The search of its tokenized form reads only what changed. */
export interface LastReading {
  text?: string;
  items?: Item[];
}

/** The same items as `readItems` gives. Nothing unless the text differs just in taken words, sort for sort. */
export function* rereadItems(
  text: string,
  { text: earlier, items }: LastReading,
): Pausing<Item[] | undefined> {
  if (items === undefined || earlier?.length !== text.length) return undefined;
  let compared = 0;
  for (let index = 0; index < items.length - 1; index++) {
    if (index % STRIDE === STRIDE - 1) yield;
    if (!items[index].isTaken) continue;
    const { start, end, gap } = items[index];
    const again = itemAt(text, start);
    if (
      again?.end !== end ||
      text.slice(compared, start) !== earlier.slice(compared, start) ||
      sortOf(text.codePointAt(start) as number) !== sortOf(earlier.codePointAt(start) as number)
    )
      return undefined;
    again.gap = gap;
    items[index] = again;
    compared = end;
  }
  return text.slice(compared) === earlier.slice(compared) ? items : undefined;
}
