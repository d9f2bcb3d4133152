/** Finds where a statement ends, as the mysql client does. What stands in an executable comment is code. */
import type { Token } from '../../sql/phrase.js';
import { endOfQuotes, lowerAscii, MAX_TOKENS, matchAt } from '../../sql/scanning.js';

/** What earlier statements have changed about how the next is read. */
export interface Syntax {
  delimiter: string;
  /** False under NO_BACKSLASH_ESCAPES. */
  hasEscapes: boolean;
}

const SPACE = /[ \t\r\n\f]+|(?:--(?=\s|$)|#)[^\n]*/y;
const CODE_OPENING = /\/\*M?!\d*/y;
const WORD = /[\w$\x80-\xff]+/y;

/** The index after one run of spaces or one plain comment. It is `at` itself if neither is there. */
export function skipBlank(text: string, at: number): number {
  if (!text.startsWith('/*', at)) return at + (matchAt(SPACE, text, at)?.length ?? 0);
  if (matchAt(CODE_OPENING, text, at)) return at;
  const close = text.indexOf('*/', at + 2);
  return close < 0 ? Infinity : close + 2;
}

function readToken(text: string, at: number, hasEscapes: boolean): [Token['kind'], string, number] {
  const quote = text[at];
  if (quote === "'" || quote === '"' || quote === '`') {
    const end = endOfQuotes(text, at, hasEscapes && quote !== '`');
    const inner = text.slice(at + 1, end - 1);
    // Where a dump's double quotes matter, they hold a name, as under --compatible=ansi.
    return quote === "'" ? ['string', inner, end] : ['name', inner.replaceAll(quote + quote, quote), end];
  }
  const word = matchAt(WORD, text, at);
  return word ? ['word', lowerAscii(word), at + word.length] : ['sign', quote, at + 1];
}

/**
 * The tokens of the statement at `start`, and the index after its delimiter, or after the word `lastWord` if that
 * comes first. Undefined if the text ends before.
 */
export function readStatement(
  text: string,
  start: number,
  { delimiter, hasEscapes }: Syntax,
  lastWord?: string,
): { tokens: Token[]; end: number } | undefined {
  const tokens: Token[] = [];
  let isInCode = false;
  for (let at = start; at < text.length; ) {
    if (text.startsWith(delimiter, at)) return { tokens, end: at + delimiter.length };
    const mark: string | undefined =
      isInCode && text.startsWith('*/', at) ? '*/' : matchAt(CODE_OPENING, text, at);
    if (mark) isInCode = mark !== '*/';
    const next = mark ? at + mark.length : skipBlank(text, at);
    if (next > at) {
      at = next;
      continue;
    }
    const [kind, token, end] = readToken(text, at, hasEscapes);
    tokens[Math.min(tokens.length, MAX_TOKENS)] = { kind, text: token, start: at - start, end: end - start };
    at = end;
    if (kind === 'word' && token === lastWord && end < text.length) return { tokens, end };
  }
  return undefined;
}
