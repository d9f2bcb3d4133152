/** The original's distinctive values and words, as hashes, and the search for them. */
import { findAll } from '../../finder/find.js';
import type { Wanted } from '../../finder/kinds.js';
import { classOf } from '../../formats/name/classify.js';
import { isNull } from '../../policies/nulls.js';
import { isBrand } from '../scan/words.js';
import type { CheckedColumn } from './columns.js';
import { HashTable, HIGH_START, LOW_START, stepHigh, stepLow, stepPrefix } from './hash-table.js';
import type { ShownCell } from './open-cells.js';
import { PREFIX, Prefixes } from './prefixes.js';
import { ShortNumbers } from './short-numbers.js';
import { FEWEST_DIGITS, isUnspaced, Words } from './words.js';

/** What a hash stands for, from the least telling to the most. */
export const Tag = {
  /** Words that say nothing, such as `Road` or `Dr`, are held so as to be judged only once for each role. */
  plainInStreet: 1,
  plainWord: 2,
  /** A name that is also a word or a town, such as Rose. */
  commonName: 3,
  nameWord: 4,
  /** Several words of one name or street. */
  phrase: 5,
  value: 6,
} as const;

export interface Match {
  /** The words from `from` up to `to`. */
  readonly from: number;
  readonly to: number;
  readonly tag: number;
  readonly source: CheckedColumn;
}

/** Of a longer value only the start is looked for. */
const MOST_WORDS = 10;
const MOST_UNITS = 256;
const MOST_NAME_WORDS = 12;
const FEW = 50;
const NATIONAL_DIGITS = 10;

/** What else is found in free text, such as a name or a date, is a guess, or may be anyone's. */
const OWN_WHEREVER_FOUND = ['mailbox', 'ssn', 'pan', 'iban', 'iban-bank', 'id', 'tel'];

const CALENDAR =
  /^(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun|april|june|july|august|march)$/i;
const NOBODY =
  /^(?:admin(?:istrator)?|root|system|guest|test(?:er)?|user|anonymous|support|demo|default|unknown|none|null|staff|editor|manager|owner|service|robot|deleted)$/;
/** Times, decimals, structures and rows of zeros are shared by many, or are no one value. */
const NO_IDENTIFIER = /^(?:\d{4}-\d\d-\d\d(?:$|[ T]\d\d:)|\d\d?[./]\d\d?[./]\d{4}|-?\d+\.\d+$|[[{]|0+$)/;

/** A column such as `patient` or `contact` may hold a number or a code, and no name. */
const CODE = /^(?:[\d\s()+./-]+|[A-Za-z-]{1,6}\d{4}\S*)$/;

/** A token or a key inside a larger value. It is longer than the UUIDs and file hashes that may also stand in clear. */
const LONG_CODE = /[A-Za-z\d]{41,}/g;
const MOST_CODES = 20;

/** Numbers are shared by many, but what went to `otherwise` may be anything. */
const isTextAmongNumbers = (value: string, { rule }: CheckedColumn) =>
  rule?.definition.otherwise !== undefined && rule.format?.spec.type === 'number' && /\p{L}/u.test(value);

/** How much one word of a name tells by itself. */
export function tagOfWord(word: string): number {
  if (word.length < 3 || /\d/.test(word) || CALENDAR.test(word)) return Tag.plainWord;
  const { kind, role } = classOf(word) ?? {};
  if (kind === undefined) return word.length > 3 ? Tag.nameWord : Tag.plainWord;
  if (kind === 'kept' || kind === 'word') return Tag.plainWord;
  return kind === 'name' && role !== 'place' ? Tag.nameWord : Tag.commonName;
}

export function hasDistinctiveWord(words: Words, from: number, to: number): boolean {
  for (let word = from; word < to; word++) if (tagOfWord(words.slice(word)) === Tag.nameWord) return true;
  return false;
}

function hashOfInitial({ units, offsets }: Words, first: number, last: number): [number, number] {
  let high = stepHigh(HIGH_START, units[offsets[first]]);
  let low = stepLow(LOW_START, units[offsets[first]]);
  for (let at = offsets[last]; at < offsets[last + 1]; at++) {
    high = stepHigh(high, units[at]);
    low = stepLow(low, units[at]);
  }
  return [high, low];
}

/** What the search needs to know of a protected column. */
interface Source {
  /** Its values that no earlier column had. */
  distinct: number;
  /** Its first different values, whoever else has them. */
  readonly few: Set<string>;
  count: number;
  /** Of its values that are whole numbers. */
  least: number;
  most: number;
}

/** A whole value on its way into the table. */
interface Waiting {
  readonly high: number;
  readonly low: number;
  readonly column: CheckedColumn;
  /** If it has nothing else. */
  readonly digits: number;
  readonly value: string;
}

export class ProtectedValues {
  count = 0;
  /** How many different numbers there are of each length, which says how often one is met by chance. */
  readonly numbersByLength = new Float64Array(MOST_UNITS + 1);
  readonly shortNumbers = new ShortNumbers();
  /** User names that are also words, such as A. Bates's `abates`. */
  readonly logins = new Set<string>();
  readonly #table = new HashTable();
  /** Each person's initial and last word, apart from the rest, since together they may spell a word. */
  readonly #initials = new HashTable();
  readonly #prefixes = new Prefixes();
  readonly #lengths = new Uint8Array(MOST_UNITS + 1);
  readonly #sources: Source[] = [];
  readonly #words = new Words();
  #waiting: Waiting[] = [];
  /** The halves of what `#hash` last worked out. */
  #high = 0;
  #low = 0;

  constructor(private readonly columns: readonly CheckedColumn[]) {}

  addRows(rows: readonly { readonly cells: readonly ShownCell[] }[]): void {
    for (const { cells } of rows) this.#addRow(cells);
    this.#table.prefetch(this.#waiting);
    for (const { high, low, column, digits, value } of this.#waiting) {
      if (!this.#table.add(high, low, Tag.value, column.id)) continue;
      const source = this.#sources[column.id];
      source.distinct++;
      if (digits === 0) continue;
      this.numbersByLength[digits]++;
      if (column.role !== 'id') continue;
      const number = Number(value) || 0;
      source.least = Math.min(source.least, number);
      source.most = Math.max(source.most, number);
    }
    this.#waiting = [];
  }

  #addRow(cells: readonly ShownCell[]): void {
    let last: { column: CheckedColumn; value: string } | undefined;
    let beforeLast: typeof last;
    for (const { field, value: cell } of cells) {
      const column = field.checked;
      const { treatment, rule, role } = column;
      if (!cell || column.isKept) continue;
      const value = column.withoutAffixes(cell);
      if (value !== cell && isNull(cell, rule?.nulls ?? [])) continue;
      if (rule?.wanted) this.#addFinds(value, rule.wanted, column);
      if (treatment === 'searched') continue;
      if (rule ? isNull(value, rule.nulls) : value === String(column.field.constant ?? '')) continue;
      this.count++;
      if (treatment !== 'emptied') this.shortNumbers.add(value, column);
      if (treatment === 'erased' || treatment === 'set') this.#addCodes(value, column);
      // The other cells of an emptied table, such as a log's, are often copies of what may stay.
      if (treatment === 'emptied' && !/^\S+@\S+$/.test(value)) continue;
      if (role === 'common' && !isTextAmongNumbers(value, column)) continue;
      // With its affixes a short value may be long enough to tell. Their words are no part of a name.
      if (value !== cell && role !== 'name' && role !== 'street') this.#add(cell, column);
      if (!this.#add(value, column)) continue;
      // A full name may be spread over two columns, or three.
      for (const other of [last, beforeLast]) {
        if (other?.column.owner !== column.owner) continue;
        this.#addName(`${other.value} ${value}`, column, false);
        if (isUnspaced(value)) this.#addName(value + other.value, column, false);
      }
      beforeLast = last;
      last = { column, value };
    }
  }

  /** Whether a column's values are too few or too close together to be anyone's own. */
  isIndistinct({ id, role }: CheckedColumn, isNumber: boolean): boolean {
    const { distinct = 0, few, count = 0, least = 0, most = 0 } = this.#sources[id] ?? {};
    if (isNumber) return role === 'id' && distinct > 1 && most - least < 100 * distinct;
    const different = few?.size ?? 0;
    return role === 'other' && different <= FEW && count >= 25 * different;
  }

  /** Whether a word is someone's surname, and the one before it their initial. */
  followsInitial(words: Words, word: number): boolean {
    return this.#initials.tagOf(...hashOfInitial(words, word - 1, word)) > 0;
  }

  /** Calls `onMatch` for each run of words that is held, the longest of each start last. `isClear` limits it to some words. */
  search(words: Words, isClear: Uint8Array | undefined, onMatch: (match: Match) => void): void {
    const { units, offsets, count } = words;
    const lengths = this.#lengths;
    const table = this.#table;
    for (let from = 0; from < count; from++) {
      if (!this.#prefixes.mayStart(words, from)) continue;
      const start = offsets[from];
      let high = HIGH_START;
      let low = LOW_START;
      for (let word = from; word < count && word < from + MOST_WORDS; word++) {
        const end = offsets[word + 1];
        if (end - start > MOST_UNITS || isClear?.[word] === 0) break;
        for (let at = offsets[word]; at < end; at++) {
          high = stepHigh(high, units[at]);
          low = stepLow(low, units[at]);
        }
        const tag = lengths[end - start] === 0 ? 0 : table.tagOf(high, low);
        if (tag > Tag.plainWord) onMatch({ from, to: word + 1, tag, source: this.columns[table.owner] });
      }
    }
  }

  #addFinds(text: string, wanted: Wanted, column: CheckedColumn): void {
    for (const { start, end, format } of findAll(text, wanted)) {
      this.count++;
      const type = [...wanted.values()].find(({ name }) => name === format)?.spec.type ?? '';
      if (OWN_WHEREVER_FOUND.includes(type)) this.#add(text.slice(start, end), column);
    }
  }

  #addCodes(value: string, column: CheckedColumn): void {
    for (const code of value.match(LONG_CODE)?.slice(0, MOST_CODES) ?? [])
      if (code !== value && /\d/.test(code)) this.#add(code, column);
  }

  /** Says whether it is a short name, which may be a part of a full one. */
  #add(value: string, column: CheckedColumn): boolean {
    const words = this.#words.read(value);
    const { role, id } = column;
    if (words.count === 0) return false;
    if (column.holdsLogins && words.count === 1) this.#addLogin(value, column);
    const isWords = (role === 'name' || role === 'street') && words.count <= MOST_NAME_WORDS;
    if (isWords && !/[@_]/.test(value) && !CODE.test(value)) {
      const isShort = words.count <= 2 || isUnspaced(value);
      this.#addName(value, column, true);
      return role === 'name' && isShort;
    }
    let to = Math.min(words.count, MOST_WORDS);
    while (words.length(0, to) > MOST_UNITS) to--;
    const length = words.length(0, to);
    const digits = words.digits(0, to);
    const isNumber = digits === length;
    if (length < (isNumber ? FEWEST_DIGITS : digits > 0 ? 6 : 5)) return false;
    if ((length < words.text.length || value[0] === '0') && NO_IDENTIFIER.test(value)) return false;
    // As in `Garden tips 2`.
    const isProse = digits === 0 || (digits <= 4 && /(?:^|[ -])\p{L}{4,}[ -]/u.test(value));
    if (isProse && !words.slice(0, to).includes('@') && !hasDistinctiveWord(words, 0, to)) return false;
    this.#sources[id] ??= { distinct: 0, few: new Set(), count: 0, least: Infinity, most: -Infinity };
    const source = this.#sources[id];
    source.count++;
    if (source.few.size <= FEW && !source.few.has(value)) source.few.add(structuredClone(value));
    const end = words.offsets[to];
    this.#addWhole(0, end, isNumber, value, column);
    // Elsewhere it may lack its country code.
    if (role === 'phone' && isNumber && length > NATIONAL_DIGITS)
      this.#addWhole(end - NATIONAL_DIGITS, end, true, value, column);
    return false;
  }

  #addWhole(start: number, end: number, isNumber: boolean, value: string, column: CheckedColumn): void {
    this.#hash(start, end, Tag.value, 0, 0);
    this.#waiting.push({
      high: this.#high,
      low: this.#low,
      column,
      digits: isNumber ? end - start : 0,
      value,
    });
  }

  #addLogin(value: string, column: CheckedColumn): void {
    if (
      !/^[a-z]{4,}$/.test(value) ||
      NOBODY.test(value) ||
      this.logins.has(value) ||
      tagOfWord(value) === Tag.nameWord
    )
      return;
    this.logins.add(structuredClone(value));
    this.#put(0, value.length, Tag.commonName, column);
  }

  #addName(name: string, column: CheckedColumn, isOwnCell: boolean): void {
    const words = isOwnCell ? this.#words : this.#words.read(name);
    const { count, offsets } = words;
    const isStreet = column.role === 'street';
    if (count > 1) this.#put(0, offsets[Math.min(count, isStreet ? 3 : MOST_WORDS)], Tag.phrase, column);
    if (count > 1 && !isStreet) {
      this.#initials.add(...hashOfInitial(words, 0, count - 1), Tag.phrase, 0);
      // As in `Smith, Jane`, and with no middle name.
      this.#put(offsets[count - 1], offsets[count], Tag.phrase, column, offsets[1]);
      if (count > 2) this.#put(0, offsets[1], Tag.phrase, column, offsets[count], offsets[count - 1]);
    }
    if (!isOwnCell) return;
    // Beside a capital, a word without one is no name, as in `Can edit pages`. Nor is a brand, as in `MediaWiki default`.
    const hasCapitals = count > 1 && /\p{Lu}/u.test(name);
    for (let word = 0; word < count; word++) {
      if (words.length(word, word + 1) < 3 || words.digits(word, word + 1) > 0) continue;
      if (hasCapitals && (/^\p{Ll}/u.test(words.slice(word)) || isBrand(words.slice(word)))) continue;
      const start = offsets[word];
      const end = offsets[word + 1];
      if (!this.#put(start, end, isStreet ? Tag.plainInStreet : Tag.plainWord, column)) continue;
      const text = words.slice(word);
      const tag = tagOfWord(text);
      // Streets are named after anyone, so a given name alone does not point to one.
      if (!isStreet || (tag === Tag.nameWord && (classOf(text)?.role ?? 'surname') === 'surname'))
        this.#put(start, end, tag, column);
    }
  }

  /** Holds the units from `start` to `end`, followed by those from `thenStart` to `thenEnd`. */
  #put(start: number, end: number, tag: number, { id }: CheckedColumn, thenEnd = 0, thenStart = 0): boolean {
    if (end - start + thenEnd - thenStart > MOST_UNITS) return false;
    this.#hash(start, end, tag, thenEnd, thenStart);
    return this.#table.add(this.#high, this.#low, tag, id);
  }

  /** It also tells the filters that spare the search most looks into the table. */
  #hash(start: number, end: number, tag: number, thenEnd: number, thenStart: number): void {
    const { units } = this.#words;
    const first = end - start;
    const length = first + thenEnd - thenStart;
    let high = HIGH_START;
    let low = LOW_START;
    let prefix = 0;
    for (let at = 0; at < length; at++) {
      const unit = units[at < first ? start + at : thenStart + at - first];
      high = stepHigh(high, unit);
      low = stepLow(low, unit);
      if (at < PREFIX) prefix = stepPrefix(prefix, unit);
    }
    if (tag > Tag.plainWord) this.#prefixes.add(prefix);
    this.#lengths[length] = 1;
    this.#high = high;
    this.#low = low;
  }
}
