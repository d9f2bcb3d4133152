import { resolve } from 'node:path';
import { readText } from '../disk.js';
import { SetupError } from '../errors.js';
import { parseHexKey } from '../keys/hex-key.js';
import { type ClearKeys, singleKey } from '../keys/key-set.js';
import { parseKeyring } from '../keys/keyring.js';
import { KeyUnwrapper, kmsSettingsFor } from '../keys/load.js';
import type { Settings } from './env.js';

export interface ListedKeys {
  /** Versions and check values, which need no KMS. */
  readonly listed: ClearKeys;
  unwrap(): Promise<ClearKeys>;
}

function noKeyError(): SetupError {
  // A clone has no `croupier` on the PATH.
  const command = process.argv[1] === resolve('bin/croupier') ? 'bin/croupier' : 'croupier';
  return new SetupError(
    'No key is configured. If you have one, set CROUPIER_KEYRING or CROUPIER_MASTER_KEY. To make one for real data, run:\n' +
      `  export CROUPIER_KEYRING=keyring.json && ${command} keys init --kms file:kek --create-kek\n` +
      'To try serve or tokenize with a development key, add --dev.',
  );
}

/** Returns a function that reads the configured keys afresh. */
export function keySource(
  { keyring: path, masterKey }: Settings,
  env: NodeJS.ProcessEnv,
): (read?: typeof readText) => ListedKeys {
  if (masterKey !== undefined) {
    const keys = singleKey(parseHexKey(masterKey, 'CROUPIER_MASTER_KEY'));
    return () => ({ listed: keys, unwrap: async () => keys });
  }
  if (path === undefined) {
    throw noKeyError();
  }
  const unwrapper = new KeyUnwrapper(kmsSettingsFor(path, env));
  return (read = readText) => {
    const keyring = parseKeyring(read(path, 'the keyring'), path);
    const versions = keyring.keys.map(({ version, check }) => ({ version, check }));
    return { listed: { primary: keyring.primary, versions }, unwrap: () => unwrapper.unwrap(keyring) };
  };
}
