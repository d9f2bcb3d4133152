/** Finder 2's last pass. Each word of a name is a match of its own, so that a reply can use any of them alone. */

import { CroupierError } from '../../../errors.js';
import { classOf, foldWord } from '../../../formats/name/classify.js';
import type { CompiledSpec } from '../../../formats/spec.js';
import type { Reading } from '../../match.js';
import type { Pausing, Shape, TextPlace } from '../../scan.js';
import type { LabelPlace } from '../label-places.js';
import { forEachIndex, forEachRange, overlapFinder } from '../places.js';
import { type Item, isShared, type LastReading, readItems, rereadItems } from './items.js';
import { barKeepWords, TOKEN_MARK, takeMarks } from './keep-words.js';
import { continuesName, couldRepeatName, isSeed, precedesName } from './people.js';
import { APOSTROPHE, isListedName } from './reading.js';
import { takeAddresses } from './streets.js';

/** All places are in order. */
interface NameSearch {
  /** With its escapes masked. */
  readonly text: string;
  /** What the other passes have cut. */
  readonly spans: readonly TextPlace[];
  readonly labels: readonly LabelPlace[];
  /** Every word in these is a name. */
  readonly cells: readonly TextPlace[];
  readonly keepWords: readonly string[];
  readonly format: CompiledSpec;
  readonly reading: Reading;
  readonly last: LastReading;
}

/** Shorter ones could be another word's token by chance. */
const SHORTEST_UNLISTED_REPEAT = 5;
const MOST_TOUCHING = 4;
const ASCII_WORD = /^[A-Za-z]+$/;
const SMALL_LETTER = /^[a-z]$/;
/** Read as `PO Box` is, since its initials could be anyone's. */
const PO_BOX = /(?<![A-Za-z])P\. ?O\. ?Box(?= \d)/g;

function blanked(text: string, places: readonly TextPlace[]): string {
  const pieces: string[] = [];
  let copied = 0;
  for (const { start, end } of places) {
    if (end <= copied) continue;
    pieces.push(text.slice(copied, Math.max(copied, start)), '\0'.repeat(end - Math.max(copied, start)));
    copied = end;
  }
  return pieces.join('') + text.slice(copied);
}

function* keepPoBoxes(text: string, items: readonly Item[]): Pausing<void> {
  const places = Array.from(text.matchAll(PO_BOX), ({ index, 0: found }) => ({
    start: index,
    end: index + found.length,
  }));
  const inBox = overlapFinder(places);
  yield* forEachIndex(items.length - 1, (index) => {
    const item = items[index];
    if ((inBox(item.start, item.end)?.start ?? Number.POSITIVE_INFINITY) <= item.start)
      Object.assign(item, { kind: 'kept', wordClass: classOf('po') });
  });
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
  yield* forEachRange(items.length, (from, to) => {
    for (let index = from; index < to; index++) if (items[index].isTaken) known.add(keyOf(items[index]));
  });
  known.delete(undefined);
  if (known.size === 0) return;
  yield* forEachRange(items.length, (from, to) => {
    for (let index = from; index < to; index++) {
      const item = items[index];
      const key = item.isTaken || isShared(item) ? undefined : keyOf(item);
      if (key !== undefined && known.has(key))
        item.isTaken = item.kind === 'unlisted' || couldRepeatName(items, index);
    }
  });
}

/** The `s` of `John's` stays, as it does in a column. Any letter in its place must, or its token could be `s`. */
const isTakenInCell = ({ isInCell, kind, word, gap }: Item) =>
  isInCell && kind !== 'barred' && !(SMALL_LETTER.test(word) && APOSTROPHE.test(gap));

function hasToken({ word, wordClass }: Item, { codec }: CompiledSpec): boolean {
  if (wordClass) return wordClass.kind !== 'kept';
  if (ASCII_WORD.test(word)) return true;
  try {
    return codec.parse(word, 'value').size > 1n;
  } catch (error) {
    if (error instanceof CroupierError) return false;
    throw error;
  }
}

/** Items that touch, as in `221B` or `Jane84`, are one match or none. Many of them are a key or a hash. */
function* shapesOf(
  items: readonly Item[],
  format: CompiledSpec,
  marked?: ReadonlySet<Item>,
): Pausing<Shape[]> {
  const names: Shape[] = [];
  let first = 0;
  let isTaken = false;
  yield* forEachRange(items.length - 1, (from, to) => {
    for (let index = from; index < to; index++) {
      const item = items[index];
      const next = items[index + 1];
      isTaken ||= item.isTaken;
      if (next.start === item.end && next.gap === '') continue;
      const touching = isTaken && index - first < MOST_TOUCHING ? items.slice(first, index + 1) : undefined;
      if (touching?.every(({ kind }) => kind !== 'barred') && touching.some((each) => hasToken(each, format)))
        names.push({ start: items[first].start, end: item.end + (marked?.has(item) ? 1 : 0), kind: 'name' });
      first = index + 1;
      isTaken = false;
    }
  });
  return names;
}

/** Amends the items by their places, and gives those that are marked as tokens. */
function* amend(items: readonly Item[], text: string, search: NameSearch): Pausing<Set<Item> | undefined> {
  const { keepWords, reading, labels, cells } = search;
  if (text.includes('Box ')) yield* keepPoBoxes(text, items);
  const hasMarks = reading === 'token' && keepWords.length > 0 && text.includes(TOKEN_MARK);
  const marked = hasMarks ? yield* takeMarks(text, items, keepWords) : undefined;
  if (keepWords.length > 0) yield* barKeepWords(items, keepWords, marked);
  const [inLabel, inCell] = [overlapFinder(labels), overlapFinder(cells)];
  yield* forEachIndex(items.length - 1, (index) => {
    const item = items[index];
    const label = inLabel(item.start, item.end);
    if (label && !(label.isOptional && item.kind === 'name')) item.kind = 'barred';
    item.isInCell = inCell(item.start, item.end) !== undefined;
  });
  return marked;
}

export function* findNames(search: NameSearch): Pausing<Shape[]> {
  const { spans, keepWords, labels, cells, format, last } = search;
  const text = blanked(search.text, spans);
  const isPlain = keepWords.length + labels.length + cells.length === 0 && !text.includes('Box ');
  const reread = isPlain ? yield* rereadItems(text, last) : undefined;
  // So that two readings are never in memory at once.
  last.items = undefined;
  const items = reread ?? (yield* readItems(text, isPlain));
  const marked = isPlain ? undefined : yield* amend(items, text, search);
  last.text = text;
  last.items = isPlain ? items : undefined;
  const count = items.length - 1;
  yield* forEachRange(count, (from, to) => {
    for (let index = from; index < to; index++) {
      const item = items[index];
      if (!isShared(item))
        item.isTaken = isTakenInCell(item) || isSeed(items, index) || continuesName(items, index);
    }
  });
  yield* forEachRange(count, (from, to) => {
    for (let index = count - 1 - from; index >= count - to; index--)
      if (items[index + 1].isTaken && precedesName(items, index)) items[index].isTaken = true;
  });
  yield* takeAddresses(items);
  yield* takeRepeats(items);

  return yield* shapesOf(items, format, marked);
}
