/** Thrift's compact protocol, in which Parquet describes itself. A field stays as its bytes until it is asked for. */
import { SetupError } from '../../../errors.js';

const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const STRUCT = 12;
const MAX_DEPTH = 32;

export const damaged = () => new SetupError('The Parquet file is damaged or cut short.');

export function varint(number: number): number[] {
  const bytes: number[] = [];
  let rest = number;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
  return [...bytes, rest];
}

const signed = (number: number) => varint(number < 0 ? -2 * number - 1 : 2 * number);

class Cursor {
  at = 0;
  constructor(readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (!(this.at + length <= this.bytes.length)) throw damaged();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  byte(): number {
    if (this.at >= this.bytes.length) throw damaged();
    return this.bytes[this.at++];
  }

  varint(): number {
    for (let number = 0, weight = 1; weight < 2 ** 70; weight *= 128) {
      const byte = this.byte();
      number += (byte & 127) * weight;
      if (byte < 128) return number;
    }
    throw damaged();
  }

  signed(): number {
    const number = this.varint();
    return number % 2 ? -(number + 1) / 2 : number / 2;
  }

  /** Calls `each` where the value of each field starts. It must step over the value. */
  fields(each: (id: number, type: number) => void): void {
    for (let id = 0, head = this.byte(); head !== 0; head = this.byte()) {
      id = head >> 4 ? id + (head >> 4) : this.signed();
      each(id, head & 15);
    }
  }

  /** As `fields`, for the items of a list. In a list, a boolean takes a byte. */
  items(each: (type: number) => void): void {
    const head = this.byte();
    const count = head >> 4 === 15 ? this.varint() : head >> 4;
    for (let index = 0; index < count; index++) each(Math.max(head & 15, BYTE));
  }

  skip(type: number, depth = 0): void {
    if (depth > MAX_DEPTH) throw damaged();
    if (type === BYTE || type === DOUBLE) this.take(type === BYTE ? 1 : 8);
    else if (type === I16 || type === I32 || type === I64) this.varint();
    else if (type === BINARY) this.take(this.varint());
    else if (type === LIST || type === SET) this.items((inner) => this.skip(inner, depth + 1));
    else if (type === STRUCT) this.fields((_, inner) => this.skip(inner, depth + 1));
    else if (type !== TRUE && type !== FALSE) throw damaged();
  }

  value(type: number): Value {
    const start = this.at;
    this.skip(type);
    return { type, bytes: this.bytes.subarray(start, this.at) };
  }
}

export interface Value {
  readonly type: number;
  readonly bytes: Buffer;
}

export const i32 = (number: number): Value => ({ type: I32, bytes: Buffer.from(signed(number)) });
export const i64 = (number: number): Value => ({ type: I64, bytes: Buffer.from(signed(number)) });

export function binary(text: string): Value {
  const bytes = Buffer.from(text);
  return { type: BINARY, bytes: Buffer.concat([Buffer.from(varint(bytes.length)), bytes]) };
}

export function listOf(values: readonly Value[]): Value {
  const type = values[0]?.type ?? STRUCT;
  const head = values.length < 15 ? [values.length * 16 + type] : [0xf0 + type, ...varint(values.length)];
  return { type: LIST, bytes: Buffer.concat([Buffer.from(head), ...values.map(({ bytes }) => bytes)]) };
}

/** Fields by their numbers. Undefined leaves a field out. */
export type ThriftFields = Readonly<Record<number, Value | undefined>>;

export function structOf(fields: ThriftFields): Value {
  const parts: Buffer[] = [];
  let last = 0;
  for (const [key, value] of Object.entries(fields)) {
    if (!value) continue;
    const step = Number(key) - last;
    last += step;
    const head = step > 0 && step < 16 ? [step * 16 + value.type] : [value.type, ...signed(last)];
    parts.push(Buffer.from(head), value.bytes);
  }
  return { type: STRUCT, bytes: Buffer.concat([...parts, Buffer.of(0)]) };
}

export class Struct {
  readonly fields: Record<number, Value | undefined> = {};

  constructor(bytes: Buffer) {
    const cursor = new Cursor(bytes);
    cursor.fields((id, type) => {
      this.fields[id] = cursor.value(type);
    });
  }

  /** A copy with some fields changed. The rest, known to this code or not, keep their bytes. */
  with(changes: ThriftFields): Value {
    return structOf({ ...this.fields, ...changes });
  }

  isTrue(id: number): boolean {
    return this.fields[id]?.type === TRUE;
  }

  number(id: number): number | undefined {
    return this.fields[id]?.type === BYTE
      ? this.fields[id].bytes[0]
      : this.#cursor(id, I16, I32, I64)?.signed();
  }

  text(id: number): string | undefined {
    const cursor = this.#cursor(id, BINARY);
    return cursor?.take(cursor.varint()).toString();
  }

  struct(id: number): Struct | undefined {
    const cursor = this.#cursor(id, STRUCT);
    return cursor && new Struct(cursor.bytes);
  }

  /** One at a time, since a large file has a great many. */
  *structs(id: number): Generator<Struct> {
    const cursor = this.#cursor(id, LIST);
    const values: Value[] = [];
    cursor?.items((type) => values.push(cursor.value(type)));
    for (const { type, bytes } of values) {
      if (type !== STRUCT) throw damaged();
      yield new Struct(bytes);
    }
  }

  #cursor(id: number, ...types: number[]): Cursor | undefined {
    const value = this.fields[id];
    if (value && !types.includes(value.type)) throw damaged();
    return value && new Cursor(value.bytes);
  }
}
