/**
 * DuckDB cuts INT96 and UTC nanoseconds to microseconds. To have every digit, it is given a copy of the file
 * with a second footer, in which those columns are mere bytes and integers.
 */
import type { ParquetColumn } from './columns.js';
import { CHUNK, ELEMENT, FILE, GROUP, META, PHYSICAL } from './layout.js';
import { i32, listOf, type Struct, type Value } from './thrift.js';

export const losesDigits = ({ field, type }: ParquetColumn) =>
  (field.treatment === 'convert' || field.treatment === 'read') &&
  (type.reading === 'int96' || (type.reading === 'nanos' && type.name === 'timestamptz'));

export function relabelled(footer: Struct, columns: readonly ParquetColumn[]): Value {
  let leaf = 0;
  const schema = Array.from(footer.structs(FILE.schema), (element) => {
    const column = element.number(ELEMENT.children) ? undefined : columns[leaf++];
    if (!column || !losesDigits(column)) return element.with({});
    return column.type.reading === 'int96'
      ? element.with({ [ELEMENT.type]: i32(PHYSICAL.fixed), [ELEMENT.length]: i32(12) })
      : element.with({ [ELEMENT.logical]: undefined, [ELEMENT.converted]: undefined });
  });
  const groups = Array.from(footer.structs(FILE.rowGroups), (group) => {
    const chunks = Array.from(group.structs(GROUP.chunks), (chunk, index) => {
      const isInt96 = columns[index]?.type.reading === 'int96' && losesDigits(columns[index]);
      const changes = { [META.type]: i32(PHYSICAL.fixed), [META.statistics]: undefined };
      return chunk.with(isInt96 ? { [CHUNK.meta]: chunk.struct(CHUNK.meta)?.with(changes) } : {});
    });
    return group.with({ [GROUP.chunks]: listOf(chunks) });
  });
  return footer.with({ [FILE.schema]: listOf(schema), [FILE.rowGroups]: listOf(groups) });
}
