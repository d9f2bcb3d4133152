import { z } from 'zod';
import type * as api from '../api.js';
import { chooseEngine, type EngineChoice } from '../cipher/choose-engine.js';
import type { Engine } from '../cipher/engine.js';
import { KeyScheduleCache } from '../cipher/key-schedule-cache.js';
import { Lockstep } from '../cipher/lockstep.js';
import { CroupierError } from '../errors.js';
import { nativeNumberOf } from '../exact-json.js';
import { detokenizeText, tokenizeText } from '../finder/text.js';
import type { FormatSpec } from '../formats/spec.js';
import { type ClearKeys, singleKey } from '../keys/key-set.js';
import { KeyUnwrapper, kmsSettingsFor, readKeyring } from '../keys/load.js';
import { plainRequest } from '../plain-request.js';
import { Policies } from '../policies/policies.js';
import { type RecordsSetting, records } from '../policies/records.js';
import type { PolicyDefinition } from '../policies/schema.js';
import { restoreStream } from '../restore-stream.js';
import type { Batch, Outcomes, Steps } from '../tokenizer/batch.js';
import { Call } from '../tokenizer/call.js';
import { Catalog } from '../tokenizer/catalog.js';
import { defaultKeyCheck, KeyedFormats } from '../tokenizer/keyed-formats.js';
import { DEFAULT_LIMITS } from '../tokenizer/limits.js';
import type { Guard } from '../tokenizer/resolved-options.js';
import { batchSteps, columnSteps, singleSteps } from '../tokenizer/steps.js';
import { checkOptions, engineOption, keyBytes, masterKeyOption } from './options.js';

/** What a `Tokenizer` can be given beside its key. */
export interface TokenizerOptions {
  /** Named formats beside the built-in ones, as in the config file. */
  formats?: Record<string, FormatSpec & { scope?: string; keyVersion?: number }>;
  /** Named policies for records, as in the config file. */
  policies?: Record<string, PolicyDefinition>;
  engine?: EngineChoice;
}

const optionsSchema = z.strictObject({
  formats: z.record(z.string(), z.unknown()).optional(),
  policies: z.record(z.string(), z.unknown()).optional(),
  engine: engineOption,
});
const withKeySchema = optionsSchema.extend({ masterKey: masterKeyOption });

/** The caps on a request's work protect a shared service, so they do not apply in process. */
const LIMITS = { ...DEFAULT_LIMITS, maxWork: Infinity, maxInlineSpecs: Infinity };

/** Whoever holds the keys has every right. Masks limit other callers, so only the service has them. */
const KEY_HOLDER: Guard = {
  admit({ mask }) {
    if (mask !== undefined) throw new CroupierError('invalid_request', 'Only the service applies masks.');
  },
  release: (_, value) => value,
};

type Unmasked = Omit<api.DetokenizeRequest, 'mask'>;

/** Tokenizes in process, with the same requests, answers and tokens as the service. */
export class Tokenizer {
  readonly #formats: KeyedFormats;
  readonly #records: RecordsSetting;
  readonly #engine: Engine;
  readonly #schedules = new KeyScheduleCache();

  /** `masterKey` (32 bytes, or 64 hex digits) is key version 1. */
  constructor(options: TokenizerOptions & { masterKey: string | Uint8Array });
  /** @internal */
  constructor(options: TokenizerOptions, keys: ClearKeys, limits?: Partial<typeof LIMITS>);
  constructor(options: TokenizerOptions, givenKeys?: ClearKeys, limits?: Partial<typeof LIMITS>) {
    const keys = givenKeys ?? singleKey(keyBytes(checkOptions(withKeySchema, options).masterKey));
    const catalog = new Catalog(options.formats);
    for (const format of catalog.all()) defaultKeyCheck(format, keys);
    this.#formats = new KeyedFormats(catalog, keys, { ...LIMITS, ...limits });
    this.#records = {
      policies: new Policies(options.policies, catalog),
      maxRecords: Infinity,
      numberOf: nativeNumberOf,
    };
    this.#records.policies.checkKeyVersions(keys);
    this.#engine = chooseEngine(options.engine).engine;
  }

  /** Unwraps every enabled key of a keyring file with its KMS. */
  static async fromKeyring(path: string, options: TokenizerOptions = {}): Promise<Tokenizer> {
    checkOptions(optionsSchema, options);
    return new Tokenizer(
      options,
      await new KeyUnwrapper(kmsSettingsFor(path, process.env)).unwrap(readKeyring(path)),
    );
  }

  /** Whether the C accelerator runs, or node:crypto alone. Both make the same tokens. */
  get engine(): 'native' | 'portable' {
    return this.#engine.name;
  }

  /** Turns a value into its token, or throws `CroupierError`. */
  tokenize(request: api.TokenizeRequest): api.TokenResult {
    return this.run(singleSteps('tokenize', request)) as api.TokenResult;
  }

  /** Turns a token back into its value. The wrong format, tweak or key gives a wrong value and no error. */
  detokenize(request: Unmasked): api.ValueResult {
    return this.run(singleSteps('detokenize', request)) as api.ValueResult;
  }

  /** Moves a token to another format, tweak or key version. */
  retokenize(request: api.RetokenizeRequest): api.TokenResult {
    return this.run(singleSteps('retokenize', request)) as api.TokenResult;
  }

  /** Tokenizes many values, each with its own format if need be. An item that fails does not fail the others. */
  tokenizeBatch(request: api.BatchRequest<api.TokenizeRequest>): api.BatchResult<api.TokenResult> {
    return this.run(batchSteps('tokenize', request)) as api.BatchResult<api.TokenResult>;
  }

  /** Detokenizes many tokens. An item that fails does not fail the others. */
  detokenizeBatch(request: api.BatchRequest<Unmasked>): api.BatchResult<api.ValueResult> {
    return this.run(batchSteps('detokenize', request)) as api.BatchResult<api.ValueResult>;
  }

  /** Retokenizes many tokens. An item that fails does not fail the others. */
  retokenizeBatch(request: api.BatchRequest<api.RetokenizeRequest>): api.BatchResult<api.TokenResult> {
    return this.run(batchSteps('retokenize', request)) as api.BatchResult<api.TokenResult>;
  }

  /** Tokenizes many values of one format. Null stays null, and a place that fails is null and listed in `errors`. */
  tokenizeColumn(request: api.TokenizeColumnRequest): api.TokenColumn {
    return this.run(columnSteps('tokenize', request)) as api.TokenColumn;
  }

  /** Detokenizes many tokens of one format. Null stays null, and a place that fails is null and listed in `errors`. */
  detokenizeColumn(request: Omit<api.DetokenizeColumnRequest, 'mask'>): api.ValueColumn {
    return this.run(columnSteps('detokenize', request)) as api.ValueColumn;
  }

  /** Tokenizes copies of whole records, as a policy says. A record that fails does not fail the others. */
  tokenizeRecords(request: api.TokenizeRecordsRequest): api.RecordsResult {
    return this.run(records('tokenize', request, this.#records));
  }

  /** Gives tokenized records their values back: in all fields, or `only` in some. */
  detokenizeRecords(request: api.DetokenizeRecordsRequest): api.RecordsResult {
    return this.run(records('detokenize', request, this.#records));
  }

  /** Replaces the SSNs, cards, email addresses, IBANs, phone numbers and IP addresses in a text. It finds no names. */
  tokenizeText(request: api.TokenizeTextRequest): api.TokenizedText {
    return this.run(tokenizeText(request, (name) => this.#formats.catalog.get(name)));
  }

  /** Restores the tokens that `found` lists or, without it, all that have the shape of one. */
  detokenizeText(request: api.DetokenizeTextRequest): api.TextResult {
    return this.run(detokenizeText(request, (name) => this.#formats.catalog.get(name)));
  }

  /** Restores a streamed text as `detokenizeText` would the whole, wherever its chunks are cut. */
  restoreStream(request: api.RestoreStreamRequest): TransformStream<string, string> {
    return restoreStream(request, (piece) => this.detokenizeText(piece));
  }

  /** The value's token under each enabled key version, newest first, for a lookup during a rotation. */
  searchTokens(request: api.SearchRequest): api.TokenResult[] {
    const plain = plainRequest(request);
    return this.#formats.keyVersions.map((keyVersion) => this.tokenize({ ...plain, keyVersion }));
  }

  /** @internal */
  run<Result>(steps: Steps<Result>): Result {
    let step = steps.next();
    while (!step.done) step = step.value ? steps.next(this.#serve(step.value)) : steps.next();
    return step.value;
  }

  #serve(batch: Batch): Outcomes {
    const call = new Call(this.#formats, batch, KEY_HOLDER);
    const refusal = call.sharedOptions()?.refusal;
    if (refusal) throw refusal;
    for (const encipherments of call.progress()) {
      if (encipherments) Lockstep.run(encipherments, this.#engine, this.#schedules);
    }
    return call.outcomes;
  }
}
