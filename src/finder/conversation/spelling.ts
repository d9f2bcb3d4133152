/** What stays the same when a token or value is respelled, and how its counterpart takes on that spelling. */
import { characterOf } from '../../formats/words/characters.js';

/** What `fold` gives for a character that is no symbol. */
export const [SEPARATOR, ACCENT] = [-1, -2];

const SYMBOL = /[\p{L}\p{N}\p{M}\p{Co}\p{Cs}]/u;
const SURROGATE = /[\ud800-\udfff]/;
const ACCENTS = /[\u0300-\u036f]/g;
const IS_ASCII_WORD = /^[\dA-Za-z]*$/;
const folded = new Int32Array(0x10000);

function foldAnew(code: number): number {
  const character = String.fromCharCode(code);
  // A letter that is newer than Unicode 15 would be one under some versions of Node only.
  const isNew = !SURROGATE.test(character) && characterOf(code) === 'unassigned';
  if (isNew || !SYMBOL.test(character)) return SEPARATOR;
  const base = character.normalize('NFD').replace(ACCENTS, '');
  if (base === '') return ACCENT;
  return (base.length === 1 ? base : character).toLowerCase().replace('ς', 'σ').charCodeAt(0);
}

/** A UTF-16 unit in lower case and without its accent. Beyond a text's ends, where `code` is NaN, a separator. */
export function fold(code: number): number {
  if (Number.isNaN(code)) return SEPARATOR;
  folded[code] ||= foldAnew(code);
  return folded[code];
}

export const isSeparatorAt = (text: string, at: number): boolean => fold(text.charCodeAt(at)) === SEPARATOR;

/** Folds the symbols of a text, and puts what `gap` gives for each run of separators. */
export function keyOf(text: string, gap: (separators: string) => string): string {
  if (IS_ASCII_WORD.test(text)) return text.toLowerCase();
  let [key, copied] = ['', 0];
  for (let at = 0; at < text.length; at++) {
    const code = fold(text.charCodeAt(at));
    if (code === SEPARATOR) continue;
    if (at > copied) key += gap(text.slice(copied, at));
    if (code !== ACCENT) key += String.fromCharCode(code);
    copied = at + 1;
  }
  return copied < text.length ? key + gap(text.slice(copied)) : key;
}

/** A run of symbols, and how many symbols stand before it. */
export interface Word {
  readonly start: number;
  readonly end: number;
  readonly firstSymbol: number;
}

export function wordsOf(text: string): Word[] {
  const words: Word[] = [];
  for (let [at, symbols] = [0, 0]; at < text.length; at++) {
    const [start, firstSymbol] = [at, symbols];
    for (; !isSeparatorAt(text, at); at++) if (fold(text.charCodeAt(at)) !== ACCENT) symbols++;
    if (at > start) words.push({ start, end: at, firstSymbol });
  }
  return words;
}

/** Phrases are compared in this spelling, in which `mark.brown` is `Mark Brown` and `O’Neil` is `O'Neil`. */
export const loosened = (phrase: string): string =>
  phrase.toLowerCase().replace(/[._\u00a0\u2019-]/g, (mark) => (mark === '\u2019' ? "'" : ' '));

export const isCapitalized = (word: string): boolean => word.charAt(0) !== word.charAt(0).toLowerCase();

/** Each character with its accents. */
const charactersOf = (text: string) => text.match(/[\s\S][\u0300-\u036f]*/g) ?? [];
const isSymbol = (character: string) => fold(character.charCodeAt(0)) >= 0;

function caseOf(text: string): 'none' | 'lower' | 'upper' | 'mixed' {
  const [isLower, isUpper] = [text === text.toLowerCase(), text === text.toUpperCase()];
  if (isLower) return isUpper ? 'none' : 'lower';
  return isUpper ? 'upper' : 'mixed';
}

function inCase(wanted: ReturnType<typeof caseOf>, symbol: string): string {
  if (wanted !== 'lower' && wanted !== 'upper') return symbol;
  const cased = wanted === 'upper' ? symbol.toUpperCase() : symbol.toLowerCase();
  return cased.length === symbol.length ? cased : symbol;
}

/** `spelled` has the symbols of a known text from `firstSymbol` on. Gives it with the counterpart's in their places. */
export type Respell = (spelled: string, firstSymbol: number) => string;

/** Nothing if the symbols of the two do not line up. */
export function respellerOf(known: string, counterpart: string): Respell | undefined {
  const [ours, theirs] = [charactersOf(known), charactersOf(counterpart)];
  const linesUp = (one: string, index: number) =>
    isSymbol(one) ? isSymbol(theirs[index]) : one === theirs[index];
  if (ours.length !== theirs.length || !ours.every(linesUp)) return undefined;
  const symbols = theirs.filter(isSymbol);
  const keepsCapitals = ours.every((one, index) => caseOf(one) === caseOf(theirs[index]));
  // Hexadecimal has one case throughout, wherever its letters fall. In base 62, case is part of the value.
  const hasOneCase = caseOf(known + counterpart) !== 'mixed';
  return (spelled, firstSymbol) => {
    const wholeCase = hasOneCase ? caseOf(spelled) : 'mixed';
    let next = firstSymbol;
    return charactersOf(spelled)
      .map((one) => (isSymbol(one) ? inCase(keepsCapitals ? caseOf(one) : wholeCase, symbols[next++]) : one))
      .join('');
  };
}
