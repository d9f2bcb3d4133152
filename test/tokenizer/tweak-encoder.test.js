import { expect, it } from 'vitest';
import { TweakEncoder } from '../../src/tokenizer/tweak-encoder.js';

it('keeps every T of a call whole, however many share a buffer', () => {
  const encoder = new TweakEncoder();
  const tweaks = Array.from({ length: 1200 }, (_, at) => `${at}`.padEnd(at, at % 7 === 0 ? 'é' : 'e'));
  const encoded = tweaks.map((tweak) => encoder.encode(tweak, 'ssn|'));
  const lengthOf = (tweak) => Buffer.byteLength(tweak).toString(16).padStart(4, '0');
  expect(encoded.map((bytes) => Buffer.from(bytes).toString('hex'))).toEqual(
    tweaks.map((tweak) => lengthOf(tweak) + Buffer.from(`${tweak}ssn|`).toString('hex')),
  );
});
