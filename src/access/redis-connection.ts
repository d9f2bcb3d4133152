/** This file is loaded only with CROUPIER_REDIS_URL. */
import { setImmediate as afterReading } from 'node:timers/promises';
import { Cluster, Redis } from 'ioredis';
import { RateLimiterRedis, RateLimiterRes } from 'rate-limiter-flexible';
import type { RateLimit } from '../config/clients.js';
import type { readRedisOptions } from '../config/redis.js';
import { secondsToWait } from './rate-limiter.js';

const ANSWER_PATIENCE_MS = 500;
export const CONNECT_PATIENCE_MS = 2000;

/**
 * In place of the library's script, which counts a refused request too. A refund would come a round trip later, and
 * meanwhile other replicas would refuse what fits. ARGV has the values, the window's seconds, and the limit.
 * A count outlasts a change of its limit, but not the new limit's window.
 */
const COUNT_IF_IT_FITS = `
  redis.call('set', KEYS[1], 0, 'EX', ARGV[2], 'NX')
  if redis.call('pttl', KEYS[1]) > ARGV[2] * 1000 then
    redis.call('set', KEYS[1], redis.call('get', KEYS[1]), 'EX', ARGV[2])
  end
  local total = redis.call('get', KEYS[1]) + ARGV[1]
  if total <= tonumber(ARGV[3]) then redis.call('incrby', KEYS[1], ARGV[1]) end
  return {total, redis.call('pttl', KEYS[1])}`;

export type Address = ReturnType<typeof readRedisOptions>;

/** One attempt to use Redis. It never reconnects: after any failure it is closed, and another takes its place. */
export class RedisConnection {
  readonly redis: Redis | Cluster;
  readonly #limiters = new Map<string, RateLimiterRedis>();

  constructor(
    address: Address,
    readonly isCluster: boolean,
  ) {
    const redisOptions = {
      ...address,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      connectTimeout: CONNECT_PATIENCE_MS,
      commandTimeout: 2 * CONNECT_PATIENCE_MS,
      disconnectTimeout: ANSWER_PATIENCE_MS,
      // The trial does its job, with no right to INFO.
      enableReadyCheck: false,
      disableClientInfo: true,
    };
    const { host, port, ...nodeOptions } = redisOptions;
    this.redis = isCluster
      ? new Cluster([{ host, port }], {
          redisOptions: nodeOptions,
          enableOfflineQueue: false,
          enableReadyCheck: false,
          clusterRetryStrategy: () => null,
          // The name stays a name, as the certificate has it.
          dnsLookup: (name, done) => done(null, name),
        })
      : new Redis({ ...redisOptions, enableOfflineQueue: false, retryStrategy: () => null });
  }

  /** Gives 0, or the seconds to wait. Rejects if Redis does not count. */
  async count(key: string, limit: RateLimit, values: number): Promise<number> {
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      // If it was this process that stood still, the answer is there, and is read first.
      timer = setTimeout(() => afterReading().then(reject), ANSWER_PATIENCE_MS);
    });
    try {
      await Promise.race([this.#limiterFor(limit).consume(key, values), silence]);
      return 0;
    } catch (error) {
      if (error instanceof RateLimiterRes) return secondsToWait(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  #limiterFor({ values, seconds }: RateLimit): RateLimiterRedis {
    const name = `${values}/${seconds}`;
    const limiter =
      this.#limiters.get(name) ??
      new RateLimiterRedis({
        storeClient: this.redis,
        keyPrefix: 'croupier',
        points: values,
        duration: seconds,
        customIncrTtlLuaScript: COUNT_IF_IT_FITS,
      });
    this.#limiters.set(name, limiter);
    return limiter;
  }
}
