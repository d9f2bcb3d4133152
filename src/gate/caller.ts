import type { Client } from '../access/client.js';
import type { KeyedFormats } from '../tokenizer/keyed-formats.js';

/** What an audit record says of who asked. */
export interface Asker {
  readonly requestId: string;
  /** Absent if the caller could not be identified. */
  readonly client?: Client;
  readonly traceId?: string;
  /** What a warehouse says of the query that it runs. It is the caller's word, and grants nothing. */
  readonly onBehalfOf?: { readonly user?: string; readonly queryId?: string };
}

/** One identified request. */
export interface Caller extends Asker {
  readonly client: Client;
  /** The formats and keys as they were when the request came. Absent until the keys are unwrapped. */
  readonly formats: KeyedFormats | undefined;
  /** Work is dropped once this is destroyed. */
  readonly connection: { readonly destroyed: boolean };
}

/** The caller hung up, so there is nobody to answer. */
export class CallerLeft extends Error {}
