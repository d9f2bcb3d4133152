import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { columnTypeOf } from '../../../src/tables/kinds/pgdump/column-types.js';
import { readFile } from '../../../src/tables/read-file.js';
import { folderWith } from '../commands.js';
import { converted, OTHER_SSN, output, run, SSN, survey, tokenOf, withTokens } from '../support.js';

const dumpOf = (body, encoding = 'UTF8') =>
  `--\n-- PostgreSQL database dump\n--\n\\restrict abc123\nSET client_encoding = '${encoding}';\n${body}\n` +
  '--\n-- PostgreSQL database dump complete\n--\n\\unrestrict abc123\n';
const copyOf = (head, ...rows) => `COPY ${head} FROM stdin;\n${rows.map((row) => `${row}\n`).join('')}\\.\n`;
const tableOf = (type, ...cells) =>
  `CREATE TABLE public.t (ssn ${type});\n${copyOf('public.t (ssn)', ...cells)}`;
const job = { columns: { 'public.t.ssn': 'ssn' } };
const as = (format) => ({ columns: { 'public.t.ssn': format } });

const STOPPED = /^DO \$\$BEGIN RAISE EXCEPTION '[^']*'; END\$\$;\n$/;

/** The message of a run that must stop, having written only an error for psql, and quoted no value. */
async function refusal(input, options) {
  const { error, text } = await run(input, options);
  expect(error?.name).toBe('SetupError');
  expect(text).toMatch(STOPPED);
  expect(error.stack).not.toMatch(/6789|7890/);
  return error.message;
}

async function underPolicy(body, policy) {
  const folder = folderWith({ 'in.sql': dumpOf(body), 'p.json': policy });
  const summary = await folder.run('tokenize ./in.sql --policy ./p.json -o ./safe.sql');
  return { ...summary, text: folder.read('safe.sql') };
}

describe('what is not a row is copied', () => {
  const DECOY = 'COPY public.t (ssn) FROM stdin;\nnot a row\n\\.\n';
  test.each([
    ['a string', `COMMENT ON TABLE t IS 'it''s \\'' ;\n${DECOY}';`],
    ['an escape string', `COMMENT ON TABLE t IS E'\\';\n${DECOY}';`],
    ['an old string', `SET standard_conforming_strings = off;\nCOMMENT ON TABLE t IS '\\';\n${DECOY}';`],
    ['a name', `CREATE SCHEMA "a"";\n${DECOY}";`],
    ['a body', `CREATE FUNCTION a$b$() AS $_$ $$ ;\n${DECOY}$_$;`],
    ['a comment', `/* /* */ ;\n${DECOY}*/ -- it's`],
    [
      'BEGIN ATOMIC',
      'CREATE FUNCTION f() BEGIN ATOMIC SELECT CASE WHEN a THEN 1 END; INSERT INTO t VALUES (1); END;',
    ],
    ['\\connect', `\\connect -reuse-previous=on "dbname='a b'"`],
  ])('%s', async (_, sql) => {
    const dump = dumpOf(`${sql}\n${tableOf('text', SSN)}`);
    expect(await output(dump, job)).toBe(withTokens(dump));
  });

  test('wherever the text is split between reads', async () => {
    const unit = `CREATE FUNCTION f() AS $ab$;$ab$; /* ; */ -- ;\r\n\\connect a\n${copyOf('public.t (ssn)', SSN)}`;
    const dump = dumpOf(`-- ${'x'.repeat(1 << 18)}\n${unit.repeat(3)}`);
    for (const chunkSize of [(1 << 18) + 50, 1 << 18]) {
      async function* chunks() {
        yield Buffer.from(dump.slice(0, chunkSize));
        for (const character of dump.slice(chunkSize)) yield Buffer.from(character);
      }
      expect(await output(chunks(), job)).toBe(withTokens(dump));
    }
  });

  test('CRLF, and the UTF-16 of a PowerShell redirection', async () => {
    const dump = dumpOf(tableOf('text', SSN, '\\N')).replaceAll('\n', '\r\n');
    expect(await output(dump, job)).toBe(withTokens(dump));
    const wide = Buffer.from(`\ufeff${dump}`, 'utf16le');
    expect((await converted(wide, job)).bytes.toString('utf16le')).toBe(`\ufeff${withTokens(dump)}`);
  });
});

describe('cells', () => {
  test('values are handed over without the spelling of COPY, arrays, padding or zones', async () => {
    const { values } = await survey(
      dumpOf(
        'SET search_path = old, pg_catalog;\n' +
          'CREATE TABLE t ("A b" text, c character(4), d text[], e timestamp with time zone);\n' +
          copyOf(
            't ("A b", c, d, e)',
            String.raw`a\tb\\N\né` +
              '\t a  \t' +
              String.raw`[0:1][1:2]={{"a\\"\\\\,\n",NULL},{"NULL",""}}` +
              '\t2020-01-01 00:30:00.5+05:45',
            '\\N\t\\N\t{}\tinfinity',
          ),
      ),
    );
    expect(values).toEqual({
      'old.t.A b': ['a\tb\\N\né', null],
      'old.t.c': [' a', null],
      'old.t.d[]': ['a"\\,\n', null, 'NULL', ''],
      'old.t.e': ['2019-12-31 18:45:00.5+00', 'infinity'],
    });
  });

  test.each([
    ['text', 'a\\tb,"\\nab\\t\\tba'],
    ['text[]', '{aaaaaaaaa,"a,\\\\"\\n\\tbbbb",NULL}'],
  ])('a token with tabs, newlines and quotes comes back from %s', async (type, cell) => {
    const dump = dumpOf(tableOf(type, cell));
    const safe = await output(dump, as('breakers'));
    expect(safe).not.toBe(dump);
    expect(await output(safe, { ...as('breakers'), operation: 'detokenize' })).toBe(dump);
  });

  test('a token is that of the characters, in any encoding', async () => {
    const value = 'Müller-Lüdenscheidt';
    const { bytes } = await converted(
      Buffer.from(dumpOf(tableOf('text', value), 'LATIN1'), 'latin1'),
      as('words'),
    );
    expect(bytes.toString('latin1')).toContain(tokenOf('words', value));
    expect(await refusal(dumpOf(tableOf('text', SSN), 'MULE_INTERNAL'), job)).toContain('--encoding UTF8');
    expect(await refusal(dumpOf("SET client_encoding = 'LATIN1';"), job)).toContain('changes its encoding');
  });

  test.each([
    ['smallint', ['32767', '-32768', '0'], ['32768', '007', '-0', '1.0']],
    ['integer', ['2147483647'], ['2147483648']],
    ['bigint', ['-9223372036854775808'], ['9223372036854775808']],
    ['numeric(5,2)', ['999.99', '-0.10'], ['1000.00', '1.5', '1.555', '01.50', '-0.00']],
    ['numeric', ['1.500', '12'], ['01', '1e5', '1.']],
    ['varchar(2)', ['😀😀'], ['abc']],
    ['char(3)', ['ab'], ['ab ', 'abcd']],
    ['uuid', ['0a000000-0000-4000-8000-000000000000'], ['0A000000-0000-4000-8000-000000000000']],
    ['inet', ['192.0.2.1/24', '2001:db8::1'], ['192.0.2.256', '192.0.2.1/32', '192.0.02.1']],
    ['date', ['2020-02-29'], ['2021-02-29', '0000-01-01', '2020-2-9']],
    [
      'timestamp(3)',
      ['2020-01-01 10:00:00.123'],
      ['2020-01-01 10:00:00.1234', '2020-01-01 10:00:00.10', '2020-01-01 24:00:00'],
    ],
    ['timestamptz', ['2020-01-01 10:00:00+00'], ['2020-01-01 10:00:00', '2020-01-01 10:00:00+07']],
    ['jsonb', ['{"a": 1}'], ['{"a": 01}']],
  ])('%s takes only what the server would give back', (type, taken, refused) => {
    const fits = (result) => columnTypeOf(type).write(result, '') !== undefined;
    expect([...taken, ...refused].filter(fits)).toEqual(taken);
  });

  test('erasing writes NULL, or an empty value where NULL is not allowed', async () => {
    const table =
      'CREATE TABLE public.t (a real, b text NOT NULL, c text[] NOT NULL, d jsonb NOT NULL, e text[]);\n';
    const { text } = await underPolicy(table + copyOf('public.t (a, b, c, d, e)', '1\tx\t{x}\t"x"\t{x}'), {
      erase: ['public.t'],
    });
    expect(text).toContain('\n\\N\t\t{}\t{}\t\\N\n');
    await expect(underPolicy(tableOf('date NOT NULL'), { erase: ['public.t.ssn'] })).rejects.toThrow(
      'cannot be erased',
    );
  });

  test('bad rows go to a dump of their own, which the same flags read', async () => {
    const dump = dumpOf(tableOf('text', SSN, 'bad') + copyOf('public.u (a, ssn)', `1\t${SSN}`));
    const both = { columns: { ...job.columns, 'public.u.ssn': 'ssn' } };
    const { text, rejected } = await converted(dump, { ...both, rejects: true });
    expect(text).toBe(withTokens(dump.replace('bad\n', '')));
    const mended = rejected.toString().replace('bad', OTHER_SSN);
    expect(await output(mended, both)).toContain(copyOf('public.t (ssn)', tokenOf('ssn', OTHER_SSN)));
  });
});

test.each([
  ['a float', tableOf('double precision', '1'), 'double precision, which holds no token'],
  ['an enum', tableOf('public.mood', 'a'), 'public.mood, which holds no token'],
  ['a token that does not fit', tableOf('character varying(10)', SSN), /Line 8.*varchar\(10\)/],
  ['a misspelt column', tableOf('text', SSN).replaceAll('ssn', 'snn'), 'no column "public.t.ssn"'],
  ['a misspelt table', copyOf('public.u (ssn)', ...Array(3000).fill(SSN)), 'no column "public.t.ssn"'],
  [
    'a generated column',
    'CREATE TABLE public.t (ssn text GENERATED ALWAYS AS (a) STORED);',
    'generated column',
  ],
  ['an escape that pg_dump never writes', tableOf('text', `\\061${SSN.slice(1)}`), 'not spelt as pg_dump'],
  ['an escaped line end', tableOf('text', `a\\\n${SSN}`), 'A backslash escapes'],
  [
    'a lost end marker',
    copyOf('public.u (a, b)', '1\t2').replace('\\.\n', '') + tableOf('text', SSN),
    'damaged',
  ],
  ['rows without their COPY', tableOf('text', SSN).replace('COPY', '-- COPY'), 'damaged'],
  ['COPY in another format', tableOf('text', SSN).replace('stdin', 'stdin WITH CSV'), 'damaged'],
  ["psql's own \\copy", tableOf('text', SSN).replace('COPY', '\\copy'), 'damaged'],
  ['an UPDATE', `UPDATE public.t SET ssn = '${SSN}';`, 'damaged'],
  ['an INSERT', `INSERT INTO public.t VALUES ('${SSN}');`, 'without --inserts'],
  [
    'statistics',
    `SELECT * FROM pg_catalog.pg_restore_attribute_stats('most_common_vals', '{${SSN}}');`,
    '--no-statistics',
  ],
])('%s is refused before anything is written', async (_, body, message) => {
  expect(await refusal(dumpOf(body), job)).toMatch(message);
});

describe('a policy', () => {
  test('must name the columns of every table, and keeping one does not keep its namesake with a dot', async () => {
    const body = `CREATE TABLE public.u (a text, "a.b" text);\nCREATE TABLE public."t.old" (c text);\n${tableOf('text', SSN)}`;
    await expect(underPolicy(body, { keep: ['public.t', 'public.u.a'] })).rejects.toThrow(
      'does not name "public.u.a.b", "public.t.old.c".',
    );
    expect((await underPolicy(body, { keep: ['public'] })).text).toBe(dumpOf(body));
  });

  test('cannot lead into JSON', async () => {
    const policy = { fields: { 'public.t.ssn.inner': 'ssn' }, keep: ['public.t'] };
    await expect(underPolicy(tableOf('jsonb'), policy)).rejects.toThrow('is JSON');
  });

  test("names a child's column by its parent, unless it names the child's", async () => {
    const body = `CREATE TABLE public.t (ssn text);\nCREATE TABLE public.c () INHERITS (public.t);\n${copyOf('public.c (ssn)', SSN)}`;
    const fields = { 'public.t.ssn': 'ssn' };
    expect((await underPolicy(body, { fields, keep: ['public.c'] })).text).not.toContain(SSN);
    expect((await underPolicy(body, { fields, keep: ['public.c.ssn'] })).text).toContain(SSN);
  });
});

const KEYED = `CREATE DOMAIN public.code AS character varying(11) NOT NULL CHECK (VALUE <> '');
CREATE TABLE public.t (id integer NOT NULL, ssn public.code, words tsvector, at timestamp(3) with time zone DEFAULT now());
CREATE TABLE public.u (t_id integer, mail text, n numeric(10,2)[], CONSTRAINT c CHECK ((mail IS NOT NULL))) PARTITION BY HASH (n);
ALTER SEQUENCE public.s OWNED BY public.t.id;
${copyOf('public.t (id, ssn, words, at)')}
ALTER TABLE ONLY public.t ADD CONSTRAINT k PRIMARY KEY (id);
CREATE UNIQUE INDEX i ON ONLY public.u USING btree (lower(mail)) INCLUDE (t_id);
ALTER TABLE public.u ADD CONSTRAINT f FOREIGN KEY (t_id) REFERENCES public.t(id) ON DELETE CASCADE;`;

test('types and keys are declared to the visitor', async () => {
  const facts = {};
  const visitor = {
    named: [],
    missing: () => [],
    bind: (columns) =>
      columns.map((column) => {
        const { path, type, isNotNull, isPartitionKey } = column;
        facts[path] = { type: type.name, isNotNull, isPartitionKey: isPartitionKey || undefined };
        return { name: path, treatment: 'read', column };
      }),
    constrain(constraints) {
      for (const { kind, fields, targets } of constraints) {
        const references = targets?.map(({ name }) => name);
        const fact = {
          unique: { isUnique: true },
          condition: { isChecked: true },
          'foreign key': { references },
        };
        for (const { name } of fields) Object.assign(facts[name], fact[kind]);
      }
    },
    async visit() {},
    settle() {},
  };
  await readFile(folderWith({ 'in.sql': dumpOf(KEYED) }).path('in.sql'), () => visitor);
  expect(facts).toEqual({
    'public.t.id': { type: 'integer', isNotNull: true, isUnique: true },
    'public.t.ssn': { type: 'varchar(11)', isNotNull: true, isChecked: true },
    'public.t.words': { type: 'tsvector', isNotNull: false },
    'public.t.at': { type: 'timestamptz(3)', isNotNull: false },
    'public.u.t_id': { type: 'integer', isNotNull: false, references: ['public.t.id'] },
    'public.u.mail': { type: 'text', isNotNull: false, isUnique: true, isChecked: true },
    'public.u.n[]': { type: 'numeric(10,2)', isNotNull: false, isPartitionKey: true },
  });
});

test('what stays in clear or may fail the restore is named', async () => {
  const columns = { 'public.t.id': 'number', 'public.t.ssn': 'ssn', 'public.v.a': 'ssn' };
  const { summary } = await converted(dumpOf(`${KEYED}\n${copyOf('public.v (a)')}`), { columns });
  for (const warning of [
    /^A CHECK.*: public.t.ssn.$/,
    /^The sequences.*: public.t.id.$/,
    /^These tsvector.*: public.t.words.$/,
    /^These foreign keys.*: public.u.t_id to public.t.id.$/,
    /no CREATE TABLE.*: public.v.a.$/,
  ]) {
    expect(summary.warnings).toContainEqual(expect.stringMatching(warning));
  }
});

describe('damage', () => {
  const sample = dumpOf(
    `CREATE FUNCTION f() AS $$ ';' $$; /* "x */\nCREATE TABLE public.t (a text, ssn text, "l""" text[]);\n` +
      copyOf('public.t (a, ssn, "l""")', `it's\\t\\\\\t${SSN}\t{${OTHER_SSN},NULL}`, `\\N\t${SSN}\t{}`) +
      'ALTER TABLE ONLY public.t ADD CONSTRAINT k UNIQUE (ssn);',
  );
  const both = { type: 'pgdump', columns: { 'public.t.ssn': 'ssn', 'public.t.l"': 'ssn' } };

  test('a dump cut at any byte is refused', async () => {
    const taken = [];
    for (let end = 1; end < sample.indexOf(' complete') + 9; end++) {
      if (!(await run(sample.slice(0, end), both)).error) taken.push(end);
    }
    expect(taken).toEqual([]);
  });

  test('any bytes come back exactly or are refused clearly, and no row passes in clear', async () => {
    const pieces = [
      ...'\'"$;()[]{},\\\t\n\r \0\xff-',
      '',
      '--',
      '/*',
      '*/',
      '$$',
      '\\.\n',
      '\\N',
      "E'",
      '\r\n',
      'COPY ',
      '\xc3\xa9',
    ];
    const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(3), fc.constantFrom(...pieces)), {
      maxLength: 3,
    });
    const edited = edits.map((all) =>
      Buffer.from(
        all.reduce((text, [at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut), sample),
        'latin1',
      ),
    );
    const outcomes = { taken: 0, refused: 0 };
    await fc.assert(
      fc.asyncProperty(
        fc.oneof(
          { weight: 9, arbitrary: edited },
          { weight: 1, arbitrary: fc.uint8Array().map(Buffer.from) },
        ),
        async (input) => {
          const { error, bytes, text } = await run(input, both);
          outcomes[error ? 'refused' : 'taken']++;
          expect(text).not.toContain(`\t${SSN}\t`);
          if (error)
            expect([error.name, error.message.includes('6789')], error.stack).toEqual(['SetupError', false]);
          else expect((await converted(bytes, { ...both, operation: 'detokenize' })).bytes).toEqual(input);
        },
      ),
      { numRuns: 1500 },
    );
    expect(Math.min(outcomes.taken, outcomes.refused)).toBeGreaterThan(200);
  });

  test.each([
    ['a quote', "SET a = '", 'x'],
    ['comments', '', '/*'],
    ['brackets', 'CREATE TABLE t ', '('],
    ['a row', 'COPY public.t (ssn) FROM stdin;\n', '\\'],
  ])('%s that never ends stops at the limit on a row', async (_, opening, filler) => {
    async function* endless() {
      yield Buffer.from(`--\n-- PostgreSQL database dump\n${opening}`);
      for (;;) yield Buffer.alloc(1 << 16, filler);
    }
    expect(await refusal(endless(), { ...job, maxRowMib: 1 })).toContain('longer than 1 MiB');
  });
});

describe('erasing', () => {
  const family = (type, child) =>
    `CREATE TABLE public.t (a ${type});\n${child}\n${copyOf('public.t (a)', '1')}${copyOf('old.c (a)', '2')}`;
  const CHILD = 'CREATE TABLE old.c () INHERITS (public.t);';

  test.each([
    `${CHILD}\nALTER TABLE ONLY old.c ALTER COLUMN a SET NOT NULL;`,
    'CREATE TABLE old.c (NOT NULL a) INHERITS (public.t);',
    'CREATE TABLE old.c (CONSTRAINT filled NOT NULL a) INHERITS (public.t);',
    'CREATE TABLE public.u (a text NOT NULL);\nCREATE TABLE old.c () INHERITS (public.t, public.u);',
  ])('heeds the NOT NULL of a child: %s', async (child) => {
    const policy = { erase: ['public.t.a'], unlisted: 'keep' };
    const { text } = await underPolicy(family('text', child), policy);
    expect(text).toContain(copyOf('public.t (a)', '\\N') + copyOf('old.c (a)', ''));
    await expect(underPolicy(family('integer', child.replace('text', 'integer')), policy)).rejects.toThrow(
      'is NOT NULL in "old.c"',
    );
  });

  test("a child that declares a column again has its parent's NOT NULL", async () => {
    const body = family('text NOT NULL', 'CREATE TABLE old.c (a text) INHERITS (public.t);');
    expect((await underPolicy(body, { erase: ['public.t.a'] })).text).toContain(copyOf('old.c (a)', ''));
  });

  test.each([
    ['public.t', '\\N'],
    ['public', '\\N'],
    ['old.c', '1'],
    ['old', '1'],
  ])('takes the whole of %s where the rest is kept', async (name, parent) => {
    const { text } = await underPolicy(family('text', CHILD), { erase: [name], unlisted: 'keep' });
    expect(text).toContain(copyOf('public.t (a)', parent) + copyOf('old.c (a)', '\\N'));
  });

  test('a table is found in a dump of data alone, and a misspelt one is not', async () => {
    const erasing = (name) => underPolicy(copyOf('public.t (a)', '1'), { erase: [name], unlisted: 'keep' });
    expect((await erasing('public.t')).text).toContain(copyOf('public.t (a)', '\\N'));
    await expect(erasing('public.tt')).rejects.toThrow('no column "public.tt"');
  });
});
