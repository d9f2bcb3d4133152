/** Copies a record as its policy says, and lists the cells in it that are still to be converted. */

import type { ErrorCode } from '../errors.js';
import { ExactNumber } from '../exact-json.js';
import { MAX_PATH_LENGTH, PATH_TOO_LONG } from '../tables/json/cell-finder.js';
import type { Cell, Field } from '../tables/kind.js';
import { foldPath } from '../tables/names.js';
import { keysOf, shareKeys } from '../wide-objects.js';
import type { Binder } from './bind.js';
import { Lookalikes } from './lookalikes.js';
import { isNull } from './nulls.js';
import type { FieldError } from './open-column.js';
import type { Entry, Policy } from './policy.js';

const MAX_RECORD_DEPTH = 32;
export const MAX_RECORD_VALUES = 100_000;
const VALUES_BETWEEN_PAUSES = 256;

type Holder = Record<string | number, unknown>;

export interface PlacedCell extends Cell {
  readonly holder: Holder;
  readonly key: string | number;
  /** The number of its record. */
  readonly row: number;
}

/** Reading back destroys nothing, and reading some fields does not look at the others. */
export type Purpose = 'protect' | 'read' | 'read some';

export class Refusal {
  constructor(readonly error: FieldError) {}
}

/** Not a Date, a Map or the like, whose contents are not in its keys. */
function isPlainObject(value: unknown): value is Holder {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function kindOf(value: unknown): 'list' | 'object' | undefined {
  if (Array.isArray(value)) return 'list';
  return isPlainObject(value) ? 'object' : undefined;
}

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
  prefix: string | undefined;
  /** The path here in its folded spelling, and a point, while a protected path could lie below in any spelling. */
  readonly foldedPrefix: string | undefined;
  readonly inherited: Decision | undefined;
  /** As in a file, a list's entries go by its name before any pattern. */
  readonly isInNamedList: boolean;
  readonly place: readonly number[];
  readonly depth: number;
}

const describe = (at: Position) =>
  at.depth === 1 ? 'the record' : at.known === '' ? 'a value in the record' : JSON.stringify(at.known);

const MAX_FOLDED_KEYS = 4096;

/** An object or a list that is being copied. A list has no `keys`. */
interface OpenCopy {
  readonly source: Holder;
  readonly keys: readonly string[] | undefined;
  readonly copy: Holder;
  readonly at: Position;
  readonly outer: OpenCopy | undefined;
  done: number;
}

/** Copies the records of one request, one after another. `begin` and `proceed` throw a `Refusal` of the record. */
export class RecordCopier {
  /** Those of all the records so far. */
  readonly cells: PlacedCell[] = [];
  #row = 0;
  #values = 0;
  #allValues = 0;
  #open: OpenCopy | undefined;
  readonly #root: Position;
  readonly #lookalikes: Lookalikes;
  /** Records repeat their keys. */
  readonly #foldedKeys = new Map<string, string>();

  constructor(
    private readonly policy: Policy,
    private readonly purpose: Purpose,
    private readonly binder: Binder,
  ) {
    this.#lookalikes = Lookalikes.of(policy);
    const treatment = purpose === 'read some' ? 'keep' : policy.unlisted;
    // Stored records are read as they always were.
    const foldedPrefix = purpose === 'protect' ? '' : undefined;
    const inherited = treatment && { entry: { treatment } };
    this.#root = {
      known: '',
      prefix: '',
      foldedPrefix,
      inherited,
      isInNamedList: false,
      place: [],
      depth: 1,
    };
  }

  /** Gives the copy, which is still empty. */
  begin(record: unknown, row: number): Record<string, unknown> {
    if (!isPlainObject(record)) refuse('', 'A record must be a plain object.');
    this.#row = row;
    this.#values = 0;
    this.#open = undefined;
    return this.#enter(record, this.#root);
  }

  /** True if it has only paused, and there is more to copy. */
  proceed(): boolean {
    for (let open = this.#open; open; open = this.#open) {
      const { source, keys, copy } = open;
      if (open.done >= ((keys ?? source).length as number)) {
        shareKeys(source, copy);
        this.#open = open.outer;
        continue;
      }
      const key = keys ? keys[open.done++] : open.done++;
      const value = source[key];
      if (++this.#values > MAX_RECORD_VALUES)
        refuse('', `The record has more than ${MAX_RECORD_VALUES} values.`, 'too_large');
      if (typeof key === 'string') addKey(copy, key);
      copy[key] = value;
      const inside = value === undefined ? undefined : this.#treat(copy, key, value, open.at, open.done);
      if (inside) copy[key] = this.#enter(value as Holder, inside);
      if (++this.#allValues % VALUES_BETWEEN_PAUSES === 0) return true;
    }
    return false;
  }

  #enter(source: Holder, at: Position): Holder {
    if (at.depth > MAX_RECORD_DEPTH)
      refuse(at.known, `It is nested more than ${MAX_RECORD_DEPTH} deep.`, 'too_large');
    const keys = Array.isArray(source) ? undefined : keysOf(source);
    const copy = (keys ? {} : []) as Holder;
    this.#open = { source, keys, copy, at, outer: this.#open, done: 0 };
    return copy;
  }

  /** Gives the position inside the value, if that is to be copied in turn. */
  #treat(
    holder: Holder,
    key: string | number,
    value: unknown,
    at: Position,
    ordinal: number,
  ): Position | undefined {
    const { policy } = this;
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
    const inside: Position | undefined = kind && {
      known,
      prefix: path === undefined ? undefined : path + (kind === 'list' ? '[]' : '.'),
      foldedPrefix:
        folded !== undefined && this.#lookalikes.protectedBelow(folded) ? `${folded}.` : undefined,
      inherited: isValue ? nearest : decision,
      isInNamedList: kind === 'list' && (exact !== undefined || (isEntry && at.isInNamedList)),
      place,
      depth: at.depth + 1,
    };

    const isEmptied =
      kind === 'list' &&
      (exact?.treatment === 'empty' || (expected && paths.named(`${path}[]`)?.treatment === 'empty'));
    if (isEmptied && this.purpose === 'protect') {
      holder[key] = [];
      return undefined;
    }
    if (kind && expected?.has(kind)) return inside;
    if (typeof value === 'string' && path !== undefined && policy.holdsJson(path)) {
      const field = this.binder.fieldAt(path);
      if (field.json) return this.#addCell(field, value, place, holder, key);
    }
    if (expected && !isValue && !(exact && !holdsKeys(value))) {
      // Keeping it would let the fields below it through in clear.
      if (this.#isEmpty(value)) return undefined;
      if (this.purpose !== 'read some' || kind)
        refuse(known, `The policy expects ${expected.has('list') ? 'a list' : 'a plain object'} here.`);
    }
    if (kind && path !== undefined && this.#mayMatchInside(path, kind, decision)) return inside;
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
    if (this.purpose === 'protect' && decision.entry.isRandom) {
      if (typeof value !== 'boolean') checkContent(value, name);
      this.#addCell(this.binder.fieldNamed(name, decision.stars), value, place, holder, key);
    } else if (this.purpose === 'protect' && treatment !== 'convert' && treatment !== 'keep')
      holder[key] = this.#destroyed(value, decision.entry);
    else if ((treatment === 'convert' && (!takesStrings || typeof value === 'string')) || isRead) {
      const field = this.binder.fieldNamed(name, decision.stars);
      const mayBeFlag = field.hasCases || (treatment === 'keep' && !policy.tweakPaths.has(name));
      if (!mayBeFlag || typeof value !== 'boolean') checkContent(value, known);
      this.#addCell(field, value, place, holder, key);
    } else if (inside) {
      inside.prefix = undefined;
      return inside;
    } else if (takesStrings && holdsKeys(value))
      refuse(known, 'It must be a plain object, a list or a plain value.');
    return undefined;
  }

  #addCell(
    field: Field,
    content: unknown,
    place: readonly number[],
    holder: Holder,
    key: string | number,
  ): undefined {
    const isText = content === null || typeof content === 'string';
    const value = isText ? content : content instanceof ExactNumber ? content.text : String(content);
    const literal = isText ? undefined : typeof content === 'boolean' ? 'boolean' : 'number';
    this.cells.push({ field, value, literal, place, holder, key, row: this.#row, replacement: undefined });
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
    if (kind) checkContent(value, path);
    return value === null || value === '' ? value : constant;
  }

  /** A list's entries have the list's own. */
  #foldedPathOf({ foldedPrefix }: Position, key: string | number): string | undefined {
    if (foldedPrefix === undefined) return undefined;
    if (typeof key === 'number') return foldedPrefix.slice(0, -1);
    // It is no field's name, and folding it would hold up other requests.
    if (key.length > MAX_PATH_LENGTH) return undefined;
    const folded = this.#foldedKeys.get(key) ?? foldPath(key);
    if (this.#foldedKeys.size < MAX_FOLDED_KEYS) this.#foldedKeys.set(key, folded);
    return foldedPrefix + folded;
  }

  #isEmpty(value: unknown): boolean {
    return value === null || (typeof value === 'string' && isNull(value, this.policy.nulls));
  }
}

/** Refuses what a cell cannot hold. */
function checkContent(value: unknown, path: string): void {
  if (value === null || value instanceof ExactNumber) return;
  if (typeof value === 'string' || typeof value === 'bigint') return;
  if (typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return;
  if (typeof value === 'number')
    refuse(path, 'The number is not finite, or is past 2^53 and may have lost digits. Give a bigint.');
  if (Array.isArray(value)) refuse(path, 'It holds a list. End the path with [] to name its entries.');
  if (isPlainObject(value)) refuse(path, 'It holds an object. Name the keys inside it, as in a.b.');
  refuse(path, 'It must be a string or null.');
}
