// What verify looks for must not hang on a column's having the usual name.
import { expect, test } from 'vitest';
import { csvOf, gistOf, verified } from './support.js';

const NAMES = ['Olga Krylova', 'Tom Okafor', 'Ingrid Lindqvist', 'Jennifer Kowalski'];
const name = (row) => NAMES[row % 4];
const number = (row) => String(731902846501 + row * 9173557);

test.each([
  ['agent', 'name', name],
  ['agent_name', 'name', name],
  ['state_rep', 'name', name],
  ['account_number', 'number', number],
  ['customer_id', 'number', number],
  ['contact', 'words', number],
  ['patient', 'words', (row) => `AB${204817 + row * 7919}`],
])('a value of %s, under %s, is found in a note', async (column, format, valueAt) => {
  const rows = Array.from({ length: 40 }, (_, row) => ({
    [column]: valueAt(row),
    note: row === 7 ? `see ${valueAt(4)}` : 'fine',
  }));
  const result = await verified('a.csv', csvOf(rows), { fields: { [column]: format }, keep: ['note'] });
  expect(gistOf(result)).toEqual([`value note ${column}`]);
});

test('a case may change a cell that holds JSON', async () => {
  const rows = [{ key: 'profile', value: '{"mail":"jane@example.org"}' }];
  const policy = { fields: { value: [{ when: { key: 'profile' }, find: ['mailbox'] }] }, keep: ['key'] };
  expect(gistOf(await verified('a.csv', csvOf(rows), policy))).toEqual([]);
});
