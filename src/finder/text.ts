/** Tokenizing a text, from the request's body to its answer. It succeeds whole or throws. */
import type { TokenizedText, TokenResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { checkRequest } from '../request-checks.js';
import { type Steps, searchOf } from '../tokenizer/batch.js';
import { readValues, TokenEntries, type TokenEntry } from './conversation/entries.js';
import { addPhrases } from './conversation/phrases.js';
import { recurrencesOf, valuesOfEntries, valuesOfMatches } from './conversation/recurrences.js';
import { SpanTidier } from './conversation/tidy-spans.js';
import { convertAll } from './convert-all.js';
import { distinctValues } from './distinct.js';
import { Decoded } from './escapes.js';
import { find, type LastReading, type Match } from './find.js';
import { refusalIfJsonBroke } from './json.js';
import { defaultFind, type FormatLookup, type Wanted, wantedOf } from './kinds.js';
import { type Checked, firstDifference, type Rewritten, rewrite, rewriteAndCheck } from './rewrite.js';
import type { Pausing } from './scan.js';
import { describeSpan, locateSpans, mergeSpans, refuseUntidySpans, type Span } from './spans.js';
import { checkPlaces, finderOf, MAX_ENTRIES, TEXT_SHAPES, type TokenizeText } from './text-shapes.js';
import { TOKEN_MARK } from './v2/names/keep-words.js';
import { findWords, wholeOf } from './whole-words.js';

export { detokenizeText } from './detokenize-text.js';

/** Finder 1 refuses a text in which `found` would restore anything but just what was replaced. */
function* checkRestoring(
  written: Rewritten,
  spans: readonly Span[],
  entryAt: (index: number) => TokenEntry,
  entries: readonly TokenEntry[],
): Pausing<void> {
  const refusal = (index: number, cause: string) =>
    new CroupierError(
      'invalid_value',
      `${index < 0 ? 'found' : describeSpan(spans[index])}: ${cause}. Try another tweak.`,
    );
  const values = new Map<string, TokenEntry>();
  for (const entry of entries) {
    const owner = values.get(entry.text) ?? entry;
    if (owner.format !== entry.format && owner.value !== entry.value)
      throw refusal(
        spans.findIndex((_, at) => entryAt(at) === entry),
        'Another value has the same token in another format',
      );
    values.set(entry.text, owner);
  }
  const odd = firstDifference(
    written.matches,
    (yield* findWords(wholeOf(written.text), values.keys())).places,
  );
  if (odd === undefined) return;
  const token = written.text.slice(odd.start, odd.end);
  throw refusal(
    written.matches.findIndex(({ start, end }) => written.text.slice(start, end) === token),
    'Its token already stands in the text, or joins the word beside it, so the text would not come back',
  );
}

/**
 * All of `found` is read, whatever the text holds. So a caller without the right gets the same refusal for a
 * right guess as for a wrong one, and the audit record does not depend on the text.
 */
function* readEarlierTurns(
  { found = [], tweak, keyVersion }: TokenizeText,
  formatOf: FormatLookup,
): Steps<TokenEntries> {
  const given = TokenEntries.of(found, formatOf, keyVersion === 'primary' ? undefined : keyVersion).all;
  yield* readValues(given, tweak);
  // Entries that named no key version have one now, and may be the same as others.
  const entries = new TokenEntries(formatOf);
  for (const entry of given) entries.add(entry.listedBy()).value = entry.value;
  return entries;
}

/** In the decoded text, as are the `located` spans. */
function* placesToHide(
  { text, found }: TokenizeText,
  matches: readonly Match[],
  located: readonly Span[],
  earlier: readonly TokenEntry[],
  wanted: Wanted,
  formatOf: FormatLookup,
): Pausing<readonly Span[]> {
  if (!found && located.length === 0) return matches;
  if (!found && wanted.finder === 1) return mergeSpans(located, matches);
  const tidier = new SpanTidier(text, formatOf);
  const given = yield* tidier.tidy(located);
  // Without `found` the finder's own matches are left to its rules, by which a stored text comes back.
  const own = valuesOfMatches(text, found ? [...given, ...matches] : given, formatOf);
  const values = [...(yield* valuesOfEntries(earlier)), ...own];
  const recurrences = yield* recurrencesOf(text, values, formatOf, wanted);
  return yield* tidier.merge([...given, ...recurrences, ...matches]);
}

export function* tokenizeText(body: unknown, formatOf: FormatLookup): Steps<TokenizedText> {
  const request = checkRequest(TEXT_SHAPES.tokenize, body);
  const { found = [], tweak, keyVersion } = request;
  const finder = finderOf(request);
  const names = request.find ?? defaultFind(finder);
  const wanted = wantedOf(names, formatOf, { ...request, finder });
  const decoded = finder === 2 ? yield* Decoded.of(request.text) : new Decoded(request.text);
  const { text } = decoded;
  const located = locateSpans(request.text, request.spans ?? []).flatMap((span) => {
    let { start, end } = decoded.around(span);
    // In `found`, it would be taken for the mark.
    while (end > start && text[end - 1] === TOKEN_MARK && formatOf(span.format).spec.type === 'name') end--;
    return end > start ? { ...span, start, end } : [];
  });
  if (finder === 1) refuseUntidySpans(text, located);
  const formats = [...names, ...[...located, ...found].map(({ format }) => format)];
  for (const format of formats) formatOf(format);
  yield searchOf('tokenize', { formats, characters: request.text.length });
  const entries = yield* readEarlierTurns(request, formatOf);
  const last: LastReading = {};
  const matches = yield* find(text, wanted, 'value', last);
  if (finder === 2) checkPlaces(matches.length);
  const spans = yield* placesToHide({ ...request, text }, matches, located, entries.all, wanted, formatOf);

  if (finder === 2) checkPlaces(spans.length);
  const { values, indexes } = yield* distinctValues(text, spans);
  const items = values.map(({ format, text: value }) => ({ format, value, tweak, keyVersion }));
  const results = yield* convertAll<TokenResult>('tokenize', items, (at) =>
    describeSpan(spans[indexes.indexOf(at)]),
  );
  const made = results.map(({ token, keyVersion }, at) => {
    const entry = entries.add({ token, format: values[at].format, keyVersion });
    entry.value ??= values[at].text;
    return entry;
  });
  const spell = (at: number, whole: string) => spans[at].partOf?.spell(whole) ?? whole;
  const tokenAt = (at: number) => spell(at, made[indexes[at]].text);
  const isByShape = located.length === 0 && !request.found;
  const places = text === request.text ? spans : spans.map((span) => decoded.locate(span));
  const encoded: Checked = yield* (isByShape ? rewriteAndCheck : rewrite)(
    request.text,
    places,
    tokenAt,
    wanted,
    last,
  );
  const entryOfSpan = indexes.map((index, at) => {
    const entry = made[index];
    if (!encoded.marked?.has(at)) return entry;
    return Object.assign(entries.add({ ...entry.listedBy(), token: entry.text + TOKEN_MARK }), {
      value: entry.value,
    });
  });
  const entryAt = (at: number) => entryOfSpan[at];
  const write = (side: 'text' | 'value') =>
    rewrite(text, spans, (at) => spell(at, entryAt(at)[side] as string));
  const written = places === spans ? encoded : yield* write('text');

  const { all } = entries;
  if (finder === 1) yield* checkRestoring(written, spans, entryAt, all);
  // A longer list cannot be given back, so such a text is restored by its shape alone.
  else if (all.length <= MAX_ENTRIES) yield* addPhrases(written, entryAt, all, (yield* write('value')).text);
  const refusal = isByShape
    ? encoded.refusal
    : finder === 2 && refusalIfJsonBroke(request.text, encoded.text);
  if (refusal) throw refusal;
  if (encoded !== written && (yield* Decoded.of(encoded.text)).text !== written.text)
    throw new CroupierError(
      'invalid_value',
      'A token would join an escape, so the text would not come back. Try another tweak.',
    );
  return { text: encoded.text, found: all.map((entry) => entry.listedBy(finder)) };
}
