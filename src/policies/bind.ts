/** The one binder: holds what the user named against the columns that a file has, and stops what cannot work. */
import { SetupError } from '../errors.js';
import { columnError, unfitConstant, unlistedRowError } from '../tables/errors.js';
import {
  type BoundField,
  type Column,
  type Field,
  isChanged,
  isSet,
  type Treatment,
} from '../tables/kind.js';
import { foldPath, outerPaths, withoutRoot } from '../tables/names.js';
import { checksConstants } from '../tables/types.js';
import { PathMatcher, type Reach } from './path-matcher.js';
import { takesOnlyWholeText } from './policy.js';
import { takesRandomValues } from './random-value.js';

/** Where two names fold alike and neither is spelt as in the file, the one that hides more wins. */
const CAUTION: readonly Treatment[] = ['keep', 'read', 'refuse', 'erase', 'convert'];

const keyOf = (name: string) => foldPath(withoutRoot(name));
const coversBelow = ({ treatment }: Field) => treatment === 'keep' || treatment === 'erase';

/** The same in both directions, and as for records, or a path would get another field on its way back. */
function reachOf({ treatment, takesStrings, destroyedBy, isPattern }: Field): Reach {
  if (destroyedBy === 'set') return undefined;
  if (treatment === 'erase' || destroyedBy) return 'erases';
  if (treatment === 'keep' || (treatment === 'read' && isPattern)) return 'keeps';
  return takesStrings ? 'takes strings' : undefined;
}

/** What a policy says of the cells that paths go on into, and of cases. */
export interface CellRules {
  holdsJson(path: string): boolean;
  /** By the name of a kept field: why JSON that has it cannot be tokenized. */
  readonly contradictions?: ReadonlyMap<string, string>;
  /** The columns that the cases of a field read. */
  whenColumnsOf(name: string): string[];
  /** The JSON cells that are named without a pattern. */
  readonly columns: readonly Pick<Field, 'name' | 'isRequired'>[];
}

/** Whether a column can be erased while the others stay. */
export const canErase = ({ isNotNull, isMapKey, type }: Column) =>
  !isMapKey && (!isNotNull || type?.empty !== undefined);

/** Spreading gives each copy a hidden class of its own, which slows all the code that reads fields. */
const extended = <More extends Partial<Field>>(field: Field, more: More) => Object.assign({}, field, more);

export class Binder {
  /** All that the user wrote, and those of them that a kind can look for by name. */
  readonly all: readonly Field[];
  readonly named: readonly Field[];
  /** Whether the file has shown a column that nothing names. */
  hasUnlisted = false;
  readonly #paths = new PathMatcher<Field>(true, reachOf);
  readonly #named: ReadonlySet<string>;
  /** One field for each path on the way to a named one, so that a kind can tell if a row has it twice. */
  readonly #outer = new Map<string, Field>();
  readonly #byName: ReadonlyMap<string, Field>;
  readonly #unlisted: Field;
  /** For the cells that are named as JSON, by folded path. */
  readonly #jsonFields = new Map<string, Field>();
  /** The named fields that the file has not shown, by their names. */
  readonly #unmet: Map<string, Field>;
  /** For each path above a field that changes, the paths of those fields. All are folded. */
  readonly #changedBelow = new Map<string, string[]>();

  constructor(
    fields: readonly Field[],
    unlisted: Treatment,
    private readonly json?: CellRules,
  ) {
    const exact = fields.filter(({ isPattern }) => !isPattern);
    const outers = new Set(exact.flatMap(({ name }) => outerPaths(keyOf(name))));
    this.all = fields.map((field) =>
      extended(field, { hasInner: outers.has(keyOf(field.name)) || field.takesStrings === true }),
    );
    this.#byName = new Map(this.all.map((field) => [field.name, field]));
    this.#unlisted = { name: '', treatment: unlisted };
    const cautionOf = ({ treatment, takesStrings }: Field) =>
      CAUTION.indexOf(treatment) + Number(takesStrings ?? 0);
    for (const field of this.all.toSorted((a, b) => cautionOf(a) - cautionOf(b)))
      this.#paths.add(field.name, field, field.isPattern);
    for (const key of exact.filter(isChanged).map(({ name }) => keyOf(name))) {
      for (const outer of outerPaths(key))
        if (!this.#changedBelow.get(outer)?.push(key)) this.#changedBelow.set(outer, [key]);
    }
    for (const column of json?.columns ?? []) {
      const field = this.#withJson(this.#lookUp(column.name), column.name);
      if (field.json) this.#jsonFields.set(foldPath(column.name), { ...field, ...column });
    }
    const isPlain = ({ name, isPattern }: Field) => !isPattern && !this.#jsonFields.has(foldPath(name));
    this.named = [...this.all.filter(isPlain), ...this.#jsonFields.values()];
    this.#named = new Set([...this.all, ...this.named].map(({ name }) => name));
    this.#unmet = new Map([...this.all, ...this.named].map((field) => [field.name, field]));
  }

  get unmet(): Field[] {
    return [...this.#unmet.values()];
  }

  /** For what a piece of the file has shown to another binder. */
  meetAllBut(unmet: ReadonlySet<string>): void {
    for (const name of this.#unmet.keys()) if (!unmet.has(name)) this.#unmet.delete(name);
  }

  fieldAt(path: string): Field {
    const field = this.#lookUp(path);
    const contradiction = this.json?.contradictions?.get(field.name);
    if (contradiction) throw new SetupError(contradiction);
    return this.#meet(this.#withJson(field, path));
  }

  /** By its name as written. */
  fieldNamed(name: string, stars?: readonly string[]): Field {
    const field = this.#byName.get(name) as Field;
    return stars ? { ...field, stars } : field;
  }

  /** The name of what decides a path, whether or not the file has it. */
  deciderOf(path: string): string {
    return this.#lookUp(path).name;
  }

  /** What would become of a named path, were it not named. */
  treatmentAround(name: string): Treatment {
    const { cover } = this.#paths.above(name);
    return cover && coversBelow(cover) ? cover.treatment : this.#unlisted.treatment;
  }

  bind(columns: readonly Column[]): BoundField[] {
    const fields = columns.map((column) => {
      const field = this.#meet(this.#fieldOf(column));
      return extended(this.#emptying(column) ?? field, { column });
    });
    const keys = new Set(columns.map(({ path }) => foldPath(path)));
    for (const field of fields) this.#checkNamesAround(field, keys);
    const unlisted = fields.filter(({ treatment }) => treatment === 'refuse');
    if (unlisted.length > 0)
      throw new SetupError(unlistedRowError(unlisted.map(({ column }) => column.path)).cause);
    refuseMissingSources(fields, this.json);
    const erased = new Set(
      fields.filter(({ treatment }) => treatment === 'erase').map(({ column }) => column.path),
    );
    return fields.map((field) => fitted(field, erased));
  }

  #meet(field: Field): Field {
    this.#unmet.delete(field.name);
    if (field.json) this.#unmet.delete(field.json.field.name);
    this.hasUnlisted ||= !field.hasInner && (field.isCovered || !this.#named.has(field.name));
    return field;
  }

  #lookUp(path: string): Field {
    const field = this.#paths.named(path) ?? this.#unnamed(path);
    const isPassedThrough =
      field.treatment === 'keep' || field.treatment === 'refuse' || field === this.#unlisted;
    // A pattern that ends in * matches all below too. Any other that meets an object has a value that it cannot take.
    const isEntered =
      isPassedThrough || (field.isPattern && field.treatment === 'convert' && field.name.endsWith('*'));
    return isEntered && !field.hasInner && this.#paths.mayMatchBelow(path)
      ? { ...field, hasInner: true }
      : field;
  }

  #unnamed(path: string): Field {
    const isContainer = this.#paths.containersAt(path) !== undefined;
    const match = this.#paths.matched(path);
    if (match) return { ...match.entry, stars: match.stars, hasInner: isContainer || match.entry.hasInner };
    const { cover, stars } = this.#paths.above(path);
    if (cover?.takesStrings) return { ...cover, stars };
    const treatment = cover?.treatment === 'read' ? 'keep' : cover?.treatment;
    if (!isContainer)
      return cover && treatment ? { name: cover.name, treatment, isCovered: true } : this.#unlisted;
    const name = foldPath(path);
    // A plain value on the way to a field could be the field's own value, or JSON in a string.
    const field = this.#outer.get(name) ?? { name, treatment: treatment ?? 'refuse', hasInner: true };
    this.#outer.set(name, field);
    return field;
  }

  /** A cell is opened only if something in it is treated otherwise than the whole. */
  #withJson(field: Field, path: string): Field {
    if (!this.json?.holdsJson(path)) return field;
    const known = this.#jsonFields.get(foldPath(path));
    if (known) return known;
    // A constant takes the whole cell's place, and what it holds is no token on the way back.
    const isWhole = isSet(field) || field.destroyedBy === 'set';
    if (isWhole && !this.#paths.containersAt(path) && !/(?:\*|\[\])$/.test(field.name)) return field;
    const holdsElements = this.#paths.named(`${path}[]`) === field && field.name.endsWith('[]');
    if (!field.hasInner && !holdsElements && !takesOnlyWholeText(field)) return field;
    return {
      name: field.name || path,
      treatment: 'convert',
      hasInner: true,
      mayBeErased: field.mayBeErased,
      json: { path, field },
    };
  }

  /** Only what holds a column can keep it: keeping `a` does not keep a column called `a.b`. Erasing `a` erases it. */
  #fieldOf({ path, above = [], header }: Column): Field {
    if (header?.field) return header.field;
    const label = header?.label ?? path;
    const field = this.#withJson(this.#lookUp(label), label);
    if (field.isPattern || field.json || field.treatment === 'erase') return field;
    if (header) return this.#unlisted;
    if (field.treatment !== 'keep' || field.name === '') return field;
    const cover = keyOf(field.name);
    if ([path, ...above].some((one) => foldPath(one) === cover)) return field;
    return (
      above.map((one) => this.#paths.named(one) ?? this.#paths.matched(one)?.entry).findLast(Boolean) ??
      this.#unlisted
    );
  }

  /** A table that is emptied loses its rows, whatever is said of its columns. */
  #emptying({ table, storedIn, above = [] }: Column): Field | undefined {
    const holders = table === undefined ? [] : [...above, storedIn ?? table];
    const field = holders
      .map((one) => this.#paths.named(one) ?? this.#paths.matched(one)?.entry)
      .find((one) => one?.empties);
    return field && this.#meet({ name: field.name, treatment: 'erase', dropsRows: true });
  }

  /** Looks at the names that lead into the column, and at those of what holds it. `keys` are its table's columns. */
  #checkNamesAround({ column, json, dropsRows }: BoundField, keys: ReadonlySet<string>): void {
    const inner =
      column.type?.class === 'json' && !json && !dropsRows
        ? this.#changedBelow.get(foldPath(column.path))
        : undefined;
    if (inner?.some((key) => !keys.has(key)))
      throw columnError(column, 'is JSON. For a path to lead into it, list it under json in a policy.');
    for (const outer of column.above ?? []) {
      const field = this.#paths.named(outer);
      if (field && coversBelow(field)) this.#unmet.delete(field.name);
      if (field?.treatment !== 'convert' || field.takesStrings) continue;
      if (column.table === undefined && !keys.has(foldPath(outer))) {
        throw new SetupError(
          `"${field.name}" is a struct or a map. Name the fields in it, as in address.street or phones[].value.`,
        );
      }
    }
  }
}

/** All rows of a table have the same columns, so every row would fail alike. */
function refuseMissingSources(fields: readonly Field[], rules: CellRules | undefined): void {
  const names = new Set(fields.map(({ name }) => foldPath(name)));
  for (const { name, tweakField, hasCases, json } of fields) {
    const read =
      hasCases || json?.field.hasCases ? rules?.whenColumnsOf(json?.field.name ?? name) : undefined;
    const missing = read?.find((path) => !names.has(foldPath(path)));
    if (missing !== undefined) {
      throw new SetupError(
        `The cases of column "${name}" read "${missing}". The table has no such column, or another rule names it.`,
      );
    }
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
  if (field.dropsRows) return field;
  if (field.empties)
    throw columnError(column, 'is no table of a dump and no JSON list, so it cannot be emptied. Erase it.');
  const constant = field.constant === undefined ? undefined : String(field.constant);
  if (constant !== undefined && checksConstants(type) && type?.write?.(constant, constant) === undefined)
    throw unfitConstant(column);
  const { caseSettings = [] } = field;
  if ([field, ...caseSettings].some(({ isRandom }) => isRandom) && !takesRandomValues(column))
    throw columnError(
      column,
      `has the type ${type?.name}, which takes no random value. Set it to a constant.`,
    );
  // A database reads a constant of any type from its text.
  const isReadByServer = constant !== undefined && column.table !== undefined;
  if (treatment === 'convert' && type && !type.write && !isReadByServer) {
    const advice = type.advice ? ` ${type.advice}` : '';
    throw columnError(
      column,
      `has the type ${type.name}, which holds no token. Keep it or erase it.${advice}`,
    );
  }
  // A case's constant is written as a token is.
  for (const text of caseSettings.flatMap((one) => one.constant?.toString() ?? []))
    if (type?.write && type.write(text, text) === undefined) throw unfitConstant(column);
  if (treatment !== 'erase' && !field.mayBeErased) return field;
  if (!isNotNull || nullsWith?.every((path) => erased.has(path))) return field;
  if (canErase(column)) return { ...field, empty: type?.empty };
  throw columnError(
    column,
    column.isMapKey
      ? 'is the key of a map, and cannot be erased alone. Erase the whole map.'
      : `is NOT NULL${storedIn ? ` in "${storedIn}"` : ''}, and ${type?.name} has no empty value, so it cannot be erased.`,
  );
}
