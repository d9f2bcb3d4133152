import { TransportError } from '../client/transport-error.js';
import { CroupierError, SetupError } from '../errors.js';
import type { Backend } from '../runs/backends/backend.js';
import { withThreads } from '../runs/backends/threads.js';
import { convertFile, type PreparedRun } from '../runs/convert/convert-file.js';
import { byTable, inOrderOfOutputs, totalOf } from '../runs/datasets/total.js';
import type { FileOperation, Summary } from '../runs/file-run.js';
import { withoutPartitionValues } from '../tables/partitions.js';
import { useDevelopmentKey } from './development-key.js';
import { type FileFlags, runOf } from './file-options.js';
import { FileReport } from './file-report.js';
import { about, areSeveral, prepareRuns } from './file-runs.js';
import { openTokenizer } from './open-tokenizer.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A long run should outlast a restart of the service, and wait out its rate limit. */
const PATIENCE = { retries: 6, maxRetryDelayMs: 3_600_000 };

async function openBackend(url: string | undefined): Promise<Backend> {
  if (url === undefined) return withThreads(await openTokenizer(process.env));
  const { ServiceBackend } = await import('../runs/backends/service.js');
  return new ServiceBackend({ url, apiKey: process.env.CROUPIER_API_KEY || undefined, ...PATIENCE });
}

function reportFor({ files }: PreparedRun, { quiet }: FileFlags): FileReport {
  const { stdout, stderr, env } = process;
  const sharesTerminal = files.output === stdout && stdout.isTTY;
  if (quiet || sharesTerminal) return new FileReport(stderr, 'nothing');
  return new FileReport(stderr, stderr.isTTY && env.TERM !== 'dumb' ? 'bar' : 'lines');
}

/** A signal removes the unfinished files before it ends the process. */
async function convertUntilStopped(
  prepared: PreparedRun,
  backend: Backend,
  report: FileReport,
  flags: FileFlags,
  name: string | undefined,
) {
  const stopper = new AbortController();
  const release = () => {
    report.clear();
    for (const signal of SIGNALS) process.off(signal, stop);
  };
  // Sending the signal again, with no handler left (libraries add some), tells the shell how the process ended.
  const stop = (signal: NodeJS.Signals) => {
    stopper.abort();
    release();
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    return await convertFile(prepared, backend, {
      signal: stopper.signal,
      onProgress: (progress) => report.progress(progress),
      onReject: (message) => report.reject(name === undefined ? message : `${name}: ${message}`),
      wantsUntouched: !flags.quiet,
    });
  } finally {
    release();
  }
}

async function runCommand(operation: FileOperation, paths: string[], flags: FileFlags): Promise<void> {
  const asked = runOf(operation, flags);
  if (paths.length === 0 && process.stdin.isTTY) throw new SetupError('Name a file, or pipe one in.');
  if (flags.dev) await useDevelopmentKey(process.env, operation === 'tokenize');
  const backend = await openBackend(flags.url);
  const isSeveral = areSeveral(paths, flags);
  const isAskedPrimary = asked.to?.keyVersion === 'primary';
  const onSkip = (path: string, reason: string) =>
    process.stderr.write(withoutPartitionValues(`Skipped ${path}: ${reason}.\n`));
  for (const runs of byTable(await prepareRuns(asked, paths, flags, backend, onSkip))) {
    const [prepared] = runs;
    const { output } = prepared.dataset ?? prepared.files;
    const report = reportFor(prepared, flags);
    const parts: Summary[] = [];
    for (const [index, one] of inOrderOfOutputs(runs)) {
      // A message hides the values in a part's folders, and many parts can have one name.
      const number = runs.length > 1 ? ` (file ${index + 1} of ${runs.length}, in sorted order)` : '';
      const name = isSeveral ? `${one.files.input}${number}` : undefined;
      parts[index] = await about(name, () => convertUntilStopped(one, backend, report, flags, name));
    }
    const summary = prepared.dataset ? totalOf(runs, parts) : parts[0];
    if (!flags.quiet || summary.rejected > 0 || (isAskedPrimary && summary.manifest === undefined)) {
      const isElsewhere = typeof output === 'string' && output !== flags.output;
      report.summary(prepared, summary, isAskedPrimary, isElsewhere ? output : undefined);
    }
    report.remarks(summary);
  }
}

function explain(error: unknown): unknown {
  if (error instanceof TransportError) return new SetupError(error.message);
  if (error instanceof CroupierError && error.code === 'unauthenticated') {
    return new SetupError(`${error.message} The command takes its key from CROUPIER_API_KEY.`);
  }
  if (error instanceof SetupError) error.message = withoutPartitionValues(error.message);
  return error;
}

export const runFileCommand: typeof runCommand = (...args) =>
  runCommand(...args).catch((error) => Promise.reject(explain(error)));
