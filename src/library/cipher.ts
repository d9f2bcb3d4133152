import { createSecretKey } from 'node:crypto';
import { z } from 'zod';
import { chooseEngine, type EngineChoice } from '../cipher/choose-engine.js';
import { Message } from '../cipher/cmac.js';
import { DomainCipher } from '../cipher/domain-cipher.js';
import type { Engine } from '../cipher/engine.js';
import { KeyScheduleCache } from '../cipher/key-schedule-cache.js';
import { Lockstep } from '../cipher/lockstep.js';
import { constructionOf, MAX_DOMAIN, MAX_ROUNDS, type ShuffleChoice } from '../cipher/parameters.js';
import { Walk } from '../cipher/walk.js';
import { CroupierError } from '../errors.js';
import { nameSchema } from '../tokenizer/catalog.js';
import { checkOptions, engineOption, keyBytes, masterKeyOption } from './options.js';

/** What selects a `Cipher`'s permutations, and how they are computed. */
export interface CipherOptions {
  /** 32 bytes, or 64 hex digits. */
  masterKey: string | Uint8Array;
  /** Separates this use of the key from others. */
  scope: string;
  /** N: the cipher permutes 0 to N - 1. */
  size: bigint;
  /** The construction. The default, `auto`, is `recursive` up to 10^8 and `plain` above. */
  shuffle?: ShuffleChoice;
  /** For `plain` and `xor` only. The default is 8 * bits + 300. */
  rounds?: number;
  /** As `CROUPIER_ENGINE`. Every engine gives the same answers. */
  engine?: EngineChoice;
}

const optionsSchema = z
  .strictObject({
    masterKey: masterKeyOption,
    scope: nameSchema,
    size: z.bigint().refine((size) => size >= 2n && size <= MAX_DOMAIN, 'must be from 2 to 2^2048'),
    shuffle: z.enum(['auto', 'plain', 'recursive', 'xor']).default('auto'),
    rounds: z.int().min(1).max(MAX_ROUNDS).optional(),
    engine: engineOption,
  })
  .refine(
    ({ shuffle, size }) => shuffle !== 'xor' || (size & (size - 1n)) === 0n,
    'needs a power of two as the size for xor',
  )
  .refine(
    ({ shuffle, size, rounds }) => rounds === undefined || constructionOf(shuffle, size) !== 'recursive',
    'may set rounds only for the plain and xor shuffles',
  );

const NO_TWEAK = new Uint8Array(0);
const EMPTY = Object.assign(new Message(0), { isConstant: true });

/** Tweakable swap-or-not on the integers 0 to N - 1. */
export class Cipher {
  readonly #cipher: DomainCipher;
  readonly #engine: Engine;
  readonly #schedules = new KeyScheduleCache();

  constructor(options: CipherOptions) {
    const { masterKey, scope, size, shuffle, rounds, engine } = checkOptions(optionsSchema, options);
    this.#cipher = new DomainCipher(createSecretKey(keyBytes(masterKey)), scope, size, shuffle, rounds);
    this.#engine = chooseEngine(engine).engine;
  }

  /** The image of `x` under the permutation that `tweak` selects. */
  encipher(x: bigint, tweak: Uint8Array = NO_TWEAK): bigint {
    return this.#apply(x, tweak, false);
  }

  /** Undoes `encipher` with the same tweak. */
  decipher(y: bigint, tweak: Uint8Array = NO_TWEAK): bigint {
    return this.#apply(y, tweak, true);
  }

  #apply(point: bigint, tweak: Uint8Array, inverse: boolean): bigint {
    if (typeof point !== 'bigint' || !(tweak instanceof Uint8Array)) {
      throw new CroupierError('invalid_request', 'The cipher takes a bigint, and a Uint8Array as its tweak.');
    }
    if (point < 0n || point >= this.#cipher.size) {
      throw new CroupierError('out_of_range', "The number is outside the cipher's domain.");
    }
    const walk = new Walk(this.#cipher, inverse, tweak === NO_TWEAK ? EMPTY : Message.of(tweak), point);
    return Lockstep.run([walk], this.#engine, this.#schedules)[0].point;
  }
}
