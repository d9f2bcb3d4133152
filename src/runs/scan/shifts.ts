/** How dates move: all of one person's by the same days, and so that their keys and their order hold. */
import { listPartOf } from '../../policies/paths.js';
import type { FieldDefinition } from '../../policies/schema.js';
import { type Classification, IF_PERSONAL, LEFT_BY_FIND } from './classify.js';
import type { Owners } from './people.js';
import { parentOf } from './splits.js';
import { TableNames } from './table-names.js';
import { describesPeople, isSurelyPersonal, ownIdOf, type ScannedTable, type TableMember } from './tables.js';
import { isFullName } from './words.js';

/** The tweak of dates that all move alike. */
const SHARED_TWEAK = 'all rows';
const SHIFT = { type: 'timestamp', shiftBackDays: 365 } as const;
const MADE_BY_EXPORT = /export|snapshot|extract|etl|load|sync|import|ingest|dump|as of|batch/;

export interface DatePlan {
  /** What to keep it for, if it stays. */
  readonly kept?: Classification;
  readonly choices: FieldDefinition[];
  /** Why it does not move with its person, as a clause. */
  readonly setback?: string;
}

/** The dates of one row, or of one object in it. They must move alike. */
export const scopeOf = ({ column }: TableMember) =>
  JSON.stringify([column.outer?.path, listPartOf(column.path), column.when?.split.role, column.when?.key]);

const isBirth = ({ classification }: TableMember) => classification.isSure === true;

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

const kept = (reason: string, warning?: string): DatePlan => ({
  kept: { holds: 'nothing', reason, warning, isVocabulary: true },
  choices: [],
});

export class DatePlanner {
  readonly #names: TableNames<ScannedTable>;

  constructor(
    private readonly owners: ReadonlyMap<ScannedTable, Owners>,
    private readonly isForStaging: boolean,
  ) {
    this.#names = new TableNames([...owners.keys()]);
  }

  /** Up to half of a column of dates may be other text, which must not stay with them. */
  planFor(member: TableMember): DatePlan {
    const plan = this.#planFor(member);
    const { finds, secrets, sketch } = member.column;
    if (!plan.kept || finds + secrets + sketch.share(isFullName) === 0) return plan;
    return {
      kept: {
        holds: 'prose',
        reason: `${plan.kept.reason}, and other text`,
        warning: LEFT_BY_FIND,
        isVocabulary: true,
      },
      choices: [],
    };
  }

  #planFor(member: TableMember): DatePlan {
    const { table, column, classification } = member;
    const siblings = table.members.filter(
      (one) => one.classification.holds === 'date' && scopeOf(one) === scopeOf(member),
    );
    const events = siblings.filter((one) => !isBirth(one));
    const isCommon = (one: TableMember) => one.column.hasCommonDays && !isBirth(one);
    // A later date stays the later one when the others move back.
    const isLatest = ({ column }: TableMember) =>
      MADE_BY_EXPORT.test(column.header.words) ||
      (column.sketch.distinct === 1 &&
        events.every((one) => one.column.dates.lastDay <= column.dates.lastDay));
    const reason = !isBirth(member) && this.#reasonToKeep(member, events);
    if (reason) return reason;
    const areAllCommon =
      events.some(isCommon) && events.every((one) => isCommon(one) || one.column.values === 0);
    if (!isBirth(member) && (areAllCommon || (isCommon(member) && isLatest(member))))
      return kept(
        'a date that many rows share, which would give away the shifts of the others',
        column.sketch.distinct > 1 ? IF_PERSONAL : undefined,
      );

    const ids = this.#idsFor(member);
    const bound = isBirth(member) ? [member] : events;
    const hasCommon = bound.some((one) => isCommon(one) && !isLatest(one));
    const usable = hasCommon ? [] : ids.filter((id) => bound.every((date) => keepsKeys(id, date)));
    const options = classification.date ?? {};
    const byYear: FieldDefinition =
      Object.keys(options).length > 0
        ? { spec: { type: 'timestamp', keep: 'year', ...options } }
        : { format: 'date-year' };
    // One known date gives a shared shift away, so it is only for where the year alone would break an order.
    const needsOrder =
      !isBirth(member) && (events.length > 1 || column.dates.lastYear >= new Date().getUTCFullYear());
    const causes = [
      hasCommon && 'many rows share a date of this table, which would give away their shifts',
      usable.length === 0 &&
        ids.length > 0 &&
        "a date of this table is in a key without the person's id, where shifted dates could collide",
      usable.length > 0 &&
        this.owners.get(table)?.isIndirect &&
        "the row has no person's id, so it moves with the row that it belongs to, and not with that person's other dates",
    ];
    return {
      choices: [
        ...usable.map((id) => ({ spec: { ...SHIFT, ...options }, tweakField: id.column.path })),
        needsOrder
          ? {
              spec: { ...SHIFT, ...options },
              tweak: hasCommon ? `${SHARED_TWEAK} of ${table.name}` : SHARED_TWEAK,
            }
          : byYear,
      ],
      setback: causes.find((cause) => typeof cause === 'string'),
    };
  }

  #reasonToKeep(
    { table, column, joined }: TableMember,
    events: readonly TableMember[],
  ): DatePlan | undefined {
    const hasPeople = ({ table }: TableMember) =>
      this.owners.get(table)?.ids.length || table.members.some(isSurelyPersonal);
    const isAboutPeople = joined.some(hasPeople);
    // The header need not say that these are dates of birth.
    const mayBeBirth =
      isAboutPeople &&
      column.dates.firstYear < 1990 &&
      column.sketch.share((value) => /\d:\d\d/.test(value) && !/00:00:00/.test(value)) === 0;
    if (this.isForStaging) return mayBeBirth ? undefined : kept('the times of events');
    if (events.some(({ column: { facts } }) => facts.isPartitionKey || facts.isInFolderName))
      return kept(
        'dates',
        isAboutPeople
          ? 'A date decides which partition a row is in, so those of this table stay in clear.'
          : undefined,
      );
    if (isAboutPeople || column.header.isMeaningless) return undefined;
    return table.members.some((one) => ['personal', 'id'].includes(one.classification.holds))
      ? kept('dates, in a table that may be about people', IF_PERSONAL)
      : kept('dates, in a table that shows no person');
  }

  #idsFor(date: TableMember): TableMember[] {
    const { table, column } = date;
    const { when } = column;
    const ids = (this.owners.get(table)?.ids ?? []).filter(
      (id) =>
        canTweak(id, date) &&
        (!id.column.outer || id.column.outer === column.outer || when?.split.role === 'date') &&
        (id.column.values > 0 || column.values === 0),
    );
    // A person in a list has an id beside the date of birth.
    const isBeside = (id: TableMember) =>
      id.column.header.words === 'id' && parentOf(id.column.path) === parentOf(column.path);
    const beside =
      isBirth(date) && !when && !column.outer && column.path.includes('[]')
        ? table.members.filter((id) => isBeside(id) && canTweak(id, date))
        : [];
    if (beside.length > 0 && !ids.some((id) => id === ownIdOf(table)))
      return [...new Set([...beside, ...ids])];
    if (when?.split.role !== 'date' || when.key === undefined) return ids;
    // In a log of changes to many tables, a row about a person has that person's id as its polymorphic id.
    const isPerson = this.#names
      .find(table.file.typeNames.get(when.key) ?? when.key)
      .some((one) => describesPeople(one) && this.owners.get(one)?.ids[0] === ownIdOf(one));
    return isPerson ? ids.toSorted((a, b) => b.column.types.length - a.column.types.length) : ids;
  }
}
