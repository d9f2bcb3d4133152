// What one key covers, for each built-in that came after the first release.
import { beforeAll, expect, test } from 'vitest';
import { YIELDING_BUILT_INS } from '../../src/formats/built-ins.js';
import { SCHEMES } from '../../src/formats/id/schemes.js';
import { startApp } from '../support/app.js';
import { formatOf } from './support.js';

/** A value, and its length as its format counts it. */
const SAMPLES = {
  'pan-bin6': ['4111 1111 1111 1111', 16],
  words: ['Jane Doe', 7],
  mailbox: ['jane@example.com', 4],
  uuid: ['f47ac10b-58cc-4372-a567-0e02b2c3d479', 32],
  ip: ['8.8.8.8', 4],
  tel: ['+1 415 555 0132', 10],
  'iban-bank': ['NO93 8601 1117 947', 15],
  timestamp: ['2020-06-30T13:08:07Z', 14],
  'date-year': ['1983-03-07', 8],
  'date-shift': ['1984-03-07', 8],
  'date-shift-back': ['1984-03-07', 8],
  name: ['Li', 2],
  number: ['1,234', 4],
  ...Object.fromEntries(
    Object.entries(SCHEMES).map(([name, { examples }]) => [name, [examples[0], examples[0].length]]),
  ),
};

let app;
beforeAll(async () => {
  app = await startApp();
});

test.each(Object.entries(YIELDING_BUILT_INS))(
  '%s reports the domain that it uses, and counts its share of the key',
  async (format, spec) => {
    const [value, length] = SAMPLES[format];
    const { guarantee } = (await app.get(`/formats/${format}?length=${length}`)).body;
    expect(guarantee.domainSize).toBe(String(formatOf(spec).parse(value, 'value').size));

    expect((await app.post('/tokenize', { format, value, tweak: 't' })).status).toBe(200);
    const series = await app.series();
    const steps = series[`croupier_cycle_walk_steps_total{format="${format}"}`];
    const used = series[`croupier_key_budget_used_total{format="${format}",key_version="1"}`];
    const covered = Math.min(guarantee.callsCovered, guarantee.tweaksCovered ?? Number.POSITIVE_INFINITY);
    expect((used * covered) / steps).toBeCloseTo(1);
  },
);

test('only formats whose context is fixed get the larger budget of a single tweak', () => {
  const fixed = Object.keys(SAMPLES).filter((name) => formatOf(YIELDING_BUILT_INS[name]).hasFixedContext);
  expect(fixed).toEqual([
    'timestamp',
    'date-shift',
    'date-shift-back',
    'br-cpf',
    'ca-sin',
    'in-aadhaar',
    'nl-bsn',
    'uk-nhs',
  ]);
});

test.each(['date-shift', 'date-shift-back'])(
  'the guarantee of %s does not cover the dates',
  async (format) => {
    expect((await app.get(`/formats/${format}?length=8`)).body.assumes).toMatch(/one known date gives/);
  },
);
