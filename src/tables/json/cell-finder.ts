/** Finds where the wanted values lie in a row of JSON. Parsing and writing it again would change numbers. */
import { SetupError } from '../../errors.js';
import { type Pausing, withoutPausing } from '../../pausing.js';
import { unlistedRowError } from '../errors.js';
import type { Field, JsonRoot, RowError, Visitor } from '../kind.js';
import { foldPath, withoutRoot } from '../names.js';
import type { Encoding } from '../text/encoding.js';
import { badRow, type TextCell, type TextRow } from '../text/text-table.js';
import { endOfContainer, endOfString, endOfValue, nextMember, skipSpace } from './syntax.js';

const MAX_DEPTH = 64;
const MAX_CACHED_KEYS = 4096;
const VALUES_BETWEEN_PAUSES = 256;
/** Each key is looked up by its whole path, so the work would grow with a long key times the keys below it. */
export const MAX_PATH_LENGTH = 512;
export const PATH_TOO_LONG = `A path in it has more than ${MAX_PATH_LENGTH} characters.`;
/** For a caller that limits cells: the characters of path that may be looked up, at first and for each character of text. */
const LOOKUP_ALLOWANCE = { first: 1_000_000, perCharacter: 4 };
const TOO_MANY_KEYS =
  'Its JSON has too many different keys under long paths. Send fewer, or shorten the keys above them.';
const NO_VALUE = ['null', 'NaN', '""'];

/** A path met in the file. Rows repeat their keys, so the steps from it are kept. */
interface Step {
  readonly path: string;
  readonly field: Field;
  keys?: Map<string, Step>;
  element?: Step;
  /** For a path that is listed as JSON text, where the file has the JSON itself. */
  parsed?: Step;
}

/** Where a value ends. That of an array or an object is known once it has been gone through. */
type End = number | Pausing<number>;

const ROOT: Field = { name: '', treatment: 'refuse', hasInner: true };
const TOO_LONG: Field = { name: '', treatment: 'refuse' };

/** Whether the field stands for one key, and not for all that a pattern or a path above them reaches. */
const isOnePlace = ({ name, hasInner, treatment, takesStrings }: Field) =>
  name !== '' && !takesStrings && (hasInner || treatment === 'convert' || treatment === 'read');

/** `--column` has always refused these. A policy may name a path below another. */
function checkPaths(named: readonly Field[]): void {
  const chosen = named.filter(({ treatment, isRequired }) => isRequired && treatment !== 'erase');
  const keys = chosen.map(({ name }) => `${foldPath(withoutRoot(name))}.`);
  chosen.forEach(({ name }, index) => {
    if (/\[\d+\]/.test(name)) {
      throw new SetupError(`Path "${name}" picks one element of an array. Write [] for all of them.`);
    }
    const other = keys.findIndex((key) => key.startsWith(keys[index]) || keys[index].startsWith(key));
    if (other === index) return;
    throw new SetupError(
      `Paths "${chosen[other].name}" and "${name}" overlap. A value can be changed once, or be the tweak.`,
    );
  });
}

export class CellFinder {
  readonly #roots = new Map<string, Step>();
  #cachedKeys = 0;
  #rows = 0;
  /** For each named field, the rows that have it, if only with a null or an empty array. */
  readonly #meetings: Map<Field, { count: number; lastRow: number }>;
  #text = '';
  #cells: TextCell[] = [];
  #error: RowError | undefined;
  #values = 0;
  #allowance: number;

  constructor(
    private readonly visitor: Pick<Visitor, 'named' | 'fieldAt'>,
    private readonly encoding: Pick<Encoding, 'readCell' | 'readLoosely'>,
    private readonly limits = { pathLength: Infinity, cells: Infinity },
  ) {
    checkPaths(visitor.named);
    this.#allowance = limits.cells < Infinity ? LOOKUP_ALLOWANCE.first : Infinity;
    this.#meetings = new Map(visitor.named.map((field) => [field, { count: 0, lastRow: 0 }]));
  }

  absences(): Map<Field, number> {
    return new Map([...this.#meetings].map(([field, { count }]) => [field, this.#rows - count]));
  }

  /** Counts rows that were read elsewhere, by how many of them lack each named field. */
  addAbsences(counts: readonly number[]): void {
    for (const [at, meeting] of [...this.#meetings.values()].entries()) meeting.count -= counts[at];
  }

  /** From `start` on, `text` must be valid JSON. */
  rowOf(line: number, text: string, start: number): TextRow {
    const found = this.#begin(text, start, { path: '', field: ROOT });
    if (typeof found !== 'number') withoutPausing(found);
    if (this.#error) return badRow(line, text, this.#error);
    return { line, text, isData: true, cells: this.#cells, error: undefined };
  }

  /** The same for the text of the cell at `root` and `place`. */
  *cellsIn(
    text: string,
    root: JsonRoot,
    place?: readonly number[],
  ): Pausing<{ cells: TextCell[]; error?: RowError }> {
    const found = this.#begin(text, 0, root, place);
    if (typeof found !== 'number') yield* found;
    return { cells: this.#error ? [] : this.#cells, error: this.#error };
  }

  #begin(text: string, start: number, root: JsonRoot, place?: readonly number[]): End {
    if (this.#cachedKeys > MAX_CACHED_KEYS || this.#roots.size > MAX_CACHED_KEYS) {
      this.#roots.clear();
      this.#cachedKeys = 0;
    }
    const step = this.#roots.get(root.path) ?? { ...root };
    this.#roots.set(root.path, step);
    this.#rows++;
    this.#allowance = Math.max(0, this.#allowance) + text.length * LOOKUP_ALLOWANCE.perCharacter;
    this.#text = text;
    this.#cells = [];
    this.#error = undefined;
    return this.#visit(skipSpace(text, start), step, place, 0);
  }

  #visit(start: number, step: Step, place: readonly number[] | undefined, depth: number): End {
    const text = this.#text;
    const { field } = step;
    const { treatment, hasInner } = field;
    if (step.path.length > this.limits.pathLength) return this.#refuse(start, { cause: PATH_TOO_LONG });
    if (this.#cells.length > this.limits.cells) return endOfValue(text, start);
    if (treatment === 'keep' && !hasInner) return endOfValue(text, start);
    if (treatment === 'refuse' && !hasInner) return this.#refuse(start, unlistedRowError([step.path]));
    const meeting = this.#meetings.get(field);
    if (meeting && meeting.lastRow !== this.#rows) {
      meeting.count++;
      meeting.lastRow = this.#rows;
    }
    if (depth > MAX_DEPTH) return this.#refuseAt(start, step, `It is nested more than ${MAX_DEPTH} deep.`);
    if (field.json && text[start] !== '"') {
      step.parsed ??= { path: step.path, field: field.json.field };
      return this.#visit(start, step.parsed, place, depth);
    }

    const isErasedWhole = treatment === 'erase' && !hasInner;
    if (text[start] === '[' && !isErasedWhole) return this.#visitArray(start, step, place, depth);
    if (text[start] === '{' && !isErasedWhole) {
      if (hasInner) return this.#visitObject(start, step, place, depth);
      return this.#refuseAt(start, step, 'It holds an object. Name the keys inside it, as in a.b.');
    }
    const end = endOfValue(text, start);
    const raw = text.slice(start, end);
    if (field.takesStrings && raw[0] !== '"') return end;
    if (treatment !== 'refuse' && treatment !== 'keep')
      this.#cells.push(this.#cellOf(raw, field, start, place));
    else if (treatment === 'refuse' && field !== ROOT && !NO_VALUE.includes(raw)) {
      // It could be the value itself, or JSON in a string.
      if (field.name === '') return this.#refuse(start, unlistedRowError([step.path]));
      this.#refuseAt(start, step, 'The path meets a plain value where it needs an object.');
    } else if (field === ROOT && !NO_VALUE.includes(raw)) {
      this.#refuse(start, { cause: 'The array has a plain value where it needs an object.' });
    }
    return end;
  }

  #cellOf(raw: string, field: Field, start: number, place: readonly number[] | undefined): TextCell {
    let value: string | null = raw === 'null' || raw === 'NaN' ? null : raw;
    let literal: TextCell['literal'];
    if (value !== null && field.treatment !== 'erase') {
      if (raw[0] === '"') value = JSON.parse(this.encoding.readCell(raw));
      else literal = raw === 'true' || raw === 'false' ? 'boolean' : 'number';
    }
    return { field, value, literal, place, start, end: start + raw.length, replacement: undefined };
  }

  *#visitArray(start: number, step: Step, place: readonly number[] = [], depth: number): Pausing<number> {
    const text = this.#text;
    const isRoot = step.field === ROOT;
    const path = `${step.path}[]`;
    step.element ??= isRoot ? step : { path, field: this.#fieldAt(path) };
    let at = skipSpace(text, start + 1);
    for (let index = 0; text[at] !== ']'; index++) {
      const end = this.#visit(at, step.element, isRoot ? place : [...place, index], depth + 1);
      at = nextMember(text, typeof end === 'number' ? end : yield* end);
      if (++this.#values % VALUES_BETWEEN_PAUSES === 0) yield;
    }
    return at + 1;
  }

  *#visitObject(
    start: number,
    step: Step,
    place: readonly number[] | undefined,
    depth: number,
  ): Pausing<number> {
    const text = this.#text;
    const met = new Set<Field>();
    let at = skipSpace(text, start + 1);
    while (text[at] !== '}') {
      if (this.#allowance < 0) {
        this.#error ??= { cause: TOO_MANY_KEYS };
        return endOfContainer(text, at);
      }
      const keyEnd = endOfString(text, at);
      const inner = this.#stepTo(step, text.slice(at, keyEnd));
      const { field } = inner;
      const valueStart = skipSpace(text, skipSpace(text, keyEnd) + 1);
      if (met.has(field)) {
        this.#refuseAt(
          valueStart,
          inner,
          'A key on this path occurs twice in one object, perhaps in another case.',
        );
      } else if (isOnePlace(field)) met.add(field);
      const end = this.#visit(valueStart, inner, place, depth + 1);
      at = nextMember(text, typeof end === 'number' ? end : yield* end);
      if (++this.#values % VALUES_BETWEEN_PAUSES === 0) yield;
    }
    return at + 1;
  }

  #stepTo(outer: Step, rawKey: string): Step {
    let step = outer.keys?.get(rawKey);
    if (step) return step;
    const key: string = JSON.parse(this.encoding.readLoosely(rawKey));
    const path = outer.field === ROOT ? key : `${outer.path}.${key}`;
    step = { path, field: this.#fieldAt(path) };
    if (rawKey.length < 100 && ++this.#cachedKeys <= MAX_CACHED_KEYS) {
      outer.keys ??= new Map();
      // A copy, because a slice would keep its whole chunk of the file alive.
      outer.keys.set([...rawKey].join(''), step);
    }
    return step;
  }

  #fieldAt(path: string): Field {
    if (path.length > this.limits.pathLength) return TOO_LONG;
    this.#allowance -= path.length;
    return this.visitor.fieldAt(path);
  }

  #refuseAt(start: number, { field }: Step, cause: string): number {
    return this.#refuse(start, { column: field.name || undefined, cause });
  }

  #refuse(start: number, error: RowError): number {
    this.#error ??= error;
    return endOfValue(this.#text, start);
  }
}
