// node known-answers.js KERNEL: holds a built kernel to the vectors and the reference. It needs no test runner, so it
// is quick enough under an emulator.
import assert from 'node:assert/strict';
import { createHash, createSecretKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { chooseEngine } from '../../dist/cipher/choose-engine.js';
import { Message } from '../../dist/cipher/cmac.js';
import { DomainCipher } from '../../dist/cipher/domain-cipher.js';
import { KeyScheduleCache } from '../../dist/cipher/key-schedule-cache.js';
import { Lockstep } from '../../dist/cipher/lockstep.js';
import { referenceCipher } from '../../dist/cipher/reference.js';
import { Walk } from '../../dist/cipher/walk.js';

const { engine, fallbackCause } = chooseEngine();
assert.equal(engine.kernel, process.argv[2], fallbackCause);

const { masterKey, scope, cases } = JSON.parse(
  readFileSync(new URL('../vectors/cipher.json', import.meta.url)),
);
const secret = Buffer.from(masterKey, 'hex');
const key = createSecretKey(secret);
const schedules = new KeyScheduleCache();

function check(cipher, lanes, using = engine) {
  for (const [inverse, from, to] of [
    [false, 'x', 'y'],
    [true, 'y', 'x'],
  ]) {
    const walks = lanes.map((lane) => new Walk(cipher, inverse, Message.of(lane.tweak), lane[from]));
    assert.deepEqual(
      Lockstep.run(walks, using, schedules).map(({ point }) => point),
      lanes.map((lane) => lane[to]),
      `${lanes.length} lanes on ${cipher.size} points`,
    );
  }
}

for (const { shuffle, rounds, N, T, x, y } of cases) {
  const lane = { tweak: Buffer.from(T, 'hex'), x: BigInt(x), y: BigInt(y) };
  check(new DomainCipher(key, scope, BigInt(N), shuffle, rounds), [lane]);
}

/** No multiple of any lookahead. */
const ROUNDS = 13;
/** More than twice what a kernel with two points in a vector holds at once. */
const MOST_LANES = 67;
/** Either side of each word and block boundary. */
const BITS = [2, 30, 32, 33, 62, 63, 64, 65, 111, 112, 113, 127, 128];
const sliced = { ...engine, roundsPerSlice: () => 5 };
const sizes = BITS.flatMap((bits) => [(1n << BigInt(bits - 1)) + 1n, 1n << BigInt(bits)]);
for (const size of sizes) {
  const reference = referenceCipher(secret, scope, size, 'plain', ROUNDS);
  const lanes = Array.from({ length: MOST_LANES }, (_, lane) => {
    const tweak = createHash('sha256').update(`${size} ${lane}`).digest();
    const x = [size - 1n, 0n][lane] ?? BigInt(`0x${tweak.toString('hex')}`) % size;
    return { tweak, x, y: reference.encipher(tweak, x) };
  });
  const cipher = new DomainCipher(key, scope, size, 'plain', ROUNDS);
  for (let count = 1; count <= MOST_LANES; count++) check(cipher, lanes.slice(0, count));
  for (const count of [1, 2, 3, MOST_LANES]) check(cipher, lanes.slice(-count), sliced);
}
process.stdout.write(
  `${cases.length} vectors, and ${sizes.length} domains at each lane count to ${MOST_LANES}`,
);
