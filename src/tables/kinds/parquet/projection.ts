/**
 * Asks DuckDB for one leaf. The SQL goes by positions, so no name from the file is in it. A value comes back
 * wrapped in one list for each list or struct above it, where a struct is a list of one.
 */
import { isUtf8 } from 'node:buffer';
import type { DuckDBListType, DuckDBMapType, DuckDBStructType, DuckDBType } from '@duckdb/node-api';
import { columnError } from '../../errors.js';
import type { ParquetColumn } from './columns.js';
import type { Stored } from './leaf-types.js';
import { readInt96 } from './plain.js';
import { isListMiddle } from './schema.js';

/** From the top-level column down. At `optional`, the value may be null. `cut` ends an erased column. */
type PathStep = 'optional' | 'list' | 'struct' | 'cut';

export interface Projection {
  readonly column: ParquetColumn;
  readonly sql: string;
  readonly steps: readonly PathStep[];
  storedOf(value: unknown): Stored;
}

export type Duck = typeof import('@duckdb/node-api');
type Reader = [sql: string, storedOf: (value: never) => Stored];

function textIn(bytes: Uint8Array, { column }: ParquetColumn['field']): string {
  if (isUtf8(bytes)) return Buffer.from(bytes).toString();
  throw columnError(column, 'holds bytes that are not UTF-8 text, and so no token. Keep it or erase it.');
}

/** Undefined if DuckDB's type is not one that holds the leaf's values exactly. */
function leafReader(
  { type: { reading }, field }: ParquetColumn,
  type: DuckDBType,
  x: string,
  duck: Duck,
): Reader | undefined {
  if (field.treatment === 'erase') return [`CASE WHEN ${x} IS NOT NULL THEN '' END`, String];
  if (reading === 'other') return [`${x}::VARCHAR`, String];
  const id = duck.DuckDBTypeId[type.typeId];
  const isMicros = id === 'TIMESTAMP' || id === 'TIMESTAMP_TZ';
  if (reading === 'bytes' && id === 'BLOB')
    return [x, ({ bytes }: { bytes: Uint8Array }) => textIn(bytes, field)];
  // The space is in front so that the binding does not drop a byte-order mark.
  if (reading === 'text' && id === 'VARCHAR') return [`' ' || ${x}`, (text: string) => text.slice(1)];
  if (reading === 'integer' && /^U?(?:TINYINT|SMALLINT|INTEGER|BIGINT)$/.test(id)) return [x, BigInt];
  if (reading === 'decimal' && id === 'DECIMAL') return [x, ({ value }: { value: bigint }) => value];
  if (reading === 'date' && id === 'DATE') return [x, ({ days }: { days: number }) => BigInt(days)];
  if (reading === 'uuid' && id === 'UUID') return [x, (uuid: { toUint128(): bigint }) => uuid.toUint128()];
  if (reading === 'micros' && isMicros) return [x, ({ micros }: { micros: bigint }) => micros];
  if (reading === 'millis' && isMicros) {
    // DuckDB leaves its two infinities unscaled.
    return [x, ({ micros }: { micros: bigint }) => (micros % 1000n === 0n ? micros / 1000n : micros)];
  }
  if (reading === 'nanos' && id === 'TIMESTAMP_NS') return [x, ({ nanos }: { nanos: bigint }) => nanos];
  // These two were relabelled.
  if (reading === 'nanos' && id === 'BIGINT') return [x, BigInt];
  if (reading === 'int96' && id === 'BLOB')
    return [x, ({ bytes }: { bytes: Uint8Array }) => readInt96(bytes)];
  return undefined;
}

/** Undefined if DuckDB sees another shape than the schema has. `top` is its type for the top-level column. */
export function projectionOf(column: ParquetColumn, top: DuckDBType, duck: Duck): Projection | undefined {
  const { LIST, MAP, STRUCT } = duck.DuckDBTypeId;
  const { nodes, cut } = column;
  const steps: PathStep[] = [];
  const wrappers: ((inner: string) => string)[] = [];
  let x = `c${nodes[0].index}`;
  let type = top;
  for (const [depth, node] of nodes.entries()) {
    if (node === cut) {
      steps.push('cut');
      break;
    }
    if (node.isOptional) steps.push('optional');
    if (node.isRepeated) {
      if (type.typeId !== LIST && type.typeId !== MAP) return undefined;
      const list = type.typeId === MAP ? `map_entries(${x})` : x;
      const { keyType, valueType } = type as DuckDBMapType;
      type =
        type.typeId === MAP
          ? duck.STRUCT({ key: keyType, value: valueType })
          : (type as DuckDBListType).valueType;
      x = `e${depth}`;
      wrappers.push((inner) => `list_transform(${list}, lambda e${depth}: ${inner})`);
      steps.push('list');
    }
    const child = nodes[depth + 1];
    if (!child || node.holds || isListMiddle(node, nodes[depth - 1])) continue;
    const names = type.typeId === STRUCT ? type.entryNames : [];
    // In an older list of two levels, DuckDB may take a struct of one field for that field.
    if (node.isRepeated && node.childCount === 1 && (names.length !== 1 || names[0] !== child.name)) continue;
    if (names.length !== node.childCount) return undefined;
    const struct = x;
    type = (type as DuckDBStructType).entryTypes[child.index];
    x = `struct_extract_at(${struct}, ${child.index + 1})`;
    wrappers.push((inner) => `CASE WHEN ${struct} IS NOT NULL THEN [${inner}] END`);
    steps.push('struct');
  }
  const reader = leafReader(column, type, x, duck);
  if (!reader) return undefined;
  const sql = wrappers.reduceRight((inner, wrap) => wrap(inner), reader[0]);
  return { column, sql, steps, storedOf: reader[1] as Projection['storedOf'] };
}
