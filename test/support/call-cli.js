// Runs the command in this process, for tests of what it prints and returns. A new process costs ten times as much.
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { vi } from 'vitest';
import { exitWith } from '../../src/cli/process.js';
import { programFor } from '../../src/cli/program.js';
import { scratch } from './cli.js';

class Exit extends Error {}

/** As standard output is when a shell sends it to a file. */
function outputTo(path) {
  const fd = openSync(path, 'w');
  const stream = new Writable({
    write(chunk, _, done) {
      stream.bytesWritten += writeSync(fd, chunk);
      done();
    },
  });
  return Object.assign(stream, { fd, bytesWritten: 0 });
}

async function exitCodeOf(args) {
  try {
    await (await programFor(args)).parseAsync(args, { from: 'user' }).catch((error) => {
      if (!(error instanceof Exit)) exitWith(error);
    });
  } catch (error) {
    if (!(error instanceof Exit)) throw error;
  }
  return process.exitCode ?? 0;
}

async function call(args, { env = {}, cwd = scratch(), input = '' } = {}) {
  const printed = scratch();
  const [stdout, stderr] = ['stdout', 'stderr'].map((name) => outputTo(join(printed, name)));
  const stdin = Readable.from([Buffer.from(input)], { objectMode: false });
  const before = { cwd: process.cwd(), env: process.env, onExit: process.listeners('exit') };
  const spies = [
    ...Object.entries({ stdin, stdout, stderr }).map(([name, stream]) =>
      vi.spyOn(process, name, 'get').mockReturnValue(stream),
    ),
    vi.spyOn(process, 'exit').mockImplementation((code) => {
      process.exitCode = code;
      throw new Exit();
    }),
  ];
  process.env = { ...process.env, ...env };
  process.chdir(cwd);
  try {
    const code = await exitCodeOf(args);
    for (const listener of process.listeners('exit').filter((one) => !before.onExit.includes(one))) {
      process.off('exit', listener);
      listener(code);
    }
    const read = (name) => readFileSync(join(printed, name), 'utf8');
    return { code, cwd, stdout: read('stdout'), stderr: read('stderr') };
  } finally {
    process.chdir(before.cwd);
    process.env = before.env;
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
    for (const { fd } of [stdout, stderr]) closeSync(fd);
  }
}

let latest = Promise.resolve();

/**
 * Resolves to what `runCli` does. A call has this process's folder, variables and streams to itself, so calls take
 * turns. A process that is started during one inherits its variables.
 */
export function callCli(args, options) {
  const result = latest.then(() => call(args, options));
  latest = result.catch(() => {});
  return result;
}
