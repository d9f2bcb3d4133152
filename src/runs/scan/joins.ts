/** Finds the columns that join, and so need one format: by foreign keys, by their names, and by the values that they share. */
import { groupBy, groupByEach } from '../../maps.js';
import { HEX_ID, MOST_CODES, mostly, UUID } from './classification.js';
import { namesPeople, wordsOf } from './headers.js';
import { parentOf } from './splits.js';
import { TableNames } from './table-names.js';
import {
  describesPeople,
  isOwnId,
  ownIdOf,
  pluralsOf,
  preferAsOwnId,
  type ScannedTable,
  type TableMember,
} from './tables.js';
import { isOrdinaryWord } from './words.js';

export function join(one: TableMember, other: TableMember): void {
  if (one.joined === other.joined) return;
  const all = one.joined;
  for (const member of other.joined) {
    all.push(member);
    member.joined = all;
  }
}

export function formOf({ column }: TableMember): string {
  if (column.isWhole || column.typeClass === 'integer') return 'whole';
  if (mostly(column, HEX_ID)) return 'hex';
  return column.typeClass === 'uuid' || mostly(column, UUID) ? 'uuid' : 'text';
}

/** A join that is only a guess must not keep a column from getting tokens. */
export const isOpen = ({ classification: { holds, isPinned }, column }: TableMember) =>
  !['date', 'prose', 'secret'].includes(holds) &&
  !isPinned &&
  column.holdsTokens &&
  !column.facts.isPartitionKey;

const isAlike = (one: TableMember, other: TableMember) =>
  formOf(one) === formOf(other) || (one.column.values === 0 && one.column.typeClass === 'text');

/** Whether the column's numbers could all be ids of the other's rows. */
export const liesWithin = ({ column }: TableMember, id: TableMember) =>
  column.highest <= id.column.highest * 2n;

export const ownIdsOf = (tables: readonly ScannedTable[]) => tables.flatMap((table) => ownIdOf(table) ?? []);

/** Finds what a column with no foreign key refers to. */
class References {
  readonly #names: TableNames<ScannedTable>;
  /** The columns with a foreign key or a type beside them, by what their headers say that they are the id of. */
  readonly #tied: Map<string, TableMember[]>;
  readonly #people: TableMember[];

  constructor(tables: readonly ScannedTable[]) {
    this.#names = new TableNames(tables);
    this.#tied = groupByEach(
      tables.flatMap(({ members }) => members),
      ({ column: { facts, header, types } }) =>
        facts.references?.length || (types.length > 0 && header.idOf === undefined)
          ? [header.idOf || header.words]
          : [],
    );
    const named = tables.filter(({ name }) => namesPeople(name));
    this.#people = ownIdsOf(named.length > 0 ? named : tables.filter(describesPeople));
  }

  /** `account_id` may refer to a table of accounts, and `billing_address: 3` in JSON stand for `billing_address_id`. */
  isMisreadKey({ column, classification }: TableMember): boolean {
    const { words } = column.header;
    if (classification.holds !== 'personal' || !column.isWhole) return false;
    return / ids?$/.test(words)
      ? this.#idsOf(column.header.idOf ?? '').length > 0
      : Boolean(column.outer) && this.#tied.has(words);
  }

  targetsOf(member: TableMember): TableMember[] {
    const { column, table } = member;
    const { header, outer } = column;
    if (column.types.length > 0) return this.idsOfTypes(column.types);
    const isPersonal = member.classification.holds === 'personal' && !member.classification.isGuess;
    if (header.isSerialNumber || /^(?:num|number of) /.test(header.words) || isPersonal) return [];
    const isCopyOfRow = header.idOf === '' && outer && parentOf(column.path) === outer.path;
    const typed = isCopyOfRow ? table.members.filter((one) => one.column.types.length > 0) : [];
    if (typed.length > 0) return typed;
    // JSON has `owner: 3` for `owner_id`, and `customer: { id: 3 }`.
    const isBare = header.idOf === undefined;
    if (isBare && (formOf(member) === 'text' || header.isMeasure || header.isMeaningless)) return [];
    const thing = isBare ? header.words : header.idOf || header.above.replace(/s$/, '');
    if ((/(?:^| )parent$/.test(thing) && !outer) || /reply to$/.test(thing)) return ownIdsOf([table]);
    const isPerson = header.isActor || header.isPersonId || header.isUid;
    const isTableName = () =>
      this.#names.find(thing).some((one) => {
        const id = ownIdOf(one);
        const isPlain = !PLACE_IN_LIST.test(thing) && id && column.sketch.liesIn(id.column.sketch, '0');
        return pluralsOf(thing).includes(one.name) && (thing.includes(' ') || isPlain);
      });
    const mayName =
      !isBare || isPerson || isTableName() || column.facts.initials || (outer && column.path.endsWith('[]'));
    const tied = !isBare || outer ? (this.#tied.get(thing) ?? []) : [];
    const found = [
      tied.length > 0 && new Set(tied.map(({ joined }) => joined)).size === 1 ? tied : [],
      mayName ? this.#idsOf(thing) : [],
      tied,
    ];
    const targets = found
      .map((list) => list.filter((one) => isAlike(member, one)))
      .find(({ length }) => length > 0);
    return (
      targets ??
      (isPerson && formOf(member) === 'whole' ? this.#people.filter((id) => liesWithin(member, id)) : [])
    );
  }

  idsOfTypes(types: readonly string[]): TableMember[] {
    return types.flatMap((type) => this.#idsOf(type));
  }

  #idsOf(thing: string): TableMember[] {
    return ownIdsOf(this.#names.find(thing));
  }
}

/** `patient` and `patient_id` get the same key, in files that have no table of patients. */
function joinByHeaders(open: readonly TableMember[]): void {
  const byName = groupByEach(open, (member) => {
    const { header, facts, types } = member.column;
    if (facts.references?.length || types.length > 0 || !member.classification.identifies) return [];
    const thing = header.idOf === undefined || header.isSerialNumber ? header.words : header.idOf;
    // Other tables call the `id` of a table with the initials `rev` its `rev_id`.
    const things = [thing, ...(facts.initials ? [wordsOf(facts.initials + thing)] : [])];
    return header.isMeaningless || /^(?:parent|number|num|n[or])$/.test(thing)
      ? []
      : things.flatMap((one) => (one ? `${formOf(member)} ${one}` : []));
  });
  for (const group of byName.values()) {
    for (const member of group) if (member.table !== group[0].table) join(group[0], member);
  }
}

/** An audit trail's JSON has an order's `number` too, and a login its `provider`. Such values are too short to join alone. */
function joinNamesakes(open: readonly TableMember[]): void {
  const isCopy = ({ column, classification }: TableMember, original: TableMember) =>
    column.header.isSerialNumber
      ? column.outer && !original.column.outer
      : classification.areCodes
        ? original.classification.isUnknown
        : column.isWhole && !column.header.isKnown && isOwnId(original);
  for (const group of groupBy(open, ({ column }) => column.header.words).values())
    for (const copy of group)
      for (const one of group)
        if (isCopy(copy, one) && one.column.sketch.overlaps(copy.column.sketch)) join(one, copy);
}

/** A repository's `default_branch` has one value, which is a row's name in `branch`. If that changes, it must too. */
function joinCodes(tables: readonly ScannedTable[]): void {
  const names = new TableNames(tables);
  const members = tables.flatMap((table) =>
    table.members.filter((one) => isOpen(one) && formOf(one) !== 'whole'),
  );
  const selectors = new Set(
    tables.flatMap((table) => table.members.map(({ column }) => column.when?.split.selector)),
  );
  const guesses = groupBy(
    members.filter(({ classification }) => classification.isUnknown || classification.isCode),
    ({ column }) => column.header.words,
  );
  for (const member of members) {
    const { classification, column } = member;
    if (
      classification.holds !== 'nothing' ||
      !column.sketch.holdsAll ||
      column.facts.isChecked ||
      selectors.has(column)
    )
      continue;
    const keys = names
      .find(column.header.words)
      .flatMap((table) => (table === member.table || table.isLookup ? [] : table.members))
      .filter(
        (one) => isOpen(one) && /^(?:name|code|slug)$/.test(one.column.header.words) && !one.column.outer,
      );
    const namesakes = column.header.words.includes(' ') ? (guesses.get(column.header.words) ?? []) : [];
    const target = [...keys, ...namesakes].find((one) => column.sketch.liesIn(one.column.sketch));
    if (target) join(target, member);
  }
}

const isPlainCode = (value: string) => /^[a-z_]+$/.test(value) && value.split('_').every(isOrdinaryWord);

export const PLACE_IN_LIST = /position|order|rank|sort|seq|index|^(?:lft|rgt)$|version/;

/** `pid` or `encounter` names no table. But one table has it as a key, and others repeat it. */
function joinUnnamedIds(open: readonly TableMember[]): void {
  const unnamed = open.filter(
    ({ classification: { holds }, column: { isWhole, values, header, when, facts } }) =>
      (header.gluedId ? !header.isPersonId && !header.isHarmless : holds === 'nothing' && !header.isKnown) &&
      (isWhole || (values === 0 && facts.type?.class === 'integer')) &&
      !when &&
      !facts.references?.length &&
      !PLACE_IN_LIST.test(header.words),
  );
  for (const group of groupBy(unnamed, ({ column: { header } }) => header.gluedId ?? header.words).values()) {
    const filled = group.filter(({ column }) => column.values > 0 && !column.outer);
    const isDeclared = ({ column }: TableMember) => column.isKeyAlone;
    const keys = filled.filter(
      (one) =>
        one.column.seemsUnique &&
        one.column.values > MOST_CODES &&
        ((describesPeople(one.table) && (one.column.header.gluedId || isDeclared(one))) ||
          (one.column.table !== '' && filled.length >= 3)),
    );
    const key = keys.find(isDeclared) ?? keys[0];
    if (!key) continue;
    if (filled.length > 1 && isDeclared(key) && ownIdOf(key.table)?.joined.length === 1) preferAsOwnId(key);
    for (const member of group) {
      member.classification = {
        holds: 'id',
        format: 'words',
        reason: 'numbers that seem to be ids',
        isGuess: true,
        identifies: true,
      };
      join(key, member);
    }
  }
}

/** Such as a path or a hash, which is equal in two columns only if it is the same thing. */
const isOpaqueText = ({ column: { when, sketch } }: TableMember) =>
  !when && sketch.share((value) => /^\S{12,}$/.test(value)) === 1;

function namesakeOf(member: TableMember, others: readonly TableMember[]): TableMember | undefined {
  if (!isOpaqueText(member)) return undefined;
  const { words } = member.column.header;
  return others.find(
    (one) => one.classification.isUnknown && one.column.header.words === words && isOpaqueText(one),
  );
}

function joinByValues(open: readonly TableMember[]): void {
  // Small numbers and short codes are shared by chance.
  const telling = open.filter(
    ({ column }) =>
      column.sketch.share((one) => !/^(?:.{1,3}|\d{1,6})$/.test(one) && !isPlainCode(one)) > 0.5,
  );
  for (const group of groupByEach(telling, ({ column }) => column.sketch.held.keys()).values()) {
    const id = group.find((member) => member.classification.identifies || member === ownIdOf(member.table));
    // A log's label repeats a page's title.
    const named = group.find(({ classification }) => classification.format === 'name');
    for (const member of group) {
      const other = id ?? (member.classification.isUnknown ? named : undefined) ?? namesakeOf(member, group);
      if (other && other.joined !== member.joined && other.column.sketch.overlaps(member.column.sketch))
        join(other, member);
    }
  }
}

export function joinColumns(tables: readonly ScannedTable[]): void {
  const all = tables.flatMap(({ members }) => members);
  const byPath = groupByEach(all, ({ table, column }) =>
    column.when
      ? []
      : [column.path, ...(column.facts.references ?? [])].map((path) => `${table.file.source.name}\0${path}`),
  );
  for (const group of byPath.values()) for (const member of group) join(group[0], member);

  const open = all.filter(isOpen);
  joinUnnamedIds(open);
  const references = new References(tables);
  for (const member of open) {
    if (
      member.column.facts.references?.length ||
      (member === ownIdOf(member.table) && !member.column.header.idOf)
    )
      continue;
    if (references.isMisreadKey(member))
      member.classification = {
        holds: member.column.outer ? 'reference' : 'id',
        format: 'words',
        reason: 'an id',
        identifies: true,
      };
    for (const target of references.targetsOf(member))
      if (isOpen(target) && isAlike(member, target)) join(target, member);
  }
  joinByHeaders(open);
  joinNamesakes(open);
  joinCodes(tables);
  joinByValues(open.filter(({ classification }) => !classification.isVocabulary));
  for (const member of open.filter(({ column }) => column.prefixes.length > 0)) {
    // One file may hold resources of all types.
    const named = references.idsOfTypes(member.column.prefixes);
    for (const id of named.length > 0 ? named : ownIdsOf([member.table])) if (isOpen(id)) join(id, member);
  }
}
