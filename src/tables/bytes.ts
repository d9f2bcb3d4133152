/** Columns of bytes. Many programs keep text in them, so a cell that is UTF-8 text takes tokens as text does. */
import { isUtf8 } from 'node:buffer';
import type { ColumnType } from './types.js';

export const NOT_TEXT = 'The cell holds bytes, not text.';

/** A cell that is no text is shown as PostgreSQL spells bytes: `\x00ff`. */
export const showsBytes = (value: string) => value.startsWith('\\x');

// biome-ignore lint/suspicious/noControlCharactersInRegex: they tell other bytes from text
const isText = (text: string) => !showsBytes(text) && !/[\0-\x08\x0e-\x1f]/.test(text);

const inHex = (bytes: Buffer) => `\\x${bytes.toString('hex')}`;

/** As PostgreSQL spells bytes under `bytea_output = escape`. */
const withEscapes = (bytes: Buffer) =>
  bytes
    .toString('latin1')
    .replace(/[^ -[\]-~]/g, (one) =>
      one === '\\' ? '\\\\' : `\\${one.charCodeAt(0).toString(8).padStart(3, '0')}`,
    );

function bytesIn(stored: string): Buffer {
  if (showsBytes(stored)) return Buffer.from(stored.slice(2), 'hex');
  const unescaped = stored.replace(/\\(\\|[0-7]{3})/g, (_, code) =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8)),
  );
  return Buffer.from(unescaped, 'latin1');
}

const spelledLike = (stored: string, bytes: Buffer) =>
  showsBytes(stored) ? inHex(bytes) : withEscapes(bytes);

/** Cells are stored in one of those two spellings. `isPadded` fills them up to `maxBytes` with zeros. */
export const bytesType = (name: string, maxBytes = Infinity, isPadded = false): ColumnType => ({
  name,
  class: 'binary',
  isSized: maxBytes < Infinity,
  empty: '',
  read(stored) {
    const bytes = bytesIn(stored);
    if (stored !== spelledLike(stored, bytes)) return inHex(Buffer.from(stored));
    if (!isUtf8(bytes) || (isPadded && bytes.length !== maxBytes)) return inHex(bytes);
    const text = isPadded ? bytes.toString().replace(/(?<!\0)\0+$/, '') : bytes.toString();
    return isText(text) ? text : inHex(bytes);
  },
  write(result, stored) {
    const bytes = Buffer.from(result);
    if (bytes.length > maxBytes || !isText(result)) return undefined;
    return spelledLike(stored, isPadded ? Buffer.concat([bytes], maxBytes) : bytes);
  },
});
