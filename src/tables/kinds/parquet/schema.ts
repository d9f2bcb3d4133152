/** Parquet's schema is a tree. Each leaf is stored as a column of its own, however deep it lies. */
import { CONVERTED, ELEMENT, FILE, LOGICAL, REPETITION } from './layout.js';
import { damaged, type Struct } from './thrift.js';

const MAX_DEPTH = 100;

export interface SchemaNode {
  readonly element: Struct;
  readonly name: string;
  /** Among its parent's children. */
  readonly index: number;
  readonly isOptional: boolean;
  readonly isRepeated: boolean;
  /** Set for the group that stands for a whole list or map, and has its entries as its one child. */
  readonly holds?: 'list' | 'map';
  readonly childCount: number;
}

export interface Leaf {
  /** Such as `cards[].number`, or `phones[].value` in a map. */
  readonly path: string;
  /** From the top-level column down to the leaf itself. */
  readonly nodes: readonly SchemaNode[];
  readonly node: SchemaNode;
}

function nodeOf(element: Struct | undefined, index: number): SchemaNode {
  if (!element) throw damaged();
  const repetition = element.number(ELEMENT.repetition);
  const isRepeated = repetition === REPETITION.repeated;
  const childCount = element.number(ELEMENT.children) ?? 0;
  const converted = element.number(ELEMENT.converted);
  const logical = element.struct(ELEMENT.logical)?.fields;
  const isList = converted === CONVERTED.list || logical?.[LOGICAL.list];
  const isMap = converted === CONVERTED.map || converted === CONVERTED.mapEntries || logical?.[LOGICAL.map];
  return {
    element,
    name: element.text(ELEMENT.name) ?? '',
    index,
    isOptional: repetition === REPETITION.optional,
    isRepeated,
    holds: childCount !== 1 ? undefined : isList ? 'list' : isMap ? 'map' : undefined,
    childCount,
  };
}

/** Whether `node` is the middle one of a list's three levels. Older writers have only two. */
export const isListMiddle = (node: SchemaNode, parent: SchemaNode | undefined) =>
  parent?.holds === 'list' &&
  !node.holds &&
  node.childCount === 1 &&
  node.name !== 'array' &&
  node.name !== `${parent.name}_tuple`;

/** Writers differ in what they call the inner levels of lists and maps, so a path leaves those names out. */
export function pathOf(nodes: readonly SchemaNode[]): string {
  const steps = nodes.map((node, depth) => {
    const [parent, above] = [nodes[depth - 1], nodes[depth - 2]];
    const name = above?.holds === 'map' ? ['key', 'value'][node.index] : node.name;
    const isUnnamed = parent && (parent.holds || isListMiddle(parent, above));
    return (isUnnamed ? '' : `.${name}`) + (node.isRepeated ? '[]' : '');
  });
  return steps.join('').slice(1);
}

/** In the order of the chunks of a row group. */
export function leavesOf(footer: Struct): Leaf[] {
  const elements = footer.structs(FILE.schema);
  const leaves: Leaf[] = [];
  function readChildren(count: number, above: readonly SchemaNode[]): void {
    if (above.length > MAX_DEPTH) throw damaged();
    for (let index = 0; index < count; index++) {
      const node = nodeOf(elements.next().value, index);
      const nodes = [...above, node];
      if (node.childCount > 0) readChildren(node.childCount, nodes);
      else leaves.push({ path: pathOf(nodes), nodes, node });
    }
  }
  readChildren(nodeOf(elements.next().value, 0).childCount, []);
  if (!elements.next().done) throw damaged();
  return leaves;
}
