// What the file commands say to a first mistake.
import { describe, expect, test } from 'vitest';
import { FileReport } from '../../src/cli/file-report.js';
import { LocalBackend } from '../../src/runs/backends/local.js';
import { dumpOf } from '../scan/support.js';
import { backend, folderWith } from './commands.js';
import { writeWithDuckDb } from './parquet/samples.js';
import { SSN } from './support.js';

const TEXT = `id,ssn\n1,${SSN}\n`;
const start = (files) =>
  folderWith({ 'db/a.csv': TEXT, 'p.json': { fields: { ssn: 'ssn' }, unlisted: 'keep' }, ...files });

test.each([
  ['./db -c ssn=ssn -o ./x.csv', /x.csv is named like a file/],
  ['./db -c ssn=ssn -o ./x --rejects ./bad.csv', /bad.csv is named like a file/],
  ['./db -c lost=ssn -o ./x/y --rejects ./x/z', /no column "lost"/],
  ['./db/a.csv --policy ./db -o ./x.csv', /db is a folder, not a policy file/],
  ['./db/a.csv --policy ./lost.yaml -o ./x.csv', /There is no file .*lost.yaml/],
  ['./db/a.csv -c ssn=ssn -o ./x.csv --rejects ./db', /it is a folder/],
  ['./db/a.csv -c ssn=ssn -o ./x.csv --rejects ./no/bad.csv', /its folder does not exist/],
  ['./db/a.csv -c ssn=timestamp -o ./x.csv', /as YYYY-MM-DD.*type: timestamp, layout/],
])('tokenize %s names the cause and leaves nothing behind', async (line, message) => {
  const { run, list } = start();
  const before = list();
  await expect(run(`tokenize ${line}`)).rejects.toThrow(message);
  expect(list()).toEqual(before);
});

test('a folder may be named like a file if it ends in a slash', async () => {
  const { run, list } = start();
  await run('tokenize ./db -c ssn=ssn -o ./x.csv/');
  expect(list('x.csv')).toContain('a.csv');
});

test.each([
  ['t.csv', ''],
  ['t.parquet', ''],
  ['t.sql', 'public.t.'],
])('a missing tweak column of %s is no fault of a row', async (name, table) => {
  const { run, path } = start({
    't.csv': `ssn\n${SSN}\n`,
    't.sql': dumpOf({ t: { columns: ['ssn text'], rows: [[SSN]] } }),
    'p.json': {
      fields: { [`${table}ssn`]: { format: 'ssn', tweakField: `${table}id` } },
      keep: [`${table}id`],
    },
  });
  if (name === 't.parquet') await writeWithDuckDb(path(name), `SELECT '${SSN}' AS ssn`);
  await expect(run(`tokenize ./${name} --policy ./p.json -o ./out`)).rejects.toThrow(/no such column\.$/);
});

describe('a disabled key version is named', () => {
  const [options, keys] = backend.constructorArguments;
  const [first, second] = keys.versions;
  const rotated = new LocalBackend(options, { ...keys, versions: [{ ...first, secret: undefined }, second] });

  test.each(['--policy ./p.json', '-c ssn=ssn', '-c ssn=ssn --manifest ./m.json'])('%s', async (plan) => {
    const { run } = start();
    const line = `tokenize ./db/a.csv ${plan} -o ./x.csv`;
    await expect(run(line, rotated)).rejects.toThrow(/version 1 is disabled.*--key-version primary/);
    expect((await run(`${line} --key-version primary`, rotated)).columns[0].keyVersion).toBe(2);
    await run(line);
    await expect(
      run(`de${line.replace('./x.csv', './y.csv').replace('./db/a.csv', './x.csv')}`, rotated),
    ).rejects.toThrow(/version 1 is disabled.*keys enable/);
  });
});

test('the summary tells erased cells, empty ones and words for "no value" apart', async () => {
  const { run, path } = start({ 'p.json': { fields: { ssn: 'ssn' }, erase: ['lat'], nulls: ['N/A'] } });
  await writeWithDuckDb(
    path('t.parquet'),
    `FROM (VALUES ('${SSN}', 1.5::DOUBLE), ('N/A', 2.5), ('', NULL)) t(ssn, lat)`,
  );
  const summary = await run('tokenize ./t.parquet --policy ./p.json -o ./x.parquet');
  const lines = [];
  const report = new FileReport({ write: (line) => lines.push(line.trim()) }, 'nothing');
  report.summary({ run: { operation: 'tokenize' }, files: {} }, summary, false);
  expect(lines.slice(1, 3)).toEqual([
    'ssn: 1 tokenized with key version 1, 1 left as a word for "no value", 1 empty',
    'lat: 2 erased, 1 empty',
  ]);
});

test('a long summary only counts the columns that have no values', async () => {
  const names = Array.from({ length: 40 }, (_, at) => `c${at}`);
  const { run } = start({
    'wide.csv': `${names}\n${SSN}${','.repeat(39)}\n`,
    'p.json': { fields: Object.fromEntries(names.map((name) => [name, 'ssn'])) },
  });
  const summary = await run('tokenize ./wide.csv --policy ./p.json -o ./x.csv');
  const lines = [];
  const report = new FileReport({ write: (line) => lines.push(line.trim()) }, 'nothing');
  report.summary({ run: { operation: 'tokenize' }, files: {} }, summary, false);
  expect(lines.slice(1, 3)).toEqual(['c0: 1 tokenized with key version 1', '39 more columns had no values.']);
});
