// Builds dist/ afresh, unless neither it nor its sources have changed. Type errors are `npm run typecheck`'s to report.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { fileURLToPath } from 'node:url';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const run = (script, ...args) =>
  execFileSync(process.execPath, [inProject(script), ...args], { stdio: 'inherit' });
const STAMP = inProject('build/dist.stamp');

const filesIn = (folder) =>
  existsSync(inProject(folder))
    ? readdirSync(inProject(folder), { recursive: true }).map((name) => `${folder}/${name}`)
    : [];

/** Changes when any of these files is written, added or removed. */
function stampOf(paths) {
  const hash = createHash('sha256');
  for (const path of paths.sort()) {
    const { size, mtimeMs } = statSync(inProject(path), { throwIfNoEntry: false }) ?? {};
    hash.update(`${path} ${size} ${mtimeMs}\n`);
  }
  return hash.digest('hex');
}

const sources = stampOf([...filesIn('src'), ...filesIn('scripts'), 'tsconfig.json', 'package-lock.json']);
const stamp = () => `${sources} ${stampOf(filesIn('dist'))}`;

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== stamp()) {
  // tsc would leave the output of a source that is gone.
  rmSync(inProject('dist'), { recursive: true, force: true });
  run('node_modules/typescript/bin/tsc', '--project', inProject('tsconfig.json'), '--noCheck');
  run('scripts/bundle.mjs');
  chmodSync(inProject('dist/cli/main.js'), 0o755);
  mkdirSync(inProject('build'), { recursive: true });
  writeFileSync(STAMP, stamp());
}
