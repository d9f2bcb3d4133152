/** What `name` reads of a word. Its token gives the same answers, so the finder may rely on them. */
import { codePointsOf, textOf } from '../alphabet.js';
import { characterOf, fold } from '../words/characters.js';
import { type KeptRole, type ListedKind, tables, type WordClass } from './tables.js';

export type WordKind = ListedKind | 'unlisted';

export const isAsciiDigit = (code: number): boolean => code >= 0x30 && code <= 0x39;

/** A word is a longest run of these: letters, their marks, and the digits of other scripts than ASCII. */
export function isWordCharacter(code: number): boolean {
  const character = characterOf(code);
  return character !== 'separator' && character !== 'unassigned' && !isAsciiDigit(code);
}

const CAPITAL_SIGMA = 0x3a3;
const DOTTED_CAPITAL_I = 0x130;

/** The capital of a case pair, Σ, or one of the class of İ, which has the Latin capitals that are in no pair. */
export function isCapital(code: number): boolean {
  const character = characterOf(code);
  if (typeof character === 'string') return code === CAPITAL_SIGMA;
  return character.isCapital || character.characterClass.foldedRanges[0][0] === DOTTED_CAPITAL_I;
}

const BEYOND_ASCII = /[\x80-\uffff]/;
export const isAscii = (text: string): boolean => !BEYOND_ASCII.test(text);

export const foldWord = (word: string): string =>
  isAscii(word) ? word.toLowerCase() : textOf(codePointsOf(word).map(fold));

/** The class of a word in NFC, whatever its capitals. Nothing if it is unlisted. */
export const classOf = (word: string): WordClass | undefined => tables().classOf(foldWord(word));

export const kindOf = (word: string): WordKind => classOf(word)?.kind ?? 'unlisted';

export function keptRoleOf(word: string): KeptRole | undefined {
  const wordClass = classOf(word);
  return wordClass?.kind === 'kept' ? (wordClass.role as KeptRole) : undefined;
}
