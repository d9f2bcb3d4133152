/** T = the tweak's length in bytes (2, big-endian) || tweak || context. */
export const encodeTweak = (tweak: string, context: string): Uint8Array =>
  encodeInto(new Uint8Array(asciiLengthOf(tweak, context)), tweak, context);

const asciiLengthOf = (tweak: string, context: string) => 2 + tweak.length + context.length;

/** `room` is as long as T would be in ASCII. Any other T gets an array of its own. */
function encodeInto(room: Uint8Array, tweak: string, context: string): Uint8Array {
  let bytes = room;
  let tweakBytes = tweak.length;
  let allBits = 0;
  // ASCII is copied by hand, as a call to Buffer costs more than the copy.
  for (let index = 0; index < tweak.length; index++) allBits |= bytes[2 + index] = tweak.charCodeAt(index);
  for (let index = 0; index < context.length; index++) {
    allBits |= bytes[2 + tweakBytes + index] = context.charCodeAt(index);
  }
  if (allBits > 0x7f) {
    bytes = Buffer.from(`\0\0${tweak}${context}`);
    tweakBytes = Buffer.byteLength(tweak);
  }
  bytes[0] = tweakBytes >> 8;
  bytes[1] = tweakBytes;
  return bytes;
}

/** A slab costs as much as this many small arrays, so a call that needs no more goes without. */
const MOST_WITHOUT_SLAB = 8;
const SLAB_BYTES = 16_384;

/**
 * Gives neighbours with the same T the same array, which is then hashed once. Each call has its own:
 * with a shared one, a caller could time whether the one before had sent the same tweak and kept characters.
 */
export class TweakEncoder {
  #tweak = '';
  #context = '';
  #bytes: Uint8Array | undefined;
  #arraysMade = 0;
  #slab: ArrayBuffer | undefined;
  #slabBytesLeft = 0;

  encode(tweak: string, context: string): Uint8Array {
    if (this.#bytes === undefined || tweak !== this.#tweak || context !== this.#context) {
      this.#tweak = tweak;
      this.#context = context;
      this.#bytes = encodeInto(this.#allocate(asciiLengthOf(tweak, context)), tweak, context);
    }
    return this.#bytes;
  }

  /** A buffer for each T would keep the garbage collector busy, so many share one. No part is used twice. */
  #allocate(length: number): Uint8Array {
    if (++this.#arraysMade <= MOST_WITHOUT_SLAB || length > SLAB_BYTES / 16) return new Uint8Array(length);
    if (this.#slab === undefined || length > this.#slabBytesLeft) {
      this.#slab = new ArrayBuffer(SLAB_BYTES);
      this.#slabBytesLeft = SLAB_BYTES;
    }
    this.#slabBytesLeft -= length;
    return new Uint8Array(this.#slab, this.#slabBytesLeft, length);
  }
}
