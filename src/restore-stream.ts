/** Restores a streamed text, for the library and the client alike. It imports nothing that the client could not. */
import type * as api from './api.js';
import { CroupierError } from './errors.js';
import { plainRequest } from './plain-request.js';

/** More than any rule looks back, even if each character is an escape. */
const LEAD = 320;
const HEAD = 3;
/** An escape such as `\u00e9` that is this near may end where a token starts. */
const LONGEST_ESCAPE = 10;

const fold = (text: string) =>
  text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
    .replaceAll('ς', 'σ');

const headsOf = (piece: string) =>
  Array.from(piece.slice(0, HEAD).split(''), (_, index) => piece.slice(0, index + 1));

/** A rough test that is never wrong when it says no. It spares most chunks a call. */
function mayStartToken(found: readonly { token: string }[]): (chunk: string) => boolean {
  const pieces = found.flatMap(({ token }) => fold(String(token)).match(/[a-z]+|^[\s\S]|[^ -/:-~]/g) ?? []);
  const heads = new Set(pieces.map((piece) => piece.slice(0, HEAD)));
  const beginnings = new Set(pieces.flatMap(headsOf));
  return (chunk) =>
    (fold(chunk).match(/[a-z]+|[\s\S]/g) ?? []).some(
      (piece) => beginnings.has(piece) || headsOf(piece).some((head) => heads.has(head)),
    );
}

export function restoreStream(
  request: api.RestoreStreamRequest,
  detokenizeText: (request: api.DetokenizeTextRequest) => api.TextResult | Promise<api.TextResult>,
): TransformStream<string, string> {
  if (!Array.isArray(request?.found) || request.found.some((entry) => typeof entry?.token !== 'string'))
    throw new CroupierError('invalid_request', 'found must be the list that tokenizing gave.');
  const settings = plainRequest(request);
  const mayStart = mayStartToken(settings.found);
  // `halfPair` is the first half of a character that a chunk was cut in.
  let [before, held, halfPair] = ['', '', ''];

  async function pass(chunk: string, more: boolean, output: TransformStreamDefaultController<string>) {
    const text = held + chunk;
    const isPlain = held === '' && !(before.slice(-LONGEST_ESCAPE) + text).includes('\\') && !mayStart(text);
    if (text === '') return;
    const result: api.TextResult = isPlain
      ? { text }
      : await detokenizeText({ ...settings, text, stream: { before, more } });
    held = result.held ?? '';
    before = (before + text.slice(0, text.length - held.length)).slice(-LEAD).replace(/^[\udc00-\udfff]/, '');
    if (result.text !== '') output.enqueue(result.text);
  }

  return new TransformStream({
    transform(chunk, output) {
      if (typeof chunk !== 'string')
        throw new CroupierError(
          'invalid_request',
          'A chunk must be a string. Decode bytes with TextDecoderStream.',
        );
      const text = halfPair + chunk;
      halfPair = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      return pass(text.slice(0, text.length - halfPair.length), true, output);
    },
    flush: (output) => pass(halfPair, false, output),
  });
}
