// Runs the service as each manifest would, with its volumes in a scratch folder and its ports on loopback.
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { request } from 'node:http';
import { basename, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { beforeAll, expect, test } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { eventually, MASTER_KEY, scratch, startService } from '../support/cli.js';
import { LAYOUTS, manifestsOf, readLayout } from './manifests.js';
import { inProject } from './tools.js';

const API_KEY = 'croupier_a-key-for-this-test-and-nothing-else';

/** The files of the Secrets and ConfigMaps, by name, that docs/operations/deployment.md has the user create. */
const created = {};

beforeAll(async () => {
  const cwd = scratch();
  for (const folder of ['kek', 'keyring', 'lock']) fs.mkdirSync(join(cwd, folder));
  fs.writeFileSync(join(cwd, 'kek/kek'), 'ab'.repeat(32));
  const env = {
    CROUPIER_KEYRING: 'keyring/keyring.json',
    CROUPIER_CONFIG: inProject('deploy/kubernetes/shared/config.yaml'),
    CROUPIER_FORMAT_LOCK: 'lock/formats.lock.json',
  };
  const croupier = async (args, input) =>
    expect(await callCli(args, { cwd, env, input })).toMatchObject({ code: 0 });
  await croupier(['keys', 'import', '--kms', 'file:kek/kek'], MASTER_KEY);
  await croupier(['formats', 'lock']);
  const fromFile = (path) => ({ [basename(path)]: fs.readFileSync(join(cwd, path)) });
  created['croupier-kek'] = fromFile('kek/kek');
  created['croupier-keyring'] = fromFile(env.CROUPIER_KEYRING);
  created['croupier-format-lock'] = fromFile(env.CROUPIER_FORMAT_LOCK);
});

/** Fills or updates a volume as the kubelet does: each file is a link through `..data`, which is swapped. */
function project(folder, files) {
  const version = `..${randomUUID()}`;
  fs.mkdirSync(join(folder, version), { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    fs.writeFileSync(join(folder, version, name), content);
    if (!fs.existsSync(join(folder, name))) fs.symlinkSync(`..data/${name}`, join(folder, name));
  }
  fs.symlinkSync(version, join(folder, '..data_tmp'));
  fs.renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
}

function onThisMachine(root, name, value) {
  if (name.endsWith('_HOST')) return '127.0.0.1';
  if (name.endsWith('_PORT')) return '0';
  return value.startsWith('/') ? root + value : value;
}

function tokenize(url) {
  const socketPath = url.match(/^unix:(.*)/)?.[1];
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${API_KEY}` };
  return new Promise((resolve, reject) =>
    request(`${socketPath ? 'http://localhost' : url}/tokenize`, { method: 'POST', socketPath, headers })
      .on('response', (response) => resolve(json(response)))
      .on('error', reject)
      .end(JSON.stringify({ format: 'ssn', value: '123-45-6789' })),
  );
}

test.concurrent.each(LAYOUTS)(
  '%s starts closed, passes its probes, and reloads its config',
  async (layout) => {
    const { pod, croupier, env } = manifestsOf(layout);
    const root = scratch();
    const config = readLayout(layout, 'config.yaml');
    const objects = { ...created, 'croupier-config': { 'config.yaml': config } };
    for (const { name, mountPath } of croupier.volumeMounts) {
      const { configMap, secret, emptyDir } = pod.volumes.find((volume) => volume.name === name);
      project(root + mountPath, emptyDir ? {} : objects[configMap?.name ?? secret.secretName]);
    }
    const settings = Object.entries(env).map(([name, value]) => [name, onThisMachine(root, name, value)]);
    const service = await startService({ env: Object.fromEntries(settings) });

    for (const { httpGet } of [croupier.startupProbe, croupier.livenessProbe, croupier.readinessProbe])
      await eventually(async () => expect((await fetch(service.adminUrl + httpGet.path)).status).toBe(200));
    expect(service.audit()[0].detail).toContain('with a format lock');
    expect((await tokenize(service.adminUrl)).code).toBe('not_found');
    expect((await tokenize(service.url)).code).toBe('unauthenticated');

    const digest = createHash('sha256').update(API_KEY).digest('hex');
    project(`${root}/etc/croupier/config`, { 'config.yaml': config.replace('[]', `["${digest}"]`) });
    await eventually(() => expect(service.stdout).toContain('Reloaded.'));
    expect(await tokenize(service.url)).toEqual({ token: '608-49-6828', keyVersion: 1 });
  },
);
