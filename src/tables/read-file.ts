import { kindOf } from './detect-kind.js';
import { type ChunkReader, type Input, openInput } from './io/input.js';
import type { FileKind, FileLayout, Visitor } from './kind.js';
import type { ReadingOptions } from './reading.js';

/** Shows a file's cells to a visitor, and writes nothing. */
export async function readFile(
  source: string | AsyncIterable<Buffer>,
  visitorFor: (kind: FileKind, input: Input) => Visitor,
  options: ReadingOptions = {},
  chunksOf?: ChunkReader,
): Promise<FileLayout> {
  const input = await openInput(source, chunksOf);
  try {
    const kind = kindOf(input, options.type);
    return await kind.pass({ input }, visitorFor(kind, input), options);
  } finally {
    await input.close();
  }
}
