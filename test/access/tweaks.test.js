import { beforeAll, expect, test } from 'vitest';
import { fillIn, matchesAny, tweakPatternsSchema } from '../../src/config/tweak-patterns.js';
import { startApp } from '../support/app.js';
import { SSN, withApiKeys } from '../support/samples.js';

test.each([
  [['acme', 'acme/*', '']],
  [['{tenant}', '{tenant}/*']],
  [['{tenant}', 'orders/{tenant}', 'shared/*']],
  [['t-{tenant}/{user}', 't-{tenant}/x-*']],
  [['org:{org}', 'user:{https://example.com/id}']],
])('takes %j', (patterns) => expect(tweakPatternsSchema.parse(patterns)).toEqual(patterns));

test.each([
  [['{tenant}*'], /could begin/],
  [['{tenant}-*'], /could begin/],
  [['{tenant}.eu'], /could begin/],
  [['{org}{user}'], /could begin/],
  [['a*b'], /only at its end/],
  [['{tenant'], /braces/],
  [['{}'], /braces/],
  [['{tenant}', 't-{tenant}'], /two tenants/],
  [['{tenant}/*', 'shared/{tenant}'], /two tenants/],
  [['{org}', '{user}'], /two tenants/],
])('refuses %j', (patterns, cause) => expect(() => tweakPatternsSchema.parse(patterns)).toThrow(cause));

test('a claim grants its own tweaks only, and an unusable one none', () => {
  const patterns = ['{tenant}', '{tenant}/*'];
  const tweaks = ['acme', 'acme/', 'acme/7', 'acme2', 'acme2/7', '', '/', '*', 'undefined', '7'];
  const granted = (claims) => tweaks.filter((tweak) => matchesAny(fillIn(patterns, claims), tweak));
  expect(granted({ tenant: 'acme' })).toEqual(['acme', 'acme/', 'acme/7']);
  for (const tenant of [undefined, '', '*', 'acme*', 'acme/', 'acme\n', 7, ['acme']])
    expect(granted({ tenant })).toEqual([]);
  expect(granted(Object.create({ tenant: 'acme' }))).toEqual([]);
});

let app;
beforeAll(async () => {
  const rights = {
    tokenize: ['ssn'],
    detokenize: ['ssn'],
    retokenize: [{ from: 'ssn', to: 'ssn' }],
    inlineSpecs: ['tokenize'],
  };
  app = await startApp({
    config: { clients: withApiKeys({ acme: { ...rights, tweaks: ['acme', 'acme/*'] } }) },
  });
});

const format = 'ssn';
const { value, token } = SSN;
const own = { format, tweak: 'acme' };
test.each([
  ['/tokenize', (tweak) => ({ format, value, tweak })],
  ['/tokenize', (tweak) => ({ spec: { type: 'ssn' }, value, tweak })],
  ['/detokenize', (tweak) => ({ format, token, tweak })],
  ['/detokenize/batch', (tweak) => ({ format, tweak, items: [{ token }] })],
  ['/detokenize/batch', (tweak = '') => ({ ...own, items: [{ token }, { token, tweak }] })],
  ['/detokenize/column', (tweak) => ({ format, tweak, tokens: [token] })],
  ['/tokenize/column', (tweak = '') => ({ format, tweaks: ['acme', tweak], values: [value, value] })],
  ['/retokenize', (tweak) => ({ token, from: { format, tweak }, to: own })],
  ['/retokenize', (tweak) => ({ token, from: own, to: { format, tweak } })],
  ['/snowflake/detokenize', (tweak = '') => ({ data: [[0, token, format, tweak]] })],
  ['/bigquery/detokenize', (tweak = '') => ({ calls: [[token, format, tweak]] })],
])('%s refuses and audits any other tweak (%#)', async (path, bodyWith) => {
  for (const [tweak, isRefused] of [
    ['acme/7', false],
    ['acme2', true],
    [undefined, true],
  ]) {
    const answer = await app.post(path, bodyWith(tweak), 'acme');
    expect(answer.text.includes('forbidden')).toBe(isRefused);
    expect(app.recordsOf(answer).some(({ outcome }) => outcome === 'forbidden')).toBe(isRefused);
    if (!isRefused) expect(answer.status).toBe(200);
  }
});
