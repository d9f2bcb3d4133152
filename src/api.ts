/** The requests and answers that the routes, the library and the client have in common. */
import type { ErrorCode } from './errors.js';
import type { FormatSpec } from './formats/spec.js';
import type { FieldDefinition, PolicyDefinition } from './policies/schema.js';

/** Says how a token is read: by a named `format` or an inline `spec`. */
export interface Source {
  /** The name of a built-in or configured format, such as `ssn`. */
  format?: string;
  /** A format written out. Its tokens differ from those of any named format. */
  spec?: FormatSpec;
  /** Any text, such as a tenant's id. Each tweak gives unrelated tokens, and is needed again to read them. */
  tweak?: string;
  /** The key that made the token. The default is the format's own. */
  keyVersion?: number;
  /** Also take what the format refuses, such as a mistyped card. It is needed again to read such a token. */
  otherwise?: 'words';
}

/** Says how a token is made. */
export interface Target extends Omit<Source, 'keyVersion'> {
  /** The default is the format's own. Whoever asks for `primary` must store the version in the answer. */
  keyVersion?: number | 'primary';
}

/** One value to turn into its token. */
export interface TokenizeRequest extends Target {
  value: string;
}

/** One token to turn back into its value. */
export interface DetokenizeRequest extends Source {
  token: string;
  /** Show only part of the value: `last4`, `first6last4` or a configured mask. */
  mask?: string;
}

/** One token to move to another format, tweak or key, without showing its value. */
export interface RetokenizeRequest {
  token: string;
  from?: Source;
  to?: Target;
}

interface Made {
  /** The key version that was used. */
  keyVersion: number;
  /** Present if the format refused the text, and `otherwise` took it. */
  otherwise?: true;
}

/** A token, and how it was made. */
export interface TokenResult extends Made {
  token: string;
}

/** A value, and how it was read. */
export interface ValueResult extends Made {
  value: string;
}

/** Stands in a batch's results for an item that failed. */
export interface ItemFailure {
  error: { code: ErrorCode; detail: string };
}

interface Referenced {
  /** Echoed in the item's result. */
  reference?: string;
}

/** Many requests in one. The fields beside `items` are defaults, which each item may override. */
export type BatchRequest<Request> = Omit<Request, 'value' | 'token'> & { items: (Request & Referenced)[] };

/** The answer to a batch. An item that fails does not fail the others, so check `failed`. */
export interface BatchResult<Result> {
  /** In the order of the items. */
  results: ((Result | ItemFailure) & Referenced)[];
  failed: number;
}

interface TweakEach {
  /** One tweak for each place, instead of `tweak`. Null is allowed only beside a null. */
  tweaks?: readonly (string | null)[];
}

/** Many values of one format. This is the quickest way to tokenize. */
export interface TokenizeColumnRequest extends Target, TweakEach {
  values: readonly (string | null)[];
}

/** Many tokens of one format. */
export interface DetokenizeColumnRequest extends Omit<DetokenizeRequest, 'token'>, TweakEach {
  tokens: readonly (string | null)[];
}

/** Why one place of a column failed. */
export interface ColumnFailure {
  /** Counted from 0. */
  index: number;
  code: ErrorCode;
  detail: string;
}

interface ColumnResult {
  /** The key version that was used for the whole column. */
  keyVersion: number;
  /** A place that failed is null, so check this before storing the column. */
  errors: ColumnFailure[];
  /** The places that `otherwise` took, if there are any. */
  otherwise?: number[];
}

/** The tokens of a column, in order. Null stays null. */
export interface TokenColumn extends ColumnResult {
  tokens: (string | null)[];
}

/** The values of a column, in order. Null stays null. */
export interface ValueColumn extends ColumnResult {
  values: (string | null)[];
}

/** A value to look for among tokens of several key versions. */
export interface SearchRequest extends Pick<Target, 'tweak' | 'otherwise'> {
  format: string;
  value: string;
}

/** A named format, as a service has it. */
export interface FormatSummary {
  name: string;
  spec: FormatSpec;
  /** The name that its keys are derived from. */
  scope: string;
  /** Used when a request names none. */
  keyVersion: number;
  /** Equal on two replicas exactly if they make the same tokens. */
  fingerprint: string;
}

/** One format in full. */
export interface FormatDetails extends FormatSummary {
  /** The enabled key versions, newest first. Absent while the service is still loading its keys. */
  keyVersions?: number[];
  /** What one key covers for values of the `length` that was asked for. */
  guarantee?: Record<string, unknown>;
  /** What the guarantee supposes about the values. */
  assumes?: string;
}

/** Records of one kind, and the name of the policy that says how they are protected. */
export interface TokenizeRecordsRequest {
  policy: string;
  /** Plain objects. Give a whole number past 2^53 as a bigint. */
  records: readonly object[];
  /** Goes before each field's own tweak, with a `/`. A tenant's name, for instance. */
  tweak?: string;
}

/** Tokenized records, with the policy and tweak that made them. */
export interface DetokenizeRecordsRequest extends TokenizeRecordsRequest {
  /** Read just the fields at or below these paths, and leave the others as they are. */
  only?: string[];
}

/** Why a record failed. `path` is one of the policy's, or empty for the record itself. */
export interface RecordFailure {
  error: { code: ErrorCode; detail: string; path: string };
}

/** A record succeeds whole or not at all, and one that fails does not fail the others. */
export interface RecordsResult {
  /** In the order of the records. */
  results: ({ record: Record<string, unknown> } | RecordFailure)[];
  failed: number;
}

/** A policy as the service has it, with every field written as an object. */
export interface PolicyDetails extends PolicyDefinition {
  name: string;
  fields: Record<string, FieldDefinition>;
}

interface TextRequest {
  text: string;
  /** The formats to look for. Default: `ssn`, `pan-bin6`, `mailbox`, `iban-bank`, `tel` and `ip`; with finder 2, `name` too. */
  find?: string[];
  /** The version of the rules for finding. Default: 1. */
  finder?: 1 | 2;
  /** With finder 2: words and phrases that are never taken for names, such as a product's. */
  keepWords?: string[];
  /** Applies to every value in the text. */
  tweak?: string;
}

/** A text whose personal values are to be replaced by their tokens. */
export interface TokenizeTextRequest extends TextRequest {
  /** What another detector found, such as names. Counted in code points from 0; `end` is not included. */
  spans?: { start: number; end: number; format: string }[];
  /** From the earlier turns of a conversation: their values are hidden wherever they recur. Takes the right to detokenize them. */
  found?: GivenToken[];
  keyVersion?: number | 'primary';
}

/** A token that was put into a text. */
export interface FoundToken {
  token: string;
  format: string;
  keyVersion: number;
  /** Finder 2 marks its entries, so that a later call with this list and no `finder` uses it too. */
  finder?: 2;
  /** For a token that could be an ordinary word or number: phrases in which it is the token. */
  within?: string[];
  /** Phrases in which the text had the same word by chance. */
  except?: string[];
}

type GivenToken = Omit<FoundToken, 'keyVersion'> & { keyVersion?: number };

/** A text whose tokens are to be replaced by their values. */
export interface DetokenizeTextRequest extends TextRequest {
  /** Restore just these, wherever they stand as whole words. Without it, tokens are found by their shape. */
  found?: GivenToken[];
  keyVersion?: number;
  /** The text is a piece of a stream. `restoreStream` sets this for you. */
  stream?: { before: string; more: boolean };
}

/** How to restore a streamed text: as `detokenizeText` would restore the whole. */
export interface RestoreStreamRequest extends Omit<DetokenizeTextRequest, 'text' | 'stream'> {
  found: GivenToken[];
}

/** A text with its values restored. */
export interface TextResult {
  text: string;
  /** With finder 2 and `found`: what looks like a token or a part of one, and was left. Counted in code points. */
  unrestored?: { start: number; end: number; text: string }[];
  /** With `stream`: the end of the piece that could still become a token. */
  held?: string;
}

/** A text with tokens in place of its personal values. */
export interface TokenizedText {
  text: string;
  /** Each token once: those that the request gave, then the new ones in the order of first appearance. */
  found: FoundToken[];
}
