import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { createFile } from '../disk.js';
import { SetupError, systemCode } from '../errors.js';
import { KEY_BYTES } from './hex-key.js';
import { createKeyFile } from './key-file.js';
import { wrapEntry } from './keyring.js';
import { createKeyring } from './keyring-file.js';
import { kmsSettingsFor } from './load.js';

const DIRECTORY = '.croupier';
const KEYRING = 'keyring.json';
export const DEVELOPMENT_KEYRING = join(DIRECTORY, KEYRING);

/** Another start may have made the file a moment earlier, and then theirs is used. */
function createOnce(path: string, create: () => void): boolean {
  if (existsSync(path)) return false;
  try {
    create();
    return true;
  } catch (error) {
    if (existsSync(path)) return false;
    throw error;
  }
}

/** Finds or makes a keyring in `directory`, with its key-encryption key beside it. */
export async function developmentKeyring(directory = DIRECTORY): Promise<{ path: string; created: boolean }> {
  const path = join(directory, KEYRING);
  if (existsSync(path)) return { path, created: false };
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new SetupError(`Cannot make ${directory} for a development keyring (${systemCode(error)}).`);
  }
  const [ignore, kek] = [join(directory, '.gitignore'), join(directory, 'kek')];
  createOnce(ignore, () => createFile(ignore, '*\n'));
  createOnce(kek, () => createKeyFile(kek));
  const entry = await wrapEntry(randomBytes(KEY_BYTES), 1, 'file:kek', kmsSettingsFor(path, {}));
  return { path, created: createOnce(path, () => createKeyring(path, entry)) };
}
