/** Checks one entry under a policy's `fields`, and compiles its formats. */

import { CroupierError } from '../errors.js';
import { type FormatLookup, type Wanted, wantedOf } from '../finder/kinds.js';
import { type CompiledSpec, compileSpec } from '../formats/spec.js';
import type { Setting } from '../tables/kind.js';
import { describeFailure } from '../validation.js';
import { affixesOf } from './affixes.js';
import { nullsOf, withoutPadding } from './nulls.js';
import {
  caseSchema,
  type FieldCase,
  type FieldDefinition,
  fieldSchema,
  isObject,
  settingSchema,
} from './schema.js';

export interface PolicyField {
  readonly path: string;
  /** Tells the cases of one path apart. Without cases, it is the path. */
  readonly key: string;
  readonly definition: FieldDefinition;
  /** Its own and the policy's. */
  readonly nulls: readonly string[];
  /** A field has a `format` for its whole value, or else `wanted` for what is found in it. */
  readonly format?: CompiledSpec;
  readonly wanted?: Wanted;
}

export interface Case {
  /** For each path, the texts that it may hold. Null stands for no value. */
  readonly when: readonly (readonly [path: string, texts: readonly (string | null)[]])[];
  readonly treatment: PolicyField | 'keep' | 'erase' | 'set';
  readonly setting?: Setting;
}

export interface CompiledField {
  readonly definition: FieldDefinition;
  /** One for a plain field. */
  readonly fields: readonly PolicyField[];
  readonly cases?: readonly Case[];
}

/** No path has a NUL, or two could have one key. */
export const caseKeyOf = (path: string, index: number) => `${path}\0${index}`;

export const mistake = (cause: string) => new CroupierError('invalid_request', cause);

export function settingOf(given: unknown): Setting {
  const { data } = settingSchema.safeParse(given);
  if (data !== undefined) return typeof data === 'object' ? { isRandom: true } : { constant: data };
  throw mistake(
    'Give set a text, true, false, a number or { random: true }. Put a long number in quotes, and use erase for null.',
  );
}

function errorIn(definition: FieldDefinition) {
  const { format, spec, find, otherwise } = definition;
  if ([format, spec, find].filter((given) => given !== undefined).length !== 1)
    return 'Give one of format, spec and find.';
  if (find && otherwise) return 'otherwise does not go with find.';
  if (find && affixesOf(definition)) return 'keepPrefixes or keepSuffixes does not go with find.';
  const stray = (['keepWords', 'finder', 'take'] as const).find((option) => definition[option]);
  return stray && !find ? `${stray} goes only with find.` : undefined;
}

function compileFormat(given: unknown, shared: readonly string[], formatOf: FormatLookup) {
  if (typeof given !== 'string' && !isObject(given))
    throw mistake('Give the name of a format, an object, or a list of cases.');
  const checked = fieldSchema.safeParse(typeof given === 'string' ? { format: given } : given);
  if (!checked.success) throw mistake(describeFailure(checked.error, 'It', true));
  const { nulls: own, ...chosen } = checked.data;
  const error = errorIn(chosen);
  if (error) throw mistake(error);

  const definition = { ...chosen, ...(own.length > 0 && { nulls: own }) };
  const nulls = nullsOf([...shared, ...own]);
  if (chosen.find) {
    const wanted = wantedOf(chosen.find, formatOf, chosen);
    return { definition: { ...definition, finder: chosen.finder ?? 1 }, nulls, wanted };
  }
  const format = chosen.format === undefined ? compileSpec(chosen.spec, true) : formatOf(chosen.format);
  if (chosen.otherwise && format.codec.refusesOtherwise) throw mistake('Its format takes no otherwise.');
  return { definition, nulls, format };
}

/** The cases of a field that has not been checked yet, in either spelling. */
export function casesIn(given: unknown): unknown[] | undefined {
  const cases = isObject(given) && Object.keys(given).length === 1 ? given.cases : given;
  return Array.isArray(cases) ? cases : undefined;
}

export function compileField(
  path: string,
  given: unknown,
  shared: readonly string[],
  formatOf: FormatLookup,
): CompiledField {
  const list = casesIn(given);
  if (!list) {
    const field = { path, key: path, ...compileFormat(given, shared, formatOf) };
    return { definition: field.definition, fields: [field] };
  }
  if (list.length === 0) throw mistake('Give at least one case.');
  const written: FieldCase[] = [];
  const cases = list.map((one, index): Case => {
    const checked = caseSchema.safeParse(typeof one === 'string' ? { format: one } : one);
    if (!checked.success) throw mistake(`Case ${index + 1}: ${describeFailure(checked.error, 'It', true)}`);
    const { when = {}, keep, erase, set, ...rest } = checked.data;
    const tests = Object.entries(when).map(
      ([source, texts]) =>
        [
          source,
          [texts].flat().map((text) => (text === null ? null : withoutPadding(String(text)))),
        ] as const,
    );
    if (tests.length === 0 && index < list.length - 1) throw mistake('Only the last case may lack when.');
    const [plain, another] = (['keep', 'erase', 'set'] as const).filter(
      (one) => checked.data[one] !== undefined,
    );
    if (plain && (another || Object.keys(rest).length > 0))
      throw mistake('A case with keep, erase or set takes nothing else but when.');
    const field = plain
      ? undefined
      : { path, key: caseKeyOf(path, index), ...compileFormat(rest, shared, formatOf) };
    written.push({
      ...(tests.length > 0 && { when: Object.fromEntries(tests) }),
      ...(field?.definition ?? { [plain]: checked.data[plain] }),
    });
    return { when: tests, treatment: field ?? plain, ...(plain === 'set' && { setting: settingOf(set) }) };
  });
  const fields = cases.flatMap(({ treatment }) => (typeof treatment === 'string' ? [] : treatment));
  return { definition: { cases: written }, fields, cases };
}
