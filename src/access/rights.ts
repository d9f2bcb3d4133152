/**
 * What a client may do, once every right that would also give it values it has no right to is taken away.
 * Formats of one type and scope share their keys, so each can read the others' tokens: they are "linked".
 */
import type { ClientConfig, Mask } from '../config/clients.js';
import { SetupError } from '../errors.js';
import { type Catalog, INLINE, type NamedFormat } from '../tokenizer/catalog.js';
import { showsWhole, type View } from './masks.js';

export interface Rights {
  readonly tokenize: ReadonlySet<string>;
  readonly detokenize: ReadonlySet<string>;
  readonly masked: ReadonlyMap<string, readonly string[]>;
  readonly retokenize: readonly { from: string; to: string }[];
  /** For each format that the client can open without the right to its values: all it can come to see of one. */
  readonly views: ReadonlyMap<string, readonly View[]>;
  /** The formats that give a tweak's secret away with any one known value, such as `date-shift`. */
  readonly boundToTweak: ReadonlySet<string>;
  /** The patterns of the tweaks that all these rights are confined to, if they are. */
  readonly tweaks: readonly string[] | undefined;
  readonly warnings: readonly string[];
}

function checkNames(name: string, client: ClientConfig, catalog: Catalog, masks: Map<string, Mask>): void {
  const formatsBySetting = {
    tokenize: client.tokenize,
    detokenize: client.detokenize,
    detokenizeMasked: Object.keys(client.detokenizeMasked),
    retokenize: client.retokenize.flatMap(({ from, to }) => [from, to]),
  };
  for (const [setting, formats] of Object.entries(formatsBySetting)) {
    const unknown = formats.find((format) => !catalog.has(format));
    if (unknown)
      throw new SetupError(`clients.${name}.${setting} names "${unknown}", which is not a format.`);
  }
  const unknown = Object.values(client.detokenizeMasked)
    .flat()
    .find((mask) => !masks.has(mask));
  if (unknown)
    throw new SetupError(`clients.${name}.detokenizeMasked names "${unknown}", which is not a mask.`);
  const unmaskable = Object.keys(client.detokenizeMasked).find(
    (format) => catalog.get(format).codec.refusesMasks,
  );
  if (unmaskable)
    throw new SetupError(`clients.${name}.detokenizeMasked names "${unmaskable}", which takes no mask.`);
}

/** A separator can be put anywhere in a token, and comes out there in the value. */
function canMoveTail(from: NamedFormat, to: NamedFormat): boolean {
  const mark = to.codec.tailMark;
  return mark !== undefined && mark !== from.codec.tailMark && from.codec.roles(mark)[0] === 'separator';
}

/** Why moving tokens between these two would let a client read them, if it would. */
function flawInMove(from: NamedFormat, to: NamedFormat): string | undefined {
  const readAlike = from.spec.type === to.spec.type && from.codec.dialect === to.codec.dialect;
  if (!readAlike && !(from.codec.hasSteadyRoles && to.codec.hasSteadyRoles))
    return `the client could respell a token to choose what "${to.name}" keeps in clear`;
  if (to.codec.drawsFromTweak && from !== to)
    return `one known value would give away every value that is moved to "${to.name}"`;
  if (from.codec.errorsShowDraw || (from.codec.drawsFromTweak && from !== to))
    return `the client could move made-up tokens to find a tweak's shift, and so all its values`;
  return undefined;
}

export function rightsOf(
  name: string,
  client: ClientConfig,
  catalog: Catalog,
  masks: Map<string, Mask>,
): Rights {
  checkNames(name, client, catalog, masks);
  const warnings: string[] = [];
  const warn = (text: string) => warnings.push(`Client "${name}": ${text}`);
  const withhold = (right: string, reason: string) => {
    warn(`the right to ${right} is withheld, as ${reason}.`);
    return false;
  };

  function linkedTo(format: string): string[] {
    const { scope, spec } = catalog.get(format);
    const linked = catalog.all().filter((other) => other.scope === scope && other.spec.type === spec.type);
    return linked.map((other) => other.name);
  }
  /** Every format that a token of `format` can be read as, or be turned into by `pairs`. */
  function reachedFrom(format: string, pairs: Rights['retokenize']): string[] {
    // A Set visits what is added to it while it is being iterated.
    const reached = new Set([format]);
    for (const next of reached) {
      for (const linked of linkedTo(next)) reached.add(linked);
      for (const { from, to } of pairs) if (from === next) reached.add(to);
    }
    return [...reached];
  }
  const layoutOf = (format: string) => JSON.stringify({ ...catalog.get(format).spec, minDomain: undefined });
  const unlikeLink = (format: string) =>
    linkedTo(format).find((other) => layoutOf(other) !== layoutOf(format));
  const sharing = (other: string) => `it would also read tokens of "${other}", which has the same scope`;

  const detokenize = new Set(
    client.detokenize.filter((format) => {
      const other = linkedTo(format).find((linked) => !client.detokenize.includes(linked));
      return other === undefined || withhold(`detokenize "${format}"`, sharing(other));
    }),
  );

  const granted = new Map(Object.entries(client.detokenizeMasked));
  const masked = new Map<string, string[]>();
  for (const [format, names] of granted) {
    if (detokenize.has(format)) continue;
    const allowed = names.filter((mask) => {
      const other =
        unlikeLink(format) ?? linkedTo(format).find((linked) => !granted.get(linked)?.includes(mask));
      return other === undefined || withhold(`detokenize "${format}" with mask "${mask}"`, sharing(other));
    });
    if (allowed.length > 0) masked.set(format, allowed);
  }

  const retokenize = client.retokenize.filter(({ from, to }) => {
    if (detokenize.has(from)) return true;
    const right = `retokenize "${from}" to "${to}"`;
    if (detokenize.has(to)) return withhold(right, `the client may detokenize "${to}" but not "${from}"`);
    const flaw = flawInMove(catalog.get(from), catalog.get(to));
    if (flaw) return withhold(right, flaw);
    const steered = reachedFrom(to, client.retokenize).find((end) =>
      canMoveTail(catalog.get(from), catalog.get(end)),
    );
    if (steered) return withhold(right, `the client could choose how much "${steered}" keeps in clear`);
    const mayMove = (linked: string) =>
      linkedTo(to).includes(linked) ||
      client.retokenize.some((pair) => pair.from === linked && pair.to === to);
    const other = unlikeLink(from) ?? linkedTo(from).find((linked) => !mayMove(linked));
    return other === undefined || withhold(right, sharing(other));
  });

  const views = new Map<string, View[]>();
  for (const source of new Set([...masked.keys(), ...retokenize.map(({ from }) => from)])) {
    if (detokenize.has(source)) continue;
    const reached = reachedFrom(source, retokenize);
    const seen = reached.map((format) => ({
      format: catalog.get(format).codec,
      masks: (masked.get(format) ?? []).map((mask) => masks.get(mask) as Mask),
    }));
    views.set(source, seen);

    const { codec: format } = catalog.get(source);
    if (showsWhole(format.example ?? '0'.repeat(format.usualLength ?? 0), format, seen)) {
      warn(
        `its masks and the characters that tokens keep would show whole "${source}" values, so those requests are refused.`,
      );
    }
    const maskedElsewhere = reached.find((other) => masked.has(other) && !masked.has(source));
    if (maskedElsewhere)
      warn(`it can see part of "${source}" values by retokenizing them to "${maskedElsewhere}".`);
    // Tokenizing a format always allows guesses at it. It is worth a warning once something narrows them.
    const narrowsGuesses =
      masked.has(source) || reached.some((other) => layoutOf(other) !== layoutOf(source));
    const oracle = [...client.tokenize, ...detokenize].find(
      (other) =>
        (other !== source || narrowsGuesses) &&
        reachedFrom(other, retokenize).some((end) => reached.includes(end)),
    );
    if (oracle)
      warn(
        `it can find "${source}" values by trying guesses as "${oracle}"; give it a rateLimit, or split the rights.`,
      );
  }
  for (const format of client.tokenize) {
    const other = linkedTo(format).find(
      (linked) => !client.tokenize.includes(linked) && !detokenize.has(linked),
    );
    if (other)
      warn(`tokenizing "${format}" lets it guess at tokens of "${other}", which has the same scope.`);
    if (catalog.get(format).codec.drawsFromTweak && !detokenize.has(format))
      warn(
        `it may tokenize "${format}" but not detokenize it, yet one call shows a tweak's shift, and so all its values.`,
      );
  }

  const tokenize = new Set(client.tokenize);
  if (client.inlineSpecs.includes('tokenize')) tokenize.add(INLINE);
  if (client.inlineSpecs.includes('detokenize')) detokenize.add(INLINE);
  const boundToTweak = new Set(
    catalog.all().flatMap(({ name, codec }) => (codec.drawsFromTweak ? name : [])),
  );
  return { tokenize, detokenize, masked, retokenize, views, boundToTweak, tweaks: client.tweaks, warnings };
}
