import { writeSync } from 'node:fs';
import type { Command } from 'commander';
import { kindOfName } from '../tables/detect-kind.js';
import { ifPossible } from '../tables/io/output.js';
import { KINDS } from '../tables/kinds/index.js';

/** A wrong flag, policy or key stops a command before it opens its dump, and psql takes no input for a success. */
export function failPipedDumpOnExit(command: Command): void {
  if (!command.name().endsWith('tokenize')) return;
  process.once('exit', (code) => {
    const { type, output } = command.opts<{ type?: string; output?: string }>();
    const { stdout } = process;
    const { failure } =
      (type ? KINDS.find((kind) => kind.type === type) : kindOfName(command.args[0] ?? '')) ?? {};
    const isEmptyPipe = (output ?? '-') === '-' && !stdout.isTTY && stdout.bytesWritten === 0;
    if (code !== 0 && failure && isEmptyPipe) ifPossible(() => writeSync(stdout.fd, failure.atStart));
  });
}
