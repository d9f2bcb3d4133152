// pyarrow, which shares no code with DuckDB or with Croupier, judges the files.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { scan } from '../../../src/runs/scan/scan.js';
import { hasPythonModules } from '../../formats/python-judges.js';
import { backend, folderWith } from '../commands.js';
import { writeWithDuckDb } from './samples.js';

const python = process.env.JUDGES_PYTHON ?? 'python3';
const judge = (...args) =>
  execFileSync(python, [fileURLToPath(new URL('judge.py', import.meta.url)), ...args]);
const integer = (min, max) => ({ spec: { type: 'integer', min: String(min), max: String(max) } });

async function thereAndBack({ run, write }, name, policy) {
  write('p.yaml', policy);
  const summary = await run(`tokenize ./${name}.parquet --policy ./p.yaml -o ./${name}.safe.parquet`);
  await run(`detokenize ./${name}.safe.parquet -o ./${name}.back.parquet`);
  return summary;
}

describe.skipIf(!hasPythonModules('pyarrow'))('judged by pyarrow (needs pyarrow in JUDGES_PYTHON)', () => {
  test('files by pyarrow keep their schema and come back equal', async () => {
    const fields = {
      ssn: 'ssn',
      'it\'s "odd"; --': 'ssn',
      required: 'ssn',
      category: 'ssn',
      note: { find: ['ssn'] },
      json: { find: ['ssn'] },
      tiny: integer(-128, 127),
      u32: integer(0, 2 ** 32 - 1),
      u64: integer(0, 2n ** 64n - 1n),
      small: 'number',
      wide: 'number',
      day: { format: 'date-shift', tweakField: 'required' },
      millis: 'timestamp',
      zoned: 'timestamp',
      nanos: 'timestamp',
      zoned_nanos: 'timestamp',
      uuid: 'uuid',
      'person.ssn': 'ssn',
      'person.kin[].ssn': 'ssn',
      'grid[][]': 'ssn',
      'map[].key': 'ssn',
      'map[].value': 'ssn',
    };
    const changed = [...new Set(Object.keys(fields).map((path) => path.split('[')[0]))];
    const folder = folderWith();
    judge('write', folder.path('.'));
    const names = ['default', 'plain', 'modern', 'int96'];
    for (const name of [...names, 'empty']) {
      const { warnings } = await thereAndBack(folder, name, { fields, unlisted: 'keep' });
      expect(warnings.join()).not.toContain('metadata');
    }
    const erase = ['required', 'person.kin', 'map', 'kept_half', 'kept_decimal'];
    const { warnings } = await thereAndBack(folder, 'erase', { erase, unlisted: 'keep' });
    expect(warnings.join()).toContain('hold no value: "exported by".');
    const noted = await thereAndBack(folder, 'noted', { fields: { 'person.ssn': 'ssn' } });
    expect(noted.warnings.join()).toContain('hold no value: "about", "example".');

    folder.write('scanned.parquet', readFileSync(folder.path('int96.parquet')));
    const { text } = await scan(
      [{ name: 'scanned.parquet', open: () => folder.path('scanned.parquet') }],
      {},
    );
    await thereAndBack(folder, 'scanned', text);

    const verdicts = JSON.parse(judge('compare', folder.path('.'), ...names, 'empty', 'erase', 'scanned'));
    const { token } = backend.tokenize({ format: 'ssn', value: '100-45-1000' });
    for (const name of names) {
      expect(verdicts[name], name).toMatchObject({
        sameSchema: true,
        changed,
        notBack: [],
        firstRow: { ssn: token },
      });
    }
    // A scan erases what it cannot read.
    expect(verdicts.scanned).toMatchObject({ sameSchema: true, notBack: ['kept_decimal', 'kept_bytes'] });
    expect(verdicts.scanned.changed).toEqual(
      expect.arrayContaining(['ssn', 'category', 'person.kin', 'map']),
    );
    expect(verdicts.empty).toMatchObject({ sameSchema: true, changed: [], notBack: [] });
    expect(verdicts.erase).toMatchObject({ sameSchema: true, firstRow: { required: '' } });
    expect(verdicts.erase.changed.toSorted()).toEqual(erase.toSorted());
    expect(verdicts.erase.allNull).toEqual(['person.kin', 'map', 'kept_decimal', 'kept_half', 'kept_null']);

    // Uncompressed, so that a value would show in any page, dictionary, statistic or index.
    const showsLeast = (name) => readFileSync(folder.path(name)).includes('100-45-1000');
    expect([showsLeast('plain.parquet'), showsLeast('plain.safe.parquet')]).toEqual([true, false]);
  });

  test.each(['V1', 'V2'])(
    'a file by DuckDB in its %s encodings keeps its schema and comes back equal',
    async (version) => {
      const folder = folderWith();
      // pyarrow cannot read what DuckDB writes for an infinite date in V2.
      await writeWithDuckDb(
        folder.path('duck.parquet'),
        `SELECT n::INTEGER AS id, ssn, md5(ssn)::UUID AS uuid, (n / 7)::DECIMAL(9,3) AS amount,
         CASE WHEN n % 9 = 0 THEN ${version === 'V1' ? "'infinity'" : 'NULL'} ELSE DATE '1969-01-01' + n::INTEGER END AS day,
         CASE WHEN n % 9 = 0 THEN '-infinity' ELSE TIMESTAMPTZ '2020-01-01 00:00:00.25+00' + to_hours(n) END AS at,
         {'__proto__': ssn, 'list': [{'element': ssn}, NULL]} AS nested, MAP {'a': [ssn]} AS map,
         json_object('n', n) AS kept_json, to_days(n::INTEGER) AS kept_interval, n % 2 = 0 AS kept_flag
       FROM (SELECT range AS n, concat(100 + n % 500, '-45-', 1000 + n) AS ssn FROM range(2200))`,
        `FORMAT parquet, PARQUET_VERSION ${version}, ROW_GROUP_SIZE 2048, FIELD_IDS 'auto'`,
      );
      const fields = {
        id: integer(0, 2 ** 31 - 1),
        ssn: 'ssn',
        uuid: 'uuid',
        amount: 'number',
        day: 'timestamp',
        at: { format: 'date-shift', tweakField: 'id' },
        'nested.__proto__': 'ssn',
        'nested.list[].element': 'ssn',
        'map[].value[]': 'ssn',
      };
      await thereAndBack(folder, 'duck', { fields, nulls: ['infinity', '-infinity'], unlisted: 'keep' });
      expect(JSON.parse(judge('compare', folder.path('.'), 'duck')).duck).toMatchObject({
        sameSchema: true,
        changed: Object.keys(fields).map((path) => path.split('[')[0]),
        notBack: [],
      });
    },
  );
});
