/**
 * Numbers and times as a typed column holds them. A column gives a value back in one spelling, and a token
 * in any other would not be read back, so these take that spelling alone.
 */

/** The digits of a number with exactly `scale` decimals, without its point. */
export function unscaled(text: string, scale: number): bigint | undefined {
  const match = /^(-?)(0|[1-9]\d*)(?:\.(\d+))?$/.exec(text);
  if (!match || (match[3] ?? '').length !== scale) return undefined;
  const digits = BigInt(match[1] + match[2] + (match[3] ?? ''));
  return match[1] && digits === 0n ? undefined : digits;
}

export function scaled(digits: bigint, scale: number): string {
  if (scale === 0) return String(digits);
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, '0');
  return `${digits < 0n ? '-' : ''}${text.slice(0, -scale)}.${text.slice(-scale)}`;
}

/** Seconds since 1970 as `YYYY-MM-DD HH:MM:SS`, for the years 1 to 9999. */
export function clockText(seconds: number): string | undefined {
  if (!(seconds >= -62_135_596_800 && seconds < 253_402_300_800)) return undefined;
  const iso = new Date(seconds * 1000).toISOString();
  return `${iso.slice(0, 10)} ${iso.slice(11, 19)}`;
}

/** The inverse of `clockText`. */
export function clockSeconds(text: string): number | undefined {
  const seconds = Date.parse(`${text.replace(' ', 'T')}Z`) / 1000;
  return clockText(seconds) === text ? seconds : undefined;
}

export interface Timestamp {
  /** As the clock showed them, whatever the zone. */
  readonly seconds: number;
  /** Its digits, of which the last is not 0. */
  readonly fraction: string;
  /** Such as `+00` or `-03:30`, or empty. */
  readonly zone: string;
}

export function parseTimestamp(text: string): Timestamp | undefined {
  const match = /^(.{19})(?:\.(\d{0,8}[1-9]))?([+-]\d\d(?::\d\d){0,2})?$/.exec(text);
  const seconds = match ? clockSeconds(match[1]) : undefined;
  if (!match || seconds === undefined) return undefined;
  return { seconds, fraction: match[2] ?? '', zone: match[3] ?? '' };
}

export function timestampText({ seconds, fraction, zone }: Timestamp): string | undefined {
  const clock = clockText(seconds);
  return clock && `${clock}${fraction && '.'}${fraction}${zone}`;
}
