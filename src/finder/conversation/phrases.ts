/** Gives the entries of `found` the phrases that it takes to restore a tokenized text exactly. */
import { CroupierError } from '../../errors.js';
import { maskEscapes } from '../escapes.js';
import type { Rewritten } from '../rewrite.js';
import { type Pausing, STRIDE, type TextPlace } from '../scan.js';
import { MAX_ENTRIES } from '../text-shapes.js';
import type { TokenEntry } from './entries.js';
import { couldBeChance, isAnchor } from './judge.js';
import { isWorded, KnownForms } from './known.js';
import { Recognizer } from './recognize.js';
import { type Restoration, restoreLocally } from './restore.js';
import { isSeparatorAt } from './spelling.js';
import { type Neighbor, Surroundings } from './surroundings.js';

/** A phrase that settles one place can unsettle another, but seldom does. */
const MOST_AMENDMENTS = 4;
const PLACES_BETWEEN_PAUSES = STRIDE / 16;
const INSIDE_NAME = /^(?:\.? |['\u2019\u00a0-])$/;
/** With one of these, two tokens can be ordinary English: `I Will`. */
const ONE_LETTER_WORD = /^[IA]$/i;

/** Tells whether each symbol of a place lies in one of the `places`. */
function coverOf(text: string, places: readonly TextPlace[]): (place: TextPlace) => boolean {
  const covered = new Uint8Array(text.length);
  for (const { start, end } of places) covered.fill(1, start, end);
  return ({ start, end }) => {
    for (let at = start; at < end; at++) if (!covered[at] && !isSeparatorAt(text, at)) return false;
    return true;
  };
}

/** The words of `Mark Brown` are entries of their own. Side by side as they stood, they are no chance in any case. */
function* pairWords(
  { text, matches }: Rewritten,
  entryAt: (index: number) => TokenEntry,
  known: KnownForms<TokenEntry>,
): Pausing<void> {
  const masked = maskEscapes(text);
  const isPaired = (side: Neighbor) =>
    INSIDE_NAME.test(side.gap) && !ONE_LETTER_WORD.test(side.word) && isAnchor(side, known);
  for (const [index, { start, end }] of matches.entries()) {
    if (index % PLACES_BETWEEN_PAUSES === 0) yield;
    const entry = entryAt(index);
    if (!isWorded(entry.type) || ONE_LETTER_WORD.test(entry.text) || !couldBeChance(entry.text)) continue;
    const place = new Surroundings(text, masked, start, end);
    if (isPaired(place.left)) entry.addWithin(place.phrases.left);
    if (isPaired(place.right)) entry.addWithin(place.phrases.right);
  }
}

function* amend(
  { text, matches }: Rewritten,
  entryAt: (index: number) => TokenEntry,
  restorations: readonly Restoration[],
  known: KnownForms<TokenEntry>,
  isFirst: boolean,
): Pausing<void> {
  const masked = maskEscapes(text);
  const [isRestored, isWritten] = [coverOf(text, restorations), coverOf(text, matches)];
  for (const [index, match] of matches.entries()) {
    if (index % PLACES_BETWEEN_PAUSES === 0) yield;
    if (isRestored(match)) continue;
    const { left, right, phrases } = new Surroundings(text, masked, match.start, match.end);
    // One telling neighbor is enough, and lets a reply say the rest in its own words.
    const telling = [isAnchor(left, known) && phrases.left, isAnchor(right, known) && phrases.right];
    const entry = entryAt(index);
    for (const phrase of telling.some(Boolean) ? telling : [phrases.both])
      if (phrase) entry.addWithin(phrase);
    entry.except.delete(phrases.both);
  }
  for (const [index, place] of restorations.entries()) {
    if (index % PLACES_BETWEEN_PAUSES === 0) yield;
    if (isWritten(place) || place.value === text.slice(place.start, place.end)) continue;
    const { except } = place.forms[0].entry;
    const { phrases, longPhrase } = new Surroundings(text, masked, place.start, place.end);
    // A short phrase also holds when a reply rewords the rest, but may fit a place of the token too.
    if (except.size < MAX_ENTRIES) except.add(isFirst ? phrases.both : longPhrase);
  }
}

/** `entryAt` gives the entry of each of `written`'s matches, and `expected` is what restoring must give. */
export function* addPhrases(
  written: Rewritten,
  entryAt: (index: number) => TokenEntry,
  entries: readonly TokenEntry[],
  expected: string,
): Pausing<void> {
  const known = yield* KnownForms.of(entries);
  yield* pairWords(written, entryAt, known);
  const recognizer = new Recognizer(written.text, known, 'restoring');
  for (let amendments = 0; amendments <= MOST_AMENDMENTS; amendments++) {
    const { text, restorations } = yield* restoreLocally(written.text, recognizer);
    if (text === expected) return;
    yield* amend(written, entryAt, restorations, known, amendments === 0);
  }
  throw new CroupierError(
    'invalid_value',
    'A token also stands in the text by chance, between the same words, so the text would not come back. Try another tweak.',
  );
}
