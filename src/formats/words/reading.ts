/** Reads text in NFC as hidden symbols, kept characters and separators, for `words` and `mailbox`. */
import { floorIndex, textOf } from '../alphabet.js';
import { domainTooLarge, type Role } from '../format.js';
import { type Numeral, type Place, readPlaces } from '../symbols.js';
import { characterOf, fold } from './characters.js';
import { lettersBefore, MAX_MARKS } from './nfc.js';

interface HiddenSymbol extends Numeral {
  /** The code point that stands for its class. */
  readonly id: number;
}

/** The unstable characters from `start` on. Text that has been checked has no more than are read here. */
function marksFrom(codes: readonly number[], start: number): number[] | undefined {
  const limit = Math.min(codes.length, start + MAX_MARKS);
  let end = start;
  while (end < limit && characterOf(codes[end]) === 'unstable') end++;
  return end > start ? codes.slice(start, end) : undefined;
}

function readAt(codes: readonly number[], index: number): HiddenSymbol | Role {
  const character = characterOf(codes[index]);
  if (character === 'separator') return 'separator';
  if (typeof character === 'string') return character === 'unassigned' ? 'hidden' : 'kept';
  const { characterClass, isCapital } = character;
  const marks = marksFrom(codes, index + 1);
  const letters = marks ? lettersBefore(marks, characterClass) : characterClass.letters;
  if (letters.folded.length < 2) return 'kept';
  const digits = isCapital ? letters.capitals : letters.folded;
  const digit = marks ? floorIndex(letters.folded, fold(codes[index])) : character.digit;
  return digits[digit] === codes[index]
    ? { digits, digit, id: characterClass.id.codePointAt(0) as number }
    : 'kept';
}

export const rolesOfCodes = (codes: readonly number[]): Role[] =>
  codes.map((_, index) => {
    const read = readAt(codes, index);
    return typeof read === 'string' ? read : 'hidden';
  });

/** With this many hidden symbols, even classes of two make a domain that is too large. */
const TOO_MANY_SYMBOLS = 2049;
const EQUALS_SIGN = 0x3d;

/** No mark is in ASCII, so this is how a character of ASCII reads before another, or at the end. */
const ASCII = Array.from({ length: 0x80 }, (_, code) => readAt([code], 0));

/** The hidden symbols as a number, and the shape: what a value and its token have in common, whatever their case. */
export function readShape(codes: readonly number[], separators: 'ignored' | 'kept') {
  const places = new Array<Place>(codes.length);
  const shape: number[] = [];
  for (let index = 0, count = 0; index < codes.length; index++) {
    const next = index + 1 < codes.length ? codes[index + 1] : 0;
    const read = (codes[index] | next) < 0x80 ? ASCII[codes[index]] : readAt(codes, index);
    places[index] = typeof read === 'string' ? codes[index] : read;
    if (typeof read !== 'string') {
      if (++count === TOO_MANY_SYMBOLS) throw domainTooLarge();
      shape.push(read.id);
    } else if (read !== 'separator' || separators === 'kept') {
      shape.push(EQUALS_SIGN, fold(codes[index]));
    }
  }
  const { size, x, render } = readPlaces(places);
  return { size, x, render, shape: textOf(shape) };
}
