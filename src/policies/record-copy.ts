/** Copies a record as its policy says, and lists the cells in it that are still to be converted. */

import type { ErrorCode } from '../errors.js';
import { ExactNumber } from '../exact-json.js';
import type { Pausing } from '../finder/scan.js';
import { MAX_PATH_LENGTH, PATH_TOO_LONG } from '../tables/json/cell-finder.js';
import type { Cell } from '../tables/kind.js';
import { foldPath } from '../tables/names.js';
import { keysOf, shareKeys } from '../wide-objects.js';
import type { Binder } from './bind.js';
import { Lookalikes } from './lookalikes.js';
import { isNull } from './nulls.js';
import type { FieldError } from './open-column.js';
import type { Entry, Policy } from './policy.js';

export const MAX_RECORD_DEPTH = 32;
export const MAX_RECORD_VALUES = 100_000;
const VALUES_BETWEEN_PAUSES = 256;

type Holder = Record<string | number, unknown>;

export interface PlacedCell extends Cell {
  readonly holder: Holder;
  readonly key: string | number;
}

/** Reading back destroys nothing, and reading some fields does not look at the others. */
export type Purpose = 'protect' | 'read' | 'read some';

class Refusal {
  constructor(readonly error: FieldError) {}
}

/** Not a Date, a Map or the like, whose contents are not in its keys. */
function isPlainObject(value: unknown): value is Holder {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

const kindOf = (value: unknown) =>
  Array.isArray(value) ? 'list' : isPlainObject(value) ? 'object' : undefined;

/** An instance of a class too, which could hold the fields that the policy names below it. */
const holdsKeys = (value: unknown) =>
  typeof value === 'object' && value !== null && !(value instanceof ExactNumber);

function refuse(path: string, detail: string, code: ErrorCode = 'invalid_request'): never {
  throw new Refusal({ code, detail, path });
}

/** 1st, 2nd, 3rd, 4th. */
function nth(count: number): string {
  const isTeen = Math.floor(count / 10) % 10 === 1;
  return `${count}${(!isTeen && ['th', 'st', 'nd', 'rd'][count % 10]) || 'th'}`;
}

/** Assigning to `__proto__` would set the prototype, unless the object already has such a key. */
function addKey(holder: Holder, key: string): void {
  if (key in holder)
    Object.defineProperty(holder, key, { writable: true, enumerable: true, configurable: true });
}

/** An entry of the policy, and what its `*`s stand for. */
interface Decision {
  readonly entry: Pick<Entry, 'treatment' | 'takesStrings'> & Partial<Entry>;
  readonly stars?: readonly string[];
}

/** Where the copying stands. */
interface Position {
  /** The nearest path that the policy knows. Errors give this one: any other key could be personal. */
  readonly known: string;
  /** What the keys here are put after to make a path, while the policy names anything below. */
  readonly prefix: string | undefined;
  /** The path here in its folded spelling, and a point, while a protected path could lie below in any spelling. */
  readonly foldedPrefix: string | undefined;
  readonly inherited: Decision | undefined;
  /** As in a file, a list's entries go by its name before any pattern. */
  readonly isInNamedList?: boolean;
  readonly place: readonly number[];
  readonly depth: number;
}

const describe = (at: Position) =>
  at.depth === 1 ? 'the record' : at.known === '' ? 'a value in the record' : JSON.stringify(at.known);

const MAX_FOLDED_KEYS = 4096;

class RecordCopier {
  readonly cells: PlacedCell[] = [];
  #values = 0;
  readonly #lookalikes: Lookalikes;

  constructor(
    private readonly policy: Policy,
    private readonly purpose: Purpose,
    private readonly binder: Binder,
    private readonly foldedKeys: Map<string, string>,
  ) {
    this.#lookalikes = Lookalikes.of(policy);
  }

  *copyOf(container: Holder | unknown[], at: Position): Pausing<Holder> {
    if (at.depth > MAX_RECORD_DEPTH)
      refuse(at.known, `It is nested more than ${MAX_RECORD_DEPTH} deep.`, 'too_large');
    const isList = Array.isArray(container);
    const copy = (isList ? [] : {}) as Holder;
    let count = 0;
    for (const key of isList ? container.keys() : keysOf(container)) {
      const value = (container as Holder)[key];
      count++;
      if (++this.#values > MAX_RECORD_VALUES)
        refuse('', `The record has more than ${MAX_RECORD_VALUES} values.`, 'too_large');
      if (typeof key === 'string') addKey(copy, key);
      copy[key] = value;
      const inside = value === undefined ? undefined : this.#treat(copy, key, at, count);
      if (inside) copy[key] = yield* this.copyOf(value as Holder, inside);
      if (this.#values % VALUES_BETWEEN_PAUSES === 0) yield;
    }
    shareKeys(container, copy);
    return copy;
  }

  /** Gives the position inside the value, if that is to be copied in turn. */
  #treat(holder: Holder, key: string | number, at: Position, ordinal: number): Position | undefined {
    const { policy } = this;
    const value = holder[key];
    const kind = kindOf(value);
    const isEntry = typeof key === 'number';
    const path = at.prefix === undefined || isEntry ? at.prefix : at.prefix + key;
    if (policy.looksUpAnyKey && path !== undefined && path.length > MAX_PATH_LENGTH)
      refuse(at.known, PATH_TOO_LONG, 'too_large');
    const { paths } = policy;
    const exact = path === undefined ? undefined : paths.named(path);
    const named: Decision | undefined = exact
      ? { entry: exact }
      : path === undefined || (isEntry && at.isInNamedList)
        ? undefined
        : paths.matched(path);
    const expected = path === undefined ? undefined : paths.containersAt(path);
    const known = exact || expected ? (path as string) : (named?.entry.path ?? at.known);
    const place = isEntry && path !== undefined ? [...at.place, key] : at.place;
    const { cover, stars, wrongShapeAt } =
      path !== undefined && !isEntry && !named && /[.[]/.test(key) ? paths.above(path) : {};
    const nearest = cover
      ? { entry: cover, stars }
      : (this.#erasingPatternAbove(named || isEntry ? undefined : path) ?? at.inherited);
    if (wrongShapeAt !== undefined && this.purpose !== 'read some')
      refuse(
        wrongShapeAt,
        `The ${nth(ordinal)} key has a path below this one, where the policy expects another shape.`,
      );
    const decision = named ?? nearest;
    const { treatment, takesStrings } = decision?.entry ?? {};
    const isValue = (treatment === 'convert' && !takesStrings) || treatment === 'set';
    const isPassedOver = (treatment === 'keep' || takesStrings) && !exact;
    const folded = kind || isPassedOver ? this.#foldedPathOf(at, key) : undefined;
    const inside = (isNamedBelow: boolean): Position => ({
      known,
      prefix: isNamedBelow ? path + (kind === 'list' ? '[]' : '.') : undefined,
      foldedPrefix:
        folded !== undefined && this.#lookalikes.protectedBelow(folded) ? `${folded}.` : undefined,
      inherited: isValue ? nearest : decision,
      isInNamedList: kind === 'list' && (exact !== undefined || (isEntry && at.isInNamedList)),
      place,
      depth: at.depth + 1,
    });

    const emptiesEntries = kind === 'list' && expected && paths.named(`${path}[]`)?.treatment === 'empty';
    if (
      this.purpose === 'protect' &&
      kind === 'list' &&
      (emptiesEntries || (exact && treatment === 'empty'))
    ) {
      holder[key] = [];
      return undefined;
    }
    if (kind && expected?.has(kind)) return inside(true);
    if (typeof value === 'string' && path !== undefined && policy.holdsJson(path)) {
      const field = this.binder.fieldAt(path);
      if (field.json) return void this.cells.push({ field, value, place, holder, key });
    }
    if (expected && !isValue && !(exact && !holdsKeys(value))) {
      // Keeping it would let the fields below it through in clear.
      if (this.#isEmpty(value)) return undefined;
      if (this.purpose !== 'read some' || kind)
        refuse(known, `The policy expects ${expected.has('list') ? 'a list' : 'a plain object'} here.`);
    }
    if (kind && path !== undefined && this.#mayMatchInside(path, kind, decision)) return inside(true);
    if (decision === undefined) {
      refuse(
        known,
        `The policy does not name the ${nth(ordinal)} ${isEntry ? 'entry' : 'key'} of ${describe(at)}. Add its path to fields, keep or erase.`,
      );
    }
    if (isPassedOver && folded !== undefined) {
      const missed =
        (isEntry ? undefined : this.#lookalikes.protectedAt(folded, (at.foldedPrefix as string).length)) ??
        (kind || takesStrings || this.#isEmpty(value) ? undefined : this.#lookalikes.protectedBelow(folded));
      if (missed !== undefined && missed !== decision.entry.path)
        refuse(
          missed,
          `The ${nth(ordinal)} ${isEntry ? 'entry' : 'key'} of ${describe(at)} has this path, or the start of it, in another spelling, and would stay in clear. Spell it as the policy does, or add it to the policy.`,
        );
    }
    const name = decision.entry.path as string;
    const isRead = named && (policy.whenPaths.has(name) || (!kind && policy.tweakPaths.has(name)));
    if (this.purpose === 'protect' && treatment !== 'convert' && treatment !== 'keep')
      holder[key] = this.#destroyed(value, decision.entry);
    else if ((treatment === 'convert' && (!takesStrings || typeof value === 'string')) || isRead) {
      const field = this.binder.fieldNamed(name, decision.stars);
      const mayBeFlag = field.hasCases || (treatment === 'keep' && !policy.tweakPaths.has(name));
      const content =
        mayBeFlag && typeof value === 'boolean'
          ? { value: String(value), literal: 'boolean' as const }
          : contentOf(value, known);
      this.cells.push({ field, place, holder, key, ...content });
    } else if (kind) return inside(false);
    else if (takesStrings && holdsKeys(value))
      refuse(known, 'It must be a plain object, a list or a plain value.');
    return undefined;
  }

  /** It reaches below a path that is kept by name. */
  #erasingPatternAbove(path: string | undefined): Decision | undefined {
    const entry =
      path !== undefined && this.policy.looksUpAnyKey ? this.policy.paths.above(path).cover : undefined;
    const erases = entry?.isPattern && (entry.treatment === 'erase' || entry.treatment === 'empty');
    return erases ? { entry } : undefined;
  }

  /** Patterns take no notice of lists, and one that ends in `*` matches all below too. */
  #mayMatchInside(path: string, kind: 'list' | 'object', decision: Decision | undefined): boolean {
    const { treatment, isPattern, takesStrings, path: name } = decision?.entry ?? {};
    if (isPattern && kind === 'list' && treatment !== 'erase' && treatment !== 'empty') return true;
    const isPassedThrough = name === undefined || treatment === 'keep' || takesStrings;
    return (
      (isPassedThrough ||
        (isPattern === true && (treatment === 'convert' || treatment === 'set') && name.endsWith('*'))) &&
      this.policy.paths.mayMatchBelow(path)
    );
  }

  #destroyed(value: unknown, { treatment, constant, path = '' }: Decision['entry']): unknown {
    const kind = kindOf(value);
    if (treatment !== 'set') return treatment === 'empty' && kind ? { list: [], object: {} }[kind] : null;
    if (kind) contentOf(value, path);
    return value === null || value === '' ? value : constant;
  }

  /** A list's entries have the list's own. */
  #foldedPathOf({ foldedPrefix }: Position, key: string | number): string | undefined {
    if (foldedPrefix === undefined) return undefined;
    if (typeof key === 'number') return foldedPrefix.slice(0, -1);
    // It is no field's name, and folding it would hold up other requests.
    if (key.length > MAX_PATH_LENGTH) return undefined;
    const folded = this.foldedKeys.get(key) ?? foldPath(key);
    if (this.foldedKeys.size < MAX_FOLDED_KEYS) this.foldedKeys.set(key, folded);
    return foldedPrefix + folded;
  }

  #isEmpty(value: unknown): boolean {
    return value === null || (typeof value === 'string' && isNull(value, this.policy.nulls));
  }
}

function contentOf(value: unknown, path: string): Pick<Cell, 'value' | 'literal'> {
  if (value === null || typeof value === 'string') return { value };
  if (value instanceof ExactNumber) return { value: value.text, literal: 'number' };
  if (typeof value === 'bigint' || (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER))
    return { value: String(value), literal: 'number' };
  if (typeof value === 'number')
    refuse(path, 'The number is not finite, or is past 2^53 and may have lost digits. Give a bigint.');
  if (Array.isArray(value)) refuse(path, 'It holds a list. End the path with [] to name its entries.');
  return refuse(
    path,
    isPlainObject(value)
      ? 'It holds an object. Name the keys inside it, as in a.b.'
      : 'It must be a string or null.',
  );
}

export type CopiedRecord = { copy: Record<string, unknown>; cells: PlacedCell[] } | { error: FieldError };

/** Records repeat their keys, so those of one request share `foldedKeys`. */
export function* copyRecord(
  policy: Policy,
  record: unknown,
  purpose: Purpose,
  binder: Binder,
  foldedKeys: Map<string, string>,
): Pausing<CopiedRecord> {
  try {
    if (!isPlainObject(record)) refuse('', 'A record must be a plain object.');
    const copier = new RecordCopier(policy, purpose, binder, foldedKeys);
    const treatment = purpose === 'read some' ? 'keep' : policy.unlisted;
    const inherited = treatment && { entry: { treatment } };
    // Stored records are read as they always were.
    const foldedPrefix = purpose === 'protect' ? '' : undefined;
    return {
      copy: yield* copier.copyOf(record, {
        known: '',
        prefix: '',
        foldedPrefix,
        inherited,
        place: [],
        depth: 1,
      }),
      cells: copier.cells,
    };
  } catch (error) {
    if (error instanceof Refusal) return { error: error.error };
    throw error;
  }
}
