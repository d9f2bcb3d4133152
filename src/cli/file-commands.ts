/** The three file commands as the help shows them. Their work is in files.ts. */
import type { Command } from 'commander';
import type { FileOperation } from '../runs/file-run.js';
import { failPipedDumpOnExit } from './failed-dump.js';
import { addFileOptions, type FileFlags } from './file-options.js';

const DESCRIPTIONS: Record<FileOperation, string> = {
  tokenize: 'replace the values in a table, a dump, a log or a folder of them with tokens',
  detokenize: 'turn the tokens in a file back into values',
  retokenize: 'move the tokens in a file to another key, tweak or format',
};

export function addFileCommands(program: Command): void {
  program.hook('preSubcommand', (_, command) => failPipedDumpOnExit(command));
  for (const operation of ['tokenize', 'detokenize', 'retokenize'] as const) {
    const command = program
      .command(operation)
      .description(DESCRIPTIONS[operation])
      .argument('[files...]', 'files or folders; default: standard input')
      .action(async (paths: string[], flags: FileFlags) =>
        (await import('./files.js')).runFileCommand(operation, paths, flags),
      );
    addFileOptions(command, operation);
  }
}
