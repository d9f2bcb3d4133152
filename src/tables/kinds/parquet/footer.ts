/** The end of a Parquet file, which holds its schema and says where each column of each row group lies. */
import { SetupError } from '../../../errors.js';
import type { OpenFile } from '../../io/open-file.js';
import { CHUNK, CODEC, FILE, GROUP, META } from './layout.js';
import { damaged, Struct, type Value } from './thrift.js';

export const MAGIC = Buffer.from('PAR1');
const MAX_FOOTER_BYTES = 1 << 28;

const encrypted = () =>
  new SetupError('The Parquet file is encrypted. Decrypt it with the tool that wrote it.');

/** One column of one row group. */
export interface Chunk {
  readonly meta: Struct;
  readonly start: number;
  readonly length: number;
}

export function chunksOf(group: Struct): Chunk[] {
  return [...group.structs(GROUP.chunks)].map((chunk) => {
    if (chunk.text(CHUNK.path)) {
      throw new SetupError('The Parquet file only points to other files. Give those, or their folder.');
    }
    const meta = chunk.struct(CHUNK.meta);
    if (!meta) throw damaged();
    const data = meta.number(META.dataOffset) ?? -1;
    // Some writers give 0 for no dictionary.
    const start = Math.min(data, meta.number(META.dictionaryOffset) || data);
    return { meta, start, length: meta.number(META.storedBytes) ?? -1 };
  });
}

export const rowsOf = (group: Struct) => group.number(GROUP.rows) ?? 0;

/** Those that have rows. An empty one may still have a dictionary of values. */
export function* rowGroupsOf(footer: Struct): Generator<Struct> {
  for (const group of footer.structs(FILE.rowGroups)) if (rowsOf(group) > 0) yield group;
}

/** Were chunks to overlap, copying one that is kept could copy the clear bytes of another. */
export function checkChunks(footer: Struct, columnCount: number, fileSize: number): void {
  const spans: [number, number][] = [];
  for (const group of rowGroupsOf(footer)) {
    const chunks = chunksOf(group);
    if (chunks.length !== columnCount) throw damaged();
    for (const { start, length } of chunks) spans.push([start, start + length]);
  }
  let reached = MAGIC.length;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (start < reached || end < start || end > fileSize) throw damaged();
    reached = end;
  }
}

export async function readFooter(file: OpenFile): Promise<Struct> {
  const tail = await file.read(file.size - 8, 8);
  if (tail.toString('latin1', 4) === 'PARE') throw encrypted();
  const length = tail.readUInt32LE();
  if (!tail.subarray(4).equals(MAGIC) || length > MAX_FOOTER_BYTES) throw damaged();
  const footer = new Struct(await file.read(file.size - 8 - length, length));
  if (footer.fields[FILE.encryption]) throw encrypted();
  return footer;
}

export function footerBytes({ bytes }: Value): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(bytes.length);
  return Buffer.concat([bytes, length, MAGIC]);
}

/** Names a codec of these columns that DuckDB is known to lack, or that is newer than this code. */
export function foreignCodecOf(footer: Struct, columns: readonly { index: number }[]): string | undefined {
  for (const group of rowGroupsOf(footer)) {
    const chunks = chunksOf(group);
    for (const { index } of columns) {
      const codec = chunks[index].meta.number(META.codec) ?? CODEC.none;
      if (codec === CODEC.lzo) return 'LZO';
      if (codec === CODEC.hadoopLz4) return "Hadoop's LZ4";
      if (codec > CODEC.rawLz4) return `codec number ${codec}`;
    }
  }
  return undefined;
}
