import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { folderWith } from '../files/commands.js';
import { callCli } from '../support/call-cli.js';
import { runCli } from '../support/cli.js';

const TABLE = 'col7,n\n123-45-6789,1\n';

// With no key in its environment.
const scan = (folder, args, input) => callCli(['scan', ...args], { cwd: folder.path('.'), input });

describe('croupier scan', { timeout: 60_000 }, () => {
  it('writes a policy for a folder, and replaces it only when told to', async () => {
    const folder = folderWith({ 'in/old/t.csv': TABLE, 'p.yaml': 'keep: [mine]\n' });
    expect(await scan(folder, ['in', '-o', 'p.yaml'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--force'),
    });
    expect(folder.read('p.yaml')).toBe('keep: [mine]\n');
    expect((await scan(folder, ['in', '-o', 'p.yaml', '--force'])).stderr).toContain(
      '1 column to tokenize, 1 to keep',
    );
    expect(parse(folder.read('p.yaml'))).toEqual({
      files: { 'old/t.csv': { fields: { col7: 'ssn' }, keep: ['n'] } },
    });
    expect(await folder.run('tokenize ./in --policy ./p.yaml -o ./out')).toMatchObject({
      rows: 1,
      rejected: 0,
    });
  });

  it('updates a policy in its place, and knows only one use', async () => {
    const folder = folderWith({ 't.csv': TABLE, 'p.yaml': 'keep: [n] # mine\n' });
    expect((await scan(folder, ['t.csv', '--update', 'p.yaml'])).stderr).toContain(
      'added lines: 1 column to tokenize',
    );
    expect(folder.read('p.yaml')).toMatch(/^keep: \[n\] # mine\nfields:\n {2}col7: ssn # .*\n$/);
    expect(await scan(folder, ['t.csv', '--for', 'fun'])).toMatchObject({ code: 1, stdout: '' });
  });

  it('never writes over what it scans', async () => {
    const folder = folderWith({ 't.csv': TABLE });
    expect((await scan(folder, ['.', '-o', 't.csv', '--force'])).stderr).toContain('a file of its own');
    expect(folder.read('t.csv')).toBe(TABLE);
  });

  it('warns of an erased column even when told to be quiet', async () => {
    const { stderr } = await scan(folderWith(), ['-q'], `surname,n\nLee,1\n${'x'.repeat(500)},2\n`);
    expect(stderr).toBe(
      'Warning: The policy erases or overwrites these, so they cannot be read back: surname.\n',
    );
  });

  it('reads a pipe, and puts the flags in the policy', async () => {
    const { stdout } = await runCli(['scan', '--delimiter', '~', '--null', 'refused'], {
      input: 'ssn~n\n123-45-6789~1\nrefused~2\n',
    });
    expect(parse(stdout)).toMatchObject({
      read: { delimiter: '~' },
      fields: { ssn: { format: 'ssn', nulls: ['refused'] } },
    });
  });
});
