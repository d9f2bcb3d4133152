/** Finds which columns joined in the original, and whether they still do. */
import { HeaderHint } from '../scan/headers.js';
import { numericLayoutOf } from '../scan/numeric-times.js';
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import { PEOPLE, POINTS_TO_PERSON } from './roles.js';
import { type Samples, SHORTEST_DISTINCTIVE } from './samples.js';

export interface Join {
  readonly child: CheckedColumn;
  readonly parent: CheckedColumn;
}

const SHARE = 0.8;
/** Small numbers are in any column of ids, so only a name shows that they refer to it. */
export const POINTS_ANYWHERE =
  /(?:able|object|item|record|entity|target|subject|resource|model) (?:ids?|pks?)$/;
const KEY_NAME = /\b(?:ids?|pks?|key|no|number|code|ref|uuid)$/;
const DATE_OR_AMOUNT = /^(?:\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4}|-?\d+\.\d+$)/;

const singular = (words: string) => words.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<!s)s$/, '');
const lastWord = (words: string) => singular(words.slice(words.lastIndexOf(' ') + 1));
const isOwnKey = ({ leaf, owner }: CheckedColumn) =>
  /^(?:id|pk|uuid|key)$/.test(leaf) || (KEY_NAME.test(leaf) && stemOf(leaf) === lastWord(owner));
const stemOf = (leaf: string) => lastWord(leaf.replace(KEY_NAME, '').trim());

export const holdsPeople = ({ owner, leaf }: CheckedColumn) =>
  PEOPLE.test(lastWord(owner)) || PEOPLE.test(leaf);

const namesPerson = (name: string) =>
  POINTS_TO_PERSON.test(name.replace(KEY_NAME, '').trim().split(' ').at(-1) ?? '');
const isKeyName = (name: string) => KEY_NAME.test(name) || namesPerson(name) || PEOPLE.test(lastWord(name));

/** Such values show a join by themselves, whatever their columns are called. */
const isDistinctive = (value: string) =>
  value.length >= SHORTEST_DISTINCTIVE && /\d|@/.test(value) && !value.includes(' ');

/** Inside JSON, `user.id` refers to a user. */
const isInner = ({ root, table, path }: CheckedColumn) =>
  root !== undefined || (table.name === undefined && path.includes('.'));
const nameOf = (column: CheckedColumn) =>
  isInner(column) && /^(?:id|pk)$/.test(column.leaf) ? `${column.owner} ${column.leaf}` : column.leaf;

/** Inside JSON, `billing_address` may hold the id of a row of `shop_billingaddress`. */
const isNamedAfter = (child: CheckedColumn, key: CheckedColumn) =>
  child.root !== undefined && ` ${singular(key.owner)}`.endsWith(` ${child.leaf.replaceAll(' ', '')}`);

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
  const parents = new Set([...keys, ...columns.flatMap(({ references }) => [...references])]);
  const owners = new Set(keys.map(({ owner }) => lastWord(owner)));
  const protectedNames = new Set(columns.filter(({ isKept }) => !isKept).map(({ leaf }) => leaf));
  const mayRefer = (name: string) =>
    isKeyName(name) &&
    (owners.has(stemOf(name)) ||
      namesPerson(name) ||
      stemOf(name) === 'parent' ||
      POINTS_ANYWHERE.test(name));
  const isRelated = (column: CheckedColumn) =>
    column.references.size > 0 ||
    protectedNames.has(column.leaf) ||
    (column.role === 'id' && PEOPLE.test(column.leaf)) ||
    mayRefer(nameOf(column)) ||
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
  readonly #keys: CheckedColumn[];

  constructor(
    private readonly samples: Samples,
    columns: readonly CheckedColumn[],
  ) {
    this.#keys = columns.filter(isOwnKey);
    for (const child of columns) {
      const { values, followed } = samples.of(child);
      if (child.isDestroyed || followed === 'none' || values.size === 0) continue;
      if (child.references.size > 0) for (const parent of child.references) this.#check(child, [parent]);
      else this.#check(child, this.#likelyParents(child));
    }
  }

  /** Where it is not sure which of several a column refers to, one that still joins is enough. */
  #check(child: CheckedColumn, parents: readonly CheckedColumn[]): void {
    const isReported = (parent: CheckedColumn) =>
      this.faults.some(({ at, others }) => at === parent && others[0] === child);
    const results = parents.map((parent) => ({ parent, tally: this.#lost(child, parent) }));
    const held = results.filter(({ tally }) => tally.count === 0);
    this.holding.push(...held.map(({ parent }) => ({ child, parent })));
    if (held.length > 0 || parents.length === 0 || parents.some(isReported)) return;
    const [{ parent, tally }] = results.sort((a, b) => a.tally.count - b.tally.count);
    const sampled = this.samples.of(child).values.size;
    this.faults.push({ kind: 'join', at: child, others: [parent], tally, sampled });
  }

  #lost(child: CheckedColumn, parent: CheckedColumn): Tally {
    const tally = new Tally();
    // A parent row that was rejected is in neither the copy nor the pairs.
    const parentValues = this.samples.of(parent).values;
    for (const value of this.samples.of(child).values) {
      const holders = this.samples.holdersOf(value);
      const [own, other] = [holders.get(child), holders.get(parent)];
      if (!own || (!other && !parentValues.has(value))) continue;
      if (!own.tokens.some((token) => other?.tokens.includes(token))) tally.add(own.rows[0].line);
    }
    return tally;
  }

  #likelyParents(child: CheckedColumn): CheckedColumn[] {
    const { table } = child;
    const values = [...this.samples.of(child).values];
    if (holdsTimes(child) || values.some((value) => DATE_OR_AMOUNT.test(value))) return [];
    const areDistinctive = values.every(isDistinctive);
    const name = nameOf(child);
    const isSerial = values.every((value) => /^\d+$/.test(value)) && !isInner(child) && isOwnKey(child);
    // `version_number` counts, and is not `versions.id`.
    if (isSerial || (!areDistinctive && name.endsWith('number'))) return [];
    const isUnique = (other: CheckedColumn) =>
      !other.isDestroyed && other.root === undefined && this.samples.of(other).repeats === 0;
    if (areDistinctive && values.length > 1) return this.samples.containersOf(child, SHARE, isUnique);
    const containing = (isMeant: (key: CheckedColumn) => boolean) => {
      const meant = new Set(this.#keys.filter((key) => isUnique(key) && isMeant(key)));
      return meant.size === 0 ? [] : this.samples.containersOf(child, SHARE, (other) => meant.has(other));
    };
    if (!areDistinctive && !isKeyName(name)) return containing((key) => isNamedAfter(child, key));
    const stem = stemOf(name);
    const named = containing((key) => stem !== '' && lastWord(key.owner) === stem);
    if (named.length > 0) return named;
    if (namesPerson(name))
      return containing((key) => holdsPeople(key) || (key.table === table && /\bto$/.test(name)));
    if (stem === 'parent') return containing((key) => key.table === table);
    return POINTS_ANYWHERE.test(name) ? containing(() => true) : [];
  }
}
