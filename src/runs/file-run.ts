/** What a run over a file is asked to do, and what it reports. */
import type { Policy } from '../policies/policy.js';
import type { ReadingOptions } from '../tables/reading.js';
import type { ColumnNumbers } from './manifest/numbers.js';

export type FileOperation = 'tokenize' | 'detokenize' | 'retokenize';

export interface NamedColumn {
  /** A header name, `@N` for a position, or a JSON path. */
  readonly name: string;
  readonly format: string;
  /** The format that `retokenize` moves to, where it is another. */
  readonly toFormat?: string;
  /** The versions that a manifest gives, in place of the run's. */
  readonly fromKeyVersion?: number;
  readonly toKeyVersion?: number;
}

export interface Keying<Version> {
  readonly tweak?: string;
  readonly tweakColumn?: string;
  readonly keyVersion?: Version;
}

export interface FileRun extends ReadingOptions {
  readonly operation: FileOperation;
  /** Empty where a policy says what to do. */
  readonly columns: readonly NamedColumn[];
  readonly policy?: Policy;
  readonly nulls?: readonly string[];
  /** How tokens are read. */
  readonly from?: Keying<number>;
  /** How tokens are made. */
  readonly to?: Keying<number | 'primary'>;
  readonly mask?: string;
  /** From the input's manifest, to check its tokens against. */
  readonly numbers?: readonly ColumnNumbers[];
}

export interface ColumnSummary {
  readonly name: string;
  /** It cannot be read back. `verb` says how, if it was not erased to null. For `emptied`, a table's rows are counted. */
  readonly isErased: boolean;
  readonly verb?: 'set' | 'emptied';
  converted: number;
  /** Empty cells and nulls, left as they were. */
  empty: number;
  /** Those of the `empty` that hold text: a word for "no value", or free text with nothing to find. */
  unchanged: number;
  /** Cells such as `NULL` that were tokenized as any other text. */
  nullWords: number;
  /** Rows that lack the path, and so may have the value at another. */
  absent?: number;
  /** The key that made the tokens written; for `detokenize`, the key that read them. */
  keyVersion?: number;
}

export interface Summary {
  /** Data rows written. */
  rows: number;
  rejected: number;
  readonly columns: ColumnSummary[];
  /** Title lines that the output leaves out. */
  droppedLines?: number;
  /** How the file was read, in words. */
  layout: string;
  /** The type of file, as it turned out. */
  type: string;
  /** Whole sentences about what may not be as the user meant it. */
  readonly warnings: string[];
  /** Whole sentences about other files that the run has moved. */
  readonly notes: string[];
  /** Columns that were left in clear and look personal. */
  untouched?: string[];
  /** Of the tokens written, for their manifest. */
  numbers?: ColumnNumbers[];
  /** Fields to convert that the file lacks, if it has unlisted columns that they could have become. */
  unfound?: string[];
  /** Where the manifest was written. */
  manifest?: string;
}

export const MASK_NEEDS_COLUMNS =
  'A mask fits one format, not a policy. Name the columns to mask with --column.';

export function tweakColumnsOf({ from, to }: FileRun): string[] {
  return [...new Set([from?.tweakColumn, to?.tweakColumn])].filter((name) => name !== undefined);
}
