import { randomBytes } from 'node:crypto';
import { createFile } from '../disk.js';
import { KEY_BYTES } from './hex-key.js';

/** Makes the random key that a `file:` URI names. It never replaces one, since a keyring may depend on it. */
export const createKeyFile = (path: string): void =>
  createFile(path, `${randomBytes(KEY_BYTES).toString('hex')}\n`);
