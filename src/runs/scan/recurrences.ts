/** Looks for the values of protected columns in the text that would stay in clear: in slugs, paths, logs and notes. */
import { findAll } from '../../finder/find.js';
import { type FormatLookup, type Wanted, wantedOf } from '../../finder/kinds.js';
import { countOf } from '../../tables/errors.js';
import { canFindNames, fieldOf, findFor } from './choices.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup, Groups } from './column-groups.js';
import { RowOpener } from './row-opener.js';
import type { ScannedFile } from './scanned-file.js';
import { FAMILY_NAME, GIVEN_NAME, keyOf, type ValueIndex, WHOLE, WORD } from './value-index.js';
import { isBrand, isDictionaryText, isDictionaryWord, isListedName, isOrdinaryWord } from './words.js';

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

function addName(index: ValueIndex, text: string, flags: number, isSure: boolean): void {
  const words = text.normalize().match(/[\p{L}\p{M}]+/gu) ?? [];
  // A column that only may hold names may hold `privacy-policy`.
  if (words.length > 1) addWhole(index, text, isSure ? WHOLE : WORD, isSure || !words.every(isOrdinaryWord));
  // The number and the first words of a street tell it, whatever follows them.
  const start = /\d/.test(text) && text.match(/[\p{L}\p{M}\d]+/gu)?.slice(0, 3);
  if (start && start.length === 3) addWhole(index, start.join(' '), WORD);
  for (const word of words) {
    const key = keyOf(word);
    const isTelling =
      key.length >= 4
        ? !isDictionaryWord(word) && !isBrand(word)
        : /[^\0-\u024f]/.test(key)
          ? key.length >= 2
          : key.length === 3 && isListedName(word);
    if (isTelling || (flags && key.length > 1)) index.add(key, flags | (isTelling ? WORD : 0));
  }
}

/** What puts a protected column's values in the index. Nothing for a column whose values are not worth looking for. */
export function indexerOf(
  index: ValueIndex,
  { classification, wasRaised }: ColumnGroup,
  { header }: ScannedColumn,
): ((text: string) => void) | undefined {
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
  if (format === 'name' && !classification.isUnknown) {
    const flags = GIVEN_HEADER.test(header.words)
      ? GIVEN_NAME
      : FAMILY_HEADER.test(header.words)
        ? FAMILY_NAME
        : 0;
    return (text) => addName(index, text, flags, isSure);
  }
  const flag = isSure || (identifies && !classification.isGuess) ? WHOLE : WORD;
  if (format === 'tel') return (text) => addWhole(index, text.replace(/\D/g, '').slice(-10), flag);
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

const WORD_BEFORE = /\p{Lu}[\p{Ll}\p{M}]+ $/u;
const WORD_AFTER = /^ \p{Lu}[\p{Ll}\p{M}]+/u;
const LONGEST_WORD = 40;

class Search {
  /** Cells with a protected value in them, and those where `find` would leave it. */
  cells = 0;
  left = 0;
  readonly #wanted: Wanted;

  constructor(
    readonly group: ColumnGroup,
    private readonly index: ValueIndex,
    formatOf: FormatLookup,
  ) {
    const field = fieldOf(group.choice) ?? findFor(group.columns, false);
    const find = (field.find ?? []).filter((name) => name !== 'name' || canFindNames(formatOf));
    this.#wanted = wantedOf(find, formatOf, field);
  }

  look(text: string): void {
    if (!this.#has(text)) return;
    this.cells++;
    let [rest, copied] = ['', 0];
    let halvesName = false;
    const matches = findAll(text, this.#wanted);
    for (const [at, { start, end, format }] of matches.entries()) {
      const after = text.slice(end, matches[at + 1]?.start);
      halvesName ||=
        format === 'name' && this.#isHalfOfName(text.slice(copied, start), text.slice(start, end), after);
      // The 0 keeps the words on both sides from joining.
      rest += `${text.slice(copied, start)} 0 `;
      copied = end;
    }
    if (halvesName || this.#has(rest + text.slice(copied))) this.left++;
  }

  /** `find` may take only Turpin of Marine Turpin, and an ordinary word like Marine tells nothing once it is alone. */
  #isHalfOfName(before: string, found: string, after: string): boolean {
    const words = found.split(' ');
    const isFullName = (word: string, pair: string) =>
      this.index.search(pair) === WHOLE && this.index.search(word) !== WHOLE;
    const [first, last] = [words[0], words[words.length - 1]];
    const [lead] = WORD_BEFORE.exec(before.slice(-LONGEST_WORD)) ?? [];
    const [tail] = WORD_AFTER.exec(after) ?? [];
    return (
      (lead !== undefined && isFullName(first, lead + first)) ||
      (tail !== undefined && isFullName(last, last + tail))
    );
  }

  #has(text: string): boolean {
    const found = this.index.search(text);
    return found === WHOLE || (found === WORD && !this.group.classification.isVocabulary);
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
  return [...searches].flatMap(([column, { group, cells, left }]) => {
    const isKept = group.choice === 'keep';
    if ((isKept ? cells : left) === 0) return [];
    const where = (count: number) => countOf(count, unread.has(column) ? 'cell' : 'different value');
    if (left > 0) group.raise(`find would leave values of protected columns in ${where(left)}`, true);
    else group.raise(`values of protected columns stand in ${where(cells)}`, false);
    return group;
  });
}
