/** Finds how a column spells its dates. */
import { CroupierError } from '../../errors.js';
import { compileSpec } from '../../formats/spec.js';
import { isUnix } from '../../formats/timestamp/unix.js';
import { takenBy } from '../../tokenizer/otherwise.js';
import type { ScannedColumn } from './column.js';

/** Options of a `timestamp` spec. There are none for ISO dates within the usual range. */
export interface DateOptions {
  readonly layout?: string;
  readonly min?: string;
  readonly max?: string;
}

export interface DateReading {
  readonly options: DateOptions;
  readonly warning?: string;
}

const DATE = /^(\d{1,4}|[a-z]{3,9})([-/. ]+)(\d\d?|[a-z]{3,9})([-/., ]+)(\d{1,4})(.*)$/i;
const TIME = /^(,? |T|:)\d\d?:\d\d(:\d\d)?(?:([.,])(\d+))?(?:( ?)[AP]M)?(?:( ?)(?:Z|UTC|[+-][\d:]+))?$/i;

function timeLayoutsOf(text: string): string[] {
  if (text === '') return [''];
  const match = TIME.exec(text);
  if (!match) return [];
  const [, gap, seconds, point, fraction, beforeHalf, beforeZone] = match;
  const rest = [
    seconds ? ':mm:ss' : ':mm',
    point ? point + 'S'.repeat(fraction.length) : '',
    beforeHalf === undefined ? '' : `${beforeHalf}A`,
    beforeZone === undefined ? '' : `${beforeZone}Z`,
  ].join('');
  return (beforeHalf === undefined ? ['HH', 'H'] : ['hh', 'h']).map((hour) => gap + hour + rest);
}

function layoutsOf(value: string): string[] {
  const match = DATE.exec(value);
  if (!match) return [];
  const [, first, gap, second, otherGap, third, time] = match;
  const parts = [first, second, third];
  const orders = /^\d{4}$/.test(first) ? ['YMD'] : ['MDY', 'DMY'];
  return orders.flatMap((order) => {
    const month = parts[order.indexOf('M')];
    const Y = parts[order.indexOf('Y')].length === 2 ? 'YY' : 'YYYY';
    return (/\d/.test(month) ? ['MM', 'M'] : ['MMM', 'MMMM']).flatMap((M) =>
      ['DD', 'D'].flatMap((D) => {
        const [a, b, c] = [...order].map((field) => ({ Y, M, D })[field]);
        return timeLayoutsOf(time).map((rest) => `${a}${gap}${b}${otherGap}${c}${rest}`);
      }),
    );
  });
}

const hasShortYear = (layout = '') => /(?<!Y)YY(?!Y)/.test(layout);

/** A shift past either end of the range would come in at the other. The bounds are round, so they tell no date. */
function optionsFor(layout: string | undefined, { dates, header }: ScannedColumn): DateOptions {
  if (hasShortYear(layout)) {
    const last = new Date().getUTCFullYear() + (header.hint?.format === 'date' ? 2 : 10);
    return { layout, min: `${last - 99}-01-01`, max: `${last}-12-31` };
  }
  return {
    ...(layout && { layout }),
    ...(dates.firstYear <= 1902 && { min: dates.firstYear > 1702 ? '1700-01-01' : '0001-01-01' }),
    ...(dates.lastYear >= 2098 && { max: dates.lastYear < 2249 ? '2250-12-31' : '9999-12-30' }),
  };
}

function shareTaken({ sketch }: ScannedColumn, options: DateOptions): number {
  try {
    const { codec } = compileSpec({ type: 'timestamp', ...options });
    return sketch.share((value) => takenBy(codec, value, 'value') !== undefined);
  } catch (error) {
    if (error instanceof CroupierError) return 0;
    throw error;
  }
}

const MOST_LAYOUTS = 64;

/** Nothing unless most values are dates. The `neighbours` in its table help to tell the day from the month. */
export function dateReadingOf(
  column: ScannedColumn,
  neighbours: readonly ScannedColumn[],
): DateReading | undefined {
  if (['date', 'timestamp'].includes(column.typeClass)) return { options: optionsFor(undefined, column) };
  const { layout: numeric } = column.times;
  // No format takes 20240131120000 as a JSON number and keeps it a date.
  if (numeric && (isUnix(numeric) || column.numbers === 0)) return { options: optionsFor(numeric, column) };
  const layouts = [...new Set([...column.sketch.held.values()].flatMap(layoutsOf))].slice(0, MOST_LAYOUTS);
  const leadOf = ({ dates }: ScannedColumn) => dates.dayFirst - dates.monthFirst;
  const lead = leadOf(column) || neighbours.reduce((sum, other) => sum + leadOf(other), 0);
  const isLikely = (layout = '') =>
    layout === '' || layout.startsWith('D') === (lead === 0 ? layout.includes('.') : lead > 0);
  const [best] = [undefined, ...layouts]
    .map((layout) => ({ layout, share: shareTaken(column, optionsFor(layout, column)) }))
    .sort((a, b) => b.share - a.share || Number(isLikely(b.layout)) - Number(isLikely(a.layout)));
  // Any number of eight digits may be a date by chance.
  if (best.share < (column.isWhole ? 0.9 : 0.5) || column.numbers > 0) return undefined;

  const { layout = '' } = best;
  const warnings = [
    /^(?:MM?\W+D|DD?\W+MM?\W)/.test(layout) &&
      lead === 0 &&
      `No day is above 12, so the ${layout[0] === 'D' ? 'month' : 'day'} may come first instead.`,
    hasShortYear(layout) && 'The years have two digits, and min and max say which century is meant.',
  ].filter(Boolean);
  return { options: optionsFor(best.layout, column), warning: warnings.join(' ') || undefined };
}
