/** Finds which columns joined in the original, and whether they still do. */
import { getOrAdd, groupBy } from '../../maps.js';
import { HeaderHint } from '../scan/headers.js';
import { numericLayoutOf } from '../scan/numeric-times.js';
import { brokenCodes } from './code-joins.js';
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import {
  ENDS_IN_ID,
  fitOf,
  hasTablePrefix,
  holdsPeople,
  isCount,
  isInner,
  isKeyName,
  isNamedAfter,
  isOwnKey,
  KEY_NAME,
  lastWord,
  MAY_BE_SETTING,
  nameOf,
  namesPerson,
  POINTS_ANYWHERE,
  repeatsColumnsOf,
  stemOf,
  USER_ID,
} from './key-names.js';
import { PEOPLE } from './roles.js';
import { type Samples, SHORTEST_DISTINCTIVE } from './samples.js';
import { isCredential } from './secrets.js';

export interface Join {
  readonly child: CheckedColumn;
  readonly parent: CheckedColumn;
}

const SHARE = 0.8;
/** A column of mixed values joins another by this many, if they are this share of its own. */
const [FEWEST_IN_PART, PART] = [3, 0.1];
/** Fewer small numbers than this are in a column of ids by chance. */
const FEWEST_IDS = 5;
const FEWEST_BY_NAME = 20;
const COVER = 0.9;
const SORTS = [/@/, /^[\d+().-]+$/, /^[\da-f-]{32,36}$/i];
const SECRET = /^(?=.*\d)(?=.*[a-z])[\w-]{20,}$/i;
const INTEGER = /^-?\d+$/;
const DATE_OR_AMOUNT = /^(?:\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4}|-?\d+\.\d+$)/;

/** Such values show a join by themselves, whatever their columns are called. */
const isDistinctive = (value: string) =>
  value.length >= SHORTEST_DISTINCTIVE && /\d|@/.test(value) && !value.includes(' ');

/** As `patient_data.pid`, if it is unique. */
const isPersonNumber = ({ leaf, owner }: CheckedColumn) =>
  /^\w+$/.test(leaf) && ENDS_IN_ID.test(leaf) && PEOPLE.test(owner);

const typeOf = ({ rule }: CheckedColumn) => rule?.format?.spec.type ?? '';
/** Times are long numbers, which two columns share without any join. */
const holdsTimes = (column: CheckedColumn) =>
  column.guessedLayout !== undefined || typeOf(column) === 'timestamp';

/** For a column that is kept, or whose tokens are numbers, which still read as times. */
function guessLayout(column: CheckedColumn, samples: Samples): string | undefined {
  if (!column.isKept && !['integer', 'number'].includes(typeOf(column))) return undefined;
  const values = [...samples.of(column).values];
  if (column.references.size > 0 || !values.some((value) => /^-?\d{9}/.test(value))) return undefined;
  return numericLayoutOf(new HeaderHint(column.path), values);
}

/**
 * Tells the samples which columns a check may ask about: keys, what may refer to one, and what is named like a
 * protected column. Following the values of all others would take most of the time on a wide table.
 * It first marks the columns whose numbers are times, and so no keys.
 */
export function followRelated(samples: Samples, columns: readonly CheckedColumn[]): void {
  for (const column of columns) column.guessedLayout = guessLayout(column, samples);
  const keys = columns.filter(isOwnKey);
  const hidden = columns.filter(({ rule }) => rule).flatMap((column) => [...samples.of(column).values]);
  const hiddenTexts = new Set(hidden.filter((value) => !INTEGER.test(value) && !DATE_OR_AMOUNT.test(value)));
  const parents = new Set([
    ...keys,
    ...columns.filter((one) => isPersonNumber(one) && samples.of(one).repeats === 0),
    ...columns.flatMap(({ references }) => [...references]),
  ]);
  const owners = new Set(keys.map(({ owner }) => lastWord(owner)));
  const protectedNames = new Set(columns.filter(({ isKept }) => !isKept).map(({ leaf }) => leaf));
  const mayRefer = (name: string) =>
    owners.has(stemOf(name)) ||
    namesPerson(name) ||
    ENDS_IN_ID.test(name) ||
    POINTS_ANYWHERE.test(name) ||
    (isKeyName(name) && stemOf(name) === 'parent');
  const isRelated = (column: CheckedColumn) =>
    column.references.size > 0 ||
    samples.of(column).codes.size > 0 ||
    protectedNames.has(column.leaf) ||
    (column.role === 'id' && PEOPLE.test(column.leaf)) ||
    mayRefer(nameOf(column)) ||
    (column.hasText &&
      [...samples.of(column).values].some((value) => hiddenTexts.has(value) || isCredential(value))) ||
    keys.some((key) => isNamedAfter(column, key)) ||
    (!holdsTimes(column) &&
      [...samples.of(column).values].every((value) => isDistinctive(value) && !DATE_OR_AMOUNT.test(value)));
  for (const column of columns)
    samples.follow(
      column,
      parents.has(column) || !column.isKept ? 'any' : isRelated(column) ? 'own' : 'none',
    );
}

export class Joins {
  readonly holding: Join[] = [];
  readonly faults: Fault[] = [];
  readonly #keys: ReadonlySet<CheckedColumn>;
  readonly #mixed = new Map<CheckedColumn, boolean>();
  readonly #tables: ReadonlySet<string>;

  constructor(
    private readonly samples: Samples,
    columns: readonly CheckedColumn[],
  ) {
    this.#keys = new Set(columns.filter((column) => isOwnKey(column) && this.#isUnique(column)));
    this.#tables = new Set(
      columns.flatMap(({ table: { name } }) => (name ? [name, name.replace(/.*\./, '')] : [])),
    );
    for (const child of columns) {
      const { values, followed } = samples.of(child);
      if (followed === 'none' || values.size === 0) continue;
      if (child.isDestroyed) this.#checkSecret(child);
      else if (child.references.size > 0) for (const parent of child.references) this.#check(child, [parent]);
      else if (!holdsTimes(child) && !this.#checkTableNames(child)) this.#checkUndeclared(child, [...values]);
    }
    const broken = new Set(this.faults.map(({ at }) => at));
    const unreported = columns.filter((column) => !column.isDestroyed && !broken.has(column));
    this.faults.push(...brokenCodes(samples, unreported, this.#keys, (column) => this.#isUnique(column)));
  }

  #checkUndeclared(child: CheckedColumn, values: readonly string[]): void {
    const isSerial = values.every((value) => INTEGER.test(value)) && !isInner(child) && isOwnKey(child);
    if (isSerial) return;
    const parents = values.some((value) => DATE_OR_AMOUNT.test(value))
      ? []
      : this.#likelyParents(child, values);
    if (parents.length > 0) this.#check(child, parents);
    else if (!this.#checkLookup(child, values) && !this.#checkSecret(child)) this.#checkParts(child, values);
  }

  /** Rows may be tied by a secret, such as a request's token, that one table loses and another does not. */
  #checkSecret(child: CheckedColumn): boolean {
    const values = [...this.samples.of(child).values];
    const isLeft = child.rule || child.field.isRandom;
    if (!isLeft || child.root || values.length < FEWEST_IDS || !values.every((value) => SECRET.test(value)))
      return false;
    const isLost = (other: CheckedColumn) =>
      ['erased', 'set'].includes(other.treatment) &&
      !repeatsColumnsOf(child, other) &&
      !other.root &&
      this.samples.of(other).repeats === 0;
    const parents = this.samples.containersOf(child, SHARE, isLost);
    if (parents.length > 0) this.#check(child, parents);
    return parents.length > 0;
  }

  /** A kept key of UUIDs tells nothing. Where what refers to it has tokens, the fault is their broken join. */
  explains({ kind, at, others }: Fault): boolean {
    const isKeptUuid = (one: Fault['at']) => 'isUuid' in one && one.isUuid && one.isKept;
    const refers = (source: CheckedColumn) =>
      source.role === 'id' &&
      !source.isUuid &&
      this.faults.some(
        (join) => [join.at, ...join.others].includes(source) && [join.at, ...join.others].some(isKeptUuid),
      );
    return kind === 'value' && isKeptUuid(at) && others.every(refers);
  }

  /** Where it is not sure which of several a column refers to, one that still joins is enough. */
  #check(child: CheckedColumn, parents: readonly CheckedColumn[]): void {
    const results = parents.map((parent) => ({ parent, tally: this.#lost(child, parent) }));
    const held = results.filter(({ tally }) => tally.count === 0);
    this.holding.push(...held.map(({ parent }) => ({ child, parent })));
    if (held.length > 0) return;
    // A key that most values still join has only lost some rows.
    const { size } = this.samples.of(child).values;
    const rankOf = ({ parent, tally }: (typeof results)[number]) =>
      2 * tally.count < size * SHARE ? 10 + size - tally.count : fitOf(nameOf(child), parent);
    const [{ parent, tally }] = results.sort((a, b) => rankOf(b) - rankOf(a));
    if (!this.#isReported(child, parents)) this.#report(child, [parent], tally);
  }

  #isReported(child: CheckedColumn, parents: readonly CheckedColumn[]): boolean {
    return this.faults.some(
      ({ at, others }) => parents.includes(at as CheckedColumn) && others.includes(child),
    );
  }

  #report(at: CheckedColumn, others: readonly CheckedColumn[], tally: Tally, isWhole = true): void {
    const { values } = this.samples.of(at);
    const hasZero = values.has('0') && !this.samples.holdersOf('0').has(others[0]);
    this.faults.push({ kind: 'join', at, others, tally, isWhole, hasZero, sampled: values.size });
  }

  #stillJoins(value: string, child: CheckedColumn, parent: CheckedColumn): boolean {
    const holders = this.samples.holdersOf(value);
    return holders.get(child)?.tokens.some((token) => holders.get(parent)?.tokens.includes(token)) !== false;
  }

  #tallyOf(child: CheckedColumn, values: readonly string[]): Tally {
    const tally = new Tally();
    for (const value of values) tally.add(this.samples.holdersOf(value).get(child)?.rows[0].line);
    return tally;
  }

  #lost(child: CheckedColumn, parent: CheckedColumn): Tally {
    const { samples } = this;
    // A parent row that was rejected is in neither the copy nor the pairs.
    const joined = (value: string) =>
      samples.holdersOf(value).has(parent) || samples.of(parent).values.has(value);
    const values = [...samples.of(child).values];
    return this.#tallyOf(
      child,
      values.filter((value) => joined(value) && !this.#stillJoins(value, child, parent)),
    );
  }

  /** Programs look up the tables that such a column names. Says whether it is one. */
  #checkTableNames(child: CheckedColumn): boolean {
    const { values } = this.samples.of(child);
    const names = [...values].filter((value) => this.#tables.has(value));
    if (names.length < Math.max(2, SHARE * values.size)) return false;
    const lost = names.filter(
      (name) => this.samples.holdersOf(name).get(child)?.tokens.includes(name) === false,
    );
    if (lost.length > 0) this.#report(child, [], this.#tallyOf(child, lost));
    return true;
  }

  /** A few words that recur, and are all keys of a lookup table. Says whether they are. */
  #checkLookup(child: CheckedColumn, values: readonly string[]): boolean {
    const isCodes = values.length > 1 && this.samples.of(child).repeats >= values.length;
    if (!isCodes || !values.every((value) => /\p{L}{2}/u.test(value))) return false;
    const isLookup = (other: CheckedColumn) => {
      const { repeats, values: codes } = this.samples.of(other);
      // One table may hold several lists, which share some codes.
      const isKey = repeats === 0 || (KEY_NAME.test(other.leaf) && 2 * repeats < codes.size);
      return isKey && other.table !== child.table && !other.isDestroyed && !other.root;
    };
    const parents = this.samples.containersOf(child, 1, isLookup);
    // Rows that share a code share no dates, so this join is not one of those that are `holding`.
    const results = parents.map((parent) => this.#lost(child, parent));
    if (parents.length > 0 && results.every(({ count }) => count > 0))
      this.#report(child, [parents[0]], results[0]);
    return parents.length > 0;
  }

  /** A column of mixed values, such as email addresses and phone numbers, each sort of which has a parent of its own. */
  #checkParts(child: CheckedColumn, values: readonly string[]): void {
    const lost = new Map<CheckedColumn, string[]>();
    const isParent = (other: CheckedColumn) => this.#isUnique(other) && !this.#isMixed(other);
    for (const value of values.filter((one) => isDistinctive(one) && !DATE_OR_AMOUNT.test(one))) {
      const holders = [...this.samples.holdersOf(value).keys()];
      const parents = holders.filter((other) => other.table !== child.table && isParent(other));
      if (parents.length > 0 && !parents.some((parent) => this.#stillJoins(value, child, parent)))
        getOrAdd(lost, parents.find(({ field }) => !field.rule) ?? parents[0], () => []).push(value);
    }
    const fewest = Math.max(FEWEST_IN_PART, PART * values.length);
    const parts = [...lost].filter(
      ([parent, part]) => part.length >= fewest && !this.#isReported(child, [parent]),
    );
    const parents = parts.map(([parent]) => parent);
    if (parts.length > 0)
      this.#report(
        child,
        parents,
        this.#tallyOf(
          child,
          parts.flatMap(([, part]) => part),
        ),
        parents.length === 1 && !this.#isMixed(child),
      );
  }

  #isMixed(column: CheckedColumn): boolean {
    return getOrAdd(this.#mixed, column, () => {
      const values = [...this.samples.of(column).values];
      const sorts = groupBy(values, (value) => SORTS.findIndex((sort) => sort.test(value)));
      return [...sorts.values()].every(({ length }) => length < (1 - PART) * values.length);
    });
  }

  #isUnique(column: CheckedColumn): boolean {
    return !column.isDestroyed && !column.root && !column.entry && this.samples.of(column).repeats === 0;
  }

  #likelyParents(child: CheckedColumn, values: readonly string[]): CheckedColumn[] {
    const { table } = child;
    const name = nameOf(child);
    const areDistinctive = values.every(isDistinctive);
    // Programs write 0 for no row.
    const ids = new Set(values.filter((value) => value !== '0'));
    const among = (isMeant: (other: CheckedColumn) => boolean) =>
      this.samples.containersOf(child, SHARE, isMeant, ids);
    const keys = (isMeant: (key: CheckedColumn) => boolean) =>
      among((other) => this.#keys.has(other) && isMeant(other));
    if (areDistinctive && values.length > 1) return among((other) => this.#isUnique(other));
    // `version_number` counts, and is not `versions.id`.
    if (!areDistinctive && (name.endsWith('number') || isCount(name, child))) return [];
    const stem = stemOf(name);
    const isNamed = areDistinctive || isKeyName(name);
    const mayBeIds = values.length >= FEWEST_IDS && values.every((value) => INTEGER.test(value));
    const named = keys(
      (key) =>
        (stem !== '' && lastWord(key.owner) === stem && (isNamed || (mayBeIds && hasTablePrefix(child)))) ||
        (!isNamed && isNamedAfter(child, key)),
    );
    if (named.length > 0) return named;
    const users = USER_ID.test(name)
      ? keys((key) => lastWord(key.owner) === 'user' && key.table !== table)
      : [];
    // The table of users may have a `uid` beside its key.
    const [main] = users.sort((a, b) => fitOf(name, b) - fitOf(name, a));
    if (main) return [...users, ...among((other) => other.table === main.table && other.leaf === 'uid')];
    if (MAY_BE_SETTING.test(name) && !areDistinctive && !mayBeIds) return [];
    if (namesPerson(name))
      return keys((key) => holdsPeople(key) || (key.table === table && /\bto$/.test(name)));
    if (isNamed && stem === 'parent') return keys((key) => key.table === table);
    if (POINTS_ANYWHERE.test(name)) return keys(() => true);
    if (!mayBeIds || isOwnKey(child)) return [];
    if (!ENDS_IN_ID.test(name)) {
      const isNamesake = (other: CheckedColumn) => other.leaf === name && other.isKept !== child.isKept;
      return values.length < FEWEST_BY_NAME
        ? []
        : among((other) => isNamesake(other) && this.#isUnique(other));
    }
    // A name such as `pid` says only that it is an id. So its key has the same name, or the very same numbers.
    const numbers = among((other) => isPersonNumber(other) && this.#isUnique(other));
    const namesakes = numbers.filter(
      ({ leaf }) => leaf === name.slice(name.lastIndexOf(' ') + 1) && leaf !== 'id',
    );
    if (namesakes.length > 0 || this.#isUnique(child)) return namesakes;
    return [...numbers, ...keys(() => true)].filter(
      (key) => key.table !== table && COVER * key.values <= values.length,
    );
  }
}
