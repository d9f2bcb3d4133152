import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freshClone } from '../docs/pages.js';
import { callCli } from '../support/call-cli.js';
import { MASTER_KEY, scratch, spawnProgram, startService } from '../support/cli.js';

const input = 'ssn\n123-45-6789\n';
const convert = (operation, cwd, ...flags) =>
  callCli([operation, '-c', 'ssn=ssn', '-q', ...flags], { cwd, input });

test('--dev has the key of `serve --dev`, and says each time that it is not for real data', async () => {
  const cwd = scratch();
  const first = await convert('tokenize', cwd, '--dev');
  expect(first.stderr).toMatch(/Created a development key.*not for real data/);
  const service = await startService({ cwd, args: ['--dev'] });
  const { body } = await service.post('/tokenize', { format: 'ssn', value: '123-45-6789' });
  expect(first.stdout).toBe(`ssn\n${body.token}\n`);
  expect((await convert('detokenize', cwd, '--dev')).stderr).toMatch(
    /Using the development key.*not for real data/,
  );
});

test('a key in .env wins over the development key, as it does for `serve --dev`', async () => {
  const cwd = scratch({ '.env': `CROUPIER_MASTER_KEY=${MASTER_KEY}` });
  const { stdout, stderr } = await convert('tokenize', cwd, '--dev');
  expect(stdout).toBe('ssn\n608-49-6828\n');
  expect(stderr).toContain('CROUPIER_MASTER_KEY');
  expect(existsSync(join(cwd, '.croupier'))).toBe(false);
});

test.each(['detokenize', 'retokenize'])(
  '%s --dev makes no key, which would give wrong values',
  async (operation) => {
    const { code, stdout, stderr, cwd } = await convert(operation, scratch(), '--dev');
    expect([code, stdout, existsSync(join(cwd, '.croupier'))]).toEqual([1, '', false]);
    expect(stderr).toContain('There is no development key');
  },
);

test('the command that a missing key advises works as typed, and replaces nothing the second time', async () => {
  const cwd = freshClone();
  const type = (line) => spawnProgram('bash', ['-c', line], { cwd }).ended;
  const tokenize = 'bin/croupier tokenize examples/patients.csv -c ssn=ssn';
  const [, advice] = /^ {2}(export .*)/m.exec((await type(tokenize)).stderr);
  expect(await type(`${advice} && ${tokenize}`)).toMatchObject({ code: 0 });
  expect(statSync(join(cwd, 'kek')).mode & 0o777).toBe(0o600);
  const keys = () => ['kek', 'keyring.json'].map((name) => readFileSync(join(cwd, name), 'utf8'));
  const before = keys();
  expect((await type(advice)).code).toBe(1);
  expect(keys()).toEqual(before);
});

test.each([
  ['file:kek', 'kek already exists'],
  ['hcvault:///transit/keys/k', '--create-kek needs a file'],
  [`file:${MASTER_KEY}`, 'gives the path of a file'],
])('--create-kek refuses %s', async (uri, cause) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'kek'), MASTER_KEY);
  const env = { CROUPIER_KEYRING: 'keyring.json' };
  const { stderr } = await callCli(['keys', 'init', '--kms', uri, '--create-kek'], { cwd, env });
  expect(stderr).toContain(cause);
  expect(readFileSync(join(cwd, 'kek'), 'utf8')).toBe(MASTER_KEY);
  expect(existsSync(join(cwd, 'keyring.json'))).toBe(false);
});
