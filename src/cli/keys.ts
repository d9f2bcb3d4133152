import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import type { Command } from 'commander';
import { readSettings } from '../config/env.js';
import { SetupError } from '../errors.js';
import { KEY_BYTES, parseHexKey } from '../keys/hex-key.js';
import { createKeyFile } from '../keys/key-file.js';
import { type Keyring, unwrapEntry, wrapEntry } from '../keys/keyring.js';
import { createKeyring, updateKeyring } from '../keys/keyring-file.js';
import { keyFileOf } from '../keys/kms/file.js';
import type { KmsSettings } from '../keys/kms/kms.js';
import { kmsSettingsFor, readKeyring } from '../keys/load.js';
import { addKey, disableKey, enableKey, promoteKey, rewrapKeys } from '../keys/rotation.js';
import { print, printTable } from './print.js';

function keyringPath(): string {
  const { keyring } = readSettings(process.env);
  if (keyring === undefined) throw new SetupError('Set CROUPIER_KEYRING to the path of the keyring file.');
  return keyring;
}

const kmsSettings = () => kmsSettingsFor(keyringPath(), process.env);

/** A relative path is typed from the current folder, and stored from the keyring's, so the two can move together. */
function storedUri(uri: string): string {
  const path = uri.slice('file:'.length);
  return uri.startsWith('file:') && !isAbsolute(path)
    ? `file:${relative(kmsSettings().directory, path)}`
    : uri;
}

interface KmsFlags {
  readonly kms: string;
  readonly createKek?: boolean;
}

/** Only on request: a mistyped path, or a secret that is not mounted, must not become a new key. */
function createKekIfAsked({ kms, createKek }: KmsFlags): void {
  if (!createKek) return;
  if (!kms.startsWith('file:')) throw new SetupError('--create-kek needs a file, as in --kms file:kek.');
  createKeyFile(keyFileOf(kms));
}

function versionOf(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text))
    throw new SetupError('A key version is a whole number from 1; see `croupier keys list`.');
  return Number(text);
}

async function keyFromStandardInput(): Promise<Buffer> {
  if (process.stdin.isTTY) throw new SetupError('Pipe the key in, so that it does not show on the screen.');
  let text = '';
  for await (const chunk of process.stdin) {
    text += chunk;
    if (text.length > 1024) break;
  }
  return parseHexKey(text, 'The key on standard input');
}

async function create(secret: Buffer, flags: KmsFlags, advice: string): Promise<void> {
  const path = keyringPath();
  if (existsSync(path)) throw new SetupError(`${path} already exists, and was left as it is. ${advice}`);
  createKekIfAsked(flags);
  createKeyring(path, await wrapEntry(secret, 1, storedUri(flags.kms), kmsSettings()));
  print(`Created ${path} with key version 1. Back it up: without it and its KMS key, no token can be read.`);
}

const update = (change: (keyring: Keyring, settings: KmsSettings) => Keyring | Promise<Keyring>) =>
  updateKeyring(keyringPath(), (keyring) => change(keyring, kmsSettings()));

async function add(secret: Buffer, uri: string | undefined): Promise<void> {
  const { keys } = await update((keyring, settings) =>
    addKey(keyring, secret, uri && storedUri(uri), settings),
  );
  const { version } = keys[keys.length - 1];
  print(
    `Added key version ${version}. Back the keyring up, renew any format lock, roll both out, then run: croupier keys promote ${version}`,
  );
}

async function list({ verify }: { verify?: boolean }): Promise<void> {
  const { primary, keys } = readKeyring(keyringPath());
  const rows = keys.map(({ version, status, created, check, kms }) => [
    String(version),
    version === primary ? 'primary' : status,
    created,
    check,
    kms,
  ]);
  printTable([['VERSION', 'STATUS', 'CREATED', 'CHECK', 'KMS'], ...rows]);
  if (!verify) return;
  for (const entry of keys) await unwrapEntry(entry, kmsSettings());
  print('Every key unwraps and matches its check value.');
}

export function addKeysCommand(program: Command): void {
  const keys = program.command('keys').description('manage the keyring that CROUPIER_KEYRING names');
  const kmsOption = [
    '--kms <uri>',
    'the KMS key that wraps master keys, such as file:/run/secrets/kek',
  ] as const;
  const createKekOption = [
    '--create-kek',
    'first make the key that a file: URI names; never replaces one',
  ] as const;

  keys
    .command('init')
    .description('create a keyring with a new master key')
    .requiredOption(...kmsOption)
    .option(...createKekOption)
    .action((flags) => create(randomBytes(KEY_BYTES), flags, 'For another key, run: croupier keys add'));
  keys
    .command('import')
    .description('create a keyring from a master key: 64 hex digits on standard input')
    .requiredOption(...kmsOption)
    .option('--add', 'add the key to an existing keyring, as its next version')
    .action(async (options) => {
      const secret = await keyFromStandardInput();
      await (options.add
        ? add(secret, options.kms)
        : create(secret, options, 'To add the key to it, give --add.'));
    });
  keys
    .command('add')
    .description('add a new master key, without making it the primary')
    .option(kmsOption[0], "the KMS key that wraps it (default: the primary's)")
    .action(({ kms }) => add(randomBytes(KEY_BYTES), kms));
  keys
    .command('promote <version>')
    .description('make a version the one that "keyVersion": "primary" uses')
    .action(async (text) => {
      await update((keyring) => promoteKey(keyring, versionOf(text)));
      print(`Key version ${text} is the primary.`);
    });
  keys
    .command('disable <version>')
    .description('refuse requests for a version; the key stays in the keyring')
    .action(async (text) => {
      await update((keyring) => disableKey(keyring, versionOf(text)));
      print(
        `Key version ${text} is disabled. Requests that name it, or whose format defaults to it, will get key_disabled.`,
      );
    });
  keys
    .command('enable <version>')
    .description('serve a disabled version again')
    .action(async (text) => {
      await update((keyring, settings) => enableKey(keyring, versionOf(text), settings));
      print(`Key version ${text} is enabled.`);
    });
  keys
    .command('rewrap')
    .description('wrap every key under another KMS key; tokens do not change')
    .requiredOption(...kmsOption)
    .option(...createKekOption)
    .action(async (flags: KmsFlags) => {
      await update((keyring, settings) => {
        createKekIfAsked(flags);
        return rewrapKeys(keyring, storedUri(flags.kms), settings);
      });
      print('Rewrapped every key. Keep the old KMS key until all replicas and backups have the new keyring.');
    });
  keys
    .command('list')
    .description('show the versions; no key is shown')
    .option('--verify', 'also unwrap each key and compare its check value')
    .action(list);
}
