import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../config/env.js';
import { changesSince, policyChangesSince } from '../config/format-lock.js';
import { keySource } from '../config/key-source.js';
import type { Snapshot } from '../config/snapshot.js';
import { SetupError, traceOf } from '../errors.js';
import { KmsUnavailable } from '../keys/kms/kms.js';
import { type Audit, type AuditRecord, auditIfPossible } from '../observe/audit.js';
import type { Log } from '../observe/log.js';
import type { StateMetrics } from '../observe/state-metrics.js';
import { type CheckedSnapshot, checkSuccession, load } from './load.js';
import { WatchedFiles } from './watched-files.js';

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 15_000;

const causeOf = (error: unknown) => (error instanceof SetupError ? error.message : traceOf(error));

/** Loads keys and config, and keeps them current. What is in use changes only for a load that passed every check. */
export class Reloader {
  onSnapshot: (snapshot: Snapshot) => Promise<void> = async () => {};
  readonly #readKeys: ReturnType<typeof keySource>;
  #files = new WatchedFiles();
  #current: CheckedSnapshot;
  /** Loads run one at a time, behind this. */
  #lastLoad: Promise<void> = Promise.resolve();
  #reloadsWaiting = 0;
  #retry: NodeJS.Timeout | undefined;

  /** Reads the files, so that a mistake in them stops the process before it listens. */
  constructor(
    private readonly settings: Settings,
    env: NodeJS.ProcessEnv,
    private readonly log: Log,
    private readonly audit: Audit,
    private readonly metrics: StateMetrics,
  ) {
    this.#readKeys = keySource(settings, env);
    try {
      this.#current = this.#read();
    } catch (error) {
      this.#record({ event: 'config_load', outcome: 'refused', detail: causeOf(error) });
      throw error;
    }
  }

  get snapshot(): Snapshot {
    return this.#current.snapshot;
  }

  /** Waits out a KMS that is down, and rejects if it refuses. Then starts to watch the files. */
  loadKeys(): Promise<void> {
    this.#lastLoad = this.#unwrapPatiently();
    return this.#lastLoad;
  }

  reload(): void {
    if (this.#reloadsWaiting > 1) return;
    this.#reloadsWaiting++;
    const run = () => this.#reloadNow().finally(() => this.#reloadsWaiting--);
    this.#lastLoad = this.#lastLoad.then(run, () => {});
  }

  #read(): CheckedSnapshot {
    this.#files = new WatchedFiles();
    return load(this.settings, this.#readKeys, this.#files);
  }

  async #unwrapPatiently(): Promise<void> {
    for (let next = this.#current, delay = FIRST_RETRY_MS; ; delay = Math.min(2 * delay, LONGEST_RETRY_MS)) {
      try {
        await this.#adopt(await next.unwrapped());
        break;
      } catch (error) {
        const isDown = error instanceof KmsUnavailable;
        this.#record({
          event: 'key_load',
          outcome: isDown ? 'kms_unavailable' : 'refused',
          detail: causeOf(error),
        });
        if (!isDown) throw error;
        this.log.warn({ cause: error.message }, 'Not ready: the KMS is unavailable. Trying again.');
      }
      await sleep(delay * (0.5 + Math.random() / 2));
      // The way out of an outage may be a keyring that was rewrapped to another KMS.
      next = this.#read();
      checkSuccession(this.#current, next);
    }
    const { reloadSeconds } = this.settings;
    const look = () => this.#reloadsWaiting === 0 && this.#files.haveSettledOnChange() && this.reload();
    if (reloadSeconds > 0) setInterval(look, reloadSeconds * 1000).unref();
  }

  async #reloadNow(): Promise<void> {
    clearTimeout(this.#retry);
    let event: AuditRecord['event'] = 'config_load';
    try {
      const next = this.#read();
      checkSuccession(this.#current, next);
      event = 'key_load';
      const changes = changesSince(this.#current.identities, next.identities);
      const policyChanges = policyChangesSince(this.#current.identities, next.identities);
      await this.#adopt(await next.unwrapped());
      for (const [format, change] of changes)
        this.log.warn(
          { format, change },
          'A format has changed: its earlier tokens no longer give their values.',
        );
      for (const [policy, change] of policyChanges)
        this.log.warn(
          { policy, change },
          'A policy has changed: its earlier records may no longer give their values.',
        );
      this.metrics.countReload('ok');
      this.log.info('Reloaded.');
    } catch (error) {
      this.metrics.countReload('refused');
      this.log.error(
        { cause: causeOf(error) },
        'The reload was refused; the previous keys and config stay in use.',
      );
      this.#record({ event, outcome: 'refused', detail: causeOf(error) });
      // What stood in the way of unwrapping, an outage or a missing grant, can end with no file changing.
      if (event === 'key_load') this.#retry = setTimeout(() => this.reload(), LONGEST_RETRY_MS).unref();
    }
  }

  async #adopt(loaded: CheckedSnapshot): Promise<void> {
    const { snapshot, identities, warnings } = loaded;
    this.#current = loaded;
    await this.onSnapshot(snapshot);
    this.metrics.setLoaded(identities, snapshot.keys);
    for (const warning of warnings) this.log.warn(warning);
    const keyVersions = snapshot.keys.versions.filter(({ secret }) => secret).map(({ version }) => version);
    const formatLock = loaded.isLocked ? 'with' : 'without';
    const clients = Object.keys(snapshot.config.clients).length;
    const detail = `${Object.keys(identities.formats).length} formats, ${formatLock} a format lock; ${clients} clients`;
    this.#record({ event: 'config_load', outcome: 'ok', detail });
    this.#record({ event: 'key_load', outcome: 'ok', keyVersion: snapshot.keys.primary, keyVersions });
  }

  /** A full disk must not keep a revoked key or client in use. */
  #record(record: AuditRecord): void {
    auditIfPossible(this.audit, [record]);
  }
}
