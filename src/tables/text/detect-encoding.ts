import { SetupError } from '../../errors.js';
import { lazyPackage } from '../../lazy-package.js';
import type { ReadingOptions } from '../reading.js';
import { type Encoding, namedEncoding, unmarkedEncoding } from './encoding.js';

const iconv = lazyPackage<typeof import('iconv-lite')>('iconv-lite');

/** Byte-order marks, in hex. UTF-32LE comes first, as its mark starts with that of UTF-16LE. */
const MARKS: Record<string, string> = {
  'UTF-32LE': 'fffe0000',
  'UTF-32BE': '0000feff',
  'UTF-8': 'efbbbf',
  'UTF-16LE': 'fffe',
  'UTF-16BE': 'feff',
};
const UNICODE = Object.keys(MARKS);

const SAMPLE_BYTES = 512;

const fold = (name: string) => name.toLowerCase().replace(/[^a-z0-9]/g, '');
const markedAs = (file: Buffer) => UNICODE.find((one) => file.toString('hex', 0, 4).startsWith(MARKS[one]));
const unicodeNamed = (given: string) => UNICODE.find((name) => fold(name) === fold(given));

/** Separators and line ends are ASCII, so UTF-16 shows by zeros in every other byte. */
function unmarkedUtf16(start: Buffer): string | undefined {
  const sample = start.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, index) => {
    if (byte === 0) zeros[index % 2]++;
  });
  const [even, odd] = zeros;
  if (Math.max(even, odd) * 16 < sample.length || Math.min(even, odd) * 4 >= Math.max(even, odd)) {
    return undefined;
  }
  return odd > even ? 'UTF-16LE' : 'UTF-16BE';
}

function settleName(declared: string | undefined, shown: string | undefined): string | undefined {
  if (declared === undefined) return shown;
  if (!iconv.encodingExists(declared) || /^(base64|hex|utf7.*)$/.test(fold(declared))) {
    throw new SetupError('--encoding takes a name such as utf-8, utf-16le, windows-1252 or shift_jis.');
  }
  if (shown !== undefined) {
    if (fold(shown).startsWith(fold(declared))) return shown;
    throw new SetupError(`The file's first bytes show that it is ${shown}. Leave out --encoding.`);
  }
  if (/^utf(16|32)$/.test(fold(declared))) {
    throw new SetupError(`The file has no byte-order mark. Say --encoding ${declared}le or ${declared}be.`);
  }
  return unicodeNamed(declared) ?? declared;
}

/** The start of a file as text, good enough to tell its kind by. */
export function textStart(start: Buffer): string {
  const sample = start.subarray(0, 4096);
  const name = markedAs(start) ?? unmarkedUtf16(start);
  return name ? iconv.decode(sample, name) : sample.toString('latin1');
}

export interface Detected {
  readonly encoding: Encoding;
  /** The length of the input's byte-order mark, in bytes. */
  readonly markLength: number;
  /** The byte-order mark of each, as text. */
  readonly marks: { readonly input: string; readonly output: string };
}

export function detectEncoding(start: Buffer, options: ReadingOptions): Detected {
  const marked = markedAs(start);
  const outputName = options.outputEncoding && unicodeNamed(options.outputEncoding);
  if (options.outputEncoding !== undefined && !outputName) {
    throw new SetupError('--output-encoding takes utf-8, utf-16le or utf-16be.');
  }
  const name = settleName(options.encoding, marked ?? unmarkedUtf16(start)) ?? (outputName && 'UTF-8');
  return {
    encoding: name ? namedEncoding(name, outputName || name) : unmarkedEncoding(),
    markLength: marked ? MARKS[marked].length / 2 : 0,
    marks: {
      input: marked ? '\ufeff' : '',
      output: marked || (outputName && outputName !== 'UTF-8') ? '\ufeff' : '',
    },
  };
}
