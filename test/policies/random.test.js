// `set` with `{ random: true }`, through records and each kind of file.
import { describe, expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { folderWith } from '../files/commands.js';
import { query, writeWithDuckDb } from '../files/parquet/samples.js';
import { MASTER_KEY } from '../files/support.js';
import { dumpOf } from '../scan/support.js';

const RANDOM = { random: true };
const UUID = '1b4e28ba-2fa1-41d2-883f-0016d3cca427';
const UUID_SHAPE = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const tokenizerWith = (policy) => new Tokenizer({ masterKey: MASTER_KEY, policies: { p: policy } });
const resultsOf = (policy, records) =>
  tokenizerWith(policy).tokenizeRecords({ policy: 'p', records }).results;
const drawsFor = (key, count = 200) =>
  resultsOf({ set: { key: RANDOM } }, Array(count).fill({ key })).map(({ record }) => record.key);

async function copyOf(name, content, policy) {
  const folder = folderWith({ [name]: content, 'p.json': policy });
  await folder.run(`tokenize ./${name} --policy ./p.json -o ./safe.${name}`);
  return { ...folder, safe: folder.read(`safe.${name}`) };
}

describe('records', () => {
  test.each([
    ['0012-3456', /^[1-9]\d{3}-\d{4}$/, 10],
    [UUID.toUpperCase(), UUID_SHAPE, 16],
    ['sk_live_4eC39HqLyjWD==', /^[^\W_]{2}_[^\W_]{4}_[^\W_]{12}==$/, 62],
    ['пароль 😀é漢\n', /^[^\W_]{6} [^\W_]{4}$/, 62],
    ['!@#$%^&*()-+', /^[^\W_]{12}$/, 62],
  ])('%j leaves its shape, and its whole alphabet is used', (old, shape, size) => {
    const draws = drawsFor(old);
    for (const draw of draws) expect(draw).toMatch(shape);
    expect(new Set(draws).size).toBeGreaterThan(197);
    expect(new Set(draws.join('').match(/[^\W_]/g)).size).toBe(size);
  });

  test('a value never stays, a number stays one, and so does no value', () => {
    expect([...new Set(drawsFor(7, 500))].sort()).toEqual([1, 2, 3, 4, 5, 6, 8, 9]);
    expect([null, ''].map((key) => drawsFor(key, 1)[0])).toEqual([null, '']);
  });

  test('true cannot be told from false', () => {
    expect([true, false].map((key) => drawsFor(key, 1)[0].length)).toEqual([5, 5]);
  });

  test('it reaches patterns, lists and JSON text, and nothing is read back', () => {
    const policy = { json: ['doc'], set: { 'doc.key': RANDOM }, patterns: { set: { '*.token': RANDOM } } };
    const old = { doc: JSON.stringify({ key: UUID }), apps: [{ token: UUID }, { token: UUID }] };
    const [{ record }] = resultsOf(policy, [old]);
    const draws = [JSON.parse(record.doc).key, ...record.apps.map(({ token }) => token)];
    for (const draw of draws) expect(draw).toMatch(UUID_SHAPE);
    expect(new Set([UUID, ...draws]).size).toBe(4);
    expect(tokenizerWith(policy).detokenizeRecords({ policy: 'p', records: [record] }).results).toEqual([
      { record },
    ]);
  });

  test('an object fails its record', () => {
    const [{ error }] = resultsOf({ set: { key: RANDOM } }, [{ key: { inner: UUID } }]);
    expect(error.detail).toContain('holds an object');
  });

  test.each([{ random: false }, { random: true, length: 8 }, {}])('%j is refused', (given) => {
    expect(() => tokenizerWith({ set: { key: given } })).toThrow('{ random: true }');
  });
});

describe('files', () => {
  const policy = { set: { key: RANDOM }, unlisted: 'keep' };

  test('CSV: the manifest records it, and no later command changes it', async () => {
    const { safe, run, read } = await copyOf('in.csv', `id,key\n1,${UUID}\n2,${UUID}\n3,\n`, policy);
    expect(safe).toMatch(/^id,key\n1,[\da-f-]{36}\n2,[\da-f-]{36}\n3,\n$/);
    expect(new Set([UUID, ...safe.match(/[\da-f-]{36}/g)]).size).toBe(3);
    expect(JSON.parse(read('safe.in.csv.croupier.json')).policy.set).toEqual(policy.set);
    await run('retokenize ./safe.in.csv --to-key-version 2');
    await run('detokenize ./safe.in.csv -o ./back.csv');
    expect(read('back.csv')).toBe(safe);
  });

  test('JSON keeps its strings and numbers apart', async () => {
    const { safe } = await copyOf(
      'in.jsonl',
      '{"key":"1234"}\n{"key":-12.5e3}\n{"key":null}\n{"key":true}\n',
      policy,
    );
    expect(safe).toMatch(/^\{"key":"\d{4}"\}\n\{"key":-[1-9]\d\.\d\}\n\{"key":null\}\n\{"key":"\w{5}"\}\n$/);
  });

  test('Parquet gives each row its own, though they share an entry of the dictionary', async () => {
    const { run, path } = folderWith({ 'p.json': { set: { key: RANDOM, id: RANDOM, pin: RANDOM } } });
    const rows = `SELECT '${UUID}' AS key, '${UUID}'::UUID id, 2000000000::INT pin FROM range(100)`;
    await writeWithDuckDb(path('in.parquet'), rows);
    await run('tokenize ./in.parquet --policy ./p.json -o ./safe.parquet');
    const counts = 'count(DISTINCT key)::INT k, count(DISTINCT id)::INT i, min(pin) >= 1e9 p';
    expect(await query(`SELECT ${counts} FROM '${path('safe.parquet')}'`)).toEqual([
      { k: 100, i: 100, p: true },
    ]);
  });

  test("a folder's name is refused", async () => {
    const { run, path } = folderWith({ 'p.json': policy });
    await writeWithDuckDb(path('in'), 'SELECT 1 id, 2 AS key', 'FORMAT parquet, PARTITION_BY key');
    await expect(run('tokenize ./in --policy ./p.json -o ./safe')).rejects.toThrow('takes no random value');
  });

  test("a dump's cells fit their types", async () => {
    const rows = times(50, () => [UUID, 32_000, 'a\\b\tc']);
    const dump = dumpOf({ t: { columns: ['a uuid', 'b smallint', 'c character varying(5)'], rows } });
    const { safe } = await copyOf('in.sql', dump, { patterns: { set: { 'public.t.*': RANDOM } } });
    const copies = [...safe.matchAll(/^[\da-f-]{36}\t(\d{5})\t\w\\\\\w{3}$/gm)];
    expect(copies.filter(([, number]) => number < 2 ** 15)).toHaveLength(50);
    expect(safe).not.toContain(UUID);
  });

  test.each(['date', 'jsonb', 'boolean', 'inet'])('a column of %s is refused', async (type) => {
    const dump = dumpOf({ t: { columns: [`a ${type}`], rows: [] } });
    await expect(copyOf('in.sql', dump, { set: { 'public.t.a': RANDOM } })).rejects.toThrow(
      'takes no random value',
    );
  });
});
