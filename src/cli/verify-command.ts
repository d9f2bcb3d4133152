/** `verify` as the help shows it. Its work is in verify.ts. */
import type { Command } from 'commander';

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .description('check a tokenized copy for leaks and damage; needs no key; exits 2 on findings')
    .argument('<original>', 'the file or folder that was tokenized')
    .argument('<copy>', 'what tokenize wrote, with its manifest')
    .option('--report <file>', 'also write one HTML page, with every column and what was done to it')
    .option('--json', 'print the result as JSON')
    .option(
      '--accept <column>',
      'list the findings in this column or file, but do not fail on them; repeatable',
      (name, earlier: string[] = []) => [...earlier, name],
    )
    .option('--manifest <file>', "the copy's manifest, if it is not beside it")
    .option('--encoding <name>', "the original's, if tokenize had --output-encoding")
    .option('--header-line <n>', "the original's, if tokenize had --title drop")
    .option('--dev', "use the development key to pair a dataset's parts that look alike")
    .option('-q, --quiet', 'no progress bar, and no output but findings')
    .action(async (original, copy, flags) => (await import('./verify.js')).runVerify(original, copy, flags));
}
