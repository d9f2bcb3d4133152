/** Finds what could be a conversation's tokens or values at one place of a text. */
import { maskEscapes } from '../escapes.js';
import { endOf, type TextPlace } from '../scan.js';
import { unitsOf } from '../units.js';
import { isEndOpen, isInsideWord, type SearchBudget } from '../whole-words.js';
import { type Form, headOf, isWorded, type Known, type KnownForms } from './known.js';
import { ACCENT, fold, isSeparatorAt, SEPARATOR } from './spelling.js';
import type { Trie } from './trie.js';

/** A place that spells these forms. */
export interface Sighting<Entry extends Known> extends TextPlace {
  readonly forms: readonly Form<Entry>[];
  /** A digit meets a letter or a decimal point at one of its ends, as in `12b`. */
  readonly isRunIn?: boolean;
  /** It starts with what could be an escape's letter, as in `CORP\jane`. */
  readonly isAfterBackslash?: boolean;
  /** The whole word, if this is one of two known names that make it up, as in `janesmith`. */
  readonly compound?: string;
}

type Edge = 'clear' | 'run-in' | 'inside' | 'backslash' | 'joint';

const LONGEST_GAP = 3;
const [SPACE, BACKSLASH] = [0x20, 0x5c];
/** Of a name that follows a backslash, or is joined to another. */
const [FEWEST_LETTERS, MOST_LETTERS] = [3, 24];
/** A phone number may follow this with nothing between. */
const DIALING_PREFIX = /(?<=(?:\+|(?<!\w)00)\d{1,3}|(?<![\w.])[018])\d/y;

const isDigit = (code: number) => code >= 0x30 && code <= 0x39;
const isSmallLetter = (code: number) => code >= 0x61 && code <= 0x7a;
const isLetter = (code: number) => isSmallLetter(code | 0x20);

export class Reader<Entry extends Known> {
  readonly masked: string;
  /** Whether a key that started at the last place could go on past the text's end. */
  isOpen = false;
  #sightings: Sighting<Entry>[] = [];
  /** Where the latest first half of a compound ended. */
  #joint = 0;
  readonly #units: Uint16Array;
  readonly #hasNoEscapes: boolean;

  constructor(
    private readonly text: string,
    private readonly known: KnownForms<Entry>,
    private readonly budget: SearchBudget,
  ) {
    this.masked = maskEscapes(text);
    this.#hasNoEscapes = this.masked === text;
    this.#units = unitsOf(known.isEmpty ? '' : text);
  }

  restart(from: number): void {
    // An earlier piece of a stream may have ended with a first half.
    this.#joint = from;
  }

  /** The first place from `from` on where a key may start, or `last`. These quick tests rule out most places. */
  nextCandidate(from: number, last: number): number {
    const { initials, heads } = this.known;
    const units = this.#units;
    for (let at = from; at < last; at++) {
      const unit = units[at];
      if (
        isSmallLetter(unit) &&
        at > 0 &&
        isSmallLetter(units[at - 1]) &&
        (this.#hasNoEscapes || isSmallLetter(this.masked.charCodeAt(at - 1)))
      ) {
        if (at === this.#joint) return at;
        continue;
      }
      const code = unit < 0x80 ? (isLetter(unit) ? unit | 0x20 : unit) : fold(unit);
      if (code === ACCENT || initials[(code === SEPARATOR ? unit : code) & 0xff] === 0) continue;
      const isWord = isLetter(unit) && isLetter(units[at + 1]) && isLetter(units[at + 2]);
      if (!isWord || heads.has(headOf(unit, units[at + 1], units[at + 2]))) return at;
    }
    return last;
  }

  /** The longest first. */
  sightingsAt(start: number): readonly Sighting<Entry>[] {
    const { text, masked, known } = this;
    this.isOpen = false;
    if (this.#sightings.length > 0) this.#sightings = [];
    const isMasked = masked.charCodeAt(start) !== text.charCodeAt(start);
    // The digits of `\u00e9` are masked too, so no name starts there.
    if (isMasked && (text.charCodeAt(start - 1) !== BACKSLASH || masked[start + 1] !== text[start + 1]))
      return this.#sightings;
    let edge = isMasked ? 'backslash' : this.#edgeAt(start);
    if (edge === 'inside' && start === this.#joint && this.#compoundAt(start)) edge = 'joint';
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

  /** The word around a place, if a known name stands on each side of the place. */
  #compoundAt(at: number): string | undefined {
    const { masked, known } = this;
    const isLetterAt = (place: number) => !isSeparatorAt(masked, place) && !isDigit(masked.charCodeAt(place));
    let [start, end] = [at, at];
    while (at - start <= MOST_LETTERS && isLetterAt(start - 1)) start--;
    const isName = (from: number, to: number) =>
      to - from >= FEWEST_LETTERS && to - from <= MOST_LETTERS && known.hasWord(masked.slice(from, to));
    if (!isName(start, at)) return undefined;
    while (end - at <= MOST_LETTERS && isLetterAt(end)) end++;
    this.isOpen ||= end === masked.length;
    return isName(at, end) ? masked.slice(start, end) : undefined;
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
    const isLong = end - start >= FEWEST_LETTERS;
    const isFirstHalf = endEdge === 'inside';
    if (isFirstHalf ? !isLong || startEdge === 'joint' : startEdge === 'backslash' && !isLong) return;
    const isHalf = isFirstHalf || startEdge === 'joint';
    const compound = isHalf ? this.#compoundAt(isFirstHalf ? end : start) : undefined;
    if (isHalf && compound === undefined) return;
    this.budget.spend(all.length + this.#sightings.length);
    const forms = formsThatFit(all, startEdge, isHalf);
    if (forms.length === 0) return;
    if (isFirstHalf) this.#joint = Math.max(this.#joint, end);
    const isRunIn = startEdge === 'run-in' || endEdge === 'run-in';
    const sighting = { start, end, forms, isRunIn, isAfterBackslash: startEdge === 'backslash', compound };
    const same = this.#sightings.findIndex((other) => other.end === end);
    if (same < 0) this.#sightings.push(sighting);
    else this.#sightings[same] = { ...sighting, forms: this.#sightings[same].forms.concat(forms) };
  }
}

function formsThatFit<Entry extends Known>(all: readonly Form<Entry>[], startEdge: Edge, isHalf: boolean) {
  if (startEdge === 'inside') return isHalf ? [] : all.filter(({ shape }) => shape === 'tail');
  if (isHalf) return all.filter(({ entry }) => isWorded(entry.type));
  // The token of any other type could start with a digit, or spell a longer escape.
  if (startEdge === 'backslash')
    return all.filter(({ entry: { type } }) => isWorded(type) || type === 'mailbox');
  return all;
}
