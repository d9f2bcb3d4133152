import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import policy from '../fixtures/tables-v1/people.policy.json';
import { dumpOf } from '../scan/support.js';
import { folderWith } from './commands.js';
import { query } from './parquet/samples.js';
import { MASTER_KEY } from './support.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/tables-v1/${name}`, import.meta.url));
const linesOf = (text) => String(text).trim().split('\n').map(JSON.parse);
/** Kinds differ in how they spell a number, and no value. */
const asTexts = (rows) => rows.map((row) => Object.values(row).map((value) => String(value ?? '')));

const records = linesOf(fixture('people.jsonl'));
const TYPES = { id: 'integer', guid: 'uuid', born: 'date' };
const inTable = (path) => `public.people.${path}`;
const dumpPolicy = {
  ...policy,
  fields: Object.fromEntries(
    Object.entries(policy.fields).map(([path, field]) => [
      inTable(path),
      field.tweakField ? { ...field, tweakField: inTable(field.tweakField) } : field,
    ]),
  ),
  keep: policy.keep.map(inTable),
  erase: policy.erase.map(inTable),
};

test('a policy gives the same result through records, JSON Lines, CSV, a dump and Parquet', async () => {
  const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, policies: { people: policy } });
  const { results } = tokenizer.tokenizeRecords({ policy: 'people', records });
  const expected = asTexts(results.map(({ record }) => record));
  expect(expected[0].filter((text, index) => text === asTexts(records)[0][index])).toEqual(['OH']);

  const columns = Object.keys(records[0]).map((name) => `${name} ${TYPES[name] ?? 'text'}`);
  const { run, read, path } = folderWith({
    'in.jsonl': fixture('people.jsonl'),
    'in.csv': fixture('people.csv'),
    'in.parquet': fixture('people.parquet'),
    'in.sql': dumpOf({ people: { columns, rows: records.map(Object.values) } }),
    'table.json': policy,
    'dump.json': dumpPolicy,
  });
  for (const ending of ['jsonl', 'csv', 'parquet', 'sql'])
    await run(
      `tokenize ./in.${ending} --policy ./${ending === 'sql' ? 'dump' : 'table'}.json -o ./safe.${ending}`,
    );

  expect(asTexts(linesOf(read('safe.jsonl')))).toEqual(expected);
  expect(parse(read('safe.csv'), { from: 2 })).toEqual(expected);
  expect(asTexts(await query(`FROM read_parquet('${path('safe.parquet')}')`))).toEqual(expected);
  const copied = /FROM stdin;\n(.*)\n\\\./s.exec(read('safe.sql'))[1].replaceAll('\\N', '');
  expect(copied.split('\n').map((line) => line.split('\t'))).toEqual(expected);
});
