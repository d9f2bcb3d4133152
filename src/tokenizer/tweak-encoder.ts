import { Message } from '../cipher/cmac.js';

/** T = the tweak's length in bytes (2, big-endian) || tweak || context. */
export function encodeTweak(tweak: string, context: string): Message {
  // ASCII is copied by hand, as a call to Buffer costs more than the copy.
  let T = new Message(2 + tweak.length + context.length);
  let tweakBytes = tweak.length;
  if (!T.writeAscii(2, tweak) || !T.writeAscii(2 + tweakBytes, context)) {
    T = Message.of(Buffer.from(`\0\0${tweak}${context}`));
    tweakBytes = Buffer.byteLength(tweak);
  }
  T.write(0, (tweakBytes >> 8) & 0xff);
  T.write(1, tweakBytes & 0xff);
  return T;
}

/**
 * Gives neighbours with the same T the same object, which is then hashed once. Each call has its own:
 * with a shared one, a caller could time whether the one before had sent the same tweak and kept characters.
 */
export class TweakEncoder {
  #tweak = '';
  #context = '';
  #last: Message | undefined;

  encode(tweak: string, context: string): Message {
    if (this.#last === undefined || tweak !== this.#tweak || context !== this.#context) {
      this.#tweak = tweak;
      this.#context = context;
      this.#last = encodeTweak(tweak, context);
    }
    return this.#last;
  }
}
