/** A policy as a user writes it. Policies are stored, so whatever this accepts must be accepted for ever. */
import { z } from 'zod';
import { finderShape, keepWordsShape } from '../finder/kinds.js';
import { wellFormedString } from '../formats/format.js';
import type { FormatSpec } from '../formats/spec.js';

/** How one field is protected: as a whole by a `format` or `spec`, or as free text by `find`. */
export interface FieldDefinition {
  format?: string;
  spec?: FormatSpec;
  otherwise?: 'words';
  /** The formats to look for in the field's text. */
  find?: string[];
  /** The version of the rules for finding. */
  finder?: 1 | 2;
  /** With finder 2: words and phrases that are never taken for names, such as a product's. */
  keepWords?: string[];
  /** With `find: [name]`: every word and number but markup gets a token, or `most` of them, leaving English words in small letters. */
  take?: 'most' | 'all';
  /** Texts that stay in clear at the start of a value, such as `Patient/`. The format takes the rest. */
  keepPrefixes?: string[];
  /** The same for its end, such as `:example.org`. */
  keepSuffixes?: string[];
  keyVersion?: number;
  /** With a `tweakField` too, it goes before that field's value. */
  tweak?: string;
  /** The path of the field whose clear value is the tweak. */
  tweakField?: string;
  /** Texts that stand for "no value" in this field, beside the policy's. */
  nulls?: string[];
  /** In place of all the rest. It means the same as the list alone. */
  cases?: FieldCase[];
}

export type Constant = string | number | boolean;

/** How a field is protected in the rows where other fields, which are kept, hold certain values. */
export interface FieldCase extends Omit<FieldDefinition, 'cases'> {
  /** By path: a value, or a list of those that it may hold. The last case may leave this out, and take all the rest. */
  when?: Record<string, Constant | null | (Constant | null)[]>;
  keep?: true;
  erase?: true;
  /** As under the policy's `set`. This cannot be undone. */
  set?: Constant | { random: true };
}

/** What a policy says of paths, or of patterns. */
export interface PolicySections {
  /** By path, such as `name.given` or `cards[].number`. A string is the name of a format. Of a list of cases, the first that is met counts. */
  fields?: Record<string, string | FieldDefinition | FieldCase[]>;
  /** Paths that stay in clear, with all that is below them. */
  keep?: string[];
  /** Paths that become null. This cannot be undone. */
  erase?: string[];
  /** Paths whose text is JSON, or an hstore, that other paths go on into. */
  json?: string[];
  /** Paths whose values become a constant, or each a random value of its own shape. This cannot be undone. */
  set?: Record<string, Constant | { random: true }>;
  /** Tables that lose their rows, and lists that lose their entries. This cannot be undone. */
  empty?: string[];
}

/** Says once how a kind of record is protected. */
export interface PolicyDefinition extends PolicySections {
  /** The same sections, for paths in which `*` stands for any text. A path that is named exactly goes by its name. */
  patterns?: PolicySections;
  /** Texts that stand for "no value", and stay as they are. */
  nulls?: string[];
  /** What to do with a field that the policy does not name. Default: fail the record. */
  unlisted?: 'keep' | 'erase';
}

export const isObject = (given: unknown): given is Record<string, unknown> =>
  typeof given === 'object' && given !== null && !Array.isArray(given);

/** YAML reads a heading with nothing under it as null. */
const texts = z.preprocess((given) => given ?? [], z.array(wellFormedString));

export const fieldSchema = z.strictObject({
  format: wellFormedString.optional(),
  spec: z.custom<FormatSpec>(isObject, 'must be an object').optional(),
  otherwise: z.literal('words').optional(),
  find: z.array(wellFormedString).min(1).optional(),
  finder: finderShape.optional(),
  keepWords: keepWordsShape.optional(),
  take: z.enum(['most', 'all']).optional(),
  keepPrefixes: keepWordsShape.min(1).optional(),
  keepSuffixes: keepWordsShape.min(1).optional(),
  keyVersion: z
    .int({ error: 'must be a version number, since a record does not say which key made it' })
    .min(1)
    .optional(),
  tweak: wellFormedString.min(1).optional(),
  tweakField: wellFormedString.optional(),
  nulls: texts,
});

/** A larger number may have lost digits by the time that it is read. */
const constantSchema = z.union([
  wellFormedString,
  z.boolean(),
  z.number().min(-Number.MAX_SAFE_INTEGER).max(Number.MAX_SAFE_INTEGER),
]);

export const randomSchema = z.strictObject({ random: z.literal(true) });
export const settingSchema = z.union([constantSchema, randomSchema]);

/** Its entries are checked one by one later: zod would drop a key called `__proto__`. */
const byPath = z.custom<Record<string, unknown>>(isObject, 'must be an object');

/** YAML reads `1.0` and `01` as the number 1, and a cell is compared as text. */
const whenValue = z.union([wellFormedString, z.boolean(), z.int(), z.null()]);
const whenValues = z.union([whenValue, z.array(whenValue).min(1)]);

/** The options of a field pass through, to be checked as those of any other. */
export const caseSchema = z.looseObject({
  when: z
    .custom<NonNullable<FieldCase['when']>>(
      (given) =>
        isObject(given) && Object.values(given).every((texts) => whenValues.safeParse(texts).success),
      'must give each path a text, or a list of texts',
    )
    .optional(),
  keep: z.literal(true).optional(),
  erase: z.literal(true).optional(),
  set: z.unknown().optional(),
});

const sectionsSchema = z.strictObject({
  fields: z.preprocess((given) => given ?? {}, byPath),
  keep: texts,
  erase: texts,
  json: texts,
  set: z.preprocess((given) => given ?? {}, byPath),
  empty: texts,
});

export type CheckedSections = z.output<typeof sectionsSchema>;

export const policySchema = sectionsSchema.extend({
  patterns: sectionsSchema.nullish(),
  nulls: texts,
  unlisted: z.enum(['keep', 'erase']).optional(),
});
