/** A dump names its own encoding, in `SET client_encoding`. */
import { SetupError } from '../../../errors.js';
import type { ReadingOptions } from '../../reading.js';

const NAMES: Readonly<Record<string, string>> = {
  LATIN5: 'iso-8859-9',
  LATIN6: 'iso-8859-10',
  LATIN7: 'iso-8859-13',
  LATIN8: 'iso-8859-14',
  LATIN9: 'iso-8859-15',
  LATIN10: 'iso-8859-16',
  SJIS: 'shift_jis',
  UHC: 'cp949',
  EUC_CN: 'gb2312',
};

const KNOWN_AS_THEY_ARE = /^(?:LATIN[1-4]|ISO_8859_[5-8]|KOI8[RU]|EUC_JP|EUC_KR|BIG5|GBK|GB18030)$/;

export const DUMP_AS_UTF8 = 'Dump with `pg_dump --encoding UTF8`.';

export const clientEncodingOf = (start: Buffer) =>
  /^SET client_encoding = '(\w+)';/m.exec(start.toString('latin1'))?.[1];

/** The options under which the dump's text is read as the server will read it. */
export function withClientEncoding(name: string | undefined, options: ReadingOptions): ReadingOptions {
  // SQL_ASCII is a database's way to say that it does not know.
  if (name === undefined || name === 'SQL_ASCII') return options;
  if (options.outputEncoding !== undefined) {
    throw new SetupError(`A dump names its own encoding, so leave out --output-encoding. ${DUMP_AS_UTF8}`);
  }
  if (name === 'UTF8') return { ...options, encoding: undefined };
  if (/^WIN(?:866|874|125[0-8])$/.test(name)) return { ...options, encoding: `cp${name.slice(3)}` };
  if (KNOWN_AS_THEY_ARE.test(name)) return { ...options, encoding: name };
  if (Object.hasOwn(NAMES, name)) return { ...options, encoding: NAMES[name] };
  throw new SetupError(`The dump's client_encoding cannot be read here. ${DUMP_AS_UTF8}`);
}
