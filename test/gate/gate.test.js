// Drives the one way through as a new protocol would: without Fastify.
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { Authenticator } from '../../src/access/authenticator.js';
import { chooseEngine } from '../../src/cipher/choose-engine.js';
import { KeyScheduleCache } from '../../src/cipher/key-schedule-cache.js';
import { parseConfig } from '../../src/config/file.js';
import { CallerLeft } from '../../src/gate/caller.js';
import { Gate } from '../../src/gate/gate.js';
import { Recorder } from '../../src/gate/recorder.js';
import { singleKey } from '../../src/keys/key-set.js';
import { sumAsText } from '../../src/observe/prometheus.js';
import { RequestMetrics } from '../../src/observe/request-metrics.js';
import { batchOf } from '../../src/tokenizer/batch.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { KeyedFormats } from '../../src/tokenizer/keyed-formats.js';
import { DEFAULT_LIMITS } from '../../src/tokenizer/limits.js';
import { WorkQueue } from '../../src/tokenizer/work-queue.js';
import {
  bearer,
  CARD,
  DETOKENIZE_SSN,
  SSN,
  seriesOf,
  TOKENIZE_SSN,
  times,
  withApiKeys,
} from '../support/samples.js';
import { masterKey } from '../vectors/core-formats.json';

function* stepsOf(batch) {
  return yield batch;
}

function open({ failsAudit = false, wait = 0 } = {}) {
  const rights = { tokenize: ['ssn'], detokenize: ['ssn'], rateLimit: { values: 4, seconds: 60 } };
  const config = parseConfig(JSON.stringify({ clients: withApiKeys({ app: rights }) }), 'config');
  const catalog = new Catalog();
  const [records, charges] = [[], []];
  const log = pino({ level: 'silent' });
  const metrics = new RequestMetrics(() => ({ queuedValues: 0, cacheBytes: 0 }));
  const audit = (written) => {
    if (failsAudit) throw new Error('full');
    records.push(...JSON.parse(JSON.stringify(written)));
  };
  const consume = async (name, _, values) => charges.push([name, values]) && wait;
  const queue = new WorkQueue(chooseEngine().engine, new KeyScheduleCache(), 100);
  const gate = new Gate(5, queue, consume, new Recorder(audit, false, metrics, log), log);
  const caller = {
    requestId: 'r1',
    client: new Authenticator(config, catalog, {}).identify(bearer('app').authorization),
    formats: new KeyedFormats(catalog, singleKey(Buffer.from(masterKey, 'hex')), DEFAULT_LIMITS),
    connection: { destroyed: false },
  };
  return {
    records,
    charges,
    serve: (operation, items, changes) =>
      gate.run({ ...caller, ...changes }, stepsOf(batchOf(operation, items))),
    series: async () => seriesOf(await sumAsText([await metrics.read()])),
  };
}

const heading = { event: 'detokenize', requestId: 'r1', client: 'app' };

test('items go in, and come out checked, charged, counted and audited', async () => {
  const { serve, records, charges, series } = open();
  const outcomes = await serve('detokenize', [DETOKENIZE_SSN, { format: 'pan', token: CARD.token }]);
  expect(outcomes.map(({ result, error }) => result?.value ?? error.code)).toEqual([SSN.value, 'forbidden']);
  expect(charges).toEqual([['app', 2]]);
  expect(records).toEqual([
    { ...heading, outcome: 'ok', format: 'ssn', keyVersion: 1, count: 1 },
    { ...heading, outcome: 'forbidden', format: 'pan', count: 1 },
  ]);
  expect(await series()).toMatchObject({
    'croupier_values_total{operation="detokenize",format="ssn"}': 1,
    'croupier_errors_total{code="forbidden"}': 1,
  });
});

test('a tokenize is audited only where it is refused a right', async () => {
  const { serve, records } = open();
  await serve('tokenize', [
    TOKENIZE_SSN,
    { format: 'ssn', value: '1' },
    { format: 'pan', value: CARD.value },
  ]);
  expect(records).toEqual([{ ...heading, event: 'tokenize', outcome: 'forbidden', format: 'pan', count: 1 }]);
});

test.each([
  ['not_ready', 1, {}, { formats: undefined }],
  ['too_large', 6, {}],
  ['too_large', 5, {}],
  ['rate_limited', 1, { wait: 9 }],
])(
  'a batch refused whole as %s, of %d items, is audited and counted once',
  async (code, count, options, changes) => {
    const { serve, records, series } = open(options);
    await expect(
      serve(
        'detokenize',
        times(count, () => DETOKENIZE_SSN),
        changes,
      ),
    ).rejects.toMatchObject({ code });
    expect(records).toEqual([{ ...heading, outcome: code, count }]);
    expect((await series())[`croupier_errors_total{code="${code}"}`]).toBe(1);
  },
);

test('no value comes out without its record, while tokenizing goes on', async () => {
  const { serve } = open({ failsAudit: true });
  await expect(serve('detokenize', [DETOKENIZE_SSN])).rejects.toMatchObject({ code: 'internal_error' });
  expect((await serve('tokenize', [TOKENIZE_SSN]))[0].result.token).toBe(SSN.token);
});

test('a caller that left is audited as such', async () => {
  const { serve, records } = open();
  await expect(serve('detokenize', [DETOKENIZE_SSN], { connection: { destroyed: true } })).rejects.toThrow(
    CallerLeft,
  );
  expect(records).toEqual([{ ...heading, outcome: 'abandoned', count: 1 }]);
});
