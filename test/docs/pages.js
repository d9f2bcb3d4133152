// Reads the manual's pages, and types their commands into bash as a reader would.
import { once } from 'node:events';
import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { expect } from 'vitest';
import { inProject, readProject, succeed } from '../deploy/tools.js';
import { scratch } from '../support/cli.js';

export const PAGES = readdirSync(inProject('docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

/** The page's blocks of code, which call `port` in place of 8080. */
export const blocksOf = (page, language, port = 8080) =>
  [...readProject(page).matchAll(new RegExp(`^( *)\`\`\`${language}\\n(.*?)^ *\`\`\``, 'gms'))].map(
    ([, indent, code]) =>
      code.replace(new RegExp(`^${indent}`, 'gm'), '').replaceAll('localhost:8080', `127.0.0.1:${port}`),
  );

export async function freePort() {
  const finder = createServer();
  await once(finder.listen(0, '127.0.0.1'), 'listening');
  const { port } = finder.address();
  await once(finder.close(), 'close');
  return port;
}

/** What a page sees of a fresh clone after `npm ci`: no key, and no `croupier` on the PATH. */
export function freshClone() {
  const folder = scratch();
  symlinkSync(inProject('bin'), join(folder, 'bin'));
  cpSync(inProject('examples'), join(folder, 'examples'), { recursive: true });
  return folder;
}

const shapeOf = (text) => text.replace(/\d/g, '9').replace(/[a-z]/g, 'a').replace(/[A-Z]/g, 'A');

/**
 * Runs the page's `console` blocks in one shell. A command with no output under it must succeed. Any other must print
 * exactly that, or its shape if the command ends in a comment such as `# your tokens will differ`.
 */
export async function follow(page, { port, env, path = [] }) {
  const steps = blocksOf(page, 'console', port)
    .flatMap((block) => block.split(/^\$ /m).slice(1))
    .map((step) => /^((?:.*\\\n)*.*)\n([\s\S]*)/.exec(step).slice(1));
  expect(steps.length).toBeGreaterThan(0);
  const script = [
    // A page that waits for something which never comes must not leave its service behind.
    `trap 'kill $(jobs -p) 2>/dev/null || true' EXIT`,
    'sleep() { ((SECONDS < 100)) || exit 1; command sleep 0.2; }',
    ...steps.map(([command]) => `{ ${command}\n} 2>&1; printf '\\0%s\\0' $?`),
  ];
  const PATH = [...path, dirname(process.execPath), process.env.PATH].join(delimiter);
  const options = { cwd: freshClone(), env: { no_proxy: '*', FORCE_COLOR: '0', ...env, PATH } };
  const printed = (await succeed('bash', ['-c', script.join('\n')], options)).split('\0');
  for (const [index, [command, shown]] of steps.entries()) {
    const [output, status] = printed.slice(2 * index);
    const seen = /# .*will differ$/.test(command) ? shapeOf : String;
    if (shown) expect(seen(output.trim()), `${command}\n${output}`).toBe(seen(shown.trim()));
    else expect(status, `${command}\n${output}`).toBe('0');
  }
}
