import type { FieldDefinition } from '../../policies/schema.js';
import type { ScannedColumn } from './column.js';

/** Whole degrees from 1 up, below 90 and below 180. */
const DEGREES = { latitude: '[1-9]|[1-8]\\d', longitude: '[1-9]\\d?|1[0-7]\\d' };

export type Axis = keyof typeof DEGREES;

/** Exactly so many digits, not all of them 0. */
const nonZero = (count: number) =>
  Array.from(
    { length: count },
    (_, zeros) => `${'0'.repeat(zeros)}[1-9]${'\\d'.repeat(count - zeros - 1)}`,
  ).join('|');

/** A format whose tokens are on the globe. `number` could make 42.3 into 97.1. */
export function positionFormat(
  axis: Axis,
  { sketch, facts, typeClass }: ScannedColumn,
): FieldDefinition | undefined {
  if (sketch.share((value) => /^-?\d{1,3}[.,]\d+$/.test(value)) < 0.5) return undefined;
  const mark = sketch.share((value) => value.includes(',')) > 0.5 ? ',' : '\\.';
  const degrees = DEGREES[axis];
  const regex = (pattern: string): FieldDefinition => ({ spec: { type: 'regex', pattern } });
  if (typeClass === 'decimal' && facts.type?.isSized) {
    // The column has a fixed count of decimals, and no negative zero.
    const [sample] = sketch.held.values();
    const scale = sample.split('.')[1].length;
    return regex(`(-?(${degrees})|0)\\.\\d{${scale}}|-0\\.(${nonZero(scale)})`);
  }
  // A spreadsheet would drop a token's last 0.
  const fraction = sketch.share((value) => value.endsWith('0')) > 0 ? '\\d+' : '\\d*[1-9]';
  return regex(`-?(${degrees}|0)${mark}${fraction}`);
}
