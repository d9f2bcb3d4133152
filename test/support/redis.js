// A real redis-server on loopback, which lives as long as the test that starts it.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { expect, onTestFinished } from 'vitest';
import { eventually, scratch, spawnProgram } from './cli.js';

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** With `tls`, the paths `{ cert, key }`, it speaks nothing else. Give `port` to start one again. */
export async function startRedis({ port, password, tls, more } = {}) {
  port ??= await freePort();
  const listening = tls
    ? {
        port: 0,
        'tls-port': port,
        'tls-cert-file': tls.cert,
        'tls-key-file': tls.key,
        'tls-auth-clients': 'no',
      }
    : { port };
  const options = { bind: '127.0.0.1', save: '', requirepass: password ?? '', ...listening, ...more };
  const run = spawnProgram(
    'redis-server',
    Object.entries(options).flatMap(([name, value]) => [`--${name}`, `${value}`]),
  );
  const kill = () => {
    run.child.kill('SIGKILL');
    return run.ended;
  };
  onTestFinished(kill);
  await eventually(() => expect(run.stdout).toContain('Ready to accept connections'));
  return {
    port,
    url: `${tls ? 'rediss' : 'redis'}://127.0.0.1:${port}`,
    child: run.child,
    kill,
    async call(...command) {
      const client = new Redis({ host: '127.0.0.1', port, password });
      return client.call(...command).finally(() => client.disconnect());
    },
  };
}

/** A real Redis Cluster of three primaries. */
export async function startRedisCluster({ password } = {}) {
  const nodes = [];
  for (const slots of [
    [0, 5460],
    [5461, 10_921],
    [10_922, 16_383],
  ]) {
    const busPort = await freePort();
    const more = { 'cluster-enabled': 'yes', 'cluster-port': busPort, dir: scratch({}) };
    const node = await startRedis({ password, more });
    await node.call('cluster', 'addslotsrange', ...slots);
    for (const other of nodes) await other.call('cluster', 'meet', '127.0.0.1', node.port, busPort);
    nodes.push(node);
  }
  for (const node of nodes)
    await eventually(async () =>
      expect(await node.call('cluster', 'info')).toMatch(/state:ok.*slots_ok:16384/s),
    );
  return nodes;
}
