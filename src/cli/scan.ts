import { existsSync, statSync } from 'node:fs';
import { readSettings } from '../config/env.js';
import { readConfig } from '../config/file.js';
import { readText } from '../disk.js';
import { SetupError } from '../errors.js';
import { isFolder, listSources } from '../runs/convert/sources.js';
import { tablesAmong } from '../runs/datasets/read.js';
import { underPatterns } from '../runs/scan/partitions.js';
import type { Proposal } from '../runs/scan/policy-text.js';
import { rereadable } from '../runs/scan/rereadable.js';
import { scan } from '../runs/scan/scan.js';
import type { ScanSource } from '../runs/scan/scanned-file.js';
import { countOf } from '../tables/errors.js';
import { fileOutput, streamOutput } from '../tables/io/output.js';
import { isOrdinaryFile, isSamePlace } from '../tables/io/places.js';
import { type ReadingOptions, readingOf } from '../tables/reading.js';
import { Catalog } from '../tokenizer/catalog.js';
import { FileReport } from './file-report.js';

interface ScanFlags extends ReadingOptions {
  readonly output?: string;
  readonly for?: 'staging';
  readonly update?: string;
  readonly force?: boolean;
  readonly sample?: number;
  readonly null?: string[];
  readonly quiet?: boolean;
}

/** A policy that has been edited by hand, or used, is not to be lost by running a command again. */
function checkOutput({ output, force }: ScanFlags, sources: readonly string[]): void {
  if (output === undefined || output === '-') return;
  if (sources.some((path) => isSamePlace(path, output))) {
    throw new SetupError('--output needs a file of its own, apart from what is scanned.');
  }
  if (isFolder(output)) throw new SetupError('--output takes a file, and this is a folder.');
  if (!force && existsSync(output) && isOrdinaryFile(output) && statSync(output).size > 0) {
    throw new SetupError(`${output} exists already. Give --force to replace it.`);
  }
}

function summarize(
  { rows, tokenized, kept, erased, marks, guesses }: Proposal,
  report: FileReport,
  isUpdate: boolean,
): void {
  const counts = `${countOf(tokenized, 'column')} to tokenize, ${kept} to keep, ${erased.length} to erase, set or empty`;
  if (isUpdate && tokenized + kept + erased.length === 0) {
    report.print(`Scanned ${countOf(rows, 'row')}: the policy has all the columns.`);
    return;
  }
  report.print(`Scanned ${countOf(rows, 'row')}${isUpdate ? ', and added lines' : ''}: ${counts}.`);
  if (guesses > 0)
    report.print(
      `${countOf(guesses, 'column')} may not be personal, and got protection to be safe. Their lines say Unsure.`,
    );
  report.print(
    `Read the policy before you use it${marks > 0 ? `, above all the ${countOf(marks, 'line')} marked CHECK` : ''}.`,
  );
}

export async function runScan(paths: string[], given: ScanFlags): Promise<void> {
  const update =
    given.update === undefined
      ? undefined
      : { name: given.update, text: readText(given.update, 'the policy') };
  const flags = update && given.output === undefined ? { ...given, output: update.name, force: true } : given;
  const { stdin, stdout, stderr, env } = process;
  if (paths.length === 0 && stdin.isTTY) throw new SetupError('Name a file, or pipe one in.');
  const settings = readSettings(env);
  const catalog = new Catalog(readConfig(settings.config).formats);
  const report = new FileReport(
    stderr,
    flags.quiet ? 'nothing' : stderr.isTTY && env.TERM !== 'dumb' ? 'bar' : 'lines',
  );
  const onSkip = (path: string, reason: string) => report.print(`Skipped ${path}: ${reason}.`);
  // An earlier policy in a scanned folder is no table.
  const apart = flags.output !== undefined && /\.ya?ml$/i.test(flags.output) ? [flags.output] : [];
  const listed = paths.length === 0 ? [{ path: '-', name: '' }] : listSources(paths, apart, onSkip);
  const tables = underPatterns(tablesAmong(listed), (name) => update?.text.includes(name) === true);
  const isOneDataset = tables.length === 1 && tables[0].parts?.[0].dataset?.below === '';
  const isByName = (paths.length > 1 || paths.some(isFolder)) && !isOneDataset;
  checkOutput(
    flags,
    listed.map(({ path }) => path),
  );

  const sources: (ScanSource & { close(): Promise<void> })[] = [];
  try {
    for (const { path, name, parts } of tables)
      sources.push({ ...(await rereadable(path === '-' ? stdin : (parts?.[0].path ?? path), name)), parts });
    const proposal = await scan(sources, {
      isByName,
      isForStaging: flags.for === 'staging',
      update,
      catalog,
      limits: settings,
      reading: readingOf(flags),
      nulls: flags.null?.map((word) => word.trim()),
      sample: flags.sample,
      onProgress: (progress) => report.progress(progress),
    });
    report.clear();
    const output =
      (flags.output ?? '-') === '-' ? streamOutput(stdout) : await fileOutput(String(flags.output), false);
    try {
      await output.write(Buffer.from(proposal.text));
      output.commit();
    } finally {
      output.discard();
    }
    if (!flags.quiet) summarize(proposal, report, update !== undefined);
    for (const warning of proposal.warnings) report.print(`Warning: ${warning}`);
    if (proposal.password)
      report.print(`Warning: In the copy, every user has the password ${proposal.password}.`);
    if (proposal.erased.length > 0) {
      report.print(
        `Warning: The policy erases or overwrites these, so they cannot be read back: ${proposal.erased.join(', ')}.`,
      );
    }
  } finally {
    report.clear();
    for (const source of sources) await source.close();
  }
}
