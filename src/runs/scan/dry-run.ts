/** A later pass: reads a file as a run would under the choices, and counts the cells that they cannot take. */
import type { FormatLookup } from '../../finder/kinds.js';
import { characterOf } from '../../formats/words/characters.js';
import { OpenColumn } from '../../policies/open-column.js';
import { Policy } from '../../policies/policy.js';
import { AmbiguityError } from '../../tables/errors.js';
import type { Cell, Row } from '../../tables/kind.js';
import { canEncode } from '../../tables/text/encoding.js';
import type { Limits } from '../../tokenizer/limits.js';
import type { FileRun } from '../file-run.js';
import { gatherCells } from '../gather-cells.js';
import { binderOfRun, resolverOfRun, rulesOfRun } from '../run-rules.js';
import { CellCheck } from './cell-check.js';
import { constantOf } from './choices.js';
import type { ScannedColumn } from './column.js';
import { type ColumnGroup, DryRunTally, type Groups } from './column-groups.js';
import { indexerOf, indexFound } from './recurrences.js';
import { caseOf, definitionOf, type ProposedRule, proposedRules, type Section } from './rules.js';
import type { Inspector, ScannedFile } from './scanned-file.js';
import type { ValueIndex } from './value-index.js';

const BAD_TWEAK = 'in a row whose id cannot serve as a tweak';
const NO_TWEAK = "in a row that lacks the person's id";
export const TWEAK_CAUSES = [BAD_TWEAK, NO_TWEAK];

export interface DryRunTools {
  readonly formatOf: FormatLookup;
  readonly limits: Pick<Limits, 'maxValueLength' | 'maxTweakBytes'>;
  /** Takes the protected values. */
  readonly index?: ValueIndex;
}

/** Without `otherwise`, so that the cells that need it are counted. */
function sectionsOf(rules: readonly ProposedRule[]): object {
  const having = (wanted: Section) => rules.filter(({ section }) => section === wanted);
  const [json, empty, keep, erase] = (['json', 'empty', 'keep', 'erase'] as const).map((section) =>
    having(section).map(({ path }) => path),
  );
  const plain = (group: ColumnGroup, column: ScannedColumn) => {
    const definition = definitionOf(group, column);
    return definition && { ...definition, otherwise: undefined };
  };
  const fields = having('fields').map(({ path, group, column, cases }) => [
    path,
    cases?.map((one) => caseOf([one], plain(one.group, one.column))) ?? plain(group as ColumnGroup, column),
  ]);
  const set = having('set').map(({ path, group }) => [path, group && constantOf(group.choice)]);
  return { json, empty, keep, erase, fields: Object.fromEntries(fields), set: Object.fromEntries(set) };
}

/** Also gives the column of each field that has a format, by its key. */
function policyOf(file: ScannedFile, groups: Groups, formatOf: FormatLookup) {
  for (const column of file.units) groups.get(column)?.tallies.delete(column);
  const rules = proposedRules(file, groups);
  const [exact, patterns] = [false, true].map((isPattern) =>
    rules.filter(({ column }) => column.isPattern === isPattern),
  );
  const policy = new Policy(
    {
      ...sectionsOf(exact),
      ...(patterns.length > 0 && { patterns: sectionsOf(patterns) }),
      unlisted: file.hasValuesAsKeys ? 'erase' : undefined,
    },
    formatOf,
    'The proposed policy',
  );
  const columns = new Map<string, ScannedColumn>();
  for (const { path, column, cases } of rules.filter(({ section }) => section === 'fields')) {
    if (!cases) columns.set(path, column);
    for (const [at, { treatment }] of policy.entries.get(path)?.cases?.entries() ?? [])
      if (typeof treatment === 'object') columns.set(treatment.key, cases?.[at].column as ScannedColumn);
  }
  return { policy, columns };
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
      known.set(key, canEncode(all, encoding));
    }
    return known.get(key) === true;
  }
  return (text) => (text.normalize().match(/[^\0-\x7f]/gu) ?? []).every(holdsClassOf);
}

function inspector(file: ScannedFile, groups: Groups, { formatOf, limits, index }: DryRunTools): Inspector {
  const { policy, columns: byKey } = policyOf(file, groups, formatOf);
  const run: FileRun = { ...file.reading, operation: 'tokenize', columns: [], policy };
  const binder = binderOfRun(run);
  const { encoding, outputEncoding } = file.reading;
  const isEncodable =
    encoding && !outputEncoding && file.kind?.takesOutputEncoding ? encodingTest(encoding) : undefined;
  const resolver = resolverOfRun(run, binder);
  const indexerFor = (column: ScannedColumn) => {
    const group = groups.get(column);
    return index && group && indexerOf(index, group, column);
  };
  const onFind = index && ((value: string, format: string) => indexFound(index, value, format));
  const checks = new Map(
    policy.fields.map((rule) => {
      const column = byKey.get(rule.key) as ScannedColumn;
      const tally = new DryRunTally();
      groups.get(column)?.tallies.set(column, tally);
      const check = new CellCheck(rule, column, tally, limits, onFind);
      return [rule.key, { tally, check, addToIndex: rule.format && indexerFor(column) }];
    }),
  );
  const secrets = new Map(
    [...file.columns].flatMap(([path, column]) =>
      groups.get(column)?.classification.holds === 'secret' ? [[path, indexerFor(column)]] : [],
    ),
  );

  function count(key: string, cause: string, line: number): void {
    const tally = checks.get(key)?.tally;
    if (!tally) return;
    tally.errors ??= { count: 0, cause, line };
    if (tally.errors.cause === cause) tally.errors.count++;
  }

  function errorInTweak(
    column: OpenColumn,
    index: number,
    source: OpenColumn | undefined,
  ): string | undefined {
    const cell = source?.tweakCellFor(column, index);
    if (!source || cell === undefined) return NO_TWEAK;
    // An id that is written out afresh can grow a little.
    const isLong = Buffer.byteLength(source.cells.texts[cell] as string) * 2 > limits.maxTweakBytes;
    return isLong || (!source.rule?.format && typeof source.tweakAt(cell) !== 'string')
      ? BAD_TWEAK
      : undefined;
  }

  function look(rows: readonly Row[]): void {
    const stopped = new Set<Cell>();
    const { columns, origins } = gatherCells(
      rows,
      run,
      (row, cell, error, guilty) => {
        if (cell === guilty && error.suggestedFlags?.allowDamage)
          throw new AmbiguityError(error.cause, error.suggestedFlags);
        const cause = cell.literal ? 'of a JSON type that the format does not take' : 'with broken Unicode';
        count(cell.field.rule ?? cell.field.name, cell === guilty ? cause : BAD_TWEAK, row.line);
        stopped.add(cell);
      },
      resolver,
    );
    for (const row of rows) {
      if (row.error && !blamesChoice(row)) file.noteError(row);
      if (!index || secrets.size === 0) continue;
      for (const { field, value } of row.resolved?.cells ?? row.cells)
        if (value) secrets.get(field.name)?.(value);
    }
    const open = columns.map((cells) => new OpenColumn(cells, rulesOfRun(run)));
    for (const [number, column] of open.entries()) {
      const { rule, cells } = column;
      const { check, addToIndex } = checks.get(cells.path) ?? {};
      if (!rule || !check) continue;
      const tweakField = rule.to?.tweakField;
      const source = open.find((other) => other.cells.path === tweakField);
      for (const [index, cell] of origins[number].entries()) {
        if (!column.hasValue(index) || stopped.has(cell)) continue;
        const text = cells.texts[index] as string;
        addToIndex?.(text);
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

  /** An empty JSON object gives no cell, so the profile has not seen it. */
  function blamesChoice({ error, line }: Row): boolean {
    const column = file.columns.get(error?.column ?? '');
    const group = column && groups.get(column);
    if (!column || !group || typeof group.choice === 'string' || !error?.cause.includes('holds an object'))
      return false;
    const tally = group.tallies.get(column) ?? new DryRunTally();
    group.tallies.set(column, tally);
    tally.errors ??= { count: 0, cause: 'with an empty object', line };
    tally.errors.count++;
    return true;
  }
  return {
    named: binder.named,
    bind: (columns) => binder.bind(columns),
    fieldAt: (path) => binder.fieldAt(path),
    look,
    blamesChoice,
  };
}

export const dryRun = (file: ScannedFile, groups: Groups, tools: DryRunTools) =>
  file.pass(() => inspector(file, groups, tools));
