/** Reads and writes the layouts `unix` and `unix-ms`, which count from 1970-01-01T00:00:00Z. */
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
