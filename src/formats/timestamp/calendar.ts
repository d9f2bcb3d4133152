/** The proleptic Gregorian calendar, in exact integers. Days and seconds count from 1970-01-01T00:00:00. */

export const SECONDS_A_DAY = 86_400;

/** What a calendar and a clock show. */
export interface CalendarFields {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
}

/** Never negative. It is also far quicker than `%` on numbers beyond 32 bits. */
export const modulo = (number: number, modulus: number): number =>
  number - Math.floor(number / modulus) * modulus;

const DAYS_BEFORE_1970 = 719_468;

export function dayOf(year: number, month: number, day: number): number {
  // In a year that starts in March, the leap day comes last.
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const sinceMarch = Math.floor((153 * modulo(month - 3, 12) + 2) / 5) + day - 1;
  return 365 * years + leapDays + sinceMarch - DAYS_BEFORE_1970;
}

export const secondsOf = ({ year, month, day, hour, minute, second }: CalendarFields): number =>
  dayOf(year, month, day) * SECONDS_A_DAY + hour * 3600 + minute * 60 + second;

export function fieldsOf(seconds: number): CalendarFields {
  const days = Math.floor(seconds / SECONDS_A_DAY);
  const time = seconds - days * SECONDS_A_DAY;
  // In years that start in March, as above. 400 of them have 146,097 days. The guess is never too early.
  let years = 1971 + Math.floor((days * 400) / 146_097);
  while (dayOf(years, 3, 1) > days) years--;
  const sinceMarch = days - dayOf(years, 3, 1);
  const months = Math.floor((5 * sinceMarch + 2) / 153);
  return {
    year: months < 10 ? years : years + 1,
    month: months < 10 ? months + 3 : months - 9,
    day: sinceMarch - Math.floor((153 * months + 2) / 5) + 1,
    hour: Math.floor(time / 3600),
    minute: Math.floor(time / 60) % 60,
    second: time % 60,
  };
}
