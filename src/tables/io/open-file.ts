import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SetupError, systemCode } from '../../errors.js';

const PIECE_BYTES = 1 << 18;
const HAS_DESCRIPTOR_PATHS = process.platform !== 'win32';

function failure(what: string) {
  return (error: unknown) => Promise.reject(new SetupError(`Cannot ${what} (${systemCode(error)}).`));
}

const cutShort = () => new SetupError('The file is damaged or cut short.');
const noScratch = () => failure(`write a scratch file in ${tmpdir()}, which TMPDIR can change`);

/** A run that is refused may never read its copy of a pipe, and Node warns of a file that is collected while open. */
const openScratches = new Set<FileHandle>();

/** A file that is read at any place. */
export class OpenFile {
  private constructor(
    private readonly handle: FileHandle,
    private readonly name: string,
    public size: number,
  ) {}

  static async open(path: string): Promise<OpenFile> {
    const handle = await open(path).catch(failure(`read ${path}`));
    return new OpenFile(handle, path, (await handle.stat()).size);
  }

  /** It may hold clear values, so it loses its name at once and no crash can leave it behind. */
  static async scratch(): Promise<OpenFile> {
    const path = join(tmpdir(), `croupier-${randomBytes(8).toString('hex')}`);
    const handle = await open(path, 'ax+', 0o600).catch(noScratch());
    openScratches.add(handle);
    if (HAS_DESCRIPTOR_PATHS) await rm(path);
    return new OpenFile(handle, path, 0);
  }

  /** A pipe can be read only once, and not from its end. */
  static async copyOf(pieces: AsyncIterable<Buffer>): Promise<OpenFile> {
    const copy = await OpenFile.scratch();
    try {
      for await (const piece of pieces) await copy.append(piece);
      return copy;
    } catch (error) {
      await copy.close();
      throw error instanceof SetupError
        ? error
        : new SetupError(`Cannot read the input (${systemCode(error)}).`);
    }
  }

  /** For DuckDB, which would take a name for a pattern, a URL or a list of partitions. */
  get path(): string {
    return HAS_DESCRIPTOR_PATHS ? `/dev/fd/${this.handle.fd}` : this.name.replace(/[[*?]/g, '[$&]');
  }

  async read(start: number, length: number): Promise<Buffer> {
    if (start < 0 || start + length > this.size) throw cutShort();
    const { buffer, bytesRead } = await this.handle
      .read(Buffer.allocUnsafe(length), 0, length, start)
      .catch(failure(`read ${this.name}`));
    if (bytesRead < length) throw cutShort();
    return buffer;
  }

  async *pieces(start: number, length: number): AsyncGenerator<Buffer> {
    for (let done = 0; done < length; done += PIECE_BYTES) {
      yield await this.read(start + done, Math.min(PIECE_BYTES, length - done));
    }
  }

  async append(bytes: Buffer): Promise<void> {
    await this.handle.appendFile(bytes).catch(noScratch());
    this.size += bytes.length;
  }

  async close(): Promise<void> {
    const isScratch = openScratches.delete(this.handle);
    await this.handle.close();
    if (isScratch) await rm(this.name, { force: true });
  }
}
