/** What one operation does with each field. A policy and the `--column` flags both come down to this. */

import type { Wanted } from '../finder/kinds.js';
import type { CompiledSpec } from '../formats/spec.js';
import { isUnix } from '../formats/timestamp/unix.js';
import type { Operation, Selector } from '../tokenizer/shapes.js';
import type { Policy, PolicyField } from './policy.js';
import { joinTweaks } from './tweaks.js';

/** With a `tweakField`, the `tweak` goes before that field's value. */
export type Side = Selector & { readonly tweakField?: string };

export interface Rule {
  /** As errors name it. */
  readonly path: string;
  readonly nulls: readonly string[];
  /** How tokens are read, and how they are made. The operation says which of the two there are. */
  readonly from?: Side;
  readonly to?: Side;
  /** Unknown for `--column`, whose caller may have no right to see a format's spec. */
  readonly format?: CompiledSpec;
  /** For free text: the names of the formats that are looked for in it, and those compiled. */
  readonly find?: readonly string[];
  readonly wanted?: Wanted;
}

export interface Rules {
  readonly operation: Operation;
  /** A field with cases has a key for each. */
  readonly byPath: ReadonlyMap<string, Rule>;
  /** The texts that stand for "no value" in a kept tweak field. */
  readonly nulls: readonly string[];
  /** The paths of the fields to convert. Default: all. */
  readonly only?: ReadonlySet<string>;
  readonly mask?: string;
  /** How many more places finder 2 may replace. Each takes memory until the whole batch is done. */
  readonly places?: { left: number };
  /** `--tweak-column` takes a tweak as it is written, an empty one too. A `tweakField` is respelt. */
  readonly takesTweaksAsWritten?: boolean;
}

export interface Conversion extends Pick<Rules, 'operation' | 'only'> {
  /** Goes before each field's own. */
  readonly tweak?: string;
  /** The key that `retokenize` moves to. Default: each field's own. */
  readonly toKeyVersion?: number;
}

/** With a decimal comma, the point of a JSON number would be read as grouping. */
export function takesNumbers({ format }: Pick<Rule, 'format'>): boolean {
  const { type, decimalMark = '.', layout } = (format?.spec ?? {}) as Record<string, string | undefined>;
  return type === 'integer' || isUnix(layout) || (type === 'number' && decimalMark === '.');
}

function ruleOf(field: PolicyField, { operation, tweak: first, toKeyVersion }: Conversion): Rule {
  const { format, spec, otherwise, keyVersion, tweak, tweakField } = field.definition;
  const side = { format, spec, otherwise, keyVersion, tweak: joinTweaks(first, tweak), tweakField };
  const moved = operation === 'retokenize' ? { ...side, keyVersion: toKeyVersion ?? keyVersion } : side;
  return {
    path: field.path,
    nulls: field.nulls,
    format: field.format,
    find: field.definition.find,
    wanted: field.wanted,
    from: operation === 'tokenize' ? undefined : side,
    to: operation === 'detokenize' ? undefined : moved,
  };
}

export const rulesOf = (policy: Policy, conversion: Conversion): Rules => ({
  operation: conversion.operation,
  byPath: new Map(policy.fields.map((field) => [field.key, ruleOf(field, conversion)])),
  nulls: policy.nulls,
  only: conversion.only,
});
