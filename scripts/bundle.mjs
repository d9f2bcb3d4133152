// Joins the command's modules into a few files in dist/command. Node spends longer on finding and linking
// several hundred modules than a short command does on its work. The library stays as tsc wrote it.
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const DIST = inProject('dist');
const OUTPUT = join(DIST, 'command');

/** Where a process or a thread starts. Each of these files is replaced by one that loads its bundle. */
const ENTRIES = { main: 'cli/main.js', worker: 'cli/worker.js', thread: 'runs/backends/thread.js' };
/** zod has a hundred modules, and the other two come with it. Every other package stays the user's to update. */
const BUNDLED_PACKAGES = ['zod', 'fastify-type-provider-zod', '@fastify/error'];
const { dependencies, peerDependencies } = JSON.parse(readFileSync(inProject('package.json'), 'utf8'));

/** Rolldown's own helpers begin with a NUL or with its runtime's name. */
function isExternal(id) {
  if (isAbsolute(id) || /^(?:\.|\0|@oxc-project\/runtime\/)/.test(id)) return false;
  const [name] = /^(?:@[^/]+\/)?[^/]+/.exec(id);
  if (BUNDLED_PACKAGES.includes(name)) return false;
  if (isBuiltin(id) || name in dependencies || name in peerDependencies) return true;
  throw new Error(`${name} is neither a dependency nor bundled.`);
}

const urlBetween = (folder, file) => relative(folder, file).replaceAll('\\', '/');

/** A module finds data, the accelerator and other programs from the place that tsc gave it. */
const keepPlaces = {
  name: 'keep-places',
  transform: {
    filter: { code: 'import.meta.url' },
    handler: (code, id) =>
      code.replaceAll('import.meta.url', `new URL('${urlBetween(OUTPUT, id)}', import.meta.url).href`),
  },
};

await build({
  cwd: inProject('.'),
  input: Object.fromEntries(Object.entries(ENTRIES).map(([name, path]) => [name, join(DIST, path)])),
  platform: 'node',
  external: isExternal,
  plugins: [keepPlaces],
  onLog(level, log) {
    if (level === 'warn' && !/^(?:PLUGIN_TIMINGS|INEFFECTIVE_DYNAMIC_IMPORT)$/.test(log.code))
      throw new Error(log.message);
  },
  // CommonJS loads quicker than ES modules do.
  output: {
    dir: OUTPUT,
    format: 'cjs',
    strict: true,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
  },
});

for (const [name, path] of Object.entries(ENTRIES)) {
  const file = join(DIST, path);
  const bundle = urlBetween(dirname(file), join(OUTPUT, `${name}.cjs`));
  writeFileSync(
    file,
    `#!/usr/bin/env node\nimport { createRequire } from 'node:module';\ncreateRequire(import.meta.url)('${bundle}');\n`,
  );
}
for (const name of BUNDLED_PACKAGES)
  copyFileSync(inProject(`node_modules/${name}/LICENSE`), join(OUTPUT, `LICENSE.${name.replace('/', '-')}`));
