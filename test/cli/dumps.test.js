import { describe, expect, test } from 'vitest';
import { hasPostgres, startPostgres } from '../files/pgdump/server.js';
import { dumpOf } from '../scan/support.js';
import { callCli } from '../support/call-cli.js';
import { MASTER_KEY, runCli, scratch } from '../support/cli.js';

const env = { CROUPIER_MASTER_KEY: MASTER_KEY };
// Nothing connects to it: the command takes it for a path.
const URL = 'postgresql://me:hunter2@localhost/db';

test.each([
  [['scan', URL], 'pg_dump DATABASE | croupier scan'],
  [['scan', 'mysql://me:hunter2@localhost/db'], 'in: `mysqldump DATABASE | croupier scan --type mysqldump`'],
  [['scan', 'sqlite:///hunter2.db'], 'sqlite3 -header -csv'],
  [['scan', 'host=localhost password=hunter2'], 'pg_dump DATABASE'],
  [['tokenize', 'a.csv', URL, '-c', 'a=ssn', '-o', 'out'], 'pg_dump DATABASE | croupier tokenize'],
  [['tokenize', 'a.csv', '-c', 'a=ssn', '-o', URL], 'pipe the output to psql'],
  [['tokenize', 'a.csv', `--policy=${URL}`], '--policy takes a path'],
  [['detokenize', 'a.csv', '--manifest', URL], '--manifest takes a path'],
  [['retokenize', 'a.csv', '--rejects', 'me:hunter2@localhost/db'], '--rejects takes a path'],
  [['keys', 'list'], 'CROUPIER_KEYRING takes a path', { CROUPIER_KEYRING: URL }],
])('a connection string is not quoted: %j', async (args, advice, settings = env) => {
  const { code, stdout, stderr } = await callCli(args, { env: settings, cwd: scratch({ 'a.csv': 'a\n' }) });
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toContain(advice);
  expect(stderr).not.toContain('hunter2');
});

describe('a piped dump that fails before its first row', () => {
  const dump = dumpOf({ t: { columns: ['ssn text'], rows: [['123-45-6789']] } });
  const piped = (line, input = dump) =>
    runCli(['tokenize', ...line.split(' ')], { env, input, cwd: scratch({ 'in.sql': dump }) });

  test.each([
    ['-c public.t.misspelt=ssn'],
    ['--type pgdump --policy missing.yaml'],
    ['--type pgdump -c public.t.ssn=ssn', ''],
    ['in.sql --no-such-flag'],
  ])('ends with one SQL error: %s', async (line, input) => {
    const { code, stdout } = await piped(line, input);
    expect(code).toBe(1);
    expect(stdout).toMatch(/^DO \$\$BEGIN RAISE EXCEPTION .*\n$/);
  });

  test.skipIf(!hasPostgres)('makes psql exit with 3 (needs PostgreSQL)', async () => {
    const { stdout: input } = await piped('-c public.t.misspelt=ssn');
    const pg = await startPostgres();
    try {
      const flags = ['-X1', '-v', 'ON_ERROR_STOP=1', '-d', 'postgres', '-f', '-'];
      expect(pg.attempt('psql', flags, { input }).status).toBe(3);
    } finally {
      await pg.stop();
    }
  });
});
