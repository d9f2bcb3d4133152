import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { folderWith } from './commands.js';
import { CARD, converted, output, refusal, SSN, withTokens } from './support.js';

describe('a message names the cause', () => {
  const bytes = (text) => Buffer.from(text, 'latin1');
  test.each([
    ['bzip2', bytes('BZh91AY&SY\x01\x02'), /bunzip2/],
    ['xz', bytes('\xfd7zXZ\x00\x00'), /unxz/],
    ['SQLite', bytes('SQLite format 3\x00\x10'), /SQLite database.*sqlite3 -header -csv/],
    ['its dump', 'PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\n', /sqlite3 -header -csv/],
    ['a workbook', bytes('\xd0\xcf\x11\xe0'), /Save As > CSV UTF-8/],
    ['a MySQL dump in XML', '<?xml version="1.0"?>\n<mysqldump xmlns:xsi="x">', /without --xml/],
    ['plain SQL', `CREATE TABLE t (id,\nssn\n);\nINSERT INTO t VALUES (1,'${SSN}');`, /SQL/],
    ['HTML called a spreadsheet', '<html xmlns:x="urn"><table>', /XML or HTML. Turn it into JSON/],
  ])('%s is not taken for CSV', async (_, input, message) => {
    expect(await refusal(input)).toMatch(message);
  });

  test('a header may start as a signature does', async () => {
    for (const name of ['BZh1', 'PAR1', 'ORC', 'PGDMP']) {
      expect(await output(`${name},ssn\n1,${SSN}\n`)).toBe(withTokens(`${name},ssn\n1,${SSN}\n`));
    }
  });

  test.each([`{"name":"能","ssn":"${SSN}"}\n`, `[\n{"name":"表","ssn":"${SSN}"}]`])(
    'Shift-JIS is not called broken JSON: %s',
    async (text) => {
      const input = iconv.encode(text, 'shift_jis');
      expect(await refusal(input, { rejects: true })).toMatch(/not UTF-8.*--encoding shift_jis/);
      const { bytes: written } = await converted(input, { encoding: 'shift_jis' });
      expect(iconv.decode(written, 'shift_jis')).toBe(withTokens(text));
    },
  );

  test('a missing column lists the headers, where they surely are headers', async () => {
    expect(await refusal(`id;Tax No\n1;${SSN}\n`)).toContain('Line 1 has "id", "Tax No".');
    expect(await refusal(`ssn,Plastic\n${SSN},1\n`, { columns: { ssn: 'ssn', card: 'pan' } })).toContain(
      '"Plastic"',
    );
    for (const line of ['Jane,Doe,Paris', `name,${SSN}`, 'id,jane@example.com']) {
      expect(await refusal(`${line}\nJohn,Roe,Rome\n`)).not.toMatch(/Jane|jane|Line 1 has/);
    }
  });

  test('an unknown format points to the list, and a bad date to its layout', async () => {
    expect(await refusal(`ssn\n${SSN}\n`, { columns: { ssn: 'snn' } })).toContain('croupier formats list');
    expect(await refusal('dob\n3/7/1984\n', { columns: { dob: 'date' } })).toMatch(
      /as YYYY-MM-DD\. For another layout/,
    );
  });
});

describe('a summary tells what may still be in clear', () => {
  test('rows that lack a path are counted', async () => {
    const text = `{"ssn":"${SSN}"}\n{"person":{"ssn":"078-05-1120"}}\n{"ssn":null}\n{}\n`;
    expect((await converted(text)).summary.columns).toMatchObject([{ converted: 1, empty: 1, absent: 2 }]);
  });

  test('words for null that were tokenized as text get a warning', async () => {
    const text = 'name\nNULL\nNULL\nJane\n';
    const warningsWith = async (nulls) =>
      (await converted(text, { columns: { name: 'text' }, nulls })).summary.warnings;
    expect(await warningsWith()).toEqual([expect.stringMatching(/"name" has 2 cells such as NULL.*--null/)]);
    expect(await warningsWith(['NULL'])).toEqual([]);
  });

  test('a code page named for a file that is UTF-8 gets a warning', async () => {
    const warningsFor = async (name, as) =>
      (await converted(Buffer.from(`name,ssn\n${name},${SSN}\n`, as), { encoding: 'windows-1252' })).summary
        .warnings;
    expect(await warningsFor('José', 'utf8')).toEqual([expect.stringMatching(/seems to be UTF-8/)]);
    expect([await warningsFor('José', 'latin1'), await warningsFor('Jo', 'utf8')]).toEqual([[], []]);
  });

  test('untouched columns that look personal are named', async () => {
    const { run } = folderWith({
      'in.csv': `id,ssn,lastName,col7,dob,state\n1,${SSN},Doe,${CARD},,OH\n`,
      'in.jsonl': `{"a":{"ssn":"${SSN}"},"b":[{"note":"write to jane@example.com"}],"state":"OH"}\n`,
    });
    for (const flags of ['-c SSN=ssn', '-c @2=ssn --header-line 1']) {
      expect((await run(`tokenize ./in.csv ${flags} -o ./out.csv`)).untouched).toEqual(['lastName', 'col7']);
    }
    expect((await run('tokenize ./in.jsonl -c a.ssn=ssn -o ./out.jsonl')).untouched).toEqual(['b[].note']);
  });
});
