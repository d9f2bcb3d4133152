/** Detokenizing a text, from the request's body to its answer. It succeeds whole or throws. */
import type { TextResult, ValueResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { checkRequest } from '../request-checks.js';
import { type Steps, searchOf } from '../tokenizer/batch.js';
import { readValues, TokenEntries, type TokenEntry } from './conversation/entries.js';
import { restoreReply } from './conversation/restore.js';
import { convertAll } from './convert-all.js';
import { distinctValues } from './distinct.js';
import { find } from './find.js';
import { defaultFind, type FormatLookup, wantedOf } from './kinds.js';
import { replace, rewrite } from './rewrite.js';
import { describeSpan } from './spans.js';
import { checkPlaces, type DetokenizeText, finderOf, TEXT_SHAPES } from './text-shapes.js';
import { findWords, type Window } from './whole-words.js';

/** Finder 1 restores each token wherever it stands as it was spelled. */
function* restoreAsSpelled(
  window: Window,
  all: readonly TokenEntry[],
  { tweak, stream }: DetokenizeText,
): Steps<TextResult> {
  const { places, settled } = yield* findWords(window, new Set(all.map(({ text }) => text)));
  const standing = new Set<string>();
  for (const { word } of places) standing.add(word);
  const entries = all.filter(({ text }) => standing.has(text));
  yield* readValues(entries, tweak);

  const values = new Map<string, string | undefined>();
  for (const { text: token, value, index } of entries) {
    if ((values.get(token) ?? value) !== value)
      throw new CroupierError(
        'invalid_request',
        `found.${index} has the token of another entry, and another value.`,
      );
    values.set(token, value);
  }
  const { text, from } = window;
  const restored = yield* replace(
    text.slice(0, settled),
    places,
    (at) => values.get(places[at].word) as string,
  );
  return { text: restored.slice(from), ...(stream && { held: text.slice(settled) }) };
}

function* restoreFound(request: DetokenizeText, formatOf: FormatLookup): Steps<TextResult> {
  const { found = [], stream, tweak, keyVersion } = request;
  const entries = TokenEntries.of(found, formatOf, keyVersion).all;
  const { before = '', more = false } = stream ?? {};
  const window = { text: before + request.text, from: before.length, more };
  yield searchOf('detokenize', {
    formats: found.map(({ format }) => format),
    characters: window.text.length,
  });
  if (finderOf(request) === 1) return yield* restoreAsSpelled(window, entries, request);
  return yield* restoreReply(window, entries, { tweak, isStream: stream !== undefined }, formatOf);
}

function* restoreByShape(
  { text, find: names, finder, keepWords, tweak, keyVersion }: DetokenizeText,
  formatOf: FormatLookup,
): Steps<TextResult> {
  const formats = names ?? defaultFind(finder);
  const wanted = wantedOf(formats, formatOf, { finder, keepWords });
  yield searchOf('detokenize', { formats, characters: text.length });
  const matches = yield* find(text, wanted, 'token');
  if (wanted.finder === 2) checkPlaces(matches.length);
  const { values: tokens, indexes } = yield* distinctValues(text, matches);
  const items = tokens.map(({ format, text: token }) => ({ format, token, tweak, keyVersion }));
  const results = yield* convertAll<ValueResult>('detokenize', items, (index) =>
    describeSpan(matches[indexes.indexOf(index)]),
  );
  return { text: (yield* rewrite(text, matches, (index) => results[indexes[index]].value)).text };
}

export function* detokenizeText(body: unknown, formatOf: FormatLookup): Steps<TextResult> {
  const request = checkRequest(TEXT_SHAPES.detokenize, body);
  if (request.stream && !request.found) throw new CroupierError('invalid_request', 'stream needs found.');
  return yield* (request.found ? restoreFound : restoreByShape)(request, formatOf);
}
