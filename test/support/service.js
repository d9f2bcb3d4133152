// What an operator does to a running service.
import { randomBytes } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { callCli } from './call-cli.js';
import { eventually, MASTER_KEY, scratch } from './cli.js';
import { seriesOf } from './samples.js';

export function replace(path, content) {
  writeFileSync(`${path}.new`, typeof content === 'string' ? content : JSON.stringify(content));
  renameSync(`${path}.new`, path);
}

/** A folder with a config, and a keyring of the vectors' key: under `kms.uri`, or else under a file. */
export async function deployment({ config = {}, kms } = {}) {
  const [kek, otherKek] = [randomBytes(32).toString('hex'), randomBytes(32).toString('hex')];
  const cwd = scratch({ kek, 'other-kek': otherKek, 'config.yaml': config });
  const [keyringPath, configPath] = [join(cwd, 'keyring.json'), join(cwd, 'config.yaml')];
  const env = { CROUPIER_KEYRING: keyringPath, CROUPIER_CONFIG: configPath, ...kms?.env };
  async function run(...args) {
    expect(await callCli(args, { cwd, env, input: MASTER_KEY })).toMatchObject({ stderr: '', code: 0 });
  }
  await run('keys', 'import', '--kms', kms?.uri ?? `file:${join(cwd, 'kek')}`);
  return { cwd, env, kek, keyringPath, configPath, run };
}

export const logged = (service, pattern) => service.lines().filter(({ msg }) => pattern.test(msg ?? ''));

export const untilLogged = (service, pattern, count = 1) =>
  eventually(() => {
    const found = logged(service, pattern);
    expect(found.length).toBeGreaterThanOrEqual(count);
    return found[count - 1];
  });

/** Resolves to the log line that says how the reload went; a refusal has a `cause`. */
export async function reload(service, trigger = () => service.child.kill('SIGHUP')) {
  const outcome = /^Reloaded|^The reload was refused/;
  const before = logged(service, outcome).length;
  await trigger();
  return untilLogged(service, outcome, before + 1);
}

export const allSeries = async (service) => seriesOf(await service.metrics());

export const untilMetric = (service, series, value) =>
  eventually(async () => expect(await service.metric(series)).toBe(value));
