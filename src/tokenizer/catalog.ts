import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { CroupierError, SetupError } from '../errors.js';
import { RESERVED_BUILT_INS, YIELDING_BUILT_INS } from '../formats/built-ins.js';
import { type CompiledSpec, compileSpec } from '../formats/spec.js';
import { plainSpec } from '../plain-request.js';
import { describeFailure } from '../validation.js';

export const nameSchema = z
  .string()
  .regex(
    /^[a-z0-9][a-z0-9._-]{0,63}$/,
    'must be 1 to 64 of a-z, 0-9, ".", "_" and "-", and start with a letter or digit',
  );

export interface NamedFormat extends CompiledSpec {
  readonly name: string;
  readonly scope: string;
  readonly keyVersion: number;
  /** It stands in for the format of this name, under `otherwise`. */
  readonly isFallback?: boolean;
}

/** Stands for every inline spec in rights, metrics and audit records. No format can have this name. */
export const INLINE = '(inline)';

const keyOptions = z.looseObject({ scope: nameSchema.optional(), keyVersion: z.int().min(1).default(1) });

function define(name: string, definition: unknown): NamedFormat {
  const mistake = (cause: string) => new SetupError(`Format "${name}": ${cause}`);
  const checkedName = nameSchema.safeParse(name);
  if (!checkedName.success) throw mistake(describeFailure(checkedName.error, 'Its name'));
  const checked = keyOptions.safeParse(plainSpec(definition));
  if (!checked.success) throw mistake(describeFailure(checked.error, 'The spec'));
  const { scope = name, keyVersion, ...spec } = checked.data;
  try {
    return { name, scope, keyVersion, ...compileSpec(spec, true) };
  } catch (error) {
    throw error instanceof CroupierError ? mistake(error.message) : error;
  }
}

/** The formats that a request can ask for: built in, configured, or inline. */
export class Catalog {
  readonly #named = new Map<string, NamedFormat>();
  readonly #inline = new LRUCache<string, NamedFormat>({
    max: 64,
    maxSize: 300_000,
    sizeCalculation: (_, json) => json.length,
  });

  constructor(configured: Readonly<Record<string, unknown>> = {}) {
    for (const [name, spec] of Object.entries(RESERVED_BUILT_INS)) this.#named.set(name, define(name, spec));
    for (const [name, spec] of Object.entries(YIELDING_BUILT_INS))
      this.#named.set(name, { ...define(name, spec), scope: `@${name}` });
    for (const [name, definition] of Object.entries(configured)) {
      if (Object.hasOwn(RESERVED_BUILT_INS, name))
        throw new SetupError(`Format "${name}": a built-in format has this name.`);
      this.#named.set(name, define(name, definition));
    }
  }

  all(): NamedFormat[] {
    return [...this.#named.values()];
  }

  has(name: string): boolean {
    return this.#named.has(name);
  }

  get(name: string): NamedFormat {
    const format = this.#named.get(name);
    if (format === undefined) throw new CroupierError('unknown_format', 'No format has that name.');
    return format;
  }

  /** An inline spec has the empty scope, so it never reaches a named format's keys. */
  inline(json: string): NamedFormat {
    let format = this.#inline.get(json);
    if (format === undefined) {
      format = { name: INLINE, scope: '', keyVersion: 1, ...compileSpec(JSON.parse(json)) };
      this.#inline.set(json, format);
    }
    return format;
  }
}
