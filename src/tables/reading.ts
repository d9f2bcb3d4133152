import { z } from 'zod';

export const DELIMITER_NAMES: Readonly<Record<string, string>> = {
  ',': 'comma',
  ';': 'semicolon',
  '\t': 'tab',
  '|': 'pipe',
};

export const DEFAULT_MAX_ROW_MIB = 4;

/** The separator that a name or a character stands for, if it can be one. */
export function delimiterOf(text: string): string | undefined {
  const named = Object.keys(DELIMITER_NAMES).find((key) => DELIMITER_NAMES[key] === text);
  const delimiter = named ?? (text === '\\t' ? '\t' : text);
  return /^[\0-\x7f]$/.test(delimiter) && !/[\r\n"a-z0-9]/i.test(delimiter) ? delimiter : undefined;
}

/** Policy files and manifests store these, so a name never changes its meaning. */
export const readingSchema = z
  .strictObject({
    type: z.string(),
    encoding: z.string(),
    outputEncoding: z.string(),
    delimiter: z
      .string()
      .refine(delimiterOf, 'must be comma, semicolon, tab, pipe, or one ASCII punctuation character')
      .transform((text) => delimiterOf(text) ?? text),
    quotes: z.boolean(),
    header: z.boolean(),
    headerLine: z.int().min(1).max(100_000),
    title: z.enum(['keep', 'drop']),
    trim: z.boolean(),
    formulas: z.enum(['escape', 'allow']),
    quoteNumbers: z.boolean(),
    allowRagged: z.boolean(),
    allowMultiline: z.boolean(),
    allowDamage: z.boolean(),
    maxRowMib: z.int().min(1).max(128),
    /** The columns that are read from the names of a Parquet file's folders. A run sets it, and no flag does. */
    partitions: z.array(z.string()),
  })
  .partial();

/** Each of these settles something that a file can leave in doubt. Messages name them by their flags. */
export type ReadingOptions = Readonly<z.output<typeof readingSchema>>;

/** The flags `--no-quotes` and `--no-header` give true when they are absent, which must not overrule a policy. */
const isImplied = (name: string, value: unknown) =>
  value === true && (name === 'quotes' || name === 'header');

/** The reading options among others, without those that are not set. */
export function readingOf(options: ReadingOptions): ReadingOptions {
  return Object.fromEntries(
    Object.entries(options).filter(
      ([name, value]) => name in readingSchema.shape && value !== undefined && !isImplied(name, value),
    ),
  );
}

/** How the output is to be read, given how the input was. */
export function readingOfOutput(given: ReadingOptions): ReadingOptions {
  const { title, outputEncoding, ...same } = readingOf(given);
  return {
    ...same,
    ...(outputEncoding !== undefined && { encoding: outputEncoding }),
    ...(title === 'drop' && same.headerLine !== undefined && { headerLine: 1 }),
  };
}
