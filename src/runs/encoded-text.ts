/** Text that a cell hides from a search: in Base64 as a whole, or in the encoded words of a mail's header. */
import { isUtf8 } from 'node:buffer';

const BASE64 = /^[A-Za-z\d+/]{24}[A-Za-z\d+/\r\n]*={0,2}\s*$/;
/** A long header is cut into several, even inside a name. */
const MAIL_WORDS = /=\?[\w-]{1,20}\?([BQ])\?([^?\s]*)\?=(\s+(?==\?))?/gi;

const unquoted = (text: string) =>
  text
    .replaceAll('_', ' ')
    .replace(/=([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));

export function encodedTextIn(cell: string): string | undefined {
  if (cell.length >= 24 && BASE64.test(cell)) {
    const bytes = Buffer.from(cell, 'base64');
    return isUtf8(bytes) ? bytes.toString() : undefined;
  }
  if (!cell.includes('=?')) return undefined;
  const parts = Array.from(cell.matchAll(MAIL_WORDS), ([, kind, text, goesOn]) => [
    /b/i.test(kind) ? Buffer.from(text, 'base64') : Buffer.from(unquoted(text), 'latin1'),
    Buffer.from(goesOn ? '' : '\n'),
  ]);
  const bytes = Buffer.concat(parts.flat());
  // Another character set is read as its nearest kin.
  const text = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  return text !== '' && text.length < cell.length ? text : undefined;
}
