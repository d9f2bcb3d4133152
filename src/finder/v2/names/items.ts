/** A text as its words and numbers, each with only what its token would share with it. */
import {
  classOf,
  isAsciiDigit,
  isCapital,
  isWordCharacter,
  type WordKind,
} from '../../../formats/name/classify.js';
import type { WordClass } from '../../../formats/name/tables.js';
import { type Pausing, STRIDE, type TextPlace } from '../../scan.js';

/** Where the capitals are: `jane`, `J`, `Jane`, `McKay`, `JANE`, or any other way. */
export type Form = 'lower' | 'initial' | 'title' | 'inner' | 'upper' | 'other';

export interface Item extends TextPlace {
  /** In NFC. */
  readonly word: string;
  /** A `barred` word is never taken, and is no reason to take another. */
  kind: WordKind | 'number' | 'barred';
  wordClass: WordClass | undefined;
  readonly form: Form;
  /** What stands between the item before and this one, without escaped letters. */
  readonly gap: string;
  /** Whether an escaped letter, as in `Jos\u00e9`, directly precedes or follows it. */
  readonly escapeBefore: 'capital' | 'small' | undefined;
  readonly escapeAfter: boolean;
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
  escapeBefore: undefined,
  escapeAfter: false,
  isInCell: false,
  isTaken: false,
};

/** What is written over a span, an escaped capital and another escaped letter before items are read. */
export const [SPAN, ESCAPED_CAPITAL, ESCAPED_SMALL] = ['\0', '\x01', '\x02'];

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

const withoutEscapes = (gap: string) =>
  gap.includes(ESCAPED_CAPITAL) || gap.includes(ESCAPED_SMALL)
    ? gap.replaceAll(ESCAPED_CAPITAL, '').replaceAll(ESCAPED_SMALL, '')
    : gap;

type Spelling = Pick<Item, 'word' | 'kind' | 'wordClass' | 'form'>;

function spellingOf(written: string, isAscii: boolean): Spelling {
  const isNumber = isAsciiDigit(written.charCodeAt(0));
  const word = isAscii || written.length > 4 * LONGEST_WORD ? written : written.normalize('NFC');
  if (word.length > (isNumber ? LONGEST_NUMBER : LONGEST_WORD))
    return { word, kind: 'barred', wordClass: undefined, form: 'other' };
  if (isNumber) return { word, kind: 'number', wordClass: undefined, form: 'other' };
  const wordClass = classOf(word);
  return { word, kind: wordClass?.kind ?? 'unlisted', wordClass, form: formOf(word) };
}

/** Short everyday words by their hash, since a look-up in the tables is most of a word's cost. It holds no name. */
const everydayWords: (Spelling | undefined)[] = new Array(1 << 14).fill(undefined);
/** A longer slice would keep its whole text in memory. */
const LONGEST_EVERYDAY_WORD = 12;

/** For short words, several times as fast as `startsWith`. */
function standsAt(word: string, text: string, start: number, end: number): boolean {
  if (word.length !== end - start) return false;
  for (let at = start; at < end; at++) if (text.charCodeAt(at) !== word.charCodeAt(at - start)) return false;
  return true;
}

function spellingAt(text: string, start: number, end: number, hash: number, isAscii: boolean): Spelling {
  const slot = hash & (everydayWords.length - 1);
  const known = everydayWords[slot];
  if (known !== undefined && standsAt(known.word, text, start, end)) return known;
  const spelling = spellingOf(text.slice(start, end), isAscii);
  const isEveryday = spelling.kind === 'kept' || (spelling.kind === 'word' && spelling.form === 'lower');
  if (isEveryday && end - start <= LONGEST_EVERYDAY_WORD) everydayWords[slot] = spelling;
  return spelling;
}

const isEscape = (code: number) => code === 1 || code === 2;

function itemAt(text: string, gap: string, start: number, end: number, spelling: Spelling): Item {
  const before = start > 0 ? text.charCodeAt(start - 1) : 0;
  return {
    start,
    end,
    word: spelling.word,
    kind: spelling.kind,
    wordClass: spelling.wordClass,
    form: spelling.form,
    gap: gap.length > 1 || isEscape(before) ? withoutEscapes(gap) : gap,
    escapeBefore: isEscape(before) ? (text[start - 1] === ESCAPED_CAPITAL ? 'capital' : 'small') : undefined,
    escapeAfter: end < text.length && isEscape(text.charCodeAt(end)),
    isInCell: false,
    isTaken: false,
  };
}

/** Most gaps are one space, and need no slice. */
const gapAt = (text: string, start: number, end: number) =>
  end - start === 1 && text.charCodeAt(start) === 0x20 ? ' ' : text.slice(start, end);

/** Adds the items that start from `from` to before `limit`, and says where to go on. */
function readStretch(text: string, from: number, limit: number, items: Item[]): number {
  const { length } = text;
  let at = from;
  let gapStart = items.at(-1)?.end ?? 0;
  while (at < limit) {
    const start = at;
    const first = text.charCodeAt(at);
    if (first < 0x80 && ASCII_SORTS[first] === BETWEEN) {
      at++;
      continue;
    }
    const sort = first < 0x80 ? ASCII_SORTS[first] : sortBeyondAscii(text.codePointAt(at) as number);
    let hash = 0;
    let allBits = 0;
    while (at < length) {
      const unit = text.charCodeAt(at);
      if (unit < 0x80) {
        if (ASCII_SORTS[unit] !== sort) break;
        hash = (Math.imul(hash, 31) + unit) | 0;
        at++;
        continue;
      }
      const code = text.codePointAt(at) as number;
      if (sortBeyondAscii(code) !== sort) break;
      hash = (Math.imul(hash, 31) + code) | 0;
      allBits |= code;
      at += code > 0xffff ? 2 : 1;
    }
    if (sort === BETWEEN) continue;
    const touched = gapStart === start ? items.at(-1) : undefined;
    const isAtSeam = touched && (sort === WIDE || isWide(text.codePointAt(touched.start) as number));
    const gap = isAtSeam ? SEAM : gapAt(text, gapStart, start);
    items.push(itemAt(text, gap, start, at, spellingAt(text, start, at, hash, allBits < 0x80)));
    gapStart = at;
  }
  return at;
}

/** Ends with a barred item that holds the last gap. */
export function* readItems(text: string): Pausing<Item[]> {
  const items: Item[] = [];
  for (let at = 0; at < text.length; ) {
    if (at > 0) yield;
    at = readStretch(text, at, Math.min(text.length, at + STRIDE), items);
  }
  const gap = `${text.slice(items.at(-1)?.end ?? 0)}\n`;
  items.push(itemAt('', gap, 0, 0, NOTHING));
  return items;
}
