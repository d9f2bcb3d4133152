import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../files/commands.js';
import { scanned } from './support.js';
import { times } from './tables.js';

describe('files as people save them', () => {
  it.each([
    ['Windows-1252', iconv.encode('surname;n\nMüller;1\n', 'win1252'), { encoding: 'windows-1252' }],
    ['UTF-16', iconv.encode('\ufeffsurname\tn\nMüller\t1\n', 'utf16le'), undefined],
    ['short rows', 'surname,n,m\nLee,1,2\nRoy,1\nKim,1,2\n', { allowRagged: true }],
    ['padding', 'id,dob\n 1, 1984-03-07\n2,1984-03-08\n', { trim: true }],
    ['a harmless title', 'Staff list\n\nsurname,n\nLee,1\nRoy,2\n', undefined],
    ['damaged numbers', 'card,n\n4.11E+15,1\n', { allowDamage: true }],
    ['no header', 'Lee,123-45-6789\nRoy,123-45-6780\n', { header: false, delimiter: ',' }],
    ['no header and no digits', 'Lee,Leeds,M\nRoy,York,F\nKim,Bath,M\n', { header: false, delimiter: ',' }],
  ])('%s', async (_, content, read) => {
    const result = await scanned({ 't.csv': content });
    expect(result.policy.read).toEqual(read);
    expect(result.text).not.toMatch(/Lee|ller/);
    await result.expectExactReturn();
  });

  it('writes UTF-8 where the encoding lacks letters that tokens have', async () => {
    const result = await scanned({ 't.csv': iconv.encode('surname,n\nŠimek,1\n', 'win1252') });
    expect(result.policy.read).toEqual({ encoding: 'windows-1252', outputEncoding: 'utf-8' });
    await result.thereAndBack();
    expect(result.folder.read('back/t.csv')).toBe('surname,n\nŠimek,1\n');
  });

  it('drops a title that holds a value', async () => {
    const result = await scanned({ 't.csv': 'About 123-45-6789\nsurname,n\nLee,1\nRoy,2\n' });
    expect(result.lineOf('title')).toMatch(/title: drop # CHECK/);
    await result.thereAndBack();
    expect(result.folder.read('safe/t.csv')).not.toContain('6789');
  });

  it('warns where the header may be data', async () => {
    const { warnings } = await scanned({ 't.csv': 'Lee,Leeds\nMcRoy,St Ives\n' });
    expect(warnings).toEqual([expect.stringContaining('--no-header')]);
  });

  it('tells of rows that no policy can take', async () => {
    const { warnings } = await scanned({ 't.csv': 'surname,n\nLee,1\nRoy,Jr,2\nKim,3\n' });
    expect(warnings).toEqual([
      expect.stringMatching(/^1 row cannot be read.*--rejects.*Line 3: The row has 3 cells/),
    ]);
  });
});

describe('nested data', () => {
  it('names the leaves of JSON, and leaves numbers as numbers', async () => {
    const rows = times(9, (index) => ({
      id: index + 1,
      name: index ? { given: ['Ann', 'May'], family: 'Lee' } : null,
      zip: 94_110 + index,
      active: true,
      visits: times(index % 3, () => ({ at: '2020-01-31' })),
      tags: [],
    }));
    const result = await scanned({ 't.json': JSON.stringify(rows, null, 2) });
    expect(result.policy.fields).toMatchObject({
      'name.given[]': 'name',
      'name.family': 'name',
      zip: 'number',
      'tags[]': 'words',
      'visits[].at': { format: 'date-shift-back', tweakField: 'id' },
    });
    expect(result.policy.keep).toEqual(['active']);
    await result.expectExactReturn();
  });

  it('quotes no key that is a value', async () => {
    const row = { n: 1, seen: { 'ann@example.com': { times: 2 } }, '123-45-6789': 'x' };
    const result = await scanned({ 't.jsonl': `${JSON.stringify(row)}\n` });
    expect(result.policy).toMatchObject({ keep: ['n'], erase: ['seen'], unlisted: 'erase' });
    await result.thereAndBack();
  });

  it('fits the types of Parquet', async () => {
    const duck = await (await DuckDBInstance.create()).connect();
    const made = folderWith().path('t.parquet');
    await duck.run(`COPY (SELECT i::UTINYINT AS id, (200 + i)::UTINYINT AS zip, uuid() AS device, DATE '1984-03-07' + i::INT AS dob,
      (i * 1000.5)::DECIMAL(7,2) AS salary, i / 3 AS score, {surname: 'Lee' || i} AS who, ['a' || i || '@example.com'] AS emails
      FROM range(1, 30) t(i)) TO '${made}'`);
    const { policy, thereAndBack, folder } = await scanned({ 't.parquet': readFileSync(made) });
    const byte = { spec: { type: 'integer', min: '1', max: '255' } };
    expect(policy).toEqual({
      fields: {
        id: byte,
        zip: byte,
        device: 'uuid',
        dob: { format: 'date-shift-back', tweakField: 'id' },
        salary: 'number',
        'who.surname': 'name',
        'emails[]': 'mailbox',
      },
      keep: ['score'],
    });
    await thereAndBack();
    const rowsOf = async (path) => (await duck.runAndReadAll(`FROM '${path}'`)).getRowsJson();
    expect(await rowsOf(folder.path('back/t.parquet'))).toEqual(await rowsOf(made));
  });
});

it('takes a key that holds a value in one row and a list in another as one column', async () => {
  const rows = times(20, (index) => ({
    to: index % 2 ? `ann${index}@example.com` : [`bob${index}@example.com`, null],
    kind: index ? 'a' : 'Jane Smith',
  }));
  const { policy, expectExactReturn, folder } = await scanned({ 't.json': JSON.stringify(rows) });
  expect(policy.fields.to).toBe('mailbox');
  await expectExactReturn();
  expect(folder.read('safe/t.json')).not.toMatch(/ann\d|bob\d|Jane Smith/);
});
