/** A later pass: reads a file as a run would under the choices, and counts the cells that they cannot take. */
import iconv from 'iconv-lite';
import type { FormatLookup } from '../../finder/kinds.js';
import { characterOf } from '../../formats/words/characters.js';
import { OpenColumn } from '../../policies/open-column.js';
import { Policy } from '../../policies/policy.js';
import { AmbiguityError } from '../../tables/errors.js';
import type { Cell, Row } from '../../tables/kind.js';
import type { Limits } from '../../tokenizer/limits.js';
import type { FileRun } from '../file-run.js';
import { gatherCells } from '../gather-cells.js';
import { binderOfRun, rulesOfRun } from '../run-rules.js';
import { CellCheck } from './cell-check.js';
import type { ScannedColumn } from './column.js';
import { type ColumnGroup, DryRunTally } from './column-groups.js';
import type { Inspector, ScannedFile } from './scanned-file.js';

const BAD_TWEAK = 'in a row whose id cannot serve as a tweak';

export interface DryRunTools {
  readonly formatOf: FormatLookup;
  readonly limits: Pick<Limits, 'maxValueLength' | 'maxTweakBytes'>;
}

function policyOf(
  file: ScannedFile,
  groups: ReadonlyMap<ScannedColumn, ColumnGroup>,
  formatOf: FormatLookup,
): Policy {
  const chosen = [...file.columns].map(([path, column]) => ({
    path,
    group: groups.get(column) as ColumnGroup,
  }));
  const pathsTo = (choice: string) =>
    chosen.filter(({ group }) => group.choice === choice).map(({ path }) => path);
  const fields = chosen.flatMap(({ path, group: { choice, nulls } }) =>
    typeof choice === 'string' ? [] : [[path, { ...choice, nulls: choice.find ? [] : nulls }]],
  );
  const definition = {
    fields: Object.fromEntries(fields),
    keep: pathsTo('keep'),
    erase: pathsTo('erase'),
    unlisted: file.hasValuesAsKeys ? 'erase' : undefined,
  };
  return new Policy(definition, formatOf, 'The proposed policy');
}

/** Whether a file in a legacy encoding can hold every letter that may take the place of a text's letters. */
function encodingTest(encoding: string): (text: string) => boolean {
  const known = new Map<string, boolean>();
  function holdsClassOf(letter: string): boolean {
    const character = characterOf(letter.codePointAt(0) ?? 0);
    if (typeof character === 'string') return true;
    const { id, letters } = character.characterClass;
    const key = `${id} ${character.isCapital}`;
    if (!known.has(key)) {
      const codes = Array.from(character.isCapital ? letters.capitals : letters.folded);
      const all = codes.map((code) => String.fromCodePoint(code)).join('');
      known.set(key, iconv.decode(iconv.encode(all, encoding), encoding) === all);
    }
    return known.get(key) === true;
  }
  return (text) => (text.normalize().match(/[^\0-\x7f]/gu) ?? []).every(holdsClassOf);
}

function inspector(
  file: ScannedFile,
  groups: ReadonlyMap<ScannedColumn, ColumnGroup>,
  { formatOf, limits }: DryRunTools,
): Inspector {
  const policy = policyOf(file, groups, formatOf);
  const run: FileRun = { ...file.reading, operation: 'tokenize', columns: [], policy };
  const binder = binderOfRun(run);
  const { encoding, outputEncoding } = file.reading;
  const isEncodable =
    encoding && !outputEncoding && file.kind?.takesOutputEncoding ? encodingTest(encoding) : undefined;
  const checks = new Map(
    policy.fields.map((rule) => {
      const column = file.columns.get(rule.path) as ScannedColumn;
      const tally = new DryRunTally();
      groups.get(column)?.tallies.set(column, tally);
      return [rule.path, { tally, check: new CellCheck(rule, column, tally, limits) }];
    }),
  );

  function count(path: string, cause: string, line: number): void {
    const tally = checks.get(path)?.tally as DryRunTally;
    tally.errors ??= { count: 0, cause, line };
    if (tally.errors.cause === cause) tally.errors.count++;
  }

  function errorInTweak(
    column: OpenColumn,
    index: number,
    source: OpenColumn | undefined,
  ): string | undefined {
    const cell = source?.tweakCellFor(column, index);
    if (!source || cell === undefined) return "in a row that lacks the person's id";
    // An id that is written out afresh can grow a little.
    const isLong = Buffer.byteLength(source.cells.texts[cell] as string) * 2 > limits.maxTweakBytes;
    return isLong || (!source.rule && typeof source.tweakAt(cell) !== 'string') ? BAD_TWEAK : undefined;
  }

  function look(rows: readonly Row[]): void {
    const stopped = new Set<Cell>();
    const { columns, origins } = gatherCells(rows, run, (row, cell, error, guilty) => {
      if (cell === guilty && error.suggestedFlags?.allowDamage)
        throw new AmbiguityError(error.cause, error.suggestedFlags);
      const cause = cell.literal ? 'of a JSON type that the format does not take' : 'with broken Unicode';
      count(cell.field.name, cell === guilty ? cause : BAD_TWEAK, row.line);
      stopped.add(cell);
    });
    const open = columns.map((cells) => new OpenColumn(cells, rulesOfRun(run)));
    for (const [number, column] of open.entries()) {
      const { rule, cells } = column;
      const check = checks.get(cells.path)?.check;
      if (!rule || !check) continue;
      const tweakField = rule.to?.tweakField;
      const source = open.find((other) => other.cells.path === tweakField);
      for (const [index, cell] of origins[number].entries()) {
        if (!column.hasValue(index) || stopped.has(cell)) continue;
        const text = cells.texts[index] as string;
        if (rule.format && isEncodable?.(text) === false)
          throw new AmbiguityError('The encoding cannot hold the tokens.', { outputEncoding: 'utf-8' });
        const padding = ' '.repeat((cell.value as string).length - text.length);
        const cause =
          check.errorIn(text, cells.numbers[index], padding) ??
          (tweakField === undefined ? undefined : errorInTweak(column, index, source));
        if (cause !== undefined) count(cells.path, cause, rows[cells.rows[index]].line);
      }
    }
  }

  /** An empty JSON object gives no cell, so the profile took it for a column with no values. */
  function blamesChoice({ error, line }: Row): boolean {
    const path = error?.column ?? '';
    const isBlamed = checks.has(path) && file.isSchemaless && file.columns.get(path)?.values === 0;
    if (isBlamed) count(path, 'with an empty object', line);
    return isBlamed;
  }
  return {
    named: binder.named,
    bind: (columns) => binder.bind(columns),
    fieldAt: (path) => binder.fieldAt(path),
    look,
    blamesChoice,
  };
}

export const dryRun = (
  file: ScannedFile,
  groups: ReadonlyMap<ScannedColumn, ColumnGroup>,
  tools: DryRunTools,
) => file.pass(() => inspector(file, groups, tools));
