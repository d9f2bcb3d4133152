/** The seam between `lockstep.ts` and whatever runs the rounds: `native.ts` or `portable/`. */
import type { KeySchedule } from './key-schedule.js';

export const MAX_LANES = 1024;

/** The accelerator's ways to run the rounds, fastest first. Each is a file in native/. */
export const NATIVE_KERNELS = ['vaes512', 'vaes256', 'aesni', 'armv8', 'openssl'] as const;
export type NativeKernel = (typeof NATIVE_KERNELS)[number];

/** Up to MAX_LANES points on their way through one shuffle. */
export interface Pass {
  readonly schedule: KeySchedule;
  readonly lanes: number;
  readonly inverse: boolean;
  /** Each lane's point, in `schedule.words` words; changed in place. The array may be longer. */
  readonly points: BigUint64Array;
  /** Each lane's H, 16 bytes. The array may be longer. */
  readonly tweakHashes: Uint8Array;
}

export interface Engine {
  readonly name: 'portable' | 'native';
  readonly kernel: 'portable' | NativeKernel;
  /** Takes `count` rounds, after the `done` that the pass has had. */
  run(pass: Pass, done: number, count: number): void;
  /** How many rounds of this pass take roughly a millisecond. It affects fairness, never a result. */
  roundsPerSlice(pass: Pass): number;
}
