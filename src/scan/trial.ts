/** A later pass: reads a file as a run would under the plans, and counts the cells that they cannot take. */
import iconv from 'iconv-lite';
import type { Cell, Field, Row } from '../files/kind.js';
import { ReadingDoubt } from '../files/problems.js';
import { flawInTweak, flawInValue, unpadded } from '../files/run/cell-guards.js';
import { FieldMap } from '../files/run/field-map.js';
import type { FileRun } from '../files/run/file-run.js';
import type { FormatLookup } from '../finder/kinds.js';
import { characterOf } from '../formats/words/characters.js';
import { isNull } from '../policies/nulls.js';
import { listDepthOf } from '../policies/paths.js';
import { Policy, type PolicyField } from '../policies/policy.js';
import { takesNumbers } from '../policies/rows.js';
import type { Limits } from '../tokenizer/limits.js';
import { CellTrial } from './cell-trial.js';
import type { ScannedColumn } from './column.js';
import { type ScanPlan, ScanTally } from './plan.js';
import type { Inspector, ScannedFile } from './scanned-file.js';

export interface TrialTools {
  readonly formatOf: FormatLookup;
  readonly limits: Pick<Limits, 'maxValueLength' | 'maxTweakBytes'>;
}

function policyOf(
  file: ScannedFile,
  plans: ReadonlyMap<ScannedColumn, ScanPlan>,
  formatOf: FormatLookup,
): Policy {
  const planned = [...file.columns].map(([path, column]) => ({ path, plan: plans.get(column) as ScanPlan }));
  const pathsTo = (choice: string) =>
    planned.filter(({ plan }) => plan.choice === choice).map(({ path }) => path);
  const fields = planned.flatMap(({ path, plan: { choice, nulls } }) =>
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
  plans: ReadonlyMap<ScannedColumn, ScanPlan>,
  { formatOf, limits }: TrialTools,
): Inspector {
  const policy = policyOf(file, plans, formatOf);
  const fields = fieldMapOf(policy, file);
  const run: FileRun = { ...file.reading, operation: 'tokenize', columns: [] };
  const { encoding, outputEncoding } = file.reading;
  const isEncodable =
    encoding && !outputEncoding && file.type.endsWith('sv') ? encodingTest(encoding) : undefined;
  const trials = new Map(
    policy.fields.map((rule) => {
      const column = file.columns.get(rule.path) as ScannedColumn;
      const tally = new ScanTally();
      plans.get(column)?.tallies.set(column, tally);
      return [rule.path, { rule, tally, trial: new CellTrial(rule, column, tally, limits) }];
    }),
  );

  function misfitInTweak(cell: Cell | undefined, path: string): string | undefined {
    const source = trials.get(path)?.rule;
    if (!cell?.value || isNull(cell.value, source?.nulls ?? [])) return "in a row that lacks the person's id";
    const flaw = source ? undefined : flawInTweak(cell.value, cell, run);
    // An id that is written out afresh can grow a little.
    const isLong = Buffer.byteLength(cell.value) * 2 > limits.maxTweakBytes;
    const isFraction = !source && cell.literal === 'number' && !/^\d+$/.test(cell.value);
    return flaw || isLong || isFraction ? 'in a row whose id cannot serve as a tweak' : undefined;
  }

  function misfitIn(cell: Cell, text: string, rule: PolicyField, trial: CellTrial): string | undefined {
    const flaw = flawInValue(text, cell, run);
    if (flaw?.remedy?.allowDamage) throw new ReadingDoubt(flaw.cause, flaw.remedy);
    if (flaw) return cell.literal ? 'of a JSON type that the format does not take' : 'with broken Unicode';
    if (rule.format && isEncodable?.(text) === false) {
      throw new ReadingDoubt('The encoding cannot hold the tokens.', { outputEncoding: 'utf-8' });
    }
    const padding = ' '.repeat((cell.value ?? text).length - text.length);
    return trial.misfitIn(text, cell.literal === 'number' && !run.quoteNumbers, padding);
  }

  function look({ cells, line }: Row): void {
    const tweaks = new Map<string, Cell | undefined>();
    for (const cell of cells) {
      if (!policy.tweakPaths.has(cell.field.name)) continue;
      const key = `${cell.place ?? ''}|${cell.field.name}`;
      tweaks.set(key, tweaks.has(key) ? undefined : cell);
    }
    for (const cell of cells) {
      const tried = trials.get(cell.field.name);
      if (!tried || cell.value === null || isNull(cell.value, tried.rule.nulls)) continue;
      const { rule, tally, trial } = tried;
      const { tweakField } = rule.definition;
      let cause = misfitIn(cell, unpadded(cell.value, run), rule, trial);
      if (tweakField !== undefined) {
        const place = cell.place?.slice(0, listDepthOf(tweakField)) ?? '';
        cause ??= misfitInTweak(tweaks.get(`${place}|${tweakField}`), tweakField);
      }
      if (cause === undefined) continue;
      tally.misfits ??= { count: 0, cause, line };
      if (tally.misfits.cause === cause) tally.misfits.count++;
    }
  }

  /** An empty JSON object gives no cell, so the survey took it for a column with no values. */
  function blamesPlan({ problem, line }: Row): boolean {
    const path = problem?.column ?? '';
    const tally = trials.get(path)?.tally;
    if (!tally || !file.type.startsWith('json') || file.columns.get(path)?.values !== 0) return false;
    tally.misfits ??= { count: 0, cause: 'with an empty object', line };
    tally.misfits.count++;
    return true;
  }
  return { named: fields.named, field: (path) => fields.get(path), look, blamesPlan };
}

export const trial = (file: ScannedFile, plans: ReadonlyMap<ScannedColumn, ScanPlan>, tools: TrialTools) =>
  file.pass(() => inspector(file, plans, tools));
