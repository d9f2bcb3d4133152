import { expect, it } from 'vitest';
import { Message } from '../../src/cipher/cmac.js';
import { TweakEncoder } from '../../src/tokenizer/tweak-encoder.js';

it('encodes tweaks of every length, in ASCII and beyond', () => {
  const encoder = new TweakEncoder();
  const tweaks = Array.from({ length: 1200 }, (_, at) => `${at}`.padEnd(at, at % 7 === 0 ? 'é' : 'e'));
  const encoded = tweaks.map((tweak) => encoder.encode(tweak, 'ssn|'));
  const lengthOf = (tweak) => Buffer.byteLength(tweak).toString(16).padStart(4, '0');
  const hexOf = (tweak) => lengthOf(tweak) + Buffer.from(`${tweak}ssn|`).toString('hex');
  expect(encoded).toEqual(tweaks.map((tweak) => Message.of(Buffer.from(hexOf(tweak), 'hex'))));
});
