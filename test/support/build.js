// Tests run what is in dist/, so it is brought up to date however vitest was started.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export function setup() {
  const script = fileURLToPath(new URL('../../scripts/build-dist.mjs', import.meta.url));
  execFileSync(process.execPath, [script], { stdio: 'inherit' });
}
