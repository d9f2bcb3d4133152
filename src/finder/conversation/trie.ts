/** A trie that grows only where a text leads, so that a long list costs little to search a short text for. */
export class Trie<Item> {
  /** The items whose key ends here. */
  readonly items: Item[] = [];
  readonly #longer: { key: string; item: Item }[] = [];
  #children: Map<number, Trie<Item>> | undefined;

  constructor(private readonly depth = 0) {}

  /** Only before the first `child`. */
  add(key: string, item: Item): void {
    if (key.length === this.depth) this.items.push(item);
    else this.#longer.push({ key, item });
  }

  get hasLongerKeys(): boolean {
    return this.#longer.length > 0;
  }

  child(code: number): Trie<Item> | undefined {
    // The rest of a single key is not kept, which bounds the memory by the number of keys.
    if (this.#longer.length === 1) {
      const { key, item } = this.#longer[0];
      if (key.charCodeAt(this.depth) !== code) return undefined;
      const only = new Trie<Item>(this.depth + 1);
      only.add(key, item);
      return only;
    }
    this.#children ??= this.#branch();
    return this.#children.get(code);
  }

  #branch(): Map<number, Trie<Item>> {
    const children = new Map<number, Trie<Item>>();
    for (const { key, item } of this.#longer) {
      const code = key.charCodeAt(this.depth);
      const child = children.get(code) ?? new Trie<Item>(this.depth + 1);
      children.set(code, child);
      child.add(key, item);
    }
    return children;
  }
}
