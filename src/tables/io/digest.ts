/** Digests are of a file's content, so that compressing the file does not change them. */
import { createHash, randomBytes } from 'node:crypto';
import { createReadStream, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openInput } from './input.js';
import { attempt } from './output.js';

export async function digestOf(source: string | AsyncIterable<Buffer>): Promise<string> {
  const input = await openInput(source);
  const hash = createHash('sha256');
  try {
    for await (const chunk of input.chunks) hash.update(chunk);
  } finally {
    await input.close();
  }
  return hash.digest('hex');
}

/** A pipe can be read only once, so it is copied to a private file that has no name while its digest is taken. */
export async function spool(source: string | AsyncIterable<Buffer>) {
  const path = join(tmpdir(), `.croupier-${randomBytes(6).toString('hex')}.spool`);
  const fd = attempt(path, () => openSync(path, 'wx+', 0o600));
  rmSync(path);
  const hash = createHash('sha256');
  for await (const chunk of (await openInput(source)).chunks) {
    hash.update(chunk);
    attempt(`a copy of the input in ${tmpdir()}`, () => writeFileSync(fd, chunk));
  }
  return { sha256: hash.digest('hex'), copy: createReadStream('', { fd, start: 0 }) };
}
