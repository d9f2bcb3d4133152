/** The accelerator as an `Engine`: loads what native/ was compiled to, and hands each pass to one of its kernels. */
import { getFips } from 'node:crypto';
import { createRequire } from 'node:module';
import { type Engine, NATIVE_KERNELS, type NativeKernel, type Pass } from './engine.js';
import { portableEngine } from './portable/index.js';

/** See `read_pass` in native/addon.c. */
type RunRounds = (
  roundKey: Uint8Array,
  constants: BigUint64Array,
  points: BigUint64Array,
  tweakHashes: Uint8Array,
  lanes: number,
  bits: number,
  xor: boolean,
  inverse: boolean,
  done: number,
  count: number,
) => void;

type Rounds = Pick<Engine, 'run' | 'roundsPerSlice'>;

const MAX_FUSED_BITS = 128;
/** Roughly, for one lane and one word of one round. That of armv8 is a guess. */
const NANOS: Record<NativeKernel, number> = {
  vaes512: 0.8,
  vaes256: 1.2,
  aesni: 2.2,
  armv8: 2.2,
  openssl: 3,
};

function roundsOf(kernel: NativeKernel, runRounds: RunRounds): Rounds {
  const nanos = NANOS[kernel];
  return {
    roundsPerSlice: ({ schedule, lanes }) =>
      Math.ceil(1e6 / (schedule.blocks * 25 + schedule.words * lanes * nanos)),
    run({ schedule, points, tweakHashes, lanes, inverse }, done, count) {
      const { roundKey, constants, bits, xor } = schedule;
      runRounds(roundKey, constants, points, tweakHashes, lanes, bits, xor, inverse, done, count);
    },
  };
}

function fusedEngine(kernel: NativeKernel, fused: Rounds, other: Rounds): Engine {
  const roundsFor = ({ schedule }: Pass) =>
    schedule.bits <= MAX_FUSED_BITS && !schedule.xor ? fused : other;
  return {
    name: 'native',
    kernel,
    roundsPerSlice: (pass) => roundsFor(pass).roundsPerSlice(pass),
    run: (pass, done, count) => roundsFor(pass).run(pass, done, count),
  };
}

/**
 * One engine for each kernel that can run here, fastest first. In FIPS mode all AES must be OpenSSL's.
 * Throws if the accelerator was not built, or was built for another machine.
 */
export function loadNativeEngines(): Engine[] {
  const addon: Partial<Record<NativeKernel, RunRounds>> = createRequire(import.meta.url)(
    '../../build/rounds.node',
  );
  const openssl = addon.openssl && roundsOf('openssl', addon.openssl);
  return NATIVE_KERNELS.flatMap((kernel): Engine[] => {
    if (kernel === 'openssl') return openssl ? [{ name: 'native', kernel, ...openssl }] : [];
    const runRounds = addon[kernel];
    if (runRounds === undefined || getFips()) return [];
    return [fusedEngine(kernel, roundsOf(kernel, runRounds), openssl ?? portableEngine)];
  });
}
