/** The one converter. Records, and tables under a policy or `--column`, all come through here, a column at a time. */
import { CroupierError } from '../errors.js';
import { distinctValues } from '../finder/distinct.js';
import { find, type Match } from '../finder/find.js';
import { isCopied } from '../finder/function-words.js';
import type { Wanted } from '../finder/kinds.js';
import { type Checked, rewrite, rewriteAndCheck } from '../finder/rewrite.js';
import type { Pausing } from '../finder/scan.js';
import { getOrAdd } from '../maps.js';
import type { Outcome, Steps } from '../tokenizer/batch.js';
import type { Operation } from '../tokenizer/shapes.js';
import type { CellColumn } from './cell-columns.js';
import { isNull } from './nulls.js';
import { type ConvertedColumn, invalid, NOT_UNICODE, OpenColumn } from './open-column.js';
import { type Rule, type Rules, type Side, takesNumbers } from './rules.js';
import { joinTweaks } from './tweaks.js';
import { convertWalking, textOf, type WalkedColumn } from './walk.js';

const CELLS_BETWEEN_PAUSES = 128;
const NOT_A_STRING = 'It must be a string in quotes: only integer, number and Unix times take a JSON number.';
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

const isPause = (count: number) => count % CELLS_BETWEEN_PAUSES === CELLS_BETWEEN_PAUSES - 1;

/** Is given the outcomes of some cells, each with its row. They cost nothing until they are gone through. */
type OutcomeListener = (outcomes: Iterable<[row: number, outcome: Outcome]>) => void;

type Columns = ReadonlyMap<string, OpenColumn>;

/** A column of the batch. `first` is where it starts among the outcomes. */
type Part = WalkedColumn & { first: number; readonly positions: number[] };

/** A cell of free text: what was found in it, and where in the batch each match is. */
interface Found {
  readonly index: number;
  readonly matches: Match[];
  readonly items: { readonly part: Part; readonly at: number }[];
}

/** Some cells of one column, from their texts to their place in a batch and back. */
class Task {
  /** By format for free text. Otherwise strings are one part and numbers another. */
  readonly parts = new Map<string, Part & { readonly indexes: number[] }>();
  readonly #found: Found[] = [];
  readonly #rule: Rule;

  constructor(
    private readonly column: OpenColumn,
    private readonly indexes: readonly number[],
    private readonly columns: Columns,
    private readonly isReadBack: boolean,
  ) {
    const rule = column.rule as Rule;
    this.#rule = isReadBack ? { ...rule, to: undefined } : rule;
  }

  *gather(): Pausing<void> {
    const { column, indexes } = this;
    const { from, to, wanted } = this.#rule;
    for (let count = 0; count < indexes.length; count++) {
      if (wanted || isPause(count)) yield;
      const index = indexes[count];
      const text = column.cells.texts[index] as string;
      const isNumber = column.cells.numbers[index];
      if (!text.isWellFormed()) column.fail(index, invalid(NOT_UNICODE));
      else if (isNumber && !takesNumbers(this.#rule)) column.fail(index, invalid(NOT_A_STRING));
      else {
        const fromTweak = this.#tweakOf(from, index);
        const toTweak = fromTweak === undefined ? undefined : this.#tweakOf(to, index);
        if (fromTweak === undefined || toTweak === undefined) continue;
        if (wanted) yield* this.#gatherFinds(index, wanted, fromTweak, toTweak);
        else this.#add(isNumber ? 'numbers' : 'strings', text, fromTweak, toTweak).indexes.push(index);
      }
    }
  }

  *finish(outcomes: readonly Outcome[], onOutcomes?: OutcomeListener): Pausing<void> {
    const { column } = this;
    onOutcomes?.(this.#withRows(outcomes));
    for (const { first, indexes } of this.parts.values()) {
      for (let at = 0; at < indexes.length; at++) {
        if (isPause(at)) yield;
        const outcome = outcomes[first + at];
        if (outcome.error) column.fail(indexes[at], outcome.error);
        else this.#store(indexes[at], textOf(outcome), outcome);
      }
    }
    for (const { index, matches, items } of this.#found) {
      yield;
      const own = items.map(({ part, at }) => outcomes[part.first + at]);
      const text = column.cells.texts[index] as string;
      const { to, wanted } = this.#rule;
      const write = to ? rewriteAndCheck : rewrite;
      const error = own.find((outcome) => outcome.error)?.error;
      const written: Pick<Checked, 'text' | 'refusal'> = error
        ? { text, refusal: error }
        : yield* write(text, matches, (at) => textOf(own[at]), wanted as Wanted);
      if (written.refusal) column.fail(index, written.refusal);
      else if (written.text !== text) this.#store(index, written.text, own[0]);
    }
  }

  *#withRows(outcomes: readonly Outcome[]): Generator<[number, Outcome]> {
    const { rows } = this.column.cells;
    for (const { first, indexes } of this.parts.values())
      for (const [at, index] of indexes.entries()) yield [rows[index], outcomes[first + at]];
    for (const { index, items } of this.#found)
      for (const { part, at } of items) yield [rows[index], outcomes[part.first + at]];
  }

  *#gatherFinds(index: number, wanted: Wanted, fromTweak: string, toTweak: string): Pausing<void> {
    const text = this.column.cells.texts[index] as string;
    const places = wanted.finder === 2 ? this.column.rules.places : undefined;
    const matches = yield* find(text, wanted, this.#rule.from ? 'token' : 'value', {}, places?.left);
    if (places) places.left -= matches.length;
    if (places && places.left < 0)
      throw new CroupierError(
        'too_large',
        'The free text has too many places to replace. Send fewer or shorter records.',
      );
    const { values, indexes } = yield* distinctValues(text, matches);
    const distinct = values.map(({ format, text: value, position = 0 }) => {
      const part = this.#add(format, value, fromTweak, toTweak);
      part.positions.push(position);
      return { part, at: part.texts.length - 1 };
    });
    this.#found.push({ index, matches, items: indexes.map((at) => distinct[at]) });
  }

  /** Empty unless it comes from a field. Nothing if that has no value that can serve, and then the cell has failed. */
  #tweakOf(side: Side | undefined, index: number): string | undefined {
    if (side?.tweakField === undefined) return '';
    const { column } = this;
    const source = this.columns.get(side.tweakField);
    const cell = source?.tweakCellFor(column, index);
    if (cell === undefined) {
      const field = JSON.stringify(side.tweakField);
      return column.fail(index, invalid(`Its tweak field ${field} is missing or null, or is there twice.`));
    }
    const tweak = source?.tweakAt(cell);
    if (typeof tweak === 'string') return joinTweaks(side.tweak, tweak);
    return tweak && column.fail(index, tweak, side.tweakField);
  }

  #add(key: string, text: string, fromTweak: string, toTweak: string) {
    const part = this.parts.get(key) ?? this.#newPart(key);
    part.texts.push(text);
    part.fromTweaks?.push(fromTweak);
    part.toTweaks?.push(toTweak);
    return part;
  }

  #newPart(key: string) {
    const { from, to, wanted } = this.#rule;
    const selectorOf = ({ tweakField, ...selector }: Side) => ({
      ...selector,
      ...(wanted && { format: key }),
      // What `otherwise` makes of a number need not be one.
      ...(key === 'numbers' && { otherwise: undefined }),
      ...(tweakField !== undefined && { tweak: undefined }),
    });
    const tweaksOf = (side: Side | undefined): string[] | undefined =>
      side?.tweakField === undefined ? undefined : [];
    const positions: number[] = [];
    const copiesWords = wanted?.take && (wanted.take === 'most' || wanted.keepWords.length > 0);
    const part = {
      from: from && selectorOf(from),
      to: to && selectorOf(to),
      mask: this.column.rules.mask,
      texts: [] as string[],
      fromTweaks: tweaksOf(from),
      toTweaks: tweaksOf(to),
      indexes: [] as number[],
      first: 0,
      positions,
      skips: copiesWords ? (at: number, word: string) => isCopied(word, positions[at], wanted) : undefined,
    };
    this.parts.set(key, part);
    return part;
  }

  #store(index: number, text: string, { result }: Outcome): void {
    const { column } = this;
    const error = this.#errorIn(text, index);
    if (error) column.fail(index, error);
    else (this.isReadBack ? column.readBack : column.converted.texts)[index] = text;
    const { keyVersions } = column.converted;
    const counts = !this.isReadBack || this.column.rules.operation === 'detokenize';
    if (counts && result && !keyVersions.includes(result.keyVersion)) keyVersions.push(result.keyVersion);
  }

  #errorIn(text: string, index: number): CroupierError | undefined {
    if (this.column.cells.numbers[index] && !JSON_NUMBER.test(text))
      return invalid('The result would not be a JSON number.');
    if (this.#rule.to && isNull(text, this.#rule.nulls))
      return invalid('The token is blank or one of the nulls, so it would not be read back.');
    return undefined;
  }
}

/** Converts the tasks together. */
function* carryOut(operation: Operation, tasks: readonly Task[], onOutcomes?: OutcomeListener): Steps<void> {
  for (const task of tasks) yield* task.gather();
  const parts = tasks.flatMap((task) => [...task.parts.values()]);
  let size = 0;
  for (const part of parts) {
    part.first = size;
    size += part.texts.length;
  }
  const outcomes = size > 0 ? yield* convertWalking(operation, parts) : [];
  for (const task of tasks) yield* task.finish(outcomes, onOutcomes);
}

/** The cells of tokenized tweak fields that `chosen` need, in stages: each stage's own tweaks come from the ones before. */
function* readBackStages(chosen: ReadonlyMap<OpenColumn, readonly number[]>, columns: Columns) {
  const stages: Map<OpenColumn, Set<number>>[] = [];
  function sourceOf({ rule }: OpenColumn): OpenColumn | undefined {
    const source = rule?.from?.tweakField === undefined ? undefined : columns.get(rule.from.tweakField);
    return source?.rule && source;
  }
  function depthOf(column: OpenColumn): number {
    const source = sourceOf(column);
    return source ? depthOf(source) + 1 : 0;
  }
  function* need(column: OpenColumn, indexes: readonly number[]): Pausing<void> {
    const source = sourceOf(column);
    if (!source) return;
    const depth = depthOf(source);
    stages[depth] ??= new Map();
    const needed = getOrAdd(stages[depth], source, () => new Set());
    const added: number[] = [];
    for (let count = 0; count < indexes.length; count++) {
      if (isPause(count)) yield;
      const cell = source.tweakCellFor(column, indexes[count]);
      if (cell !== undefined && !needed.has(cell)) added.push(cell);
      if (cell !== undefined) needed.add(cell);
    }
    yield* need(source, added);
  }
  for (const [column, indexes] of chosen) yield* need(column, indexes);
  return stages;
}

/** Each cell is converted or fails by itself. The caller gives up a row that has an error in any column. */
export function* convertColumns(
  rules: Rules,
  given: readonly CellColumn[],
  onOutcomes?: OutcomeListener,
): Steps<ConvertedColumn[]> {
  const { operation, only } = rules;
  const columns: Columns = new Map(given.map((cells) => [cells.path, new OpenColumn(cells, rules)]));
  const chosen = new Map<OpenColumn, number[]>();
  for (const column of columns.values()) {
    if (!column.rule || only?.has(column.rule.path) === false) continue;
    const indexes: number[] = [];
    for (let index = 0; index < column.cells.texts.length; index++)
      if (column.hasValue(index)) indexes.push(index);
    chosen.set(column, indexes);
    yield;
  }

  for (const stage of yield* readBackStages(chosen, columns)) {
    const tasks = [...stage].map(([column, indexes]) => new Task(column, [...indexes], columns, true));
    yield* carryOut('detokenize', tasks, onOutcomes);
    if (operation !== 'detokenize') continue;
    // A tweak field that has been read back is not read, counted and audited a second time.
    for (const [column, done] of stage) {
      const indexes = chosen.get(column);
      if (!indexes) continue;
      for (const index of done) column.converted.texts[index] = column.readBack[index];
      const rest = indexes.filter((index) => !done.has(index));
      chosen.set(column, rest);
    }
  }
  const tasks = [...chosen].map(([column, indexes]) => new Task(column, indexes, columns, false));
  yield* carryOut(operation, tasks, onOutcomes);
  return [...columns.values()].map(({ converted }) => converted);
}
