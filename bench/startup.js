// How long each command takes on next to no input, over the time that Node takes to run an empty program.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { figure, printTable } from './report.js';
import { median } from './statistics.js';

const MAIN = process.argv[2] ?? fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const RUNS = 7;
const COMMANDS = [
  '--version',
  '--help',
  'keys list',
  'plan ssn',
  'tokenize a.csv -c ssn=ssn',
  'scan a.csv',
  'serve',
];

const cwd = mkdtempSync(join(tmpdir(), 'croupier-bench-'));
const files = {
  'a.csv': 'ssn\n123-45-6789\n',
  kek: '11'.repeat(32),
  'empty.mjs': '',
  // Processor time, unlike the clock's, does not grow when the machine is busy.
  'meter.cjs': `process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    require('node:fs').writeSync(3, String((user + system) / 1000));
  });`,
};
for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);

async function millisecondsOf(...args) {
  const child = spawn(process.execPath, ['--require', './meter.cjs', ...args], {
    cwd,
    env: { CROUPIER_KEYRING: 'keyring.json', CROUPIER_PORT: '0' },
    stdio: ['ignore', 'pipe', 'ignore', 'pipe'],
  });
  child.stdout.on('data', (text) => text.includes('Listening.') && child.kill());
  let reported = '';
  child.stdio[3].on('data', (text) => {
    reported += text;
  });
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`${args.join(' ')} ended with ${code}.`);
  return Number(reported);
}

try {
  await millisecondsOf(MAIN, 'keys', 'init', '--kms', 'file:kek');
  const programs = [
    { title: 'an empty program', args: ['empty.mjs'], times: [] },
    ...COMMANDS.map((line) => ({ title: `\`${line}\``, args: [MAIN, ...line.split(' ')], times: [] })),
  ];
  for (let run = 0; run < RUNS; run++)
    for (const { args, times } of programs) times.push(await millisecondsOf(...args));
  const empty = median(programs[0].times);
  printTable([
    ['start', 'ms of processor time', 'ratio'],
    ...programs.map(({ title, times }) => [title, figure(median(times)), figure(median(times) / empty)]),
  ]);
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
