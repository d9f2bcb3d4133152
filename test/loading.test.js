// Lists the packages that each way in loads, so that a stray import of a heavy one is noticed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { MAIN, MASTER_KEY, runCli, scratch, spawnProgram, startService } from './support/cli.js';

const { dependencies, peerDependencies } = JSON.parse(
  readFileSync(new URL('../package.json', import.meta.url), 'utf8'),
);
const COMMAND = fileURLToPath(new URL('../dist/command/', import.meta.url));
const OURS = Object.keys({ ...dependencies, ...peerDependencies });

/** The debugger is told of every script, whether it was imported or required. */
const RECORDER = `const session = new (require('node:inspector').Session)(), urls = [];
  session.connect();
  process.on('exit', () => {
    session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
    session.post('Debugger.enable');
    require('node:fs').writeFileSync('loaded', [...urls, ...Object.keys(require.cache)].join('\\n'));
  });`;

const env = { NODE_OPTIONS: '--require ./recorder.cjs', CROUPIER_MASTER_KEY: MASTER_KEY };
const folder = () =>
  scratch({
    'recorder.cjs': RECORDER,
    kek: MASTER_KEY,
    'a.csv': 'ssn\n123-45-6789\n',
    'config.yaml': 'formats:\n',
  });

function loadedBy({ cwd, code, stderr }) {
  expect(code, stderr).toBe(0);
  return readFileSync(join(cwd, 'loaded'), 'utf8');
}

/** The command is bundled, and each of its files names the modules in it. */
function modulesOf(run) {
  const bundles = loadedBy(run)
    .split('\n')
    .filter((path) => path.startsWith(COMMAND));
  return bundles.flatMap((path) => readFileSync(path, 'utf8').match(/(?<=^\/\/ )\S+\.js$/gm) ?? []);
}

function packagesOf(run) {
  const loaded = [loadedBy(run), ...modulesOf(run)].join();
  return OURS.filter((name) => loaded.includes(`node_modules/${name}/`)).sort();
}

const packagesLoadedBy = async (args, more) =>
  packagesOf(await spawnProgram(process.execPath, args, { cwd: folder(), env: { ...env, ...more } }).ended);

const importing = (path) => `await import('${new URL(`../dist/${path}`, import.meta.url)}')`;
const tokenizing = (fields) =>
  `new (${importing('index.js')}).Tokenizer({ masterKey: '${MASTER_KEY}' }).tokenize({ ${fields}, value: '123456789' })`;

test.each([
  ['the client', importing('client/index.js'), []],
  ['the library', tokenizing("format: 'ssn'"), ['lru-cache', 'zod']],
  [
    'the library, with a pattern',
    tokenizing("spec: { type: 'regex', pattern: '[0-9]{9}' }"),
    ['lru-cache', 'refa', 'zod'],
  ],
])('%s', async (_, code, packages) => {
  expect(await packagesLoadedBy(['--input-type=module', '--eval', code])).toEqual(packages);
});

test('croupier --version loads no command', async () => {
  expect(await packagesLoadedBy([MAIN, '--version'])).toEqual(['commander']);
});

test.each([
  [
    'tokenize a.csv -c ssn=ssn',
    /^(?:cli\/(?:serve|keys|scan|plan)|client\/index|http|service|tables\/kinds\/(?:json\/lines|(?:pg|mysql)dump\/table|parquet\/pass))\b/,
  ],
  ['--help', /^(?:runs|http|service)\//],
  ['keys init --kms file:kek', /^(?:tables|runs|finder|http|service)\//],
  ['plan ssn', /^(?:tables|runs|http|service)\//],
])('croupier %s leaves the code of other commands alone', async (line, unused) => {
  const keyring = line.startsWith('keys')
    ? { CROUPIER_KEYRING: 'keyring.json', CROUPIER_MASTER_KEY: '' }
    : {};
  const run = await runCli(line.split(' '), { cwd: folder(), env: { ...env, ...keyring } });
  const modules = modulesOf(run).map((path) => path.replace(/^dist\//, ''));
  expect(modules).toContain('cli/main.js');
  expect(modules.filter((path) => unused.test(path))).toEqual([]);
});

const EVERY_COMMAND = ['commander', 'lru-cache', 'zod'];

test.each([
  ['plan ssn', {}, []],
  ['clients new checkout', {}, []],
  ['keys init --kms file:kek', { CROUPIER_KEYRING: 'keyring.json', CROUPIER_MASTER_KEY: '' }, []],
  ['formats list', { CROUPIER_CONFIG: 'config.yaml' }, ['yaml']],
  ['tokenize a.csv -c ssn=ssn', {}, []],
  ['tokenize a.csv -c ssn=ssn --encoding shift_jis', {}, ['iconv-lite']],
])('croupier %s', async (line, more, packages) => {
  expect(await packagesLoadedBy([MAIN, ...line.split(' ')], more)).toEqual(
    [...EVERY_COMMAND, ...packages].sort(),
  );
});

test('croupier serve loads no package for a KMS, proxy, file, pattern, JWT, rate limit or Redis that is not configured', async () => {
  const packages = packagesOf(await (await startService({ cwd: folder(), env })).stop());
  expect(packages).toContain('fastify');
  const optional = /aws|azure|google|proxy|iconv|ioredis|jose|lockfile|rate-limiter|refa/;
  expect(packages.filter((name) => optional.test(name))).toEqual([]);
});
