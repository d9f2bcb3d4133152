/** A dump has raw bytes between its texts. So it is read one byte to a character, and only chosen cells are decoded. */
import { isUtf8 } from 'node:buffer';
import { SetupError } from '../../../errors.js';
import type { ReadingOptions } from '../../reading.js';
import { type Detected, detectEncoding } from '../../text/detect-encoding.js';
import { bytesOf, canEncode, isAscii } from '../../text/encoding.js';

export const DUMP_AS_UTF8 = 'Dump with `mysqldump --default-character-set=utf8mb4`.';

export function asBytes(start: Buffer, { encoding, outputEncoding }: ReadingOptions): Detected {
  if (encoding !== undefined || outputEncoding !== undefined) {
    throw new SetupError('A dump names its own encoding, so leave out --encoding and --output-encoding.');
  }
  if (detectEncoding(start, {}).markLength > 0) {
    throw new SetupError(
      'The dump has been saved in another encoding, as PowerShell does, which damages binary values. ' +
        'Dump with `mysqldump --result-file FILE`.',
    );
  }
  return {
    markLength: 0,
    marks: { input: '', output: '' },
    encoding: {
      description: 'SQL',
      isKnown: true,
      decode: (chunk) => ({ text: chunk?.toString('latin1') ?? '' }),
      encode: bytesOf,
      restore: bytesOf,
      readCell: String,
      readLoosely: String,
      writeCell: String,
    },
  };
}

/** MySQL's latin1 is Windows-1252, with control characters in that code page's five gaps. */
const FROM_0X80 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const NOT_LATIN1 = new RegExp(`[^\\0-\\x7f\\xa0-\\xff${FROM_0X80}]`);

/** The character sets that a dump can be written in, by `SET NAMES`. Undefined is for bytes or text that one cannot take. */
export interface Connection {
  read(raw: string): string | undefined;
  write(text: string): string | undefined;
}

const LATIN1: Connection = {
  read: (raw) => raw.replace(/[\x80-\x9f]/g, (byte) => FROM_0X80[byte.charCodeAt(0) - 0x80]),
  write: (text) =>
    NOT_LATIN1.test(text)
      ? undefined
      : text.replace(/[\u0100-\uffff]/g, (letter) => String.fromCharCode(0x80 + FROM_0X80.indexOf(letter))),
};

export function utf8Connection(name: string): Connection {
  const holds = repertoireOf(name);
  return {
    read(raw) {
      if (isAscii(raw)) return raw;
      const bytes = bytesOf(raw);
      return isUtf8(bytes) ? bytes.toString() : undefined;
    },
    write: (text) =>
      isAscii(text) ? text : holds?.(text) === false ? undefined : Buffer.from(text).toString('latin1'),
  };
}

export const connectionOf = (name: string) =>
  name === 'latin1' ? LATIN1 : /^utf8(?:mb[34])?$/.test(name) ? utf8Connection(name) : undefined;

/** CREATE TABLE is always in UTF-8, and other statements in the dump's character set. The result shares no memory with the dump. */
export function nameOf(raw: string): string {
  const bytes = bytesOf(raw);
  return isUtf8(bytes) ? bytes.toString() : (LATIN1.read(bytes.toString('latin1')) as string);
}

const ENCODINGS: Readonly<Record<string, string>> = {
  latin5: 'iso-8859-9',
  latin7: 'iso-8859-13',
  greek: 'iso-8859-7',
  hebrew: 'iso-8859-8',
};
const KNOWN_AS_THEY_ARE = /^(?:latin2|cp125[0167]|cp85[02]|cp866|koi8[ru]|tis620|gbk|cp932)$/;

/** Whether a column in this character set can hold a text. Undefined if it holds any. A rare one is trusted with ASCII only. */
export function repertoireOf(charset: string): ((text: string) => boolean) | undefined {
  if (/^(?:utf8mb4|utf16|utf16le|utf32|gb18030)$/.test(charset)) return undefined;
  if (/^(?:utf8|utf8mb3|ucs2)$/.test(charset)) return (text) => !/[\ud800-\udfff]/.test(text);
  if (charset === 'latin1') return (text) => !NOT_LATIN1.test(text);
  if (!KNOWN_AS_THEY_ARE.test(charset) && !Object.hasOwn(ENCODINGS, charset)) return isAscii;
  const encoding = ENCODINGS[charset] ?? charset;
  return (text) => isAscii(text) || canEncode(text, encoding);
}
