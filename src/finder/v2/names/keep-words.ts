import { foldWord } from '../../../formats/name/classify.js';
import type { Pausing } from '../../scan.js';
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

export function* barKeepWords(items: readonly Item[], keepWords: readonly string[]): Pausing<void> {
  const root = phrasesOfLists.get(keepWords) ?? (yield* phrasesOf(keepWords));
  const folded: string[] = [];
  yield* forEachIndex(items.length, (index) => folded.push(foldWord(items[index].word)));
  yield* forEachIndex(items.length, (first) => {
    let [node, end] = [root.next.get(folded[first]), first];
    for (let index = first + 1; node; node = node.next.get(folded[index++])) if (node.isEnd) end = index;
    for (let index = first; index < end; index++) items[index].kind = 'barred';
  });
}
