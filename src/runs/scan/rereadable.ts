import { createReadStream, existsSync } from 'node:fs';
import { OpenFile } from '../../tables/io/open-file.js';
import { isOrdinaryFile } from '../../tables/io/places.js';
import type { ScanSource } from './scanned-file.js';

/** A scan reads its input more than once, so a pipe is first copied to a temporary file. */
export async function rereadable(
  input: string | AsyncIterable<Buffer>,
  name: string,
): Promise<ScanSource & { close(): Promise<void> }> {
  if (typeof input === 'string' && (isOrdinaryFile(input) || !existsSync(input))) {
    return { name, open: () => input, close: async () => {} };
  }
  const copy = await OpenFile.copyOf(typeof input === 'string' ? createReadStream(input) : input);
  return { name, open: () => copy.pieces(0, copy.size), close: () => copy.close() };
}
