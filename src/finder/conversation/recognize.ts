/** Looks for a conversation's tokens or values in a text, however they are spelled. */
import { type Pausing, STRIDE } from '../scan.js';
import { checkPlaces, MAX_PLACES } from '../text-shapes.js';
import { SearchBudget, type Window, wholeOf } from '../whole-words.js';
import { Judge, type Purpose } from './judge.js';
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

/** It may run again after entries have gained phrases. */
export class Recognizer<Entry extends Known> {
  readonly #window: Window;
  readonly #budget: SearchBudget;
  readonly #reader: Reader<Entry>;
  readonly #judge: Judge<Entry>;

  constructor(
    source: string | Window,
    private readonly known: KnownForms<Entry>,
    purpose: Purpose,
  ) {
    this.#window = typeof source === 'string' ? wholeOf(source) : source;
    const { text } = this.#window;
    this.#budget = new SearchBudget(TRIES * text.length);
    this.#reader = new Reader(text, known, this.#budget);
    this.#judge = new Judge(known, purpose);
  }

  /** From left to right, and at each place the longest that is meant. */
  *run(): Pausing<Sightings<Entry>> {
    const { text, from, more } = this.#window;
    this.#reader.restart(from);
    this.#budget.restart();
    const [meant, doubtful]: Sighting<Entry>[][] = [[], []];
    for (let start = from; start < text.length && !this.known.isEmpty; start++) {
      if (this.#budget.isPauseDue()) yield;
      const last = Math.min(start + STRIDE, text.length);
      const next = this.#reader.nextCandidate(start, last);
      this.#budget.spend(next - start);
      start = next === last ? last - 1 : next;
      const ruling = next === last ? undefined : this.#rulingAt(start);
      if (ruling === undefined) continue;
      if (more && ruling.isOpen) return { meant, doubtful, settled: start };
      // A text's tokens may have as many doubtful places beside them.
      checkPlaces(meant.length + doubtful.length, 2 * MAX_PLACES);
      if (ruling.doubtful) doubtful.push(ruling.doubtful);
      if (ruling.meant) start = meant[meant.push(ruling.meant) - 1].end - 1;
    }
    return { meant, doubtful, settled: text.length };
  }

  #rulingAt(start: number): Ruling<Entry> | undefined {
    const sightings = this.#reader.sightingsAt(start);
    if (this.#window.more && this.#reader.isOpen) return { sightings, isOpen: true };
    return sightings.length > 0 ? this.#rule(sightings) : undefined;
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
