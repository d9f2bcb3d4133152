import { randomBytes } from 'node:crypto';
import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { syncDirectory } from '../../disk.js';
import { SetupError, systemCode } from '../../errors.js';
import type { Encoding } from '../text/encoding.js';

/** Where a kind writes. */
export interface Sink {
  /** Whether what is written stays out of sight until the run has succeeded. */
  readonly isAtomic: boolean;
  write(bytes: Buffer): void | Promise<void>;
  /** Hears, before the first write of a kind that is text, what that write has above the rows. */
  onHead?(head: Buffer, encoding: Encoding): Promise<void>;
}

export interface Output extends Sink {
  commit(): void;
  /** Does nothing after `commit`. It is synchronous so that a signal handler can call it. */
  discard(): void;
}

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'its folder does not exist',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is a file',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

/** The code lets the command leave quietly on EPIPE. */
function cannotWrite(name: string, error: unknown): SetupError {
  const code = systemCode(error);
  return Object.assign(
    new SetupError(`Cannot write ${name} (${code})${code in CAUSES ? `: ${CAUSES[code]}` : ''}.`),
    { code },
  );
}

export function attempt<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw cannotWrite(name, error);
  }
}

export function ifPossible(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

export function streamOutput(stream: Writable, name = 'the output', close = () => {}): Output {
  // A failure reaches the write's callback; without a listener it would also end the process.
  stream.on('error', () => {});
  return {
    isAtomic: false,
    write: (bytes) =>
      new Promise((resolve, reject) => {
        stream.write(bytes, (error) => (error ? reject(cannotWrite(name, error)) : resolve()));
      }),
    commit: close,
    discard: close,
  };
}

/** A replaced file keeps its owner and mode. If its group cannot be kept, the new group gets nothing. */
function inherit(file: number, { uid, gid, mode }: Stats): void {
  const sameGroup =
    ifPossible(() => fchownSync(file, uid, gid)) || ifPossible(() => fchownSync(file, -1, gid));
  ifPossible(() => fchmodSync(file, mode & (sameGroup ? 0o777 : 0o707)));
}

/** Not every system can sync a folder. */
export const syncFolderOf = (path: string) => ifPossible(() => syncDirectory(dirname(path)));

/** As /dev/stdout does. It may lead to a regular file, which the shell has opened. */
export const namesOpenFile = (path: string) => /^\/(?:dev\/(?:std|fd\/)|proc\/)/.test(path);

/** Writes beside `path` and renames at the end. A file that `isPrivate` has mode 0600. */
export async function fileOutput(path: string, isPrivate: boolean): Promise<Output> {
  const existing = attempt(path, () => statSync(path, { throwIfNoEntry: false }));
  if (existing && (!existing.isFile() || namesOpenFile(path))) {
    // Renaming over a device or a pipe would replace it.
    const handle = await open(path, 'a').catch((error) => Promise.reject(cannotWrite(path, error)));
    const stream = handle.createWriteStream();
    return streamOutput(stream, path, () => stream.destroy());
  }
  return draftOf(path, existing ? attempt(path, () => realpathSync(path)) : path, isPrivate, existing);
}

/** A small file, whole or not at all. Unless it `isPrivate`, it gets the owner and mode of `model`. */
export function writeWhole(path: string, text: string, isPrivate: boolean, model: Stats | undefined): void {
  const draft = draftOf(path, path, isPrivate, model);
  try {
    draft.write(Buffer.from(text));
    draft.commit();
  } finally {
    draft.discard();
  }
}

function draftOf(path: string, target: string, isPrivate: boolean, existing: Stats | undefined): Output {
  const temporary = join(dirname(target), `.croupier-${randomBytes(6).toString('hex')}.partial`);
  const file = attempt(path, () => openSync(temporary, 'wx', isPrivate || existing ? 0o600 : 0o666));
  let isOpen = true;
  const close = () => {
    if (!isOpen) return;
    isOpen = false;
    closeSync(file);
  };
  const use = (action: () => void) => {
    if (!isOpen) throw new SetupError(`Writing ${path} was cancelled.`);
    attempt(path, action);
  };
  return {
    isAtomic: true,
    write: (bytes) => use(() => writeFileSync(file, bytes)),
    commit: () =>
      use(() => {
        if (existing && !isPrivate) inherit(file, existing);
        fsyncSync(file);
        close();
        renameSync(temporary, target);
        syncFolderOf(target);
      }),
    discard() {
      ifPossible(close);
      ifPossible(() => rmSync(temporary, { force: true }));
    },
  };
}
