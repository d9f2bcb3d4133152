// What a request costs, and what is recorded of it, as a whole.
import { describe, expect, test, vi } from 'vitest';
import { find } from '../../src/finder/find.js';
import { expectProblem, startApp } from '../support/app.js';
import { CARD, outcomesOf, SSN, times, withApiKeys } from '../support/samples.js';

vi.mock('../../src/finder/find.js', { spy: true });

const both = (...formats) => ({ tokenize: formats, detokenize: formats });
const config = {
  policies: {
    p: { fields: { card: 'pan', note: { find: ['ssn'] } }, unlisted: 'keep' },
    chained: { fields: { ssn: 'ssn', card: { format: 'pan', tweakField: 'ssn' } } },
  },
  clients: withApiKeys({
    none: {},
    other: both('digits'),
    unclaimed: { ...both('ssn'), tweaks: ['{tenant}'] },
    hr: both('ssn'),
    cashier: both('pan'),
    limited: { ...both('ssn', 'pan'), rateLimit: { values: 10, seconds: 3600 } },
    mover: { retokenize: [{ from: 'date', to: 'date' }] },
    reader: { ...both('date'), retokenize: [{ from: 'date', to: 'date' }] },
  }),
};
const start = () => startApp({ config });
const digits = (characters) => '1 2 3 4 5 6 7 8 9 0 '.repeat(characters / 20);
const searches = (text) =>
  ['tokenize', 'detokenize'].flatMap((operation) => [
    [`/${operation}/text`, { text }],
    [`/${operation}/records`, { policy: 'p', records: [{ note: text }] }],
  ]);
const factsOf = (app, answer) =>
  app.recordsOf(answer).map(({ outcome, format, count }) => [outcome, format, count]);

describe('a search', () => {
  test.each(['none', 'other', 'unclaimed'])(
    'is refused to client %s before it begins, and audited',
    async (client) => {
      const app = await start();
      const found = [{ token: SSN.token, format: 'ssn' }];
      find.mockClear();
      for (const [path, body] of [...searches(digits(2000)), ['/detokenize/text', { text: 'a', found }]]) {
        const answer = await app.post(path, body, client);
        expectProblem(answer, 403, 'forbidden');
        expect(app.recordsOf(answer)).toMatchObject([{ client, outcome: 'forbidden' }]);
      }
      expect(find).not.toHaveBeenCalled();
    },
  );

  test('goes on for a client with a right to some of what it asks for', async () => {
    const app = await start();
    find.mockClear();
    expect((await app.post('/tokenize/text', { text: SSN.value }, 'hr')).body.text).toBe(SSN.token);
    expect(find).toHaveBeenCalled();
    const records = [{ card: CARD.value, note: 'nothing' }, { note: SSN.value }];
    const answer = await app.post('/tokenize/records', { policy: 'p', records }, 'cashier');
    expect(outcomesOf(answer)).toEqual(['ok', 'forbidden']);
  });

  test.each(searches(digits(50_000)))(
    'by %s takes at most the whole limit, and then waits',
    async (path, body) => {
      const app = await start();
      expect((await app.post(path, body, 'limited')).status).toBe(200);
      find.mockClear();
      const answer = await app.post(path, body, 'limited');
      expectProblem(answer, 429, 'rate_limited');
      expect(app.recordsOf(answer)).toMatchObject([{ outcome: 'rate_limited' }]);
      expect(find).not.toHaveBeenCalled();
    },
  );

  test('costs a value for each 1,000 characters, or the values found if they are more', async () => {
    const app = await start();
    const ssns = (count) => times(count, (index) => `123-45-678${index}`).join(', ');
    const statuses = [];
    // These cost 4, 5, 0, 1 and 1.
    for (const text of [
      `${'x'.repeat(4000)} ${ssns(2)}`,
      `${'x'.repeat(2000)} ${ssns(5)}`,
      'short',
      ssns(1),
      ssns(1),
    ])
      statuses.push((await app.post('/tokenize/text', { text }, 'limited')).status);
    expect(statuses).toEqual([200, 200, 200, 200, 429]);
  });
});

describe('a call that fails whole', () => {
  const rows = [
    [SSN.token, 'ssn'],
    [CARD.token, 'pan'],
  ];
  const found = rows.map(([token, format]) => ({ token, format }));
  const valuesDone = async (app) =>
    Object.entries(await app.series()).filter(
      ([name, count]) => name.startsWith('croupier_values_total') && count > 0,
    );

  test.each([
    ['/bigquery/detokenize', { calls: rows }],
    ['/snowflake/detokenize', { data: rows.map((row, number) => [number, ...row]) }],
    ['/detokenize/text', { text: `${SSN.token} and ${CARD.token}`, found }],
  ])('on %s is recorded once, and none of it as ok', async (path, body) => {
    const app = await start();
    const answer = await app.post(path, body, 'hr');
    expect([answer.status, factsOf(app, answer)]).toEqual([403, [['forbidden', 'pan', 1]]]);
    expect((await app.series())['croupier_errors_total{code="forbidden"}']).toBe(1);
    expect(await valuesDone(app)).toEqual([]);
  });

  test('hides no refusal of access behind an earlier error', async () => {
    const app = await start();
    const answer = await app.post('/bigquery/detokenize', { calls: [['1', 'ssn'], ...rows] }, 'hr');
    expect(factsOf(app, answer)).toEqual([
      ['invalid_length', 'ssn', 1],
      ['forbidden', 'pan', 1],
    ]);
  });

  test('in a later step leaves no record of the values that it had read', async () => {
    const app = await start();
    const records = times(6, () => ({ ssn: SSN.token, card: CARD.token }));
    const answer = await app.post('/detokenize/records', { policy: 'chained', records }, 'limited');
    expect([answer.status, factsOf(app, answer)]).toEqual([429, [['rate_limited', undefined, 12]]]);
    expect(await valuesDone(app)).toEqual([]);
  });
});

test('the fields of a record that fails are not audited as read', async () => {
  const app = await start();
  const records = [
    { card: CARD.token, note: SSN.token },
    { card: '1', note: `${SSN.token}.` },
    { card: CARD.token, note: 5 },
  ];
  const answer = await app.post('/detokenize/records', { policy: 'p', records }, 'limited');
  expect(factsOf(app, answer)).toEqual([
    ['ok', 'pan', 1],
    ['invalid_length', 'pan', 1],
    ['ok', 'ssn', 1],
  ]);
});

test('only a client that may read the source learns why the target refuses a value', async () => {
  const app = await start();
  const from = { format: 'date', otherwise: 'words' };
  const values = ['1850-03-04', '1850-13-44'];
  const { tokens } = (await app.post('/tokenize/column', { ...from, values }, 'reader')).body;
  const body = { from, to: { format: 'date' }, items: tokens.map((token) => ({ token })) };
  const move = async (client) => outcomesOf(await app.post('/retokenize/batch', body, client));
  expect(await move('reader')).toEqual(['out_of_range', 'invalid_value']);
  expect(await move('mover')).toEqual(['invalid_value', 'invalid_value']);
});

test('a wide record comes back whole', async () => {
  const app = await start();
  const record = Object.fromEntries(times(5000, (index) => [`k${index}`, [index, `é${index}`, { a: null }]]));
  const answer = await app.post(
    '/tokenize/records',
    { policy: 'p', records: [{ ...record, card: CARD.value }] },
    'cashier',
  );
  expect(answer.text).toBe(
    JSON.stringify({ results: [{ record: { ...record, card: CARD.token } }], failed: 0 }),
  );
});
