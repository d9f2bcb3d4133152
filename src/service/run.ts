import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fetchJwks } from '../access/fetch-jwks.js';
import { keepIssuerKeys } from '../access/issuer-keys.js';
import { RateLimiter } from '../access/rate-limiter.js';
import { chooseEngine } from '../cipher/choose-engine.js';
import type { Settings } from '../config/env.js';
import type { Shared } from '../http/serving-process.js';
import { createAudit } from '../observe/audit.js';
import type { Log } from '../observe/log.js';
import { sumAsText } from '../observe/prometheus.js';
import { StateMetrics } from '../observe/state-metrics.js';
import { VERSION } from '../version.js';
import { removeStaleSocket } from './listeners.js';
import { WorkerPool } from './pool.js';
import { Reloader } from './reloader.js';
import { LocalServer, type Server } from './server.js';

/** Keys that load within this are there for the first request; a slower KMS does not delay the health check. */
const WAIT_FOR_KEYS_MS = 1000;

async function connectToRedis(settings: Settings, log: Log, metrics: StateMetrics) {
  if (settings.redisUrl === undefined) return undefined;
  const { RedisCounts } = await import('../access/redis-counts.js');
  const counts = new RedisCounts(settings, log, metrics);
  await counts.connected();
  return counts;
}

/** Runs the service until `stop` resolves and the requests in flight are answered. */
export async function runService(
  settings: Settings,
  log: Log,
  workerScript: string,
  stop: Promise<unknown>,
): Promise<void> {
  const { engine, fallbackCause } = chooseEngine(settings.engine);
  const metrics = new StateMetrics(engine);
  const reloader = new Reloader(settings, process.env, log, createAudit(settings.auditFile, log), metrics);
  const rateLimiter = new RateLimiter(await connectToRedis(settings, log, metrics));
  const configFolder = dirname(settings.config ?? '');
  const shared: Shared = {
    consume: (client, limit, values) => rateLimiter.consume(client, limit, values),
    publishedKeys: keepIssuerKeys((source) => fetchJwks(source, configFolder), log, metrics),
    metricsText: async () => sumAsText([await metrics.read(), ...(await server.readMetrics())]),
  };
  const server: Server =
    settings.workers > 1 ? new WorkerPool(workerScript, shared, log, metrics) : new LocalServer(shared);

  reloader.onSnapshot = (snapshot) => {
    rateLimiter.hideSubjectsWith(snapshot.keys);
    return server.apply(snapshot);
  };
  const keysLoaded = reloader.loadKeys();
  // Settles only if the KMS refuses, which may be long after the start.
  const refusal = keysLoaded.then(() => new Promise<never>(() => {}));
  process.on('SIGHUP', () => reloader.reload());
  await Promise.race([refusal, keysLoaded, sleep(WAIT_FOR_KEYS_MS)]);

  if (settings.socket) await removeStaleSocket(settings.socket);
  const addresses = await server.start(settings, reloader.snapshot);
  log.info(
    {
      ...addresses,
      version: VERSION,
      engine: engine.name,
      kernel: engine.kernel,
      fallbackCause,
      workers: settings.workers,
    },
    'Listening.',
  );

  await Promise.race([refusal, stop]);
  log.info('Stopping: finishing the requests in flight.');
  await server.drain();
}
