/** Matches the leaves of a file with the visitor's fields. */
import { SetupError } from '../../../errors.js';
import { coveringField } from '../../covering-field.js';
import { refuseMissingTweaks, unlistedError } from '../../errors.js';
import type { Field, Visitor } from '../../kind.js';
import { foldPath, outerPaths } from '../../names.js';
import { ELEMENT, PHYSICAL } from './layout.js';
import { type LeafType, leafTypeOf } from './leaf-types.js';
import { type Leaf, pathOf, type SchemaNode } from './schema.js';

export interface ParquetColumn extends Leaf {
  /** Among the leaves. */
  readonly index: number;
  readonly field: Field;
  readonly type: LeafType;
  /** Where an erased column is cut off: the highest null or empty list that takes no other column with it. */
  readonly cut?: SchemaNode;
}

const changes = ({ treatment }: Field) => treatment === 'convert' || treatment === 'erase';
export const isChanged = ({ field }: ParquetColumn) => changes(field);

export const columnError = ({ path }: Leaf, cause: string) => new SetupError(`Column "${path}" ${cause}`);

/** What stands for nothing in a column that cannot be null. */
export const emptyOf = ({ type }: ParquetColumn) => (type.name === 'json' ? '{}' : '');

function checkNamed(columns: readonly ParquetColumn[], { named }: Visitor, indexName?: string): void {
  const paths = new Set(columns.map(({ path }) => foldPath(path)));
  if (indexName !== undefined) paths.add(foldPath(indexName));
  const groups = new Set([...paths].flatMap(outerPaths));
  for (const field of named) {
    const path = foldPath(field.name);
    const outer = columns.find((column) => path.startsWith(`${foldPath(column.path)}.`));
    if (paths.has(path)) continue;
    if (groups.has(path) && field.treatment === 'convert') {
      throw new SetupError(
        `"${field.name}" is a struct or a map. Name the fields in it, as in address.street or phones[].value.`,
      );
    }
    if (outer?.type.name === 'json' && changes(field)) {
      throw columnError(
        outer,
        'is JSON, and a path cannot lead into it. Use find on the column, or erase it.',
      );
    }
    // What a copy keeps and requires was erased, and an erased index leaves no column.
    if (field.isRequired && field.treatment !== 'keep' && !groups.has(path)) {
      throw new SetupError(`The file has no column "${field.name}". Check the spelling.`);
    }
  }
}

function checkType(column: ParquetColumn): void {
  const { field, type, cut, node, nodes } = column;
  if (field.treatment === 'convert' && type.reading === 'other') {
    throw columnError(column, `has the type ${type.name}, which holds no token. Keep it or erase it.`);
  }
  if (field.treatment !== 'erase' || cut) return;
  if (nodes.at(-3)?.holds === 'map' && node.index === 0) {
    throw columnError(column, 'is the key of a map, and cannot be erased alone. Erase the whole map.');
  }
  const hasEmpty =
    node.element.number(ELEMENT.type) === PHYSICAL.bytes && /^(?:text|json|bytea)$/.test(type.name);
  if (!hasEmpty)
    throw columnError(column, `is required, and ${type.name} has no empty value, so it cannot be erased.`);
}

/** `indexName` is a column that lies in the metadata. */
export function columnsOf(leaves: readonly Leaf[], visitor: Visitor, indexName?: string): ParquetColumn[] {
  const matched = leaves.map((leaf, index) => {
    const type = leafTypeOf(leaf.node.element);
    const isNotNull = !leaf.node.isOptional && !leaf.node.isRepeated;
    const above = leaf.nodes.slice(1).map((_, depth) => pathOf(leaf.nodes.slice(0, depth + 1)));
    const field = coveringField(visitor, leaf.path, above, { type: type.name, isNotNull });
    return { ...leaf, index, type, field };
  });
  const staying = new Set(
    matched.filter(({ field }) => field.treatment !== 'erase').flatMap(({ nodes }) => nodes),
  );
  const columns = matched.map((column) => ({
    ...column,
    cut: column.nodes.find((node) => !staying.has(node) && (node.isOptional || node.isRepeated)),
  }));
  checkNamed(columns, visitor, indexName);
  const unlisted = columns.filter(({ field }) => field.treatment === 'refuse');
  if (unlisted.length > 0) throw unlistedError(unlisted.map(({ path }) => path));
  refuseMissingTweaks(columns.map(({ field }) => field));
  columns.forEach(checkType);
  return columns;
}
