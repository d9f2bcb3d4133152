/** The tokens or values that a conversation knows, in each form in which they may recur. */
import { kindOf } from '../../formats/name/classify.js';
import type { Pausing } from '../scan.js';
import { keyOf, loosened, type Respell, respellerOf, wordsOf } from './spelling.js';
import { Surroundings } from './surroundings.js';
import { Trie } from './trie.js';

/** A token, or a value. */
export interface Known {
  readonly text: string;
  /** Its format's type. */
  readonly type: string;
  /** Phrases, `loosened`, in which it is certainly meant. */
  readonly within: Pick<ReadonlySet<string>, 'has' | 'size'>;
  /** Phrases in which it is certainly not. */
  readonly except: ReadonlySet<string>;
}

/** Something to look for: all of a known text, or some of its symbols. */
export interface Form<Entry extends Known = Known> {
  readonly entry: Entry;
  readonly shape: 'whole' | 'dashed' | 'word' | 'tail';
  readonly firstSymbol: number;
  /** For one word of several: how it is spelled there. */
  readonly word?: string;
  /** For one word of several: its phrases with the words beside it. */
  readonly within?: readonly string[];
}

/** The types for names and other words. */
export const isWorded = (type: string): boolean => type === 'name' || type === 'words';

/** With other separators these would mean something else. */
const PUNCTUATED = new Set(['mailbox', 'ip', 'date', 'timestamp', 'number', 'integer']);
/** Fewer symbols than these could be brought together by chance. */
const FEWEST_REGROUPED = 7;
/** A country code, a trunk prefix and an area code. */
const LONGEST_DIALING_PREFIX = 6;
const EXTENSION = /[x#e].*/is;
const ENTRIES_BETWEEN_PAUSES = 128;

const dashed = (address: string) => address.replaceAll('.', '-');
const bare = (text: string) => keyOf(text, () => '');

/** One number for three ASCII letters, in any case. */
export const headOf = (first: number, second: number, third: number): number =>
  ((first & 31) << 10) | ((second & 31) << 5) | (third & 31);

export class KnownForms<Entry extends Known> {
  /** Keys with their separators as they are. */
  readonly literal = new Trie<Form<Entry>>();
  /** Keys with a space for each run of separators. */
  readonly spaced = new Trie<Form<Entry>>();
  /** Keys that take separators anywhere. */
  readonly regrouped = new Trie<Form<Entry>>();
  /** 1 for the low byte of each UTF-16 unit that starts a key. */
  readonly initials = new Array<number>(0x100).fill(0);
  /** The `headOf` each key. */
  readonly heads = new Set<number>();
  readonly #words = new Set<string>();

  static *of<Entry extends Known>(entries: readonly Entry[]): Pausing<KnownForms<Entry>> {
    const forms = new KnownForms<Entry>();
    for (const [index, entry] of entries.entries()) {
      yield* forms.#add(entry);
      if (index % ENTRIES_BETWEEN_PAUSES === 0) yield;
    }
    return forms;
  }

  get isEmpty(): boolean {
    return this.literal.isEmpty;
  }

  /** Whether this is a word of a known name. */
  hasWord(word: string): boolean {
    return this.#words.has(bare(word));
  }

  #put(trie: Trie<Form<Entry>>, key: string, form: Form<Entry>): void {
    if (key === '') return;
    trie.add(key, form);
    this.initials[key.charCodeAt(0) & 0xff] = 1;
    this.heads.add(headOf(key.charCodeAt(0), key.charCodeAt(1), key.charCodeAt(2)));
  }

  *#add(entry: Entry): Pausing<void> {
    const { text, type } = entry;
    const whole: Form<Entry> = { entry, shape: 'whole', firstSymbol: 0 };
    const [literal, symbols] = [keyOf(text, (separators) => separators), bare(text)];
    this.#put(this.literal, literal, whole);
    if (type === 'ip' && !text.includes(':'))
      this.#put(this.literal, dashed(literal), { ...whole, shape: 'dashed' });
    else if (type === 'tel') this.#addPhoneNumber(entry, bare(text.replace(EXTENSION, '')));
    else if (isWorded(type) && literal === symbols) this.#words.add(symbols);
    else if (isWorded(type)) yield* this.#addWords(whole);
    else if (!PUNCTUATED.has(type) && symbols.length >= FEWEST_REGROUPED)
      this.#put(this.regrouped, symbols, whole);
  }

  #addPhoneNumber(entry: Entry, digits: string): void {
    const mostLeftOut = Math.min(LONGEST_DIALING_PREFIX, digits.length - FEWEST_REGROUPED);
    for (let firstSymbol = 0; firstSymbol <= mostLeftOut; firstSymbol++)
      this.#put(this.regrouped, digits.slice(firstSymbol), { entry, shape: 'tail', firstSymbol });
  }

  *#addWords(whole: Form<Entry>): Pausing<void> {
    const { entry } = whole;
    const { text } = entry;
    const words = wordsOf(text);
    if (words.length > 1) {
      this.#put(this.spaced, keyOf(text, () => ' ').trim(), whole);
      this.#put(this.spaced, bare(text), whole);
    }
    for (const [index, { start, end, firstSymbol }] of words.entries()) {
      const word = text.slice(start, end);
      if (words.length > 1 && kindOf(word.normalize()) === 'kept' && entry.type === 'name') continue;
      const { left, right, phrases } = new Surroundings(text, text, start, end);
      const within = [left.word && phrases.left, right.word && phrases.right].filter(Boolean).map(loosened);
      this.#words.add(bare(word));
      this.#put(this.spaced, bare(word), { entry, shape: 'word', firstSymbol, word, within });
      if (index % ENTRIES_BETWEEN_PAUSES === ENTRIES_BETWEEN_PAUSES - 1) yield;
    }
  }
}

const respellers = new WeakMap<Known, { counterpart: string; respell: Respell | undefined }>();

/** What to write for `spelled`, which is a form of a token or value whose other half is `counterpart`. */
export function counterpartAs(
  spelled: string,
  { entry, shape, firstSymbol }: Form,
  counterpart: string,
): string | undefined {
  if (shape === 'dashed') return dashed(counterpart);
  if (spelled === entry.text) return counterpart;
  if (respellers.get(entry)?.counterpart !== counterpart)
    respellers.set(entry, { counterpart, respell: respellerOf(entry.text, counterpart) });
  const respell = respellers.get(entry)?.respell;
  if (respell) return respell(spelled, firstSymbol);
  return shape === 'whole' && spelled.toLowerCase() === entry.text.toLowerCase() ? counterpart : undefined;
}
