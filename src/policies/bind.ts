/** The one binder: holds what the user named against the columns that a file has, and stops what cannot work. */
import { SetupError } from '../errors.js';
import { columnError, unlistedRowError } from '../tables/errors.js';
import { type BoundField, type Column, type Field, isChanged, type Treatment } from '../tables/kind.js';
import { foldPath, outerPaths, withoutRoot } from '../tables/names.js';
import type { Operation } from '../tokenizer/shapes.js';
import { PathMatcher } from './path-matcher.js';
import type { Policy } from './policy.js';
import { takesNumbers } from './rules.js';

/** Where two names fold alike and neither is spelt as in the file, the one that hides more wins. */
const CAUTION: readonly Treatment[] = ['keep', 'read', 'refuse', 'erase', 'convert'];

const keyOf = (name: string) => foldPath(withoutRoot(name));
const coversBelow = ({ treatment }: Field) => treatment === 'keep' || treatment === 'erase';

/** Whether a column can be erased while the others stay. */
export const canErase = ({ isNotNull, isMapKey, type }: Column) =>
  !isMapKey && (!isNotNull || type?.empty !== undefined);

export class Binder {
  readonly named: readonly Field[];
  /** Whether the file has shown a column that nothing names. */
  hasUnlisted = false;
  readonly #paths = new PathMatcher<Field>(true, coversBelow);
  readonly #named: ReadonlySet<Field>;
  /** One field for each path on the way to a named one, so that a kind can tell if a row has it twice. */
  readonly #outer = new Map<string, Field>();
  readonly #unlisted: Field;
  /** The named fields that the file has not shown, by their names. */
  readonly #unmet: Map<string, Field>;
  /** For each path above a field that changes, the paths of those fields. All are folded. */
  readonly #changedBelow = new Map<string, string[]>();

  constructor(fields: readonly Field[], unlisted: Treatment) {
    const outers = new Set(fields.flatMap(({ name }) => outerPaths(keyOf(name))));
    this.named = fields.map((field) => ({ ...field, hasInner: outers.has(keyOf(field.name)) }));
    this.#named = new Set(this.named);
    this.#unlisted = { name: '', treatment: unlisted };
    this.#unmet = new Map(this.named.map((field) => [field.name, field]));
    const cautionOf = ({ treatment }: Field) => CAUTION.indexOf(treatment);
    for (const field of this.named.toSorted((a, b) => cautionOf(a) - cautionOf(b)))
      this.#paths.add(field.name, field);
    for (const key of fields.filter(isChanged).map(({ name }) => keyOf(name))) {
      for (const outer of outerPaths(key))
        if (!this.#changedBelow.get(outer)?.push(key)) this.#changedBelow.set(outer, [key]);
    }
  }

  /** For a file that goes by a policy. */
  static of(policy: Policy, operation: Operation): Binder {
    const { keep, erase = [] } = policy.definition;
    // What was erased has nothing to bring back. A column added since is no secret, but a renamed one must not
    // stay under a key that its manifest no longer names.
    const erased = operation === 'tokenize' ? 'erase' : 'keep';
    const unlisted = policy.unlisted === 'erase' ? erased : (policy.unlisted ?? 'refuse');
    const kept = new Set(keep.map(foldPath));
    // Were such a name misspelt, the real field would be kept in clear.
    const isRequired = (path: string) =>
      operation !== 'detokenize' &&
      (policy.unlisted === 'keep' || outerPaths(foldPath(path)).some((outer) => kept.has(outer)));
    const tweaks = new Set([...policy.tweakPaths].filter((path) => policy.named(path) === 'keep'));
    return new Binder(
      [
        ...policy.fields.map(
          (field): Field => ({
            name: field.path,
            treatment: 'convert',
            isRequired: isRequired(field.path),
            takesNumbers: takesNumbers(field),
            tweakField: field.definition.tweakField,
          }),
        ),
        ...[...new Set(erase)].map(
          (name): Field => ({ name, treatment: erased, isRequired: isRequired(name) }),
        ),
        ...[...new Set([...keep, ...tweaks])].map(
          (name): Field => ({ name, treatment: tweaks.has(name) ? 'read' : 'keep' }),
        ),
      ],
      operation === 'detokenize' ? 'keep' : unlisted,
    );
  }

  get unmet(): Field[] {
    return [...this.#unmet.values()];
  }

  fieldAt(path: string): Field {
    return this.#meet(this.#lookUp(path));
  }

  bind(columns: readonly Column[]): BoundField[] {
    const fields = columns.map((column) => ({ ...this.#meet(this.#fieldOf(column)), column }));
    const keys = new Set(columns.map(({ path }) => foldPath(path)));
    for (const column of columns) this.#checkNamesAround(column, keys);
    const unlisted = fields.filter(({ treatment }) => treatment === 'refuse');
    if (unlisted.length > 0)
      throw new SetupError(unlistedRowError(unlisted.map(({ column }) => column.path)).cause);
    refuseMissingTweaks(fields);
    const erased = new Set(
      fields.filter(({ treatment }) => treatment === 'erase').map(({ column }) => column.path),
    );
    return fields.map((field) => fitted(field, erased));
  }

  #meet(field: Field): Field {
    this.#unmet.delete(field.name);
    this.hasUnlisted ||= !this.#named.has(field) && !field.hasInner;
    return field;
  }

  #lookUp(path: string): Field {
    const named = this.#paths.named(path);
    if (named) return named;
    const { cover } = this.#paths.above(path);
    if (!this.#paths.containersAt(path))
      return cover ? { name: cover.name, treatment: cover.treatment } : this.#unlisted;
    const name = foldPath(path);
    // A plain value on the way to a field could be the field's own value, or JSON in a string.
    const field = this.#outer.get(name) ?? { name, treatment: cover?.treatment ?? 'refuse', hasInner: true };
    this.#outer.set(name, field);
    return field;
  }

  /** Only what holds a column can keep it: keeping `a` does not keep a column called `a.b`. Erasing `a` erases it. */
  #fieldOf({ path, above = [], header }: Column): Field {
    if (header?.field) return header.field;
    const field = this.#lookUp(header?.label ?? path);
    if (header) return field.treatment === 'erase' ? field : this.#unlisted;
    if (field.treatment !== 'keep' || field === this.#unlisted) return field;
    const cover = keyOf(field.name);
    if ([path, ...above].some((one) => foldPath(one) === cover)) return field;
    return above.map((one) => this.#paths.named(one)).findLast(Boolean) ?? this.#unlisted;
  }

  /** Looks at the names that lead into the column, and at those of what holds it. `keys` are its table's columns. */
  #checkNamesAround(column: Column, keys: ReadonlySet<string>): void {
    const inner = column.type?.class === 'json' ? this.#changedBelow.get(foldPath(column.path)) : undefined;
    if (inner?.some((key) => !keys.has(key)))
      throw columnError(
        column,
        'is JSON, and a path cannot lead into it. Use find on the column, or erase it.',
      );
    for (const outer of column.above ?? []) {
      const field = this.#paths.named(outer);
      if (field && coversBelow(field)) this.#unmet.delete(field.name);
      if (field?.treatment === 'convert' && column.table === undefined && !keys.has(foldPath(outer))) {
        throw new SetupError(
          `"${field.name}" is a struct or a map. Name the fields in it, as in address.street or phones[].value.`,
        );
      }
    }
  }
}

/** All rows of a table have the same columns, so every row would fail alike. */
function refuseMissingTweaks(fields: readonly Field[]): void {
  const names = new Set(fields.map(({ name }) => foldPath(name)));
  for (const { name, tweakField } of fields) {
    if (tweakField === undefined || names.has(foldPath(tweakField))) continue;
    throw new SetupError(
      `Column "${name}" takes its tweak from "${tweakField}", and the table has no such column.`,
    );
  }
}

/** Throws unless the column's type allows the treatment. `erased` has the paths of the erased columns. */
function fitted(field: BoundField, erased: ReadonlySet<string>): BoundField {
  const { column, treatment } = field;
  const { type, isNotNull, nullsWith, storedIn } = column;
  if (treatment === 'convert' && type && !type.write) {
    const advice = type.advice ? ` ${type.advice}` : '';
    throw columnError(
      column,
      `has the type ${type.name}, which holds no token. Keep it or erase it.${advice}`,
    );
  }
  if (treatment !== 'erase' || !isNotNull || nullsWith?.every((path) => erased.has(path))) return field;
  if (canErase(column)) return { ...field, empty: type?.empty };
  throw columnError(
    column,
    column.isMapKey
      ? 'is the key of a map, and cannot be erased alone. Erase the whole map.'
      : `is NOT NULL${storedIn ? ` in "${storedIn}"` : ''}, and ${type?.name} has no empty value, so it cannot be erased.`,
  );
}
