/** Which dates tell a birth or a death, and which anyone knows, so that their tokens would give a shift away. */
import { getOrAdd } from '../../maps.js';
import { speaksOfTime } from './numeric-times.js';
import type { TableMember } from './tables.js';

export const MADE_BY_EXPORT = /export|snapshot|extract|etl|load|sync|import|ingest|dump|as of|batch/;
const DEATH = /\bdod\b|death|died|deceased|sterbe|todes|storben|deces|defuncion/;

export const isDeath = ({ classification, column }: TableMember) =>
  classification.isSure === true && DEATH.test(column.header.words);
export const isBirth = (date: TableMember) => date.classification.isSure === true && !isDeath(date);

const samplesOf = ({ column }: TableMember) =>
  [...column.sketch.held.values()].map((value) => column.times.inIso(value));

/** The header need not say that these are dates of birth. */
export function mayBeBirth(date: TableMember): boolean {
  const { dates, header } = date.column;
  const isOld =
    dates.firstYear < 1990 ||
    (dates.lastYear > 0 && dates.lastYear < new Date().getUTCFullYear() - 12 && !speaksOfTime(header));
  return isOld && !samplesOf(date).some((value) => /\d:\d\d/.test(value) && !/00:00:00/.test(value));
}

const daysOf = (date: TableMember) =>
  samplesOf(date).flatMap((value) => /^\d{4}-\d\d-\d\d/.exec(value) ?? []);
const isConstant = ({ column }: TableMember) => column.sketch.distinct === 1;

const dayOfMonth = (day: number) => new Date(day * 86_400_000).getUTCDate();

/** Counts days since 1970 by their day of the month, with 0 for its last. */
export class DaysOfMonth {
  readonly #alike = new Map<number, { count: number; days: Set<number> }>();
  #count = 0;

  add(day: number): void {
    const ofMonth = dayOfMonth(day + 1) === 1 ? 0 : dayOfMonth(day);
    const alike = getOrAdd(this.#alike, ofMonth, () => ({ count: 0, days: new Set() }));
    this.#count++;
    alike.count++;
    if (alike.days.size < 3) alike.days.add(day);
  }

  /** Nearly all are one day of their months, as 1 January or a card's expiry is. Two days show that only at a month's ends. */
  get areAlike(): boolean {
    return [...this.#alike].some(
      ([ofMonth, { count, days }]) => count >= 0.9 * this.#count && days.size >= (ofMonth <= 1 ? 2 : 3),
    );
  }
}

/** Their tokens would show the shift. */
export function isMonthly(date: TableMember): boolean {
  const days = new DaysOfMonth();
  for (const day of new Set(daysOf(date))) days.add(Date.parse(day) / 86_400_000);
  return date.column.values >= 10 && days.areAlike;
}

/** Whether anyone could guess the one day of a column: the data ends about then, or a month starts. Both count days since 1970. */
export const isGuessableDay = (day: number, lastDay: number) => day >= lastDay - 1 || dayOfMonth(day) === 1;

/** Those that anyone knows, as the day of the export, and those that must stay after them. */
export function knownAmong(events: readonly TableMember[], isShared: boolean): TableMember[] {
  const today = new Date().toISOString().slice(0, 10);
  const lastDay = events.flatMap(daysOf).reduce((last, day) => (day > last && day <= today ? day : last), '');
  const isLast = ({ column }: TableMember) => (column.oneDay as string) >= lastDay;
  const isGuessed = ({ column: { oneDay } }: TableMember) =>
    !oneDay || !lastDay || isGuessableDay(Date.parse(oneDay) / 86_400_000, Date.parse(lastDay) / 86_400_000);
  const known = events.filter(
    (date) =>
      date.column.oneDay !== undefined &&
      (isLast(date) ||
        MADE_BY_EXPORT.test(date.column.header.words) ||
        (isConstant(date) && (!isShared || isGuessed(date)))),
  );
  // A constant belongs to nobody, so only a CHECK minds if a date passes it.
  const [start] = known
    .filter((date) => (isConstant(date) ? date.column.facts.isChecked : isLast(date)))
    .flatMap(({ column }) => column.oneDay || [])
    .sort();
  const follows = (date: TableMember) =>
    start !== undefined &&
    daysOf(date).filter((day) => day >= start).length >= 0.9 * (samplesOf(date).length || 1);
  return events.filter(
    (date) => !isDeath(date) && (known.includes(date) || follows(date) || isMonthly(date)),
  );
}
