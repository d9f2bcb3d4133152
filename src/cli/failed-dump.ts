import { writeSync } from 'node:fs';
import type { Command } from 'commander';
import { ifPossible } from '../tables/io/output.js';
import { FAILURE_AT_START } from '../tables/kinds/pgdump/failure.js';

/** A wrong flag, policy or key stops a command before it opens its dump, and psql takes no input for a success. */
export function failPipedDumpOnExit(command: Command): void {
  if (!command.name().endsWith('tokenize')) return;
  process.once('exit', (code) => {
    const { type, output } = command.opts<{ type?: string; output?: string }>();
    const { stdout } = process;
    const isDump = type ? type === 'pgdump' : /\.sql(?:\.gz)?$/i.test(command.args[0] ?? '');
    const isEmptyPipe = (output ?? '-') === '-' && !stdout.isTTY && stdout.bytesWritten === 0;
    if (code !== 0 && isDump && isEmptyPipe) ifPossible(() => writeSync(stdout.fd, FAILURE_AT_START));
  });
}
