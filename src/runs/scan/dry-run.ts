/** A later pass: reads a file as a run would under the choices, and counts the cells that they cannot take. */
import iconv from 'iconv-lite';
import type { FormatLookup } from '../../finder/kinds.js';
import { characterOf } from '../../formats/words/characters.js';
import { isNull } from '../../policies/nulls.js';
import { listDepthOf } from '../../policies/paths.js';
import { Policy, type PolicyField } from '../../policies/policy.js';
import { takesNumbers } from '../../policies/rows.js';
import { AmbiguityError } from '../../tables/errors.js';
import type { Cell, Field, Row } from '../../tables/kind.js';
import type { Limits } from '../../tokenizer/limits.js';
import { errorInTweak, errorInValue, unpadded } from '../cell-guards.js';
import { FieldMap } from '../convert/field-map.js';
import type { FileRun } from '../file-run.js';
import { CellCheck } from './cell-check.js';
import type { ScannedColumn } from './column.js';
import { type ColumnGroup, DryRunTally } from './column-groups.js';
import type { Inspector, ScannedFile } from './scanned-file.js';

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
  const definition = { fields: Object.fromEntries(fields), keep: pathsTo('keep'), erase: pathsTo('erase') };
  return new Policy(definition, formatOf, 'The proposed policy');
}

function fieldMapOf(policy: Policy, file: ScannedFile): FieldMap {
  const fields = [...file.columns.keys()].map((name): Field => {
    const named = policy.named(name) ?? 'keep';
    if (typeof named === 'object') return { name, treatment: 'convert', takesNumbers: takesNumbers(named) };
    return { name, treatment: policy.tweakPaths.has(name) ? 'read' : named };
  });
  return new FieldMap(fields, file.hasValuesAsKeys ? 'erase' : 'refuse');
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
  const fields = fieldMapOf(policy, file);
  const run: FileRun = { ...file.reading, operation: 'tokenize', columns: [] };
  const { encoding, outputEncoding } = file.reading;
  const isEncodable =
    encoding && !outputEncoding && file.type.endsWith('sv') ? encodingTest(encoding) : undefined;
  const checks = new Map(
    policy.fields.map((rule) => {
      const column = file.columns.get(rule.path) as ScannedColumn;
      const tally = new DryRunTally();
      groups.get(column)?.tallies.set(column, tally);
      return [rule.path, { rule, tally, dryRun: new CellCheck(rule, column, tally, limits) }];
    }),
  );

  function errorInTweakCell(cell: Cell | undefined, path: string): string | undefined {
    const source = checks.get(path)?.rule;
    if (!cell?.value || isNull(cell.value, source?.nulls ?? [])) return "in a row that lacks the person's id";
    const error = source ? undefined : errorInTweak(cell.value, cell, run);
    // An id that is written out afresh can grow a little.
    const isLong = Buffer.byteLength(cell.value) * 2 > limits.maxTweakBytes;
    const isFraction = !source && cell.literal === 'number' && !/^\d+$/.test(cell.value);
    return error || isLong || isFraction ? 'in a row whose id cannot serve as a tweak' : undefined;
  }

  function errorIn(cell: Cell, text: string, rule: PolicyField, dryRun: CellCheck): string | undefined {
    const error = errorInValue(text, cell, run);
    if (error?.suggestedFlags?.allowDamage) throw new AmbiguityError(error.cause, error.suggestedFlags);
    if (error) return cell.literal ? 'of a JSON type that the format does not take' : 'with broken Unicode';
    if (rule.format && isEncodable?.(text) === false) {
      throw new AmbiguityError('The encoding cannot hold the tokens.', { outputEncoding: 'utf-8' });
    }
    const padding = ' '.repeat((cell.value ?? text).length - text.length);
    return dryRun.errorIn(text, cell.literal === 'number' && !run.quoteNumbers, padding);
  }

  function look({ cells, line }: Row): void {
    const tweaks = new Map<string, Cell | undefined>();
    for (const cell of cells) {
      if (!policy.tweakPaths.has(cell.field.name)) continue;
      const key = `${cell.place ?? ''}|${cell.field.name}`;
      tweaks.set(key, tweaks.has(key) ? undefined : cell);
    }
    for (const cell of cells) {
      const tried = checks.get(cell.field.name);
      if (!tried || cell.value === null || isNull(cell.value, tried.rule.nulls)) continue;
      const { rule, tally, dryRun } = tried;
      const { tweakField } = rule.definition;
      let cause = errorIn(cell, unpadded(cell.value, run), rule, dryRun);
      if (tweakField !== undefined) {
        const place = cell.place?.slice(0, listDepthOf(tweakField)) ?? '';
        cause ??= errorInTweakCell(tweaks.get(`${place}|${tweakField}`), tweakField);
      }
      if (cause === undefined) continue;
      tally.errors ??= { count: 0, cause, line };
      if (tally.errors.cause === cause) tally.errors.count++;
    }
  }

  /** An empty JSON object gives no cell, so the profile took it for a column with no values. */
  function blamesChoice({ error, line }: Row): boolean {
    const path = error?.column ?? '';
    const tally = checks.get(path)?.tally;
    if (!tally || !file.type.startsWith('json') || file.columns.get(path)?.values !== 0) return false;
    tally.errors ??= { count: 0, cause: 'with an empty object', line };
    tally.errors.count++;
    return true;
  }
  return { named: fields.named, field: (path) => fields.get(path), look, blamesChoice };
}

export const dryRun = (
  file: ScannedFile,
  groups: ReadonlyMap<ScannedColumn, ColumnGroup>,
  tools: DryRunTools,
) => file.pass(() => inspector(file, groups, tools));
