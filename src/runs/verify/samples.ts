/** The first distinct values of each column, and wherever else they stand. Joins and duplicates are judged on these. */

import { getOrAdd } from '../../maps.js';
import { detached } from '../scan/sketch.js';
import { type Code, codeOf } from './codes.js';
import type { CheckedColumn } from './columns.js';
import type { DatedCell } from './date-order.js';
import { HashFilter, HIGH_START, stepHigh, stepPrefix } from './hash-table.js';
import type { RowPair } from './pair-rows.js';

const SIZE = 300;
/** Once there are so many in all, further columns get a small sample. */
const BUDGET = 150_000;
const SMALL_SIZE = 12;
const LENGTHS = 16;
const MOST_OCCURRENCES = 1_000_000;
const MOST_ROWS = 4;
const LONGEST = 80;
export const SHORTEST_DISTINCTIVE = 8;

interface SampledRow {
  /** In the copy. */
  readonly line: number;
  readonly dates: readonly DatedCell[];
  /** Hashes stand for the values and their tokens. */
  readonly tokenized: readonly {
    readonly column: CheckedColumn;
    readonly original: number;
    readonly copy: number;
  }[];
}

const MOST_TOKENIZED = 32;
const MOST_HASHED = 500_000;

function hashOf(text: string): number {
  let hash = HIGH_START;
  for (let at = 0; at < text.length; at++) hash = stepHigh(hash, text.charCodeAt(at));
  return hash;
}

/** A sampled value in one column. */
export interface Occurrence {
  /** What the copy has in its place. With a tweak there may be several. */
  tokens: readonly string[];
  /** The first row that has it, and the next that also have dates. */
  rows: readonly SampledRow[];
}

export class Sample {
  readonly values = new Set<string>();
  /** Those of them that have an id inside. */
  readonly codes = new Map<string, Code>();
  /** One of them for each length. Most cells of a category are found here, with no hash. */
  readonly byLength: string[] = Array(LENGTHS).fill('');
  isFull = false;
  /** The column has no other values. */
  isComplete = true;
  /** Counted only while the sample was filling. */
  repeats = 0;
  /** Of its own values, where no others are followed. */
  noted = 0;
  /**
   * Which of its cells a check may ask about: those with any column's sampled value, those with one of its own, or none.
   * In any unique column, a distinctive value may be what another refers to.
   */
  followed: 'any' | 'own' | 'none' = 'any';
}

const REFERENCE = /^(?:[A-Z][A-Za-z]+\/|urn:uuid:)(?=[\w.-]+$)/;

const UNDASHED_UUID = /^([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/;

/** `Patient/123` refers to `123`, and a UUID is the same without its dashes. */
export function keyOf(value: string): string {
  if (value.length === 32 && UNDASHED_UUID.test(value)) return value.replace(UNDASHED_UUID, '$1-$2-$3-$4-$5');
  const first = value.charCodeAt(0);
  return first > 0x40 && value.length > 8 && (first === 0x75 || value.includes('/'))
    ? value.replace(REFERENCE, '')
    : value;
}

/** Far quicker than a map's hash of the whole text, and enough to pass over most values that were not sampled. */
function markOf(text: string): number {
  const { length } = text;
  if (length < 3) return 0;
  const end =
    (text.charCodeAt(length - 1) << 16) ^ (text.charCodeAt(length - 2) << 8) ^ text.charCodeAt(length - 3);
  return stepPrefix(
    stepPrefix(length, end),
    text.charCodeAt(length >> 2) ^ (text.charCodeAt(length >> 1) << 8),
  );
}

export class Samples {
  readonly #samples: Sample[] = [];
  readonly #occurrences = new Map<string, Map<CheckedColumn, Occurrence>>();
  readonly #marks = new HashFilter(18);
  #sampled = 0;
  #held = 0;
  #hashed = 0;

  of({ id }: CheckedColumn): Sample {
    this.#samples[id] ??= new Sample();
    return this.#samples[id];
  }

  /** The columns that have the value in the original. */
  holdersOf(value: string): ReadonlyMap<CheckedColumn, Occurrence> {
    return this.#occurrences.get(value) as Map<CheckedColumn, Occurrence>;
  }

  sample(column: CheckedColumn, value: string): void {
    const sample = this.of(column);
    if (sample.isFull) return;
    const { values, byLength } = sample;
    if (byLength[value.length % LENGTHS] === value) {
      sample.repeats++;
      return;
    }
    sample.isFull = values.size >= (this.#sampled < BUDGET ? SIZE : SMALL_SIZE);
    const key = keyOf(value);
    if (sample.isFull || key !== value || value.length > LONGEST) sample.isComplete = false;
    if (sample.isFull || value.length > LONGEST) return;
    if (values.has(key)) sample.repeats++;
    else {
      const own = detached(key);
      values.add(own);
      const code = codeOf(key === value ? own : detached(value));
      if (code) sample.codes.set(own, code);
      byLength[own.length % LENGTHS] = own;
      this.#sampled++;
    }
  }

  /** Once the sampling is over. */
  follow(column: CheckedColumn, followed: Sample['followed']): void {
    const sample = this.of(column);
    sample.followed = followed;
    if (followed === 'none') return;
    for (const value of [...sample.values, ...Array.from(sample.codes.values(), ({ id }) => id)]) {
      getOrAdd(this.#occurrences, value, () => new Map());
      this.#marks.add(markOf(value));
    }
  }

  /** Whether another column's value may be found in it, so that it is read to its end. */
  isTarget(column: CheckedColumn): boolean {
    const { followed, repeats, values } = this.of(column);
    return (
      followed === 'any' ||
      (repeats === 0 && [...values].some(({ length }) => length >= SHORTEST_DISTINCTIVE))
    );
  }

  #rowOf({ line, cells }: RowPair, dates: readonly DatedCell[]): SampledRow[] {
    const tokenized = cells
      .filter(
        ({ field, original, copy }) =>
          field.checked.rule?.format &&
          original !== copy &&
          original.length >= 4 &&
          original.length <= LONGEST,
      )
      .slice(0, this.#hashed < MOST_HASHED ? MOST_TOKENIZED : 0)
      .map(({ field, original, copy }) => ({
        column: field.checked,
        original: hashOf(original),
        copy: hashOf(copy),
      }));
    this.#hashed += tokenized.length;
    return [{ line, dates, tokenized }];
  }

  row(row: RowPair, dates: readonly DatedCell[]): void {
    let here: SampledRow[] | undefined;
    for (const { field, original, copy } of row.cells) {
      if (original.length > LONGEST) continue;
      const sample = this.of(field.checked);
      const { followed, repeats, values, noted } = sample;
      const isTarget = followed === 'any' || (repeats === 0 && original.length >= SHORTEST_DISTINCTIVE);
      // Once each of its own values is noted, a cell that was kept can only add its row's dates.
      const isDone =
        followed === 'none' || (noted === values.size && original === copy && dates.length === 0);
      if (isDone && field.checked.readFrom === 'start of copy') field.treatment = 'keep';
      if (!isTarget && isDone) continue;
      const key = keyOf(original);
      const holders =
        this.#marks.mayHave(markOf(key)) && (isTarget || values.has(key)) && this.#occurrences.get(key);
      if (!holders) continue;
      const occurrence = holders.get(field.checked);
      if (!occurrence) {
        if (!isTarget) sample.noted++;
        if (this.#held++ > MOST_OCCURRENCES) continue;
        here ??= this.#rowOf(row, dates);
        holders.set(field.checked, { tokens: [detached(keyOf(copy))], rows: here });
        continue;
      }
      // A push would make room for 16 more in each of a million lists.
      const { tokens, rows } = occurrence;
      if (dates.length > 0 && rows.length < MOST_ROWS)
        occurrence.rows = rows.concat(here ?? { line: row.line, dates, tokenized: [] });
      if (tokens.length < MOST_ROWS && !tokens.includes(keyOf(copy)))
        occurrence.tokens = tokens.concat(detached(keyOf(copy)));
    }
  }

  /** The other columns that hold at least `share` of these values of its sample. */
  containersOf(
    column: CheckedColumn,
    share: number,
    mayBe: (other: CheckedColumn) => boolean,
    values: ReadonlySet<string> = this.of(column).values,
  ): CheckedColumn[] {
    const counts = new Map<CheckedColumn, number>();
    let seen = 0;
    for (const value of values) {
      const holders = this.holdersOf(value);
      // A column that is met only now has missed too many.
      if (seen++ <= (1 - share) * values.size)
        for (const other of holders.keys())
          if (!counts.has(other) && other !== column && mayBe(other)) counts.set(other, 0);
      for (const [other, count] of counts) if (holders.has(other)) counts.set(other, count + 1);
    }
    return [...counts].filter(([, count]) => count >= share * values.size).map(([other]) => other);
  }
}
