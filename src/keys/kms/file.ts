import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { SetupError, systemCode } from '../../errors.js';
import { parseHexKey } from '../hex-key.js';
import type { OpenKms } from './kms.js';

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export function keyFileOf(uri: string): string {
  const name = uri.slice('file:'.length);
  // A key pasted in place of its path must not be quoted back as a missing file.
  if (name === '' || /^[0-9a-f]{64}$/i.test(basename(name).trim())) {
    throw new SetupError(
      'A file: URI gives the path of a file that holds the key, as in file:/run/secrets/kek.',
    );
  }
  return name;
}

/** `file:PATH`: AES-256-GCM under 64 hex digits in a file. The wrapped key is nonce, ciphertext, tag. */
export const open: OpenKms = (uri, { directory }) => {
  const path = resolve(directory, keyFileOf(uri));

  async function readKek(): Promise<Buffer> {
    const text = await readFile(path, 'utf8').catch((error) => {
      throw new SetupError(`Cannot read the key-encryption key ${path} (${systemCode(error)}).`);
    });
    return parseHexKey(text, `The key-encryption key ${path}`);
  }

  return {
    async wrap(key, { context }) {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv('aes-256-gcm', await readKek(), nonce).setAAD(Buffer.from(context));
      return {
        kms: uri,
        wrapped: Buffer.concat([nonce, cipher.update(key), cipher.final(), cipher.getAuthTag()]),
      };
    },

    async unwrap(wrapped, { context }) {
      const kek = await readKek();
      try {
        const nonce = wrapped.subarray(0, NONCE_BYTES);
        const decipher = createDecipheriv('aes-256-gcm', kek, nonce, { authTagLength: TAG_BYTES });
        decipher.setAAD(Buffer.from(context)).setAuthTag(wrapped.subarray(-TAG_BYTES));
        const key = decipher.update(wrapped.subarray(NONCE_BYTES, -TAG_BYTES));
        decipher.final();
        return key;
      } catch {
        throw new SetupError(`${path} is not the key that wrapped this entry, or the entry was altered.`);
      }
    },
  };
};
