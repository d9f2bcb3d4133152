/** Digests are of a file's content, so that compressing the file does not change them. */
import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { openInput, readBlocking } from './input.js';
import { OpenFile } from './open-file.js';

export async function digestOf(source: string | AsyncIterable<Buffer>): Promise<string> {
  const input = await openInput(source, readBlocking);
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
  const copy = await OpenFile.copyOf((await openInput(source)).chunks);
  const sha256 = await digestOf(copy.pieces(0, copy.size));
  return { sha256, copy: Readable.from(copy.pieces(0, copy.size)).once('close', () => copy.close()) };
}
