/** Rate limit counts in Redis. This file is loaded only with CROUPIER_REDIS_URL. */
import type { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ReplyError } from 'ioredis';
import type { RateLimit } from '../config/clients.js';
import type { Settings } from '../config/env.js';
import { readRedisOptions } from '../config/redis.js';
import { SetupError, systemCode } from '../errors.js';
import type { Log } from '../observe/log.js';
import type { StateMetrics } from '../observe/state-metrics.js';
import type { SharedCounts } from './rate-limiter.js';
import { type Address, CONNECT_PATIENCE_MS, RedisConnection } from './redis-connection.js';

const RECONNECT_MS = 1000;
/** Enough that some belong to another node, if the server is one of a cluster. */
const TRIAL_KEYS = Array.from({ length: 32 }, (_, index) => `(trial ${index})`);
const TRIAL_LIMIT = { values: 1, seconds: 1 };

/** Of a refusal only its first word, such as WRONGPASS: the rest can quote the command, and so the password. */
function causeOf(error: unknown): string {
  if (error instanceof SetupError) return error.message;
  if (error instanceof ReplyError) return /^[A-Z]*/.exec((error as Error).message)?.[0] || 'refused';
  const code = systemCode(error);
  return code === 'unknown error' ? 'no answer' : code;
}

/**
 * While Redis is away no request waits for it: it is asked again only after it has answered a trial.
 * A server that sends a key to another node is taken for what it is, one node of a cluster.
 */
export class RedisCounts implements SharedCounts {
  #address: Address;
  #connection: RedisConnection | undefined;
  #state: 'connecting' | 'up' | 'away' = 'connecting';
  #reconnecting: NodeJS.Timeout | undefined;
  /** The next trial includes it, or a Redis that fails for some keys only would seem to be back. */
  #lastFailed: { key: string; limit: RateLimit } | undefined;
  /** Each cause is logged once in an outage. */
  readonly #causes = new Set<string>();

  constructor(
    private readonly settings: Settings,
    private readonly log: Log,
    private readonly metrics: StateMetrics,
  ) {
    this.#address = readRedisOptions(settings);
    this.#connect(false);
  }

  /** Resolves once Redis is known to be there or away, so that the first requests of a start are counted in it. */
  async connected(): Promise<void> {
    const deadline = performance.now() + CONNECT_PATIENCE_MS;
    while (this.#state === 'connecting' && performance.now() < deadline) await sleep(10);
    if (this.#state === 'connecting') this.#setAway(undefined);
  }

  async consume(key: string, limit: RateLimit, values: number): Promise<number | undefined> {
    const connection = this.#connection;
    if (this.#state !== 'up' || connection === undefined) return undefined;
    try {
      return await connection.count(key, limit, values);
    } catch (error) {
      if (connection === this.#connection) this.#lastFailed = { key, limit };
      this.#replace(connection, error);
      return undefined;
    }
  }

  close(): void {
    clearTimeout(this.#reconnecting);
    const connection = this.#connection;
    this.#connection = undefined;
    connection?.redis.disconnect();
  }

  #connect(isCluster: boolean): void {
    const connection = new RedisConnection(this.#address, isCluster);
    this.#connection = connection;
    const redis: EventEmitter = connection.redis;
    // A cluster wraps the reason, such as NOPERM, in an error of its own.
    redis.on('error', (error) => this.#replace(connection, error.lastNodeError ?? error));
    // A cluster tells that it has closed before it tells why.
    redis.on('end', () =>
      setImmediate(() => this.#replace(connection, new SetupError('the connection closed'))),
    );
    redis.once('ready', () => this.#tryOut(connection).catch((error) => this.#replace(connection, error)));
  }

  /** Counts nothing, but by the real script, which a read-only or full Redis refuses where it would answer a ping. */
  async #tryOut(connection: RedisConnection): Promise<void> {
    const { db } = this.#address;
    // ioredis has asked already, but after a refusal it goes on in database 0.
    if (db) await connection.redis.select(db);
    const trials = [...TRIAL_KEYS.map((key) => ({ key, limit: TRIAL_LIMIT })), this.#lastFailed ?? []].flat();
    await Promise.all(trials.map(({ key, limit }) => connection.count(key, limit, 0)));
    if (connection !== this.#connection) return;
    this.#state = 'up';
    this.#lastFailed = undefined;
    this.#causes.clear();
    this.metrics.setRedisAway(false);
    this.log.info(
      { cluster: connection.isCluster },
      'Redis answers: rate limits are shared with the other replicas.',
    );
  }

  /** The next connection gets a new trial, and after a failover it finds the new primary. */
  #replace(connection: RedisConnection, error: unknown): void {
    if (connection !== this.#connection) return;
    this.close();
    const isCluster = causeOf(error) === 'MOVED' && !connection.isCluster;
    if (!isCluster || this.#state === 'up') this.#setAway(error);
    if (isCluster) this.#connect(true);
    else this.#reconnecting = setTimeout(() => this.#reconnect(), RECONNECT_MS);
  }

  #reconnect(): void {
    try {
      // The password or the CA may have been rotated.
      this.#address = readRedisOptions(this.settings);
    } catch {
      // Those that were read last may still do.
    }
    this.#connect(false);
  }

  #setAway(error: unknown): void {
    const cause = causeOf(error);
    this.#state = 'away';
    if (this.#causes.has(cause)) return;
    this.#causes.add(cause);
    this.metrics.setRedisAway(true);
    this.log.warn({ cause }, 'Redis is away: this replica counts rate limits by itself.');
  }
}
