import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scanned } from '../../scan/support.js';
import { callCli } from '../../support/call-cli.js';
import { MASTER_KEY, runCli } from '../../support/cli.js';
import { folderWith } from '../commands.js';
import { converted, run as pipe } from '../support.js';
import { isInstalled, startMysql } from './server.js';

const ID = { spec: { type: 'integer', min: '1', max: '65535' } };
const POLICY = {
  fields: {
    'customers.id': ID,
    'customers.ssn': 'ssn',
    'customers.email': 'mailbox',
    'customers.first_name': 'words',
    'customers.Last "name"': 'words',
    'customers.born': { format: 'date-shift', tweakField: 'customers.id' },
    'customers.last_login': 'date-year',
    'customers.zip': 'number',
    'customers.salary': 'number',
    'customers.profile.email': 'mailbox',
    'customers.notes': { find: ['ssn'] },
    'an order.customer_id': ID,
    'an order.email': 'mailbox',
    'an order.placed': { format: 'date-shift', tweakField: 'an order.customer_id' },
    'an order.total': 'number',
    'sessions.token': 'words',
  },
  json: ['customers.profile'],
  unlisted: 'keep',
};
const CLEAR = /secret|123-45-67\d\d/i;
const JOINS = `SELECT count(*), sum(datediff(placed, born)) FROM customers c
  JOIN \`an order\` o ON o.customer_id = c.id AND o.email = c.email`;
const CONTENTS = `SELECT id, ssn, email, full_name, shouted, born, last_login, zip, salary, gender, hex(photo), hex(home),
  hex(flags), profile, hex(notes) FROM customers ORDER BY 1; SELECT * FROM \`an order\` ORDER BY 1`;

const latin1 = (bytes) => bytes.toString('latin1');
/** A dump turns these checks off. With them on, the server refuses what it would otherwise cut or let by. */
const strict = (dump) =>
  Buffer.from(
    latin1(dump)
      .replace("SQL_MODE='NO_AUTO_VALUE_ON_ZERO", '$&,STRICT_ALL_TABLES')
      .replace('UNIQUE_CHECKS=0', 'UNIQUE_CHECKS=1'),
    'latin1',
  );

for (const flavour of ['MariaDB', 'MySQL']) {
  describe.skipIf(!isInstalled(flavour))(`with a real ${flavour} (needs its server)`, () => {
    let server;
    let shop;
    beforeAll(async () => {
      server = await startMysql(flavour);
      shop = server.create(readFileSync(new URL('shop.sql', import.meta.url)));
    });
    afterAll(() => server?.stop());

    function restore(dump) {
      const name = server.create();
      expect(server.sql(name, strict(dump))).not.toMatch(/truncated|out of range|incorrect/i);
      return name;
    }

    async function tokenized(dump, policy = POLICY, flags = '') {
      const folder = folderWith({ 'in.sql': dump, 'p.json': policy });
      const summary = await folder.run(`tokenize ./in.sql --policy ./p.json -o ./safe.sql ${flags}`.trim());
      const bytes = (name) => readFileSync(folder.path(name));
      async function back(again) {
        if (again) folder.write('safe.sql', again);
        await folder.run(`detokenize ./safe.sql -o ./back.sql${again ? ' --changed' : ''}`);
        return bytes('back.sql');
      }
      return { summary, warnings: summary.warnings.join('\n'), safe: bytes('safe.sql'), folder, bytes, back };
    }

    test('the copy restores in strict mode, joins, and a dump of it gives the data back', async () => {
      const { safe, back, warnings } = await tokenized(server.dump('--routines', '--events', shop));
      expect(latin1(safe)).not.toMatch(CLEAR);
      const copy = restore(safe);
      expect(server.sql(copy, JOINS)).toMatch(/^200\t/);
      expect(server.sql(copy, JOINS)).toBe(server.sql(shop, JOINS));
      expect(server.sql(copy, 'SELECT count(*) FROM customers WHERE year(born) = 0')).toBe('10');
      expect(server.sql(copy, CONTENTS)).not.toMatch(CLEAR);
      const again = server.create(await back(server.dump(copy)));
      expect(server.sql(again, CONTENTS)).toBe(server.sql(shop, CONTENTS));
      expect(warnings).toMatch(/AUTO_INCREMENT.*: customers\.id\./);
      expect(/generated.*: customers.full_name, customers.shouted\./.test(warnings)).toBe(
        flavour === 'MariaDB',
      );
    });

    test.each([
      '--routines --events --single-transaction',
      '--hex-blob --skip-extended-insert --complete-insert',
      '--skip-comments --insert-ignore --order-by-primary --no-autocommit',
      '--compact --replace',
      '--databases --add-drop-database --net-buffer-length=4096',
      // MariaDB then writes latin1, which loses text.
      ...(flavour === 'MySQL' ? ['--compatible=ansi'] : []),
      '--skip-opt --skip-quote-names',
    ])('a dump with %s comes back byte for byte', async (flags) => {
      const dump = server.dump(...flags.split(' '), shop);
      // Named, generated columns get tokens like any other.
      const generated = { 'customers.full_name': 'words', 'customers.shouted': 'words' };
      const { safe, back } = await tokenized(dump, { ...POLICY, fields: { ...POLICY.fields, ...generated } });
      expect(latin1(safe)).not.toMatch(CLEAR);
      expect(latin1(await back())).toBe(latin1(dump));
    });

    test('verify passes the copy, and finds a value that is put back', async () => {
      const dump = server.dump(shop);
      const { folder } = await scanned({ 'a.sql': dump });
      await folder.run('tokenize ./in/a.sql --policy ./policy.yaml -o ./safe.sql');
      const verified = () => callCli(['verify', 'in/a.sql', 'safe.sql'], { cwd: folder.path('.') });
      expect((await verified()).code).toBe(0);
      const leaky = latin1(readFileSync(folder.path('safe.sql'))).replace(
        /SSN [\d-]+/,
        /SSN [\d-]+/.exec(dump)[0],
      );
      folder.write('safe.sql', Buffer.from(leaky, 'latin1'));
      expect(await verified()).toMatchObject({ code: 2, stdout: expect.stringContaining('customers.notes') });
    });

    test('retokenize gives the dump that the new tweak would have', async () => {
      const dump = server.dump(shop);
      const columns = { 'customers.ssn': 'ssn', 'customers.first_name': 'words' };
      const folder = folderWith({ 'in.sql': dump });
      const flags = Object.entries(columns)
        .map((pair) => `-c ${pair.join('=')}`)
        .join(' ');
      await folder.run(`tokenize ./in.sql ${flags} --tweak old -o ./old.sql`);
      await folder.run(`tokenize ./in.sql ${flags} --tweak new -o ./new.sql`);
      await folder.run(`retokenize ./old.sql ${flags} --tweak old --to-tweak new -o ./moved.sql`);
      expect(folder.read('moved.sql')).not.toBe(folder.read('old.sql'));
      expect(folder.read('moved.sql')).toBe(folder.read('new.sql'));
    });

    test('what scan proposes restores with no edit', async () => {
      const edges = server.create(`SET time_zone = '+00:00';
        CREATE TABLE patients (id tinyint PRIMARY KEY, ssn char(11), first_name varchar(9), notes text,
          born timestamp NULL, visited timestamp NULL, discharged timestamp NULL, sex enum('a', 'm', 'z') NOT NULL,
          zip smallint unsigned, home point NOT NULL, latitude double NOT NULL, photo blob NOT NULL,
          salary enum('1000', '2000') NOT NULL, birth_year year NOT NULL) CHARSET latin1;
        INSERT INTO patients VALUES ${Array.from(
          { length: 60 },
          (_, n) => `(${n + 60}, '123-45-${6700 + n}', '${['Šárka', 'Jane', 'Žofia'][n % 3]}',
            'Dear Mr. Šimon Žák, call 123-45-${6700 + n} about it.', '1970-01-02' + INTERVAL ${n} DAY,
            '1970-02-01 08:00:01' + INTERVAL ${n} DAY, '2038-01-19 03:14:07' - INTERVAL ${n} DAY, ${1 + (n % 3)}, ${65_535 - n},
            point(${n}, 1.5), 51.50${n}1, x'ff', ${1 + (n % 2)}, ${1950 + n})`,
        )}`);
      for (const database of [shop, edges]) {
        const { folder } = await scanned({ 'a.sql': server.dump(database) });
        await folder.run('tokenize ./in/a.sql --policy ./policy.yaml -o ./safe.sql');
        const safe = readFileSync(folder.path('safe.sql'));
        expect(latin1(safe)).not.toMatch(/secret\.\d|123-45-67\d\d/i);
        const copy = restore(safe);
        if (database === shop) expect(server.sql(copy, JOINS)).toMatch(/^200\t/);
        else expect(server.sql(copy, 'SELECT DISTINCT st_astext(home) FROM patients')).toBe('POINT(0 0)');
      }
    });

    test('set takes a constant of any type, erase leaves what the column allows, and empty drops the rows', async () => {
      const set = {
        gender: "won't say",
        likes: 'tea,cake',
        is_active: true,
        flags: 5,
        password_hash: '0x00ff',
        home: 'POINT(1 2)',
        height: 1.5,
        joined: 2000,
        wakes: '07:00:00',
        born: '2000-01-01',
        zip: 12,
        first_name: 'Zoë \\',
      };
      const policy = {
        fields: { 'nothing.ssn': 'ssn' },
        set: Object.fromEntries(Object.entries(set).map(([name, value]) => [`customers.${name}`, value])),
        erase: ['customers.photo', 'customers.profile', 'sessions.token'],
        empty: ['an order'],
        unlisted: 'keep',
      };
      const { safe, back } = await tokenized(server.dump(shop), policy);
      const query = `SELECT DISTINCT gender, is_active, flags + 0, hex(password_hash), st_astext(home), height, joined,
          wakes, born, zip, first_name, photo, profile, likes FROM customers WHERE first_name > '' AND likes > '';
        SELECT count(*) FROM \`an order\`; SELECT DISTINCT length(token) FROM sessions`;
      expect(
        server
          .sql(restore(safe), query)
          .split(/\s*[\t\n]/)
          .join('|'),
      ).toBe(
        "won't say|1|5|00FF|POINT(1 2)|1.5|2000|07:00:00|2000-01-01|00012|Zoë \\|NULL|NULL|tea,cake|0|0",
      );
      expect(latin1(await back())).toBe(latin1(safe));
    });

    test('rejected rows leave INSERTs that load, and are a dump that the same policy reads', async () => {
      const rows = (...ssns) => ssns.map((ssn, id) => `(${id}, '${ssn}', x'ff27')`);
      const [good, bad] = ['123-45-6789', 'n/a'];
      const tables = { a: rows(bad, good, bad, good), b: rows(good, bad), c: rows(bad, bad), d: rows(good) };
      const source = server.create(
        Object.entries(tables)
          .map(
            ([name, all]) =>
              `CREATE TABLE ${name} (id int, ssn text, b blob); INSERT INTO ${name} VALUES ${all};`,
          )
          .join(''),
      );
      const fields = Object.fromEntries(Object.keys(tables).map((name) => [`${name}.ssn`, 'ssn']));
      const { safe, bytes } = await tokenized(
        server.dump(source),
        { fields, unlisted: 'keep' },
        '--rejects ./bad.sql',
      );
      const ids = Object.keys(tables)
        .map((name) => `SELECT group_concat(id ORDER BY id) FROM ${name};`)
        .join('');
      const copy = restore(safe);
      expect(server.sql(copy, ids).split('\n')).toEqual(['1,3', '0', 'NULL', '0']);
      const mended = await tokenized(bytes('bad.sql'), { fields, nulls: [bad], unlisted: 'keep' });
      server.sql(copy, mended.safe);
      expect(server.sql(copy, ids).split('\n')).toEqual(['0,1,2,3', '0,1', '0,1', '0']);
    });

    test('in several databases a field takes the database in front, or holds in all', async () => {
      const people =
        "CREATE TABLE p (ssn char(11) PRIMARY KEY, note text); INSERT INTO p VALUES ('123-45-6789', 'secret');";
      const [one, two] = [server.create(people), server.create(people)];
      server.sql(one, `CREATE TABLE q (ssn char(11), FOREIGN KEY (ssn) REFERENCES ${two}.p (ssn))`);
      const dump = server.dump('--databases', one, two);
      const policy = { fields: { 'p.ssn': 'ssn', [`${two}.p.note`]: 'words' }, unlisted: 'keep' };
      const { safe, warnings } = await tokenized(dump, policy);
      expect(latin1(safe).match(/secret|123-45-6789/g)).toEqual(['secret']);
      expect(warnings).toContain(`${one}.q.ssn to p.ssn`);
      expect((await scanned({ 'a.sql': dump })).policy.fields).toHaveProperty([`${two}.p.ssn`]);
    });

    test("--all-databases copies the server's own tables, with a warning", async () => {
      const flags = [
        '--all-databases',
        '--routines',
        '--flush-privileges',
        ...(flavour === 'MariaDB' ? ['--system=users'] : []),
      ];
      const dump = server.dump(...flags);
      const { bytes, summary } = await converted(dump, { columns: { [`${shop}.nothing.ssn`]: 'ssn' } });
      expect(bytes.equals(dump)).toBe(true);
      expect(summary.warnings.join()).toContain("The server's own tables");
    });

    test('a dump in latin1 gets the tokens of one in UTF-8', async () => {
      const source = server.create(
        "CREATE TABLE `é` (`ñ` text) CHARSET latin1; INSERT INTO `é` VALUES ('José Müller €')",
      );
      const copies = [];
      for (const charset of ['latin1', 'utf8mb4']) {
        const dump = server.dump(
          `--default-character-set=${charset}`,
          '--no-create-info',
          '--complete-insert',
          source,
        );
        const { safe, back } = await tokenized(dump, { fields: { 'é.ñ': 'words' } });
        expect(latin1(await back())).toBe(latin1(dump));
        copies.push(
          server.sql(server.create(Buffer.concat([server.dump('-d', source), safe])), 'SELECT * FROM `é`'),
        );
      }
      expect(copies[0]).toBe(copies[1]);
      expect(copies[0]).toMatch(/^(?!José)\p{L}{4} \p{L}{6} €$/u);
    });

    test('a dump that is cut anywhere is refused, and what was piped fails the client', async () => {
      const dump = server.dump('--routines', shop);
      const job = { columns: { 'an order.email': 'mailbox' }, chunkSize: 997 };
      const last = dump.lastIndexOf('-- Dump completed');
      for (let length = 200; length < last; length += 797)
        expect((await pipe(dump.subarray(0, length), job)).error?.message, `at ${length}`).toMatch(
          /^Line \d+: The dump is cut short/,
        );

      const rows = Array.from({ length: 3000 }, (_, at) => `('${at === 2500 ? 'n/a' : '123-45-6789'}')`);
      const long = server.dump(server.create(`CREATE TABLE t (ssn text); INSERT INTO t VALUES ${rows}`));
      const early = await runCli(['tokenize', '--type', 'mysqldump', '--policy', 'missing.yaml'], {
        env: { CROUPIER_MASTER_KEY: MASTER_KEY },
      });
      const late = await pipe(long, { columns: { 't.ssn': 'ssn' } });
      expect(late.text).toContain('INSERT');
      for (const input of [early.stdout, late.bytes]) {
        const { status, stderr } = server.attempt('mysql', [server.create()], input);
        expect([status, stderr.toString().match(/^ERROR.*Croupier stopped/m) !== null]).toEqual([1, true]);
      }
    });

    test.runIf(flavour === 'MariaDB')("MariaDB's own types and sequences", async () => {
      const source =
        server.create(`CREATE SEQUENCE s; CREATE TABLE t (u uuid, a inet4, b inet6) WITH SYSTEM VERSIONING;
        INSERT INTO t SELECT uuid(), concat('203.0.113.', seq), concat('2001:db8::', seq) FROM seq_1_to_200`);
      const { safe, back } = await tokenized(server.dump(source), {
        fields: { 't.u': 'uuid', 't.a': 'ip', 't.b': 'ip' },
      });
      const again = server.create(await back(server.dump(restore(safe))));
      expect(latin1(safe)).not.toMatch(/2001:db8::\d+'/);
      expect(server.sql(again, 'SELECT * FROM t')).toBe(server.sql(source, 'SELECT * FROM t'));
    });
  });
}
