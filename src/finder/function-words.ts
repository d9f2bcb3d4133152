/**
 * The words that `take` copies by their spelling: function words and greetings under `most`, and `keepWords`.
 * A token that is by chance one of them is enciphered again. The rules are in docs/token-format.md, and are frozen.
 */
import { foldWord, isCapital, keptRoleOf } from '../formats/name/classify.js';
import type { Wanted } from './kinds.js';
import type { TextPlace } from './scan.js';

/** A word's *position* is a sum of these. Its token has the same. */
const [IN_PROSE, OPENS, BEFORE_SPACE, BEFORE_SMALL_WORD] = [1, 2, 4, 8];

/** No source of the name tables has these as names, so they are copied with any capitals. */
const NEVER_NAMES = new Set(
  `above across after again against along already also although always another anyone anything around because before
  behind being between despite did each either everyone everything greetings here his however if instead is it itself
  maybe meanwhile myself nobody none nothing often one otherwise out perhaps please regards since sincerely someone
  something sometimes sorry thank thanks therefore though through unfortunately unless until upon whether within
  without yet yours`.split(/\s+/),
);

/** These are also initials or names, as in `Mr. He`, so each needs its position. */
const POSITIONS = new Map(
  Object.entries({
    a: BEFORE_SPACE,
    'I i': BEFORE_SMALL_WORD,
    'Hello Hi OK Ok Okay Yes': OPENS,
    'Dear Hey': OPENS | BEFORE_SPACE,
    [`A All Am An Any Are As At Be Both But By Can Do Does During Even Every Has Have He Her How In Just Many More Most My
    No Now On Once Only Or Other She So Some Such Then To Very We Well While Why You`]:
      OPENS | BEFORE_SMALL_WORD,
  }).flatMap(([words, needed]) => words.split(/\s+/).map((word) => [word, needed] as const)),
);

const SENTENCE_START = /(?<=^|[">]|[.!?][ \t\r\n]{1,4}|[,\n]\r?\n)/y;
const AFTER_TITLE = /^\.?[ \t\r\n]{0,4}$/;
const LONGEST_ABBREVIATION = 4;

/** A word in NFC, and where it stands. */
export interface Word extends TextPlace {
  readonly word: string;
}

export function positionOf(
  text: string,
  { start, end }: TextPlace,
  last: Word | undefined,
  isBeforeSmallWord: boolean,
): number {
  const before = last && AFTER_TITLE.test(text.slice(last.end, start)) ? last : undefined;
  if (before && keptRoleOf(before.word) === 'title') return 0;
  // As in `J. He` and `Capt. He`.
  const isShortened = before && before.word.length <= LONGEST_ABBREVIATION && hasCapital(before.word);
  SENTENCE_START.lastIndex = start;
  return (
    IN_PROSE |
    (!isShortened && SENTENCE_START.test(text) ? OPENS : 0) |
    (text[end] === ' ' ? BEFORE_SPACE : 0) |
    (isBeforeSmallWord ? BEFORE_SMALL_WORD : 0)
  );
}

export const hasCapital = (word: string): boolean =>
  [...word].some((one) => isCapital(one.codePointAt(0) as number));

/** A policy's list serves every record. */
const foldedLists = new WeakMap<Wanted, ReadonlySet<string>>();

function foldedKeepWords(wanted: Wanted): ReadonlySet<string> {
  const words = foldedLists.get(wanted) ?? new Set(wanted.keepWords.map((one) => foldWord(one.normalize())));
  foldedLists.set(wanted, words);
  return words;
}

/** `word` is in NFC. */
export function isCopied(word: string, position: number, wanted: Wanted): boolean {
  if (wanted.keepWords.length > 0 && foldedKeepWords(wanted).has(foldWord(word))) return true;
  if (position === 0) return false;
  const needed = POSITIONS.get(word);
  return needed ? (position & needed) === needed : NEVER_NAMES.has(foldWord(word));
}
