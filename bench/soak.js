// Five minutes of mixed load with thousands of domains and no tweak twice, watching resident memory.
import { setTimeout as sleep } from 'node:timers/promises';
import { requestBytes, sendLoad, startService } from './load.js';
import { figure } from './report.js';
import { valuesOf } from './values.js';

const PERIODS = 5;
/** Every mix of up to 20 digits, 20 letters and 10 accented letters is a domain of its own. */
const DOMAINS = 20 * 20 * 10;

function textAt(index) {
  const shape = (index * 7919) % DOMAINS;
  return (
    '7'.repeat(1 + (shape % 20)) +
    'k'.repeat(Math.trunc(shape / 20) % 20) +
    'é'.repeat(Math.trunc(shape / 400))
  );
}

export async function soak(engine, periodSeconds = 60) {
  const service = await startService({ CROUPIER_ENGINE: engine });
  const [ssns, cards] = [valuesOf('ssn', 1000), valuesOf('card', 10_000)];
  const streams = [
    [32, (n) => requestBytes('/tokenize', { format: 'ssn', value: ssns[n % 1000], tweak: `single-${n}` })],
    [4, (n) => requestBytes('/detokenize', { format: 'text', token: textAt(n), tweak: `text-${n}` })],
    [
      1,
      (n) =>
        requestBytes('/tokenize/batch', {
          format: 'pan',
          items: cards.map((value, item) => ({ value, tweak: `${n}-${item}` })),
        }),
    ],
  ];

  async function watchMemory() {
    const peaks = Array(PERIODS).fill(0);
    for (
      const start = Date.now();
      Date.now() - start < (PERIODS * periodSeconds - 1) * 1000;
      await sleep(500)
    ) {
      const period = Math.trunc((Date.now() - start) / 1000 / periodSeconds);
      const metrics = await (await fetch(`${service.url}/metrics`)).text();
      peaks[period] = Math.max(peaks[period], /^process_resident_memory_bytes (\d+)/m.exec(metrics)[1] / 1e6);
    }
    return peaks;
  }

  const loads = streams.map(([connections, requestAt]) =>
    sendLoad(service.port, requestAt, connections, PERIODS * periodSeconds),
  );
  const [peaks, singles, texts, batches] = await Promise.all([watchMemory(), ...loads]);
  await service.stop();
  console.log(
    `${engine}: ${singles.length} SSNs, ${texts.length} texts over ${Math.min(DOMAINS, texts.length)} domains, ${batches.length} batches of 10,000 cards`,
  );
  console.log(`highest resident MB in each ${periodSeconds} s: ${peaks.map(figure).join(', ')}\n`);
}
