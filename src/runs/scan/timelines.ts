/**
 * Finds the dates that must keep their order among each other: those of a row, of a person, and of a row and the one
 * that it belongs to. They can move person by person only if every one of them has that person's id beside it.
 */
import { listPartOf } from '../../policies/paths.js';
import { namesPeople } from './headers.js';
import { Parents } from './parents.js';
import type { Owners } from './people.js';
import { parentOf } from './splits.js';
import { isOwnId, ownIdOf, type ScannedTable, type TableMember } from './tables.js';

/** A tweak must stand in the same element of every list that it is in, and have no cases. */
const canTweak = (id: TableMember, date: TableMember) =>
  id.joined !== date.joined &&
  id.classification.holds !== 'date' &&
  !id.column.when &&
  date.column.path.startsWith(listPartOf(id.column.path));

/** Two people's dates can be shifted onto the same day, unless each key that they are in has the id too. */
function keepsKeys(id: TableMember, { column, joined, table }: TableMember): boolean {
  const own = ownIdOf(table)?.column.path;
  return (
    joined.length === 1 &&
    (column.facts.uniqueKeys ?? []).every((key) =>
      key.some((path) => path === id.column.path || path === own),
    )
  );
}

const isUsable = (id: TableMember, date: TableMember) =>
  keepsKeys(id, date) && !date.column.failedTweaks.has(id.column.path);

/** In a log of changes to many tables, the type of the rows that this column is a case for. */
const typeOf = ({ column: { when } }: TableMember) => (when?.split.role === 'date' ? when.key : undefined);
const isTyped = ({ column }: TableMember) => column.types.length > 0;
/** It says whom a row is about, and so agrees with the rows around it. Who wrote each row need not. */
const isSubject = (id: TableMember) =>
  isOwnId(id) || isTyped(id) || (id.column.header.isSubject && !id.column.header.isActor);

/** A table, a type of row in a log, or the columns of one person's id where no table lists the people. */
type Node = object | string;

export class Timelines {
  readonly #parents: Parents;
  readonly #leaders = new Map<Node, Node>();
  readonly #owned = new Set<ScannedTable>();

  constructor(private readonly owners: ReadonlyMap<ScannedTable, Owners>) {
    const tables = [...owners.keys()].filter(({ isLookup }) => !isLookup);
    this.#parents = new Parents([...owners.keys()]);
    const parentsOf = new Map(tables.map((table) => [table, this.referredToBy(table)]));
    for (let size = -1; size !== this.#owned.size; ) {
      size = this.#owned.size;
      for (const [table, parents] of parentsOf)
        if (this.#firstIdOf(table) || parents.some((one) => this.#owned.has(one))) this.#owned.add(table);
    }
  }

  /** Its rows are a person's, or belong to rows that are. */
  isOwned(table: ScannedTable): boolean {
    return this.#owned.has(table);
  }

  /** The same for all dates that have been tied together. */
  of(date: TableMember): Node {
    return this.#leaderOf(this.#nodeOf(date));
  }

  /** The ids that could be the date's tweak, the likeliest first. */
  idsFor(date: TableMember, isBirth = false): TableMember[] {
    return this.#candidatesFor(date, isBirth).filter((id) => isUsable(id, date));
  }

  /** Whether the tweaks of two dates of birth are ids of the same people. */
  haveOnePerson(one: TableMember, other: TableMember): boolean {
    const [own, others] = [one, other].map((date) => {
      const [id] = this.idsFor(date, true);
      return id ? this.#peopleOf(id) : [];
    });
    return own.some((person) => others.includes(person));
  }

  /** Ties a date to those that it must keep its order with. Says, as a clause, why it cannot move with its person. */
  tie(date: TableMember): string | undefined {
    const { table, column } = date;
    const node = this.#nodeOf(date);
    const type = typeOf(date);
    const logged = type === undefined ? [] : this.#parents.ofType(type, table);
    const candidates = this.#candidatesFor(date, false);
    // Among the ids inside a log's JSON, only some are in the rows of this type.
    const id = candidates.find((one) => type === undefined || !one.column.outer || isUsable(one, date));
    const people = id ? this.#peopleOf(id, logged) : [];
    for (const person of people) this.#join(node, person);
    for (const other of date.joined) this.#join(node, this.#nodeOf(other));
    if (column.values === 0) return undefined;

    const sharesPerson = (parent: ScannedTable) => {
      const first = this.#firstIdOf(parent);
      if (!id || !first) return false;
      if (people.includes(parent)) return isOwnId(first) || namesPeople(parent.name);
      return isSubject(id) && isSubject(first) && this.#peopleOf(first).some((one) => people.includes(one));
    };
    const referred = this.referredToBy(table, type !== undefined).filter(
      (parent) => !id || people.includes(parent) || !namesPeople(parent.name),
    );
    const strays = [...logged, ...referred, ...this.#parents.linkedTo(table)].filter(
      (one) => this.#owned.has(one) && !sharesPerson(one),
    );
    for (const parent of strays) this.#tieUpward(node, parent);
    const first = this.#firstIdOf(table);
    if (!id && first) for (const person of this.#peopleOf(first, logged)) this.#join(node, person);
    if (strays.length > 0 || (!id && first)) return 'its rows have no id of the person whom they belong to';
    if (logged.some((one) => !this.#owned.has(one))) return 'it logs rows whose dates stay';
    if (id && !keepsKeys(id, date)) return "it is in a key without the person's id";
    return id && !isUsable(id, date) ? "some of its rows lack the person's id" : undefined;
  }

  /** A table of history may name its people by their user names or addresses. Says, as a clause, if it tied any so. */
  tieByHandles(date: TableMember, dated: ReadonlySet<ScannedTable>): string | undefined {
    const node = this.#nodeOf(date);
    const isHandle = ({ classification: { holds, identifies }, column }: TableMember) =>
      holds === 'personal' && identifies && !column.outer && !column.when;
    const others = (typeOf(date) === undefined ? date.table.members.filter(isHandle) : [])
      .flatMap(({ joined, column }) =>
        joined.filter((one) => isHandle(one) && one.column.sketch.overlaps(column.sketch)),
      )
      .filter(({ table }) => dated.has(table) && this.#leaderOf(table) !== this.#leaderOf(node))
      // A customer who is also on the staff has two lives.
      .filter(({ table }) => !namesPeople(table.name) || !namesPeople(date.table.name));
    for (const { table } of others) this.#join(node, table);
    return others.length > 0 ? 'its rows name their people otherwise than by their ids' : undefined;
  }

  #candidatesFor(date: TableMember, isBirth: boolean): TableMember[] {
    const { table, column } = date;
    const type = typeOf(date);
    const ids = (this.owners.get(table)?.ids ?? []).filter(
      (id) =>
        canTweak(id, date) &&
        (!id.column.outer || id.column.outer === column.outer || column.when?.split.role === 'date') &&
        (id.column.values > 0 || column.values === 0),
    );
    // A person in a list has an id beside the date of birth.
    const isBeside = (id: TableMember) =>
      id.column.header.words === 'id' && parentOf(id.column.path) === parentOf(column.path);
    if (isBirth && !column.when && !column.outer && column.path.includes('[]') && !ids.some(isOwnId))
      return [...new Set([...table.members.filter((id) => isBeside(id) && canTweak(id, date)), ...ids])];
    if (type === undefined) return ids;
    // A logged row about a person has that person's id as its polymorphic id. One about a thing goes by who changed it.
    const firsts = this.#parents.ofType(type, table).flatMap((one) => this.#firstIdOf(one) ?? []);
    const [typed, others] = [true, false].map((wanted) => ids.filter((id) => isTyped(id) === wanted));
    return firsts.some(isOwnId) ? [...typed, ...others] : [...others, ...typed];
  }

  #firstIdOf(table: ScannedTable): TableMember | undefined {
    return this.owners.get(table)?.ids[0];
  }

  /** Not by ids inside JSON, which are mostly copies of other rows. */
  referredToBy(table: ScannedTable, isByType = false): ScannedTable[] {
    return table.members
      .filter((one) => !one.column.outer && !(isByType && isTyped(one)))
      .filter(
        ({ classification: { holds, format } }) => /^(?:id|reference)$/.test(holds) || format === 'uuid',
      )
      .flatMap((one) => this.#parents.of(one))
      .concat(this.#parents.linkedTo(table));
  }

  #peopleOf(id: TableMember, logged: readonly ScannedTable[] = []): Node[] {
    const parents = isTyped(id) && logged.length > 0 ? logged : this.#parents.of(id);
    if (isOwnId(id)) return [id.table, ...parents];
    return parents.length > 0 ? [...parents] : [id.joined];
  }

  /** A table with no dates of its own still passes the order on to its owner's. */
  #tieUpward(node: Node, table: ScannedTable, seen = new Set<Node>()): void {
    if (seen.has(table)) return;
    seen.add(table);
    this.#join(node, table);
    const first = this.#firstIdOf(table);
    for (const owner of first ? this.#peopleOf(first) : this.referredToBy(table)) {
      if (this.#owned.has(owner as ScannedTable)) this.#tieUpward(node, owner as ScannedTable, seen);
      else if (first) this.#join(node, owner);
    }
  }

  #nodeOf(date: TableMember): Node {
    const type = typeOf(date);
    const { table, column } = date;
    return type === undefined ? table : JSON.stringify([table.file.source.name, column.table, type]);
  }

  #leaderOf(node: Node): Node {
    let leader = node;
    while (this.#leaders.has(leader)) leader = this.#leaders.get(leader) as Node;
    if (leader !== node) this.#leaders.set(node, leader);
    return leader;
  }

  #join(one: Node, other: Node): void {
    const [first, second] = [this.#leaderOf(one), this.#leaderOf(other)];
    if (first !== second) this.#leaders.set(first, second);
  }
}
