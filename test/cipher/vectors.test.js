import { createSecretKey } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { Message } from '../../src/cipher/cmac.js';
import { DomainCipher } from '../../src/cipher/domain-cipher.js';
import { KeySchedule } from '../../src/cipher/key-schedule.js';
import { referenceCipher } from '../../src/cipher/reference.js';
import { Cipher } from '../../src/index.js';
import { describeEachKernel } from '../support/engines.js';
import vectors from '../vectors/cipher.json';

const { scope, workedExample } = vectors;
const masterKey = Buffer.from(vectors.masterKey, 'hex');
const hex = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength).toString('hex');
const cases = vectors.cases.map(({ shuffle, rounds, N, T, x, y }, index) => ({
  title: `${index}: ${shuffle} on ${N.length} digits`,
  shuffle,
  rounds,
  size: BigInt(N),
  tweak: Buffer.from(T, 'hex'),
  x: BigInt(x),
  y: BigInt(y),
}));

it('derives the keys of the worked example', () => {
  const shuffle = new DomainCipher(createSecretKey(masterKey), scope, 10n ** 9n, 'plain').shuffleAt(0);
  const schedule = new KeySchedule(shuffle);
  schedule.deriveMore();
  expect(shuffle.info).toBe(workedExample.info);
  expect(hex(schedule.roundKey)).toBe(workedExample.Kf);
  expect(hex(schedule.tweakHash.ofEach([Message.of(Buffer.from(workedExample.T, 'hex'))]))).toBe(
    workedExample.H,
  );
  expect([...schedule.constants.subarray(1, 5)].map(String)).toEqual(
    workedExample.firstRounds.map(({ subkey }) => subkey),
  );
});

describe('known answers, reference', () => {
  it.each(cases)('$title', ({ shuffle, rounds, size, tweak, x, y }) => {
    const cipher = referenceCipher(masterKey, scope, size, shuffle, rounds);
    expect(cipher.encipher(tweak, x)).toBe(y);
    expect(cipher.decipher(tweak, y)).toBe(x);
  });
});

describeEachKernel('known answers', (engine) => {
  it.each(cases)('$title', ({ shuffle, rounds, size, tweak, x, y }) => {
    const cipher = new Cipher({ masterKey, scope, size, shuffle, rounds, engine });
    expect(cipher.encipher(x, tweak)).toBe(y);
    expect(cipher.decipher(y, tweak)).toBe(x);
  });
});
