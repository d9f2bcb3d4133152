// Builds the HTTP app from src, in this process, with its log and audit records in lists.
import { once } from 'node:events';
import { pino } from 'pino';
import supertest from 'supertest';
import { expect } from 'vitest';
import { RateLimiter } from '../../src/access/rate-limiter.js';
import { chooseEngine } from '../../src/cipher/choose-engine.js';
import { readSettings } from '../../src/config/env.js';
import { parseConfig } from '../../src/config/file.js';
import { buildApp } from '../../src/http/app.js';
import { ServingProcess } from '../../src/http/serving-process.js';
import { checkValueOf } from '../../src/keys/key-set.js';
import { readProcessMetrics } from '../../src/observe/process-metrics.js';
import { sumAsText } from '../../src/observe/prometheus.js';
import { afterFile } from './cleanup.js';
import { MASTER_KEY } from './cli.js';
import { bearer, seriesOf } from './samples.js';

/** Version 1 is the vectors' key. */
export function keysOf({ count = 1, primary = 1, disabled = [] } = {}) {
  const versions = Array.from({ length: count }, (_, index) => {
    const version = index + 1;
    const secret = index === 0 ? Buffer.from(MASTER_KEY, 'hex') : Buffer.alloc(32, version);
    const check = checkValueOf(secret, version);
    return disabled.includes(version) ? { version, check } : { version, check, secret };
  });
  return { primary, versions };
}

export const snapshotOf = ({ config = {}, keys = keysOf(), isUnwrapped = true, jwksFiles = {} } = {}) => ({
  config: parseConfig(JSON.stringify(config), 'config'),
  jwksFiles,
  keys,
  isUnwrapped,
});

export async function startApp({ env = {}, audit, ...loaded } = {}) {
  const [records, logs] = [[], []];
  const settings = readSettings(env);
  const limiter = new RateLimiter();
  const context = new ServingProcess(
    settings,
    snapshotOf(loaded),
    chooseEngine(settings.engine).engine,
    pino({ level: 'trace' }, { write: (line) => logs.push(JSON.parse(line)) }),
    audit ?? ((written) => records.push(...JSON.parse(JSON.stringify(written)))),
    {
      consume: (...args) => limiter.consume(...args),
      metricsText: async () => sumAsText([await context.metrics.read(), await readProcessMetrics()]),
    },
  );
  const { server } = await buildApp(context);
  afterFile(() => server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const http = supertest(url);
  return {
    url,
    http,
    context,
    logs,
    records,
    recordsOf: ({ headers }) => records.filter(({ requestId }) => requestId === headers['x-request-id']),
    get: (path, client) => http.get(path).set(bearer(client)),
    post: (path, body, client) => http.post(path).set(bearer(client)).send(body),
    series: async () => seriesOf((await http.get('/metrics')).text),
  };
}

export function expectProblem({ status, headers, body }, expectedStatus, code, detail = /\w/) {
  expect({ status, body }).toEqual({
    status: expectedStatus,
    body: {
      type: 'about:blank',
      title: expect.any(String),
      status: expectedStatus,
      code,
      detail: expect.stringMatching(detail),
    },
  });
  expect(headers['content-type']).toMatch(/^application\/problem\+json/);
}
