/** PostgreSQL's names for the types of columns. */
import { bytesType } from '../../bytes.js';
import * as types from '../../types.js';

const TYPES = new Map<string, (name: string, ...sizes: number[]) => types.ColumnType>([
  ['text', types.textType],
  ['citext', types.textType],
  ['varchar', types.textType],
  ['char', types.paddedTextType],
  ['json', types.jsonType],
  ['jsonb', types.jsonType],
  ['hstore', types.hstoreType],
  ['smallint', (name) => types.integerType(name, 16)],
  ['integer', (name) => types.integerType(name, 32)],
  ['bigint', (name) => types.integerType(name, 64)],
  ['numeric', types.decimalType],
  ['uuid', types.uuidType],
  ['inet', types.ipType],
  ['macaddr', types.macType],
  ['date', types.dateType],
  ['timestamp', types.timestampType],
  ['timestamptz', types.instantType],
  ['boolean', (name) => types.opaqueType(name, 'boolean')],
  ['bytea', (name) => bytesType(name)],
  ['tsvector', (name) => types.opaqueType(name, 'search index')],
]);

export function columnTypeOf(name: string): types.ColumnType {
  const [, base = '', sizes] = /^(\w+)(?:\((\d+(?:,\d+)?)\))?$/.exec(name) ?? [];
  return TYPES.get(base)?.(name, ...(sizes?.split(',').map(Number) ?? [])) ?? types.opaqueType(name);
}
