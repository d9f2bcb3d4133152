import { z } from 'zod';
import { CroupierError } from '../errors.js';
import {
  commonOptions,
  type Format,
  formatType,
  type Parsed,
  refuseFlaw,
  wellFormedString,
} from './format.js';
import { numberOfPoint, pointOfNumber } from './points.js';
import { dayOf, fieldsOf, modulo, SECONDS_A_DAY } from './timestamp/calendar.js';
import { flawInLayout, hasDate, hasShortYear, layoutSpelling } from './timestamp/layout.js';
import { type Moment, readIso } from './timestamp/spelling.js';
import { isUnix, keepingZero } from './timestamp/unix.js';

const DEFAULT_MIN = '1900-01-01';
const DEFAULT_MAX = '2099-12-31';

// An offset can move a token a day beyond the range, and its year must still have four digits.
const bound = z
  .string()
  .refine(
    (text) => /^\d{4}-..-..$/.test(text) && readIso(text) && text >= '0001' && text < '9999-12-31',
    'must be a date as YYYY-MM-DD, from 0001-01-01 to 9999-12-30',
  );

const options = z.strictObject({
  type: z.literal('timestamp'),
  min: bound.default(DEFAULT_MIN),
  max: bound.default(DEFAULT_MAX),
  keep: z.literal('year').optional(),
  shiftDays: z.int().min(1).optional(),
  shiftBackDays: z.int().min(2).optional(),
  shiftBackAtLeast: z.int().min(2).optional(),
  layout: wellFormedString.max(64).optional(),
  ...commonOptions,
});
type TimestampSpec = z.output<typeof options>;

const dayAt = (date: string) => (readIso(date) as Moment).instant / SECONDS_A_DAY;
const yearAt = (date: string) => Number(date.slice(0, 4));

function flawIn(spec: TimestampSpec): string | undefined {
  const { min, max, keep, shiftDays, shiftBackDays, shiftBackAtLeast, layout, minDomain } = spec;
  if (min >= max) return 'needs a min before its max';
  if (shiftDays !== undefined) {
    if (keep) return 'cannot have both keep and shiftDays';
    if (shiftDays > dayAt(max) - dayAt(min)) return 'needs a range that is longer than its shiftDays';
    if (2 * shiftDays < minDomain) return 'has fewer shifts, at twice its shiftDays, than its minDomain';
  }
  if (shiftBackDays !== undefined) {
    if (keep || shiftDays) return 'cannot have shiftBackDays beside keep or shiftDays';
    if (shiftBackDays > dayAt(max) - dayAt(min)) return 'needs a range that is longer than its shiftBackDays';
    if (shiftBackDays - (shiftBackAtLeast ?? 1) + 1 < minDomain)
      return 'has fewer shifts, up to its shiftBackDays, than its minDomain';
    if (layout !== undefined && !hasDate(layout)) return 'needs a date in its layout to have shiftBackDays';
  } else if (shiftBackAtLeast !== undefined) return 'needs shiftBackDays to have shiftBackAtLeast';
  if (layout === undefined) return undefined;
  const flaw = flawInLayout(layout);
  if (flaw) return flaw;
  if (!hasDate(layout) && (keep || shiftDays || min !== DEFAULT_MIN || max !== DEFAULT_MAX)) {
    return 'needs a date in its layout to have min, max, keep or shiftDays';
  }
  const isAmbiguous = hasShortYear(layout) && yearAt(max) - yearAt(min) >= 100;
  return isAmbiguous
    ? 'has a two-digit year, and so needs a min and max within 100 calendar years'
    : undefined;
}

const timestampSpec = options.superRefine(refuseFlaw(flawIn));

/** The times of day that permute among themselves, so that a token needs no more fields than its value has. */
interface Grain {
  readonly name: string;
  readonly perDay: number;
  readonly assumes: string;
  rankOf(time: number): number;
  timeAt(rank: number): number;
}

const DAY: Grain = {
  name: 'day',
  perDay: 1,
  assumes: 'a date, or midnight',
  rankOf: () => 0,
  timeAt: () => 0,
};
const MINUTE: Grain = {
  name: 'minute',
  perDay: 1439,
  assumes: 'a whole minute other than midnight',
  rankOf: (time) => time / 60 - 1,
  timeAt: (rank) => (rank + 1) * 60,
};
const SECOND: Grain = {
  name: 'second',
  perDay: 1440 * 59,
  assumes: 'a time that is not a whole minute',
  rankOf: (time) => time - Math.floor(time / 60) - 1,
  timeAt: (rank) => rank + Math.floor(rank / 59) + 1,
};

/** Days, both inclusive. */
interface Range {
  readonly first: number;
  readonly last: number;
}

const daysIn = ({ first, last }: Range) => last - first + 1;

function shuffled({ instant, write }: Moment, range: Range, year: string): Parsed {
  const time = modulo(instant, SECONDS_A_DAY);
  const finer = time % 60 === 0 ? MINUTE : SECOND;
  const { name, perDay, rankOf, timeAt } = time === 0 ? DAY : finer;
  return {
    size: BigInt(daysIn(range) * perDay),
    expectedSteps: 1,
    x: BigInt((Math.floor(instant / SECONDS_A_DAY) - range.first) * perDay + rankOf(time)),
    context: `timestamp|${name}|${year}`,
    render(y) {
      const day = range.first + Math.floor(Number(y) / perDay);
      return write(day * SECONDS_A_DAY + timeAt(Number(y) % perDay));
    },
  };
}

/** The cipher draws the shift by enciphering 0, for a value and for a token alike. */
function shifted({ instant, write }: Moment, range: Range, most: number, direction: 1 | -1): Parsed {
  const start = range.first * SECONDS_A_DAY;
  return {
    size: pointOfNumber(2 * most),
    expectedSteps: 1,
    x: 0n,
    context: 'timestamp|shift|',
    render(y) {
      const drawn = numberOfPoint(y);
      const days = drawn - most + (drawn < most ? 0 : 1);
      const moved = instant + direction * days * SECONDS_A_DAY;
      return write(start + modulo(moved - start, daysIn(range) * SECONDS_A_DAY));
    },
  };
}

/**
 * Nothing wraps round. Every value leaves room for the longest shift, so whether it fits depends on no key or tweak.
 * That is checked in `render`, since `parse` must take the same texts as values and as tokens.
 */
function shiftedBack(
  { instant, write }: Moment,
  range: Range,
  least: number,
  most: number,
  isValue: boolean,
): Parsed {
  return {
    size: pointOfNumber(most - least + 1),
    expectedSteps: 1,
    x: 0n,
    context: least === 1 ? 'timestamp|back|' : `timestamp|back|${least}`,
    render(y) {
      const shift = (numberOfPoint(y) + least) * SECONDS_A_DAY;
      const value = isValue ? instant : instant + shift;
      const day = Math.floor(value / SECONDS_A_DAY);
      if (day >= range.first + most && day <= range.last) return write(isValue ? instant - shift : value);
      throw new CroupierError(
        'out_of_range',
        isValue
          ? `The date is less than ${most} days after the format's min, so it has no room to move back.`
          : "No date in the format's range has this token under this tweak.",
      );
    },
  };
}

function timestampFormat(spec: TimestampSpec): Format {
  const { min, max, keep, shiftDays, shiftBackDays, shiftBackAtLeast: least = 1, layout } = spec;
  const spelling = layout === undefined ? readIso : layoutSpelling(layout, yearAt(min));
  const isTimeOnly = layout !== undefined && !hasDate(layout);
  const range = isTimeOnly ? { first: 0, last: 0 } : { first: dayAt(min), last: dayAt(max) };
  const shifts = shiftDays ? 2 * shiftDays : shiftBackDays && shiftBackDays - least + 1;

  function read(text: string): Moment {
    const moment = spelling(text);
    if (!moment) {
      const how = layout === undefined ? 'ISO 8601' : "the format's layout";
      throw new CroupierError('invalid_value', `This is not a real date or time written in ${how}.`);
    }
    if (isTimeOnly) return { ...moment, instant: modulo(moment.instant, SECONDS_A_DAY) };
    const day = Math.floor(moment.instant / SECONDS_A_DAY);
    if (day >= range.first && day <= range.last) return moment;
    throw new CroupierError('out_of_range', "The date, in UTC, is not between the format's min and max.");
  }

  function parse(text: string, reading: 'value' | 'token'): Parsed {
    const moment = read(text);
    if (shiftDays) return shifted(moment, range, shiftDays, reading === 'value' ? 1 : -1);
    if (shiftBackDays) return shiftedBack(moment, range, least, shiftBackDays, reading === 'value');
    if (!keep) return { ...shuffled(moment, range, ''), isOwnToken: isTimeOnly && moment.instant === 0 };
    const { year } = fieldsOf(moment.instant);
    const first = Math.max(range.first, dayOf(year, 1, 1));
    return shuffled(moment, { first, last: Math.min(range.last, dayOf(year, 12, 31)) }, String(year));
  }

  return {
    checkSymbols: 0,
    hasFixedContext: !keep,
    refusesMasks: true,
    dialect: layout,
    drawsFromTweak: shifts !== undefined,
    errorsShowDraw: shiftBackDays !== undefined,
    roles: (text) =>
      Array.from(text, (character) => (/[0-9A-Za-z]/.test(character) ? 'hidden' : 'separator')),
    canonical: (value) => (readIso('1970-01-01T00:00:00Z') as Moment).write(read(value).instant),

    // The length counts digits, as in YYYYMMDDHHmmss.
    domainAt(length = 0) {
      if (shifts) {
        const assumes =
          "a value is one tweak's shift, not a date: one known date gives away that tweak's others";
        return { size: BigInt(shifts), expectedSteps: 1, assumes };
      }
      const timeDigits = isTimeOnly ? Math.max(4, length) : length - 8;
      const finer = timeDigits < 6 ? MINUTE : SECOND;
      const { perDay, assumes } = timeDigits < 4 ? DAY : finer;
      const days = keep ? Math.min(365, daysIn(range)) : daysIn(range);
      return { size: BigInt(days * perDay), expectedSteps: 1, assumes };
    },

    parse: isUnix(layout) ? keepingZero(parse, shifts !== undefined) : parse,
  };
}

export const timestampType = formatType(timestampSpec, timestampFormat);
