// A policy outlives the scan: it meets later exports, and its tokens meet spreadsheets.
import { describe, expect, test } from 'vitest';
import { dumpOf, recordsOf, scanned } from './support.js';

const SSN = '123-45-6789';
const linesOf = (header, count, row) =>
  `${[header, ...Array.from({ length: count }, (_, n) => row(n))].join('\n')}\n`;

describe('a column with no values', () => {
  test.each(['medical_history', 'medicare_number', 'status'])('%s is protected and marked', async (name) => {
    const header = `ssn,${name}`;
    const { folder, lineOf } = await scanned({ 'a.csv': `${header}\n${SSN},\n${SSN},NULL\n` });
    expect(lineOf(name)).toContain('CHECK: no values');
    folder.write('later.csv', `${header}\n${SSN},Ann Lee has ${SSN}\n`);
    await folder.run('tokenize ./later.csv --policy ./policy.yaml -o ./safe.csv');
    expect(folder.read('safe.csv')).not.toMatch(/Ann Lee|123-45-6789/);
  });

  test('in JSON it may be null, or an empty list or object', async () => {
    const row = (extra) => `${JSON.stringify({ ssn: SSN, a: null, b: [], c: {}, ...extra })}\n`;
    const { folder, thereAndBack, warnings, erased } = await scanned({ 'a.jsonl': row() });
    expect([warnings, erased]).toEqual([[], ['c']]);
    await thereAndBack();
    for (const extra of [
      { a: SSN },
      { a: { x: SSN } },
      { b: [SSN] },
      { b: [{ x: SSN }] },
      { c: { x: SSN } },
    ]) {
      folder.write('later.jsonl', row(extra));
      const outcome = await folder.run('tokenize ./later.jsonl --policy ./policy.yaml -o ./safe.jsonl').then(
        () => folder.read('safe.jsonl'),
        (error) => error.message,
      );
      expect(outcome).not.toContain(SSN);
    }
  });

  test('in a dump it goes by its type', async () => {
    const columns = ['id integer', 'a text', 'b bigint', 'c bytea', 'd boolean'];
    const { policy } = await scanned({ 'a.sql': dumpOf({ t: { columns, rows: [] } }) });
    expect(policy).toEqual({
      fields: { 'public.t.a': 'words', 'public.t.b': 'number' },
      keep: ['public.t.id', 'public.t.d'],
      erase: ['public.t.c'],
    });
  });
});

describe('tokens that are saved as numbers', () => {
  test('ZIP codes and long ids stay as they are, and read back', async () => {
    const table = linesOf('customer_id,zip', 300, (n) => `${5_000_000_000 + n},${10_007 + n * 293}`);
    const { folder, thereAndBack } = await scanned({ 'a.csv': table });
    await thereAndBack();
    const tokens = recordsOf(folder.read('safe/a.csv')).flatMap(Object.values);
    expect(tokens).toHaveLength(600);
    expect(tokens.filter((token) => !/^[1-9]\d{0,10}$/.test(token))).toEqual([]);
    expect(folder.read('back/a.csv')).toBe(table);
  });

  test.each([
    [
      'ZIP+4 among them',
      (n) => (n % 5 ? `${20_000 + n}` : `${20_000 + n}-1234`),
      { format: 'number', otherwise: 'words' },
    ],
    ['padding that number would show', (n) => `${n}`.padStart(6, '0'), 'words'],
    ['letters that number would keep', (n) => `${n === 7 ? 'ABC' : ''}${20_000 + n}`, 'words'],
  ])('%s', async (_, zip, expected) => {
    const { policy, expectExactReturn } = await scanned({
      'a.csv': linesOf('zip,city', 300, (n) => `${zip(n)},Oslo`),
    });
    expect(policy.fields.zip).toEqual(expected);
    await expectExactReturn();
  });
});
