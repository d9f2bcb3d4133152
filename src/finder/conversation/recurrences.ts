/** Finds the values that a conversation already knows, wherever and however a text repeats them. */
import type { FormatLookup, Wanted } from '../kinds.js';
import { isTaken, type Match, valueAt } from '../match.js';
import type { Pausing } from '../scan.js';
import type { Span } from '../spans.js';
import { findWords, wholeOf } from '../whole-words.js';
import type { TokenEntry } from './entries.js';
import { counterpartAs, type Form, type Known, KnownForms } from './known.js';
import { Recognizer } from './recognize.js';
import { restoreLocally } from './restore.js';
import { loosened } from './spelling.js';
import { ANY_TEXT } from './tidy-spans.js';

export interface KnownValue extends Known {
  readonly format: string;
}

const NONE: ReadonlySet<string> = new Set();
const SPANS_BETWEEN_PAUSES = 64;

/** The values of entries that have been read. A short one is known by the phrases of its token, restored. */
export function* valuesOfEntries(entries: readonly TokenEntry[]): Pausing<KnownValue[]> {
  const tokens = yield* KnownForms.of(entries.some(({ within }) => within.size > 0) ? entries : []);
  const values: KnownValue[] = [];
  for (const { value, type, format, within: phrases } of entries) {
    const within = new Set<string>();
    for (const phrase of phrases.values()) {
      const recognizer = new Recognizer(phrase, tokens, 'restoring');
      within.add(loosened((yield* restoreLocally(phrase, recognizer)).text));
      yield;
    }
    values.push({ text: value as string, type, format, within, except: NONE });
  }
  return values;
}

export function valuesOfMatches(
  text: string,
  matches: readonly Match[],
  formatOf: FormatLookup,
): KnownValue[] {
  return matches.map((match) => {
    const { format } = match;
    return {
      text: valueAt(text, match),
      type: formatOf(format).spec.type,
      format,
      within: NONE,
      except: NONE,
    };
  });
}

/** Whether the place would get an unrelated token of its own, or none, so that a model would lose the thread. */
function needsWholeToken(spelled: string, { entry, shape, word }: Form, isTakenAlone: boolean): boolean {
  if (shape === 'word') return entry.type === 'words' && word?.toLowerCase() === spelled.toLowerCase();
  return shape === 'tail' || !isTakenAlone;
}

export function* recurrencesOf(
  text: string,
  values: readonly KnownValue[],
  formatOf: FormatLookup,
  { finder, keepWords }: Wanted,
): Pausing<Span[]> {
  const distinct = new Map<string, KnownValue>();
  for (const [index, value] of values.entries()) {
    const key = `${value.format} ${value.text}`;
    // The earlier of two equal values has the phrases.
    if (!distinct.has(key) && isTaken(value.text, formatOf(value.format), 'value')) distinct.set(key, value);
    if (index % SPANS_BETWEEN_PAUSES === 0) yield;
  }
  const known = yield* KnownForms.of([...distinct.values()]);
  const { places: kept } = yield* findWords(wholeOf(text), keepWords);
  let nextKept = 0;
  const spans: Span[] = [];
  for (const { start, end, forms } of (yield* new Recognizer(text, known, 'hiding').run()).meant) {
    const [form] = forms;
    const { format, type, text: value } = form.entry;
    while (nextKept < kept.length && kept[nextKept].end < end) nextKept++;
    if (type === 'name' && nextKept < kept.length && kept[nextKept].start <= start) continue;
    const span = { start, end, format, dashed: form.shape === 'dashed' };
    const spelled = valueAt(text, span);
    const isTakenAlone = isTaken(spelled, formatOf(format), 'value');
    // Finder 1 restores whole tokens only.
    if (finder === 2 && needsWholeToken(spelled, form, isTakenAlone))
      spans.push({
        ...span,
        partOf: { value, spell: (token) => counterpartAs(spelled, form, token) ?? token },
      });
    else spans.push(isTakenAlone ? span : { start, end, format: ANY_TEXT });
    if (spans.length % SPANS_BETWEEN_PAUSES === 0) yield;
  }
  return spans;
}
