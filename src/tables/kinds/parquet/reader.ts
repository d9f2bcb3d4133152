/** DuckDB decodes the columns that the visitor wants, in whatever encoding and compression they are. */

import type { DuckDBConnection, DuckDBInstance, DuckDBResult } from '@duckdb/node-api';
import { SetupError } from '../../../errors.js';
import { columnError } from '../../errors.js';
import type { OpenFile } from '../../io/open-file.js';
import { isChanged } from '../../kind.js';
import type { ParquetColumn } from './columns.js';
import { foreignCodecOf } from './footer.js';
import { type Duck, type Projection, projectionOf } from './projection.js';
import type { Struct } from './thrift.js';

/** One thread keeps memory level. With no folder for it, nothing is spilt to disk. */
const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  enable_external_file_cache: 'false',
  temp_directory: '',
  threads: '1',
};

/** DuckDB's own messages can quote values. */
const undecodable = () =>
  new SetupError(
    'DuckDB cannot decode the Parquet file. It is damaged, has a string that is not UTF-8, or uses ' +
      'something that this version of @duckdb/node-api does not know.',
  );

const unknownCodec = (codec: string) =>
  new SetupError(
    `The Parquet file is compressed with ${codec}, which DuckDB cannot read. Write it again with Snappy, gzip or Zstandard.`,
  );

export const loadDuckDb = (): Promise<Duck> =>
  import('@duckdb/node-api').catch(() => {
    throw new SetupError('Parquet needs DuckDB. Install it beside Croupier: npm install @duckdb/node-api');
  });

export class ParquetReader {
  projections: Projection[] = [];
  #result: DuckDBResult | undefined;
  /** What is left of DuckDB's last chunk, by projection. */
  #pending: unknown[][] = [];
  #failure = undecodable;
  readonly #refuse = () => Promise.reject(this.#failure());

  private constructor(
    private readonly duck: Duck,
    private readonly instance: DuckDBInstance,
    private readonly connection: DuckDBConnection,
  ) {}

  static async open(duck: Duck): Promise<ParquetReader> {
    const instance = await duck.DuckDBInstance.create(':memory:', SETTINGS);
    return new ParquetReader(duck, instance, await instance.connect());
  }

  async start(file: OpenFile, footer: Struct, columns: readonly ParquetColumn[]): Promise<void> {
    const read = columns.filter(({ field }) => field.treatment !== 'keep');
    const codec = foreignCodecOf(footer, read);
    if (codec) this.#failure = () => unknownCodec(codec);
    const source = `read_parquet(${this.duck.quotedString(file.path)}, hive_partitioning = false)`;
    const types = (await this.connection.run(`FROM ${source} LIMIT 0`).catch(this.#refuse)).columnTypes();
    if (types.length !== (columns.at(-1)?.nodes[0].index ?? -1) + 1) throw undecodable();
    for (const column of read) {
      const projection = projectionOf(column, types[column.nodes[0].index], this.duck);
      if (projection) this.projections.push(projection);
      else if (isChanged(column.field))
        throw columnError(column, 'is stored in a way that cannot be read exactly.');
    }
    const aliases = types.map((_, index) => `c${index}`).join(', ');
    // The last keeps the count of rows where no column is wanted.
    const wanted = [...this.projections.map(({ sql }) => sql), 'true'].join(', ');
    this.#result = await this.connection
      .stream(`SELECT ${wanted} FROM ${source} AS t(${aliases})`)
      .catch(this.#refuse);
  }

  /** The values of at least one row and at most `limit`, by projection. */
  async next(limit: number): Promise<{ count: number; values: unknown[][] }> {
    if (!this.#pending[0]?.length) {
      // A stream that fails just ends.
      const chunk = await this.#result?.fetchChunk().catch(this.#refuse);
      if (!chunk?.rowCount) throw this.#failure();
      this.#pending = chunk.getColumns();
      // Its memory is otherwise held until the garbage collector, which does not know its size, comes by.
      chunk.reset();
    }
    const values = this.#pending.map((column) => column.splice(0, limit));
    return { count: values[0].length, values };
  }

  close(): void {
    this.connection.closeSync();
    this.instance.closeSync();
  }
}
