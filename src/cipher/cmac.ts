/** H = AES-CMAC(Kh, T): the only way that a tweak enters the cipher. `lanes.ts` calls it before a pass. */
import type { Cipher } from 'node:crypto';
import { aesBlocks, BLOCK_BYTES, int32View } from './aes.js';

/** Multiplication by x in GF(2^128). */
function double(block: Uint8Array): Uint8Array {
  const doubled = block.map((byte, index) => (byte << 1) | (index < 15 ? block[index + 1] >> 7 : 0));
  doubled[15] ^= 0x87 & -(block[0] >> 7);
  return doubled;
}

const BLOCK_INTS = BLOCK_BYTES / 4;

/** Bytes as CMAC reads them: padded to whole blocks, in little-endian integers. It must not change once it is in use. */
export class Message {
  /** A plain array, since a typed one takes several times as long to make. */
  readonly ints: number[];
  /** Lets its tag be remembered from call to call. It must then hold nothing from a request, since the saved time shows. */
  isConstant = false;
  readonly isPadded: boolean;

  /** `length` zero bytes, which `write` then fills in. */
  constructor(length: number) {
    this.isPadded = length === 0 || length % BLOCK_BYTES !== 0;
    this.ints = new Array(BLOCK_INTS * ((length >> 4) + (this.isPadded ? 1 : 0)));
    for (let at = 0; at < this.ints.length; at++) this.ints[at] = 0;
    if (this.isPadded) this.write(length, 0x80);
  }

  static of(bytes: Uint8Array): Message {
    const message = new Message(bytes.length);
    for (let at = 0; at < bytes.length; at++) message.write(at, bytes[at]);
    return message;
  }

  /** Once for each place. */
  write(at: number, byte: number): void {
    this.ints[at >> 2] |= byte << (8 * (at & 3));
  }

  /** `write` for each character of a text. It says whether all were ASCII; if not, the message is spoilt. */
  writeAscii(start: number, text: string): boolean {
    const { ints } = this;
    const { length } = text;
    let allBits = 0;
    let int = 0;
    for (let index = 0, at = start; index < length; index++, at++) {
      const code = text.charCodeAt(index);
      allBits |= code;
      int |= code << (8 * (at & 3));
      if ((at & 3) < 3 && index + 1 < length) continue;
      ints[at >> 2] |= int;
      int = 0;
    }
    return allBits < 0x80;
  }
}

/** AES-CMAC (RFC 4493) of many messages at once: one AES call for each block position. */
export class Cmac {
  readonly #aes: Cipher;
  readonly #wholeBlockMask: Int32Array;
  readonly #paddedBlockMask: Int32Array;
  #constant: { message: Message; tag: Int32Array } | undefined;

  constructor(key: Uint8Array) {
    this.#aes = aesBlocks(key);
    const wholeBlockMask = double(this.#aes.update(Buffer.alloc(BLOCK_BYTES)));
    this.#wholeBlockMask = int32View(wholeBlockMask);
    this.#paddedBlockMask = int32View(double(wholeBlockMask));
  }

  /** The tags, end to end, to be read only. */
  ofEach(messages: readonly Message[]): Int32Array {
    if (messages.length !== 1) return this.#compute(messages);
    const [message] = messages;
    if (this.#constant?.message === message) return this.#constant.tag;
    const tag = this.#compute(messages);
    if (message.isConstant) this.#constant = { message, tag };
    return tag;
  }

  #compute(messages: readonly Message[]): Int32Array {
    let longest = 0;
    for (const { ints } of messages) longest = Math.max(longest, ints.length);
    let states = int32View(Buffer.allocUnsafe(messages.length * BLOCK_BYTES)).fill(0);
    // Shorter messages start later, from a zero state, so that all end in the same call.
    for (let left = longest; left > 0; left -= BLOCK_INTS) {
      for (let lane = 0; lane < messages.length; lane++) {
        const { ints, isPadded } = messages[lane];
        const start = ints.length - left;
        if (start < 0) continue;
        const mask = isPadded ? this.#paddedBlockMask : this.#wholeBlockMask;
        for (let index = 0, at = lane * BLOCK_INTS; index < BLOCK_INTS; index++, at++) {
          const chained = start === 0 ? 0 : states[at];
          states[at] = chained ^ ints[start + index] ^ (left === BLOCK_INTS ? mask[index] : 0);
        }
      }
      states = int32View(this.#aes.update(states));
    }
    return states;
  }
}
