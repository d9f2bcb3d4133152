/** Parquet's plain encoding of values, and its run-length encoding of levels. */
import { ELEMENT, PHYSICAL } from './layout.js';
import type { Stored } from './leaf-types.js';
import { type Struct, varint } from './thrift.js';

const DAY_NANOS = 86_400_000_000_000n;
const JULIAN_1970 = 2_440_588n;

/** INT96 is the nanoseconds of a day, then the day's Julian number. This gives nanoseconds since 1970. */
export function readInt96(bytes: Uint8Array): bigint {
  const view = new DataView(bytes.buffer, bytes.byteOffset, 12);
  return (BigInt(view.getInt32(8, true)) - JULIAN_1970) * DAY_NANOS + view.getBigInt64(0, true);
}

function writeInt96(bytes: Buffer, nanos: bigint, at: number): void {
  const ofDay = ((nanos % DAY_NANOS) + DAY_NANOS) % DAY_NANOS;
  bytes.writeBigInt64LE(ofDay, at);
  bytes.writeInt32LE(Number((nanos - ofDay) / DAY_NANOS + JULIAN_1970), at + 8);
}

const bigEndianHex = (number: bigint, width: number) =>
  BigInt.asUintN(8 * width, number)
    .toString(16)
    .padStart(2 * width, '0');

function withLengths(values: readonly Stored[]): Buffer {
  // Only a decimal is a number here. It takes the fewest bytes that leave room for its sign.
  const widthOf = (value: Stored) =>
    typeof value === 'string'
      ? Buffer.byteLength(value)
      : ((value < 0n ? ~value : value).toString(2).length >> 3) + 1;
  const widths = values.map(widthOf);
  const bytes = Buffer.alloc(widths.reduce((sum, width) => sum + 4 + width, 0));
  let at = 0;
  for (const [index, value] of values.entries()) {
    at = bytes.writeUInt32LE(widths[index], at);
    at +=
      typeof value === 'string'
        ? bytes.write(value, at)
        : bytes.write(bigEndianHex(value, widths[index]), at, 'hex');
  }
  return bytes;
}

export function plainValues(values: readonly Stored[], element: Struct): Buffer {
  const physical = element.number(ELEMENT.type) ?? PHYSICAL.bytes;
  if (physical === PHYSICAL.bytes) return withLengths(values);
  const widths: Record<number, number> = { [PHYSICAL.int32]: 4, [PHYSICAL.int64]: 8, [PHYSICAL.int96]: 12 };
  const width = widths[physical] ?? element.number(ELEMENT.length) ?? 0;
  const bytes = Buffer.alloc(width * values.length);
  for (const [index, number] of (values as bigint[]).entries()) {
    const at = index * width;
    if (physical === PHYSICAL.int32) bytes.writeInt32LE(Number(BigInt.asIntN(32, number)), at);
    else if (physical === PHYSICAL.int64) bytes.writeBigInt64LE(BigInt.asIntN(64, number), at);
    else if (physical === PHYSICAL.int96) writeInt96(bytes, number, at);
    else bytes.write(bigEndianHex(number, width), at, 'hex');
  }
  return bytes;
}

/** With their length in front. A level takes one byte, as no schema here is 256 levels deep. */
export function levelRuns(levels: readonly number[]): Buffer {
  const runs = [0, 0, 0, 0];
  for (let start = 0, end = 1; start < levels.length; end++) {
    if (levels[end] === levels[start]) continue;
    runs.push(...varint(2 * (end - start)), levels[start]);
    start = end;
  }
  const bytes = Buffer.from(runs);
  bytes.writeUInt32LE(bytes.length - 4);
  return bytes;
}
