/** Messages quote paths. So a URL or a connection string, which may hold a password, is never taken for one. */
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { SetupError } from '../errors.js';

const CONNECTION_STRING = /[a-z\d]:\/\/|(?:^|[\s;?&])(?:password|pwd)\s*=|^[^\s/\\:@]{2,}:[^\\]*@/i;
const PATH_FLAGS = ['output', 'policy', 'manifest', 'rejects'];
const PATH_SETTINGS = /^CROUPIER_(?:CONFIG|KEYRING|SOCKET|REDIS_CA|TLS_\w+|\w+_FILE)$/;

const isConnectionString = (text: unknown) =>
  typeof text === 'string' && CONNECTION_STRING.test(text) && !existsSync(text);

function wayRound(given: string, command: string): string {
  const postgres = `\`pg_dump DATABASE | croupier ${command} --type pgdump\``;
  const mysql = `\`mysqldump DATABASE | croupier ${command} --type mysqldump\``;
  const scheme = /^(?:jdbc:)?([a-z\d]+)[\w+]*:\/\//i.exec(given)?.[1].toLowerCase() ?? '';
  if (scheme.startsWith('postgres')) return `Pipe a dump in: ${postgres}.`;
  if (/^(?:mysql|mariadb)/.test(scheme)) return `Pipe a dump in: ${mysql}.`;
  if (scheme.startsWith('sqlite'))
    return `Pipe each table in: \`sqlite3 -header -csv FILE "SELECT * FROM people" | croupier ${command}\`.`;
  return `Pipe a dump in, as with ${postgres} or ${mysql}. From anywhere else, fetch or export CSV, JSON or Parquet.`;
}

export function refuseConnectionStrings(command: Command): void {
  const name = command.name();
  const takesFiles = command.registeredArguments[0]?.name() === 'files';
  const given = takesFiles ? command.args.find(isConnectionString) : undefined;
  if (given !== undefined) {
    throw new SetupError(
      `Croupier reads files, and connects to no database or URL. ${wayRound(given, name)}`,
    );
  }
  const flag = PATH_FLAGS.find((one) => isConnectionString(command.getOptionValue(one)));
  if (flag) {
    const advice =
      flag === 'output' && name !== 'scan' ? ' To load a database, pipe the output to psql or mysql.' : '';
    throw new SetupError(`--${flag} takes a path, not a URL or a connection string.${advice}`);
  }
  for (const [setting, value] of Object.entries(process.env)) {
    if (PATH_SETTINGS.test(setting) && isConnectionString(value)) {
      throw new SetupError(`${setting} takes a path, not a URL or a connection string.`);
    }
  }
}
