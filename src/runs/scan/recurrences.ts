/** Looks for the values of protected columns in the text that would stay in clear: in slugs, paths, logs and notes. */

import { isIPv4 } from 'node:net';
import { findAll } from '../../finder/find.js';
import { type FormatLookup, type Wanted, wantedOf } from '../../finder/kinds.js';
import { replace } from '../../finder/rewrite.js';
import { withoutPausing } from '../../pausing.js';
import { countOf } from '../../tables/errors.js';
import { encodedTextIn } from '../encoded-text.js';
import { type ColumnChoice, fieldOf } from './choices.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup, Groups } from './column-groups.js';
import { RowOpener } from './row-opener.js';
import type { ScannedFile } from './scanned-file.js';
import { FAMILY_NAME, GIVEN_NAME, keyOf, POSTCODE, type ValueIndex, WHOLE, WORD } from './value-index.js';
import {
  isBrand,
  isDictionaryText,
  isDictionaryWord,
  isKeptWord,
  isListedName,
  isOrdinaryWord,
} from './words.js';

const GIVEN_HEADER = /first|given|fore|vorname|prenom|^f ?name/;
const FAMILY_HEADER = /last|family|sur|maiden|nachname|apellido|^l ?name/;
const ISO_DAY = /^(\d{4})-(\d\d)-(\d\d)/;

/** Short numbers and ordinary words stand anywhere by chance. */
function addWhole(index: ValueIndex, text: string, flag: number, isFullName = false): void {
  const key = keyOf(text.slice(0, 200));
  const shortest = /\D/.test(key) ? 6 : 9;
  const isTelling = /\d/.test(key)
    ? key.length >= shortest
    : key.length >= 4 && ((isFullName && key.length >= 7) || !isDictionaryText(text));
  if (isTelling) index.add(key, flag);
}

/** Without `role`, the first word of a person's name is taken for the given name, and the others for surnames. */
function addName(index: ValueIndex, text: string, role: number | undefined, isSure: boolean): void {
  const words = text.normalize().match(/[\p{L}\p{M}]+/gu) ?? [];
  // A column that only may hold names may hold `privacy-policy`.
  if (words.length > 1) addWhole(index, text, isSure ? WHOLE : WORD, isSure || !words.every(isOrdinaryWord));
  // The number and the first words of a street tell it, whatever follows them.
  const start = /\d/.test(text) && text.match(/[\p{L}\p{M}\d]+/gu)?.slice(0, 3);
  if (start && start.length === 3) addWhole(index, start.join(' '), WORD);
  // Such as a role's account. Its words side by side name nobody.
  const isLabel = words.length > 6 || words.every(isOrdinaryWord);
  for (const [at, word] of words.entries()) {
    const key = keyOf(word);
    const flags =
      role ?? (isLabel || isBrand(word) ? 0 : at === 0 && words.length <= 3 ? GIVEN_NAME : FAMILY_NAME);
    const isTelling =
      key.length >= 4
        ? !isDictionaryWord(word) && !isBrand(word)
        : /[^\0-\u024f]/.test(key)
          ? key.length >= 2
          : key.length === 3 && isListedName(word);
    if (isTelling || (flags && key.length > 1)) index.add(key, flags | (isTelling ? WORD : 0));
  }
}

type Indexer = (text: string) => void;

/** What puts a protected column's values in the index. Nothing for a column whose values are not worth looking for. */
export function indexerOf(index: ValueIndex, group: ColumnGroup, column: ScannedColumn): Indexer | undefined {
  const add = indexerByFormat(index, group, column);
  if (!add || !(column.header.isUsername || column.header.isActor)) return add;
  return (text) => {
    add(text);
    // A. Bates is `abates`, though that is an ordinary word too.
    if (/^[a-z]{5,20}$/.test(text) && isListedName(text.slice(1))) index.add(text, WORD);
  };
}

function indexerByFormat(
  index: ValueIndex,
  { classification, wasRaised, members }: ColumnGroup,
  column: ScannedColumn,
): Indexer | undefined {
  const { header } = column;
  const { holds, format, isSure = false, identifies } = classification;
  if (wasRaised || holds === 'prose' || holds === 'opaque') return undefined;
  if (holds === 'date') {
    return (text) => {
      const [, year, month, day] = ISO_DAY.exec(text) ?? [];
      const keys = year
        ? [year + month + day, ...(isSure ? [month + day + year, day + month + year] : [])]
        : [keyOf(text)];
      for (const key of keys) if (key.length >= 8) index.add(key, WORD);
    };
  }
  // A column that only joins names may hold much else.
  const own = members.find((one) => one.column === column)?.classification ?? classification;
  if (format === 'name' && !classification.isUnknown && own.format === 'name') {
    const flags = GIVEN_HEADER.test(header.words)
      ? GIVEN_NAME
      : FAMILY_HEADER.test(header.words)
        ? FAMILY_NAME
        : isSure && (header.hint ? header.hint.what === 'a name' : header.isActor || header.isPersonId)
          ? undefined
          : 0;
    return (text) => addName(index, text, flags, isSure);
  }
  const flag = isSure || (identifies && !classification.isGuess) ? WHOLE : WORD;
  if (header.hint?.what === 'a postcode')
    return (text) => (/^\d{4,5}$/.test(text) ? index.add(text, POSTCODE) : addWhole(index, text, flag));
  // An order's number stands in mails and links.
  if (header.isSerialNumber && holds === 'id')
    return (text) => (/^\d{6,8}$/.test(text) ? index.add(text, WORD) : addWhole(index, text, flag));
  if (format === 'ip')
    return (text) => {
      addWhole(index, text, flag);
      if (isIPv4(text)) index.add(Buffer.from(text.split('.').map(Number)).toString('hex'), WORD);
    };
  // Other text may stand among the numbers.
  if (format === 'tel')
    return (text) =>
      addWhole(index, /\p{L}{4}/u.test(text) ? text : text.replace(/\D/g, '').slice(-10), flag);
  if (format !== 'mailbox') return (text) => addWhole(index, text, flag);
  return (text) => {
    addWhole(index, text, flag, text.includes('@'));
    addWhole(index, text.replace(/@.*/s, ''), WORD);
  };
}

/** What `find` met in free text. A lone word that it took for a name is too weak a sign. */
export function indexFound(index: ValueIndex, text: string, format: string): void {
  if (format !== 'name' || /\p{L}{2} \p{L}{2}/u.test(text))
    addWhole(index, text, format === 'name' ? WORD : WHOLE);
}

const MACHINE_MADE = /^(?:[\d\s.,:+TZ-]*|[\da-f-]{16,}|true|false)$/i;

/** Whether some of the column's text would stay in clear, and could be a protected value. */
export function isSuspect({ choice, classification }: ColumnGroup, column: ScannedColumn): boolean {
  if (classification.isPinned || column.values === 0) return false;
  if (fieldOf(choice)?.find) return column.typeClass !== 'ip';
  return (
    choice === 'keep' &&
    column.typeClass === 'text' &&
    column.sketch.share((value) => MACHINE_MADE.test(value)) < 1
  );
}

const CAPITALISED_WORD = /(?<![\p{L}\p{M}\d])\p{Lu}\p{Ll}[\p{L}\p{M}]*/gu;
const STARTS_SENTENCE = /(?:^|\p{Ll}{3}[.!?]|[>\n"])\s*$/u;
const POSTCODE_LIKE = /(?<![\w.])\d{4,5}(?!\w|\.\d)/g;

/** It is someone's, though no column may have it. */
const DATE_OF_BIRTH =
  /\b(?:born|dob|birth(?:day|date)?)\b(?:\W{1,3}(?:on|is))?\W{1,3}(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|(?:\d\d?\w{0,2} )?\p{L}{3,9} (?:\d\d?\w{0,2},? )?\d{4})/iu;

type Depth = 'keep' | 'find' | 'most' | 'all';

/** Nothing for a choice that leaves no text. */
function depthOf(choice: ColumnChoice): Depth | undefined {
  const field = fieldOf(choice);
  return choice === 'keep' ? choice : field?.find && (field.take ?? 'find');
}

class Search {
  /** The cells in which each sort of choice would leave a protected value. */
  readonly left = { keep: 0, find: 0, most: 0, all: 0 };
  readonly #wanted = new Map<Depth, Wanted>();
  readonly #isVocabulary: boolean;
  readonly #isOfProgram: boolean;

  constructor(
    readonly group: ColumnGroup,
    private readonly index: ValueIndex,
    formatOf: FormatLookup,
  ) {
    this.#isVocabulary = group.classification.isVocabulary === true;
    this.#isOfProgram = group.members.every(({ table }) => table.isProgramsOwn);
    for (const choice of group.choices) {
      const [depth, field] = [depthOf(choice), fieldOf(choice)];
      if (depth && field?.find && !this.#wanted.has(depth))
        this.#wanted.set(depth, wantedOf(field.find, formatOf, field));
    }
  }

  look(text: string): void {
    const isEncoded = this.#has(encodedTextIn(text));
    const hasValue = isEncoded || this.#hasPlainly(text);
    if (!hasValue && !(this.#wanted.size > 0 && text.includes(' ') && this.#hasLoneName(text))) return;
    this.left.keep++;
    for (const [depth, wanted] of this.#wanted) {
      // The ¤ keeps the words on both sides from joining, and the one after it from starting a sentence.
      const rest = withoutPausing(replace(text, findAll(text, wanted), () => ' 0¤ '));
      // `find` may take a piece of encoded text for a name, and the rest is then no longer decoded.
      const isLeft =
        (depth === 'find' && isEncoded) ||
        this.#has(rest) ||
        (depth === 'find' && (this.#hasLoneName(rest) || (hasValue && this.#hasPostcode(rest))));
      if (isLeft) this.left[depth]++;
    }
  }

  #has(text: string | undefined): boolean {
    return text !== undefined && (this.#hasPlainly(text) || this.#has(encodedTextIn(text)));
  }

  #hasPlainly(text: string): boolean {
    if (DATE_OF_BIRTH.test(text)) return true;
    const found = this.index.search(text);
    return found === WHOLE || (found === WORD && !this.#isVocabulary);
  }

  /** A name that is also a word, as Pastor is. Many surnames are, so those count only where no sentence starts. */
  #hasLoneName(text: string): boolean {
    if (this.#isVocabulary || this.#isOfProgram) return false;
    const isProse = /[.!?]|(?:\S+\s+){5}/.test(text.slice(0, 200));
    for (const { 0: word, index } of text.matchAll(CAPITALISED_WORD)) {
      const flags = this.index.flagsOf(keyOf(word));
      if (!(flags & (GIVEN_NAME | FAMILY_NAME)) || isKeptWord(word)) continue;
      const isPlainSurname =
        isProse && !(flags & GIVEN_NAME) && !text.startsWith(' 0¤', index + word.length + 1);
      if (!isPlainSurname || !STARTS_SENTENCE.test(text.slice(Math.max(0, index - 12), index))) return true;
    }
    return false;
  }

  /** So short a number tells only beside a name or a street. */
  #hasPostcode(text: string): boolean {
    return (text.match(POSTCODE_LIKE) ?? []).some((code) => this.index.flagsOf(code) & POSTCODE);
  }
}

/** Moves the groups in which protected values would stay on to a choice that hides them, and returns those groups. */
export async function raiseWhereValuesRecur(
  file: ScannedFile,
  groups: Groups,
  index: ValueIndex,
  formatOf: FormatLookup,
): Promise<ColumnGroup[]> {
  const searches = new Map<ScannedColumn, Search>();
  const unread = new Map<ScannedColumn, Search>();
  for (const column of index.isEmpty ? [] : file.units) {
    const group = groups.get(column);
    if (!group || !isSuspect(group, column)) continue;
    const search = new Search(group, index, formatOf);
    searches.set(column, search);
    if (column.sketch.holdsAll) for (const value of column.sketch.held.values()) search.look(value);
    else unread.set(column, search);
  }
  if (unread.size > 0) {
    await file.pass(
      () => new RowOpener(file).revisiting((column, text) => unread.get(column)?.look(text)),
      file.lenient,
    );
  }
  return [...searches].flatMap(([column, { group, left }]) => {
    const countFor = (choice: ColumnChoice) => {
      const depth = depthOf(choice);
      return depth ? left[depth] : 0;
    };
    const isKept = group.choice === 'keep';
    const hasMoved = countFor(group.choice) > 0;
    const where = countOf(
      (isKept && left.find) || countFor(group.choice),
      unread.has(column) ? 'cell' : 'different value',
    );
    group.raise(
      isKept && left.find === 0
        ? `values of protected columns stand in ${where}`
        : `find would leave values of protected columns in ${where}`,
      (choice) => countFor(choice) > 0,
    );
    return hasMoved ? group : [];
  });
}
