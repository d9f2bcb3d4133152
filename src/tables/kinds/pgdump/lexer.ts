/** Finds where a statement ends, as psql does, so that no text in a string or a body is taken for one. */

import type { Token } from '../../sql/phrase.js';
import { endOfQuotes, lowerAscii, MAX_TOKENS, matchAt } from '../../sql/scanning.js';

const SPACE = /[ \t\r\n\f]+|--[^\r\n]*/y;
const WORD = /[\w\u0080-\uffff][\w$\u0080-\uffff]*/y;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const COMMENT_MARK = /\/\*|\*\//g;

/** The index after the comment that opens at `start`, or Infinity if it is not closed. */
function endOfComment(text: string, start: number): number {
  COMMENT_MARK.lastIndex = start;
  for (let depth = 0, mark = COMMENT_MARK.exec(text); mark; mark = COMMENT_MARK.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return COMMENT_MARK.lastIndex;
  }
  return Infinity;
}

/** The index after one run of spaces or one comment. It is `at` itself if neither is there. */
export function skipBlank(text: string, at: number): number {
  return text.startsWith('/*', at) ? endOfComment(text, at) : at + (matchAt(SPACE, text, at)?.length ?? 0);
}

function readToken(text: string, at: number, hasEscapes: boolean): [Token['kind'], string, number] {
  if (text[at] === '"') {
    const end = endOfQuotes(text, at, false);
    return ['name', text.slice(at + 1, end - 1).replaceAll('""', '"'), end];
  }
  const word = matchAt(WORD, text, at);
  const isEscaped = (word === 'E' || word === 'e') && text[at + 1] === "'";
  if (isEscaped || text[at] === "'") {
    const open = isEscaped ? at + 1 : at;
    const end = endOfQuotes(text, open, hasEscapes || isEscaped);
    return ['string', text.slice(open + 1, end - 1), end];
  }
  if (word) return ['word', lowerAscii(word), at + word.length];
  const tag = matchAt(DOLLAR_QUOTE, text, at);
  if (!tag) return ['sign', text[at], at + 1];
  const close = text.indexOf(tag, at + tag.length);
  return ['string', text.slice(at + tag.length, close), close < 0 ? Infinity : close + tag.length];
}

/**
 * The statement at `start`, up to its semicolon, or up to a backslash, which SQL never has. Undefined if the
 * text ends first. `hasEscapes` says whether a backslash escapes in every string.
 */
export function readStatement(text: string, start: number, hasEscapes: boolean): Token[] | undefined {
  const tokens: Token[] = [];
  let brackets = 0;
  /** Open BEGIN ATOMIC and CASE, in the body of a function. */
  let blocks = 0;
  for (let at = start; at < text.length; ) {
    const next = skipBlank(text, at);
    if (next > at) {
      at = next;
      continue;
    }
    const [kind, token, end] = readToken(text, at, hasEscapes);
    const previous = tokens.at(-1);
    tokens[Math.min(tokens.length, MAX_TOKENS)] = { kind, text: token, start: at - start, end: end - start };
    at = end;
    if (kind === 'sign') {
      if (token === '(') brackets++;
      else if (token === ')' && brackets > 0) brackets--;
      else if (token === '\\' || (token === ';' && brackets === 0 && blocks === 0)) return tokens;
    } else if (kind === 'word' && brackets === 0) {
      if (token === 'atomic' && previous?.kind === 'word' && previous.text === 'begin') blocks++;
      else if (blocks > 0 && token === 'case') blocks++;
      else if (blocks > 0 && token === 'end') blocks--;
    }
  }
  return undefined;
}
