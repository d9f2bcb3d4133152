import { beforeAll, describe, expect, test } from 'vitest';
import { CroupierClient } from '../../src/client/index.js';
import { FORMATS, under } from '../policies/support.js';
import { expectProblem, keysOf, startApp } from '../support/app.js';
import { apiKeyOf, bearer, CARD, outcomesOf, SSN, times, withApiKeys } from '../support/samples.js';

const person = {
  fields: {
    id: 'digits',
    ssn: 'ssn',
    card: { format: 'pan', tweakField: 'id' },
    n: 'account',
    price: 'number',
    note: { find: ['ssn'] },
  },
  keep: ['extra'],
};
const NEWER = {
  json: { json: ['a'], fields: { 'a.b': 'ssn' } },
  cases: { fields: { a: [{ format: 'ssn' }] } },
  prefixes: { fields: { a: { format: 'ssn', keepPrefixes: ['x/'] } } },
  suffixes: { fields: { a: { format: 'ssn', keepSuffixes: ['/x'] } } },
  set: { set: { a: 'x' } },
  empty: { empty: ['a'] },
  patterns: { patterns: { erase: ['*a'] } },
};
const taking = {
  fields: {
    to: { format: 'digits', keepPrefixes: ['Patient/'] },
    text: { find: ['name'], finder: 2, take: 'all', tweak: 'notes', tweakField: 'to' },
  },
};
const all = ['name', 'digits', 'ssn', 'pan', 'account', 'number', 'mailbox', 'words'];
const config = {
  formats: FORMATS,
  policies: { p: person, taking, ...NEWER },
  clients: withApiKeys({
    admin: { tokenize: all, detokenize: all },
    hr: { detokenize: ['ssn'] },
    cashier: { detokenize: ['pan'] },
    support: { detokenizeMasked: { ssn: ['last4'] } },
    acme: { tokenize: all, detokenize: all, tweaks: ['acme', 'acme/*'] },
    limited: { tokenize: all, rateLimit: { values: 4, seconds: 3600 } },
  }),
};
const library = under(person);
const clear = { id: '1234', ssn: SSN.value, card: CARD.value };

let app;
let safe;
beforeAll(async () => {
  app = await startApp({ config, keys: keysOf({ count: 2, primary: 2 }), env: { CROUPIER_MAX_ITEMS: '50' } });
  safe = library.protect(clear);
});

const send = (operation, client, records, more) =>
  app.post(`/${operation}/records`, { policy: 'p', records, ...more }, client);
const sendText = (path, text) => app.http.post(path).set(bearer('admin')).type('json').send(text);

describe('records', () => {
  test("get the library's tokens, and come back", async () => {
    expect((await send('tokenize', 'admin', [clear])).body).toEqual({
      results: [{ record: safe }],
      failed: 0,
    });
    expect((await send('detokenize', 'admin', [safe])).body).toEqual({
      results: [{ record: clear }],
      failed: 0,
    });
  });

  test('keep every number and key exactly', async () => {
    const extra =
      '"extra":{"__proto__":[1.0,1e400,-0,9007199254740993],"a":{"b":{"c":{"d":{"e":{"f":{"g":1}}}}}}}';
    const record = (n, price) => `{"n":${n},"price":${price},${extra}}`;
    const values = ['9007199254740993', '0.12345678901234567890'];
    const tokens = [library.tokenOf('account', values[0]), library.tokenOf('number', values[1])];
    for (const [operation, from, to] of [
      ['tokenize', values, tokens],
      ['detokenize', tokens, values],
    ]) {
      const { text, headers } = await sendText(
        `/${operation}/records`,
        `{"policy":"p","records":[${record(...from)}]}`,
      );
      expect(text).toBe(`{"results":[{"record":${record(...to)}}],"failed":0}`);
      expect(headers['content-type']).toMatch(/^application\/json/);
    }
  });

  test('are refused whole for a fault of the request', async () => {
    expectProblem(await send('tokenize', undefined, []), 401, 'unauthenticated');
    expectProblem(await send('tokenize', 'admin', [], { policy: 'q' }), 404, 'not_found', /No policy/);
    expectProblem(
      await send(
        'tokenize',
        'admin',
        times(51, () => ({})),
      ),
      413,
      'too_large',
    );
    expectProblem(
      await send(
        'tokenize',
        'admin',
        times(17, () => clear),
      ),
      413,
      'too_large',
    );
    const withRecord = (text) => sendText('/tokenize/records', `{"policy":"p","records":[${text}]}`);
    expectProblem(await withRecord('{"ssn":"1","ssn":"2"}'), 400, 'invalid_request', /twice/);
    expectProblem(await withRecord('['.repeat(5000) + ']'.repeat(5000)), 400, 'invalid_request', /deep/);
    expect(outcomesOf(await withRecord(`{"extra":${'['.repeat(40)}${']'.repeat(40)}},{}`))).toEqual([
      'too_large',
      'ok',
    ]);
  });

  test('release nothing of a record with a field that the client may not read', async () => {
    const answer = await send('detokenize', 'hr', [safe]);
    expect(answer.body.results).toEqual([
      { error: { code: 'forbidden', detail: expect.any(String), path: 'id' } },
    ]);
    const some = await send('detokenize', 'hr', [safe], { only: ['ssn'] });
    expect(some.body.results).toEqual([{ record: { ...safe, ssn: SSN.value } }]);
  });

  test('need the right to a tweak field, and more than a masked right', async () => {
    expect(outcomesOf(await send('detokenize', 'cashier', [safe], { only: ['card'] }))).toEqual([
      'forbidden',
    ]);
    expect(outcomesOf(await send('detokenize', 'support', [safe], { only: ['ssn'] }))).toEqual(['forbidden']);
    expect(outcomesOf(await send('detokenize', 'cashier', [{ note: SSN.token }]))).toEqual(['forbidden']);
  });

  test.each(['tokenize', 'detokenize'])(
    '%s only under the tweaks that a client is confined to',
    async (operation) => {
      const outcomes = async (tweak) =>
        outcomesOf(await send(operation, 'acme', [clear, { note: SSN.value }], { tweak }));
      expect(await outcomes('acme')).toEqual(['ok', 'ok']);
      for (const tweak of [undefined, 'other', 'acme2'])
        expect(await outcomes(tweak)).toEqual(['forbidden', 'forbidden']);
    },
  );

  test('put a tenant before a fixed tweak, and that before a field without its prefix', async () => {
    const answer = (tweak) =>
      send('tokenize', 'acme', [{ to: 'Patient/1234', text: 'Jane' }], { policy: 'taking', tweak });
    const { body } = await app.post(
      '/tokenize',
      { format: 'name', value: 'Jane', tweak: 'acme/notes/1234' },
      'acme',
    );
    expect((await answer('acme')).body.results[0].record.text).toBe(body.token);
    for (const tweak of [undefined, 'other']) expect(outcomesOf(await answer(tweak))).toEqual(['forbidden']);
  });

  test('are refused whole if their finds would fill the memory', async () => {
    const record = { to: '1234', text: 'x1'.repeat(26_000) };
    expectProblem(
      await send('tokenize', 'admin', [record, record], { policy: 'taking' }),
      413,
      'too_large',
      /too many places/,
    );
  });

  test('are audited value by value, once each, with no value', async () => {
    const records = app.recordsOf(await send('detokenize', 'admin', [safe, safe]));
    expect(records.map(({ format, count }) => [format, count]).sort()).toEqual([
      ['digits', 2],
      ['pan', 2],
      ['ssn', 2],
    ]);
    expect(JSON.stringify([app.records, app.logs])).not.toMatch(/123-45|608-49|4111 /);
  });

  test('and texts count each value against the rate limit', async () => {
    expect((await send('tokenize', 'limited', [clear])).status).toBe(200);
    expectProblem(
      await app.post('/tokenize/text', { text: '123-45-6789 123-45-6780' }, 'limited'),
      429,
      'rate_limited',
    );
  });

  test('GET /policies/{name} shows one', async () => {
    const { body } = await app.get('/policies/p', 'hr');
    expect(body).toMatchObject({
      name: 'p',
      fields: { id: { format: 'digits' }, note: { finder: 1 } },
      keep: ['extra'],
    });
    expectProblem(await app.get('/policies/constructor', 'hr'), 404, 'not_found');
    expectProblem(await app.get('/policies/p'), 401, 'unauthenticated');
  });

  test.each(Object.keys(NEWER))(
    'Python 1.1.0 is not shown a policy with %s, which it would skip',
    async (name) => {
      const get = (policy, agent) => app.get(`/policies/${policy}`, 'hr').set('user-agent', agent);
      expectProblem(await get(name, 'python-urllib3/2.5.0'), 403, 'forbidden', /Upgrade the package/);
      expect((await get('p', 'python-urllib3/2.5.0')).status).toBe(200);
      expect((await get(name, 'croupier-python')).status).toBe(200);
    },
  );
});

describe('text', () => {
  const text = `SSN ${SSN.value}, jane@example.com`;

  test('reports the key that primary stood for, and comes back with it', async () => {
    const { body } = await app.post('/tokenize/text', { text, keyVersion: 'primary' }, 'admin');
    expect(body.found.map(({ keyVersion }) => keyVersion)).toEqual([2, 2]);
    expect((await app.post('/detokenize/text', body, 'admin')).body).toEqual({ text });
    expect((await app.post('/detokenize/text', { text: body.text, keyVersion: 2 }, 'admin')).body).toEqual({
      text,
    });
  });

  test('is refused whole for one value without a right, and audited', async () => {
    const found = [{ token: SSN.token, format: 'ssn', keyVersion: 1 }];
    for (const [client, body] of [
      ['hr', { text }],
      ['support', { text: SSN.token, found }],
      ['acme', { text: SSN.token, found }],
      ['acme', { text, tweak: 'other' }],
    ]) {
      const answer = await app.post('/detokenize/text', body, client);
      expectProblem(answer, 403, 'forbidden');
      expect(app.recordsOf(answer).map(({ outcome }) => outcome)).toContain('forbidden');
    }
  });

  test('has at most as many different values as a batch', async () => {
    const post = (make) => app.post('/tokenize/text', { text: times(51, make).join(' ') }, 'admin');
    expectProblem(await post((index) => `123-45-${1000 + index}`), 413, 'too_large');
    expect((await post(() => SSN.value)).body.found).toHaveLength(1);
  });
});

describe('the client', () => {
  const client = () => new CroupierClient({ url: app.url, apiKey: apiKeyOf('admin') });

  test('sends any number of records, and agrees with the library', async () => {
    const records = times(60, (index) => ({
      ...clear,
      n: 2n ** 60n + BigInt(index),
      price: 1 / (index + 3),
    }));
    const answer = await client().tokenizeRecords({ policy: 'p', records });
    const bare = ({ results }) => results.map(({ record, error }) => record ?? error.code);
    expect(bare(answer)).toEqual(bare(library.tokenizer.tokenizeRecords({ policy: 'p', records })));
    const done = answer.results.flatMap(({ record }) => record ?? []);
    expect(done.length).toBeGreaterThan(10);
    expect(bare(await client().detokenizeRecords({ policy: 'p', records: done }))).toEqual(
      records.filter((_, index) => answer.results[index].record),
    );
  });

  test('does not tokenize a number that may have lost digits, and keeps one as it is', async () => {
    const records = [{ n: 2 ** 60 }, { price: 2 ** 60 }, { extra: [2 ** 60, 1e300] }];
    const { results } = await client().tokenizeRecords({ policy: 'p', records });
    expect(results.map(({ record, error }) => record ?? error.path)).toEqual(['n', 'price', records[2]]);
  });

  test('takes a text out and back, and shows a policy', async () => {
    const answer = await client().tokenizeText({ text: `It is ${SSN.value}.` });
    expect(answer).toEqual({
      text: `It is ${SSN.token}.`,
      found: [{ token: SSN.token, format: 'ssn', keyVersion: 1 }],
    });
    expect(await client().detokenizeText(answer)).toEqual({ text: `It is ${SSN.value}.` });
    expect((await client().getPolicy('p')).keep).toEqual(['extra']);
  });
});
