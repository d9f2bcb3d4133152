import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CroupierError } from '../../src/errors.js';
import { ServiceBackend } from '../../src/runs/backends/service.js';
import { escapeFormula, unescapeFormula } from '../../src/tables/text/formulas.js';
import { CARD, converted, output, refusal, run, SSN, tokenizer, tokenOf, withTokens } from './support.js';

const column = (values) => `id,x\n${values.map((value) => `1,${value}\n`).join('')}`;
const as = (format, job) => ({ columns: { x: format }, ...job });
const numbers = Array.from({ length: 60 }, (_, n) => n.toString(2).padStart(8, '0'));

describe('bad values', () => {
  test.each([
    ['pan', '4.11111E+15', /scientific notation/],
    ['text', '"4,11111E+15"', /scientific notation/],
    ['pan', '4111111111111110', /keep 15 digits/],
    ['ssn', '12345678', /dropped its leading zeros/],
    ['ssn', '12345678.0', /decimal number/],
    ['ssn', '"123,456,789"', /thousands separators/],
    ['ssn', '########', /error mark/],
    ['ssn', "'012345678", /apostrophe/],
    ['date', '45123', /count of days/],
    ['digits', ' 4242', /--trim/],
  ])('%s refuses %s and says why', async (format, value, cause) => {
    const message = await refusal(column([value]), as(format));
    expect(message).toMatch(/^Line 2, column "x": /);
    expect(message).toMatch(cause);
    expect(message).not.toContain(value.replaceAll('"', ''));
  });

  test('--allow-damage takes what only looks damaged', async () => {
    expect(await output(column(['1.5E+10']), as('text', { allowDamage: true }))).toBe(
      column([tokenOf('text', '1.5E+10')]),
    );
  });

  test('a rejected row goes out whole and unchanged, and the rest keep their order', async () => {
    const rows = [`${SSN},${CARD}\n`, `${SSN},41\n`, `${SSN}\n`, `"1"2,${CARD}\n`, `,${CARD}\n`];
    const job = { columns: { ssn: 'ssn', card: 'pan' }, rejects: true };
    const { text, rejected, causes } = await converted(`ssn,card\n${rows.join('')}`, job);
    expect(text).toBe(withTokens(`ssn,card\n${rows[0]}${rows[4]}`));
    expect(rejected.toString()).toBe(`ssn,card\n${rows.slice(1, 4).join('')}`);
    expect(causes.map((cause) => cause.split(':')[0])).toEqual(['Line 3, column "card"', 'Line 4', 'Line 5']);
  });

  test('a tweak that is too long is a bad row only where it comes from the row', async () => {
    const tweak = 't'.repeat(2000);
    const text = `t,x\n${tweak},${SSN}\n`;
    expect(await refusal(text, as('ssn', { rejects: true, to: { tweak } }))).toMatch(/tweak has more than/);
    const { rejected } = await converted(text, as('ssn', { rejects: true, to: { tweakColumn: 't' } }));
    expect(rejected.toString()).toBe(text);
  });

  test('a mistake in the command is not blamed on the rows', async () => {
    expect(await refusal(column([SSN]), as('nope', { rejects: true }))).toMatch(/unknown_format/);
    expect(await refusal(column([SSN]), as('ssn', { rejects: true, to: { keyVersion: 2 } }))).toMatch(
      /unknown_key_version/,
    );
  });
});

describe('tokens that would not come back', () => {
  const spaced = column(numbers.map((bits) => `a${bits.replaceAll('0', 'a').replaceAll('1', ' ')}a`));

  test('--trim keeps padding in place, and refuses a token with a space at its edge', async () => {
    expect(await output(column([' 4242 ']), as('digits', { trim: true }))).toBe(
      column([` ${tokenOf('digits', '4242')} `]),
    );
    expect(await refusal(spaced, as('spaced', { trim: true }))).toMatch(/--trim would lose/);
  });

  test('a token that is a --null word', async () => {
    const nulls = [tokenOf('ssn', SSN)];
    expect(await refusal(column([SSN]), as('ssn', { nulls }))).toMatch(/blank or one of the nulls/);
  });

  test('a token with the separator in it, where there are no quotes', async () => {
    expect(await refusal(column(['ab'.repeat(20)]), as('breakers', { quotes: false }))).toMatch(
      /holds the separator/,
    );
  });
});

describe('formulas', () => {
  const text = column(numbers.map((bits) => bits.replaceAll('0', 'a').replaceAll('1', 'b')));
  const formulas = (csv) => parse(csv).filter(([, cell]) => /^[=+\-@]/.test(cell));

  test('a token that would be one stops the run', async () => {
    expect(await refusal(text, as('signs'))).toMatch(/run the token as a formula.*--formulas escape/);
    expect(formulas(await output(text, as('signs', { formulas: 'allow' })))).not.toEqual([]);
  });

  test('escaped tokens are no formulas, and come back', async () => {
    const job = as('signs', { formulas: 'escape' });
    const moved = await output(await output(text, job), {
      ...job,
      operation: 'retokenize',
      to: { tweak: 't' },
    });
    expect(formulas(moved)).toEqual([]);
    expect(await output(moved, { ...job, operation: 'detokenize', from: { tweak: 't' } })).toBe(text);
  });

  test('escaped tokens come back with their padding', async () => {
    const job = as('signs', { formulas: 'escape', trim: true });
    const padded = text.replace(/[ab]{8}/g, '  $& ');
    expect(await output(await output(padded, job), { ...job, operation: 'detokenize' })).toBe(padded);
  });

  test('escaping can always be undone', () => {
    const cell = fc.string({ unit: fc.constantFrom(..."'=+-@ 1a") });
    fc.assert(
      fc.property(cell, (token) => unescapeFormula(escapeFormula(token)) === token),
      { numRuns: 2000 },
    );
  });

  test("a phone number's own plus sign is left alone", async () => {
    const phone = '+1 (555) 010-4477';
    expect(await output(column([phone]), as('phone'))).toBe(column([tokenOf('phone', phone)]));
  });
});

describe('tweaks', () => {
  const file = (a, b) => `tenant,ssn\nacme,${a}\n,${b}\n`;
  const byTenant = file(tokenOf('ssn', SSN, 'acme'), tokenOf('ssn', SSN));

  test('come from a constant or a column, and retokenize moves between them', async () => {
    const constant = file(tokenOf('ssn', SSN, 'c'), tokenOf('ssn', SSN, 'c'));
    const [fixed, tenant] = [{ tweak: 'c' }, { tweakColumn: 'Tenant' }];
    expect(await output(file(SSN, SSN), { to: fixed })).toBe(constant);
    expect(await output(file(SSN, SSN), { to: tenant })).toBe(byTenant);
    expect(await output(byTenant, { operation: 'detokenize', from: tenant })).toBe(file(SSN, SSN));
    expect(await output(byTenant, { operation: 'retokenize', from: tenant, to: fixed })).toBe(constant);
    expect(await output(constant, { operation: 'retokenize', from: fixed, to: tenant })).toBe(byTenant);
  });

  test('cannot come from a column that changes', async () => {
    const job = { columns: { ssn: 'ssn', tenant: 'text' }, to: { tweakColumn: 'TENANT' } };
    expect(await refusal(file(SSN, SSN), job)).toMatch(/both changed and used as the tweak/);
  });

  test('that are padded or damaged are not taken in silence', async () => {
    const job = { to: { tweakColumn: 't' } };
    const padded = `t,ssn\n a,${SSN}\n`;
    expect(await refusal(padded, job)).toMatch(/column "t".*--trim.*--no-trim/);
    expect(await output(padded, { ...job, trim: true })).toContain(tokenOf('ssn', SSN, 'a'));
    expect(await output(padded, { ...job, trim: false })).toContain(tokenOf('ssn', SSN, ' a'));
    expect(await refusal(`t,ssn\n1.2E+11,${SSN}\n`, job)).toMatch(/column "t".*scientific notation/);
  });
});

describe('key versions', () => {
  const text = `id,ssn\n${`1,${SSN}\n`.repeat(2500)}`;

  /** A service of the first release, which has no columns. Its primary and default key move on after `count` values. A tweak stands in for the key. */
  function promotedAfter(count) {
    let served = 0;
    return Object.assign(new ServiceBackend({ url: 'http://127.0.0.1:1' }), {
      tokenizeColumn() {
        throw new CroupierError('not_found', 'There is no such route.');
      },
      tokenizeBatch: ({ items }) => ({
        failed: 0,
        results: items.map(({ format, keyVersion: asked, value }) => {
          const keyVersion = typeof asked === 'number' ? asked : served++ < count ? 1 : 2;
          return { ...tokenizer.tokenize({ format, value, tweak: `key ${keyVersion}` }), keyVersion };
        }),
      }),
    });
  }

  test.each([10, 1500])(
    '"primary" holds still though another key is promoted after %i values',
    async (count) => {
      const result = await converted(text, { backend: promotedAfter(count), to: { keyVersion: 'primary' } });
      expect(result.text).toBe(text.replaceAll(SSN, tokenOf('ssn', SSN, 'key 1')));
      expect(result.summary.columns[0].keyVersion).toBe(1);
    },
  );

  test('a default that changes stops the run', async () => {
    expect((await run(text, { backend: promotedAfter(1500) })).error.message).toMatch(/key version changed/);
  });
});
