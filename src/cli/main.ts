#!/usr/bin/env node
import { exitWith, guardCrashReports } from './process.js';
import { programFor } from './program.js';

guardCrashReports();

programFor(process.argv.slice(2))
  .then((program) =>
    program.hook('preAction', async () => (await import('./heap.js')).holdHeapLevel()).parseAsync(),
  )
  .catch(exitWith);
