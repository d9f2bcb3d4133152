/** Finder 2 reads a copy of the text in which escapes are blanked, so no match can hold a part of one. */

/** Any small letter counts, since a token could otherwise turn `\j` into `\n`. */
const ESCAPE = /\\(?:u[0-9A-Fa-f]{4}|U00[01][0-9A-Fa-f]{5}|x[0-9A-Fa-f]{2}|[a-z])/g;
const BLANKS: Readonly<Record<string, string>> = { '\\n': '\r\n', '\\r': '\r\r', '\\t': ' \t' };

/** A copy of the same length, with line breaks and tabs for those that are written out, and backslashes for other escapes. */
export const maskEscapes = (text: string): string =>
  text.includes('\\') ? text.replace(ESCAPE, (found) => BLANKS[found] ?? '\\'.repeat(found.length)) : text;
