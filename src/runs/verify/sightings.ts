/** Counts the matches in one place. Some can be told from chance only once all are known. */
import { getOrAdd } from '../../maps.js';
import { detached } from '../scan/sketch.js';
import type { CheckedColumn } from './columns.js';
import { Tally } from './findings.js';
import type { Evidence } from './judge-match.js';
import type { Words } from './words.js';

export class Sightings {
  readonly tally = new Tally();
  readonly sources = new Set<CheckedColumn>();
  /** The cells that held a value and nothing else, and the columns that those values are from. */
  whole = 0;
  readonly wholeSources = new Set<CheckedColumn>();
  inLowerCase = 0;
  /** For a name that is also a word: how often it stood in rows that are not its owners'. */
  elsewhere = 0;
}

const MOST_GROUPS = 8;
/** Numbers are alike if they have as many digits, in as many groups. */
export const shapeOf = (digits: number, groups: number) =>
  digits * MOST_GROUPS + Math.min(groups, MOST_GROUPS) - 1;

/** A column with more different names than this in its sentences has them as names. */
const MOST_PROSE_WORDS = 50;
const FEWEST_FOR_ORDINARY = 3;
const LONGEST_CLEAN = 40;

const isOrdinary = ({ tally, inLowerCase }: Sightings) =>
  tally.count >= FEWEST_FOR_ORDINARY && 2 * inLowerCase >= tally.count;

/** Whether `count` is more than chance would give, where it gives `expected` on average. */
const isBeyondChance = (count: number, expected: number) =>
  expected < 0.01 || count > 1 + expected + 6 * Math.sqrt(expected);

const newSightings = () => new Sightings();

/** A column, or what a file has outside its columns. */
export class Place {
  readonly sure = new Sightings();
  /** By `shapeOf`. */
  readonly numbersTried = new Map<number, number>();
  /** Names that are also words, in rows that are not their owners'. */
  commonElsewhere = 0;
  /** Cells in which nothing was found: the first short ones, since a column often has no others, and the latest. */
  readonly #clean = new Set<string>();
  #lastClean = '';
  readonly #numbers = new Map<number, Sightings>();
  readonly #commonInOwnRow = new Sightings();
  readonly #openings = new Map<string, Sightings>();
  readonly #prose = new Map<string, Sightings>();

  noteClean(text: string, most: number): void {
    if (this.#clean.size < most && text.length <= LONGEST_CLEAN) this.#clean.add(detached(text));
    else this.#lastClean = text;
  }

  isClean(text: string): boolean {
    return (
      text === this.#lastClean ||
      (text.length <= LONGEST_CLEAN && this.#clean.size > 0 && this.#clean.has(text))
    );
  }

  opening(word: string): Sightings {
    return getOrAdd(this.#openings, word, newSightings);
  }

  get hasOrdinaryWords(): boolean {
    return this.#prose.size <= MOST_PROSE_WORDS && [...this.#prose.values()].some(isOrdinary);
  }

  sightingsOf(evidence: Evidence, words: Words, from: number, to: number): Sightings {
    if (evidence === 'number')
      return getOrAdd(this.#numbers, shapeOf(words.length(from, to), to - from), newSightings);
    if (evidence === 'common') return this.#commonInOwnRow;
    if (evidence === 'opening') return this.opening(words.slice(from, to));
    if (evidence !== 'prose' || this.#prose.size > MOST_PROSE_WORDS) return this.sure;
    const text = words.slice(from, to);
    const sightings = getOrAdd(this.#prose, text.toLowerCase(), newSightings);
    if (text === text.toLowerCase()) sightings.inLowerCase++;
    return sightings;
  }

  /** `numbersByLength` counts the protected numbers of each length. */
  beyondChance(numbersByLength: ArrayLike<number>): Sightings[] {
    const numbers = [...this.#numbers].filter(([shape, { tally }]) => {
      const digits = Math.floor(shape / MOST_GROUPS);
      const tried = this.numbersTried.get(shape) ?? 0;
      return (
        tally.count === tried || isBeyondChance(tally.count, (tried * numbersByLength[digits]) / 10 ** digits)
      );
    });
    const { hasOrdinaryWords } = this;
    return [
      this.sure,
      ...(this.#commonInOwnRow.tally.count > this.commonElsewhere / 2 ? [this.#commonInOwnRow] : []),
      ...[...this.#openings.values()].filter(({ tally, elsewhere }) => tally.count > elsewhere),
      ...numbers.map(([, sightings]) => sightings),
      ...[...this.#prose.values()].filter((one) => !(hasOrdinaryWords && isOrdinary(one))),
    ];
  }
}
