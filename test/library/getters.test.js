// A field that a class gives by a getter counts like any other. One that was missed would give a wrong token in silence.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { CroupierClient } from '../../src/client/index.js';
import { Tokenizer } from '../../src/index.js';
import { REQUEST_FIELDS } from '../../src/plain-request.js';

const tokenizer = new Tokenizer({
  masterKey: '11'.repeat(32),
  policies: { one: { fields: { ssn: 'ssn' } } },
});

/** As a class would give it: the fields named by `isGetter` are inherited, and no loop lists them. */
function withGetters(given, isGetter) {
  if (Array.isArray(given)) return given.map((item) => withGetters(item, isGetter));
  if (typeof given !== 'object') return given;
  const prototype = {};
  const instance = Object.create(prototype);
  for (const [name, field] of Object.entries(given)) {
    const value = name === 'records' ? field : withGetters(field, isGetter);
    if (isGetter(name)) Object.defineProperty(prototype, name, { get: () => value });
    else instance[name] = value;
  }
  return instance;
}

const [format, value, tweak] = ['ssn', '123-45-6789', 'a'];
const spec = { type: 'ssn', keepLast: 4 };
const { text, found } = tokenizer.tokenizeText({ text: `SSN ${value}.`, tweak });
const REQUESTS = [
  ['tokenize', { spec, value, tweak }],
  ['detokenize', { format, token: value, tweak }],
  ['retokenize', { token: value, from: { format, tweak }, to: { spec } }],
  ['tokenizeBatch', { format, tweak: 'b', items: [{ value, tweak }, { value, spec }, { value }] }],
  ['detokenizeBatch', { format, items: [{ token: value, tweak }] }],
  ['retokenizeBatch', { from: { format }, to: { format }, items: [{ token: value, to: { format, tweak } }] }],
  ['tokenizeColumn', { spec, tweak, values: [value] }],
  ['detokenizeColumn', { format, tweaks: [tweak], tokens: [value] }],
  ['tokenizeRecords', { policy: 'one', tweak, records: [{ ssn: value }] }],
  ['tokenizeText', { text, tweak }],
  ['detokenizeText', { text, found, tweak }],
  ['searchTokens', { format, value, tweak }],
  ['restoreStream', { found, tweak }],
];

/** A client whose service is the library, behind JSON. */
const client = new CroupierClient({
  url: 'http://127.0.0.1',
  async fetch(url, { body }) {
    const [, operation, kind = ''] = new URL(url).pathname.split('/');
    if (operation === 'formats') return Response.json({ fingerprint: '', keyVersions: [1] });
    return Response.json(
      tokenizer[operation + kind.replace(/^./, (first) => first.toUpperCase())](JSON.parse(body)),
    );
  },
});

async function answerOf(caller, method, request) {
  const answer = await caller[method](request);
  if (method !== 'restoreStream') return answer;
  let restored = '';
  for await (const chunk of ReadableStream.from([text]).pipeThrough(answer)) restored += chunk;
  return restored;
}

it.each(REQUESTS)('%s reads getters, in the library and in the client', async (method, request) => {
  const expected = await answerOf(tokenizer, method, request);
  const isText = (name) => ['value', 'token', 'type'].includes(name);
  for (const caller of [tokenizer, client]) {
    for (const isGetter of [() => true, (name) => !isText(name)])
      expect(await answerOf(caller, method, withGetters(request, isGetter))).toEqual(expected);
  }
});

it("reads the getters of the library's formats and policies", () => {
  const recordsUnder = (change) =>
    new Tokenizer({
      masterKey: '11'.repeat(32),
      formats: { own: change(spec) },
      policies: { two: { fields: { a: 'own', b: change({ spec, tweakField: 'id' }) }, unlisted: 'keep' } },
    }).tokenizeRecords({ policy: 'two', records: [{ id: '7', a: value, b: value }] });
  const expected = recordsUnder((given) => given);
  expect(expected.failed).toBe(0);
  expect(recordsUnder((given) => withGetters(given, (name) => name !== 'type'))).toEqual(expected);
});

it('does not read a getter that is no field', async () => {
  class Row {
    format = format;
    value = value;
    get salary() {
      throw new Error('It was read.');
    }
  }
  expect(await client.tokenize(new Row())).toEqual(tokenizer.tokenize(new Row()));
});

it('knows every field of every request in the OpenAPI document', () => {
  const document = JSON.parse(readFileSync(new URL('../../openapi/openapi.json', import.meta.url)));
  const names = new Set();
  function collect(schema) {
    if (schema.$ref) return collect(document.components.schemas[schema.$ref.split('/').at(-1)]);
    for (const [name, field] of Object.entries(schema.properties ?? {})) {
      names.add(name);
      if (name !== 'spec' && name !== 'records') collect(field);
    }
    for (const inner of [schema.items, ...(schema.anyOf ?? [])]) if (inner) collect(inner);
  }
  for (const [path, { post }] of Object.entries(document.paths))
    if (/^\/(de|re)?tokenize/.test(path)) collect(post.requestBody.content['application/json'].schema);
  expect(names).toEqual(REQUEST_FIELDS);
});
