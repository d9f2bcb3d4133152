import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scan } from '../../../src/runs/scan/scan.js';
import { hasPythonModules } from '../../formats/python-judges.js';
import { folderWith } from '../commands.js';
import { refusal, SSN, tokenOf } from '../support.js';
import { query, writeWithDuckDb } from './samples.js';

const script = fileURLToPath(new URL('frames.py', import.meta.url));
const frames = (...args) => execFileSync(process.env.JUDGES_PYTHON ?? 'python3', [script, ...args]);
const textOf = ({ pairs }) =>
  JSON.stringify(pairs) + Buffer.from(pairs['ARROW:schema'], 'base64').toString('latin1');

test.skipIf(!hasPythonModules('pandas', 'polars', 'pyarrow'))(
  'no value stays in a range index or an Enum (needs pandas and polars in JUDGES_PYTHON)',
  async () => {
    const { run, write, path } = folderWith();
    frames('write', path('.'));
    function tokenize(name, policy) {
      write('p.yaml', policy);
      return run(`tokenize ./${name}.parquet --policy ./p.yaml -o ./${name}.safe.parquet`);
    }
    const fields = { ssn: 'ssn' };
    await expect(tokenize('pandas', { fields })).rejects.toThrow('"id"');
    await expect(tokenize('pandas', { fields: { ...fields, id: 'number' } })).rejects.toThrow('index=True');
    expect((await tokenize('pandas', { fields, unlisted: 'keep' })).warnings.join()).toContain(
      'index stays in clear',
    );
    expect((await tokenize('pandas', { fields, keep: ['id'] })).warnings).toEqual([]);
    await tokenize('pandas', { fields, erase: ['id'], unlisted: 'keep' });
    await run('retokenize ./pandas.safe.parquet --to-key-version 2');
    const proposal = await scan([{ name: 'pandas.parquet', open: () => path('pandas.parquet') }]);
    expect(proposal.erased).toEqual(['id']);
    await tokenize('pandas', proposal.text);
    await tokenize('polars', { fields: { ...fields, 'kin[]': 'ssn' }, keep: ['level'], erase: ['gone'] });
    await run('detokenize ./polars.safe.parquet -o ./polars.back.parquet');

    const names = ['pandas', 'pandas.safe', 'polars', 'polars.safe', 'polars.back'];
    const [pandas, safePandas, polars, safePolars, back] = JSON.parse(
      frames('read', ...names.map((name) => path(`${name}.parquet`))),
    );
    const tokens = polars.columns.ssn.map((value) => tokenOf('ssn', value));
    expect([textOf(pandas).includes('7001'), textOf(safePandas).includes('7001')]).toEqual([true, false]);
    expect(safePandas.columns).toEqual({ index: [0, 1, 2], ssn: tokens });
    expect([textOf(polars).includes(SSN), textOf(safePolars).includes(SSN)]).toEqual([true, false]);
    expect(textOf(safePolars)).toContain('3;low4;high');
    const gone = [null, null, null];
    expect(safePolars.columns).toEqual({
      ...polars.columns,
      ssn: tokens,
      kin: tokens.map((one) => [one]),
      gone,
    });
    expect(back.columns).toEqual({ ...polars.columns, gone });
  },
);

async function sample() {
  const folder = folderWith();
  await writeWithDuckDb(
    folder.path('in.parquet'),
    `SELECT '${SSN}' AS ssn, 1 AS n`,
    'FORMAT parquet, COMPRESSION gzip',
  );
  return folder;
}

test('no chunk claims a description outside the footer', async () => {
  const { run, path } = await sample();
  await run('tokenize ./in.parquet -c ssn=ssn -o ./out.parquet');
  const offsets = await query(
    `SELECT file_offset::INTEGER AS at FROM parquet_metadata('${path('out.parquet')}')`,
  );
  expect(offsets).toEqual([{ at: 0 }, { at: 0 }]);
});

test.each([
  [3, 'LZO'],
  [5, "Hadoop's LZ4"],
  [20, 'codec number 20'],
])('codec %i is named, and not called damage', async (codec, name) => {
  const bytes = readFileSync((await sample()).path('in.parquet'));
  // In the chunk's description, the codec follows the column's path.
  bytes[bytes.lastIndexOf('ssn\x15\x04') + 4] = codec * 2;
  expect(await refusal(bytes)).toContain(`compressed with ${name}`);
});
