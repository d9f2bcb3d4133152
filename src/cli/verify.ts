import { setFlagsFromString } from 'node:v8';
import { SetupError } from '../errors.js';
import type { Backend } from '../runs/backends/backend.js';
import { isFolder } from '../runs/convert/sources.js';
import type { Finding, Verification } from '../runs/verify/result.js';
import { verify } from '../runs/verify/verify.js';
import { fileOutput } from '../tables/io/output.js';
import { isSamePlace } from '../tables/io/places.js';
import { withoutPartitionValues } from '../tables/partitions.js';
import { readingOf, readingSchema } from '../tables/reading.js';
import { FileReport } from './file-report.js';
import { print } from './print.js';
import { reportPage } from './verify-page.js';
import { scopeOf, verdictOf, whereOf } from './verify-wording.js';

interface VerifyFlags {
  readonly report?: string;
  readonly json?: boolean;
  readonly accept?: string[];
  readonly manifest?: string;
  readonly encoding?: string;
  readonly headerLine?: string;
  readonly quiet?: boolean;
  readonly dev?: boolean;
}

const EXIT_ON_FINDINGS = 2;

/** A column's name could otherwise steer the terminal. */
const printPlain = (line: string) => print(line.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '\ufffd'));

function printFinding(finding: Finding, label: string): void {
  printPlain(`${label}: ${finding.message}`);
  printPlain(`  ${[whereOf(finding), finding.advice].filter(Boolean).join(' ')}`);
  for (const line of finding.policy?.split('\n') ?? []) printPlain(`    ${line}`);
}

function printResult(result: Verification, isQuiet: boolean | undefined): void {
  for (const finding of result.findings)
    printFinding(finding, finding.category === 'leak' ? 'Leak' : 'Damage');
  if (isQuiet) return;
  for (const { message } of result.accepted) printPlain(`Accepted: ${message}`);
  for (const note of result.notes) printPlain(`Note: ${note}`);
  print(`${verdictOf(result)} ${scopeOf(result)}`);
  if (!result.clean) return;
  print('It cannot see:');
  for (const line of result.cannotSee) print(`  ${line}`);
}

function readingIn({ encoding, headerLine }: VerifyFlags) {
  const checked = readingSchema.safeParse({ encoding, headerLine: headerLine && Number(headerLine) });
  if (checked.success) return readingOf(checked.data);
  throw new SetupError('--header-line takes the number of a line.');
}

async function keysFor({ dev }: VerifyFlags): Promise<Backend | undefined> {
  if (dev) await (await import('./development-key.js')).useDevelopmentKey(process.env, false);
  const { openTokenizer } = await import('./open-tokenizer.js');
  return openTokenizer(process.env).catch((error) =>
    error instanceof SetupError ? undefined : Promise.reject(error),
  );
}

export async function runVerify(original: string, copy: string, flags: VerifyFlags): Promise<void> {
  const { stderr, env } = process;
  const { report, manifest, accept, quiet } = flags;
  const isUnfit = (path: string) =>
    !/\.html?$/i.test(path) || isFolder(path) || [original, copy].some((one) => isSamePlace(one, path));
  if (report !== undefined && isUnfit(report))
    throw new SetupError('--report takes a file of its own, whose name ends in .html.');
  const reading = readingIn(flags);
  const page = report === undefined ? undefined : await fileOutput(report, false);
  const bar = new FileReport(
    stderr,
    quiet ? 'nothing' : stderr.isTTY && env.TERM !== 'dumb' ? 'bar' : 'lines',
  );
  // Once some cells have outlived a collection, V8 would make all later ones in the old generation.
  setFlagsFromString('--no-allocation-site-pretenuring');
  try {
    const onProgress = bar.progress.bind(bar);
    let keys: Promise<Backend | undefined> | undefined;
    const openKeys = () => {
      keys ??= keysFor(flags);
      return keys;
    };
    const result = await verify(original, copy, { manifest, accept, reading, onProgress, openKeys });
    bar.clear();
    await page?.write(Buffer.from(reportPage(result, new Date())));
    page?.commit();
    if (flags.json) print(JSON.stringify(result, null, 2));
    else printResult(result, quiet);
    if (!result.clean) process.exitCode = EXIT_ON_FINDINGS;
  } catch (error) {
    if (error instanceof SetupError) error.message = withoutPartitionValues(error.message);
    throw error;
  } finally {
    bar.clear();
    page?.discard();
  }
}
