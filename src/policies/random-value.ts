/** What `set` writes under `random`. docs/token-format.md specifies it. */
import { randomInt } from 'node:crypto';
import type { Cell, Column } from '../tables/kind.js';

const DIGITS = '0123456789';
const HEXADECIMAL = `${DIGITS}abcdef`;
const ALPHANUMERIC = `${DIGITS}abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ`;
/** All but the space and ASCII punctuation. */
const SYMBOL = /[^ -/:-@[-`{-~]/gu;
/** Of the numbers with 20 digits, fewer than one in ten fit in 64 bits. */
const MOST_DRAWS = 1000;

export const takesRandomValues = ({ type }: Column) =>
  !type ||
  (type.write !== undefined && ['text', 'binary', 'integer', 'decimal', 'uuid'].includes(type.class));

/** Which characters of a value are drawn anew, how many they are, and from what. */
export function randomShapeOf(value: string): { drawn: RegExp; count: number; alphabet: string } {
  const symbols = value.match(SYMBOL);
  if (!symbols) return { drawn: /./g, count: value.length, alphabet: ALPHANUMERIC };
  const text = symbols.join('');
  const alphabet = /^\d+$/.test(text) ? DIGITS : /^[\da-f]+$/i.test(text) ? HEXADECIMAL : ALPHANUMERIC;
  return { drawn: SYMBOL, count: symbols.length, alphabet };
}

/** If no draw fits the column's type, the kind refuses the last. */
export function randomValueFor({ value, literal, field }: Cell): string {
  // The length alone would tell true from false.
  const old =
    literal === 'boolean' ? 'false' : ((literal === 'number' ? value?.replace(/e.*/i, '') : value) ?? '');
  const { drawn, alphabet } = randomShapeOf(old);
  const type = field.column?.type;
  for (let draws = 1; ; ) {
    // A number does not start with 0.
    let least = alphabet === DIGITS ? 1 : 0;
    const result = old.replace(drawn, () => {
      const symbol = alphabet[randomInt(least, alphabet.length)];
      least = 0;
      return symbol;
    });
    if (result === old && old !== '') continue;
    if (!type?.write || type.write(result, old) !== undefined || draws++ === MOST_DRAWS) return result;
  }
}
