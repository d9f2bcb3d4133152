/** Looks for a conversation's tokens or values in a text, however they are spelled. */
import { maskEscapes } from '../escapes.js';
import type { Pausing, TextPlace } from '../scan.js';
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
const SPACE = 0x20;
/** A phone number may follow this with nothing between. */
const DIALING_PREFIX = /(?<=(?:\+|(?<!\w)00)\d{1,3}|(?<![\w.])[018])\d/y;

class Reader<Entry extends Known> {
  readonly masked: string;
  /** Whether a key that started at the last place could go on past the text's end. */
  isOpen = false;

  constructor(
    private readonly text: string,
    private readonly known: KnownForms<Entry>,
    private readonly budget: SearchBudget,
  ) {
    this.masked = maskEscapes(text);
  }

  /** What starts here and ends with a word, the longest first. */
  sightingsAt(start: number): Sighting<Entry>[] | undefined {
    const { text, masked, known } = this;
    this.isOpen = false;
    if (masked[start] !== text[start]) return undefined;
    const ends = new Map<number, Form<Entry>[]>();
    if (isInsideWord(masked, start)) {
      DIALING_PREFIX.lastIndex = start;
      if (!DIALING_PREFIX.test(masked)) return undefined;
      this.#follow(known.regrouped, start, ends, 'tail');
    } else {
      for (const trie of [known.literal, known.spaced, known.regrouped]) this.#follow(trie, start, ends);
    }
    return [...ends].map(([end, forms]) => ({ start, end, forms })).sort((one, other) => other.end - one.end);
  }

  #follow(root: Trie<Form<Entry>>, start: number, ends: Map<number, Form<Entry>[]>, only?: 'tail'): void {
    const { text, masked, known } = this;
    let node: Trie<Form<Entry>> | undefined = root;
    for (let [at, gap] = [start, 0]; node?.hasLongerKeys; this.budget.spend(1)) {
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
      this.budget.spend(node.items.length);
      const forms = only ? node.items.filter(({ shape }) => shape === only) : node.items;
      if (forms.length > 0) ends.set(at, ends.get(at)?.concat(forms) ?? forms);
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
  for (let start = from; start < text.length && known.initials.size > 0; start++) {
    if (budget.isPauseDue()) yield;
    const unit = text.charCodeAt(start);
    const code = fold(unit);
    if (!known.initials.has(code === SEPARATOR ? unit : code)) continue;
    const sightings = reader.sightingsAt(start);
    if (more && reader.isOpen) return { meant, doubtful, settled: start };
    for (const { end, forms } of sightings ?? []) {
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
