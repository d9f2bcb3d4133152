/** Messages quote paths. So a URL or a connection string, which may hold a password, is never taken for one. */
import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { SetupError } from '../errors.js';

const CONNECTION_STRING = /[a-z\d]:\/\/|(?:^|[\s;?&])(?:password|pwd)\s*=|^[^\s/\\:@]{2,}:[^\\]*@/i;
const PATH_FLAGS = ['output', 'policy', 'manifest', 'rejects'];
const PATH_SETTINGS = /^CROUPIER_(?:CONFIG|KEYRING|SOCKET|REDIS_CA|TLS_\w+|\w+_FILE)$/;

const isConnectionString = (text: unknown) =>
  typeof text === 'string' && CONNECTION_STRING.test(text) && !existsSync(text);

export function refuseConnectionStrings(command: Command): void {
  const name = command.name();
  const takesFiles = command.registeredArguments[0]?.name() === 'files';
  if (takesFiles && command.args.some(isConnectionString)) {
    throw new SetupError(
      'Croupier reads files, and connects to no database or URL. To read PostgreSQL, pipe a dump in: ' +
        `\`pg_dump DATABASE | croupier ${name} --type pgdump\`.`,
    );
  }
  const flag = PATH_FLAGS.find((one) => isConnectionString(command.getOptionValue(one)));
  if (flag) {
    const advice =
      flag === 'output' && name !== 'scan' ? ' To load PostgreSQL, pipe the output to psql.' : '';
    throw new SetupError(`--${flag} takes a path, not a URL or a connection string.${advice}`);
  }
  for (const [setting, value] of Object.entries(process.env)) {
    if (PATH_SETTINGS.test(setting) && isConnectionString(value)) {
      throw new SetupError(`${setting} takes a path, not a URL or a connection string.`);
    }
  }
}
