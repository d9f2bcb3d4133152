/** What `choose-engine.ts` has an engine do before its first token. It goes through the same code as real values. */
import { createHash, createSecretKey } from 'node:crypto';
import { SetupError } from '../errors.js';
import { Message } from './cmac.js';
import { DomainCipher } from './domain-cipher.js';
import type { Engine } from './engine.js';
import { KeyScheduleCache } from './key-schedule-cache.js';
import { Lockstep } from './lockstep.js';
import type { ShuffleChoice } from './parameters.js';
import { Walk } from './walk.js';

/** Domains that, between them, take every kind of arithmetic in every kernel. */
const DOMAINS: [ShuffleChoice, bigint][] = [
  ['plain', 10n ** 9n],
  ['plain', 10n ** 16n],
  ['plain', 10n ** 19n],
  ['plain', 1n << 64n],
  ['plain', 10n ** 30n],
  ['plain', 1n << 128n],
  ['plain', 10n ** 40n],
  ['xor', 1n << 64n],
];
/** Not a multiple of any lookahead, and few, so that a start is quick. */
const FEW_ROUNDS = 23;
/** Large passes are cut into slices, so these are too. Nor is this a multiple of any lookahead. */
const ROUNDS_PER_SLICE = 13;
/** Every layout of every vector width is chosen by one of these counts. */
const LANES = [1, 2, 4, 8, 16, 33];
/** More than any kernel holds at once. */
const MANY_LANES = 129;

export interface SelfTestCase {
  readonly choice: ShuffleChoice;
  readonly size: bigint;
  readonly rounds?: number;
  readonly inputs: { tweak: Uint8Array; x: bigint }[];
}

const inputsOf = (size: bigint, lanes: number) =>
  Array.from({ length: lanes }, (_, lane) => ({
    tweak: new Uint8Array(lane % 40).fill(lane),
    x: size / BigInt(lane + 2),
  }));

const fewRoundsOf = (choice: ShuffleChoice, size: bigint, lanes: number): SelfTestCase => ({
  choice,
  size,
  rounds: FEW_ROUNDS,
  inputs: inputsOf(size, lanes),
});

export const SELF_TEST_KEY = Uint8Array.from({ length: 32 }, (_, index) => index);
export const selfTestCases = (): SelfTestCase[] => [
  { choice: 'recursive', size: 1000n, inputs: inputsOf(1000n, 9) },
  { choice: 'plain', size: 10n ** 16n, inputs: inputsOf(10n ** 16n, MANY_LANES) },
  ...[10n ** 30n, 1n << 128n].map((size) => fewRoundsOf('plain', size, MANY_LANES)),
  ...DOMAINS.flatMap(([choice, size]) => LANES.map((lanes) => fewRoundsOf(choice, size, lanes))),
];
/** SHA-256 of the reference cipher's answers, joined by commas. */
export const KNOWN_DIGEST = '4097508732ef0803bcd3d28fb21f780d764edda7dba831ff6376ece18420f7df';

/** The known-answer test. No engine makes a token before it has passed. */
export function selfTest(engine: Engine): void {
  const key = createSecretKey(SELF_TEST_KEY);
  const schedules = new KeyScheduleCache();
  const sliced = { ...engine, roundsPerSlice: () => ROUNDS_PER_SLICE };
  const run = (walks: Walk[]) => Lockstep.run(walks, sliced, schedules);

  const answers: bigint[] = [];
  let cameBack = true;
  for (const { choice, size, rounds, inputs } of selfTestCases()) {
    const cipher = new DomainCipher(key, 'self-test', size, choice, rounds);
    const there = run(inputs.map(({ tweak, x }) => new Walk(cipher, false, Message.of(tweak), x)));
    const back = run(there.map(({ tweak, point }) => new Walk(cipher, true, tweak, point)));
    answers.push(...there.map(({ point }) => point));
    cameBack &&= back.every(({ point }, lane) => point === inputs[lane].x);
  }
  if (!cameBack || createHash('sha256').update(answers.join()).digest('hex') !== KNOWN_DIGEST) {
    throw new SetupError(`The ${engine.kernel} kernel failed its known-answer test.`);
  }
}
