// The parts of the image and the compose file that need no container. .ci/check-image runs the rest.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { readSettings, VARIABLES } from '../../src/config/env.js';
import { scratch, spawnProgram, startService } from '../support/cli.js';
import { inProject, readProject, succeed, testWith } from './tools.js';

const script = (name) => inProject('deploy/container', name);
const portOf = (url) => new URL(url).port;

describe('the health check', () => {
  const check = (env) => spawnProgram(process.execPath, [script('health-check.mjs')], { env }).ended;

  async function expectHealthyOnlyWhileServing(service, env) {
    expect(await check(env)).toMatchObject({ code: 0, stderr: '' });
    await service.stop();
    expect(await check(env)).toMatchObject({ code: 1, stderr: expect.stringMatching(/ECONNREFUSED|ENOENT/) });
  }

  test("finds a port that is open on all of the container's addresses", async () => {
    const service = await startService();
    const env = { CROUPIER_HOST: '0.0.0.0', CROUPIER_PORT: portOf(service.url) };
    await expectHealthyOnlyWhileServing(service, env);
  });

  test('finds a Unix socket', async () => {
    const env = { CROUPIER_SOCKET: join(scratch(), 'croupier.sock') };
    await expectHealthyOnlyWhileServing(await startService({ env }), env);
  });

  testWith('openssl')('speaks TLS, but not to the admin port', async () => {
    const cwd = scratch();
    const words = 'req -x509 -newkey ed25519 -nodes -subj /CN=croupier.example -keyout key -out cert';
    await succeed('openssl', words.split(' '), { cwd });
    const tls = { CROUPIER_TLS_CERT: join(cwd, 'cert'), CROUPIER_TLS_KEY: join(cwd, 'key') };
    const service = await startService({ env: { ...tls, CROUPIER_ADMIN_PORT: '0' } });
    const env = { ...tls, CROUPIER_PORT: portOf(service.url) };
    expect((await check(env)).code).toBe(0);
    await expectHealthyOnlyWhileServing(service, {
      ...tls,
      CROUPIER_PORT: '0',
      CROUPIER_ADMIN_PORT: portOf(service.adminUrl),
    });
  });

  test('fails on a service that is alive and not ready', async () => {
    const server = createServer(({ url }, response) =>
      response.writeHead(url === '/readyz' ? 503 : 200).end(),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close());
    expect(await check({ CROUPIER_PORT: `${server.address().port}` })).toMatchObject({
      code: 1,
      stderr: 'Not ready: status 503.\n',
    });
  });
});

describe('docker-compose.yml', () => {
  const { services } = parse(readProject('docker-compose.yml'), { merge: true });

  test('publishes ports on loopback only', () => {
    const ports = Object.values(services).flatMap((service) => service.ports ?? []);
    expect(ports.map((port) => port.split(':')[0])).toEqual(Array(3).fill('127.0.0.1'));
  });

  test('starts Redis only for its profile, and passes its URL on', () => {
    expect(services.redis.profiles).toEqual(['redis']);
    expect(services.croupier.environment.CROUPIER_REDIS_URL).toMatch(/^\$\{CROUPIER_REDIS_URL:-\}$/);
  });

  test('makes a keyring once, and says so', async () => {
    const volume = scratch();
    const init = () => succeed(process.execPath, [script('development-keyring.mjs'), volume]);
    const files = () => ['keyring.json', 'kek'].map((name) => readFileSync(join(volume, name), 'utf8'));
    expect(await init()).toMatch(/^Created a development keyring/);
    const first = files();
    expect(await init()).toMatch(/^Using the development keyring/);
    expect(files()).toEqual(first);
  });

  test('gives Grafana the dashboard and the Prometheus that it runs', () => {
    const provisioned = (file) => parse(readProject('deploy/grafana/provisioning', file));
    const [{ options }] = provisioned('dashboards/croupier.yml').providers;
    const [{ url }] = provisioned('datasources/prometheus.yml').datasources;
    expect(services.grafana.volumes).toContain(`./deploy/grafana/dashboards:${options.path}:ro`);
    expect(services[new URL(url).hostname].ports[0].split(':').at(-1)).toBe(portOf(url));
  });
});

describe('.env.example', () => {
  const text = readProject('.env.example');
  const settingsIn = (part) =>
    Object.fromEntries([...part.matchAll(/^# (CROUPIER_\w+)=(.*)$/gm)].map((match) => match.slice(1)));

  test('lists every setting, and sets none', () => {
    expect(Object.keys(settingsIn(text)).sort()).toEqual([...VARIABLES].sort());
    expect(text).not.toMatch(/^[^#\n]/m);
  });

  test('shows the real defaults', () => {
    const parts = text.split('\n\n').filter((part) => !/\(examples?\)/.test(part));
    const shown = settingsIn(parts.join('\n'));
    expect(shown).toHaveProperty('CROUPIER_MAX_WORK');
    expect(readSettings(shown)).toEqual(readSettings({}));
  });
});
