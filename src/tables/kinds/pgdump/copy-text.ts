/** The text format of COPY, and of the arrays in it. */
import { escapesOf } from '../../sql/scanning.js';

export const NULL = '\\N';

export const { escaped, unescaped } = escapesOf(/[\\\b\f\n\r\t\v]/g, '\b\f\n\r\t\v', 'bfnrtv');

export const quoteElement = (text: string) =>
  /^(?:null)?$|[{},"\\ \t\n\r\v\f]/i.test(text) ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;

export function unquoteElement(text: string): string | null {
  if (text === 'NULL') return null;
  return text[0] === '"' ? text.slice(1, -1).replace(/\\(.)/gs, '$1') : text;
}

/** The index after the element in quotes at `start`. COPY has doubled the array's own backslashes. */
function endOfQuoted(raw: string, start: number): number {
  for (let at = start + 1; at < raw.length; at++) {
    if (raw[at] === '"') return at + 1;
    if (raw.startsWith('\\\\\\\\', at)) at += 3;
    else if (raw.startsWith('\\\\', at)) at += 2;
  }
  return Infinity;
}

/** Where the elements of an array of any dimensions start and end in its cell. Undefined if it is no array. */
export function findElements(raw: string): [number, number][] | undefined {
  const opening = /^(?:\[[-\d:[\]]+=)?\{/.exec(raw);
  if (!opening || !raw.endsWith('}')) return undefined;
  const elements: [number, number][] = [];
  for (let at = opening[0].length; at < raw.length; at++) {
    if ('{},'.includes(raw[at])) continue;
    const start = at;
    if (raw[at] === '"') at = endOfQuoted(raw, at);
    else while (!',}'.includes(raw[at])) at++;
    if (raw[at] !== ',' && raw[at] !== '}') return undefined;
    elements.push([start, at]);
  }
  return elements;
}
