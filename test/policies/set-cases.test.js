// A case that sets, through records, each kind of file and `verify`.
import { expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { folderWith } from '../files/commands.js';
import { query, writeWithDuckDb } from '../files/parquet/samples.js';
import { MASTER_KEY, SSN, tokenOf } from '../files/support.js';
import { dumpOf } from '../scan/support.js';
import { copyOf, csvOf, gistOf, verified } from '../verify/support.js';

const T = tokenOf('ssn', SSN);
const SECRET = '8f85fd364acb3ddbeb72a888baed80ae';
const DRAWN = `(?!${SECRET})[\\da-f]{32}`;
const ROWS = [
  ['ssn', SSN],
  ['pem', 'Zq81xTT7pw0Kd93mVb'],
  ['secret', SECRET],
  ['pem', ''],
];

const policyFor = (table = '', constant = "it's\nnew") => ({
  fields: {
    [`${table}v`]: [
      { when: { [`${table}k`]: 'pem' }, set: constant },
      { when: { [`${table}k`]: 'secret' }, set: { random: true } },
      { format: 'ssn' },
    ],
  },
  keep: [`${table}k`],
});
const tokenizerWith = (policy) => new Tokenizer({ masterKey: MASTER_KEY, policies: { p: policy } });

/** Later commands must leave what was set as it is. */
async function throughFile(name, content, policy) {
  const { run, read } = folderWith({ [name]: content, 'p.json': policy });
  await run(`tokenize ./${name} --policy ./p.json -o ./safe.${name}`);
  const safe = read(`safe.${name}`);
  await run(`retokenize ./safe.${name} --to-key-version 2`);
  await run(`detokenize ./safe.${name} -o ./back.${name}`);
  expect(read(`back.${name}`)).toBe(safe.replace(T, SSN));
  return safe;
}

test.each(['new', '', 0, false])('records and JSON get %j with its own type', async (constant) => {
  const policy = { ...policyFor('d.', constant), json: ['d'] };
  const rows = [...ROWS, ['pem', 7], ['pem', true], ['pem', null], ['secret', 1234]].map(([k, v]) => ({
    k,
    v,
  }));
  const drawn = expect.toSatisfy((v) => typeof v === 'number' && v !== 1234 && v > 999);
  const expected = [T, constant, expect.stringMatching(DRAWN), '', constant, constant, null, drawn];
  const tokenizer = tokenizerWith(policy);
  for (const spell of [(row) => row, JSON.stringify]) {
    const records = rows.map((row) => ({ d: spell(row) }));
    const valueIn = ({ d }) => (typeof d === 'string' ? JSON.parse(d) : d).v;
    const safe = tokenizer.tokenizeRecords({ policy: 'p', records }).results.map(({ record }) => record);
    expect(safe.map(valueIn)).toEqual(expected);
    const back = tokenizer.detokenizeRecords({ policy: 'p', records: safe }).results;
    expect(back.map(({ record }) => valueIn(record))).toEqual([SSN, ...safe.slice(1).map(valueIn)]);
    const lines = await throughFile(
      'in.jsonl',
      records.map((one) => `${JSON.stringify(one)}\n`).join(''),
      policy,
    );
    expect(
      lines
        .trim()
        .split('\n')
        .map((line) => valueIn(JSON.parse(line))),
    ).toEqual(expected);
  }
});

test('CSV', async () => {
  const safe = await throughFile('in.csv', `k,v\n${ROWS.join('\n')}\n`, policyFor());
  expect(safe).toMatch(new RegExp(`^k,v\nssn,${T}\npem,"it's\nnew"\nsecret,${DRAWN}\npem,\n$`));
});

test('pg_dump', async () => {
  const dump = dumpOf({ t: { columns: ['k text', 'v text NOT NULL'], rows: ROWS } });
  const safe = await throughFile('in.sql', dump, policyFor('public.t.'));
  expect(safe).toMatch(new RegExp(`ssn\t${T}\npem\tit's\\\\nnew\nsecret\t${DRAWN}\npem\t\n`));
});

test('mysqldump', async () => {
  const rows = ROWS.map(([k, v]) => `('${k}','${v}')`);
  const dump = `-- MySQL dump 10.13\n/*!50503 SET NAMES utf8mb4 */;\nCREATE TABLE \`t\` (\`k\` text, \`v\` text);\nINSERT INTO \`t\` VALUES ${rows};\n-- Dump completed\n`;
  const safe = await throughFile('in.sql', dump, policyFor('t.'));
  expect(safe).toMatch(new RegExp(`'${T}'.{9}'it\\\\'s\\\\nnew'.{12}'${DRAWN}'.{9}''`));
});

test('Parquet', async () => {
  const { run, path } = folderWith({ 'p.json': policyFor() });
  await writeWithDuckDb(
    path('in.parquet'),
    `FROM (VALUES ${ROWS.map(([k, v]) => `('${k}','${v}')`)}) t(k, v)`,
  );
  await run('tokenize ./in.parquet --policy ./p.json -o ./safe.parquet');
  const rows = await query(`SELECT v FROM '${path('safe.parquet')}'`);
  expect(rows.map(({ v }) => v)).toEqual([T, "it's\nnew", expect.stringMatching(DRAWN), '']);
});

test.each([
  ['character varying(3)', 'does not take the constant'],
  ['date', 'takes no random value'],
])('a column of %s is refused before any row', async (type, message) => {
  const dump = dumpOf({ t: { columns: ['k text', `v ${type}`], rows: [] } });
  await expect(throughFile('in.sql', dump, policyFor('public.t.'))).rejects.toThrow(message);
});

test('the input is not overwritten, since it cannot be read back', async () => {
  const { run } = folderWith({ 'in.csv': 'k,v\npem,x\n', 'p.json': policyFor() });
  await expect(run('tokenize ./in.csv --policy ./p.json -o ./in.csv')).rejects.toThrow('cannot be read back');
});

test.each([
  [{ set: null }, 'use erase for null'],
  [{ set: { random: false } }, '{ random: true }'],
  [{ set: 'x', format: 'ssn' }, 'takes nothing else'],
  [{ set: 'x', erase: true }, 'takes nothing else'],
])('%j is refused', (one, message) => {
  expect(() => tokenizerWith({ fields: { v: [one] } })).toThrow(message);
});

test('verify passes the copy, and looks for the old values', async () => {
  const rows = ROWS.map(([k, v]) => ({ k, v, note: 'none' }));
  const policy = { ...policyFor('', 'new'), keep: ['k', 'note'] };
  const copy = await copyOf('in.csv', csvOf(rows), policy);
  expect(gistOf(await copy.verify())).toEqual([]);
  copy.edit((text) => text.replace(/(?<=secret,"?)\w+/, SECRET));
  expect(gistOf(await copy.verify())).toContain('unchanged v');
  for (const { v } of rows.slice(1, 3)) {
    rows[0].note = `Try ${v} instead`;
    expect(gistOf(await verified('in.csv', csvOf(rows), policy))).toEqual(['value note v']);
  }
});
