import { closeSync, createReadStream, openSync, readSync, statSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { SetupError, systemCode } from '../../errors.js';

/** A file's content. Gzip is undone on the way in, so no kind has to know of it. */
export interface Input {
  /** The path that the user gave, if any. */
  readonly name?: string;
  /** For a kind that must seek: a regular file that holds the content as it is. Absent for pipes and gzip. */
  readonly path?: string;
  /** The first 64 KiB, or all there is. */
  readonly start: Buffer;
  /** It is a piece of a longer file, so nothing is left to find out. `start` has only the head and a line. */
  readonly isPiece?: boolean;
  /** All of the content, `start` included. It can be read once. */
  readonly chunks: AsyncIterableIterator<Buffer>;
  /** How much of the file is done, from 0 to 1, if that is known. A kind that reads by `path` may set it. */
  share?: number;
  close(): Promise<void>;
}

const START_BYTES = 1 << 16;

async function peek(chunks: AsyncIterator<Buffer>) {
  const first: Buffer[] = [];
  for (let length = 0; length < START_BYTES; ) {
    const next = await chunks.next();
    if (next.done) break;
    first.push(next.value);
    length += next.value.length;
  }
  async function* again(): AsyncGenerator<Buffer> {
    yield* first.splice(0);
    for (let next = await chunks.next(); !next.done; next = await chunks.next()) yield next.value;
  }
  return { start: Buffer.concat(first).subarray(0, START_BYTES), chunks: again() };
}

async function* gunzipped(chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  try {
    yield* pipeline(Readable.from(chunks), createGunzip({ chunkSize: START_BYTES }), () => {});
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`Cannot read ${name}: its gzip data is damaged or cut short.`);
  }
}

/** A buffer loses its class on the way to another thread. */
export const bufferOf = ({ buffer, byteOffset, length }: Uint8Array) =>
  Buffer.from(buffer, byteOffset, length);

export function inputOfPiece(file: readonly Uint8Array[]): Input {
  async function* chunks(): AsyncGenerator<Buffer> {
    yield* file.map(bufferOf);
  }
  return { isPiece: true, start: bufferOf(file[0]), chunks: chunks(), async close() {} };
}

export type ChunkReader = (path: string) => AsyncIterable<Buffer>;

const CHUNKS_IN_TURN = 16;

/** For a regular file, where there is nothing else to do meanwhile. A stream waits for another thread at each chunk. */
export async function* readBlocking(path: string): AsyncGenerator<Buffer> {
  const file = openSync(path, 'r');
  try {
    for (let count = 1; ; count++) {
      const chunk = Buffer.allocUnsafe(START_BYTES);
      const length = readSync(file, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
      // Signals and timers get their turn.
      if (count % CHUNKS_IN_TURN === 0) await setImmediate();
    }
  } finally {
    closeSync(file);
  }
}

export async function openInput(
  source: string | AsyncIterable<Buffer>,
  chunksOf: ChunkReader = createReadStream,
): Promise<Input> {
  const name = typeof source === 'string' ? source : undefined;
  const shown = name ?? 'the input';
  let size: number | undefined;
  let bytesRead = 0;
  let share: number | undefined;
  async function* read(): AsyncGenerator<Buffer> {
    try {
      const stats = name === undefined ? undefined : statSync(name);
      if (stats?.isFile()) size = stats.size;
      const open = size === undefined ? createReadStream : chunksOf;
      for await (const chunk of typeof source === 'string' ? open(source) : source) {
        bytesRead += chunk.length;
        yield chunk;
      }
    } catch (error) {
      const code = systemCode(error);
      throw new SetupError(
        code === 'EISDIR'
          ? `Cannot read ${shown}: it is a folder.`
          : `Cannot read ${shown} (${code})${code === 'ENOENT' ? ': there is no such file' : ''}.`,
      );
    }
  }

  const bytes = read();
  const raw = await peek(bytes);
  const isGzip = raw.start.toString('hex', 0, 3) === '1f8b08';
  return {
    name,
    path: size === undefined || isGzip ? undefined : name,
    ...(isGzip ? await peek(gunzipped(raw.chunks, shown)) : raw),
    get share() {
      return share ?? (size ? Math.min(1, bytesRead / size) : undefined);
    },
    set share(given) {
      share = given;
    },
    async close() {
      // Not awaited: a read from a silent pipe may be under way.
      bytes.return(undefined).catch(() => {});
    },
  };
}
