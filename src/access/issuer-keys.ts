/**
 * The signing keys that JWT issuers publish at a URL. jose's own cache forgets them when they are ten minutes old,
 * whether or not it can get new ones, and for 30 s after a fetch it takes a new key for a forged one.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { SetupError, traceOf } from '../errors.js';
import type { Log } from '../observe/log.js';
import type { StateMetrics } from '../observe/state-metrics.js';
import type { JwksSource } from './fetch-jwks.js';

/** The latest key set, as JSON, unless there is none that may still be used. */
export interface PublishedKeys {
  readonly jwks: string | undefined;
  /** Whether it was fetched after it was asked for, so that no key which it lacks had been published by then. */
  readonly isJustFetched: boolean;
}

/** `afresh` asks for a fetch, however new the keys at hand are. */
export type GetPublishedKeys = (source: JwksSource, afresh: boolean) => Promise<PublishedKeys>;

const FRESH_MS = 10 * 60_000;
/** This long at most, an outage can keep a key in use that its issuer has withdrawn. */
const USABLE_MS = 6 * 3_600_000;
/** Anyone can send a JWT that names an unknown key, and issuers throttle those who ask too often. */
const SHORTEST_GAP_MS = 1000;
const LONGEST_GAP_MS = 30_000;

class Issuer {
  #jwks: string | undefined;
  #fetchedAt = Number.NEGATIVE_INFINITY;
  #failures = 0;
  #nextFetchAt = 0;
  /** Fetches run one at a time, behind this. */
  #lastFetch: Promise<unknown> = Promise.resolve();
  /** The fetch that has been asked for and has not begun. All who ask meanwhile share it. */
  #queuedFetch: Promise<boolean> | undefined;
  #isAfreshWanted = false;

  constructor(
    private readonly url: string,
    private readonly fetch: () => Promise<string>,
    private readonly log: Log,
    private readonly metrics: StateMetrics,
  ) {}

  async keys(afresh: boolean): Promise<PublishedKeys> {
    let isJustFetched = false;
    const needsFetch = afresh || this.#age > FRESH_MS;
    const isBackingOff = this.#failures > 0 && performance.now() < this.#nextFetchAt;
    if (needsFetch && !isBackingOff) {
      // A failure of long ago says nothing of the issuer now, which may have withdrawn a key since.
      const isOutage = this.#failures > 0 && performance.now() < this.#nextFetchAt + FRESH_MS;
      const canWait = afresh || !isOutage || this.#age > USABLE_MS;
      // During an outage, a request that the last good keys can serve does not wait for the next try.
      const fetched = this.#queueFetch(afresh);
      if (canWait) isJustFetched = await fetched;
    }
    return { jwks: this.#age > USABLE_MS ? undefined : this.#jwks, isJustFetched };
  }

  get #age(): number {
    return performance.now() - this.#fetchedAt;
  }

  /** Resolves to whether a fetch that began after this call has brought keys. */
  #queueFetch(afresh: boolean): Promise<boolean> {
    this.#isAfreshWanted ||= afresh;
    this.#queuedFetch ??= this.#lastFetch.then(async () => {
      const wait = () => this.#nextFetchAt - performance.now();
      const isNeeded =
        (this.#isAfreshWanted || this.#age > FRESH_MS) && (this.#failures === 0 || wait() <= 0);
      if (isNeeded && wait() > 0) await sleep(wait());
      this.#queuedFetch = undefined;
      this.#isAfreshWanted = false;
      return isNeeded && this.#fetchNow();
    });
    this.#lastFetch = this.#queuedFetch;
    return this.#queuedFetch;
  }

  async #fetchNow(): Promise<boolean> {
    const { url, log, metrics } = this;
    try {
      this.#jwks = await this.fetch();
      this.#fetchedAt = performance.now();
      if (this.#failures > 0) log.info({ url }, "A JWT issuer's keys can be fetched again.");
      this.#failures = 0;
    } catch (error) {
      this.#failures++;
      const cause = error instanceof SetupError ? error.message : traceOf(error);
      const lastKeysSecondsLeft = Math.max(0, Math.round((USABLE_MS - this.#age) / 1000));
      log.warn({ url, cause, lastKeysSecondsLeft }, "A JWT issuer's keys could not be fetched.");
    }
    metrics.countJwksFetch(this.#failures === 0 ? 'ok' : 'failed');
    const gap = SHORTEST_GAP_MS * 2 ** Math.max(0, this.#failures - 1);
    this.#nextFetchAt = performance.now() + Math.min(gap, LONGEST_GAP_MS);
    return this.#failures === 0;
  }
}

/** One process keeps the keys for all workers and across reloads, so that neither needs the issuer to be up. */
export function keepIssuerKeys(
  fetch: (source: JwksSource) => Promise<string>,
  log: Log,
  metrics: StateMetrics,
): GetPublishedKeys {
  const issuers = new Map<string, Issuer>();
  return (source, afresh) => {
    const name = JSON.stringify([source.jwksUrl, source.jwksCaFile, source.jwksTokenFile]);
    // The query is left out of the log, in case it holds a secret.
    const issuer =
      issuers.get(name) ?? new Issuer(source.jwksUrl.split('?')[0], () => fetch(source), log, metrics);
    issuers.set(name, issuer);
    return issuer.keys(afresh);
  };
}
