/** What a file that is not UTF-8 may be. */

/** Kana and the common kanji, two or more in a row. A lone one may be a curly quote before a letter. */
const JAPANESE_WORDS = /(?:[\x81-\x9f][\x40-\x7e\x80-\xfc]){2,}/g;
/** Western words have an accent here and there, where other scripts have nothing else. */
const OTHER_SCRIPTS = /[\x80-\xff]{4,}/g;

const highBytesIn = (bytes: string) => bytes.replace(/[^\x80-\xff]/g, '').length;

/** `bytes` has one character for each byte. The advice is a sentence for the user. */
export function guessEncoding(bytes: string): { encoding: string; advice: string } {
  const isMostly = (pattern: RegExp) =>
    2 * highBytesIn(bytes.match(pattern)?.join('') ?? '') > highBytesIn(bytes);
  if (isMostly(JAPANESE_WORDS))
    return { encoding: 'shift_jis', advice: 'It seems to be Japanese: give --encoding shift_jis.' };
  return {
    encoding: 'windows-1252',
    advice: isMostly(OTHER_SCRIPTS)
      ? 'It does not seem to be in a western script. Name its encoding, as with --encoding shift_jis, euc-jp, gbk, big5, euc-kr or windows-1251.'
      : 'Name it with --encoding; a file saved by Excel in western Europe or the Americas is --encoding windows-1252.',
  };
}
