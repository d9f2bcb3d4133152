/** `keepPrefixes` and `keepSuffixes`: the ends of a value that stay in clear. */
import type { Affixes } from '../tables/kind.js';
import type { FieldDefinition } from './schema.js';

export const affixesOf = ({ keepPrefixes, keepSuffixes }: FieldDefinition): Affixes | undefined =>
  (keepPrefixes ?? keepSuffixes) && { prefixes: keepPrefixes ?? [], suffixes: keepSuffixes ?? [] };

export const longest = (texts: readonly string[], test: (text: string) => boolean = () => true) =>
  texts.reduce((best, one) => (one.length > best.length && test(one) ? one : best), '');

/** Cuts off the longest prefix, and then the longest suffix of what is left. Under `trim`, each takes the padding beyond it. */
export function cutAffixes(text: string, { prefixes, suffixes }: Affixes, trim = false) {
  let [start, end] = trim ? [text.length - text.trimStart().length, text.trimEnd().length] : [0, text.length];
  start += longest(prefixes, (one) => text.slice(start, end).startsWith(one)).length;
  end = Math.max(start, end - longest(suffixes, (one) => text.slice(start, end).endsWith(one)).length);
  return { prefix: text.slice(0, start), rest: text.slice(start, end), suffix: text.slice(end) };
}
