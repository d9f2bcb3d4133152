import { beforeAll, expect, test } from 'vitest';
import { CroupierClient } from '../../src/client/index.js';
import { expectProblem, startApp } from '../support/app.js';
import { apiKeyOf, CARD, SSN, withApiKeys } from '../support/samples.js';

const both = { tokenize: ['ssn', 'pan'], detokenize: ['ssn', 'pan'] };
const config = {
  clients: withApiKeys({
    chat: both,
    writer: { tokenize: ['ssn', 'pan'] },
    half: { tokenize: ['ssn', 'pan'], detokenize: ['ssn'] },
    masked: { tokenize: ['ssn', 'pan'], detokenize: ['ssn'], detokenizeMasked: { pan: ['last4'] } },
    tenant: { ...both, tweaks: ['acme'] },
    limited: { ...both, rateLimit: { values: 3, seconds: 3600 } },
  }),
};
const found = [
  { token: SSN.token, format: 'ssn', keyVersion: 1 },
  { token: CARD.token, format: 'pan', keyVersion: 1 },
];

let app;
beforeAll(async () => {
  app = await startApp({ config });
});
const hide = (text, client) => app.post('/tokenize/text', { text, found, find: [], finder: 2 }, client);

test('tokenizing with found is audited as detokenizing all of it', async () => {
  const answer = await hide('I have 123456789 on file', 'chat');
  expect(answer.body.text).toBe('I have 608496828 on file');
  expect(app.recordsOf(answer)).toMatchObject([
    { event: 'detokenize', format: 'ssn', outcome: 'ok', count: 1 },
    { event: 'detokenize', format: 'pan', outcome: 'ok', count: 1 },
  ]);
});

test.each(['writer', 'half', 'masked', 'tenant'])(
  '%s learns nothing from guessing a value',
  async (client) => {
    const [right, wrong] = [await hide(CARD.value, client), await hide('4111 1111 1111 1129', client)];
    expectProblem(right, 403, 'forbidden');
    expect(wrong.body).toEqual(right.body);
    expect(app.recordsOf(right)).toContainEqual(expect.objectContaining({ outcome: 'forbidden' }));
  },
);

test('it is audited also when the text is then refused, since the refusal can tell of a value', async () => {
  const spans = [{ start: 0, end: 2, format: 'ssn' }];
  const answer = await app.post('/tokenize/text', { text: '12', found, spans, finder: 2 }, 'chat');
  expect(answer.body.code).toBe('invalid_length');
  expect(app.recordsOf(answer)).toMatchObject([{ event: 'detokenize', outcome: 'invalid_length' }]);
});

test('names are found and come back, with found and without', async () => {
  const open = await startApp();
  const text = 'Ask Jane Smith at 120 Elm St.';
  const { body } = await open.post('/tokenize/text', { text, finder: 2 });
  expect(body.text).not.toMatch(/Jane|Smith|120|Elm/);
  for (const found of [body.found, undefined])
    expect((await open.post('/detokenize/text', { text: body.text, found, finder: 2 })).body.text).toBe(text);
});

test('each entry counts against the rate limit, whatever the text holds', async () => {
  expect((await hide('hello', 'limited')).status).toBe(200);
  expectProblem(await hide('hello', 'limited'), 429, 'rate_limited');
});

test('a respelled token takes the same right as any', async () => {
  const body = { text: `${CARD.token.replaceAll(' ', '')} or 6828`, found, finder: 2 };
  for (const client of ['writer', 'half', 'masked'])
    expectProblem(await app.post('/detokenize/text', body, client), 403, 'forbidden');
  expect((await app.post('/detokenize/text', body, 'chat')).body).toEqual({
    text: '4111111111111111 or 6828',
    unrestored: [{ start: 20, end: 24, text: '6828' }],
  });
});

test('phrases go out with found, and are checked when they come back', async () => {
  const open = await startApp();
  const spans = [{ start: 7, end: 8, format: 'words' }];
  const { body } = await open.post('/tokenize/text', { text: 'I have 2 cats', spans, finder: 2 });
  expect(body.found[0].within).toEqual([body.text.slice(2)]);
  expect((await open.post('/detokenize/text', body)).body.text).toBe('I have 2 cats');
  const bad = { text: '', found: [{ ...body.found[0], within: [7] }] };
  expectProblem(
    await open.post('/detokenize/text', bad),
    400,
    'invalid_request',
    /found.0.within must be a list/,
  );
});

async function streamed(name, chunks) {
  let calls = 0;
  const counting = (...args) => {
    calls++;
    return fetch(...args);
  };
  const client = new CroupierClient({ url: app.url, apiKey: apiKeyOf(name), fetch: counting });
  let text = '';
  for await (const piece of ReadableStream.from(chunks).pipeThrough(
    client.restoreStream({ found, finder: 2 }),
  ))
    text += piece;
  return { text, calls };
}

test("the client's stream calls only for chunks that may hold a token, and fails without the right", async () => {
  const chunks = ['Your', ' number', ' is', ' 6084', '96828', '!', ' Good', 'bye.'];
  expect(await streamed('chat', chunks)).toEqual({ text: 'Your number is 123456789! Goodbye.', calls: 3 });
  await expect(streamed('writer', chunks)).rejects.toMatchObject({ code: 'forbidden' });
});
