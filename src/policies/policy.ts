/** Checks a policy, and gives it the form that records, files and the lock work from. It needs no key. */
import { CroupierError, SetupError } from '../errors.js';
import { type FormatLookup, type Wanted, wantedOf } from '../finder/kinds.js';
import { type CompiledSpec, compileSpec } from '../formats/spec.js';
import { describeFailure } from '../validation.js';
import { nullsOf } from './nulls.js';
import { ancestorsOf, listPartOf } from './paths.js';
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
  readonly #named = new Map<string, PolicyTreatment>();
  readonly #containers = new Map<string, Set<'object' | 'list'>>();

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
    return this.#named.get(path);
  }

  /**
   * What decides a path that is written out as one key, such as `address.street`, and is not named itself: as in
   * nested data, the nearest kept or erased path above it. `wrongShapeAt` is a path above it that expects another shape.
   */
  above(path: string): { treatment?: 'keep' | 'erase'; wrongShapeAt?: string } {
    let treatment: 'keep' | 'erase' | undefined;
    for (const { 0: mark, index } of path.matchAll(/\.|\[\]/g)) {
      const above = path.slice(0, index);
      const [named, expected] = [this.#named.get(above), this.#containers.get(above)];
      if (typeof named === 'string') treatment = named;
      if (expected?.has(mark === '.' ? 'object' : 'list')) continue;
      return expected || typeof named === 'object' ? { wrongShapeAt: above } : { treatment };
    }
    return { treatment };
  }

  /** The kinds of value that the named paths below this one lead through, if there are any. */
  containersAt(path: string): ReadonlySet<'object' | 'list'> | undefined {
    return this.#containers.get(path);
  }

  /** The tokenized field that gives this one its tweak, and so must be read back before it. */
  tweakSourceOf({ definition: { tweakField } }: PolicyField): PolicyField | undefined {
    const source = tweakField === undefined ? undefined : this.#named.get(tweakField);
    return typeof source === 'object' ? source : undefined;
  }

  #name(path: string, treatment: PolicyTreatment): void {
    if ((this.#named.get(path) ?? treatment) !== treatment)
      throw mistake('It is in more than one of fields, keep and erase.');
    this.#named.set(path, treatment);
    for (const above of ancestorsOf(path))
      this.#containers.set(
        above.path,
        (this.#containers.get(above.path) ?? new Set<'object' | 'list'>()).add(above.holds),
      );
  }

  #linkTweak(field: PolicyField): void {
    const { tweakField } = field.definition;
    if (tweakField === undefined) return;
    const inherited = ancestorsOf(tweakField)
      .map(({ path }) => this.#named.get(path))
      .find((above) => typeof above === 'string');
    const source = this.#named.get(tweakField) ?? inherited ?? this.unlisted;
    if (source === undefined) throw mistake('Its tweakField must be in fields or keep.');
    if (source === 'erase') throw mistake('Its tweakField is erased, so it could never be read back.');
    if (source !== 'keep' && source.wanted)
      throw mistake('Its tweakField is free text, which has no one spelling.');
    if (!field.path.startsWith(listPartOf(tweakField)))
      throw mistake('Its tweakField is in a list that the field itself is not in.');
    this.#name(tweakField, source);
    this.tweakPaths.add(tweakField);

    const met = new Set<PolicyField>();
    for (let next: PolicyField | undefined = field; next; next = this.tweakSourceOf(next)) {
      if (met.has(next))
        throw mistake('Its tweakField leads round in a cycle, so it could never be read back.');
      met.add(next);
    }
  }
}
