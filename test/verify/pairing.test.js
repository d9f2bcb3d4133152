import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { folderWith } from '../files/commands.js';
import { copyOf, csvOf, gistOf, PEOPLE_POLICY, peopleOf, verified } from './support.js';

const people = peopleOf(2500);
const few = people.slice(0, 50);

test('rows that were rejected are passed over, and their values are still looked for', async () => {
  const rows = structuredClone(people);
  for (const index of [0, 999, 1000, 2499]) rows[index].ssn = '123-45-678x';
  rows[999].last_name = 'Kowalczyk';
  rows[2000].note = 'Ask Kowalczyk';
  const result = await verified('people.csv', `${csvOf(rows)}1,2\n`, PEOPLE_POLICY, '--rejects ./bad.csv');
  expect(result.findings).toMatchObject([{ kind: 'value', rows: [1999] }]);
  expect(result.notes).toEqual(['safe-people.csv lacks 5 rows that the run rejected.']);
});

test('rejected rows are told by their values where no column is kept', async () => {
  const csv = 'ssn\n123-45-6789\n123-45-678x\n223-45-6789\n';
  const copy = await copyOf('a.csv', csv, { fields: { ssn: 'ssn' } }, '--rejects ./bad.csv');
  expect(gistOf(await copy.verify())).toEqual([]);
  copy.edit((text) => text.replace(/.*\n$/, '223-45-6789\n'));
  expect(gistOf(await copy.verify())).toEqual(['unchanged ssn']);
});

test('a row that erasing has left blank is no lost row', async () => {
  const csv = 'name,note\nZelda,a\nWojciech,\nAnna,b\n';
  expect(gistOf(await verified('a.csv', csv, { erase: ['name'], keep: ['note'] }))).toEqual([]);
});

test.each([
  ['another original', (copy) => copy.write('people.csv', csvOf(peopleOf(50, 2)))],
  ['a shorter original', (copy) => copy.write('people.csv', csvOf(few.slice(1)))],
  ['an original in another order', (copy) => copy.write('people.csv', csvOf(few.toReversed()))],
  ['a copy that lost a row', (copy) => copy.edit((text) => text.replace(/.*\n$/, ''))],
  ['a copy with a new row', (copy) => copy.edit((text) => text.replace(/.*\n$/, '$&$&'))],
  [
    'a sorted copy',
    (copy) =>
      copy.edit((text) =>
        text.replace(/(?<=\n).*/s, (rows) => `${rows.trim().split('\n').sort().join('\n')}\n`),
      ),
  ],
])('%s is an error', async (_, spoil) => {
  const copy = await copyOf('people.csv', csvOf(few), PEOPLE_POLICY);
  spoil(copy);
  await expect(copy.verify()).rejects.toThrow(/cannot be paired/);
});

test('another original is an error where no column is kept', async () => {
  const names = (rows) => csvOf(rows.map(({ first_name }) => ({ first_name })));
  const copy = await copyOf('a.csv', names(few), { fields: { first_name: 'name' } });
  copy.write('a.csv', names(peopleOf(50, 2)));
  await expect(copy.verify()).rejects.toThrow(/cannot be paired/);
});

test('it takes a manifest, two files, and an original for each file of a folder', async () => {
  const copy = await copyOf('data', { 'a.csv': csvOf(few), 'b.csv': csvOf(few) }, PEOPLE_POLICY);
  const { path } = copy;
  await expect(verify(path('safe-data/a.csv'), path('data/a.csv'))).rejects.toThrow(/original first/);
  await expect(verify(path('safe-data/a.csv'), path('safe-data/a.csv'))).rejects.toThrow(/same file/);
  await expect(verify(path('none.csv'), path('safe-data/a.csv'))).rejects.toThrow(/no such file/);
  await expect(verify(path('data'), path('safe-data/a.csv'))).rejects.toThrow(/must be one too/);
  expect(gistOf(await copy.verify())).toEqual([]);
  rmSync(path('data/b.csv'));
  await expect(copy.verify()).rejects.toThrow(/b.csv has no original/);
});

test('a copy that was made with --column is checked by the manifest that is named', async () => {
  const { run, path } = folderWith({ 'a.csv': 'ssn,note\n123-45-6789,was 123456789\n' });
  await run('tokenize ./a.csv -c ssn=ssn -o ./b.csv.gz --manifest ./m.json');
  expect(gistOf(await verify(path('a.csv'), path('b.csv.gz'), { manifest: path('m.json') }))).toEqual([
    'value note ssn',
  ]);
});

test('an original in another encoding is read as the flag says', async () => {
  const csv = Buffer.from('last_name,note\nMüller,für Müller\n', 'latin1');
  const policy = { fields: { last_name: 'name' }, keep: ['note'] };
  const copy = await copyOf('a.csv', csv, policy, '--encoding latin1 --output-encoding utf-8');
  expect(gistOf(await copy.verify({ reading: { encoding: 'latin1' } }))).toEqual(['value note last_name']);
});

test('a kept column in an encoding that nobody named is still read', async () => {
  const csv = Buffer.from('ssn,note\n123-45-6789,für 123456789\n', 'latin1');
  expect(gistOf(await verified('a.csv', csv, { fields: { ssn: 'ssn' }, keep: ['note'] }))).toEqual([
    'value note ssn',
  ]);
});

test('Parquet is compared row by row', async () => {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const rows = structuredClone(few);
  rows[3].note = `Write to ${rows[9].email}`;
  const { path, run } = folderWith({ 'a.csv': csvOf(rows), 'policy.json': PEOPLE_POLICY });
  const database = await DuckDBInstance.create();
  await (await database.connect()).run(`COPY (FROM '${path('a.csv')}') TO '${path('a.parquet')}'`);
  database.closeSync();
  await run('tokenize ./a.parquet --policy ./policy.json -o ./b.parquet');
  const { findings } = await verify(path('a.parquet'), path('b.parquet'));
  expect(findings).toMatchObject([{ kind: 'value', rows: [4], unit: 'row' }]);
});
