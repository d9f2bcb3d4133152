import type { Cell, RowError } from '../kind.js';

export const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

export const escapeToAscii = (json: string) =>
  json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The JSON for a cell's replacement. */
export function jsonOf(replacement: string | null, cell: Cell, quoteNumbers = false): string | RowError {
  const { setBy: field = cell.field, literal, value } = cell;
  if (replacement === null) return (field.empties && { '[': '[]', '{': '{}' }[value?.[0] ?? '']) || 'null';
  if (field.constant !== undefined) return JSON.stringify(field.constant);
  if (literal !== 'number' || !field.takesNumbers || quoteNumbers) return JSON.stringify(replacement);
  return JSON_NUMBER.test(replacement) ? replacement : { cause: 'The result is not a JSON number.' };
}

const ESCAPE = /\\(?:u[\da-f]{4}|.)/gi;

/**
 * Escapes a JSON string as `model` was escaped, so that reading it back gives the same bytes: PHP writes `\/`,
 * Rails `\u003c`, and Python every letter beyond ASCII.
 */
export function escapedLike(json: string, model: string): string {
  if (!model.includes('\\')) return json;
  const escapes = [...new Set(model.match(ESCAPE))];
  const spellings = new Map<string, string>(escapes.map((spelt) => [JSON.parse(`"${spelt}"`), spelt]));
  const isAllEscaped = !/[\u0080-\uffff]/.test(model) && [...spellings.keys()].some((unit) => unit > '\x7f');
  const isUpperCase = escapes.some((spelt) => /[A-F]/.test(spelt));
  const inner = json.slice(1, -1).replace(/\\(?:u[\da-f]{4}|.)|[^\w ]/g, (piece) => {
    const known = spellings.get(piece.length > 1 ? JSON.parse(`"${piece}"`) : piece);
    if (known || !isAllEscaped || piece.length > 1 || piece <= '\x7f') return known ?? piece;
    return isUpperCase ? `\\u${escapeToAscii(piece).slice(2).toUpperCase()}` : escapeToAscii(piece);
  });
  return `"${inner}"`;
}
