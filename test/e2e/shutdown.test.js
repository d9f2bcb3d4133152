import { Agent } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eventually, MAIN, spawnProgram, startService } from '../support/cli.js';
import { CARD, cardBatch, SSN, TOKENIZE_SSN } from '../support/samples.js';
import { untilLogged } from '../support/service.js';
import { connect, keepLoading, requestText, send } from '../support/wire.js';

const request = requestText('/tokenize', TOKENIZE_SSN);

/** A connection that a worker has certainly taken. */
async function usedConnection(url) {
  const caller = await connect(url, request);
  await caller.answer();
  return caller;
}

test.each(['1', '2'])('SIGTERM finishes the requests in flight, with %s worker(s)', async (workers) => {
  const service = await startService({ env: { CROUPIER_WORKERS: workers, CROUPIER_ENGINE: 'portable' } });
  const silent = await connect(service.url);
  const idle = await usedConnection(service.url);
  const unfinished = [];
  for (const cut of [request.length - 5, 20]) {
    const caller = await usedConnection(service.url);
    caller.socket.write(request.slice(0, cut));
    unfinished.push({ caller, rest: request.slice(cut) });
  }
  const batch = send(`${service.url}/tokenize/batch`, cardBatch(3000));
  await eventually(async () =>
    expect(
      (await service.metric('croupier_queue_values')) ||
        (await service.metric('croupier_values_total{operation="tokenize",format="pan"}')),
    ).toBe(3000),
  );

  service.child.kill('SIGTERM');
  await eventually(() => expect(connect(service.url)).rejects.toMatchObject({ code: 'ECONNREFUSED' }));
  service.child.kill('SIGTERM');
  expect((await batch).body).toMatchObject({ failed: 0, results: { length: 3000 } });
  for (const { caller, rest } of unfinished) {
    // Longer than a connection that is merely idle would be kept.
    await sleep(400);
    caller.socket.write(rest);
    expect(await caller.answer(1)).toMatchObject({
      body: { token: SSN.token },
      headers: { connection: 'close' },
    });
  }
  await Promise.all([idle.closed, silent.closed]);
  expect(silent.received()).toBe('');
  expect(await service.ended).toMatchObject({ code: 0, stderr: '' });
});

test.concurrent('a caller that never finishes cannot hold up a stop', async () => {
  const service = await startService({ env: { CROUPIER_REQUEST_TIMEOUT_SECONDS: '1' } });
  (await usedConnection(service.url)).socket.write(request.slice(0, -5));
  expect((await service.stop()).code).toBe(0);
});

test.concurrent('the service of `npm start` stops when only the shell around it gets the signal', async () => {
  const script = `"${process.execPath}" "${MAIN}" serve --dev; true`;
  const shell = spawnProgram('sh', ['-c', script], {
    env: { npm_lifecycle_event: 'start', CROUPIER_PORT: '0' },
  });
  await eventually(() => expect(shell.stdout).toContain('Listening.'));
  shell.child.kill('SIGTERM');
  expect((await shell.ended).stdout).toContain('Stopping');
});

test.concurrent('a stop is not held up by a worker that is stuck', async () => {
  const env = { CROUPIER_REQUEST_TIMEOUT_SECONDS: '1', CROUPIER_WORKERS: '2', CROUPIER_LOG_LEVEL: 'debug' };
  const service = await startService({ env });
  await send(`${service.url}/healthz`);
  process.kill((await untilLogged(service, /^Request/)).pid, 'SIGSTOP');
  expect((await service.stop()).code).toBe(0);
});

test('replicas give the same tokens, and a rolling restart under load loses no request', async () => {
  const env = { CROUPIER_SHUTDOWN_DELAY_SECONDS: '2' };
  const replicas = await Promise.all([
    startService({ env: { ...env, CROUPIER_ENGINE: 'portable' } }),
    startService({ env: { ...env, CROUPIER_WORKERS: '2' } }),
  ]);
  const batch = { ...cardBatch(0), items: [{ value: CARD.value }, ...cardBatch(5).items] };
  const { body: wanted } = await replicas[0].post('/tokenize/batch', batch);
  expect(wanted.results[0].token).toBe(CARD.token);
  const [formats, sameFormats] = await Promise.all(replicas.map(({ url }) => send(`${url}/formats`)));
  expect(sameFormats.body).toEqual(formats.body);

  // A load balancer with no retries, which keeps its connections and follows /readyz.
  const ready = new Set(replicas.map(({ url }) => url));
  const agent = new Agent({ keepAlive: true });
  let turn = 0;
  let pause;
  const load = keepLoading(async () => {
    // Load would only slow down a process that gets none of it: one that has left the pool, or is not listening yet.
    await pause;
    const url = [...ready][turn++ % ready.size];
    expect((await send(`${url}/tokenize/batch`, batch, { agent })).body).toEqual(wanted);
  });
  const successors = [];
  for (const replica of replicas) {
    await load.goesOn();
    replica.child.kill('SIGTERM');
    await untilLogged(replica, /^Stopping/);
    await eventually(async () => expect((await send(`${replica.url}/readyz`)).body.code).toBe('not_ready'));
    ready.delete(replica.url);
    await load.goesOn();
    pause = replica.ended;
    expect((await replica.ended).code).toBe(0);
    await load.goesOn();
    pause = startService({ env: { CROUPIER_PORT: new URL(replica.url).port } });
    const successor = await pause;
    ready.add(successor.url);
    successors.push(successor);
  }
  await load.goesOn();
  expect(await load.stop()).toEqual([]);
  await Promise.all(successors.map((successor) => successor.stop()));
});
