// Runs the commands of the README and the manual as they are typed.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { Tokenizer } from '../../src/index.js';
import { inProject, isOnPath, readProject, succeed } from '../deploy/tools.js';
import { isInstalled, startMysql } from '../files/mysqldump/server.js';
import { hasPostgres, startPostgres } from '../files/pgdump/server.js';
import { MASTER_KEY, scratch, startService } from '../support/cli.js';
import { blocksOf, follow, freePort, PAGES } from './pages.js';

/** Each page that has `console` blocks, and what it expects of its reader. */
const GUIDES = {
  'README.md': [runningService],
  'docs/guides/service.md': [ownService],
  'docs/guides/table.md': [],
  'docs/guides/database.md': [postgres, mariadb],
  'docs/guides/prompt.md': [runningService],
  'docs/guides/warehouse.md': [runningService],
  'docs/operations/keys.md': [installedCommand],
  'docs/reference/api.md': [runningService],
  'docs/guarantees.md': [installedCommand],
};

let port;
beforeAll(async () => {
  port = new URL((await startService()).url).port;
});

function runningService(reader, skip) {
  skip(!isOnPath('curl'), 'curl is not on PATH');
  reader.port = port;
}

async function ownService(reader, skip) {
  skip(!isOnPath('curl'), 'curl is not on PATH');
  reader.port = await freePort();
  reader.env.CROUPIER_PORT = String(reader.port);
}

function installedCommand(reader) {
  reader.path.push(inProject('bin'));
}

async function postgres(reader, skip) {
  skip(!hasPostgres, 'PostgreSQL is not installed');
  const server = await startPostgres();
  onTestFinished(() => server.stop());
  // No variable of the developer's may point a command at another server.
  for (const name of Object.keys(process.env)) if (name.startsWith('PG')) reader.env[name] = undefined;
  Object.assign(reader.env, server.env);
  reader.path.push(server.programs);
}

async function mariadb(reader, skip) {
  skip(!isInstalled('MariaDB'), 'MariaDB is not installed');
  const server = await startMysql('MariaDB');
  onTestFinished(() => server.stop());
  reader.path.unshift(server.programs);
}

test.for(Object.entries(GUIDES))('the commands of %s give what is shown', async ([page, needs], { skip }) => {
  const reader = { env: {}, path: [] };
  for (const need of needs) await need(reader, skip);
  await follow(page, reader);
});

test('no page has commands that are never run', () => {
  expect(PAGES.filter((page) => blocksOf(page, 'console').length > 0 && !GUIDES[page])).toEqual([]);
});

test('no command that the manual types can fetch a package named croupier', () => {
  const typed = ['README.md', ...PAGES].flatMap((page) => blocksOf(page, '(?:console|sh)')).join('');
  expect(typed).toContain('bin/croupier');
  expect(typed).not.toMatch(/\b(npx|dlx|npm exec|(npm|pnpm|pip) (install|add|i)( -\S+)* '?croupier)/);
});

test("the README's rows are the sample's under the test key", () => {
  const rowsAfter = (command) => readProject('README.md').split(command)[1].split('\n').slice(2, 4);
  const [, proposed] = /^(fields:.*?)```/ms.exec(readProject('docs/guides/table.md'));
  const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, policies: { proposed: parse(proposed) } });
  const header = readProject('examples/patients.csv').split('\n')[0].split(',');
  const records = rowsAfter('$ head -n 3 examples').map((row) =>
    Object.fromEntries(row.split(',').map((cell, at) => [header[at], cell])),
  );
  const { results } = tokenizer.tokenizeRecords({ policy: 'proposed', records });
  const tokenized = results.map(({ record }) => Object.values(record).join());
  expect(rowsAfter('$ head -n 3 safe.csv')).toEqual(tokenized);
});

test('the TypeScript examples compile strictly and print what is shown', async () => {
  const examples = PAGES.flatMap((page) => blocksOf(page, 'ts', port)).filter((code) =>
    code.includes("from 'croupier-tokenizer"),
  );
  const compilerOptions = { strict: true, module: 'nodenext', skipLibCheck: true, types: ['node'] };
  const cwd = scratch({
    'tsconfig.json': { compilerOptions },
    ...Object.fromEntries(examples.map((code, index) => [`${index}.mts`, code])),
  });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(inProject(), join(cwd, 'node_modules/croupier-tokenizer'));
  symlinkSync(inProject('node_modules/@types'), join(cwd, 'node_modules/@types'));
  await succeed(process.execPath, [inProject('node_modules/typescript/bin/tsc')], { cwd });
  expect(examples.length).toBeGreaterThan(2);
  const env = { CROUPIER_MASTER_KEY: MASTER_KEY, FORCE_COLOR: '0' };
  for (const [index, code] of examples.entries()) {
    const shown = [...code.matchAll(/console\.log\(.* \/\/ (.*\n)/g)].map(([, line]) => line).join('');
    expect(await succeed(process.execPath, [`${index}.mjs`], { cwd, env })).toBe(shown);
  }
});
