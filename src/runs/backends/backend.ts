import type * as api from '../../api.js';
import type { ErrorCode } from '../../errors.js';
import type { CellColumn } from '../../policies/cell-columns.js';
import type { ConvertedColumn } from '../../policies/open-column.js';
import type { FileRun } from '../file-run.js';

type Answer<Result> = Result | Promise<Result>;

export interface FormatFacts {
  readonly spec: { readonly type: string } & Readonly<Record<string, unknown>>;
  readonly scope: string;
  readonly keyVersion: number;
  /** Changes with anything that would change the tokens, the key included. */
  readonly fingerprint: string;
}

/** The tokenizer in this process, or the client of a service. */
export interface Backend {
  convertColumns(run: FileRun, columns: readonly CellColumn[]): Answer<ConvertedColumn[]>;
  /** How many more batches it can work on while one is under way. */
  readonly lookahead?: number;
  /** How many rows it wants at a time, where that is fewer than usual. */
  readonly batchRows?: number;
  /** A format as it is under a key version; by default, its own. */
  describe(format: string, keyVersion?: number | 'primary'): Answer<FormatFacts>;
  /** The definition of a configured policy. */
  policyNamed(name: string): Answer<unknown>;
}

export type Failure = api.ItemFailure['error'];

/** Codes that fault one value. Any other, such as an unknown format, would fail every row alike. */
export const VALUE_CODES: ReadonlySet<ErrorCode> = new Set([
  'invalid_character',
  'invalid_length',
  'invalid_checksum',
  'invalid_value',
  'out_of_range',
  'domain_too_small',
  'domain_too_large',
  'too_large',
]);
