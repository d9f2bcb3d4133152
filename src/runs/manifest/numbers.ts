/**
 * A spreadsheet or data frame rewrites whatever looks like a number, and `06484` saved as `6484` may be a valid
 * token of another value. A manifest records what each column's numbers look like, so that a reader can tell.
 */
import { z } from 'zod';

/** What saving can take from a number. Manifests store counts of these, so the patterns never change. */
export const FRAGILE = {
  leadingZeros: /^[+-]?0\d/,
  trailingZeros: /\.\d*0$/,
  /** A spreadsheet keeps 15 digits, and puts zeros for the rest. */
  over15Digits: /^[-+0.,]*[1-9](?:[.,]?\d){14}[\d.,]*[1-9]0*$/,
} as const;
export type Fragility = keyof typeof FRAGILE;
export const FRAGILITIES = Object.keys(FRAGILE) as Fragility[];

const NUMBER = /^[+-]?(?:\d[\d,]*(?:\.\d+)?|\.\d+)(?:E[+-]?\d+)?$/i;
const MAX_LENGTH = 64;

const DIGIT_SHAPES = Array.from({ length: MAX_LENGTH + 1 }, (_, length) => '#'.repeat(length));
const [ZERO, NINE] = [...'09'].map((digit) => digit.charCodeAt(0));

/** `#####` for `06484`, and `+##.#` for `+12.5`. Undefined for what does not look like a number. */
export function shapeOf(text: string): string | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  // This runs for every token, and most are all digits or soon show that they are no number.
  let end = 0;
  while (end < text.length && text.charCodeAt(end) >= ZERO && text.charCodeAt(end) <= NINE) end++;
  if (end > 0 && end === text.length) return DIGIT_SHAPES[end];
  if (end > 0 && text[end] === '-') return undefined;
  return NUMBER.test(text) ? text.replace(/\d/g, '#') : undefined;
}

const count = z.int().min(0);

export const columnNumbersSchema = z.strictObject({
  column: z.string(),
  /** Cells that look like numbers. */
  count,
  /** Empty where rows were appended, and those of one part are not known. */
  shapes: z.array(z.string()),
  leadingZeros: count,
  trailingZeros: count,
  over15Digits: count,
});

export type ColumnNumbers = z.output<typeof columnNumbersSchema>;
