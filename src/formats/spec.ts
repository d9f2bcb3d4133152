import { z } from 'zod';
import { CroupierError } from '../errors.js';
import { describeFailure, parseListingFields } from '../validation.js';
import { dateType } from './date.js';
import type { Format, FormatType } from './format.js';
import { ibanType } from './iban.js';
import { ibanBankType } from './iban-bank.js';
import { idType } from './id.js';
import { integerType } from './integer.js';
import { ipType } from './ip.js';
import { mailboxType } from './mailbox.js';
import { nameType } from './name.js';
import { numberType } from './number.js';
import { panType } from './pan.js';
import { radixType } from './radix.js';
import { regexType } from './regex.js';
import { ssnType } from './ssn.js';
import { telType } from './tel.js';
import { MAX_EXTRA_CLASSES, textType } from './text.js';
import { timestampType } from './timestamp.js';
import { uuidType } from './uuid.js';
import { wordsType } from './words.js';

/** Every format type. A new one is a file, and a line here. */
const TYPES = [
  // The first release's.
  ssnType,
  panType,
  radixType,
  textType,
  ibanType,
  integerType,
  dateType,
  regexType,
  wordsType,
  mailboxType,
  uuidType,
  ipType,
  telType,
  ibanBankType,
  timestampType,
  numberType,
  idType,
  nameType,
] as const;

type SchemasOf<Types> = {
  readonly [Index in keyof Types]: Types[Index] extends { schema: infer S } ? S : never;
};

const typeSchemas = TYPES.map(({ schema }) => schema) as unknown as SchemasOf<typeof TYPES>;
const typeNames: string[] = typeSchemas.map((schema) => schema.shape.type.value);

export const specSchema = z.discriminatedUnion('type', typeSchemas, {
  error: (issue) => (issue.code === 'invalid_union' ? `must be one of: ${typeNames.join(', ')}` : undefined),
});

/** A format as a caller writes it. */
export type FormatSpec = z.input<typeof specSchema>;
/** The same with defaults filled in. */
export type FullSpec = z.output<typeof specSchema>;

export interface CompiledSpec {
  readonly spec: FullSpec;
  readonly codec: Format;
}

/** Throws `invalid_spec` for a spec that could never work. */
export function compileSpec(input: unknown, nameUnknownOptions = false): CompiledSpec {
  // zod checks every entry of a list before its length, which takes seconds for a million of them.
  const list = (input as { extraClasses?: unknown } | null | undefined)?.extraClasses;
  if (Array.isArray(list) && list.length > MAX_EXTRA_CLASSES) {
    throw new CroupierError('invalid_spec', `extraClasses must have at most ${MAX_EXTRA_CLASSES} entries.`);
  }
  const checked = parseListingFields(specSchema, input);
  if (!checked.success) {
    throw new CroupierError('invalid_spec', describeFailure(checked.error, 'The spec', nameUnknownOptions));
  }
  const type: FormatType<z.ZodType> = TYPES[typeNames.indexOf(checked.data.type)];
  return { spec: checked.data, codec: type.compile(checked.data) };
}
