/** Looks for a conversation's tokens or values in a text, however they are spelled. */
import type { Pausing } from '../scan.js';
import { SearchBudget, type Window, wholeOf } from '../whole-words.js';
import { hasPhrases, Judge, type Purpose } from './judge.js';
import type { Known, KnownForms } from './known.js';
import { Reader, type Sighting } from './reader.js';
import { Surroundings } from './surroundings.js';

export interface Sightings<Entry extends Known> {
  readonly meant: Sighting<Entry>[];
  readonly doubtful: Sighting<Entry>[];
  /** From here on, the rest of a stream could change the result. */
  readonly settled: number;
}

/** What was seen at one place, and what came of it. */
interface Ruling<Entry extends Known> {
  readonly sightings: readonly Sighting<Entry>[];
  readonly meant?: Sighting<Entry>;
  readonly doubtful?: Sighting<Entry>;
  /** It depends on text that is still to come. */
  readonly isOpen?: boolean;
}

/** Each place is followed in three tries. */
const TRIES = 3;
const LONGEST_SKIP = 256;
const [UNVISITED, EMPTY] = [0, -1];

/** It may run again after entries have gained phrases, and then reconsiders only their places. */
export class Recognizer<Entry extends Known> {
  readonly #window: Window;
  readonly #budget: SearchBudget;
  readonly #reader: Reader<Entry>;
  readonly #judge: Judge<Entry>;
  readonly #rulings: Ruling<Entry>[] = [];
  /** For each place, the number of its ruling, from 1. */
  readonly #visits: Int32Array;

  constructor(
    source: string | Window,
    private readonly known: KnownForms<Entry>,
    purpose: Purpose,
  ) {
    this.#window = typeof source === 'string' ? wholeOf(source) : source;
    const { text } = this.#window;
    this.#budget = new SearchBudget(TRIES * text.length);
    this.#reader = new Reader(text, known, this.#budget, this.#window.from);
    this.#judge = new Judge(known, purpose);
    this.#visits = new Int32Array(known.isEmpty ? 0 : text.length);
  }

  /** From left to right, and at each place the longest that is meant. */
  *run(): Pausing<Sightings<Entry>> {
    const { text, from, more } = this.#window;
    const [meant, doubtful]: Sighting<Entry>[][] = [[], []];
    for (let start = from; start < text.length && !this.known.isEmpty; start++) {
      if (this.#budget.isPauseDue()) yield;
      start = this.#nextCandidate(start);
      const ruling = this.#rulingAt(start);
      if (ruling === undefined) continue;
      if (more && ruling.isOpen) return { meant, doubtful, settled: start };
      if (ruling.doubtful) doubtful.push(ruling.doubtful);
      if (ruling.meant) start = meant[meant.push(ruling.meant) - 1].end - 1;
    }
    return { meant, doubtful, settled: text.length };
  }

  /** Skips a short stretch of places where nothing can start. */
  #nextCandidate(from: number): number {
    const last = Math.min(from + LONGEST_SKIP, this.#visits.length - 1);
    let at = from;
    for (; at < last; at++) {
      const visit = this.#visits[at];
      if (visit > UNVISITED || (visit === UNVISITED && this.#reader.mayStartAt(at))) break;
      this.#visits[at] = EMPTY;
    }
    this.#budget.spend(at - from);
    return at;
  }

  #rulingAt(start: number): Ruling<Entry> | undefined {
    const reader = this.#reader;
    const visit = this.#visits[start];
    if (visit === EMPTY) return undefined;
    if (visit !== UNVISITED) {
      const ruling = this.#rulings[visit - 1];
      return ruling.sightings.some(({ forms }) => forms.some(hasPhrases))
        ? this.#rule(ruling.sightings)
        : ruling;
    }
    this.#visits[start] = EMPTY;
    if (!reader.mayStartAt(start)) return undefined;
    const sightings = reader.sightingsAt(start);
    if (this.#window.more && reader.isOpen) return { sightings, isOpen: true };
    if (sightings.length === 0) return undefined;
    const ruling = this.#rule(sightings);
    this.#visits[start] = this.#rulings.push(ruling);
    return ruling;
  }

  #rule(sightings: readonly Sighting<Entry>[]): Ruling<Entry> {
    const { text } = this.#window;
    let doubtful: Sighting<Entry> | undefined;
    let isOpen = false;
    for (const sighting of sightings) {
      const { start, end } = sighting;
      const place = new Surroundings(text, this.#reader.masked, start, end);
      const { verdict, forms } = this.#judge.decide(place, sighting);
      isOpen ||= place.reach > text.length;
      if (verdict === 'meant') return { sightings, meant: { start, end, forms }, doubtful, isOpen };
      if (verdict === 'doubtful') doubtful ??= { start, end, forms };
    }
    return { sightings, doubtful, isOpen };
  }
}
