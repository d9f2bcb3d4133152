/** Describes the leaves of a file to the visitor. */
import { SetupError } from '../../../errors.js';
import type { BoundField, Column, Visitor } from '../../kind.js';
import { foldPath, withoutRoot } from '../../names.js';
import { type LeafType, leafTypeOf, TEXT_IN_BYTES } from './leaf-types.js';
import type { PartitionColumns } from './partition-columns.js';
import { type Leaf, pathOf, type SchemaNode } from './schema.js';

export interface ParquetColumn extends Leaf {
  /** Among the leaves. */
  readonly index: number;
  readonly field: BoundField;
  readonly type: LeafType;
  /** Where an erased column is cut off: the highest null or empty list that takes no other column with it. */
  readonly cut?: SchemaNode;
}

const mayBeAbsent = ({ isOptional, isRepeated }: SchemaNode) => isOptional || isRepeated;

/** Only a run is asked for the field, as a pattern may name it: a visitor that only looks would take it for a key. */
function isConverted(path: string, visitor: Visitor): boolean {
  const named = visitor.named.find(({ name }) => foldPath(withoutRoot(name)) === foldPath(path));
  const isRun = visitor.readsTokens || visitor.writesTokens;
  return (named ?? (isRun ? visitor.fieldAt(path) : undefined))?.treatment === 'convert';
}

/** `others` are columns that lie in the metadata or in folder names. Their fields come back beside the leaves. */
export function bindLeaves(
  leaves: readonly Leaf[],
  others: readonly Column[],
  visitor: Visitor,
  partitions: PartitionColumns,
): { columns: ParquetColumn[]; others: BoundField[] } {
  const pathsBelow = new Map<SchemaNode | undefined, string[]>();
  for (const { path, nodes } of leaves)
    for (const node of nodes) if (!pathsBelow.get(node)?.push(path)) pathsBelow.set(node, [path]);
  const types = leaves.map(({ path, node }) => {
    const type = leafTypeOf(node.element);
    return type.class === 'binary' && isConverted(path, visitor) ? TEXT_IN_BYTES : type;
  });
  const described = leaves.map(
    ({ path, node, nodes }, index): Column => ({
      path,
      above: nodes.slice(1).map((_, depth) => pathOf(nodes.slice(0, depth + 1))),
      type: types[index],
      isNotNull: !mayBeAbsent(node),
      isMapKey: nodes.at(-3)?.holds === 'map' && node.index === 0,
      ...(partitions.has(path) && { isInFolderName: true }),
      nullsWith: pathsBelow.get(nodes.findLast(mayBeAbsent)),
    }),
  );
  const fields = visitor.bind([...described, ...others]);
  // What a copy keeps and requires was erased, and an erased index leaves no column.
  const missing = visitor.missing().find(({ treatment }) => treatment !== 'keep');
  if (missing) throw new SetupError(`The file has no column "${missing.name}". Check the spelling.`);

  const staying = new Set(
    leaves.flatMap(({ nodes }, index) => (fields[index].treatment === 'erase' ? [] : nodes)),
  );
  const columns = leaves.map((leaf, index) => ({
    ...leaf,
    index,
    type: types[index],
    field: fields[index],
    cut: leaf.nodes.find((node) => !staying.has(node) && mayBeAbsent(node)),
  }));
  return { columns, others: fields.slice(leaves.length) };
}
