import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SEED } from '../../support/seed.js';
import { folderWith } from '../commands.js';
import { converted, run, SSN, tokenOf, withTokens } from '../support.js';

const dumpOf = (body) => `-- MySQL dump 10.13\n/*!50503 SET NAMES utf8mb4 */;\n${body}\n-- Dump completed\n`;
const tableOf = (columns, rows, options = '') =>
  dumpOf(`CREATE TABLE \`t\` (${columns}) ${options};\nINSERT INTO \`t\` VALUES ${rows};`);
const CREATE = 'CREATE TABLE `t` (`id` int, `ssn` text);';
const JOB = { columns: { 't.ssn': 'ssn' } };

async function messageOf(dump, job = JOB) {
  const { error, text } = await run(dump, job);
  expect(error?.name).toBe('SetupError');
  expect(error.stack + text).not.toContain(SSN);
  expect(text).toMatch(/SIGNAL SQLSTATE '45000' .*\n$/);
  return error.message;
}

async function underPolicy(dump, policy) {
  const folder = folderWith({ 'in.sql': dump, 'p.json': { unlisted: 'keep', ...policy } });
  const { warnings } = await folder.run('tokenize ./in.sql --policy ./p.json -o ./safe.sql');
  return { warnings: warnings.join('\n'), text: folder.read('safe.sql') };
}

test.each([
  `INSERT INTO \`t\` SELECT 1,'${SSN}';`,
  `INSERT INTO \`t\` SET ssn='${SSN}';`,
  `INSERT INTO \`t\` VALUES (1,concat('${SSN}'));`,
  `INSERT INTO \`t\` VALUES (1,'' '${SSN}');`,
  `INSERT INTO \`t\` VALUES (1,NULL) ON DUPLICATE KEY UPDATE ssn='${SSN}';`,
  `INSERT INTO other.\`t\` VALUES (1,'${SSN}');`,
  `insert into t values (1,'${SSN}');`,
  `/*!50000 INSERT INTO t VALUES (1,'${SSN}') */;`,
  `/*M!100000 INSERT INTO t VALUES (1,'${SSN}') */;`,
  `SET STATEMENT max_statement_time=0 FOR INSERT INTO t VALUES (1,'${SSN}');`,
  `UPDATE t SET ssn='${SSN}';`,
  `CREATE TABLE u (a text) SELECT '${SSN}' AS a;`,
  `CREATE TEMPORARY TABLE u AS SELECT '${SSN}';`,
  `ALTER TABLE t ADD b text DEFAULT '${SSN}';`,
  `ANALYZE TABLE t UPDATE HISTOGRAM ON ssn USING DATA '${SSN}';`,
  "LOAD DATA INFILE 'rows' INTO TABLE t;",
  'source rows.sql\nSET @a=1;',
  'SET @a=1 \\. rows.sql\n;',
])('a statement that could hide rows is refused with its line: %s', async (statement) => {
  expect(await messageOf(dumpOf(`${CREATE}\n${statement}`))).toMatch(
    /^Line 4: This is not something that mysqldump/,
  );
});

test.each([
  [`DELIMITER ;;\nSET @a=1; INSERT INTO t VALUES (1,'${SSN}');;\nDELIMITER ;`, /^Line 5: This is not/],
  [`SET sql_mode='NO_BACKSLASH_ESCAPES';\nINSERT INTO t VALUES (1,'${SSN}');`, /^Line 5: This is not/],
  [`INSERT INTO t VALUES\n(1,NULL),\n(1,2,'${SSN}');`, /^Line 6: The row has 3 values for 2 columns/],
  [`INSERT INTO t (id, other) VALUES (1,'${SSN}');`, /^Line 4: The columns of this INSERT/],
  [`INSERT INTO u VALUES (1,'${SSN}');`, /--complete-insert/],
  ["INSERT INTO t VALUES (1,'123\\-45-6789');", /could not be written back exactly/],
  ["INSERT INTO t VALUES (1,_binary '1');", /holds bytes/],
  ['SET NAMES sjis;', /--default-character-set=utf8mb4/],
  [`USE mysql;\nINSERT INTO column_stats VALUES ('${SSN}');`, /statistics/],
  [
    `DELIMITER ;;\nCREATE FUNCTION f() AS $$ ' $$;;\nDELIMITER ;\nINSERT INTO t VALUES (1,'${SSN}\\'');;`,
    /^Line 5: This is not/,
  ],
  ['mysqldump: [Warning] Using a password can be insecure.\nSET @a=1;', /docker exec/],
  ['LOCK TABLES t WRITE;', /cut short/],
  ['-- MySQL dump 10.13', /^Line 4: The dump is cut short/],
])('what cannot be read says why: %s', async (body, message) => {
  expect(await messageOf(dumpOf(`${CREATE}\n${body}`))).toMatch(message);
});

test('a dump that PowerShell saved as UTF-16 is refused', async () => {
  expect(await messageOf(Buffer.from(`\ufeff${dumpOf(CREATE)}`, 'utf16le'))).toContain('--result-file');
});

test('a misspelt column or table stops the run before any row is piped', async () => {
  const dump = dumpOf(`${CREATE}\nINSERT INTO t VALUES (1,'${SSN}');`);
  for (const name of ['t.snn', 'tt.ssn', 'shop.t.ssn'])
    expect(await messageOf(dump, { columns: { [name]: 'ssn' } })).toContain(`no column "${name}"`);
  const large = dumpOf(`${CREATE}\n${`INSERT INTO t VALUES (1,'${SSN.repeat(100_000)}');\n`.repeat(20)}`);
  expect(await messageOf(large, { columns: { 'tt.ssn': 'ssn' } })).toMatch(/first 16 MiB.*--output/);
});

test('one INSERT may be longer than a row may be, with any line ends, in chunks of any size', async () => {
  const rows = Array.from({ length: 3000 }, (_, id) => `(${id},'${SSN}','${'x'.repeat(400)}')`);
  for (const [separator, chunkSize] of [
    [',', 65_536],
    [',\n', 1021],
    [',\r\n', 4099],
  ]) {
    const dump = tableOf('`id` int, `ssn` text, `b` blob', rows.join(separator));
    expect((await converted(dump, { ...JOB, maxRowMib: 1, chunkSize })).text === withTokens(dump)).toBe(true);
  }
});

test('whatever falls at the end of what has been read, the result is the same', async () => {
  const body = `DELIMITER ;;\n/*!50003 CREATE*/ /*!50003 TRIGGER a BEFORE INSERT ON t FOR EACH ROW SET @a='\\''; -- '\n*/;;\nDELIMITER ;
INSERT INTO \`t\` (\`id\`, \`ssn\`) VALUES\n(-1.5e+3,'${SSN}'),\n(_binary '\\\\',NULL),(0xFF,'${SSN}');\n`;
  const head = dumpOf(CREATE);
  for (let before = 0; before < body.length; before++) {
    const dump = `${head}${' '.repeat(2 ** 18 - head.length - before)}${body}${'\n'.repeat(99)}`;
    expect((await converted(dump, JOB)).text === withTokens(dump), `${before} before the end`).toBe(true);
  }
});

test('a damaged dump comes back exactly or is refused clearly', async () => {
  const dump = Buffer.from(tableOf('`id` int, `ssn` text, `b` blob', `(1,'${SSN}','a\\''),\n(2,NULL,0x00)`));
  const edit = fc.tuple(
    fc.integer({ min: 20, max: dump.length - 1 }),
    fc.constantFrom(..."'\\`(),;\n\xff/*-#0"),
  );
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 2 }), async (edits) => {
    const damaged = Buffer.from(dump);
    for (const [at, character] of edits) damaged[at] = character.charCodeAt(0);
    const { error, bytes } = await run(damaged, JOB);
    if (error) expect(error.name).toBe('SetupError');
    else
      expect((await converted(bytes, { ...JOB, operation: 'detokenize' })).bytes.equals(damaged)).toBe(true);
  });
  await fc.assert(property, { seed: SEED, numRuns: 300 });
});

describe('a column', () => {
  test.each([
    ['tinyint unsigned', '7', { spec: { type: 'integer', min: '0', max: '4000000000' } }],
    ['int', '123456789', { spec: { type: 'radix', alphabet: '123456789abcdefghijklmnop' } }],
    [
      'timestamp',
      "'2020-01-01 00:00:00'",
      { spec: { type: 'timestamp', min: '2020-01-01', max: '9000-01-01' } },
    ],
    ['varchar(7)', "'1.1.1.1'", 'ip'],
    ['text CHARACTER SET latin1', "'ŠŽŒŠŽŒŠŽŒ'", 'words'],
    ['text CHARACTER SET ascii', "'aaaaaaaaaaaaaaaaaaaa'", { spec: { type: 'radix', alphabet: 'aé' } }],
    ['text CHARACTER SET utf8mb3', "'aaaaaaaaaaaaaaaaaaaa'", { spec: { type: 'radix', alphabet: 'a😀' } }],
    ['tinytext', `'${'a'.repeat(250)}'`, { spec: { type: 'radix', alphabet: 'aé' } }],
  ])('of the type %s refuses a token that the server would alter', async (type, value, field) => {
    await expect(
      underPolicy(tableOf(`\`a\` ${type}`, `(${value})`), { fields: { 't.a': field } }),
    ).rejects.toThrow("does not fit the column's type");
  });

  test.each([
    ["enum('a','b')", 'c'],
    ["set('a','b')", 'a,c'],
    ['bit(2)', 4],
    ['year', 1800],
    ['varbinary(2)', 'abc'],
    ['point', "POINT(1 2)'); --"],
    ['point', 'LINESTRING(1 2, 3 4)'],
    ['float', 'much'],
    ['time', '900:00:00'],
    ['decimal(4,2) unsigned', '-1.00'],
    ['char(3)', 'a '],
    ['varchar(3) CHECK (json_valid(`a`))', '[1,2]'],
  ])('of the type %s refuses the constant %s', async (type, constant) => {
    const policy = { fields: { 't.ssn': 'ssn' }, set: { 't.a': constant } };
    await expect(underPolicy(tableOf(`\`a\` ${type}, \`ssn\` text`, '(NULL,NULL)'), policy)).rejects.toThrow(
      'does not take the constant',
    );
  });

  test('gets a random value in the shape of its text, not of its escapes', async () => {
    const dump = tableOf('`a` varchar(5), `b` tinyint, `c` varbinary(4)', "('é\\'x\\ny',120,'ab-c')");
    const { text } = await underPolicy(dump, { patterns: { set: { 't.*': { random: true } } } });
    expect(text).toMatch(/VALUES \('\w\\'\w{3}',(?!120)1[0-2]\d,'(?!ab-c)\w\w-\w'\);/);
  });

  test('gives a time or a number the token that it has without its padding', async () => {
    const dump = tableOf(
      '`a` datetime(6), `b` int(9) unsigned zerofill',
      "('2020-01-02 03:04:05.500000',001234567)",
    );
    const { text } = await converted(dump, { columns: { 't.a': 'timestamp', 't.b': 'number' } });
    expect(text).toContain(
      `('${tokenOf('timestamp', '2020-01-02 03:04:05.5')}00000',00${tokenOf('number', '1234567')})`,
    );
  });

  test('that is generated cannot be protected without its source', async () => {
    const dump = tableOf(
      '`a` text, `ssn` text GENERATED ALWAYS AS (trim(`a`)) STORED',
      `('${SSN}','${SSN}')`,
    );
    expect(await messageOf(dump)).toContain('Name the columns that it is computed from');
  });

  test('that is generated loses its value only if it comes from one that changes, even when it is kept', async () => {
    const columns =
      '`id` int, `ssn` text, `a` text GENERATED ALWAYS AS (right(`SSN`,4)) STORED, `b` int GENERATED ALWAYS AS (`id` + 1) STORED';
    const { text } = await underPolicy(tableOf(columns, `(1,'${SSN}','6789',2)`), {
      fields: { 't.ssn': 'ssn' },
      keep: ['t.a'],
    });
    expect(text).toContain(withTokens(`(1,'${SSN}',DEFAULT,2)`));
  });
});

test.each([
  ['`a` varchar(9), UNIQUE KEY `k` (`a`)', 'José', 'words', /ignore accents.*: t\.a\./],
  ['`a` varchar(9), UNIQUE KEY `k` (`a`)', 'Jose', 'words', /^$/],
  ['`a` varchar(9) COLLATE utf8mb4_bin, UNIQUE KEY `k` (`a`)', 'José', 'words', /^$/],
  ['`a` varchar(9)', 'José', 'words', /^$/],
  ['`a` varchar(9), UNIQUE KEY `k` (`a`)', 'Joseph', 'text', /ignore case.*: t\.a\./],
  ['`a` varchar(9) COLLATE utf8mb4_0900_as_cs, UNIQUE KEY `k` (`a`)', 'Joseph', 'text', /^$/],
  ['`a` varchar(9), UNIQUE KEY `k` (`a`(3))', 'Jose', 'words', /only the start.*: t\.a\./],
  ["`a` varchar(9) CHECK (`a` like 'J%')", 'Jose', 'words', /CHECK.*: t\.a\./],
])('a key says why it may not hold: %s with %s as %s', async (columns, value, format, warning) => {
  const { warnings } = await underPolicy(tableOf(columns, `('${value}')`), { fields: { 't.a': format } });
  expect(warnings).toMatch(warning);
});

test('the summary says what else may be in clear, and when nothing shows that the dump is whole', async () => {
  const dump = `${CREATE}\n-- WHERE:  ssn='1'\nCREATE USER a IDENTIFIED BY PASSWORD '*1';\n`;
  expect((await converted(dump, JOB)).summary.warnings.join()).toMatch(
    /no closing line.*--where.*: 2\..*CREATE USER/,
  );
});
