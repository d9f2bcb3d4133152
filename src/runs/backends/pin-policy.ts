/** Compiles a policy against the formats of a backend, which may be a service. */
import { CroupierError, SetupError } from '../../errors.js';
import { compileSpec } from '../../formats/spec.js';
import { Policy } from '../../policies/policy.js';
import { isObject } from '../../policies/schema.js';
import type { Backend } from './backend.js';

/** Takes a definition that has not been checked yet. */
function formatNamesIn(definition: unknown): Set<string> {
  const fields = isObject(definition) && isObject(definition.fields) ? Object.values(definition.fields) : [];
  const names = fields.flatMap((field) => (isObject(field) ? [field.format, field.find].flat() : [field]));
  return new Set(names.filter((name) => typeof name === 'string'));
}

export async function compilePolicy(definition: unknown, backend: Backend, subject: string): Promise<Policy> {
  const specs = new Map<string, unknown>();
  for (const name of formatNamesIn(definition)) {
    try {
      specs.set(name, (await backend.describe(name)).spec);
    } catch (error) {
      if (!(error instanceof CroupierError && error.code === 'unknown_format')) throw error;
    }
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
  const fields = [];
  for (const { path, definition } of policy.fields) {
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
    fields.push([path, { ...definition, keyVersion }]);
  }
  return compilePolicy({ ...policy.definition, fields: Object.fromEntries(fields) }, backend, 'The policy');
}
