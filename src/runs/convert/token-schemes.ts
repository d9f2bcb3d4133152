/** What decides the tokens of each field, so that a kind can tell whether two columns will still join. */
import { CroupierError } from '../../errors.js';
import type { FieldDefinition } from '../../policies/schema.js';
import type { FieldSchemes, TokenScheme } from '../../tables/kind.js';
import type { Backend } from '../backends/backend.js';
import type { FileRun, Keying } from '../file-run.js';

/** Two names can stand for one format, and `minDomain` changes no token. */
const identityOf = (spec: object, scope: string, keyVersion: number | 'primary') =>
  JSON.stringify([{ ...spec, minDomain: undefined }, scope, keyVersion]);

export async function schemesOf(run: FileRun, backend: Backend): Promise<Map<string, FieldSchemes>> {
  const schemes = new Map<string, FieldSchemes>();
  const { operation, from, to, policy, columns } = run;
  if (operation === 'detokenize') return schemes;

  async function named(name: string, keyVersion: number | 'primary' | undefined): Promise<string> {
    try {
      const format = await backend.describe(name);
      return identityOf(format.spec, format.scope, keyVersion ?? format.keyVersion);
    } catch (error) {
      // Converting the column reports this better.
      if (error instanceof CroupierError) return `${name} ${keyVersion}`;
      throw error;
    }
  }

  async function schemeOf(
    field: Pick<FieldDefinition, 'format' | 'find' | 'tweak' | 'tweakField'>,
    keyVersion: number | 'primary' | undefined,
    keying: Keying<unknown> | undefined,
    inlineSpec?: object,
  ): Promise<TokenScheme> {
    const formats = inlineSpec ? [identityOf(inlineSpec, '', keyVersion ?? 1)] : [];
    for (const name of field.find ?? [field.format]) if (name) formats.push(await named(name, keyVersion));
    const tweakField = field.tweakField ?? keying?.tweakColumn;
    // The run's own tweak is the same in every field.
    return { formats, tweak: field.tweak ?? '', tweakField };
  }

  const isMoving = operation === 'retokenize';
  for (const { path, definition, format } of policy?.fields ?? []) {
    const spec = definition.spec === undefined ? undefined : format?.spec;
    schemes.set(path, {
      written: await schemeOf(definition, to?.keyVersion ?? definition.keyVersion, to, spec),
      read: isMoving ? await schemeOf(definition, definition.keyVersion, from, spec) : undefined,
    });
  }
  for (const { name, format, toFormat = format, fromKeyVersion, toKeyVersion } of columns) {
    schemes.set(name, {
      written: await schemeOf({ format: toFormat }, toKeyVersion ?? to?.keyVersion, to),
      read: isMoving ? await schemeOf({ format }, fromKeyVersion ?? from?.keyVersion, from) : undefined,
    });
  }
  return schemes;
}
