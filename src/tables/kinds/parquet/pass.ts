import { SetupError } from '../../../errors.js';
import { countOf, describeRowError } from '../../errors.js';
import { OpenFile } from '../../io/open-file.js';
import type { Cell, FileLayout, Streams, Visitor } from '../../kind.js';
import type { ReadingOptions } from '../../reading.js';
import { visitAhead } from '../../visit-ahead.js';
import { bindLeaves } from './columns.js';
import { checkChunks, footerBytes, readFooter, rowGroupsOf, rowsOf } from './footer.js';
import { Metadata } from './metadata.js';
import { type OpenRow, Page } from './page.js';
import { PartitionColumns } from './partition-columns.js';
import { loadDuckDb, ParquetReader } from './reader.js';
import { losesDigits, relabelled } from './relabel.js';
import { leavesOf } from './schema.js';
import type { Struct } from './thrift.js';
import { Writer } from './writer.js';

const BATCH_ROWS = 1024;

const NO_REJECTS =
  'Parquet takes no --rejects, since its untouched columns are copied whole. For values that a format ' +
  'refuses, give the field `otherwise` or `nulls` in a policy.';

/** Rows of one row group, and the pages that their cells belong to. */
type Batch = OpenRow[] & { readonly pages: Page[]; readonly group: Struct };

async function* batchesOf(
  footer: Struct,
  reader: ParquetReader,
  folderCells: () => Cell[],
): AsyncGenerator<Batch> {
  let done = 0;
  for (const group of rowGroupsOf(footer)) {
    for (const end = done + rowsOf(group); done < end; ) {
      const { count, values } = await reader.next(Math.min(BATCH_ROWS, end - done));
      const rows = Array.from(
        { length: count },
        (): OpenRow => ({ line: ++done, isData: true, cells: folderCells(), error: undefined }),
      );
      const pages = reader.projections.map((projection, index) => new Page(projection, values[index], rows));
      yield Object.assign(rows, { pages, group });
    }
  }
}

export async function passParquet(
  { input, output, rejects }: Streams,
  visitor: Visitor,
  options: ReadingOptions,
): Promise<FileLayout> {
  if (rejects) throw new SetupError(NO_REJECTS);
  const duck = await loadDuckDb();
  const opened: { close(): void | Promise<void> }[] = [];
  function track<Resource extends (typeof opened)[number]>(resource: Resource): Resource {
    opened.unshift(resource);
    return resource;
  }
  const copyOf = async (pieces: AsyncIterable<Buffer>) => track(await OpenFile.copyOf(pieces));

  try {
    // Parquet is read from its end, which a pipe does not allow.
    let file = input.path === undefined ? await copyOf(input.chunks) : track(await OpenFile.open(input.path));
    const footer = await readFooter(file);
    const metadata = new Metadata(footer);
    const leaves = leavesOf(footer);
    const paths = leaves.map(({ path }) => path);
    const partitions = new PartitionColumns(input.name, options.partitions, paths);
    const index = visitor.readsTokens ? [] : metadata.indexColumns(paths);
    const { columns, others } = bindLeaves(leaves, [...index, ...partitions.columns], visitor, partitions);
    const inFolders = others.splice(index.length);
    metadata.decideIndex(columns, others[0]);
    checkChunks(footer, columns.length, file.size);
    if (columns.some(losesDigits)) {
      if (input.path !== undefined) file = await copyOf(file.pieces(0, file.size));
      await file.append(footerBytes(relabelled(footer, columns)));
    }
    const reader = track(await ParquetReader.open(duck));
    await reader.start(file, footer, columns);
    // Values that are read back fit the metadata as it is.
    const scrubbed = visitor.writesTokens ? metadata.scrub(columns) : footer;
    const writer = output && track(new Writer(output, file, columns));
    const total = Array.from(rowGroupsOf(footer), rowsOf).reduce((sum, rows) => sum + rows, 0);
    const batches = batchesOf(scrubbed, reader, () => partitions.cellsOf(inFolders));
    for await (const rows of visitAhead(batches, visitor)) {
      for (const page of rows.pages) page.replace();
      // Left to `settle`, the message would advise --rejects.
      const bad = writer && rows.find(({ error }) => error);
      if (bad?.error) throw new SetupError(describeRowError(bad.line, bad.error, 'Row'));
      input.share = rows[rows.length - 1].line / total;
      visitor.settle(rows);
      if (visitor.isSatisfied) break;
      await writer?.enter(rows.group);
      for (const page of rows.pages) await writer?.add(page);
    }
    if (!visitor.isSatisfied) await writer?.end(scrubbed);
    return {
      description: `Parquet, ${countOf(columns.length, 'column')}`,
      warnings: visitor.writesTokens ? metadata.warnings : [],
    };
  } finally {
    for (const resource of opened) await resource.close();
  }
}
