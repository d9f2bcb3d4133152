// node bench/turns.js [another build's dist/cli/main.js]
// How long a small request waits while the service reads, converts and writes one large body.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { requestBytes, sendLoad, startServer } from './load.js';
import { median } from './statistics.js';
import { MASTER_KEY, valuesOf } from './values.js';

const ROUNDS = 7;
/** Long enough for one request to be sent, and too short for a second. */
const ONCE_SECONDS = 0.02;

const ssns = valuesOf('ssn', 10_000);
const keptKeys = (count, value) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, value]));
const recordsOf = (count, keys, value) =>
  requestBytes('/tokenize/records', {
    policy: 'person',
    records: ssns.slice(0, count).map((ssn) => ({ ssn, ...keptKeys(keys, value) })),
  });

const SMALL = requestBytes('/tokenize', { format: 'ssn', value: ssns[0] });
const LARGE = {
  'a batch of 10,000': requestBytes('/tokenize/batch', {
    format: 'ssn',
    items: ssns.map((value) => ({ value })),
  }),
  '3 records of 99,000 keys': recordsOf(3, 99_000, 1),
  '10,000 records of 30 fields': recordsOf(10_000, 29, 'abc'),
  '4 MB of prose': requestBytes('/tokenize/text', { text: 'Nothing personal here. '.repeat(170_000) }),
};

const folder = mkdtempSync(join(tmpdir(), 'croupier-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const config = join(folder, 'config.json');
writeFileSync(config, JSON.stringify({ policies: { person: { fields: { ssn: 'ssn' }, unlisted: 'keep' } } }));

/** The slowest of the small requests that are sent, one after another, while the large one is served. */
async function measure(port, large) {
  let ms;
  const serving = sendLoad(port, () => large, 1, ONCE_SECONDS).then(([latency]) => {
    ms = latency ?? 0;
  });
  let wait = 0;
  while (ms === undefined) wait = Math.max(wait, ...(await sendLoad(port, () => SMALL, 1, 0.1)));
  await serving;
  return { wait, ms };
}

const builds = [
  ['this', '../dist/cli/main.js'],
  ...process.argv.slice(2).map((path) => ['other', resolve(path)]),
];
const env = {
  CROUPIER_PORT: '0',
  CROUPIER_MASTER_KEY: MASTER_KEY,
  CROUPIER_CONFIG: config,
  CROUPIER_WORKERS: '1',
};
const servers = await Promise.all(builds.map(([, script]) => startServer(script, ['serve'], env)));

console.log('| Build | Beside | Longest wait, ms | Times that beside a batch | The large request, ms |');
console.log('|---|---|---|---|---|');
const cases = Object.entries(LARGE);
const rounds = servers.map(() => cases.map(() => []));
// The builds and the bodies take turns; the first round warms up.
for (let round = 0; round <= ROUNDS; round++) {
  for (const [at, [, large]] of cases.entries()) {
    for (const [index, { port }] of servers.entries()) {
      const measured = await measure(port, large);
      if (round > 0) rounds[index][at].push(measured);
    }
  }
}
for (const [index, [build]] of builds.entries()) {
  const waits = rounds[index].map((all) => median(all.map(({ wait }) => wait)));
  for (const [at, [name]] of cases.entries()) {
    const ms = median(rounds[index][at].map((measured) => measured.ms));
    const figures = [waits[at].toFixed(0), (waits[at] / waits[0]).toFixed(1), ms.toFixed(0)];
    console.log(`| ${[build, name, ...figures].join(' | ')} |`);
  }
}
await Promise.all(servers.map(({ stop }) => stop()));
