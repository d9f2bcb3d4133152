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
export const DEVELOPMENT_KEYRING = join(DIRECTORY, 'keyring.json');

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

/** Finds or makes a keyring below the current folder, with its key-encryption key beside it. */
export async function developmentKeyring(): Promise<{ path: string; created: boolean }> {
  const path = DEVELOPMENT_KEYRING;
  if (existsSync(path)) return { path, created: false };
  try {
    mkdirSync(DIRECTORY, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new SetupError(`Cannot make ${DIRECTORY} for a development keyring (${systemCode(error)}).`);
  }
  const [ignore, kek] = [join(DIRECTORY, '.gitignore'), join(DIRECTORY, 'kek')];
  createOnce(ignore, () => createFile(ignore, '*\n'));
  createOnce(kek, () => createKeyFile(kek));
  const entry = await wrapEntry(randomBytes(KEY_BYTES), 1, 'file:kek', kmsSettingsFor(path, {}));
  return { path, created: createOnce(path, () => createKeyring(path, entry)) };
}
