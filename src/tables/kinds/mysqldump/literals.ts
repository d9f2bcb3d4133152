/** The values in an INSERT, as mysqldump spells them. */
import { endOfQuotes, escapesOf } from '../../sql/scanning.js';

// biome-ignore lint/suspicious/noControlCharactersInRegex: the server escapes these
export const { escaped, unescaped } = escapesOf(/[\\'"\0\n\r\x1a]/g, '\0\n\r\x1a', '0nrZ');

/** As in the members of an ENUM, whose quotes are doubled. */
export const memberOf = (raw: string) => unescaped(raw.replaceAll("''", "'"));

export const isNumber = (raw: string) => /^-?[\d.]+(?:e[-+]?\d+)?$/.test(raw);

/** The bytes of a string or of a hexadecimal literal. */
export function hexOf(raw: string): string {
  const hex = /^(?:_binary )?0x(.*)/.exec(raw)?.[1];
  if (hex !== undefined) return Buffer.from(hex, 'hex').toString('hex');
  const bytes = raw.endsWith("'") ? unescaped(raw.slice(raw.indexOf("'") + 1, -1)) : raw;
  return Buffer.from(bytes, 'latin1').toString('hex');
}

/** Spells bytes as another literal spells its own: as a string, or in hexadecimal. */
export function literalLike(other: string, hex: string): string {
  const introducer = other.startsWith('_binary ') ? '_binary ' : '';
  // A bare `0x` would be a column's name.
  return other.endsWith("'") || hex === ''
    ? `${introducer}'${escaped(Buffer.from(hex, 'hex').toString('latin1'))}'`
    : `${introducer}0x${hex.toUpperCase()}`;
}

/** DEFAULT and ST_GeomFromText are not mysqldump's. Croupier writes them for generated columns and for constants. */
const UNQUOTED =
  /NULL|(?:_binary )?0x[\dA-Fa-f]*|-?[\d.]+(?:e[-+]?\d+)?|(?:_binary ?|b)(?=')|DEFAULT|ST_GeomFromText\('[\w (),.+-]*',\d+\)/y;
/** What does not match this near the end of the text may only be unfinished. */
const LONGEST_UNQUOTED = 4096;

const QUOTE = 39;
const COMMA = 44;
const CLOSE = 41;

/**
 * Where the values of the row that opens at `start` begin, and one more index: that after the row's bracket. So each
 * value ends one before the next index. It is `unfinished` if the text may go on, and `foreign` if no dump has such a row.
 */
export function findValues(text: string, start: number, atEnd: boolean): number[] | 'unfinished' | 'foreign' {
  const starts = [start + 1];
  for (let at = start + 1; ; ) {
    if (text.charCodeAt(at) !== QUOTE) {
      UNQUOTED.lastIndex = at;
      if (!UNQUOTED.test(text)) break;
      at = UNQUOTED.lastIndex;
    }
    if (text.charCodeAt(at) === QUOTE) at = endOfQuotes(text, at, true);
    if (at >= text.length) return 'unfinished';
    const sign = text.charCodeAt(at++);
    if (sign !== COMMA && sign !== CLOSE) break;
    starts.push(at);
    if (sign === CLOSE) return starts;
  }
  const rest = text.slice(starts[starts.length - 1], starts[starts.length - 1] + LONGEST_UNQUOTED);
  const isLast = rest.length < LONGEST_UNQUOTED && !(atEnd && rest.includes(';'));
  return isLast ? 'unfinished' : 'foreign';
}
