/** A line as it is searched. What is not text is taken out first, and put back in the same places. */
import { isUtf8 } from 'node:buffer';
import { type Encoding, isAscii } from '../../text/encoding.js';

const STAND_IN = '\ufffd';

/** A terminal's colour codes end in a letter, which would join the value after them. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the code starts with an escape
const COLOUR_OR_STAND_IN = /\x1b\[[0-9;]{0,32}[mK]|\ufffd/g;
/** With one byte to a character: a colour code, a well-formed UTF-8 sequence, or a stray byte. */
const COLOUR_OR_BYTES =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the code starts with an escape
  /\x1b\[[0-9;]{0,32}[mK]|(?:[\xc2-\xdf]|\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]|[\x80-\xff]/g;

/** What may be an IPv6 address, whose token is always in small letters. */
const HEX_RUN = /(?:(?<![\w:.])|(?<=IPv6:))[\dA-Fa-f:.]{3,64}(?![\w:.])/g;
const mayBeIpv6 = (run: string) => run.includes('::') || run.split(':').length > 7;

function mapAddresses(text: string, change: (address: string, index: number) => string): string {
  let count = 0;
  return text.includes(':')
    ? text.replace(HEX_RUN, (run) => (mayBeIpv6(run) ? change(run, count++) : run))
    : text;
}

export interface OpenLine {
  readonly text: string;
  /** What each stand-in took the place of. */
  readonly hidden: readonly string[];
  readonly hasStrayBytes: boolean;
  /** Which of its IPv6 addresses were in capitals, counted from 0. */
  readonly capitals: readonly number[];
}

function decoded(raw: string, { isBytes }: Encoding): Omit<OpenLine, 'capitals'> {
  const hidden: string[] = [];
  const hide = (part: string) => {
    hidden.push(part);
    return STAND_IN;
  };
  if (!isBytes || isAscii(raw))
    return { text: raw.replace(COLOUR_OR_STAND_IN, hide), hidden, hasStrayBytes: false };
  const text = raw.replace(COLOUR_OR_BYTES, (part) => {
    const character = Buffer.from(part, 'latin1').toString();
    return character === STAND_IN || part[0] === '\x1b' ? hide(part) : character;
  });
  return { text, hidden, hasStrayBytes: hidden.length > 0 && !isUtf8(Buffer.from(raw, 'latin1')) };
}

/** `raw` has no line end. */
export function openLine(raw: string, encoding: Encoding): OpenLine {
  const { text, hidden, hasStrayBytes } = decoded(raw, encoding);
  const capitals: number[] = [];
  const small = mapAddresses(text, (address, index) => {
    if (!/[A-F]/.test(address) || /[a-f]/.test(address)) return address;
    capitals.push(index);
    return address.toLowerCase();
  });
  return { text: small, hidden, hasStrayBytes, capitals };
}

/** The line with `text` in place of its own. Undefined if the encoding cannot hold that. */
export function closeLine(
  text: string,
  { hidden, capitals }: OpenLine,
  encoding: Encoding,
): string | undefined {
  const inCapitals = new Set(capitals);
  const parts = mapAddresses(text, (address, index) =>
    inCapitals.has(index) ? address.toUpperCase() : address,
  )
    .split(STAND_IN)
    .map((part) => (encoding.isBytes ? Buffer.from(part).toString('latin1') : encoding.writeCell(part)));
  if (parts.includes(undefined)) return undefined;
  return parts.map((part, index) => part + (hidden[index] ?? '')).join('');
}
