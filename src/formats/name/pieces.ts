/** Reads one word or number of a name as a point of its domain. */
import { codePointsOf } from '../alphabet.js';
import { domainTooLarge, type Parsed, type Piece } from '../format.js';
import { numberOfPoint, pointOfNumber } from '../points.js';
import { type ClassMember, characterOf } from '../words/characters.js';
import { readShape } from '../words/reading.js';
import { foldWord } from './classify.js';
import { tables, type WordClass } from './tables.js';

/** Gives `folded` a capital wherever `model` has one. All letters of listed words are one UTF-16 unit. */
function withCapitalsOf(model: string, folded: string): string {
  let written = '';
  let copied = 0;
  for (let at = 0; at < model.length; at++) {
    if (!(characterOf(model.charCodeAt(at)) as ClassMember).isCapital) continue;
    const { characterClass, digit } = characterOf(folded.charCodeAt(at)) as ClassMember;
    written += folded.slice(copied, at) + String.fromCharCode(characterClass.letters.capitals[digit]);
    copied = at + 1;
  }
  return written + folded.slice(copied);
}

/** What the words of a class share, made once. */
const domains = new Map<WordClass, { size: bigint; context: string }>();

class ListedWord implements Parsed {
  readonly expectedSteps = 1;
  readonly size: bigint;
  readonly context: string;
  readonly x: bigint;

  constructor(
    private readonly word: string,
    private readonly wordClass: WordClass,
    number: number,
  ) {
    let domain = domains.get(wordClass);
    if (domain === undefined) {
      domain = { size: BigInt(wordClass.size), context: `name|${wordClass.id}` };
      domains.set(wordClass, domain);
    }
    this.size = domain.size;
    this.context = domain.context;
    this.x = pointOfNumber(number - wordClass.first);
  }

  render(y: bigint): string {
    return withCapitalsOf(this.word, tables().wordAt(this.wordClass.first + numberOfPoint(y)));
  }
}

const readAsWords = (word: string) => readShape(codePointsOf(word), 'ignored');

function readUnlisted(word: string): Piece {
  const { size, x, shape } = readAsWords(word);
  if (size < 2n) return word;
  // Read again when needed, since a reading takes some 50 bytes a character.
  let last: { y: bigint; written: string } | undefined;
  const render = (y: bigint) => {
    if (last?.y !== y) last = { y, written: readAsWords(word).render(y) };
    return last.written;
  };
  const accepts = (y: bigint) => tables().find(foldWord(render(y))) < 0;
  return { size, x, expectedSteps: 1, context: `name|unlisted|${shape}`, accepts, render };
}

export function readWord(word: string): Piece {
  const folded = foldWord(word);
  const wordClass = tables().classOf(folded);
  if (wordClass === undefined) return readUnlisted(word);
  return wordClass.kind === 'kept' ? word : new ListedWord(word, wordClass, tables().find(folded));
}

const ENDINGS = 'abcdefghijklmnopqrtuvwxyz';

/** The `s` of a possessive stays, so the other letters in its place change among themselves. */
export function readEnding(letter: string): Piece {
  const x = ENDINGS.indexOf(letter.toLowerCase());
  if (x < 0) return letter;
  const render = (y: bigint) => withCapitalsOf(letter, ENDINGS[Number(y)]);
  return { size: BigInt(ENDINGS.length), x: BigInt(x), expectedSteps: 1, context: 'name|ending', render };
}

/** With more digits than this, any number has over 2^2048 others like it. */
const MOST_DIGITS = 617;

export function readNumber(digits: string): Piece {
  const { length } = digits;
  if (digits === '0') return digits;
  if (length > MOST_DIGITS) throw domainTooLarge();
  const power = 10n ** BigInt(length - 1);
  const hasZero = digits.startsWith('0');
  const lowest = hasZero ? 0n : power;
  return {
    size: hasZero ? power : 9n * power,
    x: BigInt(digits) - lowest,
    expectedSteps: 1,
    context: `name|number|${hasZero ? '0' : ''}${length}`,
    render: (y) => String(lowest + y).padStart(length, '0'),
  };
}
