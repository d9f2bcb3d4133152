// A MySQL or MariaDB server of the test's own, in a scratch folder, that listens only on a socket in that folder.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const { MYSQL_BIN = '' } = process.env;

const PROGRAMS = {
  MariaDB: { server: '/usr/sbin/mariadbd', mysql: '/usr/bin/mariadb', mysqldump: '/usr/bin/mariadb-dump' },
  MySQL: {
    server: `${MYSQL_BIN}/mysqld`,
    mysql: `${MYSQL_BIN}/mysql`,
    mysqldump: `${MYSQL_BIN}/mysqldump`,
  },
};

export const isInstalled = (flavour) => Object.values(PROGRAMS[flavour]).every(existsSync);

/** `programs` is a folder with a `mysql` and a `mysqldump` that read no option file, and reach only this server. */
export async function startMysql(flavour) {
  const folder = mkdtempSync(join(tmpdir(), 'croupier-my-'));
  const [data, socket, programs] = ['data', 'socket', 'bin'].map((name) => join(folder, name));
  const env = { PATH: process.env.PATH, HOME: folder, LC_ALL: 'C.UTF-8' };
  const settings = [
    '--no-defaults',
    `--datadir=${data}`,
    `--socket=${socket}`,
    `--pid-file=${folder}/pid`,
    ...(process.getuid() === 0 ? ['--user=root'] : []),
    ...'--skip-networking --innodb-flush-log-at-trx-commit=0 --innodb-doublewrite=0'.split(' '),
    ...(flavour === 'MySQL'
      ? ['--mysqlx=0', '--skip-log-bin', '--performance-schema=0']
      : ['--character-set-server=utf8mb4', '--innodb-log-file-size=8M']),
  ];
  const { server: serverPath, ...clients } = PROGRAMS[flavour];
  const setUp = { env, stdio: 'ignore' };
  if (flavour === 'MySQL') execFileSync(serverPath, [...settings, '--initialize-insecure'], setUp);
  else {
    const flags = ['--auth-root-authentication-method=normal', '--skip-test-db', '--force'];
    execFileSync('mariadb-install-db', [...settings, ...flags], setUp);
  }
  const server = spawn(serverPath, settings, setUp);
  mkdirSync(programs);
  for (const [name, path] of Object.entries(clients)) {
    const line = `exec '${path}' --no-defaults --protocol=socket --socket='${socket}' --user=root "$@"`;
    writeFileSync(join(programs, name), `#!/bin/sh\n${line}\n`, { mode: 0o755 });
  }

  const attempt = (program, args, input) =>
    spawnSync(join(programs, program), args, { input, env, maxBuffer: 1 << 28 });
  function run(program, args, input) {
    const { status, stdout, stderr } = attempt(program, args, input);
    if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
    return stdout;
  }
  const sql = (database, input) =>
    run('mysql', ['-NBr', '--default-character-set=utf8mb4', '--show-warnings', database], input)
      .toString()
      .trimEnd();
  let databases = 0;

  while (attempt('mysql', ['-e', 'SELECT 1']).status !== 0) {
    if (server.exitCode !== null) throw new Error(`${flavour} did not start.`);
    await sleep(100);
  }
  return {
    programs,
    attempt,
    sql,
    /** A new database that `script` has run in without an error. */
    create(script = '', name = `db${++databases}`) {
      sql('mysql', `CREATE DATABASE ${name}`);
      sql(name, script);
      return name;
    },
    dump: (...args) => run('mysqldump', args),
    async stop() {
      server.kill('SIGKILL');
      await once(server, 'exit');
      rmSync(folder, { recursive: true });
    },
  };
}
