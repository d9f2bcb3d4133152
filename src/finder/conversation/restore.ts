/** Restores a reply under finder 2: with the tokens of `found`, however it spells them. */
import type { TextResult } from '../../api.js';
import type { Steps } from '../../tokenizer/batch.js';
import { Decoded, maskEscapes, startOfUnfinished } from '../escapes.js';
import type { FormatLookup } from '../kinds.js';
import { spelledAs } from '../match.js';
import { replace } from '../rewrite.js';
import { type Pausing, STRIDE, type TextPlace } from '../scan.js';
import type { Window } from '../whole-words.js';
import { readValues, type TokenEntry } from './entries.js';
import { fragmentsIn } from './fragments.js';
import { counterpartAs, KnownForms } from './known.js';
import type { Sighting } from './reader.js';
import { Recognizer } from './recognize.js';

export interface Restoration extends Sighting<TokenEntry> {
  readonly value: string;
}

const SIGHTINGS_BETWEEN_PAUSES = STRIDE / 32;

/** Sorts sightings into those that stand for one value, and those for which the entries disagree. */
export function* resolve(
  text: string,
  sightings: readonly Sighting<TokenEntry>[],
): Pausing<{ restorations: Restoration[]; ambiguous: TextPlace[] }> {
  const restorations: Restoration[] = [];
  const ambiguous: TextPlace[] = [];
  let tried = 0;
  for (const { start, end, forms } of sightings) {
    const spelled = text.slice(start, end);
    const values = forms.map((form) => counterpartAs(spelled, form, form.entry.value as string));
    const [value] = values;
    tried += forms.length;
    if (tried >= SIGHTINGS_BETWEEN_PAUSES) {
      tried = 0;
      yield;
    }
    if (value === undefined || values.some((other) => other !== value)) ambiguous.push({ start, end });
    else restorations.push({ start, end, forms, value });
  }
  return { restorations, ambiguous };
}

/** For entries that have their values. */
export function* restoreLocally(
  text: string,
  recognizer: Recognizer<TokenEntry>,
): Pausing<{ text: string; restorations: Restoration[] }> {
  const { restorations } = yield* resolve(text, (yield* recognizer.run()).meant);
  return { text: yield* replace(text, restorations, (index) => restorations[index].value), restorations };
}

const pointsIn = (text: string) => text.length - (text.match(/[\ud800-\udbff]/g)?.length ?? 0);

/** Where the `places` of `text` that are not restored stand afterwards, in code points. */
function* listUnrestored(
  text: string,
  places: readonly TextPlace[],
  restorations: readonly Restoration[],
): Pausing<TextResult['unrestored']> {
  const listed: NonNullable<TextResult['unrestored']> = [];
  let [read, points, next] = [0, 0, 0];
  for (const { start, end } of places.toSorted(
    (one, other) => one.start - other.start || other.end - one.end,
  )) {
    for (; next < restorations.length && restorations[next].start < end; next++) {
      points += pointsIn(text.slice(read, restorations[next].start) + restorations[next].value);
      read = restorations[next].end;
    }
    if (start < read) continue;
    const piece = text.slice(start, end);
    points += pointsIn(text.slice(read, end));
    read = end;
    if (listed.push({ start: points - pointsIn(piece), end: points, text: piece }) % STRIDE === 0) yield;
  }
  return listed;
}

export function* restoreReply(
  window: Window,
  entries: readonly TokenEntry[],
  { tweak, isStream }: { tweak?: string; isStream: boolean },
  formatOf: FormatLookup,
): Steps<TextResult> {
  const { from, more } = window;
  const whole = more ? Math.max(from, startOfUnfinished(window.text)) : window.text.length;
  const decoded = yield* Decoded.of(window.text.slice(0, whole));
  const { text } = decoded;
  const known = yield* KnownForms.of(entries);
  const recognizer = new Recognizer(
    { text, from: decoded.around({ start: 0, end: from }).end, more },
    known,
    'restoring',
  );
  const { meant, doubtful, settled } = yield* recognizer.run();
  const standing = new Set<TokenEntry>();
  for (const { forms } of meant) for (const { entry } of forms) standing.add(entry);
  yield* readValues(
    entries.filter((entry) => standing.has(entry)),
    tweak,
  );
  const { restorations, ambiguous } = yield* resolve(text, meant);
  const written = restorations.map((each) => {
    const place = decoded.locate(each);
    return { ...place, value: spelledAs(place, place.value) };
  });
  const end = decoded.writtenIndexOf(settled);
  const restored = yield* replace(window.text.slice(0, end), written, (index) => written[index].value);
  if (isStream) return { text: restored.slice(from), held: window.text.slice(end) };

  const blank = (index: number) => '\n'.repeat(restorations[index].end - restorations[index].start);
  const tokens = entries.map(({ text, type, format }) => ({ text, type, codec: formatOf(format).codec }));
  const fragments = yield* fragmentsIn(yield* replace(maskEscapes(text), restorations, blank), tokens);
  const places = [...doubtful, ...ambiguous, ...fragments].map((place) => decoded.locate(place));
  return { text: restored, unrestored: yield* listUnrestored(window.text, places, written) };
}
