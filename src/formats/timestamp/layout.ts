/** Reads and writes the option `layout`, such as `DD-MMM-YYYY HH:mm`. */
import { type CalendarFields, modulo } from './calendar.js';
import { momentOf, padded, type Spelling, ZONE } from './spelling.js';
import { isUnix, unixSpelling } from './unix.js';

const PART = /YYYY|YY|M{1,4}|DD?|HH?|hh?|mm|ss|S{1,12}|./gsu;
const FIELD = /^(?:YY|[MDHhSAZ]|mm|ss)/;
const UNPADDED = /^[MDHh]$/;
const NUMERIC = /^(?:Y+|MM?|[DHhmsS]+)$/;
/** A date or none, then a time or none, as the initials of their fields in the order of `ORDER`. */
const COMPLETE = /^(?:YMD)?(?:(?:H|hA)m(?:sS?)?Z?)?$/;
const ORDER = 'YMDHhAmsSZ';

const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);

const partsOf = (layout: string): string[] => layout.match(PART) ?? [];
const isField = (part: string) => FIELD.test(part);

export const hasDate = (layout: string): boolean => isUnix(layout) || layout.includes('Y');
export const hasShortYear = (layout: string): boolean => partsOf(layout).includes('YY');

export function flawInLayout(layout: string): string | undefined {
  if (isUnix(layout)) return undefined;
  const parts = partsOf(layout);
  if (parts.some((part) => !isField(part) && /[0-9A-SU-Za-z]/.test(part))) {
    return 'has a layout with a digit, or with a letter that is neither T nor part of a field';
  }
  const initials = parts.filter(isField).map((field) => field[0]);
  initials.sort((a, b) => ORDER.indexOf(a) - ORDER.indexOf(b));
  if (initials.length === 0 || !COMPLETE.test(initials.join(''))) {
    return 'needs a layout with a whole date, a time from the hour to at least the minute, or both, with each field once and A just where there is h';
  }
  const isNumeric = (part = '') => NUMERIC.test(part);
  if (
    parts.some((part, at) => UNPADDED.test(part) && (isNumeric(parts[at - 1]) || isNumeric(parts[at + 1])))
  ) {
    return 'needs something between an unpadded M, D, H or h and the next number';
  }
  if (parts.includes('Z') && parts.at(-1) !== 'Z') return 'needs the Z of its layout to come last';
  // An offset can carry a date into a 101st year.
  return parts.includes('Z') && parts.includes('YY') ? 'cannot have both YY and Z in its layout' : undefined;
}

const monthNames = (part: string) => (part === 'MMM' ? MONTHS.map((name) => name.slice(0, 3)) : MONTHS);

function patternOf(part: string): string {
  if (!isField(part)) return `\\u{${part.codePointAt(0)?.toString(16)}}`;
  if (part === 'Z') return ZONE;
  if (part === 'A') return '[AP]M|[ap]m';
  if (UNPADDED.test(part)) return '\\d\\d?';
  if (NUMERIC.test(part)) return `\\d{${part.length}}`;
  return monthNames(part)
    .flatMap((name) => [name, name.toUpperCase(), name.toLowerCase()])
    .join('|');
}

/** `word` in the case of `model`, which is all capitals, all small, or as `word` is already. */
function inCaseOf(model: string, word: string): string {
  if (model === model.toUpperCase()) return word.toUpperCase();
  return model === model.toLowerCase() ? word.toLowerCase() : word;
}

/** Writes one part, where the text that was read had `was`. */
function spellPart(part: string, was: string, fields: CalendarFields): string {
  const { length } = part;
  switch (part[0]) {
    case 'Y':
      return padded(length === 2 ? fields.year % 100 : fields.year, length);
    case 'M':
      return length > 2 ? inCaseOf(was, monthNames(part)[fields.month - 1]) : padded(fields.month, length);
    case 'D':
      return padded(fields.day, length);
    case 'H':
      return padded(fields.hour, length);
    case 'h':
      return padded(fields.hour % 12 || 12, length);
    case 'A':
      return inCaseOf(was, fields.hour < 12 ? 'AM' : 'PM');
    case 'm':
      return padded(fields.minute, length);
    case 's':
      return padded(fields.second, length);
    default:
      return was;
  }
}

/** A two-digit year is one of the hundred from `firstYear` on. Without a date, the day is 1970-01-01. */
export function layoutSpelling(layout: string, firstYear: number): Spelling {
  if (isUnix(layout)) return unixSpelling(layout);
  const parts = partsOf(layout);
  const shape = new RegExp(`^${parts.map((part) => `(${patternOf(part)})`).join('')}$`, 'u');
  return (text) => {
    const pieces = shape.exec(text)?.slice(1);
    if (!pieces) return undefined;
    const given: Record<string, string | undefined> = {};
    parts.forEach((part, at) => {
      if (isField(part)) given[part[0]] = pieces[at];
    });
    const { Y = '1970', M = '1', D = '1', H = '0', h, A, m = '0', s, Z } = given;
    const name = M.toLowerCase();
    const local = {
      year: Y.length === 2 ? firstYear + modulo(Number(Y) - firstYear, 100) : Number(Y),
      month: M.length > 2 ? MONTHS.findIndex((month) => month.toLowerCase().startsWith(name)) + 1 : Number(M),
      day: Number(D),
      hour: A === undefined ? Number(H) : (Number(h) % 12) + (A.toUpperCase() === 'PM' ? 12 : 0),
      minute: Number(m),
      second: Number(s ?? 0),
    };
    return momentOf(text, local, { zone: Z, hasSeconds: s !== undefined }, (fields) =>
      parts.map((part, at) => spellPart(part, pieces[at], fields)).join(''),
    );
  };
}
