/** Bytes to text and back. Text that is not changed always gives the bytes it came from. */
import { isAscii as hasOnlyAscii, isUtf8 as hasOnlyUtf8 } from 'node:buffer';
import { lazyPackage } from '../../lazy-package.js';
import { AmbiguityError } from '../errors.js';
import { guessEncoding } from './guess-encoding.js';

const iconv = lazyPackage<typeof import('iconv-lite')>('iconv-lite');

export interface Encoding {
  readonly description: string;
  /** False once a file that names no encoding has shown that it is not UTF-8. */
  readonly isKnown: boolean;
  /** True once a cell has been read or written as UTF-8, in a file that names no encoding. */
  reliesOnUtf8?: boolean;
  /** Its text is the file's bytes, one to a character. */
  readonly isBytes?: boolean;
  /** All that it has decoded is ASCII, so `readCell` would change no piece of it. */
  readonly isAllAscii?: boolean;
  /** Whether a file read as another encoding goes beyond ASCII, and has been valid UTF-8 all the same. */
  readonly seemsUtf8?: boolean;
  /** Takes the chunks in order, then undefined. With an `error`, the text stops short of it. */
  decode(chunk: Buffer | undefined): { text: string; error?: EncodingError };
  encode(text: string): Buffer;
  /** As `encode`, but in the input's encoding where the output has another. */
  restore(text: string): Buffer;
  /** The characters that a piece of the file's text stands for. May throw `EncodingError`. */
  readCell(raw: string): string;
  /** As `readCell`, for text that is only compared and so may be guessed at. */
  readLoosely(raw: string): string;
  /** The inverse of `readCell`; undefined if the output cannot hold `value`. */
  writeCell(value: string): string | undefined;
}

/** Whoever knows the line number adds it. */
export class EncodingError extends AmbiguityError {}

const NOT_ASCII = /[\u0080-\uffff]/;
/** Up to here a loop is quicker than a call of the expression. */
const SHORT = 12;

export function isAscii(text: string): boolean {
  if (text.length > SHORT) return !NOT_ASCII.test(text);
  for (let at = 0; at < text.length; at++) if (text.charCodeAt(at) > 0x7f) return false;
  return true;
}

const SAMPLE_BYTES = 1 << 16;

function notUtf8(sample: string): EncodingError {
  const { encoding, advice } = guessEncoding(sample);
  return new EncodingError(
    `The file is not UTF-8, and the tokens depend on which encoding it is. ${advice}`,
    { encoding },
  );
}

/** Takes the chunks in order, then undefined, and says whether all so far is UTF-8. */
function utf8Check(): (chunk: Buffer | undefined) => boolean {
  const validator = new TextDecoder('utf-8', { fatal: true });
  let isUtf8 = true;
  let isBetweenCharacters = true;
  return (chunk) => {
    if (chunk && isBetweenCharacters && hasOnlyUtf8(chunk)) return isUtf8;
    if (chunk?.length) isBetweenCharacters = chunk[chunk.length - 1] < 0x80;
    try {
      if (isUtf8) validator.decode(chunk, { stream: chunk !== undefined });
    } catch {
      isUtf8 = false;
    }
    return isUtf8;
  };
}

export const bytesOf = (text: string) => Buffer.from(text, 'latin1');

/**
 * For a file that does not say what it is. Its text is its bytes, one to a character, so a legacy code
 * page passes through unnamed for as long as no chosen cell goes beyond ASCII.
 */
export function unmarkedEncoding(): Encoding {
  const staysUtf8 = utf8Check();
  /** From the chunks that are not ASCII, once one is not UTF-8. */
  let sample = '';
  const relyOnUtf8 = () => {
    // Once it is relied on, `decode` stops at the faulty line. Rows above that may still be on their way.
    if (!encoding.isKnown && !encoding.reliesOnUtf8) throw notUtf8(sample);
    encoding.reliesOnUtf8 = true;
  };
  const encoding = {
    isBytes: true,
    description: 'UTF-8',
    isKnown: true,
    isAllAscii: true,
    reliesOnUtf8: false,
    decode(chunk: Buffer | undefined) {
      const text = chunk?.toString('latin1') ?? '';
      if (chunk) encoding.isAllAscii &&= hasOnlyAscii(chunk);
      if (staysUtf8(chunk)) return { text };
      encoding.isKnown = false;
      encoding.description = 'a legacy encoding, copied as it is';
      if (sample.length < SAMPLE_BYTES && !isAscii(text)) sample += text;
      if (!encoding.reliesOnUtf8) return { text };
      const readable = chunk?.toString().replace(/^\ufffd+|\ufffd.*/gs, '') ?? '';
      return { text: text.slice(0, Buffer.byteLength(readable)), error: notUtf8(sample) };
    },
    encode: bytesOf,
    restore: bytesOf,
    readCell(raw: string) {
      if (isAscii(raw)) return raw;
      relyOnUtf8();
      return bytesOf(raw).toString();
    },
    readLoosely(raw: string) {
      if (isAscii(raw)) return raw;
      const text = bytesOf(raw).toString();
      return text.includes('\ufffd') ? iconv.decode(bytesOf(raw), 'windows-1252') : text;
    },
    writeCell(value: string) {
      if (isAscii(value)) return value;
      relyOnUtf8();
      return Buffer.from(value).toString('latin1');
    },
  };
  return encoding;
}

/** Whether a text comes back from an encoding as it went in. */
export const canEncode = (text: string, name: string) =>
  iconv.decode(iconv.encode(text, name), name) === text;

export function namedEncoding(name: string, outputName: string): Encoding {
  const keepMarks = { stripBOM: false };
  const decoder = iconv.getDecoder(name, keepMarks);
  const survives = (text: string) =>
    iconv.decode(iconv.encode(text, outputName), outputName, keepMarks) === text;
  const staysUtf8 = utf8Check();
  let mayBeUtf8 = !/^(?:utf|ucs)/i.test(name);
  let isAllAscii = true;
  let undecoded: Buffer = Buffer.alloc(0);
  return {
    get seemsUtf8() {
      return mayBeUtf8 && !isAllAscii;
    },
    isKnown: true,
    description: name === outputName ? name : `${name}, written as ${outputName}`,
    decode(chunk) {
      mayBeUtf8 &&= staysUtf8(chunk);
      isAllAscii &&= !chunk || hasOnlyAscii(chunk);
      const text = (chunk ? decoder.write(chunk) : decoder.end()) ?? '';
      // Decoders replace what they cannot read, so the text is held against the bytes it came from.
      const bytes = chunk ? Buffer.concat([undecoded, chunk]) : undecoded;
      const again = iconv.encode(text, name);
      undecoded = bytes.subarray(again.length);
      const replaced = text.includes('\ufffd') && !/^utf/i.test(name);
      if (!replaced && again.equals(chunk ? bytes.subarray(0, again.length) : bytes)) return { text };
      const same = again.findIndex((byte, index) => byte !== bytes[index]);
      const readable = iconv.decode(same < 0 ? again : again.subarray(0, same), name, keepMarks);
      const guess = guessEncoding(bytes.toString('latin1'));
      const advice =
        /1252|8859|latin/i.test(name) && guess.encoding === 'shift_jis'
          ? guess.advice
          : 'Check --encoding, and that the file is whole.';
      return {
        text: readable.replace(/\ufffd.*/s, ''),
        error: new EncodingError(
          `The file has bytes that cannot be read and written back as ${name}. ${advice}`,
        ),
      };
    },
    encode: (text) => iconv.encode(text, outputName),
    restore: (text) => iconv.encode(text, name),
    readCell: (raw) => raw,
    readLoosely: (raw) => raw,
    writeCell: (value) => (isAscii(value) || survives(value) ? value : undefined),
  };
}
