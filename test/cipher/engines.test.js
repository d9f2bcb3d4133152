import { createHash, createSecretKey } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { chooseEngine } from '../../src/cipher/choose-engine.js';
import { Message } from '../../src/cipher/cmac.js';
import { DomainCipher } from '../../src/cipher/domain-cipher.js';
import { KeySchedule } from '../../src/cipher/key-schedule.js';
import { KeyScheduleCache } from '../../src/cipher/key-schedule-cache.js';
import { Lockstep } from '../../src/cipher/lockstep.js';
import { referenceCipher } from '../../src/cipher/reference.js';
import { KNOWN_DIGEST, SELF_TEST_KEY, selfTest, selfTestCases } from '../../src/cipher/self-test.js';
import { Walk } from '../../src/cipher/walk.js';
import { readWords } from '../../src/cipher/words.js';
import { Cipher } from '../../src/index.js';
import { describeEachKernel } from '../support/engines.js';

const secret = Buffer.alloc(32, 7);
const key = createSecretKey(secret);
const tweaks = fc.uint8Array({ maxLength: 40 });

/** Either side of every limb, word and block boundary. */
const BOUNDARY_BITS = [
  1, 2, 30, 31, 32, 33, 61, 62, 63, 64, 65, 95, 96, 97, 111, 112, 113, 127, 128, 129, 192, 240, 241, 256, 257,
  2032, 2033, 2047, 2048,
];

const sizesOf = (bits) => {
  const [least, most] = [(1n << BigInt(bits - 1)) + 1n, 1n << BigInt(bits)];
  return fc.oneof(fc.constantFrom(least, most), fc.bigInt(least, most));
};
const pointsOf = (size) => fc.oneof(fc.constantFrom(0n, size - 1n, size / 2n), fc.bigInt(0n, size - 1n));

/** The draws are seeded, so each kernel is asked the same. The slow reference answers once for them all. */
const known = new Map();
function once(question, answer) {
  if (!known.has(question)) known.set(question, answer());
  return known.get(question);
}

function referenceAnswers({ size, shuffle, rounds, lanes }) {
  const inputs = lanes.map(([x, tweak]) => `${x} ${Buffer.from(tweak).toString('hex')}`);
  return once([size, shuffle, rounds, inputs].join(), () => {
    const reference = referenceCipher(secret, 'test', size, shuffle, rounds);
    return lanes.map(([x, tweak]) => reference.encipher(tweak, x));
  });
}

const lanesOf = (size, count) =>
  once(`${count} lanes of ${size}`, () => fc.sample(fc.tuple(pointsOf(size), tweaks), count));

describeEachKernel('the cipher', (name) => {
  const run = (walks, engine = chooseEngine(name).engine) =>
    Lockstep.run(walks, engine, new KeyScheduleCache()).map(({ point }) => point);

  function expectReference({ size, shuffle, rounds, lanes }, engine) {
    const cipher = new DomainCipher(key, 'test', size, shuffle, rounds);
    const there = run(
      lanes.map(([x, tweak]) => new Walk(cipher, false, Message.of(tweak), x)),
      engine,
    );
    expect(there).toEqual(referenceAnswers({ size, shuffle, rounds, lanes }));
    const back = run(
      lanes.map(([, tweak], lane) => new Walk(cipher, true, Message.of(tweak), there[lane])),
      engine,
    );
    expect(back).toEqual(lanes.map(([x]) => x));
  }

  const cases = (sizes, shuffle, rounds, maxLength) =>
    sizes.chain((size) =>
      fc.record({
        size: fc.constant(size),
        shuffle: fc.constant(shuffle),
        rounds,
        lanes: fc.array(fc.tuple(pointsOf(size), tweaks), { minLength: 1, maxLength, size: 'max' }),
      }),
    );
  const fewRounds = fc.integer({ min: 1, max: 40 });
  const check = (arbitrary, numRuns, engine) =>
    fc.assert(
      fc.property(arbitrary, (one) => expectReference(one, engine)),
      { numRuns },
    );

  // A fused kernel hands wider domains to another, which has its own turn here.
  const isFused = !['portable', 'openssl'].includes(name);
  const widths = BOUNDARY_BITS.filter((bits) => !isFused || bits <= 129);

  it.each(widths)('equals the reference at %i bits', (bits) => {
    check(cases(sizesOf(bits), 'plain', fewRounds, 20), 12);
    check(cases(fc.constant(1n << BigInt(bits)), 'xor', fewRounds, 20), 3);
  });

  it('equals the reference under the recursive shuffle', () => {
    check(cases(fc.integer({ min: 1, max: 70 }).chain(sizesOf), 'recursive', fc.constant(undefined), 8), 12);
  });

  it.each([1n << 63n, 1n << 64n, (1n << 112n) - 1n, 1n << 128n])(
    'equals the reference at every lane count to 137, on %i points',
    (size) => {
      const cipher = new DomainCipher(key, 'test', size, 'plain', 7);
      const lanes = lanesOf(size, 137);
      const expected = referenceAnswers({ size, shuffle: 'plain', rounds: 7, lanes });
      for (let count = 1; count <= lanes.length; count++) {
        const some = lanes.slice(0, count);
        const there = run(some.map(([x, tweak]) => new Walk(cipher, false, Message.of(tweak), x)));
        const back = run(
          some.map(([, tweak], lane) => new Walk(cipher, true, Message.of(tweak), there[lane])),
        );
        expect([there.join(), back.join()]).toEqual([
          expected.slice(0, count).join(),
          some.map(([x]) => x).join(),
        ]);
      }
    },
  );

  // Random points almost never share a word with their partner or a subkey.
  it.each([65, 112, 128])('equals the reference where one word decides a comparison, at %i bits', (bits) => {
    const size = (1n << BigInt(bits)) - 3n;
    const schedule = new KeySchedule(new DomainCipher(key, 'test', size, 'plain', 1).shuffleAt(0));
    schedule.deriveMore();
    const K = readWords(schedule.constants, 1, 2);
    const offsets = [0n, 1n, 1n << 63n, (1n << 64n) - 1n, 1n << 64n].flatMap((offset) => [offset, -offset]);
    const points = [K, K / 2n, (K + size) / 2n, 0n].flatMap((x) =>
      offsets.map((by) => (x + by + size) % size),
    );
    const lanes = points.flatMap((x) => [1, 2, 3, 4, 5, 6].map((tweak) => [x, Buffer.of(tweak)]));
    expectReference({ size, shuffle: 'plain', rounds: 1, lanes });
  });

  it.each([
    ['plain', 10n ** 12n],
    ['plain', 10n ** 30n],
    ['recursive', 5000n],
  ])('walks %s cycles as the reference does, with lanes that end at different times', (shuffle, size) => {
    const rounds = shuffle === 'plain' ? 12 : undefined;
    const reference = referenceCipher(secret, 'test', size, shuffle, rounds);
    const cipher = new DomainCipher(key, 'test', size, shuffle, rounds);
    const accepts = (y) => y % 3n === 0n;
    const starts = Array.from({ length: rounds ? 1100 : 12 }, (_, lane) => [
      3n * BigInt(lane),
      Buffer.of(lane),
    ]);
    const expected = once(`cycles of ${size}`, () =>
      starts.map(([x, tweak]) => {
        let y = reference.encipher(tweak, x);
        while (!accepts(y)) y = reference.encipher(tweak, y);
        return y;
      }),
    );
    expect(run(starts.map(([x, tweak]) => new Walk(cipher, false, Message.of(tweak), x, accepts)))).toEqual(
      expected,
    );
    const back = starts.map(
      ([, tweak], lane) => new Walk(cipher, true, Message.of(tweak), expected[lane], accepts),
    );
    expect(run(back)).toEqual(starts.map(([x]) => x));
  });

  it.each([85, 86, 171, 255, 256, 257, 1023, 1024, 1025, 2100])(
    'equals the reference with %i lanes of mixed tweaks',
    (count) => {
      for (const size of [10n ** 9n, 10n ** 16n, 10n ** 19n, 10n ** 50n]) {
        expectReference({ size, shuffle: 'plain', rounds: 9, lanes: lanesOf(size, count) });
      }
    },
  );

  it('gives the same however a pass is sliced', () => {
    for (const slice of [1, 2, 5, 13]) {
      const sliced = { ...chooseEngine(name).engine, roundsPerSlice: () => slice };
      check(cases(fc.constantFrom(20, 50, 130).chain(sizesOf), 'plain', fewRounds, 4), 6, sliced);
    }
  });

  it('numbers the last of 65,535 rounds rightly', () => {
    for (const size of [10n ** 9n, 10n ** 16n, 1n << 112n]) {
      expectReference({ size, shuffle: 'plain', rounds: 65_535, lanes: [[size - 2n, Buffer.of(1)]] });
    }
  });

  it.each(['plain', 'recursive', 'xor'])('permutes every small domain under %s', (shuffle) => {
    const sizes =
      shuffle === 'xor' ? [2, 4, 8, 64, 1024] : [...Array.from({ length: 33 }, (_, n) => n + 2), 100, 1000];
    for (const size of sizes) {
      const cipher = new DomainCipher(key, 'test', BigInt(size), shuffle);
      const domain = Array.from({ length: size }, (_, x) => BigInt(x));
      const image = run(domain.map((x) => new Walk(cipher, false, Message.of(Buffer.of(size)), x)));
      expect(image.toSorted((a, b) => Number(a - b))).toEqual(domain);
      expect(run(image.map((y) => new Walk(cipher, true, Message.of(Buffer.of(size)), y)))).toEqual(domain);
      if (size >= 16) expect(image).not.toEqual(domain);
    }
  });

  it('keeps apart walks of different keys, domains and directions in one run', () => {
    const secrets = [secret, Buffer.alloc(32, 8)];
    const keys = secrets.map((bytes) => createSecretKey(bytes));
    const kinds = fc.sample(
      fc.tuple(fc.nat(1), fc.constantFrom(1000n, 10n ** 9n), fc.boolean(), fc.bigInt(0n, 999n)),
      30,
    );
    const walks = kinds.map(
      ([k, size, inverse, x]) =>
        new Walk(new DomainCipher(keys[k], 'test', size, 'auto'), inverse, Message.of(Buffer.of()), x),
    );
    const expected = kinds.map(([k, size, inverse, x]) =>
      referenceCipher(secrets[k], 'test', size, 'auto')[inverse ? 'decipher' : 'encipher'](Buffer.of(), x),
    );
    expect(run(walks)).toEqual(expected);
  });

  it('fails the self-test if it skips a round, or cannot go back', () => {
    const { engine } = chooseEngine(name);
    const skipping = { ...engine, run: (pass, done, count) => engine.run(pass, done, count - 1) };
    const oneWay = {
      ...engine,
      run: (pass, done, count) => engine.run({ ...pass, inverse: false }, done, count),
    };
    expect(() => selfTest(skipping)).toThrow('failed its known-answer test');
    expect(() => selfTest(oneWay)).toThrow('failed its known-answer test');
  });
});

it("holds the self-test to the reference's answers", () => {
  const answers = selfTestCases().flatMap(({ choice, size, rounds, inputs }) => {
    const reference = referenceCipher(SELF_TEST_KEY, 'self-test', size, choice, rounds);
    return inputs.map(({ tweak, x }) => reference.encipher(tweak, x));
  });
  expect(createHash('sha256').update(answers.join()).digest('hex')).toBe(KNOWN_DIGEST);
});

it("follows a caller who changes a tweak's bytes between calls", () => {
  const cipher = new Cipher({ masterKey: secret, scope: 'test', size: 10n ** 9n });
  const reference = referenceCipher(secret, 'test', 10n ** 9n, 'plain');
  const tweak = Buffer.of(0);
  for (; tweak[0] < 3; tweak[0]++) expect(cipher.encipher(5n, tweak)).toBe(reference.encipher(tweak, 5n));
});

it('keeps cached schedules within their bound, and rederives the same', () => {
  const cache = new KeyScheduleCache(50_000);
  const { engine } = chooseEngine('portable');
  const encipher = (size) =>
    Lockstep.run(
      [new Walk(new DomainCipher(key, 'test', size, 'plain'), false, Message.of(Buffer.of()), 1n)],
      engine,
      cache,
    )[0].point;
  const first = encipher(10n ** 9n);
  for (let extra = 1n; extra < 20n; extra++) {
    encipher(10n ** 9n + extra);
    expect(cache.bytes).toBeLessThanOrEqual(50_000);
  }
  expect(cache.bytes).toBeGreaterThan(25_000);
  expect(encipher(10n ** 9n)).toBe(first);
  // One that is larger than the whole cache still works.
  expect(encipher(1n << 300n)).toBe(
    referenceCipher(secret, 'test', 1n << 300n, 'plain').encipher(Buffer.of(), 1n),
  );
});
