import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { progressLine } from '../../src/cli/file-report.js';
import { Tokenizer } from '../../src/library/tokenizer.js';
import { callCli } from '../support/call-cli.js';
import { eventually, MAIN, MASTER_KEY, runCli, scratch, spawnProgram } from '../support/cli.js';

const env = { CROUPIER_MASTER_KEY: MASTER_KEY };
const fixture = (name) => readFileSync(new URL(`../fixtures/files/${name}`, import.meta.url), 'utf8');
const PEOPLE = fixture('people.csv');
const tokenizer = new Tokenizer({ masterKey: MASTER_KEY });
const tokenOf = (format, value, tweak) => tokenizer.tokenize({ format, value, tweak }).token;
const withTokens = (text, tweak) =>
  text
    .replace(/\d{3}-\d\d-\d{4}/g, (ssn) => tokenOf('ssn', ssn, tweak))
    .replace(/\b\d{15,16}\b/g, (card) => tokenOf('pan', card, tweak));

function folderWith(files, ownEnv = env) {
  const cwd = scratch(files);
  return {
    cwd,
    run: (line, input) => callCli(line.split(' '), { cwd, env: ownEnv, input }),
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
  };
}

test('a file goes to tokens and back, with a summary', async () => {
  const { run, read } = folderWith({ 'people.csv': PEOPLE });
  const columns = '--column ssn=ssn --column card=pan';
  const { code, stdout, stderr } = await run(`tokenize people.csv ${columns} --output out.csv`);
  expect([code, stdout]).toEqual([0, '']);
  expect(stderr).toMatch(/^Wrote 4 rows in .*\n {2}ssn: 3 tokenized with key version 1, 1 empty\n/);
  expect(read('out.csv')).toBe(withTokens(PEOPLE));
  await run(`detokenize out.csv ${columns} --output back.csv`);
  expect(read('back.csv')).toBe(PEOPLE);
});

test('JSON Lines go from standard input to standard output', async () => {
  const input = fixture('people.jsonl');
  const line = 'tokenize -q -c person.ssn=ssn -c cards[].number=pan --tweak t';
  const result = await runCli(line.split(' '), { env, input });
  expect(result).toMatchObject({ code: 0, stdout: withTokens(input, 't'), stderr: '' });
});

test('a bad value stops the run, or on request is set aside', async () => {
  const { cwd, run, read } = folderWith({ 'in.csv': 'id,ssn\n1,123-45-6789\n2,12345678\n' });
  const stopped = await run('tokenize in.csv -c ssn=ssn -o out.csv');
  expect(stopped.code).toBe(1);
  expect(stopped.stderr).toMatch(/^croupier: Line 3, column "ssn": An SSN has 9 digits.*leading zeros/);
  expect(readdirSync(cwd)).toEqual(['in.csv']);

  const finished = await run('tokenize in.csv -q -c ssn=ssn -o out.csv --rejects bad.csv');
  expect(finished.code).toBe(0);
  expect(finished.stderr).toMatch(/^Rejected: Line 3.*Left out 1 bad row/s);
  expect(stopped.stderr + finished.stderr).not.toContain('2345');
  expect([read('out.csv'), read('bad.csv')]).toEqual([
    withTokens('id,ssn\n1,123-45-6789\n'),
    'id,ssn\n2,12345678\n',
  ]);
  expect(statSync(join(cwd, 'bad.csv')).mode & 0o777).toBe(0o600);
});

test('a file moves in place to the primary key, another tweak and another format', async () => {
  const { run, read } = folderWith(
    { kek: '11'.repeat(32), 'people.csv': PEOPLE },
    { CROUPIER_KEYRING: 'keyring.json' },
  );
  for (const line of [
    'keys init --kms file:kek',
    'tokenize people.csv -c card=pan --tweak old -o people.csv',
    'keys add',
    'keys promote 2',
  ]) {
    expect(await run(line)).toMatchObject({ code: 0 });
  }
  const moved = await run(
    'retokenize people.csv -q -c card=pan:pan-fast --from-tweak old --to-tweak-column id --to-key-version primary -o people.csv',
  );
  expect(moved.stderr).toContain('detokenizing it takes --key-version 2');
  expect(read('people.csv')).not.toContain('4111111111111111');
  const back = await run('detokenize people.csv -c card=pan-fast --tweak-column id --key-version 2');
  expect(back.stdout).toBe(PEOPLE);
});

test('the flags for ambiguous files arrive', async () => {
  const input = Buffer.from('x\na~b\n"né~123-45-6789\nb~NULL\nc~-\nd\n', 'latin1');
  const flags = '--delimiter ~ --no-quotes --header-line 2 --title drop --null NULL --null - --allow-ragged';
  const { stdout } = await folderWith().run(
    `tokenize -c @2=ssn ${flags} --encoding windows-1252 --output-encoding utf-8`,
    input,
  );
  expect(stdout).toBe(withTokens('a~b\n"né~123-45-6789\nb~NULL\nc~-\nd\n'));
});

test.each([
  ['tokenize -c ssn', /NAME=FORMAT/],
  ['tokenize -c ssn=nope', /Column "ssn".*unknown_format/],
  ['tokenize -c ssn=ssn --tweak a --tweak-column id', /not both/],
  ['tokenize -c ssn=ssn --rejects -', /--rejects needs a file/],
  ['tokenize -c ssn=ssn --tweak a -c card=pan --tweak b', /every chosen column/],
  ['detokenize -c ssn=ssn --key-version 2 -c card=pan --key-version 1', /every chosen column/],
  ['retokenize -c ssn=ssn --to-tweak-column id --to-tweak-column name', /every chosen column/],
  ['tokenize -c ssn=ssn --delimiter ab', /--delimiter takes/],
  ['tokenize -c ssn=ssn --key-version 0', /whole number/],
  ['detokenize -c ssn=ssn --key-version primary', /not "primary"/],
  ['detokenize -c ssn=ssn --mask last4', /--mask needs --url/],
])('%s is refused', async (line, message) => {
  const result = await folderWith().run(line, PEOPLE);
  expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
});

test('appending to the input and mixing rejects into a pipe are refused, and a closed pipe ends the run quietly', async () => {
  const cwd = scratch({ 'in.csv': `ssn\n${'123-45-6789\n'.repeat(50_000)}` });
  const shell = (end) =>
    spawnProgram('sh', ['-c', `"$0" "$1" tokenize in.csv -c ssn=ssn ${end}`, process.execPath, MAIN], {
      cwd,
      env,
    }).ended;
  expect((await shell('>> in.csv')).stderr).toMatch(/Standard output is the input file/);
  expect((await shell('-o /dev/stdout >> in.csv')).stderr).toMatch(/Standard output is the input file/);
  expect(await shell('--rejects /dev/stdout | cat')).toMatchObject({
    stdout: '',
    stderr: expect.stringMatching(/a file of its own/),
  });
  expect(await shell('| head -n 1')).toMatchObject({ stdout: 'ssn\n', stderr: '' });
});

test.each(['SIGINT', 'SIGTERM'])('%s in mid-run leaves no file behind', async (signal) => {
  const cwd = scratch();
  const args = [MAIN, 'tokenize', '-c', 'ssn=ssn', '-o', 'out.csv', '--rejects', 'bad.csv'];
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, ...env } });
  onTestFinished(() => child.kill('SIGKILL'));
  // Standard input stays open, so the run cannot finish first.
  child.stdin.on('error', () => {}).write(`ssn\n${'123-45-6789\n'.repeat(30_000)}`);
  await eventually(() =>
    expect(readdirSync(cwd).some((name) => statSync(join(cwd, name)).size > 1000)).toBe(true),
  );
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([null, signal]);
  expect(readdirSync(cwd)).toEqual([]);
});

test.each([
  ['renameSync', 1, false],
  ['renameSync', 2, false],
  ['renameSync', 3, true],
  ['rmSync', 2, true],
])('--append loses and doubles no row after kill -9 at %s, call %i', async (step, nth, isAdded) => {
  const killer = `const fs = require('fs'), real = fs.${step}; let calls = 0;
    fs.${step} = (...args) => (++calls === ${nth} ? process.kill(process.pid, 'SIGKILL') : real(...args));
    require('module').syncBuiltinESMExports();`;
  const files = {
    'a.csv': 'ssn\n123-45-6789\n',
    'b.csv': 'ssn\n219-09-9999\n',
    'p.yaml': 'fields: { ssn: ssn }',
    'killer.cjs': killer,
  };
  const { cwd, run } = folderWith(files);
  const append = 'tokenize b.csv --policy ./p.yaml -o out.csv --append';
  await run('tokenize a.csv --policy ./p.yaml -o out.csv');
  const args = ['--require', './killer.cjs', MAIN, ...append.split(' ')];
  expect((await spawnProgram(process.execPath, args, { cwd, env }).ended).code).toBe('SIGKILL');
  expect((await run(append)).stderr).toContain(isAdded ? 'rows are in it' : 'rows are not in it');
  rmSync(join(cwd, 'out.csv.croupier.lock'));
  if (!isAdded) await run(append);
  expect((await run('detokenize out.csv')).stdout).toBe('ssn\n123-45-6789\n219-09-9999\n');
});

test('the progress line fits any terminal', () => {
  const progress = { rows: 2_500_000, share: 0.25 };
  expect(progressLine(progress, 25, 80)).toMatch(
    /^█{6}░{19} +25% +2,500,000 rows +100,000\/s +1 min 15 s left$/,
  );
  expect(progressLine({ rows: 1000 }, 2, 80)).toBe('1,000 rows  500/s');
  for (const width of [10, 40, 61]) expect(progressLine(progress, 25, width).length).toBeLessThan(width);
});
