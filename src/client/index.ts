/** `croupier-tokenizer/client`: calls a running service. It needs only fetch. */
import type * as api from '../api.js';
import { CroupierError } from '../errors.js';
import { plainRequest } from '../plain-request.js';
import { restoreStream } from '../restore-stream.js';
import { isResult, postBatch, type TextField } from './batches.js';
import { postColumn } from './columns.js';
import { type CallOptions, type ClientOptions, type ClientSettings, settle } from './options.js';
import { postRecords } from './records.js';
import { isRecord, send } from './send.js';

export type * from '../api.js';
export { CroupierError, type ErrorCode, SetupError } from '../errors.js';
export { TransportError } from './transport-error.js';
export type { CallOptions, ClientOptions };

const hasText = (answer: unknown): answer is api.TextResult =>
  isRecord(answer) && typeof answer.text === 'string';

/**
 * A refusal throws `CroupierError`, and no usable answer `TransportError`. A batch may have any size;
 * an item that fails has an `error` in its place and does not fail the others.
 */
export class CroupierClient {
  // Private, so that logging the client does not show its key.
  readonly #settings: ClientSettings;

  constructor(options: ClientOptions) {
    this.#settings = settle(options);
  }

  /** Turns a value into its token. */
  tokenize(request: api.TokenizeRequest, options?: CallOptions): Promise<api.TokenResult> {
    return this.#single('/tokenize', 'token', request, options);
  }

  /** Turns a token back into its value. The wrong format, tweak or key gives a wrong value and no error. */
  detokenize(request: api.DetokenizeRequest, options?: CallOptions): Promise<api.ValueResult> {
    return this.#single('/detokenize', 'value', request, options);
  }

  /** Moves a token to another format, tweak or key version, without showing its value. */
  retokenize(request: api.RetokenizeRequest, options?: CallOptions): Promise<api.TokenResult> {
    return this.#single('/retokenize', 'token', request, options);
  }

  /** Tokenizes many values, each with its own format if need be. */
  tokenizeBatch(
    request: api.BatchRequest<api.TokenizeRequest>,
    options?: CallOptions,
  ): Promise<api.BatchResult<api.TokenResult>> {
    return postBatch(this.#settings, '/tokenize/batch', 'token', request, options?.signal);
  }

  /** Detokenizes many tokens, each with its own format if need be. */
  detokenizeBatch(
    request: api.BatchRequest<api.DetokenizeRequest>,
    options?: CallOptions,
  ): Promise<api.BatchResult<api.ValueResult>> {
    return postBatch(this.#settings, '/detokenize/batch', 'value', request, options?.signal);
  }

  /** Retokenizes many tokens. */
  retokenizeBatch(
    request: api.BatchRequest<api.RetokenizeRequest>,
    options?: CallOptions,
  ): Promise<api.BatchResult<api.TokenResult>> {
    return postBatch(this.#settings, '/retokenize/batch', 'token', request, options?.signal);
  }

  /** Tokenizes many values of one format. Null stays null, and a place that fails is null and listed in `errors`. */
  async tokenizeColumn(request: api.TokenizeColumnRequest, options?: CallOptions): Promise<api.TokenColumn> {
    const { cells, ...rest } = await postColumn(this.#settings, 'tokenize', request, options?.signal);
    return { tokens: cells, ...rest };
  }

  /** Detokenizes many tokens of one format. Null stays null, and a place that fails is null and listed in `errors`. */
  async detokenizeColumn(
    request: api.DetokenizeColumnRequest,
    options?: CallOptions,
  ): Promise<api.ValueColumn> {
    const { cells, ...rest } = await postColumn(this.#settings, 'detokenize', request, options?.signal);
    return { values: cells, ...rest };
  }

  /** Tokenizes whole records, as one of the service's policies says. A record that fails does not fail the others. */
  tokenizeRecords(request: api.TokenizeRecordsRequest, options?: CallOptions): Promise<api.RecordsResult> {
    return postRecords(this.#settings, '/tokenize/records', request, options?.signal);
  }

  /** Gives tokenized records their values back: in all fields, or `only` in some. */
  detokenizeRecords(
    request: api.DetokenizeRecordsRequest,
    options?: CallOptions,
  ): Promise<api.RecordsResult> {
    return postRecords(this.#settings, '/detokenize/records', request, options?.signal);
  }

  /** Replaces the SSNs, cards, email addresses, IBANs, phone numbers and IP addresses in a text. It finds no names. */
  async tokenizeText(request: api.TokenizeTextRequest, options?: CallOptions): Promise<api.TokenizedText> {
    const isAnswer = (answer: unknown): answer is api.TokenizedText => hasText(answer) && 'found' in answer;
    return send(
      this.#settings,
      '/tokenize/text',
      JSON.stringify(plainRequest(request)),
      isAnswer,
      options?.signal,
    );
  }

  /** Restores the tokens that `found` lists or, without it, all that have the shape of one. */
  async detokenizeText(request: api.DetokenizeTextRequest, options?: CallOptions): Promise<api.TextResult> {
    return send(
      this.#settings,
      '/detokenize/text',
      JSON.stringify(plainRequest(request)),
      hasText,
      options?.signal,
    );
  }

  /** Restores a streamed text as `detokenizeText` would the whole. It calls only for chunks that may hold a token. */
  restoreStream(request: api.RestoreStreamRequest, options?: CallOptions): TransformStream<string, string> {
    return restoreStream(request, (piece) => this.detokenizeText(piece, options));
  }

  /** The value's token under each enabled key version, newest first, for a lookup during a rotation. */
  async searchTokens(request: api.SearchRequest, options?: CallOptions): Promise<api.TokenResult[]> {
    const { value, ...choices } = plainRequest(request);
    const { keyVersions } = await this.getFormat(request.format, { signal: options?.signal });
    if (keyVersions === undefined)
      throw new CroupierError(
        'not_ready',
        'The service names no key versions: it is still starting, or too old.',
        1,
      );
    const items = keyVersions.map((keyVersion) => ({ value, keyVersion }));
    const { results } = await this.tokenizeBatch({ ...choices, items }, options);
    // A list that lacked one version would make the lookup miss rows in silence.
    return results.map((result) => {
      if ('error' in result) throw new CroupierError(result.error.code, result.error.detail);
      return result;
    });
  }

  /** The service's named formats, and the key version that `primary` stands for now. */
  listFormats(options?: CallOptions): Promise<{ formats: api.FormatSummary[]; primaryKeyVersion?: number }> {
    return this.#get('/formats', 'formats', options);
  }

  /**
   * One format, with the enabled key versions. `length` adds what a key covers for values of that length, and
   * `keyVersion` gives the fingerprint under that key.
   */
  getFormat(
    name: string,
    options: CallOptions & { length?: number; keyVersion?: number } = {},
  ): Promise<api.FormatDetails> {
    const asked = (['length', 'keyVersion'] as const).flatMap((key) =>
      options[key] === undefined ? [] : `${key}=${options[key]}`,
    );
    const query = asked.length === 0 ? '' : `?${asked.join('&')}`;
    return this.#get(`/formats/${encodeURIComponent(name)}${query}`, 'fingerprint', options);
  }

  /** One of the service's policies. */
  getPolicy(name: string, options?: CallOptions): Promise<api.PolicyDetails> {
    return this.#get(`/policies/${encodeURIComponent(name)}`, 'fields', options);
  }

  #get<Result>(path: string, field: string, options?: CallOptions): Promise<Result> {
    const isAnswer = (answer: unknown): answer is Result => isRecord(answer) && field in answer;
    return send(this.#settings, path, undefined, isAnswer, options?.signal);
  }

  async #single<Result>(
    path: string,
    field: TextField,
    request: object,
    options?: CallOptions,
  ): Promise<Result> {
    const isAnswer = (answer: unknown): answer is Result => isResult(answer, field);
    return send(this.#settings, path, JSON.stringify(plainRequest(request)), isAnswer, options?.signal);
  }
}
