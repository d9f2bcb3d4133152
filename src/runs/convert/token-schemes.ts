/** What decides the tokens of each field, which tells whether two columns will still join. */
import type { FieldSchemes, TokenScheme } from '../../policies/constraints.js';
import type { Rule, Rules, Side } from '../../policies/rules.js';
import { type Backend, describeIfAllowed, type FormatFacts } from '../backends/backend.js';

/** Two names can stand for one format, and `minDomain` changes no token. */
const identityOf = (spec: object, scope: string, keyVersion: number | 'primary') =>
  JSON.stringify([{ ...spec, minDomain: undefined }, scope, keyVersion]);

function dependsOnCase(spec: FormatFacts['spec'] | undefined): boolean {
  if (spec?.type !== 'radix') return spec?.type === 'text' || spec?.type === 'regex';
  const alphabet = String(spec.alphabet ?? '');
  return Number(spec.radix) > 36 || new Set(alphabet.toLowerCase()).size < new Set(alphabet).size;
}

export async function schemesOf({ byPath }: Rules, backend: Backend): Promise<Map<string, FieldSchemes>> {
  async function named(name: string, keyVersion: Side['keyVersion']): Promise<string> {
    const format = await describeIfAllowed(backend, name);
    return format
      ? identityOf(format.spec, format.scope, keyVersion ?? format.keyVersion)
      : `${name} ${keyVersion}`;
  }

  async function schemeOf({ format, find }: Rule, side: Side): Promise<TokenScheme> {
    const { keyVersion, tweak = '', tweakField } = side;
    const formats = side.spec && format ? [identityOf(format.spec, '', keyVersion ?? 1)] : [];
    for (const name of find ?? [side.format]) if (name) formats.push(await named(name, keyVersion));
    const spec =
      format?.spec ??
      (side.format && !find ? (await describeIfAllowed(backend, side.format))?.spec : undefined);
    return { formats, tweak, tweakField, dependsOnCase: dependsOnCase(spec), isFreeText: find !== undefined };
  }

  const schemes = new Map<string, FieldSchemes>();
  for (const [path, rule] of byPath) {
    if (!rule.to) continue;
    schemes.set(path, {
      written: await schemeOf(rule, rule.to),
      read: rule.from && (await schemeOf(rule, rule.from)),
    });
  }
  return schemes;
}
