// Text that a program keeps in a column of bytes.
import { describe, expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { dumpOf, scanned } from '../scan/support.js';
import { gistOf, peopleOf } from '../verify/support.js';
import { folderWith } from './commands.js';

const hexOf = (text) => Buffer.from(text).toString('hex');
const mysqlOf = (columns, rows) =>
  `-- MySQL dump 10.13\n/*!50503 SET NAMES utf8mb4 */;\nCREATE TABLE \`t\` (${columns});\n` +
  `INSERT INTO \`t\` VALUES ${rows.map((row) => `(${row})`)};\n-- Dump completed\n`;
const quoted = (text) => `'${text.replace(/['"\\]/g, '\\$&').replaceAll('\0', '\\0')}'`;
const postgresOf = (type, cells) =>
  dumpOf({ t: { columns: [`a ${type}`], rows: cells.map((one) => [one]) } });

/** The path of the one column, and a dump with these texts in it. */
const SPELLINGS = {
  bytea: [
    'public.t.a',
    (texts) =>
      postgresOf(
        'bytea',
        texts.map((one) => `\\x${hexOf(one)}`),
      ),
  ],
  'bytea_output = escape': [
    'public.t.a',
    (texts) =>
      postgresOf(
        'bytea',
        texts.map((one) =>
          [...Buffer.from(one)]
            .map((byte) =>
              byte < 32 || byte > 126
                ? `\\${byte.toString(8).padStart(3, '0')}`
                : String.fromCharCode(byte).repeat(byte === 92 ? 2 : 1),
            )
            .join(''),
        ),
      ),
  ],
  MariaDB: ['t.a', (texts) => mysqlOf('`a` varbinary(255)', texts.map(quoted))],
  MySQL: [
    't.a',
    (texts) =>
      mysqlOf(
        '`a` blob',
        texts.map((one) => `_binary ${quoted(one)}`),
      ),
  ],
  '--hex-blob': [
    't.a',
    (texts) =>
      mysqlOf(
        '`a` blob',
        texts.map((one) => `0x${hexOf(one).toUpperCase()}`),
      ),
  ],
  'binary(80)': [
    't.a',
    (texts) =>
      mysqlOf(
        '`a` binary(80)',
        texts.map((one) => quoted(one + '\0'.repeat(80 - Buffer.byteLength(one)))),
      ),
  ],
};

async function copyOf(dump, policy) {
  const folder = folderWith({ 'in.sql': dump, 'p.json': policy });
  await folder.run('tokenize ./in.sql --policy ./p.json -o ./safe.sql');
  await folder.run('detokenize ./safe.sql -o ./back.sql');
  return { copy: folder.read('safe.sql'), back: folder.read('back.sql') };
}

describe.each(Object.entries(SPELLINGS))('%s', (_, [path, dumpWith]) => {
  test('text gets the token that it has in a column of text, and comes back', async () => {
    const texts = ["Jane O'Connell", 'Иван Петров'];
    const plain = await copyOf(postgresOf('text', texts), { fields: { 'public.t.a': 'words' } });
    const tokens = /stdin;\n(.*)\n(.*)\n/.exec(plain.copy).slice(1);
    const dump = dumpWith(texts);
    expect(await copyOf(dump, { fields: { [path]: 'words' } })).toEqual({
      copy: dumpWith(tokens),
      back: dump,
    });
  });

  test.each(['a\x01b', '\\x4142'])('%j is not taken for text', async (text) => {
    await expect(copyOf(dumpWith([text]), { fields: { [path]: 'words' } })).rejects.toThrow('holds bytes');
  });

  test('a scan reads the text and its JSON, and erases a column with other bytes', async () => {
    const texts = peopleOf(30).map(({ email }) => JSON.stringify({ email, plan: 'gold' }));
    const result = await scanned({ 'd.sql': dumpWith(texts) });
    expect(result.policy.fields).toEqual({ [`${path}.email`]: 'mailbox' });
    await result.expectExactReturn();
    expect(gistOf(await verify(result.folder.path('in'), result.folder.path('safe')))).toEqual([]);
    const { policy } = await scanned({ 'd.sql': dumpWith([...texts, '\x01\x02']) });
    expect([policy.erase, policy.json]).toEqual([[path], undefined]);
  });
});

test.each(['\\x4a6f', 'Jo'])('a case is chosen by the text of %s', async (id) => {
  const dump = dumpOf({ t: { columns: ['id bytea', 'a text'], rows: [[id, 'Jane']] } });
  const cases = [{ when: { 'public.t.id': 'Jo' }, format: 'words' }, { keep: true }];
  const { copy, back } = await copyOf(dump, { fields: { 'public.t.a': cases }, keep: ['public.t.id'] });
  expect([copy.includes('Jane'), back]).toEqual([false, dump]);
});

test('as a tweak, a cell counts in hexadecimal', async () => {
  const policy = {
    fields: { 'public.t.a': { format: 'words', tweakField: 'public.t.id' } },
    keep: ['public.t.id'],
  };
  const rowsUnder = async (type) => {
    const dump = dumpOf({
      t: {
        columns: [`id ${type}`, 'a text'],
        rows: [
          ['\\x4142', 'Jane'],
          ['\\x', 'Jane'],
        ],
      },
    });
    return (await copyOf(dump, policy)).copy.split('stdin;')[1];
  };
  expect(await rowsUnder('bytea')).toBe(await rowsUnder('text'));
});

test('a token that would pass for bytes is refused', async () => {
  const texts = [...'abcdefghijklmnopqrstuvwyz'].map((letter) => `\\${letter}`);
  const [path, dumpWith] = SPELLINGS.bytea;
  await expect(copyOf(dumpWith(texts), { fields: { [path]: 'words' } })).rejects.toThrow('does not fit');
});

describe.each([
  [
    'public.t',
    dumpOf({
      t: {
        columns: ['kind text', 'a bytea'],
        rows: [
          ['text', `\\x${hexOf('jane@example.org')}`],
          ['image', '\\x8950ff00'],
        ],
      },
    }),
  ],
  ['t', mysqlOf('`kind` text, `a` blob', ["'text',_binary 'jane@example.org'", "'image',0x8950FF00"])],
])('a case for the bytes that are no text, in %s', (table, dump) => {
  const copyWith = (images) =>
    copyOf(dump, {
      fields: { [`${table}.a`]: [{ when: { [`${table}.kind`]: 'image' }, ...images }, 'mailbox'] },
      keep: [`${table}.kind`],
    });

  test('may keep them', async () => {
    const { copy, back } = await copyWith({ keep: true });
    expect(copy).toMatch(/8950ff00/i);
    expect(copy).not.toMatch(new RegExp(`jane|${hexOf('jane')}`));
    expect(back).toBe(dump);
  });

  test.each([{ erase: true }, { set: 'gone' }])('may have %j', async (images) => {
    const { copy, back } = await copyWith(images);
    expect(copy + back).not.toMatch(/8950ff00/i);
    expect(back).toMatch(new RegExp(`jane|${hexOf('jane')}`));
  });

  test.each([{ format: 'words' }, { find: ['ssn'] }, { set: { random: true } }])(
    'may not have %j',
    (images) => expect(copyWith(images)).rejects.toThrow('holds bytes, not text'),
  );
});

test("a case that sets no bytes in place of MySQL's hexadecimal ones writes an empty string", async () => {
  const { copy } = await copyOf(mysqlOf('`a` blob', ['0x8950FF00']), { fields: { 't.a': [{ set: '' }] } });
  expect(copy).toBe(mysqlOf('`a` blob', ["''"]));
});
