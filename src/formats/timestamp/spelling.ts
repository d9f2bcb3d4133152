/** How an instant is written: ISO 8601 here, and a user's own way in layout.ts. */
import { numberIn } from '../digits.js';
import { type CalendarFields, fieldsOf, secondsOf } from './calendar.js';

/** A text, read. */
export interface Moment {
  /** Whole seconds since 1970, in UTC. */
  readonly instant: number;
  /** Another instant in the same spelling and offset, with the same fraction of a second. */
  write(instant: number): string;
}

/** Gives undefined for a text that is not a real date and time in this spelling. */
export type Spelling = (text: string) => Moment | undefined;

/** PostgreSQL writes seconds in an offset, for a time before its zone took a standard one. */
export const ZONE = '[Zz]|UTC|[+-](?:[01]\\d|2[0-3])(?:[0-5]\\d|(?::[0-5]\\d){0,2})';

const TWO_DIGITS = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, '0'));

export const padded = (number: number, width: number): string =>
  (width === 2 && TWO_DIGITS[number]) || String(number).padStart(width, '0');

/** `Number(digits)`, which would leave compiled code. A field that is absent is 0. */
const numberOf = (digits = '') => numberIn(digits, 0, digits.length);

/** Seconds ahead of UTC. */
function offsetOf(zone: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = (zone.match(/\d\d/g) ?? []).map(Number);
  return (zone.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** Writing the fields back finds a 30 February, an hour 24 or a needless zero. */
export function momentOf(
  text: string,
  local: CalendarFields,
  { zone = '', hasSeconds }: { zone?: string; hasSeconds: boolean },
  spell: (local: CalendarFields) => string,
): Moment | undefined {
  const offset = zone === '' ? 0 : offsetOf(zone);
  // The token would need seconds, and have no place for them.
  if (offset % 60 !== 0 && !hasSeconds) return undefined;
  const instant = secondsOf(local) - offset;
  const write = (other: number) => spell(fieldsOf(other + offset));
  return write(instant) === text ? { instant, write } : undefined;
}

const ISO = new RegExp(
  `^(\\d{4})(-?)(\\d\\d)\\2(\\d\\d)(?:([Tt ])(\\d\\d)(:?)(\\d\\d)(?:\\7(\\d\\d)([.,]\\d{1,12})?)?(?:( ?)(${ZONE}))?)?$`,
);

export const readIso: Spelling = (text) => {
  const match = ISO.exec(text);
  if (!match) return undefined;
  const [, year, dash, month, day, mark, hour, colon, minute, second, fraction = '', gap = '', zone = ''] =
    match;
  const local = {
    year: numberOf(year),
    month: numberOf(month),
    day: numberOf(day),
    hour: numberOf(hour),
    minute: numberOf(minute),
    second: numberOf(second),
  };
  const hasSeconds = second !== undefined;
  return momentOf(text, local, { zone, hasSeconds }, (fields) => {
    const date = padded(fields.year, 4) + dash + padded(fields.month, 2) + dash + padded(fields.day, 2);
    if (mark === undefined) return date;
    const seconds = hasSeconds ? colon + padded(fields.second, 2) + fraction : '';
    return date + mark + padded(fields.hour, 2) + colon + padded(fields.minute, 2) + seconds + gap + zone;
  });
};
