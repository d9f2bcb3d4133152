/** `--dev` on the file commands: the key that `npm start` has in the same folder. */
import { existsSync } from 'node:fs';
import { loadEnvFile } from '../config/env-file.js';
import { SetupError } from '../errors.js';
import { DEVELOPMENT_KEYRING, developmentKeyring } from '../keys/development.js';

/** Only a run that makes tokens may make the key. Under a new one, stored tokens would give wrong values. */
export async function useDevelopmentKey(env: NodeJS.ProcessEnv, mayCreate: boolean): Promise<void> {
  loadEnvFile('.env', env);
  const configured = ['CROUPIER_KEYRING', 'CROUPIER_MASTER_KEY'].find((variable) => env[variable]);
  if (configured) {
    process.stderr.write(`Using the key that ${configured} gives, and no development key.\n`);
    return;
  }
  if (!mayCreate && !existsSync(DEVELOPMENT_KEYRING)) {
    throw new SetupError(
      `There is no development key in ${DEVELOPMENT_KEYRING}. Run the command in the folder where the tokens were made.`,
    );
  }
  const { path, created } = await developmentKeyring();
  env.CROUPIER_KEYRING = path;
  process.stderr.write(
    `Warning: ${created ? 'Created a' : 'Using the'} development key in ${path}. It is not for real data.\n`,
  );
}
