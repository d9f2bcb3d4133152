/** Written out, since `trim` follows the runtime's Unicode tables and stored records depend on this set. */
const BLANKS = new Set(
  '\t\n\v\f\r \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff',
);

/** Printable ASCII, which is what most cells start and end with. */
const isPlain = (code: number) => code > 0x20 && code < 0x7f;

export function withoutPadding(text: string): string {
  if (isPlain(text.charCodeAt(0)) && isPlain(text.charCodeAt(text.length - 1))) return text;
  let [start, end] = [0, text.length];
  while (start < end && BLANKS.has(text[start])) start++;
  while (end > start && BLANKS.has(text[end - 1])) end--;
  return text.slice(start, end);
}

/** Whether a text stands for "no value": it is blank, or one of `nulls` with any blanks around it. */
export function isNull(text: string, nulls: readonly string[]): boolean {
  const bare = withoutPadding(text);
  return bare === '' || nulls.includes(bare);
}

/** One spelling of a list of nulls, so that the lock sees no change in their order. */
export const nullsOf = (written: readonly string[]): string[] =>
  [...new Set(written.map(withoutPadding))].filter((text) => text !== '').sort();
