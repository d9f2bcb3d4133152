/** Writers keep some values in a file's metadata. Those that are known are removed, and the user hears of the rest. */
import { type Column, type Field, isChanged } from '../../kind.js';
import { looksLikeName } from '../../names.js';
import { opaqueType } from '../../types.js';
import { ArrowSchema } from './arrow-schema.js';
import type { ParquetColumn } from './columns.js';
import { FILE, KEY_VALUE } from './layout.js';
import { binary, listOf, Struct } from './thrift.js';

const ARROW_SCHEMA = 'ARROW:schema';
const PANDAS = 'pandas';
/** It lists every value that a polars Enum may have, and polars reads any other, such as a token, as null. */
const POLARS_ENUM = /^_PL_ENUM_VALUES/;

/** Keys under which writers store only a schema or their own version. */
const HARMLESS_KEY =
  /^(?:ARROW:extension:(?:name|metadata)|PARQUET:field_id|pandas|_PL_CATEGORICAL2?|org\.apache\.spark\.\w[\w.]*|iceberg\.schema|(?:parquet\.)?avro\.schema|writer\.[\w.]+)$/;
/** Yet a schema can list values: Avro's of an enum, and Spark's of an indexed column. */
const LISTS_VALUES = /"(?:symbols|ml_attr)"\s*:/;

/** pandas writes no column for an index of evenly spaced numbers, only its ends and its step. */
const RANGE_INDEX = /"index_columns":\s*\[\s*(\{(?:"(?:[^"\\]|\\.)*"|[^"{}])*\})\s*\]/;
const withoutRangeIndex = (pandas: string) => pandas.replace(RANGE_INDEX, '"index_columns":[]');

function rangeIndexIn(pandas: string): { name?: unknown; start?: unknown; step?: unknown } {
  try {
    return JSON.parse(RANGE_INDEX.exec(pandas)?.[1] ?? '{}');
  } catch {
    return {};
  }
}

const INDEX_AS_COLUMN = 'save the file with `to_parquet(index=True)`';
const RANGE_INDEX_TYPE = {
  ...opaqueType('pandas range index', 'row index'),
  advice: `To tokenize it, ${INDEX_AS_COLUMN}.`,
};

export class Metadata {
  /** The name of a pandas range index, which counts as a column. */
  readonly #indexName: string | undefined;
  readonly #pairs: { readonly key: string; value: string; readonly struct: Struct }[];
  readonly #arrow: ArrowSchema | undefined;
  readonly #holdsIndex: boolean;
  #index: Field | undefined;

  constructor(private readonly footer: Struct) {
    this.#pairs = Array.from(footer.structs(FILE.keyValues), (struct) => ({
      key: struct.text(KEY_VALUE.key) ?? '',
      value: struct.text(KEY_VALUE.value) ?? '',
      struct,
    }));
    this.#arrow = ArrowSchema.read(this.#pairs.find(({ key }) => key === ARROW_SCHEMA)?.value ?? '');
    const pandas = this.#entries().find(({ key }) => key === PANDAS);
    const { name, start = 0, step = 1 } = rangeIndexIn(pandas?.value ?? '');
    this.#indexName = name === null || name === undefined ? undefined : String(name);
    this.#holdsIndex = this.#indexName !== undefined || start !== 0 || step !== 1;
  }

  /** The index, unless one of the file's `paths` has its name. */
  indexColumns(paths: readonly string[]): Column[] {
    const path = this.#indexName;
    return path === undefined || paths.includes(path) ? [] : [{ path, type: RANGE_INDEX_TYPE }];
  }

  /** Takes the field of the index. Without one, a column of the same name decides for both. */
  decideIndex(columns: readonly ParquetColumn[], field: Field | undefined): void {
    const twin = columns.find(({ path }) => path === this.#indexName)?.field;
    this.#index = twin && isChanged(twin) ? { ...twin, treatment: 'erase' } : (twin ?? field);
  }

  /** Removes what tells the values of changed columns, and returns the footer with what is left. */
  scrub(columns: readonly ParquetColumn[]): Struct {
    if (this.#pairs.length === 0) return this.footer;
    const arrow = this.#arrow;
    const erasesIndex = this.#index?.treatment === 'erase';
    for (const pair of arrow?.pairs ?? []) {
      const column = arrow?.leafCount === columns.length ? columns[pair.leaf ?? -1] : undefined;
      if (POLARS_ENUM.test(pair.key) && (!column || isChanged(column.field))) arrow?.remove(pair);
      if (pair.key === PANDAS && erasesIndex) arrow?.shorten(pair, withoutRangeIndex(arrow.textOf(pair)));
    }
    const pairs = this.#pairs.map(({ key, value, struct }) => {
      if (key === ARROW_SCHEMA && arrow) return struct.with({ [KEY_VALUE.value]: binary(arrow.base64) });
      return struct.with(
        key === PANDAS && erasesIndex ? { [KEY_VALUE.value]: binary(withoutRangeIndex(value)) } : {},
      );
    });
    return new Struct(this.footer.with({ [FILE.keyValues]: listOf(pairs) }).bytes);
  }

  /** Of what `scrub` has left. */
  get warnings(): string[] {
    const unknown = this.#entries().filter(
      ({ key, value }) => !HARMLESS_KEY.test(key) || LISTS_VALUES.test(value),
    );
    const keys = [...new Set(unknown.map(({ key }) => key))].map((key) =>
      looksLikeName(key) || POLARS_ENUM.test(key) ? `"${key}"` : 'another',
    );
    const isIndexDecided = this.#index !== undefined && this.#index.name !== '';
    return [
      keys.length > 0 &&
        `The file's metadata was copied as it is. Check that these keys hold no value: ${keys.join(', ')}.`,
      this.#holdsIndex &&
        !isIndexDecided &&
        this.#index?.treatment !== 'erase' &&
        `The file's pandas index stays in clear, in its metadata. To tokenize it, ${INDEX_AS_COLUMN}.`,
    ].filter((warning) => typeof warning === 'string');
  }

  #entries(): { key: string; value: string }[] {
    const arrow = this.#arrow;
    return this.#pairs.flatMap((pair) =>
      pair.key === ARROW_SCHEMA && arrow
        ? arrow.pairs.map((inner) => ({ key: inner.key, value: arrow.textOf(inner) }))
        : [pair],
    );
  }
}
