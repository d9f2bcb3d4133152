/** Between numbers and bigints through memory. `BigInt()` and `Number()` leave compiled code, and take several times as long. */
import { endianness } from 'node:os';

export const TWO_TO_32 = 2 ** 32;

const word = new BigUint64Array(1);
const halves = new Uint32Array(word.buffer);
const [LOW, HIGH] = endianness() === 'LE' ? [0, 1] : [1, 0];

/** Bits 0 to 31. */
export function lowHalfOf(point: bigint): number {
  word[0] = point;
  return halves[LOW];
}

/** Bits 32 to 63. */
export function highHalfOf(point: bigint): number {
  word[0] = point;
  return halves[HIGH];
}

/** `Number(point)`, for a point below 2^53. */
export function numberOfPoint(point: bigint): number {
  word[0] = point;
  return halves[HIGH] * TWO_TO_32 + halves[LOW];
}

/** `BigInt(number)`, for a whole number from 0 to 2^53. */
export function pointOfNumber(number: number): bigint {
  const high = Math.floor(number / TWO_TO_32);
  return pointOfHalves(number - high * TWO_TO_32, high);
}

/** From bits 0 to 31 and 32 to 63. */
export function pointOfHalves(low: number, high: number): bigint {
  halves[LOW] = low;
  halves[HIGH] = high;
  return word[0];
}
