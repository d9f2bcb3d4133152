/** Cuts text into words, and leaves out what a value can lose and still be known: case, accents and separators. */

const ESCAPE = /\\u([\da-f]{4})|\\+[nrt]|(?:%[\da-f]{2})+|&#(x?)([\da-f]{1,5});|&(?:nbsp|apos|amp|quot);/gi;
const HEX_BYTES = /^\\x(?:[\da-f]{2})+$/;
const BEYOND_ASCII = /[\x80-\uffff]/;
const ACCENTS = /[\u0300-\u036f\u00ad\u200b-\u200d]/g;
const WORD_CHARACTER = /[\p{L}\p{N}\p{M}]/u;
/** Scripts that put no spaces around a name. Each character counts as a word. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

function unescaped(match: string, unit?: string, isHex?: string, number?: string): string {
  if (unit) return String.fromCharCode(Number.parseInt(unit, 16));
  if (number) return String.fromCodePoint(Number.parseInt(number, isHex ? 16 : 10) || 32);
  return match[0] === '%' ? Buffer.from(match.replaceAll('%', ''), 'hex').toString() : ' ';
}

function prepared(text: string): string {
  const plain = HEX_BYTES.test(text)
    ? Buffer.from(text.slice(2), 'hex').toString()
    : text.replace(ESCAPE, unescaped);
  return BEYOND_ASCII.test(plain)
    ? plain.normalize('NFKD').replace(ACCENTS, '').normalize('NFC').replaceAll('ß', 'ss')
    : plain;
}

export const FEWEST_DIGITS = 7;
const TIME = /^\d{4}-\d\d-\d\d(?:[ T][\d:.]+(?:Z|[+-][\d:]+)?)?$/;
const [PERCENT, AMPERSAND, COMMA, ZERO, NINE, BACKSLASH] = [0x25, 0x26, 0x2c, 0x30, 0x39, 0x5c];

const needsPreparing = (unit: number) =>
  unit > 0x7f || unit === BACKSLASH || unit === PERCENT || unit === AMPERSAND;

/** Most kept cells are short numbers, times or flags, which spell no protected value. */
export function isTooPlain(text: string): boolean {
  let digits = 0;
  for (let at = 0; at < text.length && digits < FEWEST_DIGITS; at++) {
    const code = text.charCodeAt(at);
    if (code < COMMA || code > NINE) return text === 'true' || text === 'false';
    if (code >= ZERO) digits++;
  }
  return digits < FEWEST_DIGITS || (text[4] === '-' && TIME.test(text));
}

const [UNKNOWN, SEPARATOR, LETTER, DIGIT, ALONE] = [0, 1, 2, 3, 4];
const SORTS = new Uint8Array(0x10000);
const LOWER = new Uint16Array(0x10000);

function learn(unit: number): number {
  const character = String.fromCharCode(unit);
  LOWER[unit] = character.toUpperCase().toLowerCase().charCodeAt(0);
  if (!WORD_CHARACTER.test(character)) SORTS[unit] = SEPARATOR;
  else SORTS[unit] = /\d/.test(character) ? DIGIT : UNSPACED.test(character) ? ALONE : LETTER;
  return SORTS[unit];
}

export const isUnspaced = (text: string) => text.charCodeAt(0) > 0xdff && UNSPACED.test(text);

/** It is used again for each text, since there are millions. */
export class Words {
  /** With its escapes and accents undone. */
  text = '';
  count = 0;
  /** The letters and digits of all words, in lower case. Word `n` is from `offsets[n]` to `offsets[n + 1]`. */
  units = new Uint16Array(256);
  offsets = new Uint32Array(257);
  /** Where each word starts in `text`. */
  starts = new Uint32Array(256);
  /** How many digits come before each word. */
  digitsBefore = new Uint32Array(257);

  read(text: string, isPrepared = false): this {
    if (text.length > this.units.length) {
      this.units = new Uint16Array(2 * text.length);
      [this.offsets, this.starts, this.digitsBefore] = [0, 1, 2].map(
        () => new Uint32Array(2 * text.length + 1),
      );
    }
    const { units, offsets, starts, digitsBefore } = this;
    let count = 0;
    let length = 0;
    let digits = 0;
    let last = SEPARATOR;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (!isPrepared && needsPreparing(unit)) return this.read(prepared(text), true);
      const sort = SORTS[unit] === UNKNOWN ? learn(unit) : SORTS[unit];
      if (sort !== SEPARATOR) {
        const isNew =
          last === SEPARATOR ||
          last === ALONE ||
          sort === ALONE ||
          (sort === DIGIT && last === LETTER && isNumberAfterWord(text, starts[count - 1], at));
        if (isNew) {
          starts[count] = at;
          digitsBefore[count] = digits;
          offsets[count++] = length;
        }
        units[length++] = LOWER[unit];
        if (sort === DIGIT) digits++;
      }
      last = sort;
    }
    offsets[count] = length;
    digitsBefore[count] = digits;
    this.text = text;
    this.count = count;
    return this;
  }

  /** These count the words from `from` up to `to`. */
  length(from: number, to: number): number {
    return this.offsets[to] - this.offsets[from];
  }

  digits(from: number, to: number): number {
    return this.digitsBefore[to] - this.digitsBefore[from];
  }

  end(word: number): number {
    return this.starts[word] + this.length(word, word + 1);
  }

  slice(from: number, to = from + 1): string {
    return this.text.slice(this.starts[from], this.end(to - 1));
  }

  isSame(word: number, other: Words, otherWord: number): boolean {
    const length = this.length(word, word + 1);
    if (length !== other.length(otherWord, otherWord + 1)) return false;
    const start = this.offsets[word];
    const otherStart = other.offsets[otherWord];
    for (let at = 0; at < length; at++)
      if (this.units[start + at] !== other.units[otherStart + at]) return false;
    return true;
  }
}

const WORD_THEN_NUMBER = /(?:[a-z]{5,}\d+|[a-z]{2,}\d{7,})(?![a-z\d])/iy;

/** As in `smith85` or `SSN123456789`. A random code is not cut, or its pieces would spell names by chance. */
function isNumberAfterWord(text: string, start: number, at: number): boolean {
  if (at - start < 2 || text.charCodeAt(start + 1) <= 0x39 || at - start > 30) return false;
  WORD_THEN_NUMBER.lastIndex = start;
  return WORD_THEN_NUMBER.test(text);
}

/**
 * Marks the words of `copy` that are no tokens: those that stand as they did in `original`, and those that were added.
 * A token keeps the count of words, and their lengths but for numbers, so the two texts are matched from both ends.
 */
export function clearWords(original: Words, copy: Words): Uint8Array {
  const isClear = new Uint8Array(copy.count);
  const mayBeToken = (word: number, other: number) =>
    original.count === copy.count ||
    copy.length(word, word + 1) === original.length(other, other + 1) ||
    (copy.digits(word, word + 1) > 0 && original.digits(other, other + 1) > 0);
  let [first, end, otherEnd] = [0, copy.count, original.count];
  for (; first < end && first < otherEnd && mayBeToken(first, first); first++)
    isClear[first] = Number(copy.isSame(first, original, first));
  for (; first < end && first < otherEnd && mayBeToken(end - 1, otherEnd - 1); end--, otherEnd--)
    isClear[end - 1] = Number(copy.isSame(end - 1, original, otherEnd - 1));
  if (first === end) return isClear;
  const between = new Set(Array.from({ length: otherEnd - first }, (_, at) => original.slice(first + at)));
  for (let word = first; word < end; word++)
    isClear[word] = Number(between.size === 0 || between.has(copy.slice(word)));
  return isClear;
}
