import { SetupError } from '../../errors.js';
import { ConstraintCheck } from '../../policies/constraints.js';
import { kindOfType } from '../../tables/detect-kind.js';
import { describeRowError } from '../../tables/errors.js';
import { inputOfPiece } from '../../tables/io/input.js';
import {
  type Column,
  type ConvertedPiece,
  type FileKind,
  isChanged,
  type Row,
  type Streams,
  type Visitor,
} from '../../tables/kind.js';
import type { Backend, Piece } from '../backends/backend.js';
import type { FileRun, Summary } from '../file-run.js';
import { binderOfRun, resolverOfRun, rulesOfRun } from '../run-rules.js';
import { Counts, type PieceCounts } from './counts.js';
import { CellReplacer } from './replace-cells.js';
import { NumberCheck } from './saved-numbers.js';
import { schemesOf } from './token-schemes.js';
import { warningsOf } from './warnings.js';

export interface RowWatcher {
  /** Whether the summary is to have `numbers`. */
  readonly wantsNumbers?: boolean;
  onBatch?(soFar: Pick<Summary, 'rows' | 'rejected'>): void;
  onReject?(message: string): void;
  onColumns?(columns: readonly Column[]): void;
}

async function pass(run: FileRun, backend: Backend, kind: FileKind, streams: Streams, watcher: RowWatcher) {
  const { wantsNumbers } = watcher;
  const rules = rulesOfRun(run);
  const binder = binderOfRun(run);
  const counts = new Counts(binder, { read: run.numbers, written: wantsNumbers });
  const replacer = new CellReplacer(run, backend, resolverOfRun(run, binder), counts.columns);
  const constraints = new ConstraintCheck(kind.hasForeignKeys ? await schemesOf(rules, backend) : undefined);
  const check = run.numbers && new NumberCheck(run.numbers);

  function reject({ line, lines, error }: Row): void {
    if (!error) return;
    const size = lines?.all ?? 1;
    // The finder counts the lines of the piece that it was given.
    const cause = error.cause.replace(/Line (\d+) of the text/, (_, at) => `Line ${line + Number(at) - 1}`);
    const message =
      size > 1 ? `Lines ${line} to ${line + size - 1}: ${cause}` : describeRowError(line, error, kind.unit);
    if (!streams.rejects)
      throw new SetupError(`${message} To set bad rows aside and go on, give --rejects FILE.`);
    counts.rejected += size;
    watcher.onReject?.(message);
  }

  const visitor: Visitor = {
    named: binder.named,
    readsTokens: run.operation !== 'tokenize',
    writesTokens: run.operation !== 'detokenize',
    batchRows: backend.batchRows,
    get lookahead() {
      return backend.lookahead;
    },
    bind(columns) {
      watcher.onColumns?.(columns);
      const fields = binder.bind(columns);
      counts.addColumns(fields);
      constraints.addColumns(fields);
      return fields;
    },
    fieldAt: (path) => binder.fieldAt(path),
    missing: () => binder.unmet.filter(({ isRequired }) => isRequired),
    constrain: (all) => constraints.check(all),
    convertPiece: (file) => backend.convertPiece?.(run, { type: kind.type, wantsNumbers }, file),
    async visit(rows) {
      await replacer.replace(rows);
      if (check) for (const row of rows) check.inspect(row);
    },
    settle(rows, piece) {
      if (piece) counts.addPiece(piece.counts as PieceCounts);
      for (const row of rows) {
        if (row.error) reject(row);
        else counts.addRow(row);
      }
      watcher.onBatch?.(counts);
    },
  };
  return { layout: await kind.pass(streams, visitor, run), binder, counts, constraints, check };
}

/** Converts a piece as the small file that it is. Nothing if it has any fault, which the pass over the whole will meet. */
export async function convertPiece(
  run: FileRun,
  backend: Backend,
  { type, wantsNumbers }: Piece,
  file: readonly Uint8Array[],
): Promise<ConvertedPiece | undefined> {
  const written: Buffer[] = [];
  const output = { isAtomic: true, write: (bytes: Buffer) => void written.push(bytes) };
  const streams = { input: inputOfPiece(file), output };
  const passed = await pass(run, backend, kindOfType(type), streams, { wantsNumbers }).catch(() => undefined);
  const [layout, counts] = [passed?.layout.asPiece, passed?.counts.ofPiece];
  return layout && counts ? { bytes: Buffer.concat(written), layout, counts } : undefined;
}

/** Streams the input to the output. A row is written with all its chosen cells converted, or not at all. */
export async function convert(
  run: FileRun,
  backend: Backend,
  kind: FileKind,
  streams: Streams,
  watcher: RowWatcher = {},
): Promise<Summary> {
  const { layout, binder, counts, constraints, check } = await pass(run, backend, kind, streams, watcher);
  for (const field of binder.all) {
    const column = counts.columns.get(field.name);
    if (column) column.absent = field.isInner ? undefined : layout.absences?.get(field);
  }
  const summary: Summary = {
    rows: counts.rows,
    rejected: counts.rejected,
    columns: [...counts.columns.values()],
    layout: layout.description,
    type: layout.guessed?.type ?? kind.type,
    droppedLines: layout.droppedLines,
    numbers: counts.numbersWritten?.record,
    warnings: check?.finish(counts.numbersRead) ?? [],
    notes: [],
  };
  const unfound = binder.unmet.filter(
    ({ treatment, isInner, isPattern }) => treatment === 'convert' && !isInner && !isPattern,
  );
  const inner = binder.unmet.filter(
    (field) =>
      (field.isInner || field.isPattern) && (isChanged(field) || run.policy?.whenPaths.has(field.name)),
  );
  if (run.operation === 'tokenize' && inner.length > 0)
    summary.warnings.push(
      `Nothing in the file has these paths. Check their spelling: ${inner.map(({ name }) => name).join(', ')}.`,
    );
  if (binder.hasUnlisted && summary.rows > 0) summary.unfound = unfound.map(({ name }) => name);
  if (run.operation !== 'detokenize') summary.warnings.push(...constraints.warnings.sentences);
  summary.warnings.push(...(layout.warnings ?? []), ...warningsOf(run, summary));
  return summary;
}
