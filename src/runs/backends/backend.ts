import type * as api from '../../api.js';
import type { ErrorCode } from '../../errors.js';
import type { Policy } from '../../policies/policy.js';
import type { Conversion, PolicyCell, RowResult } from '../../policies/rows.js';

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
  tokenizeBatch(request: api.BatchRequest<api.TokenizeRequest>): Answer<api.BatchResult<api.TokenResult>>;
  detokenizeBatch(request: api.BatchRequest<api.DetokenizeRequest>): Answer<api.BatchResult<api.ValueResult>>;
  retokenizeBatch(request: api.BatchRequest<api.RetokenizeRequest>): Answer<api.BatchResult<api.TokenResult>>;
  /** A service of release 1.0.0 answers these two with `not_found`. */
  tokenizeColumn(request: api.TokenizeColumnRequest): Answer<api.TokenColumn>;
  detokenizeColumn(request: api.DetokenizeColumnRequest): Answer<api.ValueColumn>;
  convertRows(policy: Policy, rows: readonly PolicyCell[][], conversion: Conversion): Answer<RowResult[]>;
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
