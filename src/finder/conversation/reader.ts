/** Finds what could be a conversation's tokens or values at one place of a text. */
import { maskEscapes } from '../escapes.js';
import { endOf, type TextPlace } from '../scan.js';
import { isEndOpen, isInsideWord, type SearchBudget } from '../whole-words.js';
import type { Form, Known, KnownForms } from './known.js';
import { ACCENT, fold, SEPARATOR } from './spelling.js';
import type { Trie } from './trie.js';

/** A place that spells these forms. */
export interface Sighting<Entry extends Known> extends TextPlace {
  readonly forms: readonly Form<Entry>[];
  /** A digit meets a letter or a decimal point at one of its ends, as in `12b`. */
  readonly isRunIn?: boolean;
}

type Edge = 'clear' | 'run-in' | 'inside';

const LONGEST_GAP = 3;
const SPACE = 0x20;
/** A phone number may follow this with nothing between. */
const DIALING_PREFIX = /(?<=(?:\+|(?<!\w)00)\d{1,3}|(?<![\w.])[018])\d/y;

const isDigit = (code: number) => code >= 0x30 && code <= 0x39;
const isSmallLetter = (code: number) => code >= 0x61 && code <= 0x7a;

export class Reader<Entry extends Known> {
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

  /** A quick test that rules out most places. */
  mayStartAt(start: number): boolean {
    const { masked } = this;
    const unit = masked.charCodeAt(start);
    if (start > 0 && isSmallLetter(unit) && isSmallLetter(masked.charCodeAt(start - 1))) return false;
    const code = fold(unit);
    return code !== ACCENT && this.known.initials[code === SEPARATOR ? unit : code] === 1;
  }

  /** The longest first. */
  sightingsAt(start: number): readonly Sighting<Entry>[] {
    const { text, masked, known } = this;
    this.isOpen = false;
    if (this.#sightings.length > 0) this.#sightings = [];
    if (masked.charCodeAt(start) !== text.charCodeAt(start)) return this.#sightings;
    const edge = this.#edgeAt(start);
    if (edge !== 'inside') {
      this.#follow(known.literal, start, edge);
      this.#follow(known.spaced, start, edge);
    }
    if (edge !== 'inside' || (isDigit(text.charCodeAt(start)) && endOf(DIALING_PREFIX, masked, start) > 0))
      this.#follow(known.regrouped, start, edge);
    if (this.#sightings.length > 1) this.#sightings.sort((one, other) => other.end - one.end);
    return this.#sightings;
  }

  #edgeAt(at: number): Edge {
    const { masked } = this;
    if (masked.charCodeAt(at - 1) === SPACE || !isInsideWord(masked, at)) return 'clear';
    return isDigit(masked.charCodeAt(at - 1)) === isDigit(masked.charCodeAt(at)) ? 'inside' : 'run-in';
  }

  #follow(trie: Trie<Form<Entry>>, start: number, edge: Edge): void {
    const { text, known } = this;
    trie.restart();
    for (let at = start, gap = 0; trie.hasLongerKeys; this.budget.spend(1)) {
      this.isOpen ||= at === text.length;
      if (at === text.length) return;
      const unit = text.charCodeAt(at++);
      const code = fold(unit);
      if (code === ACCENT) continue;
      if (code === SEPARATOR && trie !== known.literal) {
        if (at === start + 1 || ++gap > LONGEST_GAP || text[at - 1] === '\\') return;
        if (trie === known.spaced && gap === 1 && !trie.step(SPACE)) return;
        continue;
      }
      gap = 0;
      if (!trie.step(code === SEPARATOR ? unit : code)) return;
      const { items } = trie;
      if (items.length === 0) continue;
      while (fold(text.charCodeAt(at)) === ACCENT) at++;
      this.isOpen ||= isEndOpen(text, at);
      this.#note(start, edge, at, items);
    }
  }

  #note(start: number, startEdge: Edge, end: number, all: readonly Form<Entry>[]): void {
    const endEdge = this.#edgeAt(end);
    if (endEdge === 'inside') return;
    this.budget.spend(all.length + this.#sightings.length);
    const isRunIn = startEdge === 'run-in' || endEdge === 'run-in';
    const forms = startEdge === 'inside' ? all.filter(({ shape }) => shape === 'tail') : all;
    if (forms.length === 0) return;
    const same = this.#sightings.findIndex((sighting) => sighting.end === end);
    if (same < 0) this.#sightings.push({ start, end, forms, isRunIn });
    else this.#sightings[same] = { start, end, forms: this.#sightings[same].forms.concat(forms), isRunIn };
  }
}
