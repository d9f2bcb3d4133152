/** Reads and writes the layouts `unix` and `unix-ms`, which count from 1970-01-01T00:00:00Z. */
import type { Format } from '../format.js';
import type { Spelling } from './spelling.js';

const COUNT = /^(?!-0(?:\.0+)?$)(-?(?:0|[1-9]\d{0,14}))(?:\.(\d{1,9}))?$/;

export const isUnix = (layout: string | undefined): boolean => layout === 'unix' || layout === 'unix-ms';

export function unixSpelling(layout: string): Spelling {
  return (text) => {
    const [, whole, decimals = ''] = COUNT.exec(text) ?? [];
    if (whole === undefined) return undefined;
    const places = decimals.length;
    // All is counted in units of the last digit.
    const second = 10n ** BigInt(places + (layout === 'unix-ms' ? 3 : 0));
    const count = BigInt(whole + decimals);
    const fraction = ((count % second) + second) % second;
    return {
      instant: Number((count - fraction) / second),
      write(instant) {
        const other = BigInt(instant) * second + fraction;
        if (places === 0) return String(other);
        const digits = String(other < 0n ? -other : other).padStart(places + 1, '0');
        return `${other < 0n ? '-' : ''}${digits.slice(0, -places)}.${digits.slice(-places)}`;
      },
    };
  };
}

const isZero = (text: string) => Number(text) === 0;

/** Programs store 0 for "never". So it stays, and a date that would land on it, as a birth in 1970 can, takes a second step. */
export function keepingZero(parse: Format['parse'], isShift: boolean): Format['parse'] {
  return (text, reading) => {
    const parsed = parse(text, reading);
    if (isZero(text)) return { ...parsed, isOwnToken: !isShift, render: () => text };
    if (!isShift) return { ...parsed, accepts: (y) => !isZero(parsed.render(y)) };
    return {
      ...parsed,
      render(y) {
        const result = parsed.render(y);
        return isZero(result) ? parse(result, reading).render(y) : result;
      },
    };
  };
}
