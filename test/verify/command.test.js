import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { runCli } from '../support/cli.js';
import { copyOf } from './support.js';

const POLICY = { fields: { name: 'name' }, unlisted: 'keep' };
const copyWith = (note, header = 'note') =>
  copyOf('a.csv', `name,${header}\nZelda Kowalczyk,Fine\nAnn Lee,${note}\n`, POLICY);
const run = ({ path }, ...flags) => callCli(['verify', 'a.csv', 'safe-a.csv', ...flags], { cwd: path('.') });

test('a clean copy exits 0 with no key, and says what cannot be seen', async () => {
  const { code, stdout, stderr } = await run(await copyWith('Fine'));
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/^Found no leak and no damage\. Compared 2 rows and 2 columns.*rare combination/s);
});

test('a finding exits 2, with its place and its mend, and no value', async () => {
  const copy = await copyWith('Ask Kowalczyk', 'note\x1b[2J');
  const plain = await runCli(['verify', 'a.csv', 'safe-a.csv', '-q'], { cwd: copy.path('.') });
  const json = await run(copy, '--json', '--report', 'r.html');
  expect(plain).toMatchObject({
    code: 2,
    stdout:
      'Leak: "note\ufffd[2J" has a value of "name" in 1 cell.\n' +
      '  In line 3. Tokenize all its words.\n' +
      '    fields: { "note\\e[2J": name }\n',
  });
  expect(json.code).toBe(2);
  expect(JSON.parse(json.stdout)).toMatchObject({ clean: false, findings: [{ kind: 'value', rows: [3] }] });
  expect(json.stdout + copy.read('r.html')).not.toMatch(/zelda|kowalczyk/i);
});

test('an error exits 1, and writes no report', async () => {
  const copy = await copyWith('Fine');
  copy.write('a.csv', 'name,note\nZelda Kowalczyk,Other\nAnn Lee,Fine\n');
  const [unpaired, overwriting] = await Promise.all([
    run(copy, '--report', 'r.html'),
    run(copy, '--report', 'a.csv'),
  ]);
  expect(unpaired).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('cannot be paired'),
  });
  expect(existsSync(copy.path('r.html'))).toBe(false);
  expect(overwriting).toMatchObject({ code: 1, stderr: expect.stringContaining('a file of its own') });
});

test('progress rises to the whole', async () => {
  const copy = await copyOf('a.csv', `name,note\n${'Ann Lee,Fine\n'.repeat(2500)}`, POLICY);
  const shares = [];
  await copy.verify({ onProgress: ({ share }) => shares.push(share) });
  expect(shares.length).toBeGreaterThan(4);
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect(shares.at(-1)).toBe(1);
});
