import type * as api from '../../api.js';
import { CroupierError, type ErrorCode } from '../../errors.js';
import type { CellColumn } from '../../policies/cell-columns.js';
import type { ConvertedColumn } from '../../policies/open-column.js';
import type { ConvertedPiece } from '../../tables/kind.js';
import { REFUSALS } from '../../tokenizer/otherwise.js';
import type { FileRun } from '../file-run.js';

export type Answer<Result> = Result | Promise<Result>;

export interface FormatFacts {
  readonly spec: { readonly type: string } & Readonly<Record<string, unknown>>;
  readonly scope: string;
  readonly keyVersion: number;
  /** Changes with anything that would change the tokens, the key included. */
  readonly fingerprint: string;
}

/** What a piece of a file cannot tell by itself. */
export interface Piece {
  readonly type: string;
  readonly wantsNumbers?: boolean;
}

/** The tokenizer in this process, or the client of a service. */
export interface Backend {
  convertColumns(run: FileRun, columns: readonly CellColumn[]): Answer<ConvertedColumn[]>;
  convertPiece?(run: FileRun, piece: Piece, file: readonly Uint8Array[]): Promise<ConvertedPiece | undefined>;
  /** How many more batches or pieces it can work on while one is under way. */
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
export const VALUE_CODES: ReadonlySet<ErrorCode> = new Set([...REFUSALS, 'domain_too_large', 'too_large']);

/** Nothing if the backend refuses with one of the `codes` or, where none is given, with any. */
export async function unlessRefused<Result>(ask: () => Answer<Result>, ...codes: ErrorCode[]) {
  try {
    return await ask();
  } catch (error) {
    if (error instanceof CroupierError && (codes.length === 0 || codes.includes(error.code)))
      return undefined;
    throw error;
  }
}

/** For what only serves a message or a check. Converting the column reports a refusal better. */
export const describeIfAllowed = (backend: Backend, name: string) =>
  unlessRefused(() => backend.describe(name));
