// A policy quotes the names of files and the keys of JSON, and either can be a value.
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { runScan } from '../../src/cli/scan.js';
import { withoutPartitionValues } from '../../src/tables/partitions.js';
import { folderWith } from '../files/commands.js';
import { scanned } from './support.js';

test('CSV in folders that are named for people goes by a pattern', async () => {
  const rows = 'ssn,n\n123-45-6789,1\n219-09-9999,2\n';
  const { run, path, read, write } = folderWith({
    'in/e%20mail=ann%40example.org/part-0.csv': rows,
    'in/e%20mail=bob%40example.org/part-0.csv': rows,
    'in/region=eu/part-0.csv': rows,
  });
  await runScan([path('in')], { output: path('p.yaml'), quiet: true });
  expect(read('p.yaml')).not.toContain('example');
  expect(Object.keys(parse(read('p.yaml')).files)).toEqual(['e%20mail=*/part-0.csv', 'region=eu/part-0.csv']);
  await run('tokenize ./in --policy ./p.yaml -o ./safe');
  expect(read('safe/e%20mail=bob%40example.org/part-0.csv')).not.toContain('123-45-6789');

  write('in/e%20mail=cy%40example.org/part-1.csv', rows);
  await expect(run('tokenize ./in --policy ./p.yaml -o ./more')).rejects.toThrow('for e%20mail=…/part-1.csv');
});

test('a message hides all of a value that looks like the end of a path', () => {
  expect(withoutPartitionValues('Cannot read a/name=Ann (CEO) Ray/x=1 (EACCES).')).toBe(
    'Cannot read a/name=…/x=… (EACCES).',
  );
});

test('keys that are names are left out, though no column has them', async () => {
  const names = ['Kowalski', 'Yolanda', 'Nguyen', 'Jennifer'];
  const lines = Array.from({ length: 40 }, (_, n) => JSON.stringify({ n, votes: { [names[n % 4]]: 1 } }));
  const { text, policy } = await scanned({ 'polls.jsonl': `${lines.join('\n')}\n` });
  expect(text).not.toMatch(new RegExp(names.join('|')));
  expect(policy.erase).toEqual(['votes']);
});

test.each([[['jsmith']], [['jsmith', 'mlopez']], [['jane.doe', 'piotr.kowalczyk']]])(
  'user names that stand only as keys are in neither the policy nor the copy: %j',
  async (names) => {
    const rows = names.map((name) => `${JSON.stringify({ total: 1, votes: { [name]: 1 } })}\n`);
    const result = await scanned({ 'v.jsonl': rows.join('') });
    await result.thereAndBack();
    expect(result.text + result.folder.read('safe/v.jsonl')).not.toMatch(/smith|lopez|jane|piotr/);
  },
);

test('nor is one that is the key of a key and value table in the policy', async () => {
  const rows = ['jsmith', 'theme'].flatMap((key) =>
    [1, 2, 3, 4].map((at) => `${key},${key === 'theme' ? 'dark' : `a${at}@example.org`}\n`),
  );
  const { text } = await scanned({ 'm.csv': `key,value\n${rows.join('')}` });
  expect(text).toContain('theme');
  expect(text).not.toContain('jsmith');
});
