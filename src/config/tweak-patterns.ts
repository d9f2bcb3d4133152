/** Confines a client to some tweaks. A pattern is exact or ends in `*`, and `{name}` is a claim of its JWT. */
import { z } from 'zod';

const CLAIM = /\{([^{}*]+)\}/g;
/** A claim grants something only if it is made of these. Any other character therefore marks where one ends. */
const NAME = /^[A-Za-z0-9._-]+$/;
const BETWEEN_NAMES = /(\{[^{}*]+\})|([^A-Za-z0-9._*-])|(.)/gsu;

/** A run of name characters that may end in a claim, or one other character. */
interface Piece {
  text: string;
  claim?: string;
}

function piecesOf(pattern: string): Piece[] {
  const pieces: Piece[] = [{ text: '' }];
  for (const [whole, claim, other] of pattern.replace(/\*$/, '').matchAll(BETWEEN_NAMES)) {
    const last = pieces[pieces.length - 1];
    if (other) pieces.push({ text: other }, { text: '' });
    else if (claim) last.claim = claim;
    else last.text += whole;
  }
  return pieces;
}

/** Could two callers with different claims get one tweak, one by each pattern? */
function canCollide(a: string, b: string): boolean {
  const [first, second] = [piecesOf(a), piecesOf(b)];
  const shorter = first.length <= second.length ? a : b;
  if (first.length !== second.length && !shorter.endsWith('*')) return false;
  const isOpen = (pattern: string, pieces: Piece[], at: number) =>
    pieces[at].claim !== undefined || (at === pieces.length - 1 && pattern.endsWith('*'));
  for (let at = 0; at < Math.min(first.length, second.length); at++) {
    const [one, other] = [first[at], second[at]];
    if (one.claim !== undefined && one.claim === other.claim && one.text === other.text) return false;
    const canAgree =
      one.text === other.text ||
      (isOpen(a, first, at) && other.text.startsWith(one.text)) ||
      (isOpen(b, second, at) && one.text.startsWith(other.text));
    if (!canAgree) return false;
  }
  return true;
}

const hasClaim = (pattern: string) => pattern.includes('{');

const tweakPatternSchema = z
  .string()
  .refine(
    (pattern) => !/[{}]|\*./s.test(pattern.replace(CLAIM, 'x')),
    'may have "*" only at its end, and braces only around the name of a claim',
  )
  .refine(
    (pattern) => !/\}[A-Za-z0-9._*{-]/.test(pattern),
    'must end after a claim, or go on with a character such as "/", or one tenant\'s name could begin another\'s',
  );

export const tweakPatternsSchema = z.array(tweakPatternSchema).refine((patterns) => {
  const withClaims = patterns.filter(hasClaim);
  return !withClaims.some((a, index) => withClaims.slice(index + 1).some((b) => canCollide(a, b)));
}, 'has two patterns that could give one tweak to two tenants; put the claim in the same place in each');

type Claims = Readonly<Record<string, unknown>>;

/** Why a claim that the pattern needs grants nothing, if one does not. It never quotes the claim's value. */
export function claimFlawIn(pattern: string, claims: Claims): string | undefined {
  for (const [, name] of pattern.matchAll(CLAIM)) {
    if (!Object.hasOwn(claims, name)) return `the JWT claim "${name}", which is missing`;
    if (typeof claims[name] !== 'string' || !NAME.test(claims[name]))
      return `the JWT claim "${name}", which must be a string of ASCII letters, digits, ".", "_" and "-"`;
  }
  return undefined;
}

/** The patterns with `claims` filled in. One whose claim is missing or unusable is dropped. */
export function fillIn(patterns: readonly string[], claims: Claims): string[] {
  return patterns
    .filter((pattern) => claimFlawIn(pattern, claims) === undefined)
    .map((pattern) => pattern.replace(CLAIM, (_, name: string) => claims[name] as string));
}

export const matchesAny = (filledIn: readonly string[], tweak: string): boolean =>
  filledIn.some((pattern) =>
    pattern.endsWith('*') ? tweak.startsWith(pattern.slice(0, -1)) : tweak === pattern,
  );

const ENDS_INSIDE_A_NAME = /[\p{L}\p{M}\p{N}._-]\*$/u;

/** Could `other` give a tweak that goes on from `stem` with no `/` between, as `acme2` does from `acme`? */
function continuesName(stem: string, other: string): boolean {
  if (other.startsWith(stem) && /^[^/*]/.test(other.slice(stem.length))) return true;
  const [own, theirs] = [piecesOf(stem), piecesOf(other)];
  if (hasClaim(stem) || !hasClaim(other) || theirs.length < own.length) return false;
  return own.every(({ text }, at) => {
    const { text: start, claim } = theirs[at];
    return claim === undefined ? text === start && at < own.length - 1 : text.startsWith(start);
  });
}

/**
 * Warns of each pattern such as `acme*` that also covers another client's, such as `acme2`. Clients may share tweaks
 * on purpose, as with `acme/*` and `acme/eu`, so this is no refusal. It names patterns by place: tweaks are not logged.
 */
export function overlapWarnings(clients: Readonly<Record<string, { tweaks?: readonly string[] }>>): string[] {
  const all = Object.entries(clients).flatMap(([client, { tweaks = [] }]) =>
    tweaks.map((pattern, index) => ({ client, pattern, place: `clients.${client}.tweaks.${index}` })),
  );
  return all.flatMap(({ client, pattern, place }) => {
    if (!ENDS_INSIDE_A_NAME.test(pattern)) return [];
    const stem = pattern.slice(0, -1);
    const covered = all.find((other) => other.client !== client && continuesName(stem, other.pattern));
    if (covered === undefined) return [];
    return `Client "${client}": ${place} also covers tweaks of ${covered.place}, so it can use its rights on the values of "${covered.client}". Put a "/" before the "*".`;
  });
}
