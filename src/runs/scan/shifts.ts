/**
 * How dates move. All of one person's move by the same days, and each person's by other days. Where that would break an
 * order or a key, the events share one shift. It is easily guessed, so dates of birth then have their own, and move further.
 */
import { groupBy } from '../../maps.js';
import type { FieldDefinition } from '../../policies/schema.js';
import { countOf } from '../../tables/errors.js';
import type { ColumnChoice } from './choices.js';
import { type Classification, IF_PERSONAL, LEFT_BY_FIND } from './classification.js';
import { namesPeople } from './headers.js';
import { isBirth, isDeath, isMonthly, knownAmong, mayBeBirth } from './known-days.js';
import type { Owners } from './people.js';
import { isSurelyPersonal, type ScannedTable, type TableMember } from './tables.js';
import { Timelines } from './timelines.js';
import { isFullName } from './words.js';

const SHARED_TWEAK = 'all rows';
const SHIFT = { type: 'timestamp', shiftBackDays: 365 } as const;
/** Further than any event, so that nothing happens to someone before their birth. */
const FURTHER_SHIFT = { type: 'timestamp', shiftBackDays: 730, shiftBackAtLeast: 366 } as const;
export interface DatePlan {
  /** What to keep it for, if it stays. */
  readonly kept?: Classification;
  readonly choices: ColumnChoice[];
  /** Why it does not move with its person, as a clause. */
  readonly setback?: string;
  /** The line of another date says why they share a shift. */
  readonly isExplained?: boolean;
}

const kept = (reason: string, warning?: string): DatePlan => ({
  kept: { holds: 'nothing', reason, warning, isVocabulary: true },
  choices: [],
});

const sharedShift = ({ classification }: TableMember, tweak = SHARED_TWEAK) => ({
  spec: { ...SHIFT, ...classification.date },
  tweak,
});

/** Keeping the year hides more than a shift that all rows share, but can break an order or reach into the future. */
function withoutId({ classification, column }: TableMember, shared: FieldDefinition): FieldDefinition {
  const { isNearOther, lastYear } = column.dates;
  if (isNearOther || lastYear >= new Date().getUTCFullYear()) return shared;
  const options = classification.date ?? {};
  return Object.keys(options).length > 0
    ? { spec: { type: 'timestamp', keep: 'year', ...options } }
    : { format: 'date-year' };
}

/** Dates that must keep their order among each other. */
interface Timeline {
  readonly dates: readonly TableMember[];
  /** It goes before the person's id in a tweak. */
  readonly name: string | undefined;
  /** How the policy that is being updated moves them. */
  readonly earlier: FieldDefinition | undefined;
}

function nameOf(dates: readonly TableMember[], taken: Set<string>): string {
  const { name } = (dates.find(({ table }) => namesPeople(table.name)) ?? dates[0]).table;
  const free = taken.has(name) || name === '' ? `${name} ${taken.size + 1}`.trim() : name;
  taken.add(free);
  return free;
}

export class DatePlanner {
  readonly #timelines: Timelines;
  /** The events that share a shift, and its tweak. */
  readonly #sharing = new Map<TableMember, string>();
  readonly #plans = new Map<TableMember, DatePlan>();

  constructor(
    owners: ReadonlyMap<ScannedTable, Owners>,
    private readonly isForStaging: boolean,
    earlierShiftOf: (date: TableMember) => FieldDefinition | undefined,
  ) {
    const timelines = new Timelines(owners);
    this.#timelines = timelines;
    const dates = [...owners.keys()].flatMap(({ members }) =>
      members.filter((one) => one.classification.holds === 'date' && !this.#keepsAsNobodys(one)),
    );
    const causes = new Map(dates.map((date) => [date, timelines.tie(date)]));
    const events = dates.filter((date) => !isBirth(date) && date.column.values > 0);
    const dated = new Set(dates.map(({ table }) => table));
    for (const date of events) {
      const cause = timelines.tieByHandles(date, dated);
      causes.set(date, causes.get(date) ?? cause);
    }
    const all = [...groupBy(dates, (date) => timelines.of(date)).values()];
    const withIds = all.filter((tied) => tied.some((date) => timelines.idsFor(date, true).length > 0));
    const names = new Set<string>();
    for (const tied of all) {
      const earlier = tied
        .toSorted((a, b) => Number(isBirth(a)) - Number(isBirth(b)))
        .map(earlierShiftOf)
        .find(Boolean);
      // User 7 and customer 7 are two people, and one's known date must not give away the other's shift.
      const own = withIds.length > 1 && withIds.includes(tied) ? nameOf(tied, names) : undefined;
      const timeline = {
        dates: tied,
        name: earlier?.tweakField === undefined ? own : earlier.tweak,
        earlier,
      };
      if (isForStaging) this.#planForStaging(timeline);
      else this.#planStrictly(timeline, causes);
    }
    this.#moveThingsToo(dates);
    this.#keepCopiesEqual(dates.filter(isBirth));
  }

  /** A log may repeat a date of birth without its person's id. A shift for each copy would narrow the date down. */
  #keepCopiesEqual(births: readonly TableMember[]): void {
    const isCopy = ({ column }: TableMember) => Boolean(column.outer || column.when);
    for (const stray of births.filter(isCopy)) {
      const alike = births.filter((one) => one.column.sketch.overlaps(stray.column.sketch));
      const originals = alike.filter((one) => !isCopy(one));
      const [original] = originals;
      if (!original || originals.some((one) => this.#timelines.haveOnePerson(stray, one))) continue;
      for (const date of alike) {
        const shared = { spec: { ...FURTHER_SHIFT, ...date.classification.date }, tweak: SHARED_TWEAK };
        this.#plans.set(date, {
          choices: [withoutId({ ...original, classification: date.classification }, shared)],
          setback: `${stray.column.path} repeats dates of birth without their people's ids`,
        });
      }
    }
  }

  /** Once events share a shift, any date of the database that stayed could be held against one that moved. */
  #moveThingsToo(ofPeople: readonly TableMember[]): void {
    const sharing = ofPeople.filter((date) => this.#sharing.has(date));
    const files = new Set(sharing.map(({ table }) => table.file));
    // Rows that move with their person have no order with a thing that moves by other days.
    const byPerson = ofPeople.filter(
      (date) => !isBirth(date) && !this.#sharing.has(date) && !this.#plans.get(date)?.kept,
    );
    const staying = new Set(byPerson.flatMap(({ table }) => this.#timelines.referredToBy(table)));
    const isThing = ({ table }: TableMember) =>
      files.has(table.file) && !table.isFramework && !staying.has(table);
    const others = [...this.#plans.keys()].filter((date) => !ofPeople.includes(date) && isThing(date));
    const known = knownAmong([...sharing, ...others], true);
    for (const date of others.filter((one) => !known.includes(one) && !one.column.facts.isPartitionKey))
      this.#plans.set(date, {
        choices: [sharedShift(date, this.#sharing.get(sharing[0]))],
        isExplained: true,
      });
  }

  /** Whether a column that would stay repeats part of a date that moves, and so gives its shift away. */
  isPartOfMoved({ column, table, classification }: TableMember): boolean {
    const isPart =
      classification.holds === 'nothing' && column.values >= 10 && column.dateParts >= 0.8 * column.values;
    return (
      isPart && !classification.isPinned && table.members.some((one) => this.#plans.get(one)?.choices.length)
    );
  }

  /** Up to half of a column of dates may be other text, which must not stay with them. */
  planFor(member: TableMember): DatePlan {
    const plan = this.#plans.get(member) as DatePlan;
    const { finds, secrets, serialized, sketch } = member.column;
    if (plan.kept && serialized > 0)
      return { kept: { holds: 'prose', take: true, reason: 'dates and serialized data' }, choices: [] };
    if (!plan.kept || finds + secrets + sketch.share(isFullName) === 0) return plan;
    const reason = `${plan.kept.reason}, and other text`;
    return { kept: { holds: 'prose', reason, warning: LEFT_BY_FIND, isVocabulary: true }, choices: [] };
  }

  #keepsAsNobodys(date: TableMember): boolean {
    const { table, column, joined, classification } = date;
    const hasPeople = (one: TableMember) =>
      this.#timelines.isOwned(one.table) || one.table.members.some(isSurelyPersonal);
    if (
      classification.isSure ||
      joined.some(hasPeople) ||
      (column.header.isMeaningless && !this.isForStaging)
    )
      return false;
    const isDoubtful =
      !this.isForStaging &&
      table.members.some((one) => ['personal', 'id'].includes(one.classification.holds));
    this.#plans.set(
      date,
      isDoubtful
        ? kept('dates, in a table that may be about people', IF_PERSONAL)
        : kept('dates, in a table that shows no person'),
    );
    return true;
  }

  #planForStaging({ dates, name }: Timeline): void {
    const events = dates.filter((one) => !one.classification.isSure && !mayBeBirth(one));
    for (const date of dates) {
      const choices = this.#byPerson(date, SHIFT, name);
      if (events.includes(date)) this.#plans.set(date, kept('the times of events'));
      else if (isDeath(date) && events.length > 0)
        this.#plans.set(date, {
          choices: ['erase', ...choices],
          setback:
            "a date of death tells who died, and once moved it would come before the person's last events",
        });
      else this.#plans.set(date, { choices });
    }
  }

  #planStrictly(
    { dates, name, earlier }: Timeline,
    causes: ReadonlyMap<TableMember, string | undefined>,
  ): void {
    const isOld = (date: TableMember) =>
      !isDeath(date) && mayBeBirth(date) && date.column.dates.lastYear < new Date().getUTCFullYear() - 10;
    const births = dates.filter((date) => isBirth(date) || isOld(date));
    const events = dates.filter((date) => !births.includes(date));
    const keys = events.filter(({ column: { facts } }) => facts.isPartitionKey || facts.isInFolderName);
    const pinned = events.filter((date) => !isDeath(date) && keys.some(({ table }) => table === date.table));
    const movingBeside = (known: readonly TableMember[]) =>
      events.filter((date) => !pinned.includes(date) && !known.includes(date));
    let known = knownAmong(events, false);
    let moving = movingBeside(known);
    const causeOf = (date: TableMember) =>
      (moving.includes(date) && causes.get(date)) ||
      (keys.includes(date) && 'it stays in clear') ||
      (date.column.hasCommonDays &&
        !(known.includes(date) && date.column.isAllOneDay) &&
        'many rows share a day');
    const culprit = [...moving, ...events].find(causeOf);
    const isShared = earlier ? earlier.tweakField === undefined : culprit && moving.length > 0;
    // A constant that stayed amid dates that all move alike would change its order with them.
    if (isShared) {
      known = knownAmong(events, true);
      moving = movingBeside(known);
    }
    const explained = culprit && moving.includes(culprit) ? culprit : moving[0];
    const cause =
      culprit && `${culprit === explained ? '' : `as for ${culprit.column.path}, `}${causeOf(culprit)}`;
    const others =
      moving.length > 1 ? `, so it and ${countOf(moving.length - 1, 'related date')} share one shift` : '';

    for (const date of pinned)
      this.#plans.set(
        date,
        kept('dates', 'A date decides which partition a row is in, so those of this table stay in clear.'),
      );
    for (const date of known)
      this.#plans.set(
        date,
        kept(
          isMonthly(date)
            ? 'one day of each month, whose tokens would give away the shifts'
            : 'dates on or after a day that most rows share, whose tokens would give away the shifts',
          date.column.sketch.distinct > 1 ? IF_PERSONAL : undefined,
        ),
      );
    for (const date of births)
      this.#plans.set(date, {
        choices: this.#byPerson(date, isShared ? FURTHER_SHIFT : SHIFT, name),
        setback: this.#timelines.idsFor(date, true).length === 0 ? causes.get(date) : undefined,
      });
    for (const date of moving) {
      if (isShared) this.#sharing.set(date, earlier?.tweak ?? SHARED_TWEAK);
      const shared = sharedShift(date, this.#sharing.get(date));
      this.#plans.set(
        date,
        isShared
          ? {
              choices: [shared],
              ...(date === explained ? { setback: cause && cause + others } : { isExplained: true }),
            }
          : { choices: this.#byPerson(date, SHIFT, name) },
      );
    }
  }

  #byPerson(date: TableMember, shift: typeof SHIFT | typeof FURTHER_SHIFT, name: string | undefined) {
    const spec = { ...shift, ...date.classification.date };
    // A birth that no id is beside must not give itself away by the shift of the events.
    const shared = { spec: { ...spec, ...(isBirth(date) && FURTHER_SHIFT) }, tweak: SHARED_TWEAK };
    const byId = this.#timelines
      .idsFor(date, date.classification.isSure)
      .map((id) => ({ spec, ...(name !== undefined && { tweak: name }), tweakField: id.column.path }));
    return [...byId, withoutId(date, shared)];
  }
}
