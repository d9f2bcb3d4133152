/** The entry point of a worker process. */
import { connect } from '../service/channel.js';
import type { Primary } from '../service/pool.js';
import { LocalServer } from '../service/server.js';
import { holdHeapLevel } from './heap.js';
import { exitWith, guardCrashReports, stopSignal } from './process.js';

guardCrashReports();
holdHeapLevel();
// Reloading is the primary's job.
process.on('SIGHUP', () => {});
const stop = stopSignal();

const server: LocalServer = new LocalServer({
  consume: (client, limit, values) => callPrimary('consume', client, limit, values),
  publishedKeys: (source, afresh) => callPrimary('publishedKeys', source, afresh),
  metricsText: () => callPrimary('metricsText'),
});
const callPrimary = connect<Primary>(process, server);

async function work(): Promise<void> {
  await callPrimary('greet');
  await stop;
  await server.drain();
  process.exit(0);
}

work().catch(exitWith);
