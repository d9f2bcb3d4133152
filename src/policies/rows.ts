/** Applies a policy's fields to rows of cells. Records and files both come through here. */
import { CroupierError } from '../errors.js';
import { distinctValues } from '../finder/distinct.js';
import { find, type Match } from '../finder/find.js';
import { refusalUnlessFoundAgain, rewrite } from '../finder/rewrite.js';
import type { Pausing } from '../finder/scan.js';
import { batchOf, type Outcome, type Steps } from '../tokenizer/batch.js';
import type { Fields, Operation } from '../tokenizer/shapes.js';
import { isNull } from './nulls.js';
import type { Policy, PolicyField } from './policy.js';
import { type FieldError, NOT_UNICODE, type PolicyCell, PolicyRow } from './row.js';
import { joinTweaks } from './tweaks.js';

export type { FieldError, PolicyCell };

export interface Conversion {
  readonly operation: Operation;
  /** Goes before each field's own. */
  readonly tweak?: string;
  /** The paths of the fields to convert. Default: all. */
  readonly only?: ReadonlySet<string>;
  /** The key that `retokenize` moves to. Default: each field's own. */
  readonly toKeyVersion?: number;
}

/** One text for each cell, or nothing where it stays as it is. */
export type RowResult = { readonly texts: readonly (string | undefined)[] } | { readonly error: FieldError };

/** One cell to convert, or to read back for its use as a tweak. */
interface CellTask {
  readonly row: PolicyRow;
  readonly index: number;
  readonly field: PolicyField;
  /** Where its items start in the batch. */
  first?: number;
  /** For free text: what was found, and each match's item. */
  found?: { matches: Match[]; indexes: number[] };
}

const TASKS_BETWEEN_PAUSES = 128;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

const invalid = (detail: string) => new CroupierError('invalid_value', detail);
const textOf = ({ result }: Outcome) =>
  (result && 'token' in result ? result.token : result?.value) as string;

/** With a decimal comma, the point of a JSON number would be read as grouping. */
export function takesNumbers({ format }: PolicyField): boolean {
  const { type, decimalMark = '.' } = (format?.spec ?? {}) as { type?: string; decimalMark?: string };
  return type === 'integer' || (type === 'number' && decimalMark === '.');
}

function itemOf(
  { operation, toKeyVersion }: Conversion,
  selector: Fields & { keyVersion?: number },
  text: string,
): Fields {
  // Written out, since spreading takes several times as long.
  const { format, spec, tweak, keyVersion, otherwise } = selector;
  if (operation === 'tokenize') return { format, spec, tweak, keyVersion, otherwise, value: text };
  if (operation === 'detokenize') return { format, spec, tweak, keyVersion, otherwise, token: text };
  return {
    token: text,
    from: selector,
    to: { ...selector, keyVersion: toKeyVersion ?? selector.keyVersion },
  };
}

/** Adds the task's items to `items`, or fails its row. */
function* prepare(task: CellTask, conversion: Conversion, items: Fields[]): Pausing<void> {
  const { row, index, field } = task;
  const { isNumber } = row.cells[index];
  const text = row.cells[index].text as string;
  if (!text.isWellFormed()) return row.fail(field.path, invalid(NOT_UNICODE));
  if (isNumber && !takesNumbers(field))
    return row.fail(
      field.path,
      invalid('It must be a string in quotes: only integer and number take a JSON number.'),
    );
  const { format, spec, otherwise, keyVersion, tweak: fixed, tweakField } = field.definition;
  const tweak = joinTweaks(
    conversion.tweak,
    tweakField === undefined ? fixed : row.tweakFor(index, tweakField),
  );
  if (row.error) return;

  task.first = items.length;
  if (field.wanted === undefined) {
    // What `otherwise` makes of a number need not be one.
    items.push(
      itemOf(
        conversion,
        { format, spec, tweak, keyVersion, otherwise: isNumber ? undefined : otherwise },
        text,
      ),
    );
    return;
  }
  const matches = yield* find(text, field.wanted, conversion.operation === 'tokenize' ? 'value' : 'token');
  const { values, indexes } = yield* distinctValues(text, matches);
  for (const value of values)
    items.push(itemOf(conversion, { format: value.format, tweak, keyVersion }, value.text));
  task.found = { matches, indexes };
}

/** What the cell becomes, or why it cannot. */
function* finish(
  task: CellTask,
  operation: Operation,
  outcomes: readonly Outcome[],
): Pausing<string | CroupierError> {
  const { row, index, field, first = 0, found } = task;
  const cell = row.cells[index];
  const own = (found?.indexes ?? [0]).map((offset) => outcomes[first + offset]);
  const failure = own.find(({ error }) => error)?.error;
  if (failure) return failure;

  const rewritten = found && (yield* rewrite(cell.text as string, found.matches, (at) => textOf(own[at])));
  const text = rewritten?.text ?? textOf(own[0]);
  if (cell.isNumber && !JSON_NUMBER.test(text)) return invalid('The result would not be a JSON number.');
  if (operation === 'detokenize') return text;
  if (isNull(text, field.nulls))
    return invalid('The token is blank or one of the nulls, so it would not be read back.');
  if (!rewritten || !field.wanted) return text;
  return (yield* refusalUnlessFoundAgain(rewritten, field.wanted)) ?? text;
}

/** Converts the tasks in one batch. */
function* carryOut(tasks: readonly CellTask[], conversion: Conversion, isReadBack: boolean): Steps<void> {
  const items: Fields[] = [];
  for (const [count, task] of tasks.entries()) {
    if (count % TASKS_BETWEEN_PAUSES === TASKS_BETWEEN_PAUSES - 1 || task.field.wanted) yield;
    if (!task.row.error) yield* prepare(task, conversion, items);
  }
  const outcomes = items.length > 0 ? yield batchOf(conversion.operation, items) : [];
  for (const [count, task] of tasks.entries()) {
    if (count % TASKS_BETWEEN_PAUSES === TASKS_BETWEEN_PAUSES - 1 || task.found) yield;
    if (task.row.error) continue;
    const text = yield* finish(task, conversion.operation, outcomes);
    if (typeof text !== 'string') task.row.fail(task.field.path, text);
    else (isReadBack ? task.row.readBack : task.row.texts)[task.index] = text;
  }
}

/** The tokenized tweak fields that the tasks need, in stages: each stage's own tweaks come from the ones before. */
function* readBackStages(policy: Policy, tasks: readonly CellTask[]): Pausing<CellTask[][]> {
  const stages: CellTask[][] = [];
  const planned = new Map<PolicyRow, Set<number>>();
  const depthOf = (field: PolicyField): number => {
    const source = policy.tweakSourceOf(field);
    return source ? depthOf(source) + 1 : 0;
  };
  function planSourceOf({ row, index, field }: CellTask): void {
    const sourceField = policy.tweakSourceOf(field);
    const source = sourceField && row.sourceOf(index, sourceField.path);
    if (!sourceField || source === undefined || !row.fieldAt(source) || planned.get(row)?.has(source)) return;
    planned.set(row, (planned.get(row) ?? new Set<number>()).add(source));
    const task = { row, index: source, field: sourceField };
    const depth = depthOf(sourceField);
    stages[depth] ??= [];
    stages[depth].push(task);
    planSourceOf(task);
  }
  for (const [count, task] of tasks.entries()) {
    if (count % TASKS_BETWEEN_PAUSES === TASKS_BETWEEN_PAUSES - 1) yield;
    planSourceOf(task);
  }
  return stages.filter(Boolean);
}

/** A row succeeds whole or not at all. Cells that are neither fields nor tweak fields are ignored. */
export function* convertRows(
  policy: Policy,
  cellsOfRows: readonly (readonly PolicyCell[])[],
  conversion: Conversion,
): Steps<RowResult[]> {
  const { operation, tweak, only } = conversion;
  const rows = cellsOfRows.map((cells) => new PolicyRow(policy, cells, operation !== 'tokenize'));
  const tasks: CellTask[] = [];
  for (const row of rows) {
    for (let index = 0; index < row.cells.length; index++) {
      const field = row.fieldAt(index);
      if (!field || (only && !only.has(field.path))) continue;
      if (tasks.push({ row, index, field }) % TASKS_BETWEEN_PAUSES === 0) yield;
    }
  }
  if (operation !== 'tokenize') {
    for (const stage of yield* readBackStages(policy, tasks))
      yield* carryOut(stage, { operation: 'detokenize', tweak }, true);
  }
  // A tweak field that has been read back is not read, counted and audited a second time.
  if (operation === 'detokenize') for (const { row, index } of tasks) row.texts[index] = row.readBack[index];
  yield* carryOut(
    tasks.filter(({ row, index }) => row.texts[index] === undefined),
    conversion,
    false,
  );
  return rows.map(({ error, texts, cells }) =>
    error ? { error } : { texts: cells.map((_, index) => texts[index]) },
  );
}
