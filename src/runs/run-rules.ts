/** The rules and the binder of a run, whether a policy or `--column` says what to do. */

import { SetupError } from '../errors.js';
import { Binder } from '../policies/bind.js';
import { binderOf } from '../policies/policy-fields.js';
import { CellResolver } from '../policies/resolve-cells.js';
import { type Rule, type Rules, rulesOf } from '../policies/rules.js';
import type { Field } from '../tables/kind.js';
import { type FileRun, type NamedColumn, tweakColumnsOf } from './file-run.js';

function ruleOfColumn(column: NamedColumn, { operation, from = {}, to = {}, nulls = [] }: FileRun): Rule {
  const { name, format, toFormat = format } = column;
  const { fromKeyVersion = from.keyVersion, toKeyVersion = to.keyVersion } = column;
  const read = { format, keyVersion: fromKeyVersion, tweak: from.tweak, tweakField: from.tweakColumn };
  const written = { format: toFormat, keyVersion: toKeyVersion, tweak: to.tweak, tweakField: to.tweakColumn };
  return {
    path: name,
    nulls,
    from: operation === 'tokenize' ? undefined : read,
    to: operation === 'detokenize' ? undefined : written,
  };
}

function compile(run: FileRun): Rules {
  const { operation, policy, columns, from, to, mask } = run;
  if (policy) {
    const toKeyVersion = to?.keyVersion === 'primary' ? undefined : to?.keyVersion;
    return rulesOf(policy, { operation, tweak: (from ?? to)?.tweak, toKeyVersion });
  }
  const byPath = new Map(columns.map((column) => [column.name, ruleOfColumn(column, run)]));
  const both = tweakColumnsOf(run).find((name) => byPath.has(name));
  if (both !== undefined)
    throw new SetupError(`Column "${both}" cannot be both changed and used as the tweak.`);
  return { operation, byPath, nulls: [], mask, takesTweaksAsWritten: true };
}

const compiled = new WeakMap<FileRun, Rules>();

export function rulesOfRun(run: FileRun): Rules {
  if (!compiled.has(run)) compiled.set(run, compile(run));
  return compiled.get(run) as Rules;
}

export const resolverOfRun = (run: FileRun, binder: Binder) =>
  run.policy?.hasCellRules ? new CellResolver(run.policy, binder, run) : undefined;

export function binderOfRun(run: FileRun): Binder {
  if (run.policy) return binderOf(run.policy, run.operation);
  return new Binder(
    [
      ...run.columns.map(({ name }): Field => ({ name, treatment: 'convert', isRequired: true })),
      ...tweakColumnsOf(run).map((name): Field => ({ name, treatment: 'read', isRequired: true })),
    ],
    'keep',
  );
}
