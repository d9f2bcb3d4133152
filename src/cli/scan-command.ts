/** `scan` as the help shows it. Its work is in scan.ts. */
import { type Command, Option } from 'commander';
import { SetupError } from '../errors.js';
import { addReadingOptions } from './file-options.js';

function sampleFlag(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new SetupError('--sample takes a number of rows, from 1 up.');
}

export function addScanCommand(program: Command): void {
  const command = program
    .command('scan')
    .description('propose a policy for a table, a dump or a folder of them; needs no key')
    .argument('[files...]', 'files or folders; default: standard input')
    .option('-o, --output <file>', 'where to write the policy; default: standard output')
    .option('--force', 'replace that file if it exists')
    .addOption(
      new Option(
        '--for <use>',
        'keep generated ids and the times of events, and set one known password',
      ).choices(['staging']),
    )
    .option('--update <policy>', 'add lines for new columns to this policy, and change no other line')
    .option('--sample <rows>', 'look only at the first rows of each table', sampleFlag)
    .option('-q, --quiet', 'no progress bar and no summary')
    .action(async (paths, flags) => (await import('./scan.js')).runScan(paths, flags));
  addReadingOptions(command);
}
