/** What the file commands show on standard error: a progress bar, rejected rows and a summary. */

import type { FileProgress, PreparedRun } from '../runs/convert/convert-file.js';
import type { ColumnSummary, FileRun, Summary } from '../runs/file-run.js';
import { countOf, grouped } from '../tables/errors.js';
import { isSameName } from '../tables/io/places.js';
import { withoutPartitionValues } from '../tables/partitions.js';

const REDRAW_MS = 100;
const LINE_MS = 30_000;
const WIDTH_WITHOUT_BAR = 59;
const MAX_BAR = 30;
const REJECTS_SHOWN = 20;
/** A longer summary leaves out the columns that have no values. */
const MOST_COLUMNS_SHOWN = 30;
const CLEAR_LINE = '\r\x1b[K';

function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Always narrower than the terminal: a line that wraps cannot be drawn over. */
export function progressLine({ rows, share }: FileProgress, seconds: number, width: number): string {
  const counts = `${countOf(rows, 'row')}  ${grouped(rows / seconds)}/s`;
  if (!share) return counts.slice(0, width - 1);
  const text = `${String(Math.floor(share * 100)).padStart(3)}%  ${counts}  ${duration(seconds / share - seconds)} left`;
  const cells = Math.min(MAX_BAR, width - 55);
  const done = Math.floor(share * cells);
  const bar = cells >= 5 ? `${'█'.repeat(done)}${'░'.repeat(cells - done)} ` : '';
  return (bar + text).slice(0, width - 1);
}

function columnLine(
  { name, isErased, verb, converted, empty, unchanged, absent, keyVersion }: ColumnSummary,
  run: FileRun,
): string {
  const isText = run.policy?.fields.some(({ path, wanted }) => wanted && path === name);
  const key = keyVersion === undefined || converted === 0 ? '' : ` with key version ${keyVersion}`;
  return [
    `${grouped(converted)} ${isErased ? (verb ?? 'erased') : `${run.operation}d`}${key}`,
    unchanged > 0 &&
      `${grouped(unchanged)} ${isText ? 'with nothing found' : 'left as a word for "no value"'}`,
    empty > unchanged && `${grouped(empty - unchanged)} empty`,
    absent && `${countOf(absent, 'row')} without this path`,
  ]
    .filter(Boolean)
    .join(', ');
}

export class FileReport {
  readonly #started = performance.now();
  #shownAt = this.#started;
  #isDrawn = false;
  #rejects = 0;

  /** Where a bar cannot be drawn, as in a log, `lines` shows a long run's progress now and then. */
  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly shows: 'bar' | 'lines' | 'nothing',
  ) {}

  progress(progress: FileProgress): void {
    const now = performance.now();
    if (this.shows === 'nothing' || now - this.#shownAt < (this.shows === 'bar' ? REDRAW_MS : LINE_MS))
      return;
    this.#shownAt = now;
    this.#isDrawn = this.shows === 'bar';
    if (!this.#isDrawn) this.print(progressLine(progress, this.#seconds(), WIDTH_WITHOUT_BAR));
    else this.stream.write(`\r${progressLine(progress, this.#seconds(), this.stream.columns || 80)}\x1b[K`);
  }

  clear(): void {
    if (this.#isDrawn) this.stream.write(CLEAR_LINE);
    this.#isDrawn = false;
  }

  reject(message: string): void {
    if (++this.#rejects <= REJECTS_SHOWN) this.print(`Rejected: ${message}`);
  }

  /** `target` names the output where there are several. */
  summary(
    { run, files, dataset }: PreparedRun,
    summary: Summary,
    isAskedPrimary: boolean,
    target?: string,
  ): void {
    const { rows, rejected, columns, layout, untouched = [], manifest } = summary;
    const where = target === undefined ? '' : ` to ${target}`;
    this.print(
      `Wrote ${countOf(rows, summary.type === 'text' ? 'line' : 'row')}${where} in ${this.#seconds().toFixed(1)} s (${layout}).`,
    );
    const listed = columns.filter(
      (one) => columns.length <= MOST_COLUMNS_SHOWN || one.converted + one.unchanged > 0,
    );
    for (const column of listed) this.print(`  ${column.name}: ${columnLine(column, run)}`);
    if (listed.length < columns.length)
      this.print(`  ${countOf(columns.length - listed.length, 'more column')} had no values.`);
    if (untouched.length > 0) {
      this.print(
        `Left in clear, though they look personal: ${untouched.join(', ')}. \`croupier scan\` covers every column.`,
      );
    }
    const version = columns.find(({ keyVersion }) => keyVersion !== undefined)?.keyVersion;
    if (manifest !== undefined && dataset) this.print(`Keep the manifests (${manifest}) with the dataset.`);
    else if (manifest !== undefined) this.print(`Keep the manifest ${manifest} with the file.`);
    else if (isAskedPrimary && version !== undefined) {
      this.print(`Keep the key version with the file: detokenizing it takes --key-version ${version}.`);
    }
    if (rejected > 0) {
      const shown = rejected > REJECTS_SHOWN ? ` The first ${REJECTS_SHOWN} causes are above.` : '';
      this.print(
        `Left out ${countOf(rejected, summary.type === 'text' ? 'line' : 'bad row')}, now unchanged in ${files.rejects}.${shown}`,
      );
      if (isSameName(files.input, files.output))
        this.print(
          `Once they are mended, write them to another output: ${files.output} has the only copy of the rest.`,
        );
    }
  }

  /** These are shown even with `--quiet`. */
  remarks({ notes, warnings }: Summary): void {
    for (const note of notes) this.print(note);
    for (const warning of warnings) this.print(`Warning: ${warning}`);
  }

  #seconds(): number {
    return (performance.now() - this.#started) / 1000;
  }

  print(line: string): void {
    this.clear();
    this.stream.write(`${withoutPartitionValues(line)}\n`);
  }
}
