/** Compiles a policy against the formats of a backend, which may be a service. */

import { CroupierError, SetupError } from '../../errors.js';
import { compileSpec } from '../../formats/spec.js';
import { casesIn } from '../../policies/fields.js';
import { Policy } from '../../policies/policy.js';
import { type FieldCase, type FieldDefinition, isObject } from '../../policies/schema.js';
import { type Backend, unlessRefused } from './backend.js';

/** Takes a definition that has not been checked yet. */
function formatNamesIn(definition: unknown): Set<string> {
  const sections = isObject(definition) ? [definition, definition.patterns] : [];
  const names = sections
    .flatMap((section) =>
      isObject(section) && isObject(section.fields) ? Object.values(section.fields) : [],
    )
    .flatMap((field) => casesIn(field) ?? [field])
    .flatMap((field) => (isObject(field) ? [field.format, field.find].flat() : [field]));
  return new Set(names.filter((name) => typeof name === 'string'));
}

export async function compilePolicy(definition: unknown, backend: Backend, subject: string): Promise<Policy> {
  const specs = new Map<string, unknown>();
  for (const name of formatNamesIn(definition)) {
    const facts = await unlessRefused(() => backend.describe(name), 'unknown_format');
    if (facts) specs.set(name, facts.spec);
  }
  const formatOf = (name: string) => {
    if (specs.has(name)) return compileSpec(specs.get(name), true);
    throw new CroupierError(
      'unknown_format',
      'No format has that name. `croupier formats list` shows the names.',
    );
  };
  return new Policy(definition, formatOf, subject);
}

/** The policy with a key version in every field: `version`, else the field's own, else its format's. */
export async function withKeyVersions(
  policy: Policy,
  version: number | undefined,
  backend: Backend,
): Promise<Policy> {
  async function pinned(path: string, definition: FieldCase): Promise<FieldCase> {
    if (definition.keep || definition.erase || definition.set !== undefined) return definition;
    const defaults = new Set<number>();
    for (const name of definition.find ?? [definition.format]) {
      defaults.add(name === undefined ? 1 : (await backend.describe(name)).keyVersion);
    }
    const keyVersion =
      version ?? definition.keyVersion ?? (defaults.size === 1 ? [...defaults][0] : undefined);
    if (keyVersion === undefined) {
      throw new SetupError(
        `The formats that field "${path}" finds have different key versions. Give it a keyVersion.`,
      );
    }
    return { ...definition, keyVersion };
  }
  async function pinnedFields(fields: Record<string, FieldDefinition>) {
    const entries = [];
    for (const [path, { cases, ...field }] of Object.entries(fields)) {
      const own = cases ? Promise.all(cases.map((one) => pinned(path, one))) : pinned(path, field);
      entries.push([path, await own]);
    }
    return Object.fromEntries(entries);
  }
  const { fields, patterns } = policy.definition;
  const definition = {
    ...policy.definition,
    fields: await pinnedFields(fields),
    patterns: patterns && { ...patterns, fields: await pinnedFields(patterns.fields) },
  };
  return compilePolicy(definition, backend, 'The policy');
}
