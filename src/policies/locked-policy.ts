/** A policy in the lock file: exactly what decides whether its stored records can be read back. */
import { z } from 'zod';
import type { Catalog } from '../tokenizer/catalog.js';
import { ancestorsOf } from './paths.js';
import type { Entry, Policy, PolicyField } from './policy.js';

export const lockedPolicySchema = z.strictObject({
  /** A list, since a path may be any text, `__proto__` too. */
  fields: z.array(z.looseObject({ path: z.string() })),
  keep: z.array(z.string()),
  erase: z.array(z.string()),
  unlisted: z.enum(['keep', 'erase']).optional(),
  /** With `json` or patterns, any path can take a value from another. So then each is recorded, with its section. */
  layout: z.array(z.string()).optional(),
});

export type LockedPolicy = z.output<typeof lockedPolicySchema>;
type LockedField = LockedPolicy['fields'][number];

/** As in a named format's fingerprint: sorted, and without `minDomain`, which changes no token. */
const tokenOptionsOf = (spec: object) =>
  Object.fromEntries(
    Object.entries(spec)
      .filter(([name, value]) => name !== 'minDomain' && value !== undefined)
      .sort(([one], [other]) => (one < other ? -1 : 1)),
  );

/** An option that a later release adds must be left out here while it has its default. */
function lockedField({ path, definition, nulls, format }: PolicyField, catalog: Catalog): LockedField {
  const { otherwise, finder, keepWords, take, keepPrefixes, keepSuffixes, tweak, tweakField } = definition;
  const find = definition.find && [...new Set(definition.find)].sort();
  // The version in effect, so that a new default in a format cannot move a field's stored tokens unseen.
  const versionOf = (name?: string) =>
    definition.keyVersion ?? (name === undefined ? 1 : catalog.get(name).keyVersion);
  const settings = {
    format: definition.format,
    spec: definition.spec && format && tokenOptionsOf(format.spec),
    find,
    finder,
    keepWords: keepWords?.length ? [...new Set(keepWords)].sort() : undefined,
    take,
    keepPrefixes: keepPrefixes && [...new Set(keepPrefixes)].sort(),
    keepSuffixes: keepSuffixes && [...new Set(keepSuffixes)].sort(),
    otherwise,
    keyVersion: find ? find.map(versionOf) : versionOf(definition.format),
    tweak,
    tweakField,
    nulls: nulls.length > 0 ? nulls : undefined,
  };
  return { path, ...Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)) };
}

function lockedEntry({ path, field, cases = [] }: Entry, catalog: Catalog): LockedField {
  if (field) return lockedField(field, catalog);
  return {
    path,
    cases: cases.map(({ when, treatment }) => ({
      when,
      as: typeof treatment === 'string' ? treatment : lockedField(treatment, catalog),
    })),
  };
}

function layoutOf({ entries, definition: { json = [], patterns } }: Policy): string[] | undefined {
  if (json.length === 0 && !patterns) return undefined;
  return [
    ...[...entries.values()].map(
      ({ path, treatment, isPattern }) => `${treatment} ${isPattern ? 'pattern' : 'path'} ${path}`,
    ),
    ...json.map((path) => `json path ${path}`),
    ...(patterns?.json ?? []).map((path) => `json pattern ${path}`),
  ].sort();
}

export function lockedPolicyOf(policy: Policy, catalog: Catalog): LockedPolicy {
  const layout = layoutOf(policy);
  return {
    fields: [...policy.entries.values()]
      .filter(({ treatment }) => treatment === 'convert')
      .map((entry) => lockedEntry(entry, catalog)),
    keep: policy.definition.keep,
    erase: policy.definition.erase ?? [],
    ...(policy.unlisted && { unlisted: policy.unlisted }),
    ...(layout && { layout }),
  };
}

function wasKept({ keep, erase, unlisted }: LockedPolicy, path: string): boolean {
  const nearest = [path, ...ancestorsOf(path).map((above) => above.path)].find(
    (named) => keep.includes(named) || erase.includes(named),
  );
  return nearest === undefined ? unlisted === 'keep' : keep.includes(nearest);
}

/** Each setting of each case under a name of its own, so that a message can say which has changed. */
function flattened({ cases = [], ...settings }: LockedField): Record<string, unknown> {
  const inCases = (cases as { when: unknown; as: string | LockedField }[]).flatMap(({ when, as }, at) =>
    Object.entries({
      when,
      ...(typeof as === 'string' ? { treatment: as } : { ...as, path: undefined }),
    }).map(([name, value]) => [`case ${at + 1}'s ${name}`, value]),
  );
  return { ...settings, ...Object.fromEntries(inCases) };
}

/** `differencesIn` words what has changed between two sets of settings. */
export function policyChanges(
  locked: LockedPolicy,
  now: LockedPolicy,
  differencesIn: (before: Record<string, unknown>, after: Record<string, unknown>) => string[],
): string[] {
  const added = new Map(now.fields.map((field) => [field.path, field]));
  const changes: string[] = [];
  // One edit, as to the policy's nulls, can change every field alike.
  const pathsByChange = new Map<string, string[]>();
  for (const before of locked.fields) {
    const after = added.get(before.path);
    added.delete(before.path);
    const path = JSON.stringify(before.path);
    if (!after) changes.push(`field ${path} is no longer tokenized`);
    for (const change of after ? differencesIn(flattened(before), flattened(after)) : [])
      pathsByChange.set(change, [...(pathsByChange.get(change) ?? []), path]);
  }
  for (const [change, paths] of pathsByChange) {
    const several = paths.length === locked.fields.length ? 'every field' : `fields ${paths.join(', ')}`;
    changes.push(`in ${paths.length === 1 ? `field ${paths[0]}` : several}, ${change}`);
  }
  if (JSON.stringify(locked.layout) !== JSON.stringify(now.layout))
    changes.push(
      'its paths have changed, and with json or patterns that can give a stored value to another field',
    );
  // Stored records hold such a field in clear, and detokenizing would turn it into another value.
  for (const path of added.keys()) {
    if (wasKept(locked, path))
      changes.push(`field ${JSON.stringify(path)} was kept in clear and is now tokenized`);
  }
  return changes;
}
