/** The text requests, from their body to their answer. A text succeeds whole or throws. */
import type { FoundToken, TextResult, TokenizedText, TokenResult, ValueResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { checkRequest } from '../request-checks.js';
import { batchOf, type Steps, searchOf } from '../tokenizer/batch.js';
import type { Fields } from '../tokenizer/shapes.js';
import { distinctValues } from './distinct.js';
import { find } from './find.js';
import { defaultFind, type FormatLookup, wantedOf } from './kinds.js';
import { firstDifference, type Rewritten, refusalUnlessFoundAgain, replace, rewrite } from './rewrite.js';
import type { Pausing } from './scan.js';
import { locateSpans, mergeSpans, type Span } from './spans.js';
import { TEXT_SHAPES } from './text-shapes.js';
import { findWords } from './whole-words.js';

/** `subjectOf` names the item that failed. */
function* convertAll<Result>(
  operation: 'tokenize' | 'detokenize',
  items: readonly Fields[],
  subjectOf: (index: number) => string,
): Steps<Result[]> {
  const outcomes = items.length > 0 ? yield batchOf(operation, items) : [];
  return outcomes.map(({ result, error }, index) => {
    if (error) throw new CroupierError(error.code, `${subjectOf(index)}: ${error.message}`);
    return result as Result;
  });
}

const describe = ({ index, format }: Span) =>
  index === undefined ? `A match of "${format}"` : `spans.${index}`;

/** Refuses a text in which `found` would restore anything but just what was replaced. */
function* checkRestoring(
  written: Rewritten,
  spans: readonly Span[],
  found: readonly FoundToken[],
): Pausing<void> {
  const tokens = new Set(found.map(({ token }) => token));
  const odd = firstDifference(written.matches, yield* findWords(written.text, tokens));
  if (odd === undefined) return;
  const token = written.text.slice(odd.start, odd.end);
  const span = spans[written.matches.findIndex(({ start, end }) => written.text.slice(start, end) === token)];
  throw new CroupierError(
    'invalid_value',
    `${describe(span)}: Its token already stands in the text, or joins the word beside it, so the text would not come back. Try another tweak.`,
  );
}

export function* tokenizeText(body: unknown, formatOf: FormatLookup): Steps<TokenizedText> {
  const request = checkRequest(TEXT_SHAPES.tokenize, body);
  const { text, tweak, keyVersion } = request;
  const wanted = wantedOf(request.find ?? defaultFind(request.finder), formatOf, request);
  const given = locateSpans(text, request.spans ?? []);
  for (const { format } of given) formatOf(format);
  const formats = [...(request.find ?? defaultFind(request.finder)), ...given.map(({ format }) => format)];
  yield searchOf('tokenize', { formats, characters: text.length });
  const matches = yield* find(text, wanted, 'value');
  const spans: Span[] = given.length > 0 ? mergeSpans(given, matches) : matches;

  const { values, indexes } = yield* distinctValues(text, spans);
  const subjectOf = (index: number) => describe(spans[indexes.indexOf(index)]);
  const items = values.map(({ format, text: value }) => ({ format, value, tweak, keyVersion }));
  const results = yield* convertAll<TokenResult>('tokenize', items, subjectOf);
  const found = results.map(({ token, keyVersion }, index) => ({
    token,
    format: values[index].format,
    keyVersion,
  }));

  const owners = new Map<string, number>();
  found.forEach(({ token, format }, index) => {
    const owner = owners.get(token) ?? index;
    if (found[owner].format !== format && values[owner].text !== values[index].text)
      throw new CroupierError(
        'invalid_value',
        `${subjectOf(index)}: Another value has the same token in another format. Try another tweak.`,
      );
    owners.set(token, owner);
  });
  const written = yield* rewrite(text, spans, (index) => found[indexes[index]].token);
  if (wanted.finder === 1) yield* checkRestoring(written, spans, found);
  const refusal = given.length === 0 && (yield* refusalUnlessFoundAgain(written, wanted));
  if (refusal) throw refusal;
  return { text: written.text, found };
}

type DetokenizeText = ReturnType<typeof TEXT_SHAPES.detokenize.parse>;

function* restoreFound(
  { text, found = [], tweak, keyVersion }: DetokenizeText,
  formatOf: FormatLookup,
): Steps<string> {
  for (const { format } of found) formatOf(format);
  yield searchOf('detokenize', { formats: found.map(({ format }) => format), characters: text.length });
  const places = yield* findWords(text, new Set(found.map(({ token }) => token)));
  const standing = new Set<string>();
  for (const { word } of places) standing.add(word);
  // The lists of several turns of a conversation may have been joined.
  const distinct = new Map(
    found.map((entry) => [JSON.stringify([entry.token, entry.format, entry.keyVersion]), entry]),
  );
  const entries = [...distinct.values()].filter(({ token }) => standing.has(token));
  const subjectOf = (index: number) => `found.${found.indexOf(entries[index])}`;
  const items = entries.map((entry) => ({ ...entry, tweak, keyVersion: entry.keyVersion ?? keyVersion }));

  const values = new Map<string, string>();
  (yield* convertAll<ValueResult>('detokenize', items, subjectOf)).forEach(({ value }, index) => {
    if ((values.get(entries[index].token) ?? value) !== value)
      throw new CroupierError(
        'invalid_request',
        `${subjectOf(index)} has the token of another entry, and another value.`,
      );
    values.set(entries[index].token, value);
  });
  return yield* replace(text, places, (index) => values.get(places[index].word) as string);
}

function* restoreByShape(
  { text, find: names, finder, keepWords, tweak, keyVersion }: DetokenizeText,
  formatOf: FormatLookup,
): Steps<string> {
  const formats = names ?? defaultFind(finder);
  const wanted = wantedOf(formats, formatOf, { finder, keepWords });
  yield searchOf('detokenize', { formats, characters: text.length });
  const matches = yield* find(text, wanted, 'token');
  const { values: tokens, indexes } = yield* distinctValues(text, matches);
  const items = tokens.map(({ format, text: token }) => ({ format, token, tweak, keyVersion }));
  const results = yield* convertAll<ValueResult>('detokenize', items, (index) =>
    describe(matches[indexes.indexOf(index)]),
  );
  return (yield* rewrite(text, matches, (index) => results[indexes[index]].value)).text;
}

export function* detokenizeText(body: unknown, formatOf: FormatLookup): Steps<TextResult> {
  const request = checkRequest(TEXT_SHAPES.detokenize, body);
  return { text: yield* (request.found ? restoreFound : restoreByShape)(request, formatOf) };
}
