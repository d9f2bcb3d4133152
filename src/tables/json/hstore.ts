/** An hstore as PostgreSQL writes it: `"key"=>"value", "other"=>NULL`. */

const QUOTED = '"[^"\\\\]*(?:\\\\.[^"\\\\]*)*"';
const PAIR = new RegExp(`(${QUOTED})=>(NULL|${QUOTED})(?:, |$)`, 'sy');

const unquoted = (text: string) => text.slice(1, -1).replace(/\\(.)/gs, '$1');

export const spellInHstore = (value: string | null) =>
  value === null ? 'NULL' : `"${value.replace(/["\\]/g, '\\$&')}"`;

/** `start` and `end` are those of the value. Undefined if the text is no hstore. */
export function hstorePairs(text: string) {
  const pairs: { key: string; value: string | null; start: number; end: number }[] = [];
  for (let at = 0; at < text.length; at = PAIR.lastIndex) {
    PAIR.lastIndex = at;
    const [, key, value] = PAIR.exec(text) ?? [];
    if (key === undefined) return undefined;
    const start = at + key.length + '=>'.length;
    pairs.push({
      key: unquoted(key),
      value: value === 'NULL' ? null : unquoted(value),
      start,
      end: start + value.length,
    });
  }
  return pairs;
}
