import { SetupError } from '../../errors.js';
import { ConstraintCheck } from '../../policies/constraints.js';
import { describeRowError } from '../../tables/errors.js';
import {
  type Column,
  type FileKind,
  isChanged,
  type Row,
  type Streams,
  type Visitor,
} from '../../tables/kind.js';
import type { Backend } from '../backends/backend.js';
import { isNullWord } from '../cell-guards.js';
import type { ColumnSummary, FileRun, Summary } from '../file-run.js';
import { binderOfRun, resolverOfRun, rulesOfRun } from '../run-rules.js';
import { CellReplacer } from './replace-cells.js';
import { NumberCheck, NumberTally } from './saved-numbers.js';
import { schemesOf } from './token-schemes.js';
import { warningsOf } from './warnings.js';

export interface RowWatcher {
  /** Whether the summary is to have `numbers`. */
  readonly wantsNumbers?: boolean;
  onBatch?(soFar: Readonly<Summary>): void;
  onReject?(message: string): void;
  onColumns?(columns: readonly Column[]): void;
}

/** Streams the input to the output. A row is written with all its chosen cells converted, or not at all. */
export async function convert(
  run: FileRun,
  backend: Backend,
  kind: FileKind,
  streams: Streams,
  watcher: RowWatcher = {},
): Promise<Summary> {
  const rules = rulesOfRun(run);
  const binder = binderOfRun(run);
  const replacer = new CellReplacer(run, backend, resolverOfRun(run, binder));
  const constraints = new ConstraintCheck(kind.hasForeignKeys ? await schemesOf(rules, backend) : undefined);
  const tallies = new Map<string, ColumnSummary>();
  for (const field of binder.all) {
    const { name, treatment, constant, empties } = field;
    if (treatment !== 'convert' && treatment !== 'erase') continue;
    tallies.set(name, {
      name,
      isErased: treatment === 'erase' || constant !== undefined,
      verb: empties ? 'emptied' : constant === undefined ? undefined : 'set',
      converted: 0,
      empty: 0,
      unchanged: 0,
      nullWords: 0,
    });
  }
  const summary: Summary = {
    rows: 0,
    rejected: 0,
    columns: [...tallies.values()],
    layout: '',
    type: kind.type,
    warnings: [],
    notes: [],
  };

  const check = run.numbers && new NumberCheck(run.numbers);
  let written = watcher.wantsNumbers ? new NumberTally('output') : undefined;

  function count({ isData, isDropped, cells, resolved, lines }: Row): void {
    if (lines) {
      summary.rows += lines.all;
      for (const tally of tallies.values()) {
        tally.converted += lines.changed;
        tally.empty += lines.all - lines.changed;
        tally.unchanged = tally.empty;
      }
      return;
    }
    if (isDropped) {
      (tallies.get(cells[0].field.name) as ColumnSummary).converted++;
      return;
    }
    if (isData) summary.rows++;
    for (const { field, value, replacement } of resolved?.cells ?? cells) {
      const tally = tallies.get(field.name);
      if (!tally) continue;
      if (replacement === undefined) tally.empty++;
      else tally.converted++;
      if (replacement === undefined && value?.trim()) tally.unchanged++;
      if (replacement && replacement !== value && isNullWord(value ?? '')) tally.nullWords++;
    }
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
      // A file with a schema keeps its text as text.
      if (columns.some(({ header }) => !header)) written = undefined;
      const fields = binder.bind(columns);
      constraints.addColumns(fields);
      return fields;
    },
    fieldAt: (path) => binder.fieldAt(path),
    missing: () => binder.unmet.filter(({ isRequired }) => isRequired),
    constrain: (all) => constraints.check(all),
    async visit(rows) {
      await replacer.replace(rows);
      if (check) for (const row of rows) check.inspect(row);
    },
    settle(rows) {
      for (const row of rows) {
        if (!row.error) {
          count(row);
          check?.tally.add(row);
          written?.add(row);
          continue;
        }
        const size = row.lines?.all ?? 1;
        const message =
          size > 1
            ? `Lines ${row.line} to ${row.line + size - 1}: ${row.error.cause}`
            : describeRowError(row.line, row.error, kind.unit);
        if (!streams.rejects) {
          throw new SetupError(`${message} To set bad rows aside and go on, give --rejects FILE.`);
        }
        summary.rejected += size;
        watcher.onReject?.(message);
      }
      watcher.onBatch?.(summary);
    },
  };

  const layout = await kind.pass(streams, visitor, run);
  for (const field of binder.all) {
    const tally = tallies.get(field.name);
    if (!tally) continue;
    tally.keyVersion = replacer.keyVersions.get(field.name);
    tally.absent = field.isInner ? undefined : layout.absences?.get(field);
  }
  summary.warnings.push(...(check?.finish() ?? []));
  summary.numbers = written?.record;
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
  if (visitor.writesTokens) summary.warnings.push(...constraints.warnings.sentences);
  summary.type = layout.guessed?.type ?? kind.type;
  summary.droppedLines = layout.droppedLines;
  summary.layout = layout.description;
  summary.warnings.push(...(layout.warnings ?? []), ...warningsOf(run, summary));
  return summary;
}
