// What happens only in the service, where the walks of many callers come and go in one lockstep.
import { createSecretKey } from 'node:crypto';
import { expect, it } from 'vitest';
import { chooseEngine } from '../../src/cipher/choose-engine.js';
import { Message } from '../../src/cipher/cmac.js';
import { DomainCipher } from '../../src/cipher/domain-cipher.js';
import { KeyScheduleCache } from '../../src/cipher/key-schedule-cache.js';
import { Lockstep } from '../../src/cipher/lockstep.js';
import { referenceCipher } from '../../src/cipher/reference.js';
import { Walk } from '../../src/cipher/walk.js';

const secret = Buffer.alloc(32, 9);
const ROUNDS = 20;
const cipherOn = (size) => new DomainCipher(createSecretKey(secret), 'test', size, 'plain', ROUNDS);
const newLockstep = () => new Lockstep(chooseEngine().engine, new KeyScheduleCache());

function walkOf(cipher, inverse, lane, steps) {
  const [tweak, start] = [Buffer.of(lane), BigInt(lane)];
  const reference = referenceCipher(secret, 'test', cipher.size, 'plain', ROUNDS);
  let expected = start;
  for (let step = 0; step < steps; step++)
    expected = reference[inverse ? 'decipher' : 'encipher'](tweak, expected);
  const walk = new Walk(cipher, inverse, Message.of(tweak), start, () => walk.steps === steps);
  return Object.assign(walk, { expected });
}

function expectEnds(lockstep, walks) {
  while (lockstep.size > 0) lockstep.step();
  expect(walks.map(({ point }) => point)).toEqual(walks.map(({ expected }) => expected));
}

it.each([10n ** 9n, 10n ** 30n])('keeps a walk whole while more and more join it, on %i points', (size) => {
  const [lockstep, cipher, walks] = [newLockstep(), cipherOn(size), []];
  for (const joining of [1, 0, 3, 9, 27]) {
    for (let count = 0; count < joining; count++) {
      walks.push(walkOf(cipher, false, walks.length + 1, 6));
      lockstep.add(walks.at(-1));
    }
    lockstep.step();
  }
  expectEnds(lockstep, walks);
});

it('keeps apart the two directions of one cipher', () => {
  const [lockstep, cipher] = [newLockstep(), cipherOn(10n ** 9n)];
  const walks = [false, true, true, false].map((inverse, lane) => walkOf(cipher, inverse, lane, 1));
  for (const walk of walks) lockstep.add(walk);
  expectEnds(lockstep, walks);
});

it("does not make a walk wait for the end of another cipher's", () => {
  const lockstep = newLockstep();
  const long = walkOf(cipherOn(10n ** 9n), false, 1, 20);
  const short = walkOf(cipherOn(10n ** 10n), false, 2, 1);
  lockstep.add(long);
  while (long.steps < 2) lockstep.step();
  lockstep.add(short);
  while (!short.ended) lockstep.step();
  expect(long.steps).toBe(3);
  expectEnds(lockstep, [long, short]);
});
