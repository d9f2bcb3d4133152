/** Steps over pieces of text that is known to be valid JSON. */
import { readJson } from '../../json-reader.js';
import type { Pausing } from '../../pausing.js';

const [SPACE, QUOTE, BACKSLASH] = [...' "\\'].map((character) => character.charCodeAt(0));

/** Not JSON, but Python writes them by default, and its data frames use NaN for "no value". */
const PYTHON_NUMBERS = /\b(?:NaN|Infinity)\b/g;
export const OPENING_BRACKET = /^[ \t\r\n]*[[{]/;

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Takes any text. */
export const isObjectOrArray = (text: string) =>
  OPENING_BRACKET.test(text) && (isJson(text) || isJson(text.replace(PYTHON_NUMBERS, '0')));

/** The same test, several times slower, but in turns. */
export function* isObjectOrArrayInTurns(text: string): Pausing<boolean> {
  try {
    const parsed = yield* readJson(text.replace(PYTHON_NUMBERS, '0'), { numberOf: () => 0 });
    return typeof parsed === 'object' && parsed !== null;
  } catch {
    return false;
  }
}

export function skipSpace(text: string, start: number): number {
  let at = start;
  while (text.charCodeAt(at) <= SPACE) at++;
  return at;
}

export function endOfString(text: string, start: number): number {
  let at = start + 1;
  for (let code = text.charCodeAt(at); code !== QUOTE; code = text.charCodeAt(at))
    at += code === BACKSLASH ? 2 : 1;
  return at + 1;
}

const SCALAR = /[\w.+-]+/y;

export function endOfValue(text: string, start: number): number {
  if (text[start] === '"') return endOfString(text, start);
  SCALAR.lastIndex = start;
  return SCALAR.test(text) ? SCALAR.lastIndex : endOfContainer(text, start + 1);
}

/** The end of the object or array that `inside` lies in, between two of its members. */
export function endOfContainer(text: string, inside: number): number {
  let [at, depth] = [inside, 1];
  do {
    const character = text[at];
    if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
    at = character === '"' ? endOfString(text, at) : at + 1;
  } while (depth > 0);
  return at;
}

/** Given the end of a member, the start of the next or the closing bracket. */
export function nextMember(text: string, end: number): number {
  const at = skipSpace(text, end);
  return text[at] === ',' ? skipSpace(text, at + 1) : at;
}
