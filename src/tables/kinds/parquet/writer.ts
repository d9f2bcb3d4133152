/**
 * Writes the file again with the same schema and row groups. An untouched column is copied byte for byte, and
 * a changed one gets new pages and a new description, so that none of its old statistics or dictionaries remain.
 */

import { columnError } from '../../errors.js';
import { OpenFile } from '../../io/open-file.js';
import type { Sink } from '../../io/output.js';
import { isChanged } from '../../kind.js';
import type { ParquetColumn } from './columns.js';
import { type Chunk, chunksOf, footerBytes, MAGIC } from './footer.js';
import { CHUNK, CODEC, ENCODING, FILE, GROUP, META } from './layout.js';
import type { Page } from './page.js';
import { i32, i64, listOf, type Struct, structOf, type Value } from './thrift.js';

/** A column's pages must lie together, so they wait for the end of their row group: beyond this, on disk. */
const MAX_HELD_BYTES = 16 << 20;

class NewChunk {
  /** Each is its bytes, or where it lies in the scratch file. */
  readonly pages: (Buffer | { start: number; length: number })[] = [];
  uncompressedLength = 0;
  valueCount = 0;
}

const isCompressed = ({ meta }: Chunk) => meta.number(META.codec) !== CODEC.none;

export class Writer {
  readonly #groups: Value[] = [];
  #offset = 0;
  #group: Struct | undefined;
  #chunks: Chunk[] = [];
  #newChunks: NewChunk[] = [];
  #heldBytes = 0;
  #scratch: OpenFile | undefined;

  constructor(
    private readonly output: Sink,
    private readonly input: OpenFile,
    private readonly columns: readonly ParquetColumn[],
  ) {}

  /** Says which row group the next pages are of. A new one ends the last. */
  async enter(group: Struct): Promise<void> {
    if (group === this.#group) return;
    if (this.#group) await this.#endGroup();
    this.#group = group;
    this.#chunks = chunksOf(group);
    this.#newChunks = this.columns.map(() => new NewChunk());
    this.#heldBytes = 0;
  }

  async add(page: Page): Promise<void> {
    const { column } = page.projection;
    if (!isChanged(column.field)) return;
    const { bytes, uncompressedLength, valueCount } = page.encode(isCompressed(this.#chunks[column.index]));
    const chunk = this.#newChunks[column.index];
    chunk.uncompressedLength += uncompressedLength;
    chunk.valueCount += valueCount;
    this.#heldBytes += bytes.length;
    if (this.#heldBytes <= MAX_HELD_BYTES) chunk.pages.push(bytes);
    else {
      this.#scratch ??= await OpenFile.scratch();
      chunk.pages.push({ start: this.#scratch.size, length: bytes.length });
      await this.#scratch.append(bytes);
    }
  }

  async #endGroup(): Promise<void> {
    const group = this.#group;
    if (this.#offset === 0) await this.#write(MAGIC);
    if (!group) return;
    const start = this.#offset;
    const chunks: Value[] = [];
    let uncompressedLength = 0;
    for (const column of this.columns) {
      const chunk = this.#chunks[column.index];
      const made = isChanged(column.field) ? this.#newChunks[column.index] : undefined;
      const meta = made ? await this.#writeNew(column, chunk, made) : await this.#copy(chunk);
      uncompressedLength += made?.uncompressedLength ?? chunk.meta.number(META.bytes) ?? 0;
      // This leaves out the page indexes, which hold the least and greatest value of each page.
      // The offset is 0 because the chunk's description lies only in the footer.
      chunks.push(structOf({ [CHUNK.offset]: i64(0), [CHUNK.meta]: meta }));
    }
    this.#groups.push(
      group.with({
        [GROUP.chunks]: listOf(chunks),
        [GROUP.bytes]: i64(uncompressedLength),
        [GROUP.sorting]: undefined,
        [GROUP.offset]: i64(start),
        [GROUP.storedBytes]: i64(this.#offset - start),
      }),
    );
    await this.close();
  }

  async end(footer: Struct): Promise<void> {
    await this.#endGroup();
    await this.#write(footerBytes(footer.with({ [FILE.rowGroups]: listOf(this.#groups) })));
  }

  async close(): Promise<void> {
    await this.#scratch?.close();
    this.#scratch = undefined;
  }

  async #copy({ meta, start, length }: Chunk): Promise<Value> {
    const shift = this.#offset - start;
    const moved = (id: number) => {
      const offset = meta.number(id) ?? -1;
      return offset >= start ? i64(offset + shift) : undefined;
    };
    for await (const piece of this.input.pieces(start, length)) await this.#write(piece);
    return meta.with({
      [META.dataOffset]: moved(META.dataOffset),
      [META.dictionaryOffset]: moved(META.dictionaryOffset),
      [META.indexOffset]: undefined,
      [META.bloomOffset]: undefined,
      [META.bloomLength]: undefined,
    });
  }

  async #writeNew(column: ParquetColumn, old: Chunk, made: NewChunk): Promise<Value> {
    if (!column.cut && made.valueCount !== old.meta.number(META.values)) {
      throw columnError(column, 'has another number of values than the file says. The file is damaged.');
    }
    const start = this.#offset;
    for (const page of made.pages) {
      await this.#write(
        Buffer.isBuffer(page) ? page : await (this.#scratch as OpenFile).read(page.start, page.length),
      );
    }
    return structOf({
      [META.type]: old.meta.fields[META.type],
      [META.encodings]: listOf([i32(ENCODING.plain), i32(ENCODING.rle)]),
      [META.path]: old.meta.fields[META.path],
      [META.codec]: i32(isCompressed(old) ? CODEC.gzip : CODEC.none),
      [META.values]: i64(made.valueCount),
      [META.bytes]: i64(made.uncompressedLength),
      [META.storedBytes]: i64(this.#offset - start),
      [META.dataOffset]: i64(start),
    });
  }

  async #write(bytes: Buffer): Promise<void> {
    this.#offset += bytes.length;
    await this.output.write(bytes);
  }
}
