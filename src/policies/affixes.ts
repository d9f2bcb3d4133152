/** `keepPrefixes` and `keepSuffixes`: the ends of a value that stay in clear. */
import type { Affixes } from '../tables/kind.js';
import type { FieldDefinition } from './schema.js';

export const affixesOf = ({ keepPrefixes, keepSuffixes }: FieldDefinition): Affixes | undefined =>
  (keepPrefixes ?? keepSuffixes) && { prefixes: keepPrefixes ?? [], suffixes: keepSuffixes ?? [] };

const longest = (texts: readonly string[], test: (text: string) => boolean) =>
  texts.reduce((best, one) => (one.length > best.length && test(one) ? one : best), '');

/** Cuts off the longest prefix, and then the longest suffix of what is left. */
export function cutAffixes(text: string, { prefixes, suffixes }: Affixes) {
  const prefix = longest(prefixes, (one) => text.startsWith(one));
  const after = text.slice(prefix.length);
  const suffix = longest(suffixes, (one) => after.endsWith(one));
  return { prefix, rest: after.slice(0, after.length - suffix.length), suffix };
}
