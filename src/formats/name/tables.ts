/** The frozen lists of `name`. They are read from data/name/tables.txt when the first word is looked up. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { SetupError } from '../../errors.js';

const FILE = new URL('../../../data/name/tables.txt', import.meta.url);
const SHA_256 = 'fb8143eb51ffa0e63496c19a20c70791409de138ad8cf1210021bfa4fd2c9742';

export type ListedKind = 'name' | 'nameWord' | 'word' | 'kept';
export type NameRole = 'female' | 'male' | 'either' | 'surname' | 'place';
export type KeptRole = 'title' | 'suffix' | 'street' | 'unit' | 'particle' | 'function';

/** One line of the tables. A token is of its word's class. */
export interface WordClass {
  readonly kind: ListedKind;
  readonly role: NameRole | KeptRole | 'ordinary';
  /** Its first word, which stands for it in a context. */
  readonly id: string;
  readonly size: number;
  /** How many words come before it in the tables. */
  readonly first: number;
}

const SPACE = 0x20;
const LINE_FEED = 0x0a;
const SLOTS = 1 << 19;
const MOST_WORDS = 360_000;
const CLASS_BITS = 9;

const HASH_START = 0x811c9dc5 | 0;
/** FNV-1a. The words are fixed, so no input can lengthen a chain. */
const hashStep = (hash: number, unit: number) => Math.imul(hash ^ unit, 0x01000193);
const slotOf = (hash: number) => (hash ^ (hash >>> 19)) & (SLOTS - 1);

/** Words are numbered through the whole file. They stay in its text, as a Map of them takes four times the memory. */
export class Tables {
  readonly classes: WordClass[] = [];
  readonly #starts = new Uint32Array(MOST_WORDS);
  readonly #lengths = new Uint8Array(MOST_WORDS);
  /**
   * At or after the slot of a word's hash: its number plus one above its class's number, and then its start above the hash's top byte.
   * Memory is slow, so a search should read little else.
   */
  readonly #slots = new Int32Array(2 * SLOTS);
  #count = 0;

  constructor(private readonly text: string) {
    for (let at = 0; at < text.length; ) {
      const roleStart = text.indexOf(' ', at) + 1;
      const wordsStart = text.indexOf(' ', roleStart) + 1;
      const kind = text.slice(at, roleStart - 1) as ListedKind;
      const role = text.slice(roleStart, wordsStart - 1) as WordClass['role'];
      const first = this.#count;
      at = this.#addLine(wordsStart);
      this.classes.push({ kind, role, id: this.wordAt(first), size: this.#count - first, first });
    }
  }

  /** The number of a folded word, or -1 if it is not listed. */
  find(word: string): number {
    return (this.#entryOf(word) >> CLASS_BITS) - 1;
  }

  /** The class of a folded word, if it is listed. */
  classOf(word: string): WordClass | undefined {
    const entry = this.#entryOf(word);
    return entry === 0 ? undefined : this.classes[entry & ((1 << CLASS_BITS) - 1)];
  }

  #entryOf(word: string): number {
    let hash = HASH_START;
    for (let at = 0; at < word.length; at++) hash = hashStep(hash, word.charCodeAt(at));
    for (let slot = slotOf(hash); ; slot = (slot + 1) & (SLOTS - 1)) {
      const entry = this.#slots[2 * slot];
      if (entry === 0) return 0;
      const place = this.#slots[2 * slot + 1];
      if ((place & 0xff) === hash >>> 24 && this.#standsAt(word, place >> 8)) return entry;
    }
  }

  wordAt(number: number): string {
    return this.text.slice(this.#starts[number], this.#starts[number] + this.#lengths[number]);
  }

  #standsAt(word: string, start: number): boolean {
    for (let at = 0; at < word.length; at++) {
      const unit = this.text.charCodeAt(start + at);
      if (unit <= SPACE || unit !== word.charCodeAt(at)) return false;
    }
    return this.text.charCodeAt(start + word.length) <= SPACE;
  }

  /** Adds the words up to the end of the line, and says where the next line starts. */
  #addLine(from: number): number {
    let start = from;
    let hash = HASH_START;
    for (let at = from; ; at++) {
      const unit = this.text.charCodeAt(at);
      if (unit > SPACE) {
        hash = hashStep(hash, unit);
        continue;
      }
      let slot = slotOf(hash);
      while (this.#slots[2 * slot] !== 0) slot = (slot + 1) & (SLOTS - 1);
      this.#starts[this.#count] = start;
      this.#lengths[this.#count] = at - start;
      this.#slots[2 * slot] = (++this.#count << CLASS_BITS) | this.classes.length;
      this.#slots[2 * slot + 1] = (start << 8) | (hash >>> 24);
      if (unit === LINE_FEED) return at + 1;
      start = at + 1;
      hash = HASH_START;
    }
  }
}

function readTables(): Tables {
  const bytes = existsSync(FILE) ? readFileSync(FILE) : Buffer.alloc(0);
  // One changed word would give wrong tokens and wrong values, with no other sign.
  if (createHash('sha256').update(bytes).digest('hex') !== SHA_256) {
    throw new SetupError(
      "Croupier's file data/name/tables.txt is missing or damaged; install the package again.",
    );
  }
  return new Tables(bytes.toString('utf8'));
}

let loaded: Tables | undefined;

export function tables(): Tables {
  loaded ??= readTables();
  return loaded;
}
