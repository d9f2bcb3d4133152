import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const inProject = (path) => fileURLToPath(new URL(path, import.meta.url));

const common = {
  setupFiles: ['test/support/setup.js'],
  // Generous, because no test measures time and machines may be busy.
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

/** These mock a module, or use a cloud's SDK, which remembers its environment. */
const NEEDING_A_PROCESS = readdirSync(inProject('test'), { recursive: true })
  .map((path) => `test/${path.replaceAll('\\', '/')}`)
  .filter((path) => /\.test\.[jt]s$/.test(path))
  .filter(
    (path) =>
      /^test\/keys\/kms\/(?:aws|azure|gcp|index|proxy)/.test(path) ||
      /\bvi\.(?:mock|doMock|resetModules)\(/.test(readFileSync(inProject(path), 'utf8')),
  );

/** Gives a test the built module in place of its source, which vitest would translate, and make slower to call. */
const builtModules = {
  name: 'built-modules',
  enforce: 'pre',
  resolveId(id, importer) {
    if (!importer || !id.startsWith('.')) return undefined;
    const path = resolve(dirname(importer), id);
    return path.startsWith(inProject('src/'))
      ? path.replace(inProject('src/'), inProject('dist/'))
      : undefined;
  },
};

/** The others share a few processes, so that each loads the product once. */
export const shared = {
  plugins: [builtModules],
  test: {
    ...common,
    name: 'shared',
    isolate: false,
    // Memory for time: with every core busy, fewer collections on one thread cost least.
    execArgv: [
      '--min-semi-space-size=32',
      '--max-semi-space-size=32',
      '--initial-old-space-size=256',
      '--single-threaded-gc',
      // Node 20 optimizes early, and would spend a quarter of the run on code that is soon done with.
      ...(process.version.startsWith('v20.') ? ['--interrupt-budget=500000'] : []),
    ],
    include: ['test/**/*.test.{js,ts}'],
    exclude: NEEDING_A_PROCESS,
    server: { deps: { external: [/\/dist\//] } },
  },
};

/** With no record of an earlier run, vitest takes a short file for a quick one. These are short, and wait on servers. */
class ServersFirst extends BaseSequencer {
  async sort(files) {
    const rankOf = ({ project, moduleId }) => {
      if (project.name === 'isolated') return 0;
      return /\bstart(?:Service|Postgres|Mysql|Redis)/.test(readFileSync(moduleId, 'utf8')) ? 1 : 2;
    };
    const ranks = new Map(files.map((file) => [file, rankOf(file)]));
    return (await super.sort(files)).sort((a, b) => ranks.get(a) - ranks.get(b));
  }
}

export default defineConfig({
  test: {
    globalSetup: ['test/support/build.js', 'test/support/temporary-folder.js'],
    sequence: { sequencer: ServersFirst },
    // Many tests wait on other processes, so the default of one fewer than the cores leaves them idle.
    maxWorkers: availableParallelism() + 2,
    projects: [shared, { test: { ...common, name: 'isolated', include: NEEDING_A_PROCESS } }],
  },
});
