/** Looks for a conversation's tokens or values in a text, however they are spelled. */
import { maskEscapes } from '../escapes.js';
import { endOf, type Pausing, type TextPlace } from '../scan.js';
import { isEndOpen, isInsideWord, SearchBudget, type Window, wholeOf } from '../whole-words.js';
import { Judge, type Purpose } from './judge.js';
import type { Form, Known, KnownForms } from './known.js';
import { ACCENT, fold, SEPARATOR } from './spelling.js';
import { Surroundings } from './surroundings.js';
import type { Trie } from './trie.js';

/** A place that spells these forms. */
export interface Sighting<Entry extends Known> extends TextPlace {
  readonly forms: readonly Form<Entry>[];
}

export interface Sightings<Entry extends Known> {
  readonly meant: Sighting<Entry>[];
  readonly doubtful: Sighting<Entry>[];
  /** From here on, the rest of a stream could change the result. */
  readonly settled: number;
}

const TRIES = 3;
const LONGEST_GAP = 3;
const [SPACE, NINE] = [0x20, 0x39];
/** A phone number may follow this with nothing between. */
const DIALING_PREFIX = /(?<=(?:\+|(?<!\w)00)\d{1,3}|(?<![\w.])[018])\d/y;

class Reader<Entry extends Known> {
  readonly masked: string;
  /** Whether a key that started at the last place could go on past the text's end. */
  isOpen = false;
  #sightings: Sighting<Entry>[] = [];

  constructor(
    private readonly text: string,
    private readonly known: KnownForms<Entry>,
    private readonly budget: SearchBudget,
  ) {
    this.masked = maskEscapes(text);
  }

  /** What starts here and ends with a word, the longest first. */
  sightingsAt(start: number): readonly Sighting<Entry>[] {
    const { text, masked, known } = this;
    this.isOpen = false;
    if (this.#sightings.length > 0) this.#sightings = [];
    if (!isInsideWord(masked, start)) {
      if (masked.charCodeAt(start) !== text.charCodeAt(start)) return this.#sightings;
      this.#follow(known.literal, start);
      this.#follow(known.spaced, start);
      this.#follow(known.regrouped, start);
    } else if (text.charCodeAt(start) <= NINE && endOf(DIALING_PREFIX, masked, start) > 0) {
      this.#follow(known.regrouped, start, 'tail');
    }
    if (this.#sightings.length > 1) this.#sightings.sort((one, other) => other.end - one.end);
    return this.#sightings;
  }

  #note(start: number, end: number, forms: readonly Form<Entry>[]): void {
    const same = this.#sightings.findIndex((sighting) => sighting.end === end);
    if (same < 0) this.#sightings.push({ start, end, forms });
    else this.#sightings[same] = { start, end, forms: this.#sightings[same].forms.concat(forms) };
    this.budget.spend(forms.length + this.#sightings.length);
  }

  #follow(root: Trie<Form<Entry>>, start: number, only?: 'tail'): void {
    const { text, masked, known } = this;
    let node: Trie<Form<Entry>> | undefined = root;
    for (let at = start, gap = 0; node?.hasLongerKeys; this.budget.spend(1)) {
      this.isOpen ||= at === text.length;
      if (at === text.length) return;
      const unit = text.charCodeAt(at++);
      const code = fold(unit);
      if (code === ACCENT) continue;
      if (code === SEPARATOR && root !== known.literal) {
        if (node === root || ++gap > LONGEST_GAP || text[at - 1] === '\\') return;
        if (root === known.spaced && gap === 1) node = node.child(SPACE);
        continue;
      }
      gap = 0;
      node = node.child(code === SEPARATOR ? unit : code);
      if (!node?.items.length) continue;
      while (fold(text.charCodeAt(at)) === ACCENT) at++;
      this.isOpen ||= isEndOpen(text, at);
      if (isInsideWord(masked, at)) continue;
      if (only) this.budget.spend(node.items.length);
      const forms = only ? node.items.filter(({ shape }) => shape === only) : node.items;
      if (forms.length > 0) this.#note(start, at, forms);
    }
  }
}

/** From left to right, and at each place the longest that is meant. */
export function* recognize<Entry extends Known>(
  source: string | Window,
  known: KnownForms<Entry>,
  purpose: Purpose,
): Pausing<Sightings<Entry>> {
  const { text, from, more } = typeof source === 'string' ? wholeOf(source) : source;
  const [meant, doubtful]: Sighting<Entry>[][] = [[], []];
  const budget = new SearchBudget(TRIES * text.length);
  const reader = new Reader(text, known, budget);
  const judge = new Judge(known, purpose);
  for (let start = from; start < text.length && !known.isEmpty; start++) {
    if (budget.isPauseDue()) yield;
    const unit = text.charCodeAt(start);
    const code = fold(unit);
    if (code === ACCENT || !known.initials[code === SEPARATOR ? unit : code]) continue;
    const sightings = reader.sightingsAt(start);
    if (more && reader.isOpen) return { meant, doubtful, settled: start };
    for (const { end, forms } of sightings) {
      const place = new Surroundings(text, reader.masked, start, end);
      const { verdict, forms: chosen } = judge.decide(place, forms);
      if (more && place.reach > text.length) return { meant, doubtful, settled: start };
      if (verdict === 'doubtful') doubtful.push({ start, end, forms: chosen });
      if (verdict !== 'meant') continue;
      meant.push({ start, end, forms: chosen });
      start = end - 1;
      break;
    }
  }
  return { meant, doubtful, settled: text.length };
}
