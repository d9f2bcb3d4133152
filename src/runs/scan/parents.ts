/** Finds the tables whose rows a column refers to. Columns that join share one format, which does not say that. */
import { getOrAdd } from '../../maps.js';
import { namesPeople } from './headers.js';
import { isReferenceToSubject } from './people.js';
import { TableNames } from './table-names.js';
import { isOwnId, type ScannedTable, type TableMember } from './tables.js';

const nameOf = ({ column }: TableMember) => column.header.gluedId ?? column.name;

export class Parents {
  readonly #names: TableNames<ScannedTable>;
  readonly #linked = new Map<ScannedTable, ScannedTable[]>();

  constructor(tables: readonly ScannedTable[]) {
    this.#names = new TableNames(tables);
    for (const { members } of tables) {
      const keys = members.filter(({ column }) => column.facts.references?.length && column.values > 0);
      if (
        keys.length !== 2 ||
        members.some(({ column }) => !['integer', 'uuid', 'decimal', 'other'].includes(column.typeClass))
      )
        continue;
      for (const [child, parent] of [keys, keys.toReversed()].filter(([key]) => key.column.seemsUnique))
        for (const table of this.of(child)) getOrAdd(this.#linked, table, () => []).push(...this.of(parent));
    }
  }

  /** Some programs keep every relation in a table of two foreign keys. A row that is in it once belongs to the other. */
  linkedTo(table: ScannedTable): ScannedTable[] {
    return this.#linked.get(table) ?? [];
  }

  /** For a polymorphic id in the rows of one type. */
  ofType(type: string, { file }: ScannedTable): ScannedTable[] {
    return this.#names.find(file.typeNames.get(type) ?? type);
  }

  of(member: TableMember): ScannedTable[] {
    const { column, joined, table } = member;
    const { facts, header } = column;
    const types = [...column.types, ...column.prefixes];
    if (types.length > 0) return types.flatMap((type) => this.#names.find(type));
    if (isReferenceToSubject(member)) return this.#names.find('patient');
    if (facts.references?.length)
      return joined.filter((one) => facts.references?.includes(one.column.path)).map((one) => one.table);
    if (isOwnId(member) && header.idOf === '') return [];
    if (/(?:^| )parent$/.test(header.idOf ?? '')) return [table];
    const possible = joined.filter((one) => one !== member && isOwnId(one)).map((one) => one.table);
    const named = this.#names.find(header.idOf || header.words).filter((one) => possible.includes(one));
    if (named.length > 0) return named;
    // `repo_id` refers to `repository`.
    const short = header.idOf && header.idOf.length >= 3 ? header.idOf : undefined;
    const abbreviated = short
      ? possible.filter(({ name }) => !name.includes(' ') && name.startsWith(short))
      : [];
    if (abbreviated.length === 1) return abbreviated;
    const people = possible.filter(({ name }) => namesPeople(name));
    if (header.isUid && people.length > 0) return people;
    const alike = joined.find((one) => one !== member && isOwnId(one) && nameOf(one) === nameOf(member));
    if (alike && header.idOf !== '') return [alike.table];
    if ((header.isActor || header.isPersonId) && people.length > 0) return people;
    return possible.length === 1 ? possible : [];
  }
}
