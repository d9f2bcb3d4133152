// The tests write and sync tens of thousands of files. Where there is room in memory, they go there.
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const MEMORY = '/dev/shm';
const ENOUGH_BYTES = 4 * 2 ** 30;

/** A container often has little room there, or lets no program run from it. */
function isUsable(folder) {
  const { bavail, bsize } = statfsSync(folder);
  const program = join(folder, 'program');
  writeFileSync(program, '#!/bin/sh\n', { mode: 0o755 });
  return bavail * bsize >= ENOUGH_BYTES && spawnSync(program).status === 0;
}

export function setup() {
  if (process.env.TMPDIR) return undefined;
  let folder;
  try {
    folder = mkdtempSync(join(MEMORY, 'tests-'));
    // PostgreSQL may run as another user.
    chmodSync(folder, 0o755);
    if (isUsable(folder)) process.env.TMPDIR = folder;
  } catch {
    // The system's own folder will do.
  }
  return () => folder && rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
