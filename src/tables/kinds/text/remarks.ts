/** What a user must hear of a text file's lines: where a value may be missed, or come back in another spelling. */
import { isIPv6 } from 'node:net';
import { countOf } from '../../errors.js';

const SENTENCES = {
  strayBytes:
    'bytes that are not UTF-8. They were copied, and a value that holds one may be left in clear. If the file has another encoding, name it with --encoding.',
  encoded: 'an @ that is written as %40 or \\u0040. Such an email address stays in clear.',
  respelled:
    'a value that will come back in its standard spelling, not byte for byte: an IPv6 address in its short form, an accent joined to its letter, or an escape such as \\u00E9 in another case.',
  longTable:
    'what may be a row of a table or list too long to search with its header. From there on, numbers that only the header labels stay in clear. Tokenize such a table as CSV.',
};

export class LineRemarks {
  readonly #seen = new Map<keyof typeof SENTENCES, { first: number; count: number }>();

  add(topic: keyof typeof SENTENCES, line: number): void {
    const { first, count } = this.#seen.get(topic) ?? { first: line, count: 0 };
    this.#seen.set(topic, { first, count: count + 1 });
  }

  get sentences(): string[] {
    return [...this.#seen].map(([topic, { first, count }]) => {
      const lines = count === 1 ? `Line ${first} has` : `${countOf(count, 'line')}, from line ${first}, have`;
      return `${lines} ${SENTENCES[topic]}`;
    });
  }
}

export const hasEncodedAddress = (line: string) => /\w(?:%40|\\u0040)[\w-]{1,63}\.[A-Za-z]/.test(line);

const LONE_NUMBER = /(?<=^ ?| {2}|[|\u2502] ?)\d{7,19}(?= ?$| {2}| ?[|\u2502])/g;

/** Whether a number has gone from a line of a list, or of columns that are lined up with spaces. */
export const losesLoneNumber = (before: string, after: string): boolean =>
  before.match(LONE_NUMBER)?.some((number) => !after.includes(number)) === true;

const ADDRESS = /(?<![\dA-Fa-f])[\dA-Fa-f]{0,4}(?::[\dA-Fa-f]{0,4}){2,7}(?:(?:\.\d{1,3}){3})?/g;
const WORD = /[\p{L}\p{M}]+/gu;
const CAPITAL_HEX = /\\u(?!00[0-7])\d{0,3}[A-F]/;
const SMALL_HEX = /\\u(?!00[0-7])\d{0,3}[a-f]/;

function isRespelledAddress(text: string): boolean {
  const address = text.replace(/(?<!:):$/, '');
  if (!isIPv6(address) || /^::ffff:[\d.]+\.\d+$/.test(address)) return false;
  const standard = new URL(`http://[${address}]`).hostname.slice(1, -1);
  return standard !== address || /^::ffff:\w+:\w+$/.test(address);
}

/** Whether a value has gone from the line whose token does not keep its spelling. */
export function losesSpelling(before: string, after: string): boolean {
  const lost = (pattern: RegExp, isRespelled: (text: string) => boolean) =>
    before.match(pattern)?.some((text) => isRespelled(text) && !after.includes(text)) === true;
  const isDecomposed = (text: string) => text !== text.normalize('NFC');
  const hasCapitals = CAPITAL_HEX.test(before);
  if (hasCapitals && (SMALL_HEX.test(before) || !CAPITAL_HEX.test(after))) return true;
  return lost(ADDRESS, isRespelledAddress) || (isDecomposed(before) && lost(WORD, isDecomposed));
}
