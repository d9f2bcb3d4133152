/** Paths with `*` in them. These rules are in docs/token-format.md, and are frozen. */
import { barePath } from '../tables/names.js';

export interface Match<Entry> {
  readonly entry: Entry;
  /** What each `*` of a pattern stands for. */
  readonly stars?: readonly string[];
}

/** Only ASCII letters fold, so that a match cannot depend on the runtime's Unicode tables. */
const keyOf = (path: string) => barePath(path).replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** Each `*` takes as little as it can. Undefined if `key` does not match. */
function starsIn(key: string, pieces: readonly string[]): string[] | undefined {
  const [first, last] = [pieces[0], pieces[pieces.length - 1]];
  if (!key.startsWith(first) || !key.endsWith(last)) return undefined;
  const stars: string[] = [];
  let at = first.length;
  for (const piece of pieces.slice(1, -1)) {
    const found = key.indexOf(piece, at);
    if (found < 0) return undefined;
    stars.push(key.slice(at, found));
    at = found + piece.length;
  }
  return at <= key.length - last.length ? [...stars, key.slice(at, key.length - last.length)] : undefined;
}

export class Patterns<Entry> {
  readonly #all: { key: string; pieces: string[]; rank: number; entry: Entry }[] = [];

  /** Where several match, the highest rank wins, then the longest, then the first by code unit. */
  add(pattern: string, entry: Entry, rank: number): void {
    const key = keyOf(pattern);
    this.#all.push({ key, pieces: key.split('*'), rank, entry });
    this.#all.sort((a, b) => b.rank - a.rank || b.key.length - a.key.length || (a.key < b.key ? -1 : 1));
  }

  match(path: string): Match<Entry> | undefined {
    if (this.#all.length === 0) return undefined;
    const key = keyOf(path);
    for (const { pieces, entry } of this.#all) {
      const stars = starsIn(key, pieces);
      if (stars) return { entry, stars };
    }
    return undefined;
  }

  mayMatchBelow(path: string): boolean {
    if (this.#all.length === 0) return false;
    const start = `${keyOf(path)}.`;
    return this.#all.some(({ pieces: [first] }) => first.startsWith(start) || start.startsWith(first));
  }
}

export const isSamePattern = (one: string, other: string) => keyOf(one) === keyOf(other);
export const starCountOf = (pattern: string) => pattern.split('*').length - 1;
