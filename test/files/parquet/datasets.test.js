import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { runScan } from '../../../src/cli/scan.js';
import { verify } from '../../../src/runs/verify/verify.js';
import { folderWith as renamed, withoutPartitionValues } from '../../../src/tables/partitions.js';
import { backend, folderWith } from '../commands.js';
import { query, writeWithDuckDb } from './samples.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const tokenOf = (format, value) => value && backend.tokenize({ format, value }).token;
const POLICY = { fields: { ssn: 'ssn', email: 'mailbox' }, keep: ['id', 'day'] };
const SPARK_ROWS = [
  [1, '123-45-6789', 'ann@example.org'],
  [2, '321-54-9876', 'ann@example.org'],
  [3, '219-09-9999', 'bob+x@example.org'],
  [4, '078-05-1120', null],
];
const tokenized = (rows) =>
  rows.map(([id, ssn, email]) => [id, tokenOf('ssn', ssn), tokenOf('mailbox', email)]);
const partsIn = (names) => names.filter((name) => name.endsWith('.parquet'));

function withFixture(name, policy = POLICY) {
  const folder = folderWith({ 'p.yaml': policy });
  cpSync(here(`../../fixtures/datasets/${name}`), folder.path(`in/${name}`), { recursive: true });
  return folder;
}

async function rowsIn(folder, columns = 'id::int, ssn, email') {
  const rows = await query(`SELECT ${columns} FROM read_parquet('${folder}/**/*.parquet') ORDER BY 1`);
  return rows.map(Object.values);
}

describe('a dataset that Spark wrote', () => {
  const TOKENIZE = 'tokenize ./in/spark --policy ./p.yaml -o ./safe';

  test('has its folders renamed, moves to another key, and comes back', async () => {
    const { run, list, path, read } = withFixture('spark');
    expect((await run(TOKENIZE)).warnings).toEqual([]);
    expect(await rowsIn(path('safe'))).toEqual(tokenized(SPARK_ROWS));
    expect(list('safe').join()).not.toMatch(/ann@|bob\+|croupier/);
    const manifests = list('safe.croupier').filter((name) => name.endsWith('.json'));
    expect(manifests).toEqual(partsIn(list('safe')).map((name) => `${name}.croupier.json`));
    expect(manifests.map((name) => read(`safe.croupier/${name}`)).join()).not.toContain('example.org');

    await expect(run('tokenize ./safe --policy ./p.yaml -o ./twice')).rejects.toThrow('tokenized already');
    await expect(run('retokenize ./safe --to-key-version 2')).rejects.toThrow('give --output another folder');
    const [part] = partsIn(list('safe'));
    await expect(run(`retokenize ./safe/${part} --to-key-version 2`)).rejects.toThrow("dataset's own folder");
    expect(await run(`detokenize ./safe/${part} -o ./one.parquet`)).toMatchObject({ rows: 2 });
    await run('retokenize ./safe --to-key-version 2 -o ./moved');
    expect(partsIn(list('moved'))).not.toEqual(partsIn(list('safe')));
    await run('detokenize ./moved -o ./back');
    expect(partsIn(list('back'))).toEqual(partsIn(list('in/spark')));
    expect(await rowsIn(path('back'))).toEqual(SPARK_ROWS);
  });

  test.each([
    ['in/spark', (policy) => policy],
    ['in', ({ files }) => Object.keys(files).length === 1 && files.spark],
  ])('scan of %s writes one policy, with no value in it', async (folder, entryOf) => {
    const { run, path, read, list } = withFixture('spark');
    await runScan([path(folder)], { output: path('scanned.yaml'), quiet: true });
    expect(read('scanned.yaml')).not.toMatch(/example|2024-03|part-/);
    expect(Object.keys(entryOf(parse(read('scanned.yaml'))).fields)).toEqual(
      expect.arrayContaining(['ssn', 'email']),
    );
    await run(`tokenize ./${folder} --policy ./scanned.yaml -o ./safe`);
    expect(list('safe').join()).not.toMatch(/ann@|bob\+/);
  });

  test('says so when partitions are given in its place, as a shell does for spark/*', async () => {
    const { run, list } = withFixture('spark');
    const [top] = partsIn(list('in/spark'))[0].split('/');
    const { warnings } = await run(`tokenize ./in/spark/${top} --policy ./p.yaml -o ./safe`);
    expect(warnings).toContainEqual(expect.stringContaining(`lacks the column "${top.split('=')[0]}"`));
    const same = await run(`tokenize ./in/spark/${top} --policy ./p.yaml -o ./again/${top}`);
    expect(same.warnings.join()).not.toContain('lacks the column');
  });

  test('verify pairs its renamed folders with no key, and counts their values', async () => {
    const { run, path } = withFixture('spark');
    await run(TOKENIZE);
    const result = await verify(path('in/spark'), path('safe'));
    expect(result).toMatchObject({ findings: [], notes: [] });
    const emails = result.tables.flatMap(({ columns }) => columns).filter(({ column }) => column === 'email');
    expect(emails.reduce((sum, { changed }) => sum + changed, 0)).toBe(3);
  });

  test('a tokenized partition can be the tweak of a column, and --column can name one', async () => {
    const fields = { ssn: { format: 'ssn', tweakField: 'day' }, day: 'date-year' };
    const { run, path } = withFixture('spark', { fields, keep: ['id', 'email'] });
    await run(TOKENIZE);
    expect((await rowsIn(path('safe')))[0][1]).not.toBe(tokenOf('ssn', SPARK_ROWS[0][1]));
    await run('detokenize ./safe -o ./back');
    expect(await rowsIn(path('back'))).toEqual(SPARK_ROWS);
    await run('tokenize ./in/spark -c ssn=ssn -c email=mailbox -o ./other');
    expect(await rowsIn(path('other'))).toEqual(tokenized(SPARK_ROWS));
  });

  test('a partition that the policy does not name stays with a warning, and the run may be in place', async () => {
    const { run, path, list } = withFixture('spark', { fields: { ssn: 'ssn' }, keep: ['id', 'day'] });
    const { warnings } = await run('tokenize ./in --policy ./p.yaml -o ./in');
    expect(warnings).toEqual([expect.stringMatching(/"email" .* stays in clear/)]);
    await run('retokenize ./in --to-key-version 2');
    await run('detokenize ./in/spark -o ./in/spark');
    expect(await rowsIn(path('in/spark'))).toEqual(SPARK_ROWS);
    expect(list('in/spark').join()).not.toContain('croupier');
  });

  test.each([
    [{ fields: { ssn: 'ssn' }, erase: ['email'] }, 'cannot be erased'],
    [{ fields: { email: { format: 'mailbox', tweakField: 'id' } } }, "only come from another folder's name"],
    [{ fields: { email: 'ssn' } }, 'The folder of column "email"'],
  ])('refuses %j before it writes', async (policy, cause) => {
    const { run, list } = withFixture('spark', { ...policy, unlisted: 'keep' });
    await expect(run(TOKENIZE)).rejects.toThrow(cause);
    expect(list().join()).not.toContain('safe');
  });
});

test('two folders may not become one', async () => {
  const { run, path } = folderWith({ 'p.yaml': { set: { k: 'x' }, keep: ['id'] } });
  await writeWithDuckDb(
    path('in'),
    'SELECT range id, range k FROM range(2)',
    'FORMAT parquet, PARTITION_BY k',
  );
  await expect(run('tokenize ./in --policy ./p.yaml -o ./safe')).rejects.toThrow('would get the same name');
});

test('a dataset that a release tokenized comes back, and its folders are not taken for tokens', async () => {
  const { run, path, list } = withFixture('released');
  await run('detokenize ./in/released -o ./back');
  expect(partsIn(list('back'))).toEqual(partsIn(list('in/released')));
  expect(
    await query(`FROM read_parquet('${path('back')}/*/*', hive_partitioning = false) ORDER BY id`),
  ).toEqual([
    { id: '1', ssn: '123-45-6789' },
    { id: '2', ssn: '321-54-9876' },
  ]);
});

test.skipIf(!process.env.PYTHON_TOOLS)(
  'pandas and Polars open what they and Spark wrote, tokenized (needs PYTHON_TOOLS)',
  async () => {
    const python = (...args) =>
      execFileSync(`${process.env.PYTHON_TOOLS}/python`, [here('datasets.py'), ...args]);
    const { run, path, list } = withFixture('spark', {
      files: { spark: POLICY, pandas: POLICY, polars: POLICY },
    });
    python('write', path('in'));
    await run('tokenize ./in --policy ./p.yaml -o ./safe');
    const own = tokenized([
      [1, '123-45-6789', 'ann+a@example.org'],
      [2, '321-54-9876', 'bob@example.org'],
    ]);
    expect(JSON.parse(python('read', path('safe')))).toEqual({
      pandas: [own, own],
      polars: [own],
      spark: [tokenized(SPARK_ROWS), tokenized(SPARK_ROWS.slice(0, 3))],
    });
    await run('detokenize ./safe -o ./back');
    expect(partsIn(list('back'))).toEqual(partsIn(list('in')));
  },
  120_000,
);

test('plain bytes are text where they are converted, if they are UTF-8', async () => {
  const { run, path } = folderWith();
  const select = `SELECT encode('Zoë') AS name, '\\xFF'::BLOB AS photo UNION ALL SELECT NULL, NULL`;
  await writeWithDuckDb(path('old.parquet'), select);
  await run('tokenize ./old.parquet -c name=name -o ./safe.parquet --manifest ./safe.parquet.croupier.json');
  expect((await verify(path('old.parquet'), path('safe.parquet'))).clean).toBe(true);
  expect(
    await query(`SELECT decode(name) AS name, hex(photo) AS photo FROM '${path('safe.parquet')}'`),
  ).toEqual([
    { name: tokenOf('name', 'Zoë'), photo: 'FF' },
    { name: null, photo: null },
  ]);
  await expect(run('tokenize ./old.parquet -c photo=words -o ./x.parquet')).rejects.toThrow('not UTF-8');
});

test.each([
  ['k=a b%2Fé@x', 'c d/ü@y', 'k=c d%2Fü@y'],
  ['k=a%20%C3%A9%40x', 'c ü@y', 'k=c%20%C3%BC%40y'],
  ['k=5%', '../%41', 'k=..%2F%2541'],
])('%s with the value %s', (folder, value, expected) => expect(renamed(folder, value)).toBe(expected));

test('messages hide the values in paths', () => {
  expect(withoutPartitionValues('in/a=x y/b=z@q/p.parquet: Give c=pan. Cannot read in/a=x y (EACCES).')).toBe(
    'in/a=…/b=…/p.parquet: Give c=pan. Cannot read in/a=… (EACCES).',
  );
});
