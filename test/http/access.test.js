import { beforeAll, describe, expect, test } from 'vitest';
import { expectProblem, startApp } from '../support/app.js';
import {
  apiKeyOf,
  CARD,
  DETOKENIZE_SSN,
  outcomesOf,
  SSN,
  sha256,
  ssnBatch,
  TOKENIZE_SSN,
  withApiKeys,
} from '../support/samples.js';
import { connect, headOf } from '../support/wire.js';

const config = {
  masks: { first2: { first: 2 } },
  clients: withApiKeys({
    checkout: { tokenize: ['ssn'], apiKeySha256: ['checkout', 'next'].map((name) => sha256(apiKeyOf(name))) },
    support: { detokenizeMasked: { pan: ['last4', 'first2'] } },
    settlement: { detokenize: ['pan'] },
    mover: { retokenize: [{ from: 'pan', to: 'pan-fast' }] },
    tinkerer: { inlineSpecs: ['tokenize', 'detokenize'] },
    limited: { tokenize: ['ssn'], rateLimit: { values: 10, seconds: 3600 } },
    nobody: {},
  }),
};

let app;
beforeAll(async () => {
  app = await startApp({ config });
});

describe('authentication', () => {
  test.each(['/tokenize', '/detokenize', '/retokenize'])('guards %s and its batch', async (path) => {
    for (const answer of [await app.post(path, {}), await app.post(`${path}/batch`, {}, 'unknown')]) {
      expectProblem(answer, 401, 'unauthenticated');
      expect(answer.headers['www-authenticate']).toBe('Bearer');
    }
  });

  test.each(['/formats', '/formats/pan', '/%66ormats', '/formats?/healthz'])('guards %s', async (path) => {
    expectProblem(await app.get(path), 401, 'unauthenticated');
    expect((await app.http.head(path)).status).toBe(401);
    expect((await app.get(path, 'nobody')).status).toBe(200);
  });

  test.each(['/healthz', '/readyz', '/metrics', '/openapi.json', '/docs'])('leaves %s open', async (path) =>
    expect((await app.get(path)).status).toBe(200),
  );

  test("takes each of a client's keys, and not a key's digest", async () => {
    for (const key of ['checkout', 'next'])
      expect((await app.post('/tokenize', TOKENIZE_SSN, key)).body.token).toBe(SSN.token);
    for (const header of [`Bearer ${sha256(apiKeyOf('next'))}`, apiKeyOf('next'), 'Bearer', '']) {
      const answer = await app.post('/tokenize', TOKENIZE_SSN).set('authorization', header);
      expectProblem(answer, 401, 'unauthenticated');
    }
  });

  test('comes before the body is read', async () => {
    const caller = await connect(app.url, headOf('/detokenize', { 'content-length': 1000 }));
    expectProblem(await caller.answer(), 401, 'unauthenticated');
  });
});

describe('rights', () => {
  const card = { format: 'pan', token: CARD.token };
  const move = (from, to) => ({ token: CARD.token, from, to });

  test.each([
    ['nobody', '/tokenize', TOKENIZE_SSN],
    ['checkout', '/detokenize', DETOKENIZE_SSN],
    ['checkout', '/tokenize', { spec: { type: 'ssn' }, value: SSN.value }],
    ['settlement', '/tokenize', { format: 'pan', value: CARD.value }],
    ['support', '/detokenize', card],
    ['support', '/detokenize', { ...card, mask: 'first6last4' }],
    ['mover', '/detokenize', card],
    ['mover', '/retokenize', move({ format: 'pan-fast' }, { format: 'pan' })],
    ['mover', '/retokenize', move({ format: 'pan' }, { spec: { type: 'pan', keepFirst: 12 } })],
    ['tinkerer', '/retokenize', move({ format: 'pan' }, { spec: { type: 'pan' } })],
  ])('%s is forbidden %s %j', async (client, path, body) =>
    expectProblem(await app.post(path, body, client), 403, 'forbidden'),
  );

  test('a pair of formats may be retokenized', async () =>
    expect(
      (await app.post('/retokenize', move({ format: 'pan' }, { format: 'pan-fast' }), 'mover')).status,
    ).toBe(200));

  test("an inline spec does not read a named format's tokens", async () => {
    const answer = await app.post('/detokenize', { spec: { type: 'pan' }, token: CARD.token }, 'tinkerer');
    expect(answer.status).toBe(200);
    expect(answer.body.value).not.toBe(CARD.value);
  });

  test.each([
    ['support', 'last4', '**** **** **** 1111'],
    ['support', 'first2', '41** **** **** ****'],
    ['settlement', 'first6last4', '4111 11** **** 1111'],
    ['settlement', undefined, CARD.value],
  ])('%s with mask %s sees %s', async (client, mask, value) =>
    expect((await app.post('/detokenize', { ...card, mask }, client)).body).toEqual({ value, keyVersion: 1 }),
  );

  test('are checked for each item', async () => {
    const { token } = CARD;
    const items = [
      { token },
      { token, mask: 'first6last4' },
      DETOKENIZE_SSN,
      { token, mask: 'all' },
      { token },
    ];
    const answer = await app.post('/detokenize/batch', { format: 'pan', mask: 'last4', items }, 'support');
    expect(outcomesOf(answer)).toEqual(['ok', 'forbidden', 'forbidden', 'invalid_request', 'ok']);
    expect(answer.body.results[4].value).toBe('**** **** **** 1111');
  });
});

test('a rate limit counts values, and not those it refused', async () => {
  const batchOf = (count, client = 'limited') => app.post('/tokenize/batch', ssnBatch(count), client);
  expectProblem(await batchOf(11), 413, 'too_large', /whole limit/);
  expect((await batchOf(7)).status).toBe(200);
  const refused = await batchOf(4);
  expectProblem(refused, 429, 'rate_limited');
  expect(Number(refused.headers['retry-after'])).toBeGreaterThan(3000);
  expect((await batchOf(3)).status).toBe(200);
  expectProblem(await app.post('/tokenize', TOKENIZE_SSN, 'limited'), 429, 'rate_limited');
  expect((await batchOf(11, 'checkout')).status).toBe(200);
});

describe('the Host header, with no clients', () => {
  let open;
  beforeAll(async () => {
    open = await startApp();
  });
  const detokenizeAt = (target, host) => target.post('/detokenize', DETOKENIZE_SSN).set('host', host);

  test.each(['localhost', 'LOCALHOST:8080', '127.0.0.1:1', '[::1]', '[::1]:8080'])(
    'may be %s',
    async (host) => expect((await detokenizeAt(open, host)).body.value).toBe(SSN.value),
  );

  test.each(['example.com', 'localhost.example.com', '127.0.0.1.example.com:8080', '0.0.0.0'])(
    'may not be %s',
    async (host) => {
      expectProblem(await detokenizeAt(open, host), 403, 'forbidden', /Host/);
      expectProblem(await open.get('/metrics').set('host', host), 403, 'forbidden');
    },
  );

  test('may not be missing', async () =>
    expectProblem(
      await (await connect(open.url, 'GET /formats HTTP/1.1\r\n\r\n')).answer(),
      403,
      'forbidden',
    ));

  test('is not checked with clients, or with the insecure setting', async () => {
    expect((await app.get('/formats', 'nobody').set('host', 'example.com')).status).toBe(200);
    const insecure = await startApp({ env: { CROUPIER_INSECURE_NO_AUTH: 'true' } });
    expect((await detokenizeAt(insecure, 'example.com')).status).toBe(200);
  });
});
