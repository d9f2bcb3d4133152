import { mkdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { createAudit } from '../../src/observe/audit.js';
import { expectProblem, keysOf, startApp } from '../support/app.js';
import { scratch } from '../support/cli.js';
import { CARD, DETOKENIZE_SSN, SSN, TOKENIZE_SSN, withApiKeys } from '../support/samples.js';

const clients = withApiKeys({
  worker: {
    tokenize: ['ssn'],
    detokenize: ['ssn'],
    retokenize: [{ from: 'ssn', to: 'ssn-last4' }],
  },
  mover: {
    detokenize: ['ssn', 'ssn-last4'],
    retokenize: [
      { from: 'ssn', to: 'ssn' },
      { from: 'ssn-last4', to: 'ssn' },
      { from: 'ssn', to: 'ssn-last4' },
    ],
  },
  limited: { tokenize: ['ssn'], rateLimit: { values: 1, seconds: 3600 } },
});

let app;
beforeAll(async () => {
  app = await startApp({ config: { clients }, keys: keysOf({ count: 2 }) });
});
const recordsFor = async (request) => app.recordsOf(await request).map(({ requestId, ...record }) => record);

test('a detokenize batch has a record for each format, version, mask and outcome', async () => {
  const { token } = SSN;
  const items = [
    { token },
    { token, mask: 'last4' },
    { token, keyVersion: 2 },
    { token: '1' },
    { format: 'pan', token: CARD.token },
    { token },
  ];
  const common = { event: 'detokenize', client: 'worker', format: 'ssn', count: 1 };
  expect(await recordsFor(app.post('/detokenize/batch', { format: 'ssn', items }, 'worker'))).toEqual([
    { ...common, outcome: 'ok', keyVersion: 1, count: 2 },
    { ...common, outcome: 'ok', keyVersion: 1, mask: 'last4' },
    { ...common, outcome: 'ok', keyVersion: 2 },
    { ...common, outcome: 'invalid_length', keyVersion: 1 },
    { ...common, outcome: 'forbidden', format: 'pan' },
  ]);
});

test.each([
  ['the source format', { from: { format: 'ssn-last4' } }, { format: 'ssn-last4' }],
  ['the source key', { from: { format: 'ssn', keyVersion: 2 } }, { keyVersion: 2 }],
  ['the target format', { to: { format: 'ssn-last4' } }, { toFormat: 'ssn-last4' }],
  ['the target key', { to: { format: 'ssn', keyVersion: 2 } }, { toKeyVersion: 2 }],
  ['the outcome', { token: '1' }, { outcome: 'invalid_length' }],
])('neighbours that differ only in %s have a record each', async (_, change, fact) => {
  const item = { token: SSN.token, from: { format: 'ssn' }, to: { format: 'ssn' } };
  const usual = { outcome: 'ok', format: 'ssn', keyVersion: 1, toFormat: 'ssn', toKeyVersion: 1 };
  const items = [item, { ...item, ...change }, item];
  expect(await recordsFor(app.post('/retokenize/batch', { items }, 'mover'))).toMatchObject([
    { ...usual, count: 2 },
    { ...usual, ...fact, count: 1 },
  ]);
});

test('a record that fails late stops its value, and changes no refusal', async () => {
  const audit = () => sleep(20).then(() => Promise.reject(new Error('Nothing reads the output.')));
  const failing = await startApp({ config: { clients }, audit });
  expectProblem(await failing.post('/detokenize', DETOKENIZE_SSN, 'worker'), 500, 'internal_error');
  expectProblem(await failing.post('/detokenize', DETOKENIZE_SSN, 'unknown'), 401, 'unauthenticated');
  await failing.post('/tokenize', TOKENIZE_SSN, 'limited');
  expectProblem(await failing.post('/tokenize', TOKENIZE_SSN, 'limited'), 429, 'rate_limited');
});

test('a retokenize record names both sides', async () => {
  const body = { token: SSN.token, from: { format: 'ssn' }, to: { format: 'ssn-last4', keyVersion: 2 } };
  expect(await recordsFor(app.post('/retokenize', body, 'worker'))).toEqual([
    {
      event: 'retokenize',
      client: 'worker',
      outcome: 'ok',
      format: 'ssn',
      keyVersion: 1,
      toFormat: 'ssn-last4',
      toKeyVersion: 2,
      count: 1,
    },
  ]);
});

test('every refusal of access is recorded once, and so is a detokenize that fails whole', async () => {
  await app.post('/tokenize', TOKENIZE_SSN, 'limited');
  for (const [request, record] of [
    [app.get('/formats'), { event: 'access', outcome: 'unauthenticated' }],
    [app.post('/tokenize', TOKENIZE_SSN, 'unknown'), { event: 'tokenize', outcome: 'unauthenticated' }],
    [app.post('/tokenize', { format: 'pan', value: '1' }, 'worker'), { outcome: 'forbidden', format: 'pan' }],
    [
      app.post('/tokenize', TOKENIZE_SSN, 'limited'),
      { client: 'limited', outcome: 'rate_limited', count: 1 },
    ],
    [app.post('/detokenize', {}, 'worker'), { client: 'worker', outcome: 'invalid_request' }],
  ]) {
    expect(await recordsFor(request)).toMatchObject([record]);
  }
});

test('tokenizing is recorded only on request', async () => {
  expect(await recordsFor(app.post('/tokenize', TOKENIZE_SSN, 'worker'))).toEqual([]);
  const recording = await startApp({ env: { CROUPIER_AUDIT_TOKENIZE: 'true' } });
  expect(recording.recordsOf(await recording.post('/tokenize', TOKENIZE_SSN))).toMatchObject([
    { event: 'tokenize', client: '(anonymous)', outcome: 'ok', format: 'ssn', keyVersion: 1, count: 1 },
  ]);
});

describe('an audit file', () => {
  const linesOf = (path) => readFileSync(path, 'utf8').trimEnd().split('\n').map(JSON.parse);

  test('is private, and can be rotated by renaming', async () => {
    const path = join(scratch(), 'audit.jsonl');
    const filing = await startApp({ audit: createAudit(path) });
    await filing.post('/detokenize', DETOKENIZE_SSN);
    renameSync(path, `${path}.1`);
    await filing.post('/detokenize', DETOKENIZE_SSN);
    for (const file of [path, `${path}.1`]) {
      expect(statSync(file).mode & 0o777).toBe(0o600);
      expect(linesOf(file)).toMatchObject([{ type: 'audit', time: expect.any(String), event: 'detokenize' }]);
    }
  });

  test('gets every record of a batch, with the time of the request', async () => {
    const path = join(scratch(), 'audit.jsonl');
    const filing = await startApp({ audit: createAudit(path) });
    const before = new Date().toISOString();
    await filing.post('/detokenize/batch', { items: [DETOKENIZE_SSN, { format: 'pan', token: CARD.token }] });
    const after = new Date().toISOString();
    expect(linesOf(path).map(({ format, time }) => [format, before <= time && time <= after])).toEqual([
      ['ssn', true],
      ['pan', true],
    ]);
  });

  test('that cannot be written lets no value or moved token leave', async () => {
    const logs = [];
    const path = join(scratch(), 'audit.jsonl');
    const filing = await startApp({
      audit: createAudit(path, { error: (facts, msg) => logs.push({ ...facts, msg }) }),
    });
    rmSync(path);
    mkdirSync(path);
    const move = { token: SSN.token, from: { format: 'ssn' }, to: { format: 'ssn-last4' } };
    for (const [route, body] of [
      ['/detokenize', DETOKENIZE_SSN],
      ['/detokenize/batch', { items: [DETOKENIZE_SSN] }],
      ['/retokenize', move],
    ]) {
      expectProblem(await filing.post(route, body), 500, 'internal_error', /^\D+$/);
    }
    expect(logs).toEqual([{ msg: 'An audit record could not be written.', cause: 'EISDIR' }]);
    expect((await filing.post('/tokenize', TOKENIZE_SSN)).status).toBe(200);
    rmSync(path, { recursive: true });
    expect((await filing.post('/detokenize', DETOKENIZE_SSN)).body.value).toBe(SSN.value);
  });
});
