/** Columns of bytes. Many programs keep text in them, so a cell that is UTF-8 text takes tokens as text does. */
import { isUtf8 } from 'node:buffer';
import type { ColumnType } from './types.js';

export const NOT_TEXT = 'The cell holds bytes, not text.';

/** A cell that is no text is shown as PostgreSQL spells bytes: `\x00ff`. */
export const showsBytes = (value: string) => value.startsWith('\\x');

// biome-ignore lint/suspicious/noControlCharactersInRegex: they tell other bytes from text
const isText = (text: string) => !showsBytes(text) && !/[\0-\x08\x0e-\x1f]/.test(text);

/** Cells are stored in that spelling too. `isPadded` fills them up to `maxBytes` with zeros. */
export const bytesType = (name: string, maxBytes = Infinity, isPadded = false): ColumnType => ({
  name,
  class: 'binary',
  isSized: maxBytes < Infinity,
  empty: '',
  read(stored) {
    const bytes = Buffer.from(stored.slice(2), 'hex');
    if (stored !== `\\x${bytes.toString('hex')}`) return `\\x${Buffer.from(stored).toString('hex')}`;
    if (!isUtf8(bytes) || (isPadded && bytes.length !== maxBytes)) return stored;
    const text = isPadded ? bytes.toString().replace(/(?<!\0)\0+$/, '') : bytes.toString();
    return isText(text) ? text : stored;
  },
  write(result) {
    const bytes = Buffer.from(result);
    if (bytes.length > maxBytes || !isText(result)) return undefined;
    return `\\x${bytes.toString('hex').padEnd(isPadded ? maxBytes * 2 : 0, '0')}`;
  },
});
