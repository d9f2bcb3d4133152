import { cmac as nobleCmac } from '@noble/ciphers/aes.js';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Cmac, Message } from '../../src/cipher/cmac.js';

const hex = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength).toString('hex');

// RFC 4493, section 4.
const key = Buffer.from('2b7e151628aed2a6abf7158809cf4f3c', 'hex');
const message = Buffer.from(
  '6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51' +
    '30c81c46a35ce411e5fbc1191a0a52eff69f2445df4f9b17ad2b417be66c3710',
  'hex',
);
const examples = [
  [0, 'bb1d6929e95937287fa37d129b756746'],
  [16, '070a16b46b4d4144f79bdd9dd04a287c'],
  [40, 'dfa66747de9ae63030ca32611497c827'],
  [64, '51f0bebf7e3b9d92fc49741779363cfe'],
];

it.each(examples)("gives RFC 4493's tag for %i bytes", (length, tag) => {
  expect(hex(new Cmac(key).ofEach([Message.of(message.subarray(0, length))]))).toBe(tag);
});

it('gives each of many messages the tag that an independent CMAC gives it', () => {
  const messages = fc.array(fc.uint8Array({ maxLength: 70, size: 'max' }), { minLength: 1, maxLength: 12 });
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 16, maxLength: 16 }), messages, (anyKey, distinct) => {
      const repeated = distinct.flatMap((bytes, index) => (index % 3 ? [bytes] : [bytes, bytes]));
      for (const list of [repeated, distinct.map(() => distinct[0])]) {
        expect(hex(new Cmac(anyKey).ofEach(list.map(Message.of)))).toBe(
          list.map((bytes) => hex(nobleCmac(bytes, anyKey))).join(''),
        );
      }
    }),
  );
});
