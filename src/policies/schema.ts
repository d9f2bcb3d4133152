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
  keyVersion?: number;
  tweak?: string;
  /** The path of the field whose clear value is the tweak. */
  tweakField?: string;
  /** Texts that stand for "no value" in this field, beside the policy's. */
  nulls?: string[];
}

/** Says once how a kind of record is protected. */
export interface PolicyDefinition {
  /** By path, such as `name.given` or `cards[].number`. A string is the name of a format. */
  fields?: Record<string, string | FieldDefinition>;
  /** Paths that stay in clear, with all that is below them. */
  keep?: string[];
  /** Paths that become null. This cannot be undone. */
  erase?: string[];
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
  keyVersion: z
    .int({ error: 'must be a version number, since a record does not say which key made it' })
    .min(1)
    .optional(),
  tweak: wellFormedString.min(1).optional(),
  tweakField: wellFormedString.optional(),
  nulls: texts,
});

export const policySchema = z.strictObject({
  /** Checked one by one later: zod would drop a field called `__proto__`. */
  fields: z.preprocess(
    (given) => given ?? {},
    z.custom<Record<string, unknown>>(isObject, 'must be an object'),
  ),
  keep: texts,
  erase: texts,
  nulls: texts,
  unlisted: z.enum(['keep', 'erase']).optional(),
});
