import { foldWord } from '../../../formats/name/classify.js';
import { type Pausing, withoutPausing } from '../../../pausing.js';
import { forEachIndex } from '../places.js';
import { type Item, readItems } from './items.js';

/** A tree of phrases by their folded words, so that the time does not grow with their number. */
interface Phrases {
  readonly next: Map<string, Phrases>;
  isEnd: boolean;
}

/** A policy's list serves every record. */
const phrasesOfLists = new WeakMap<readonly string[], Phrases>();

function* phrasesOf(keepWords: readonly string[]): Pausing<Phrases> {
  const root: Phrases = { next: new Map(), isEnd: false };
  for (const entry of keepWords) {
    let node = root;
    for (const { word } of (yield* readItems(entry)).slice(0, -1)) {
      const child = node.next.get(foldWord(word)) ?? { next: new Map(), isEnd: false };
      node.next.set(foldWord(word), child);
      node = child;
    }
    node.isEnd = true;
  }
  phrasesOfLists.set(keepWords, root);
  return root;
}

/**
 * Follows a token that is by chance one of `keepWords`, which would otherwise not be read back. The token itself
 * stays the one that its column gets.
 */
export const TOKEN_MARK = '^';

const wordsOfLists = new WeakMap<readonly string[], ReadonlySet<string>>();

/** Whether a text has a word of some entry. */
export function hasKeepWord(text: string, keepWords: readonly string[]): boolean {
  const foldedIn = (each: string) =>
    withoutPausing(readItems(each))
      .slice(0, -1)
      .map(({ word }) => foldWord(word));
  const words = wordsOfLists.get(keepWords) ?? new Set(keepWords.flatMap(foldedIn));
  wordsOfLists.set(keepWords, words);
  return foldedIn(text).some((word) => words.has(word));
}

/** Takes the marks out of the gaps, and gives the items that they follow, with all that touch those. */
export function* takeMarks(
  text: string,
  items: readonly Item[],
  keepWords: readonly string[],
): Pausing<Set<Item>> {
  const marked = new Set<Item>();
  let first = 0;
  yield* forEachIndex(items.length - 1, (index) => {
    const [{ end }, next] = [items[index], items[index + 1]];
    if (next.start === end && next.gap === '') return;
    if (text[end] === TOKEN_MARK && hasKeepWord(text.slice(items[first].start, end), keepWords)) {
      next.gap = next.gap.slice(1);
      for (const item of items.slice(first, index + 1)) marked.add(item);
    }
    first = index + 1;
  });
  return marked;
}

export function* barKeepWords(
  items: readonly Item[],
  keepWords: readonly string[],
  marked?: ReadonlySet<Item>,
): Pausing<void> {
  const root = phrasesOfLists.get(keepWords) ?? (yield* phrasesOf(keepWords));
  const folded: string[] = [];
  yield* forEachIndex(items.length, (index) =>
    folded.push(marked?.has(items[index]) ? '' : foldWord(items[index].word)),
  );
  yield* forEachIndex(items.length, (first) => {
    let [node, end] = [root.next.get(folded[first]), first];
    for (let index = first + 1; node; node = node.next.get(folded[index++])) if (node.isEnd) end = index;
    for (let index = first; index < end; index++) items[index].kind = 'barred';
  });
}
