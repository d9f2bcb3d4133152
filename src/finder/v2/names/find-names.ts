/** Finder 2's last pass. Each word of a name is a match of its own, so that a reply can use any of them alone. */

import { CroupierError } from '../../../errors.js';
import { foldWord } from '../../../formats/name/classify.js';
import type { CompiledSpec } from '../../../formats/spec.js';
import type { Pausing, Shape, TextPlace } from '../../scan.js';
import { forEachIndex, overlapFinder } from '../places.js';
import { ESCAPED_CAPITAL, ESCAPED_SMALL, type Item, readItems, SPAN } from './items.js';
import { continuesName, couldRepeatName, isSeed, precedesName } from './people.js';
import { at, isListedName } from './reading.js';
import { takeAddresses } from './streets.js';

/** All places are in order. */
interface NameSearch {
  readonly written: string;
  /** With its escapes masked. */
  readonly text: string;
  /** What the other passes have cut. */
  readonly spans: readonly TextPlace[];
  readonly labels: readonly TextPlace[];
  /** Every word in these is a name. */
  readonly cells: readonly TextPlace[];
  readonly keepWords: readonly string[];
  readonly format: CompiledSpec;
}

const ESCAPED_LETTER = /\\u(?:(00[CcDd][0-9A-Fa-f])|00[EeFf][0-9A-Fa-f]|01[0-9A-Fa-f]{2})/g;
/** Shorter ones could be another word's token by chance. */
const SHORTEST_UNLISTED_REPEAT = 5;

function overwritten(text: string, places: Iterable<TextPlace & { mark?: string }>): string {
  const pieces: string[] = [];
  let copied = 0;
  for (const { start, end, mark = SPAN } of places) {
    if (end <= copied) continue;
    pieces.push(text.slice(copied, Math.max(copied, start)), mark.repeat(end - Math.max(copied, start)));
    copied = end;
  }
  return pieces.join('') + text.slice(copied);
}

function* escapedLetters(written: string) {
  for (const { index, 0: whole, 1: capital } of written.matchAll(ESCAPED_LETTER))
    yield { start: index, end: index + whole.length, mark: capital ? ESCAPED_CAPITAL : ESCAPED_SMALL };
}

/** Each of `keepWords` as its folded words, by the first of them. */
const phrasesOfLists = new WeakMap<readonly string[], Map<string, string[][]>>();

function* phrasesOf(keepWords: readonly string[]): Pausing<Map<string, string[][]>> {
  let phrases = phrasesOfLists.get(keepWords);
  if (phrases) return phrases;
  phrases = new Map();
  for (const entry of keepWords) {
    const words = (yield* readItems(entry)).slice(0, -1).map(({ word }) => foldWord(word));
    if (words.length > 0) phrases.set(words[0], [...(phrases.get(words[0]) ?? []), words]);
  }
  phrasesOfLists.set(keepWords, phrases);
  return phrases;
}

function* barKeepWords(items: readonly Item[], keepWords: readonly string[]): Pausing<void> {
  const phrases = yield* phrasesOf(keepWords);
  const folded: string[] = [];
  const foldedAt = (index: number) => (folded[index] ??= foldWord(at(items, index).word));
  for (let index = 0; index < items.length; index++) {
    const candidates = phrases.get(foldedAt(index)) ?? [];
    if (index % 512 === 511 || candidates.length > 16) yield;
    for (const words of candidates) {
      if (!words.every((word, offset) => word === foldedAt(index + offset))) continue;
      for (const item of items.slice(index, index + words.length)) item.kind = 'barred';
    }
  }
}

/**
 * A listed name repeats as any word of its class, not only as itself. Otherwise a word that happened to be the
 * name's token would be read back as the name.
 */
function* takeRepeats(items: readonly Item[]): Pausing<void> {
  const keyOf = (item: Item) => {
    if (isListedName(item)) return item.wordClass;
    return item.kind === 'unlisted' && item.word.length >= SHORTEST_UNLISTED_REPEAT
      ? foldWord(item.word)
      : undefined;
  };
  const known = new Set<unknown>();
  yield* forEachIndex(items.length, (index) => {
    if (items[index].isTaken) known.add(keyOf(items[index]));
  });
  known.delete(undefined);
  if (known.size === 0) return;
  yield* forEachIndex(items.length, (index) => {
    const item = items[index];
    if (!item.isTaken && known.has(keyOf(item)))
      item.isTaken = item.kind === 'unlisted' || couldRepeatName(items, index);
  });
}

function hasToken({ word, wordClass }: Item, { codec }: CompiledSpec): boolean {
  if (wordClass) return wordClass.kind !== 'kept';
  try {
    return codec.parse(word, 'value').size > 1n;
  } catch (error) {
    if (error instanceof CroupierError) return false;
    throw error;
  }
}

/** Items that touch, as in `221B`, are one match. */
function* shapesOf(items: readonly Item[], format: CompiledSpec): Pausing<Shape[]> {
  const names: Shape[] = [];
  let first = 0;
  yield* forEachIndex(items.length - 1, (index) => {
    const [{ isTaken, end }, next] = [items[index], items[index + 1]];
    if (isTaken && next.isTaken && next.start === end) return;
    if (isTaken && items.slice(first, index + 1).some((item) => hasToken(item, format)))
      names.push({ start: items[first].start, end, kind: 'name' });
    first = index + 1;
  });
  return names;
}

export function* findNames(search: NameSearch): Pausing<Shape[]> {
  const { written, text, spans, keepWords, format } = search;
  const marked = written.includes('\\u') ? overwritten(text, escapedLetters(written)) : text;
  const items = yield* readItems(overwritten(marked, spans));
  if (keepWords.length > 0) yield* barKeepWords(items, keepWords);
  const count = items.length - 1;
  const [inLabel, inCell] = [overlapFinder(search.labels), overlapFinder(search.cells)];
  yield* forEachIndex(count, (index) => {
    if (inLabel(items[index].start, items[index].end)) items[index].kind = 'barred';
  });
  yield* forEachIndex(count, (index) => {
    const item = items[index];
    item.isTaken =
      (item.kind !== 'barred' && inCell(item.start, item.end) !== undefined) ||
      isSeed(items, index) ||
      continuesName(items, index);
  });
  yield* forEachIndex(count, (fromEnd) => {
    const index = count - 1 - fromEnd;
    items[index].isTaken ||= precedesName(items, index);
  });
  yield* takeAddresses(items);
  yield* takeRepeats(items);

  return yield* shapesOf(items, format);
}
