import { readFileSync, renameSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../commands.js';
import { converted, OTHER_SSN, refusal, run, SSN, survey, tokenOf } from '../support.js';
import { query, writeWithDuckDb } from './samples.js';

async function bytesOf(select, options) {
  const path = folderWith().path('in.parquet');
  await writeWithDuckDb(path, select, options);
  return readFileSync(path);
}

const rowsIn = (bytes) => query(`FROM '${folderWith({ 'out.parquet': bytes }).path('out.parquet')}'`);
const UNCOMPRESSED = 'FORMAT parquet, COMPRESSION uncompressed';

test('leaves are shown by their paths, in the spellings of SQL', async () => {
  const { values } = await survey(
    await bytesOf(`SELECT {'a': [{'b': 'x'}, {'b': NULL}]} AS s, MAP {'k': 1} AS m, -0.5::DECIMAL(2,2) AS d, true AS f,
      TIMESTAMP_NS '1969-12-31 23:59:59.000000010' AS n, TIMESTAMPTZ '2020-01-01 01:00:00+01' AS z`),
  );
  expect(values).toEqual({
    's.a[].b': ['x', null],
    'm[].key': ['k'],
    'm[].value': ['1'],
    d: ['-0.50'],
    f: ['true'],
    n: ['1969-12-31 23:59:59.00000001'],
    z: ['2020-01-01 00:00:00+00'],
  });
});

test('a pipe is read and written, gzipped or not, and no statistic or dictionary keeps a value', async () => {
  const input = await bytesOf(`SELECT range::INTEGER AS id, '${SSN}' AS ssn FROM range(3000)`, UNCOMPRESSED);
  for (const given of [input, gzipSync(input)]) {
    const { bytes } = await converted(given);
    expect([input.includes(SSN), bytes.includes(SSN)]).toEqual([true, false]);
    expect(await rowsIn(bytes)).toEqual(
      Array.from({ length: 3000 }, (_, id) => ({ id, ssn: tokenOf('ssn', SSN) })),
    );
  }
});

test('a row group too large to hold in memory keeps its order', async () => {
  const select = `SELECT repeat('.', 9000) || range AS a, 'x' || range AS b FROM range(2100)`;
  const { run: command, path, write } = folderWith({ 'in.parquet': await bytesOf(select, UNCOMPRESSED) });
  write('p.json', { fields: { a: { find: ['ssn'] }, b: { find: ['ssn'] } } });
  await command('tokenize ./in.parquet --policy ./p.json -o ./out.parquet');
  const differences = `SELECT count(*) FILTER (t.a = u.a AND t.b = u.b)::INTEGER AS same FROM (${select}) t POSITIONAL JOIN '${path('out.parquet')}' u`;
  expect(await query(differences)).toEqual([{ same: 2100 }]);
});

test('a path is only a path, whatever DuckDB could read into it', async () => {
  const name = "year=2020/it's[1]*.parquet";
  const { run: command, path } = folderWith({
    [name]: await bytesOf(`SELECT '${SSN}' AS ssn`),
    "year=2020/it's1.parquet": await bytesOf(`SELECT '${OTHER_SSN}' AS ssn`),
  });
  await command(`tokenize ./${name} -c ssn=ssn --key-version 1 -o ./${name}`);
  renameSync(path(name), path('out.parquet'));
  expect(await query(`FROM '${path('out.parquet')}'`)).toEqual([{ ssn: tokenOf('ssn', SSN) }]);
});

describe('refusals', () => {
  test.each([
    ['a float', '1.5::DOUBLE AS ssn', {}, 'double precision, which holds no token'],
    ['a boolean', 'true AS ssn', {}, 'boolean, which holds no token'],
    [
      'a token outside the type',
      '100::TINYINT AS ssn',
      { columns: { ssn: 'number' } },
      /^Row 1, column "ssn".*tinyint[^-]*$/,
    ],
    ['a misspelt name', `'${SSN}' AS snn`, {}, 'no column "ssn"'],
    ['a whole struct', `{'a': '${SSN}'} AS ssn`, {}, 'Name the fields in it'],
    ['a path into JSON', `json_object('ssn', '${SSN}') AS j`, { columns: { 'j.ssn': 'ssn' } }, 'is JSON'],
    ['--rejects', `'${SSN}' AS ssn`, { rejects: true }, 'takes no --rejects'],
  ])('%s', async (_, columns, job, message) => {
    expect(await refusal(await bytesOf(`SELECT ${columns}`), job)).toMatch(message);
  });

  test('what a policy leaves out, and the keys of a map erased alone', async () => {
    const input = await bytesOf(`SELECT 1 AS a, 2 AS "a.b", {'x': 1, 'y': 2} AS s, MAP {'k': 1} AS m`);
    const { run: command, write } = folderWith({
      'in.parquet': input,
      'p.json': { keep: ['a', 's.x', 'm'] },
    });
    const line = 'tokenize ./in.parquet --policy ./p.json -o ./out.parquet';
    await expect(command(line)).rejects.toThrow('does not name "a.b", "s.y".');
    write('p.json', { erase: ['m[].key'], unlisted: 'keep' });
    await expect(command(line)).rejects.toThrow('Erase the whole map');
  });

  test('a file that is cut short, encrypted, not UTF-8 or not Parquet', async () => {
    const input = await bytesOf(`SELECT '${SSN}!' AS ssn`, UNCOMPRESSED);
    expect(await refusal(input.subarray(0, -1))).toContain('cut short');
    expect(await refusal(Buffer.concat([input.subarray(0, -4), Buffer.from('PARE')]))).toContain('encrypted');
    const latin = Buffer.from(input.toString('latin1').replaceAll(`${SSN}!`, `${SSN}\xff`), 'latin1');
    expect(await refusal(latin)).toContain('not UTF-8');
    expect(await refusal(`ssn\n${SSN}\n`, { type: 'parquet' })).toContain('not Parquet');
  });

  test('a damaged footer gets a clear refusal or does no harm', async () => {
    const input = await bytesOf(`SELECT 1 AS id, ['${SSN}'] AS ssn`, UNCOMPRESSED);
    const start = input.length - 8 - input.readUInt32LE(input.length - 8);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: start, max: input.length - 5 }), fc.nat(255), async (at, byte) => {
        const { error, bytes } = await run(Buffer.from(input).fill(byte, at, at + 1));
        if (error)
          expect([error.name, error.message.includes('6789')], error.stack).toEqual(['SetupError', false]);
        expect(bytes.includes(SSN)).toBe(false);
      }),
      { numRuns: 60 },
    );
  });
});
