import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { convertFile } from '../../src/runs/convert/convert-file.js';
import { prepareRun } from '../../src/runs/convert/prepare.js';
import { jobOf, SSN, tokenizer, withTokens } from './support.js';

const TEXT = `id,ssn\n${`1,${SSN}\n`.repeat(1500)}`;
let folder;
const path = (name) => join(folder, name);
const read = (name) => fs.readFileSync(path(name), 'utf8');
const mode = (name) => fs.statSync(path(name)).mode & 0o777;

async function convert({ input = 'in.csv', output = 'out.csv', rejects, watcher, ...job } = {}) {
  const files = { input: path(input), output: path(output), rejects: rejects && path(rejects) };
  return convertFile(await prepareRun(jobOf(job), files, tokenizer), tokenizer, watcher);
}

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'croupier-files-'));
  fs.writeFileSync(path('in.csv'), TEXT);
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

test('a late failure leaves the old output and nothing else', async () => {
  fs.appendFileSync(path('in.csv'), '"2,');
  fs.writeFileSync(path('out.csv'), 'old');
  await expect(convert({ rejects: 'bad.csv' })).rejects.toThrow(/^Line 1502: A quote opens/);
  expect(fs.readdirSync(folder).sort()).toEqual(['in.csv', 'out.csv']);
  expect(read('out.csv')).toBe('old');
});

test('the output may be the input, through a link too, and keeps its mode', async () => {
  fs.chmodSync(path('in.csv'), 0o640);
  fs.symlinkSync('in.csv', path('link.csv'));
  await convert({ output: 'link.csv' });
  expect(read('in.csv')).toBe(withTokens(TEXT));
  expect(mode('in.csv')).toBe(0o640);
  expect(fs.lstatSync(path('link.csv')).isSymbolicLink()).toBe(true);
});

test('an input that is written to meanwhile is not replaced', async () => {
  const watcher = { onProgress: () => fs.appendFileSync(path('in.csv'), '\n') };
  await expect(convert({ output: 'in.csv', watcher })).rejects.toThrow(/changed during the run/);
  expect(read('in.csv').trimEnd()).toBe(TEXT.trimEnd());
});

test('rejects and detokenized files are private from the start, whatever they replace', async () => {
  fs.appendFileSync(path('in.csv'), '2,12\n');
  for (const name of ['bad.csv', 'out.csv']) fs.writeFileSync(path(name), 'old', { mode: 0o644 });
  let unfinished;
  const onProgress = () => {
    unfinished = fs
      .readdirSync(folder)
      .filter((name) => name.endsWith('.partial'))
      .map(mode);
  };
  await convert({ operation: 'detokenize', rejects: 'bad.csv', watcher: { onProgress } });
  expect([...unfinished, mode('bad.csv'), mode('out.csv')]).toEqual([0o600, 0o600, 0o600, 0o600]);
  expect(read('bad.csv')).toBe('id,ssn\n2,12\n');
});

test('rejects never overwrite the input or the output', async () => {
  await expect(convert({ rejects: 'in.csv' })).rejects.toThrow(/a file of its own/);
  await expect(convert({ rejects: 'out.csv' })).rejects.toThrow(/a file of its own/);
});

test("an earlier run's rejects are kept under a numbered name, unless they are the same rows", async () => {
  const runOn = (rows, output) => {
    fs.writeFileSync(path('in.csv'), `id,ssn\n1,${SSN}\n${rows}`);
    return convert({ output, rejects: 'bad.csv' });
  };
  await runOn('2,12345678\n', 'in.csv');
  expect((await runOn('3,12\n')).notes).toEqual([expect.stringMatching(/now in .*bad\.1\.csv/)]);
  expect((await runOn('3,12\n')).notes).toEqual([]);
  await runOn('', 'in.csv');
  expect(['bad.1.csv', 'bad.2.csv', 'bad.csv'].map(read)).toEqual([
    'id,ssn\n2,12345678\n',
    'id,ssn\n3,12\n',
    'id,ssn\n',
  ]);
  expect(mode('bad.1.csv')).toBe(0o600);
});

test.each(['', '2,\n'])(
  'a run that rejects every value fails in place, and warns elsewhere: %j',
  async (more) => {
    const text = `id,dob\n1,3/7/1984\n${more}`;
    fs.writeFileSync(path('in.csv'), text);
    const job = { columns: { dob: 'date' }, rejects: 'bad.csv' };
    await expect(convert({ ...job, output: 'in.csv' })).rejects.toThrow(/input was left as it is/);
    expect([fs.readdirSync(folder), read('in.csv')]).toEqual([['in.csv'], text]);
    expect((await convert(job)).warnings).toEqual([expect.stringMatching(/^NOTHING was tokenized/)]);
  },
);

test('gzip is read whatever the name, and written where the name says so', async () => {
  fs.writeFileSync(path('in.tsv.gz'), gzipSync(`${TEXT}2,12\n`.replaceAll(',', '\t')));
  await convert({ input: 'in.tsv.gz', output: 'out.tsv.GZ', rejects: 'bad.tsv.gz' });
  const unpacked = (name) =>
    gunzipSync(fs.readFileSync(path(name)))
      .toString()
      .replaceAll('\t', ',');
  expect([unpacked('out.tsv.GZ'), unpacked('bad.tsv.gz')]).toEqual([withTokens(TEXT), 'id,ssn\n2,12\n']);
  fs.renameSync(path('out.tsv.GZ'), path('packed'));
  await convert({ operation: 'detokenize', input: 'packed' });
  expect(read('out.csv').replaceAll('\t', ',')).toBe(TEXT);
});

test('gzip that is cut short leaves no output', async () => {
  fs.writeFileSync(path('in.csv'), gzipSync(TEXT.repeat(40)).subarray(0, -6));
  await expect(convert({ output: 'out.csv.gz' })).rejects.toThrow(/gzip data is damaged or cut short/);
  expect(fs.readdirSync(folder)).toEqual(['in.csv']);
});

test.each(['out.parquet', 'out.XLSX', 'out.csv.bz2', 'out.csv.zst', 'out.zip', 'out.xlsx.gz'])(
  'the name %s promises what is not written',
  async (output) => {
    await expect(convert({ output })).rejects.toThrow(/promises .* but the output is csv/);
    expect(fs.readdirSync(folder)).toEqual(['in.csv']);
  },
);

test('a named pipe is written to, not replaced', async () => {
  execFileSync('mkfifo', [path('pipe')]);
  const [received] = await Promise.all([
    fs.promises.readFile(path('pipe'), 'utf8'),
    convert({ output: 'pipe' }),
  ]);
  expect(received).toBe(withTokens(TEXT));
  expect(fs.statSync(path('pipe')).isFIFO()).toBe(true);
});

test('a file reached through its descriptor is added to, not replaced', async () => {
  fs.writeFileSync(path('log'), 'before\n');
  const descriptor = fs.openSync(path('log'), 'a');
  await convertFile(
    { run: jobOf(), files: { input: path('in.csv'), output: `/dev/fd/${descriptor}` } },
    tokenizer,
  );
  fs.closeSync(descriptor);
  expect(read('log')).toBe(`before\n${withTokens(TEXT)}`);
});

test('files that cannot be opened are named', async () => {
  await expect(convert({ input: 'absent.csv' })).rejects.toThrow(/Cannot read .*absent.csv \(ENOENT\)/);
  await expect(convert({ input: '.' })).rejects.toThrow(/it is a folder/);
  await expect(convert({ output: 'no/out.csv' })).rejects.toThrow(/Cannot write .*out.csv \(ENOENT\)/);
  expect(fs.readdirSync(folder)).toEqual(['in.csv']);
});
