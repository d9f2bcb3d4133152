import { createHmac, hkdfSync, randomBytes } from 'node:crypto';
import type { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible';
import type { RateLimit } from '../config/clients.js';
import type { ClearKeys } from '../keys/key-set.js';
import { lazyPackage } from '../lazy-package.js';

const limiters = lazyPackage<typeof import('rate-limiter-flexible')>('rate-limiter-flexible');

/** Counts that all replicas add to. */
export interface SharedCounts {
  /** As `RateLimiter.consume`, but resolves to nothing while the counts are out of reach. It never rejects. */
  consume(key: string, limit: RateLimit, values: number): Promise<number | undefined>;
}

export const secondsToWait = ({ msBeforeNext }: RateLimiterRes): number =>
  Math.max(1, Math.ceil(msBeforeNext / 1000));

/** Counts each client's values in fixed windows. One process keeps the count for all workers, across reloads. */
export class RateLimiter {
  /** It only counts: the limit and the window come with each request, so that a new limit finds the old count. */
  #own: RateLimiterMemory | undefined;
  #hidingKey: Uint8Array = randomBytes(32);

  constructor(private readonly shared?: SharedCounts) {}

  /** The oldest enabled version is the one that replicas agree on while a rotation reaches them one by one. */
  hideSubjectsWith({ versions }: ClearKeys): void {
    const secret = versions.toSorted((a, b) => a.version - b.version).find((key) => key.secret)?.secret;
    if (secret) this.#hidingKey = Buffer.from(hkdfSync('sha256', secret, '', 'croupier/rate-limit/v1', 32));
  }

  /**
   * Resolves to 0 if the values are allowed, or else to the seconds until the window ends.
   * `rateKey` is a client's name, and after a slash, the claim that its limit goes by.
   */
  async consume(rateKey: string, limit: RateLimit, values: number): Promise<number> {
    const wait = this.shared && (await this.shared.consume(this.#hidden(rateKey), limit, values));
    if (wait) return wait;
    this.#own ??= new limiters.RateLimiterMemory({ points: 1, duration: 1 });
    // Also what was counted elsewhere, so that an outage of the shared counts does not begin with a fresh allowance.
    let count = await this.#own.penalty(rateKey, values, { customDuration: limit.seconds });
    if (count.msBeforeNext > 1000 * limit.seconds)
      count = await this.#own.set(rateKey, count.consumedPoints, limit.seconds);
    if (wait === 0 || count.consumedPoints <= limit.values) return 0;
    // A refused request did no work, so it must not use up what a smaller one could have. If the window
    // is about to end, the refund could land in the next one and raise its limit.
    if (count.msBeforeNext > 100) await this.#own.reward(rateKey, values);
    return secondsToWait(count);
  }

  /** A claim may be a person's address. It leaves the process as a keyed digest, as a plain one could be guessed. */
  #hidden(rateKey: string): string {
    const slash = rateKey.indexOf('/');
    if (slash < 0) return rateKey;
    const digest = createHmac('sha256', this.#hidingKey).update(rateKey).digest('hex');
    return `${rateKey.slice(0, slash)}/${digest.slice(0, 32)}`;
  }
}
