// Builds rust-ff1/, and checks that what it times is really FF1.
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { noble } from './peers.js';
import { valuesOf } from './values.js';

const MANIFEST = fileURLToPath(new URL('rust-ff1/Cargo.toml', import.meta.url));
const TARGET = fileURLToPath(new URL('../build/rust-ff1', import.meta.url));
const PROGRAM = `${TARGET}/release/rust-ff1`;

/** The program, and its request for each contender; or undefined without Rust. */
export function buildRustFf1() {
  const { error, status } = spawnSync(
    'cargo',
    ['build', '--quiet', '--release', '--locked', '--manifest-path', MANIFEST, '--target-dir', TARGET],
    // As the accelerator does, it may use all of this processor.
    { stdio: 'inherit', env: { ...process.env, RUSTFLAGS: '-C target-cpu=native' } },
  );
  if (error || status !== 0) {
    console.log(`Skipped: FF1 in Rust, as cargo ${error ? 'was not found' : 'could not build it'}.\n`);
    return undefined;
  }
  const requests = {};
  for (const numerals of ['stock', 'tuned']) {
    for (const kind of ['ssn', 'card']) {
      const values = valuesOf(kind, 1000);
      const request = `${numerals} ${values.join(' ')}`;
      const tokens = execFileSync(PROGRAM, { input: `tokens ${request}\n`, encoding: 'utf8' });
      if (tokens !== `${values.map(noble).join(' ')}\n`)
        throw new Error(`The ${numerals} FF1 in Rust disagrees with noble's.`);
      requests[`${numerals} ${kind}`] = `time ${request}`;
    }
  }
  return { program: PROGRAM, requests };
}
