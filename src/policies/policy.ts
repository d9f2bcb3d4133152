/** Checks a policy, and gives it the form that records, files and the lock work from. It needs no key. */
import { CroupierError, SetupError } from '../errors.js';
import { type FormatLookup, type Wanted, wantedOf } from '../finder/kinds.js';
import { type CompiledSpec, compileSpec } from '../formats/spec.js';
import { describeFailure } from '../validation.js';
import { nullsOf } from './nulls.js';
import { PathMatcher } from './path-matcher.js';
import { listPartOf } from './paths.js';
import {
  type FieldDefinition,
  fieldSchema,
  isObject,
  type PolicyDefinition,
  policySchema,
} from './schema.js';

export interface PolicyField {
  readonly path: string;
  readonly definition: FieldDefinition;
  /** Its own and the policy's. */
  readonly nulls: readonly string[];
  /** A field has a `format` for its whole value, or else `wanted` for what is found in it. */
  readonly format?: CompiledSpec;
  readonly wanted?: Wanted;
}

export type PolicyTreatment = PolicyField | 'keep' | 'erase';

const mistake = (cause: string) => new CroupierError('invalid_request', cause);

function errorIn({ format, spec, find, finder, keepWords, otherwise, tweak, tweakField }: FieldDefinition) {
  if ([format, spec, find].filter((given) => given !== undefined).length !== 1)
    return 'Give one of format, spec and find.';
  if (tweak !== undefined && tweakField !== undefined) return 'Give tweak or tweakField, not both.';
  if (find && otherwise) return 'otherwise does not go with find.';
  if (keepWords && !find) return 'keepWords goes only with find.';
  return finder && !find ? 'finder goes only with find.' : undefined;
}

function compileField(
  path: string,
  given: unknown,
  shared: readonly string[],
  formatOf: FormatLookup,
): PolicyField {
  if (typeof given !== 'string' && !isObject(given))
    throw mistake('Give the name of a format, or an object.');
  const checked = fieldSchema.safeParse(typeof given === 'string' ? { format: given } : given);
  if (!checked.success) throw mistake(describeFailure(checked.error, 'It', true));
  const { nulls: own, ...chosen } = checked.data;
  const error = errorIn(chosen);
  if (error) throw mistake(error);

  const definition = { ...chosen, ...(own.length > 0 && { nulls: own }) };
  const nulls = nullsOf([...shared, ...own]);
  if (chosen.find)
    return {
      path,
      definition: { ...definition, finder: chosen.finder ?? 1 },
      nulls,
      wanted: wantedOf(chosen.find, formatOf, chosen),
    };
  const format = chosen.format === undefined ? compileSpec(chosen.spec, true) : formatOf(chosen.format);
  if (chosen.otherwise && format.codec.refusesOtherwise) throw mistake('Its format takes no otherwise.');
  return { path, definition, nulls, format };
}

export class Policy {
  readonly fields: readonly PolicyField[];
  /** Every field as an object, with `finder` filled in. It compiles to the same policy. */
  readonly definition: PolicyDefinition & { fields: Record<string, FieldDefinition>; keep: string[] };
  readonly nulls: readonly string[];
  readonly unlisted: 'keep' | 'erase' | undefined;
  /** The paths whose values serve as tweaks. */
  readonly tweakPaths = new Set<string>();
  readonly paths = new PathMatcher<PolicyTreatment>(false, (treatment) => typeof treatment === 'string');

  /** Throws a SetupError that starts with `subject`, such as `Policy "patient"`. */
  constructor(given: unknown, formatOf: FormatLookup, subject: string) {
    const checked = policySchema.safeParse(given);
    if (!checked.success) throw new SetupError(`${subject}: ${describeFailure(checked.error, 'It', true)}`);
    const { fields, keep, erase, nulls, unlisted } = checked.data;
    const about = <Result>(path: string, step: () => Result): Result => {
      try {
        return step();
      } catch (error) {
        if (!(error instanceof CroupierError)) throw error;
        throw new SetupError(`${subject}, field ${JSON.stringify(path)}: ${error.message}`);
      }
    };

    this.nulls = nullsOf(nulls);
    this.unlisted = unlisted;
    this.fields = Object.entries(fields).map(([path, field]) =>
      about(path, () => compileField(path, field, nulls, formatOf)),
    );
    for (const field of this.fields) this.#name(field.path, field);
    for (const path of keep) about(path, () => this.#name(path, 'keep'));
    for (const path of erase) about(path, () => this.#name(path, 'erase'));
    for (const field of this.fields) about(field.path, () => this.#linkTweak(field));
    this.definition = {
      fields: Object.fromEntries(this.fields.map(({ path, definition }) => [path, definition])),
      keep,
      erase,
      nulls,
      ...(unlisted && { unlisted }),
    };
  }

  /** What the policy says of exactly this path. For a flat column, `unlisted` decides the rest. */
  named(path: string): PolicyTreatment | undefined {
    return this.paths.named(path);
  }

  /** The tokenized field that gives this one its tweak, and so must be read back before it. */
  #tweakSourceOf({ definition: { tweakField } }: PolicyField): PolicyField | undefined {
    const source = tweakField === undefined ? undefined : this.named(tweakField);
    return typeof source === 'object' ? source : undefined;
  }

  #name(path: string, treatment: PolicyTreatment): void {
    if ((this.named(path) ?? treatment) !== treatment)
      throw mistake('It is in more than one of fields, keep and erase.');
    this.paths.add(path, treatment);
  }

  #linkTweak(field: PolicyField): void {
    const { tweakField } = field.definition;
    if (tweakField === undefined) return;
    const source = this.named(tweakField) ?? this.paths.above(tweakField).cover ?? this.unlisted;
    if (source === undefined) throw mistake('Its tweakField must be in fields or keep.');
    if (source === 'erase') throw mistake('Its tweakField is erased, so it could never be read back.');
    if (source !== 'keep' && source.wanted)
      throw mistake('Its tweakField is free text, which has no one spelling.');
    if (!field.path.startsWith(listPartOf(tweakField)))
      throw mistake('Its tweakField is in a list that the field itself is not in.');
    this.#name(tweakField, source);
    this.tweakPaths.add(tweakField);

    const met = new Set<PolicyField>();
    for (let next: PolicyField | undefined = field; next; next = this.#tweakSourceOf(next)) {
      if (met.has(next))
        throw mistake('Its tweakField leads round in a cycle, so it could never be read back.');
      met.add(next);
    }
  }
}
