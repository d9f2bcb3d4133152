import { SetupError } from '../../errors.js';
import { describeRowError } from '../../tables/errors.js';
import type { Field, FileKind, Row, Streams, Visitor } from '../../tables/kind.js';
import type { Backend } from '../backends/backend.js';
import { isNullWord } from '../cell-guards.js';
import type { ColumnSummary, FileRun, Summary } from '../file-run.js';
import { ColumnConverter } from './column-converter.js';
import type { FieldMap } from './field-map.js';
import { PolicyConverter } from './policy-converter.js';
import { NumberCheck, NumberTally } from './saved-numbers.js';
import { schemesOf } from './token-schemes.js';
import { warningsOf } from './warnings.js';

/** The part of a run that differs between `--column` and `--policy`. */
export interface Converter {
  readonly fields: FieldMap;
  /** Gives each cell to be converted that has a value its replacement, or else its row an error. */
  convert(rows: readonly Row[]): Promise<void>;
  keyVersionOf(field: Field): number | undefined;
}

export interface RowWatcher {
  /** Whether the summary is to have `numbers`. */
  readonly wantsNumbers?: boolean;
  onBatch?(soFar: Readonly<Summary>): void;
  onReject?(message: string): void;
  /** Hears of each column of a file that has a schema. */
  onDeclared?(path: string): void;
}

/** Streams the input to the output. A row is written with all its chosen cells converted, or not at all. */
export async function convert(
  run: FileRun,
  backend: Backend,
  kind: FileKind,
  streams: Streams,
  watcher: RowWatcher = {},
): Promise<Summary> {
  const converter: Converter = run.policy
    ? new PolicyConverter(run.policy, run, backend)
    : new ColumnConverter(run, backend);
  const { fields } = converter;
  const tallies = new Map<string, ColumnSummary>();
  for (const field of fields.named) {
    const { name, treatment } = field;
    if (treatment !== 'convert' && treatment !== 'erase') continue;
    tallies.set(name, {
      name,
      isErased: treatment === 'erase',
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
  const unfound = new Set(fields.named.filter(({ treatment }) => treatment === 'convert'));
  const named = new Set(fields.named);
  let hasUnlisted = false;

  function count({ isData, cells }: Row): void {
    if (isData) summary.rows++;
    for (const { field, value, replacement } of cells) {
      const tally = tallies.get(field.name);
      if (!tally) continue;
      if (replacement === undefined) tally.empty++;
      else tally.converted++;
      if (replacement === undefined && value?.trim()) tally.unchanged++;
      if (replacement && replacement !== value && isNullWord(value ?? '')) tally.nullWords++;
    }
  }

  const visitor: Visitor = {
    named: fields.named,
    readsTokens: run.operation !== 'tokenize',
    writesTokens: run.operation !== 'detokenize',
    batchRows: backend.batchRows,
    schemes: kind.hasForeignKeys ? await schemesOf(run, backend) : undefined,
    get lookahead() {
      return backend.lookahead;
    },
    field(path, declared) {
      if (declared) watcher.onDeclared?.(path);
      // A file with a schema keeps its text as text.
      if (declared) written = undefined;
      const field = fields.get(path);
      unfound.delete(field);
      hasUnlisted ||= !named.has(field) && !field.hasInner;
      return field;
    },
    async visit(rows) {
      await converter.convert(rows);
      if (check) for (const row of rows) check.inspect(row);
    },
    settle(rows) {
      for (const row of rows) {
        if (unfound.size > 0) for (const { field } of row.cells) unfound.delete(field);
        if (!row.error) {
          count(row);
          check?.tally.add(row);
          written?.add(row);
          continue;
        }
        const message = describeRowError(row.line, row.error, kind.unit);
        if (!streams.rejects) {
          throw new SetupError(`${message} To set bad rows aside and go on, give --rejects FILE.`);
        }
        summary.rejected++;
        watcher.onReject?.(message);
      }
      watcher.onBatch?.(summary);
    },
  };

  const layout = await kind.pass(streams, visitor, run);
  for (const field of fields.named) {
    const tally = tallies.get(field.name);
    if (!tally) continue;
    tally.keyVersion = converter.keyVersionOf(field);
    tally.absent = layout.absences?.get(field);
  }
  summary.warnings.push(...(check?.finish() ?? []));
  summary.numbers = written?.record;
  if (hasUnlisted && summary.rows > 0) summary.unfound = [...unfound].map(({ name }) => name);
  summary.type = layout.guessed?.type ?? kind.type;
  summary.droppedLines = layout.droppedLines;
  summary.layout = layout.description;
  summary.warnings.push(...(layout.warnings ?? []), ...warningsOf(run, summary));
  return summary;
}
