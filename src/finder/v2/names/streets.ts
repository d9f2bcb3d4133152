/** Street addresses. A number is taken only as part of one, since a changed year or count would mislead a reader. */
import type { Pausing } from '../../scan.js';
import type { Item } from './items.js';
import {
  APOSTROPHE,
  at,
  cueBefore,
  isCapitalised,
  isGlued,
  isMidSentence,
  isOpen,
  isSpace,
  isTitled,
  roleOf,
  wordsOf,
} from './reading.js';

/** Items that could be one line of an address, from `first` to before `end`. */
interface Row {
  readonly first: number;
  readonly end: number;
  readonly items: readonly Item[];
}

const LONGEST_ROW = 16;
const MOST_FURTHER_ROWS = 5;
const ITEMS_BETWEEN_PAUSES = 512;
const ADDRESS_CUES = wordsOf('at on to is');
const BEFORE_AMOUNT = /[$£¥€₹%:=+-]$|^[.,]$/;
const IN_AMOUNT = /^[.,:]$/;
const BETWEEN_ROWS = /^\.?(?:, ?|,? ?(?:\r?\n){1,2}[ ,>]{0,3})$/;

const isNumber = ({ kind }: Item) => kind === 'number';
const isPostcode = (item: Item) => isNumber(item) && item.word.length >= 5;
const isTaken = (item: Item) => item.isTaken;

/** Not a price, a share, a time or a decimal. */
function isPlainNumber(items: readonly Item[], index: number): boolean {
  const [{ gap }, next] = [items[index], items[index + 1]];
  if (next.gap.startsWith('%') || (isNumber(next) && IN_AMOUNT.test(next.gap))) return false;
  return (gap === '-' && isNumber(at(items, index - 1))) || !BEFORE_AMOUNT.test(gap.slice(-2));
}

function canBeInRow(items: readonly Item[], index: number): boolean {
  const [item, next] = [items[index], at(items, index + 1)];
  const { kind, form, word, gap } = item;
  if (kind === 'number') return isPlainNumber(items, index);
  if (kind === 'kept') return roleOf(item) !== 'function';
  if (!isOpen(item) || form === 'other' || APOSTROPHE.test(gap)) return false;
  // `221B`, `5th`, `SW1A 1AA`.
  if (isGlued(items, index)) return form === 'upper' || (word.length <= 2 && kind !== 'word');
  if (word.length === 1) return next.gap === '' || next.gap.startsWith('.');
  if (form === 'lower') return kind === 'name' || kind === 'unlisted';
  // Not the verb of `Visit 12 Elm St`.
  return kind !== 'word' || !isNumber(next) || isMidSentence(items, index);
}

function isJoined(items: readonly Item[], index: number): boolean {
  const [before, item] = [items[index - 1], items[index]];
  const isAfterLetter = !isNumber(before) && before.word.length === 1;
  if (item.gap === '.') return isAfterLetter && !isNumber(item);
  if (item.gap === ' #') return isNumber(item);
  if (item.gap === '. ')
    return isAfterLetter || roleOf(item) === 'unit' || (before.kind === 'kept' && item.kind !== 'word');
  return isSpace(item.gap) || item.gap === '' || item.gap === '-';
}

/** The row that holds an item, starting no earlier than `floor`. */
function rowAround(items: readonly Item[], index: number, floor: number): Row | undefined {
  if (!canBeInRow(items, index)) return undefined;
  let [first, end] = [index, index + 1];
  while (first > floor && isJoined(items, first) && canBeInRow(items, first - 1)) first--;
  while (canBeInRow(items, end) && isJoined(items, end)) end++;
  return { first, end, items: items.slice(first, end) };
}

function rowAfter(items: readonly Item[], { end }: Row): Row | undefined {
  const row = BETWEEN_ROWS.test(items[end].gap) ? rowAround(items, end, end) : undefined;
  return row && row.items.length <= LONGEST_ROW ? row : undefined;
}

/** `Elm St`, `Elm Dr`, `Suite 5`, `PO Box`; but not the `st` of `1st`. */
const hasStreetWord = ({ items: row }: Row) =>
  row.some((item, index) => {
    const [role, before, next] = [roleOf(item), at(row, index - 1), at(row, index + 1)];
    if (role === undefined || isGlued(row, index)) return false;
    if (role === 'street') return isOpen(before) || isOpen(next) || isGlued(row, index - 1);
    if (role === 'unit')
      return item.form !== 'lower' && (isNumber(next) || (item.word.length === 2 && isOpen(next)));
    return item.word.toLowerCase() === 'dr' && isOpen(before) && index === row.length - 1;
  });

function isStreet(items: readonly Item[], row: Row): boolean {
  const { length, 0: first, 1: second, [length - 1]: last } = row.items;
  if (length < 2 || length > LONGEST_ROW) return false;
  if (hasStreetWord(row)) return true;
  if (!row.items.some((item) => item.isTaken && item.form !== 'lower')) return false;
  const [cue, before] = [cueBefore(items, row.first), at(items, row.first - 1)];
  if (isNumber(first) && length >= 3 && second.form !== 'upper') {
    // `in 1977`, `a 1983 Turing Award`.
    const isYear = cue === 'in' || cue === 'the' || (before.form === 'lower' && before.word.length === 1);
    if (!isYear && (isNumber(last) || (isTitled(last) && last.kind === 'nameWord') || ADDRESS_CUES.has(cue)))
      return true;
  }
  if (!isNumber(first) && isNumber(last) && last.word.length <= 3 && ADDRESS_CUES.has(cue)) return true;
  if (isPostcode(last) && row.items[length - 2].wordClass?.role === 'place') return true;
  const next = rowAfter(items, row);
  return (
    next !== undefined && (hasStreetWord(next) || (next.items.some(isPostcode) && next.items.some(isTaken)))
  );
}

/** A unit, a town, a region, a postcode or a country; but not the start of a sentence, or a label. */
function goesOnAddress(items: readonly Item[], row: Row): boolean {
  const { gap } = items[row.end];
  if (gap.startsWith(':')) return false;
  if (row.items.some(isPostcode) || row.items.some(isTaken) || hasStreetWord(row)) return true;
  return !isSpace(gap) && row.items.some((item) => item.kind !== 'word' && isCapitalised(item));
}

export function* takeAddresses(items: readonly Item[]): Pausing<void> {
  let floor = 0;
  for (let index = 0; index < items.length; index++) {
    if (index % ITEMS_BETWEEN_PAUSES === ITEMS_BETWEEN_PAUSES - 1) yield;
    let row = index >= floor && isNumber(items[index]) ? rowAround(items, index, floor) : undefined;
    if (row === undefined) continue;
    floor = row.end;
    if (!isStreet(items, row)) continue;
    for (let further = 0; row; further++) {
      for (const item of row.items) item.isTaken = true;
      floor = row.end;
      const next: Row | undefined = rowAfter(items, row);
      const isMore: boolean = next !== undefined && further < MOST_FURTHER_ROWS && goesOnAddress(items, next);
      row = isMore ? next : undefined;
    }
  }
}
