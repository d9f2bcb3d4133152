/** A policy's entries as the fields that a kind of file is told of. */

import type { Field, Treatment } from '../tables/kind.js';
import { foldPath, outerPaths } from '../tables/names.js';
import type { Operation } from '../tokenizer/shapes.js';
import { affixesOf } from './affixes.js';
import { Binder } from './bind.js';
import type { Case } from './fields.js';
import type { Entry, Policy } from './policy.js';
import { takesNumbers } from './rules.js';

export function binderOf(policy: Policy, operation: Operation): Binder {
  const isProtecting = operation === 'tokenize';
  const { keep, json = [] } = policy.definition;
  const kept = new Set(keep.map(foldPath));
  // Were such a name misspelt, the real field would be kept in clear.
  const mayBeKeptInstead = (path: string) =>
    operation !== 'detokenize' &&
    (policy.unlisted === 'keep' || outerPaths(foldPath(path)).some((outer) => kept.has(outer)));

  function isErasedOtherwise(path: string, cases: readonly Case[]): boolean {
    const { cover } = policy.paths.above(path);
    const around = cover && !cover.takesStrings ? cover.treatment : policy.unlisted;
    return around === 'erase' && cases.every(({ when }) => when.length > 0);
  }

  function fieldOf(entry: Entry): Field {
    const { path: name, treatment, field, cases, constant, isRandom, isPattern, takesStrings } = entry;
    if (treatment === 'keep' && !policy.whenPaths.has(name))
      return { name, isPattern, treatment: policy.tweakPaths.has(name) ? 'read' : 'keep' };
    const isInner = policy.isInsideJson(name);
    // The keys in JSON cells come and go, so one that is missing only brings a warning.
    const common = { name, isPattern, isInner, isRequired: mayBeKeptInstead(name) && !isInner };
    // Were it misspelt, no case would be met.
    if (treatment === 'keep') return { ...common, treatment: 'read' };
    if (treatment === 'convert') {
      const tweakField = field?.definition.tweakField;
      return {
        ...common,
        treatment,
        takesStrings,
        takesNumbers: [field, ...(cases?.map((one) => one.treatment) ?? [])].some(
          (one) => typeof one === 'object' && takesNumbers(one),
        ),
        tweakField:
          tweakField === undefined || isInner || policy.isInsideJson(tweakField) ? undefined : tweakField,
        hasCases: cases !== undefined,
        caseSettings: isProtecting ? cases?.flatMap(({ setting }) => setting ?? []) : undefined,
        affixes: field && affixesOf(field.definition),
        mayBeErased:
          isProtecting &&
          cases &&
          (cases.some((one) => one.treatment === 'erase') || isErasedOtherwise(name, cases)),
      };
    }
    // What was destroyed has nothing to bring back, and must not be taken for a token.
    if (!isProtecting) return { ...common, isRequired: false, treatment: 'keep', destroyedBy: treatment };
    return treatment === 'set'
      ? { ...common, treatment: 'convert', constant, isRandom, takesNumbers: isRandom }
      : { ...common, treatment: 'erase', empties: treatment === 'empty' };
  }

  // A column added since is no secret, but a renamed one must not stay under a key that its manifest no longer names.
  const unlisted: Treatment = operation === 'detokenize' ? 'keep' : (policy.unlisted ?? 'refuse');
  return new Binder(
    [...policy.entries.values()].map(fieldOf),
    unlisted === 'erase' && !isProtecting ? 'keep' : unlisted,
    {
      contradictions: isProtecting ? policy.contradictions() : undefined,
      holdsJson: (path) => policy.holdsJson(path),
      whenColumnsOf: (name) =>
        (policy.entries.get(name)?.cases ?? [])
          .flatMap(({ when }) => when.map(([path]) => path))
          .filter((path) => !policy.isInsideJson(path)),
      columns: json.map((name) => ({
        name,
        isRequired: mayBeKeptInstead(name) && !policy.isInsideJson(name),
      })),
    },
  );
}
