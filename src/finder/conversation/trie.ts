interface Keyed<Item> {
  readonly key: string;
  readonly item: Item;
}

class Node<Item> {
  /** The items whose key ends here. */
  readonly items: Item[] = [];
  readonly longer: Keyed<Item>[] = [];
  #children: Map<number, Node<Item>> | undefined;

  constructor(readonly depth: number) {}

  add(keyed: Keyed<Item>): void {
    if (keyed.key.length === this.depth) this.items.push(keyed.item);
    else this.longer.push(keyed);
  }

  child(code: number): Node<Item> | undefined {
    this.#children ??= this.#branch();
    return this.#children.get(code);
  }

  #branch(): Map<number, Node<Item>> {
    const children = new Map<number, Node<Item>>();
    for (const keyed of this.longer) {
      const code = keyed.key.charCodeAt(this.depth);
      const child = children.get(code) ?? new Node<Item>(this.depth + 1);
      children.set(code, child);
      child.add(keyed);
    }
    return children;
  }
}

const NOTHING: readonly never[] = [];

/**
 * A trie with one cursor. It branches only where a text leads, so a long list costs little against a short text,
 * and the rest of a key that no other shares gets no nodes.
 */
export class Trie<Item> {
  readonly #root = new Node<Item>(0);
  #node = this.#root;
  #depth = 0;

  /** Only before the first `step`. */
  add(key: string, item: Item): void {
    this.#root.add({ key, item });
  }

  get isEmpty(): boolean {
    return this.#root.longer.length === 0;
  }

  restart(): void {
    this.#node = this.#root;
    this.#depth = 0;
  }

  /** Whether any key goes on with this UTF-16 unit. */
  step(code: number): boolean {
    const { longer } = this.#node;
    if (longer.length === 1) return longer[0].key.charCodeAt(this.#depth++) === code;
    const child = this.#node.child(code);
    if (child) this.#node = child;
    this.#depth++;
    return child !== undefined;
  }

  get hasLongerKeys(): boolean {
    const { longer } = this.#node;
    return longer.length > 1 || (longer.length === 1 && longer[0].key.length > this.#depth);
  }

  /** The items whose key ends at the cursor. */
  get items(): readonly Item[] {
    const { depth, items, longer } = this.#node;
    if (depth === this.#depth) return items;
    return longer[0].key.length === this.#depth ? [longer[0].item] : NOTHING;
  }
}
