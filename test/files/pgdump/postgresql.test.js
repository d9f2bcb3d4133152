import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scan } from '../../../src/runs/scan/scan.js';
import { folderWith } from '../commands.js';
import { run as pipe, tokenOf } from '../support.js';
import { hasPostgres, startPostgres } from './server.js';

const INVOICES = '"Billing"."Invoice; lines"';
const ID = { spec: { type: 'integer', min: '1', max: '2147483647' } };
const POLICY = {
  fields: {
    'public.patients.id': ID,
    'public.patients.ssn': 'ssn',
    'public.patients.guid': 'uuid',
    'public.patients.Last "Name"': 'words',
    'public.patients.email': 'mailbox',
    'public.patients.born': { format: 'date-shift', tweakField: 'public.patients.id' },
    'public.patients.last_ip': 'ip',
    'public.patients.card': 'pan',
    'public.patients.other_ssns[]': 'ssn',
    'public.patients.notes': { find: ['ssn'] },
    'public.patients.profile': { find: ['ssn'] },
    'public.visits.patient_id': ID,
    'public.visits.seen_at': 'timestamp',
    'public.visits.left_at': { format: 'date-shift', tweakField: 'public.visits.patient_id' },
    'Billing.Invoice; lines.payer': 'ssn',
    'Billing.Invoice; lines.payer_guid': 'uuid',
    'Billing.Invoice; lines.amount': 'number',
    'public.contacts.ssn': 'ssn',
  },
  keep: ['public.patients', 'public.visits', 'public.guardians.since', 'Billing.Invoice; lines.id'],
};
const JOINS = `
  SELECT count(*), count(DISTINCT p.id) FROM patients p JOIN visits v ON v.patient_id = p.id;
  SELECT count(*) FROM patients p JOIN ${INVOICES} i ON i.payer = p.ssn AND i.payer_guid = p.guid;
  SELECT count(*) FROM pg_constraint WHERE convalidated AND connamespace <> 'pg_catalog'::regnamespace;`;
const CONTENTS = ['patients', 'visits', INVOICES, 'contacts', 'guardians', 'nothing']
  .map((table) => `SELECT t::text FROM ${table} t ORDER BY 1;`)
  .join('\n');

describe.skipIf(!hasPostgres)('with a real server (needs postgresql)', () => {
  let pg;
  let clinic;
  beforeAll(async () => {
    pg = await startPostgres();
    clinic = pg.create(readFileSync(new URL('clinic.sql', import.meta.url)));
  });
  afterAll(() => pg?.stop());

  /** Tokenizes and restores the dump, then reads a fresh dump of the copy back. Resolves to the copy's name. */
  async function thereAndBack({ run, path, write }, freshFlags = []) {
    await run('tokenize ./in.sql --policy ./policy.yaml -o ./safe.sql');
    const copy = pg.create(readFileSync(path('safe.sql')));
    expect(pg.sql(copy, JOINS)).toBe(pg.sql(clinic, JOINS));
    const tokenized = pg.sql(copy, CONTENTS);
    const secrets =
      'SELECT unnest(ARRAY[ssn, guid::text, email]) FROM patients UNION SELECT ssn FROM contacts';
    const leaked = [...pg.sql(clinic, secrets).split('\n'), 'Nakamura', '234-56-7890', '4111111111111111'];
    expect(leaked.filter((value) => tokenized.includes(value))).toEqual([]);

    write('fresh.sql', pg.dump(copy, freshFlags, { PGTZ: 'Asia/Kathmandu' }));
    const back = 'detokenize ./fresh.sql --manifest ./safe.sql.croupier.json -o ./back.sql';
    await expect(run(back)).rejects.toThrow('--changed');
    await run(`${back} --changed`);
    expect(pg.sql(pg.create(readFileSync(path('back.sql'))), CONTENTS)).toBe(pg.sql(clinic, CONTENTS));
    return copy;
  }

  test('a copy keeps its constraints and joins, and a dump of it in another zone gives the original', async () => {
    const dump = pg.dump(clinic, [], { PGTZ: 'America/New_York' });
    const folder = folderWith({ 'in.sql': dump, 'policy.yaml': POLICY });
    const copy = await thereAndBack(folder, ['--quote-all-identifiers', '--clean', '--if-exists']);
    expect(pg.sql(copy, 'SELECT count(*) FROM patients WHERE ssn_tail = right(ssn, 4)')).toBe('300');
    expect(pg.sql(copy, 'SELECT decoy()')).toBe(pg.sql(clinic, 'SELECT decoy()'));
    await folder.run('detokenize ./safe.sql -o ./same.sql');
    expect(folder.read('same.sql')).toBe(dump.toString());
  });

  test('so does a copy made by the policy that scan writes', async () => {
    const folder = folderWith({ 'in.sql': pg.dump(clinic) });
    const { text } = await scan([{ name: 'in.sql', open: () => folder.path('in.sql') }], {});
    // The photos are kept in place of being erased, so that all comes back.
    folder.write('policy.yaml', text.replace('\nerase:', ''));
    await thereAndBack(folder);
  });

  // The second byte of 表 is a backslash in Shift JIS, as is that of 功 in Big5.
  test.each([
    ['LATIN1', 'Müller'],
    ['WIN1251', 'Иванов'],
    ['LATIN9', 'Müller'],
    ['KOI8R', 'Иванов'],
    ['ISO_8859_5', 'Иванов'],
    ['EUC_JP', '表'],
    ['SJIS', '表'],
    ['BIG5', '功'],
  ])('a dump in %s is restored with its text whole', async (encoding, word) => {
    const database = pg.create(
      `CREATE TABLE t ("${word}" text, b text); INSERT INTO t VALUES ('${word}', '${word}')`,
    );
    pg.sql(database, `UPDATE t SET b = b || ' 123-45-6789'`);
    const policy = { fields: { 'public.t.b': { find: ['ssn'] } }, keep: [`public.t.${word}`] };
    const { run, path } = folderWith({ 'in.sql': pg.dump(database, ['-E', encoding]), 'p.json': policy });
    await run('tokenize ./in.sql --policy ./p.json -o ./safe.sql');
    const copy = pg.create(readFileSync(path('safe.sql')));
    const rows = pg.sql(copy, 'TABLE t');
    expect(rows).toMatch(new RegExp(`^${word}\\|${word} (?!123-45-6789)\\d{3}-\\d\\d-\\d{4}$`));
  });

  describe('a dump that is cut short in a pipe', () => {
    const columns = { 'public.t.ssn': 'ssn' };
    const TABLE = 'CREATE TABLE t (ssn text);';
    let dump;
    beforeAll(() => {
      dump = pg.dump(pg.create(`${TABLE} INSERT INTO t SELECT '123-45-6789' FROM generate_series(1, 3000)`));
    });

    test.each([
      ['in a row', () => dump.lastIndexOf('6789')],
      ['between rows', () => dump.lastIndexOf('123-45')],
      ['after the last table', () => dump.indexOf('\\.\n') + 3],
    ])('%s fails psql, and a single transaction leaves nothing', async (_, end) => {
      const { error, bytes, text } = await pipe(dump.subarray(0, end()), { columns });
      expect(error.message).toContain('cut short');
      expect(text).toContain(tokenOf('ssn', '123-45-6789'));
      expect(text).not.toContain('123-45');
      const database = pg.create();
      const load = (...flags) =>
        pg.attempt('psql', ['-Xq', '-d', database, '-f', '-', ...flags], { input: bytes });
      expect(load('-1').stderr.toString()).toContain('ERROR');
      expect(load('-1', '-v', 'ON_ERROR_STOP=1').status).toBe(3);
      expect(pg.sql(database, "SELECT to_regclass('t')")).toBe('');
      expect(load().stderr.toString()).toContain('this dump is incomplete');
      expect(['0', '3000']).toContain(pg.sql(database, 'SELECT count(*) FROM t'));
    });
  });

  test('an erased column fits the NOT NULL that only a child has, and unlike ends of a key are refused', async () => {
    const dump = pg.dump(
      pg.create(`CREATE TABLE p (ssn text UNIQUE, note text); CREATE TABLE c () INHERITS (p);
        ALTER TABLE c ALTER note SET NOT NULL; CREATE TABLE r (ssn text REFERENCES p (ssn));
        INSERT INTO p VALUES ('123-45-6789', 'a'); INSERT INTO c VALUES (NULL, 'b'); INSERT INTO r SELECT ssn FROM ONLY p;`),
    );
    const { run, write, read } = folderWith({ 'in.sql': dump });
    function tokenize(format) {
      write('p.json', {
        fields: { 'public.p.ssn': 'ssn', 'public.r.ssn': format },
        erase: ['public.p.note'],
      });
      return run('tokenize ./in.sql --policy ./p.json -o ./safe.sql');
    }
    await expect(tokenize('words')).rejects.toThrow('different formats');
    await tokenize('ssn');
    expect(pg.sql(pg.create(read('safe.sql')), 'SELECT length(note) FROM c')).toBe('0');
  });

  test('INSERT dumps and archives are refused, and the command that converts an archive works', async () => {
    const columns = { 'public.contacts.ssn': 'ssn' };
    const inserts = await pipe(pg.dump(clinic, ['--inserts']), { columns });
    expect(inserts.error.message).toMatch(/INSERT statements.*pg_dump scratch/);
    expect(inserts.text).not.toContain('-45-');
    for (const format of ['-Fc', '-Ft']) {
      const archive = pg.dump(clinic, [format]);
      expect((await pipe(archive, { columns })).error.message).toContain('pg_restore -f - FILE');
      const { summary } = await pipe(pg.run('pg_restore', ['-f', '-'], { input: archive }), { columns });
      expect(summary.columns[0].converted).toBe(2);
    }
  });

  test('a partition key changes only where rows are loaded through the root', async () => {
    const policy = { fields: { 'public.visits.year': ID }, unlisted: 'keep' };
    const { run, read } = folderWith({
      'direct.sql': pg.dump(clinic),
      'routed.sql': pg.dump(clinic, ['--load-via-partition-root']),
      'p.json': policy,
    });
    await expect(run('tokenize ./direct.sql --policy ./p.json -o ./safe.sql')).rejects.toThrow(
      '--load-via-partition-root',
    );
    await run('tokenize ./routed.sql --policy ./p.json -o ./safe.sql');
    expect(pg.sql(pg.create(read('safe.sql')), 'SELECT count(*) FROM visits_later')).toBe('1500');
    await expect(run('tokenize ./routed.sql -c public.visits_2020.id=number -o ./one.sql')).rejects.toThrow(
      'loaded through "public.visits"',
    );
  });

  test('large objects must be named, and can be erased', async () => {
    const database = pg.create("SELECT lo_from_bytea(4242, 'secret')");
    const { run, read, write } = folderWith({ 'in.sql': pg.dump(database), 'p.json': { keep: ['public'] } });
    const line = 'tokenize ./in.sql --policy ./p.json -o ./safe.sql';
    await expect(run(line)).rejects.toThrow('"pg_catalog.pg_largeobject.data"');
    write('p.json', { keep: ['pg_catalog.pg_largeobject'] });
    expect((await run(line)).warnings.join()).toContain('Large objects were copied in clear');
    write('p.json', { erase: ['pg_catalog.pg_largeobject.data'] });
    await run(line);
    expect(pg.sql(pg.create(read('safe.sql')), 'SELECT length(lo_get(4242))')).toBe('0');
  });

  test('a dump of the whole cluster is read database by database', async () => {
    pg.sql('postgres', "CREATE ROLE reader PASSWORD 'only for this test'");
    const dump = pg.run('pg_dumpall', [
      '--clean',
      ...['db?*?', 'db[2-9]'].map((name) => `--exclude-database=${name}`),
    ]);
    const { text, summary } = await pipe(dump, { columns: { 'public.contacts.ssn': 'ssn' } });
    const tokenized = ['345-67-8901', '456-78-9012'].reduce(
      (all, ssn) => all.replace(ssn, tokenOf('ssn', ssn)),
      dump.toString(),
    );
    expect(text).toBe(tokenized);
    expect(summary.warnings.join()).toContain('ALTER ROLE');
  });
});
