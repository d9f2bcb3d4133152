// A PostgreSQL server of the test's own, in a scratch folder, that listens only on a socket in that folder.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { vi } from 'vitest';

const DEBIAN = '/usr/lib/postgresql';
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
const installed = [
  ...versions.map((version) => join(DEBIAN, version, 'bin')),
  ...process.env.PATH.split(delimiter),
].find((folder) => ['initdb', 'postgres', 'psql', 'pg_dump'].every((name) => existsSync(join(folder, name))));

const chosen = process.env.POSTGRES_BIN || installed;

export const hasPostgres = chosen !== undefined;

/** `programs` is the folder that holds the server and its tools. */
export async function startPostgres(programs = chosen) {
  const folder = mkdtempSync(join(tmpdir(), 'croupier-pg-'));
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  // The server refuses to run as root.
  const user = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  // Nothing is inherited, so no PG variable of the developer's can point a command at another server.
  const env = { PATH: process.env.PATH, PGHOST: folder, PGUSER: 'test', PGTZ: 'UTC', LC_ALL: 'C' };
  const asOwner = { ...user, env, cwd: folder, stdio: 'ignore' };
  execFileSync(join(programs, 'initdb'), '-D data -U test -A trust -E UTF8 --no-sync'.split(' '), asOwner);
  const settings = ['-D', 'data', '-k', folder, '-c', 'listen_addresses=', '-c', 'fsync=off'];
  const server = spawn(join(programs, 'postgres'), settings, asOwner);

  const attempt = (program, args, options = {}) =>
    spawnSync(join(programs, program), args, {
      ...options,
      env: { ...env, ...options.env },
      maxBuffer: 1 << 28,
    });
  function run(program, args, options) {
    const { status, stdout, stderr } = attempt(program, args, options);
    if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
    return stdout;
  }
  const sql = (database, input) =>
    run('psql', ['-XqAt', '-v', 'ON_ERROR_STOP=1', '-d', database], {
      input,
      env: { PGCLIENTENCODING: 'UTF8' },
    })
      .toString()
      .trimEnd();
  let databases = 0;

  await vi.waitFor(() => sql('postgres', 'SELECT 1'), { timeout: 60_000, interval: 100 });
  // From version 15 on, a new database is by default copied page by page through the log.
  const strategy = Number(sql('postgres', 'SHOW server_version_num')) >= 150_000 ? 'STRATEGY FILE_COPY' : '';
  return {
    env,
    programs,
    attempt,
    run,
    sql,
    /** A new database that `script` has run in without an error. */
    create(script = '') {
      const name = `db${++databases}`;
      sql('postgres', `CREATE DATABASE ${name} ${strategy}`);
      sql(name, script);
      return name;
    },
    dump: (database, flags = [], variables = {}) => run('pg_dump', [...flags, database], { env: variables }),
    async stop() {
      server.kill('SIGQUIT');
      await once(server, 'exit');
      rmSync(folder, { recursive: true });
    },
  };
}
