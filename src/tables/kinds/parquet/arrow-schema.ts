/**
 * Arrow's writers store their schema, as a FlatBuffer in base64, and each field in it may have metadata. That
 * metadata can shrink where it lies, so nothing else has to be understood or moved.
 */

/** Places in the tables of Arrow's Message.fbs and Schema.fbs. */
const MESSAGE_HEADER = 2;
const SCHEMA = { fields: 1, metadata: 2 };
const FIELD = { children: 5, metadata: 6 };
const PAIR = { key: 0, value: 1 };

const CONTINUATION = 0xffffffff;
const MAX_KEY_BYTES = 200;
const MAX_DEPTH = 200;

export interface ArrowPair {
  readonly key: string;
  /** The number of its field among those without children, which are Parquet's leaves in the same order. */
  readonly leaf?: number;
  /** Where its list, its table and its value lie. */
  readonly list: number;
  readonly table: number;
  readonly value?: number;
}

export class ArrowSchema {
  /** The metadata of the schema and of all its fields. */
  pairs: ArrowPair[] = [];
  leafCount = 0;
  /** Damaged offsets can lead to one table many times. */
  #allowance: number;

  private constructor(private readonly bytes: Buffer) {
    this.#allowance = bytes.length;
    const message = this.#follow(bytes.readUInt32LE(0) === CONTINUATION ? 8 : 4);
    const schema = this.#member(message, MESSAGE_HEADER);
    if (schema === undefined) throw new RangeError('The message has no schema.');
    this.#readPairs(schema, SCHEMA.metadata);
    for (const field of this.#tables(this.#member(schema, SCHEMA.fields))) this.#readField(field, 0);
  }

  /** Undefined if it cannot be read. */
  static read(base64: string): ArrowSchema | undefined {
    try {
      return new ArrowSchema(Buffer.from(base64, 'base64'));
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      throw error;
    }
  }

  get base64(): string {
    return this.bytes.toString('base64');
  }

  textOf({ value }: ArrowPair): string {
    return this.#string(value).toString();
  }

  /** `text` must be no longer than the value was. */
  shorten({ value }: ArrowPair, text: string): void {
    if (value !== undefined) this.bytes.writeUInt32LE(this.#string(value).fill(0).write(text), value);
  }

  remove(pair: ArrowPair): void {
    this.pairs = this.pairs.filter((one) => one !== pair);
    const siblings = this.pairs.filter(({ list }) => list === pair.list);
    let at = this.bytes.writeUInt32LE(siblings.length, pair.list);
    for (const { table } of siblings) at = this.bytes.writeUInt32LE(table - at, at);
    // A writer may store equal strings once.
    if (!this.pairs.some(({ value }) => value === pair.value)) this.shorten(pair, '');
  }

  #readField(field: number, depth: number): void {
    if (depth > MAX_DEPTH) throw new RangeError('The schema is too deep.');
    const children = this.#tables(this.#member(field, FIELD.children));
    this.#readPairs(field, FIELD.metadata, children.length === 0 ? this.leafCount++ : undefined);
    for (const child of children) this.#readField(child, depth + 1);
  }

  #readPairs(owner: number, place: number, leaf?: number): void {
    const list = this.#member(owner, place);
    if (list === undefined) return;
    for (const table of this.#tables(list)) {
      const key = this.#string(this.#member(table, PAIR.key)).toString('utf8', 0, MAX_KEY_BYTES);
      const value = this.#member(table, PAIR.value);
      // A value outside the buffer must show now, as a schema that cannot be read.
      this.#string(value);
      this.pairs.push({ key, leaf, list, table, value });
    }
  }

  #follow(at: number): number {
    return at + this.bytes.readUInt32LE(at);
  }

  #member(table: number, place: number): number | undefined {
    const { bytes } = this;
    const layout = table - bytes.readInt32LE(table);
    const slot = 4 + 2 * place;
    const offset = slot < bytes.readUInt16LE(layout) ? bytes.readUInt16LE(layout + slot) : 0;
    return offset === 0 ? undefined : this.#follow(table + offset);
  }

  #tables(list: number | undefined): number[] {
    if (list === undefined) return [];
    const length = this.bytes.readUInt32LE(list);
    this.#allowance -= length;
    if (this.#allowance < 0) throw new RangeError('The schema has more tables than bytes.');
    return Array.from({ length }, (_, index) => this.#follow(list + 4 + 4 * index));
  }

  #string(at: number | undefined): Buffer {
    return at === undefined
      ? Buffer.alloc(0)
      : this.bytes.subarray(at + 4, at + 4 + this.bytes.readUInt32LE(at));
  }
}
