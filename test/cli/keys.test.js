import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { digestOf } from '../../src/access/digest.js';
import { parseConfig } from '../../src/config/file.js';
import { Tokenizer } from '../../src/index.js';
import { callCli } from '../support/call-cli.js';
import { MAIN, MASTER_KEY, runCli, scratch, spawnProgram } from '../support/cli.js';

/** A folder with two key-encryption keys and, unless `isEmpty`, a keyring of the vectors' key. */
async function folderWithKeyring(isEmpty = false) {
  const cwd = scratch({ kek: `${'a'.repeat(64)}\n`, kek2: 'b'.repeat(64) });
  const path = join(cwd, 'keyring.json');
  const env = { CROUPIER_KEYRING: 'keyring.json' };
  const keys = (line, input) => callCli(['keys', ...line.split(' ')], { cwd, env, input });
  const spawnKeys = (line, input) => runCli(['keys', ...line.split(' ')], { cwd, env, input });
  if (!isEmpty) expect((await keys('import --kms file:kek', `${MASTER_KEY}\r\n`)).code).toBe(0);
  const text = () => readFileSync(path, 'utf8');
  const token = async (keyVersion) =>
    (await Tokenizer.fromKeyring(path)).tokenize({ format: 'ssn', value: '123456789', keyVersion }).token;
  return { cwd, env, path, keys, spawnKeys, text, token, json: () => JSON.parse(text()) };
}

const failure = (message) => ({ code: 1, stderr: expect.stringContaining(message) });

it('init makes a private keyring with a fresh key, and list shows no key', async () => {
  const [one, two] = [await folderWithKeyring(true), await folderWithKeyring(true)];
  await Promise.all([one.spawnKeys('init --kms file:kek'), two.keys('init --kms file:kek')]);
  expect(statSync(one.path).mode & 0o777).toBe(0o600);
  expect(await one.token()).not.toBe(await two.token());
  const { stdout } = await one.keys('list --verify');
  expect(stdout).toMatch(/^1 +primary .* file:kek$/m);
  expect(stdout).not.toContain(one.json().keys[0].wrapped);
});

it('never overwrites a keyring, or writes one for a key that cannot be wrapped', async () => {
  const { keys, text, token } = await folderWithKeyring();
  const before = text();
  expect(await keys('init --kms file:kek')).toMatchObject(failure('already exists'));
  expect(await keys('import --kms file:kek', 'c'.repeat(64))).toMatchObject(failure('--add'));
  expect(await keys('import --add --kms file:kek', MASTER_KEY)).toMatchObject(
    failure('already has this key, as version 1'),
  );
  expect([text(), await token()]).toEqual([before, '608496828']);
  expect(before).not.toContain(MASTER_KEY);

  const empty = await folderWithKeyring(true);
  expect(await empty.keys('init --kms file:missing')).toMatchObject(failure('ENOENT'));
  const short = await empty.spawnKeys('import --kms file:kek', MASTER_KEY.slice(2));
  expect(short).toMatchObject(failure('64 hex digits'));
  expect(short.stderr).not.toContain(MASTER_KEY.slice(2, 20));
  expect(readdirSync(empty.cwd).sort()).toEqual(['kek', 'kek2']);
});

it('rotates and rewraps without changing a token', async () => {
  const { cwd, keys, token, json } = await folderWithKeyring();
  await keys('add');
  expect(await token('primary')).toBe('608496828');
  await keys('promote 2');
  const second = await token('primary');
  expect([await token(), await token(2)]).toEqual(['608496828', second]);
  expect(second).not.toBe('608496828');

  expect(await keys('disable 2')).toMatchObject(failure('is the primary'));
  expect(await keys('disable 7')).toMatchObject(failure('no version 7'));
  await keys('disable 1');
  await expect(token()).rejects.toMatchObject({ code: 'key_disabled' });
  expect(await keys('promote 1')).toMatchObject(failure('enable it first'));

  await keys('rewrap --kms file:kek2');
  rmSync(join(cwd, 'kek'));
  await keys('enable 1');
  expect([await token(), await token(2)]).toEqual(['608496828', second]);
  expect(json().keys.map(({ kms }) => kms)).toEqual(['file:kek2', 'file:kek2']);
});

describe('a keyring is refused', async () => {
  const { keys, path, json, token, cwd } = await folderWithKeyring();
  await keys('add');
  const original = json();
  const [first, second] = original.keys;

  it.each([
    [
      'with its versions swapped',
      {
        keys: [
          { ...second, version: 1 },
          { ...first, version: 2 },
        ],
      },
      'Key version 1: ',
    ],
    [
      "with another entry's check value",
      { keys: [{ ...first, check: second.check }] },
      'does not match its check value',
    ],
    [
      'under the wrong KMS key',
      { keys: [{ ...first, kms: 'file:kek2' }] },
      'not the key that wrapped this entry',
    ],
    ['with a version twice', { keys: [first, first] }, 'lists a version twice'],
    ['without its primary', { primary: 3 }, 'primary version'],
    ['from a later release', { croupierKeyring: 2 }, 'newer Croupier'],
  ])('%s', async (_, changes, message) => {
    writeFileSync(path, JSON.stringify({ ...original, ...changes }));
    await expect(token()).rejects.toThrow(message);
  });

  it('by add, once its key-encryption key has been swapped', async () => {
    writeFileSync(path, JSON.stringify(original));
    renameSync(join(cwd, 'kek2'), join(cwd, 'kek'));
    expect(await keys('add')).toMatchObject(failure('not the key that wrapped'));
    expect(json()).toEqual(original);
  });
});

it('keeps the mode of a keyring, and writes through a symbolic link', async () => {
  const { cwd, path, keys, json } = await folderWithKeyring();
  renameSync(path, join(cwd, 'real.json'));
  symlinkSync('real.json', path);
  chmodSync(path, 0o640);
  await keys('add');
  expect([lstatSync(path).isSymbolicLink(), statSync(path).mode & 0o777, json().keys.length]).toEqual([
    true,
    0o640,
    2,
  ]);
});

it('loses no key to writers at the same time', async () => {
  const { keys, spawnKeys, json } = await folderWithKeyring();
  const runs = await Promise.all(Array.from({ length: 6 }, () => spawnKeys('add')));
  expect(runs.map(({ stdout }) => Number(/version (\d+)/.exec(stdout)[1])).sort()).toEqual([
    2, 3, 4, 5, 6, 7,
  ]);
  expect(json().keys).toHaveLength(7);
  expect((await keys('list --verify')).code).toBe(0);
});

it('waits for a live lock', async () => {
  const { path, keys, json } = await folderWithKeyring();
  mkdirSync(`${path}.lock`);
  const adding = keys('add');
  await sleep(300);
  expect(json().keys).toHaveLength(1);
  rmSync(`${path}.lock`, { recursive: true });
  expect((await adding).code).toBe(0);
});

it.each([
  ['fchmodSync', 1, 1],
  ['writeFileSync', 1, 1],
  ['fsyncSync', 1, 1],
  ['renameSync', 1, 1],
  ['fsyncSync', 2, 2],
])('loses no key to kill -9 at %s, call %i', async (step, nth, keysAfter) => {
  const { cwd, env, path, keys, json, token } = await folderWithKeyring();
  const killer = `const fs = require('fs'), real = fs.${step}; let calls = 0;
    fs.${step} = (...args) => (++calls === ${nth} ? process.kill(process.pid, 'SIGKILL') : real(...args));`;
  writeFileSync(join(cwd, 'killer.cjs'), killer);
  const killed = await spawnProgram(process.execPath, ['--require', './killer.cjs', MAIN, 'keys', 'add'], {
    cwd,
    env,
  }).ended;
  expect([killed.code, json().keys.length, await token()]).toEqual(['SIGKILL', keysAfter, '608496828']);
  // Ages the dead writer's lock, instead of waiting for it to go stale.
  utimesSync(`${path}.lock`, 0, 0);
  expect((await keys('add')).stdout).toContain(`version ${keysAfter + 1}`);
});

it('clients new prints a key, and a config entry with its digest', async () => {
  const { stdout } = await callCli(['clients', 'new', 'checkout']);
  const [key] = /^croupier_[\w-]{43}$/m.exec(stdout);
  const { clients } = parseConfig(stdout.slice(stdout.indexOf('clients:')), 'config');
  expect(clients.checkout.apiKeySha256).toEqual([digestOf(key)]);
});
