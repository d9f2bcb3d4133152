import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openTokenizer } from '../../src/cli/open-tokenizer.js';
import { callCli } from '../support/call-cli.js';
import { MASTER_KEY, runCli, scratch } from '../support/cli.js';
import { deployment } from '../support/service.js';

const id = { type: 'radix', radix: 10, keepFirst: 2 };

async function lockedFolder() {
  const cwd = scratch({ config: { formats: { id } } });
  const env = { CROUPIER_MASTER_KEY: MASTER_KEY, CROUPIER_CONFIG: join(cwd, 'config') };
  const cli = (line) => callCli(line.split(' '), { env });
  expect((await cli('formats lock')).code).toBe(0);
  const define = (formats) => writeFileSync(env.CROUPIER_CONFIG, JSON.stringify({ formats }));
  return { env, cli, define, lockText: () => readFileSync(join(cwd, 'formats.lock.json'), 'utf8') };
}

describe('with a format lock', async () => {
  const { env, define } = await lockedFolder();

  it.each([
    [{ id: { ...id, keepFirst: 3 } }, '"id": keepFirst was 2 and is now 3'],
    [{ id: { ...id, scope: 'other' } }, '"id": scope was "id" and is now "other"'],
    [{ id: { ...id, shuffle: 'plain' } }, '"id": shuffle was "auto" and is now "plain"'],
    [{ renamed: id }, '"id": it is no longer defined'],
  ])('a change is refused and named: %j', async (formats, message) => {
    define(formats);
    await expect(openTokenizer(env)).rejects.toThrow(message);
  });

  it('another key is refused', async () => {
    define({ id });
    await expect(openTokenizer({ ...env, CROUPIER_MASTER_KEY: 'c'.repeat(64) })).rejects.toThrow(
      /"pan".*key version 1 is a different key/,
    );
  });

  it('what changes no token is accepted', async () => {
    define({
      id: { keepLast: 0, scope: 'id', keyVersion: 1, ...id, minDomain: 1000 },
      added: { type: 'ssn' },
    });
    expect((await openTokenizer(env)).tokenize({ format: 'id', value: '1234567' }).token).toMatch(
      /^12\d{5}$/,
    );
  });

  it('a lock that is named and missing is refused', async () => {
    await expect(
      openTokenizer({ ...env, CROUPIER_FORMAT_LOCK: `${env.CROUPIER_CONFIG}.missing` }),
    ).rejects.toThrow('Cannot read the format lock');
  });
});

it('locks again over a change only when told which format', async () => {
  const { env, cli, define, lockText } = await lockedFolder();
  const before = lockText();
  define({ id: { ...id, keepFirst: 3 } });
  expect(await cli('formats lock')).toMatchObject({ code: 1, stderr: expect.stringContaining('--replace') });
  expect(await runCli(['serve'], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('keepFirst was 2 and is now 3'),
  });
  expect((await cli('formats lock --replace pan')).code).toBe(1);
  expect(lockText()).toBe(before);

  expect((await cli('formats lock --replace id')).code).toBe(0);
  const { fingerprint, spec } = JSON.parse(lockText()).formats.id;
  expect(spec.keepFirst).toBe(3);
  expect((await cli('formats list')).stdout).toMatch(new RegExp(`^id +id +1 +${fingerprint}`, 'm'));
});

it('lists the formats without a key', async () => {
  expect((await callCli(['formats', 'list'])).stdout).toMatch(/^pan-fast .*"luhn":"solve"/m);
});

it('refuses a restored keyring that has lost a locked version, or has another key under its number', async () => {
  const { env, keyringPath, run } = await deployment();
  const backup = readFileSync(keyringPath);
  await run('keys', 'add');
  await run('formats', 'lock');
  await expect(openTokenizer(env)).resolves.toBeDefined();
  writeFileSync(keyringPath, backup);
  await expect(openTokenizer(env)).rejects.toThrow('Key version 2 is missing');
  await run('keys', 'add');
  for (const { stderr } of [await runCli(['serve'], { env }), await callCli(['formats', 'lock'], { env })])
    expect(stderr).toContain('Key version 2 is a different key');
});
