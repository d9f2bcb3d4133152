/** One number of five or six digits, such as a postcode, tells nothing. A text column whose numbers are mostly another's does. */
import { getOrAdd } from '../../maps.js';
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import type { Words } from './words.js';

const SHORT_NUMBER = /^\d{5,6}$/;
const SAMPLE_SIZE = 300;
const FEWEST_DIFFERENT = 10;
/** A column with more different values than this would match too much by chance. */
const MOST_DIFFERENT = 10_000;

export class ShortNumbers {
  readonly #values = new Map<CheckedColumn, Set<string>>();
  /** Ids that count from 1 run through the same numbers as any other counter. */
  readonly #counters = new Set<CheckedColumn>();
  /** Of each searched column, the first different numbers and where each stands. */
  readonly #met = new Map<CheckedColumn, Map<string, number>>();

  add(value: string, column: CheckedColumn): void {
    if (value.length > 6) return;
    if (value.length < 5 && column.role === 'id') this.#counters.add(column);
    if (!SHORT_NUMBER.test(value)) return;
    const values = getOrAdd(this.#values, column, () => new Set());
    if (values.size <= MOST_DIFFERENT) values.add(value);
  }

  /** A number that is a cell by itself is the business of `Duplicates`. */
  note(words: Words, isClear: Uint8Array | undefined, column: CheckedColumn, line: number): void {
    if (this.#values.size === 0 || words.digits(0, words.count) === words.length(0, words.count)) return;
    const met = getOrAdd(this.#met, column, () => new Map());
    for (let word = 0; word < words.count && met.size < SAMPLE_SIZE; word++) {
      const digits = words.digits(word, word + 1);
      if ((digits !== 5 && digits !== 6) || isClear?.[word] === 0) continue;
      const number = words.slice(word);
      if (number.length === digits && !met.has(number)) met.set(number, line);
    }
  }

  faults(): Fault[] {
    const sources = [...this.#values].filter(
      ([source, { size }]) => size <= MOST_DIFFERENT && !this.#counters.has(source),
    );
    return [...this.#met].flatMap(([at, met]) =>
      sources.flatMap(([source, values]): Fault[] => {
        const tally = new Tally();
        for (const [number, line] of met) if (values.has(number)) tally.add(line);
        const isMost = tally.count >= FEWEST_DIFFERENT && 2 * tally.count > met.size;
        return isMost ? [{ kind: 'value', at, others: [source], tally }] : [];
      }),
    );
  }
}
