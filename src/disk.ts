/** Small files, read with a clear error and written whole or not at all. */
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { SetupError, systemCode } from './errors.js';

/** Takes UTF-8, and UTF-16 as PowerShell writes it. Other bytes are refused: a garbled alphabet changes tokens. */
export function readText(path: string, what: string): string {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(path);
  } catch (error) {
    throw new SetupError(`Cannot read ${what} ${path} (${systemCode(error)}).`);
  }
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new SetupError(`Cannot read ${what} ${path}: save it as UTF-8.`);
  }
}

export function syncDirectory(path: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function publish(
  path: string,
  text: string,
  prepare: (descriptor: number) => void,
  move: typeof fs.renameSync,
): void {
  const draft = `${path}.${randomBytes(6).toString('hex')}.tmp`;
  try {
    const descriptor = fs.openSync(draft, 'wx', 0o600);
    try {
      prepare(descriptor);
      fs.writeFileSync(descriptor, text);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    move(draft, path);
    syncDirectory(dirname(path));
  } catch (error) {
    const code = systemCode(error);
    throw new SetupError(
      code === 'EEXIST'
        ? `${path} already exists, and was left as it is.`
        : `Cannot write ${path} (${code}).`,
    );
  } finally {
    if (fs.existsSync(draft)) fs.rmSync(draft);
  }
}

/** Fails if the file exists, even if it appears meanwhile: a link, unlike a rename, never overwrites. */
export function createFile(path: string, text: string, mode = 0o600): void {
  publish(path, text, (descriptor) => fs.fchmodSync(descriptor, mode), fs.linkSync);
}

/** Keeps the file's mode and owner, so that the service can still read what root rewrote. */
export function replaceFile(path: string, text: string): void {
  const target = fs.realpathSync(path);
  const { mode, uid, gid } = fs.statSync(target);
  const copyAccess = (descriptor: number) => {
    const draft = fs.fstatSync(descriptor);
    if (draft.uid !== uid || draft.gid !== gid) fs.fchownSync(descriptor, uid, gid);
    fs.fchmodSync(descriptor, mode & 0o777);
  };
  publish(target, text, copyAccess, fs.renameSync);
}
