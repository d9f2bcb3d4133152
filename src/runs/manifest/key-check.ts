/** Shows that the keys and formats at hand are those that made a file's tokens. */
import { SetupError } from '../../errors.js';
import { type Backend, unlessRefused } from '../backends/backend.js';
import type { RunSettings } from './schema.js';

/** A built-in format that no config can change, so that its fingerprint changes with the key alone. */
export const KEY_WITNESS = 'ssn';

/** An inline spec has no name, and is stored whole in its policy. */
export interface FormatUse {
  readonly name?: string;
  readonly keyVersion: number;
}

export async function keyCheckOf(
  uses: readonly FormatUse[],
  backend: Backend,
): Promise<Pick<RunSettings, 'keys' | 'formats'>> {
  const keys: RunSettings['keys'] = [];
  const formats: RunSettings['formats'] = [];
  for (const { name, keyVersion } of uses) {
    if (!keys.some(({ version }) => version === keyVersion)) {
      const { fingerprint } = await backend.describe(KEY_WITNESS, keyVersion);
      keys.push({ version: keyVersion, fingerprint });
    }
    if (name === undefined || formats.some((one) => one.name === name && one.keyVersion === keyVersion))
      continue;
    const { fingerprint, scope, spec } = await backend.describe(name, keyVersion);
    formats.push({ name, keyVersion, fingerprint, scope, spec });
  }
  return { keys, formats };
}

export async function checkKeys(
  { keys, formats }: RunSettings,
  backend: Backend,
  path: string,
): Promise<void> {
  const fingerprintOf = async (name: string, keyVersion: number) => {
    const describe = () => backend.describe(name, keyVersion);
    return (await unlessRefused(describe, 'unknown_format', 'unknown_key_version'))?.fingerprint;
  };
  for (const { version, fingerprint } of keys) {
    const found = await fingerprintOf(KEY_WITNESS, version);
    if (found === fingerprint) continue;
    throw new SetupError(
      `${path} says that the tokens were made with ${found ? 'another key as' : 'key'} version ${version}` +
        `${found ? '' : ', which is not among these keys'}. Use the keyring, master key or service that made them.`,
    );
  }
  for (const { name, keyVersion, fingerprint } of formats) {
    const found = await fingerprintOf(name, keyVersion);
    if (found === fingerprint) continue;
    throw new SetupError(
      `The format "${name}" ${found ? 'has been edited since it made the tokens' : 'is not in this config'}. ` +
        `${path} has the spec and scope that it must have.`,
    );
  }
}
