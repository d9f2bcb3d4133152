/** What looks like a piece of a token, and cannot be restored: `ending in 3298`, or a number with a digit wrong. */
import type { Format } from '../../formats/format.js';
import { type Pausing, STRIDE, type TextPlace } from '../scan.js';

const [FEWEST_DIGITS, RUN_OF_DIGITS, FEWEST_HIDDEN] = [4, 6, 3];
const FEWEST_LETTERS = 4;
const LONGEST_TOKEN = 256;
const PIECE = /\d(?:[ .-]?\d){0,40}|\p{L}(?:[._+-]?[\p{L}\d]){0,63}/gu;
const PIECES_BETWEEN_PAUSES = STRIDE / 16;

interface Token {
  readonly text: string;
  readonly type: string;
  readonly codec: Format;
}

class Fragments {
  /** Whole words and numbers. */
  readonly #pieces = new Set<string>();
  /** Runs of digits, which may stand inside a longer number. */
  readonly #runs = new Set<string>();

  add({ text, type, codec }: Token): void {
    if (text.length > LONGEST_TOKEN) return;
    if (type === 'mailbox') this.#addWord(text.slice(0, text.lastIndexOf('@')));
    else if (type === 'name' || type === 'words')
      for (const word of text.split(' ')) this.#addWord(`${word}s`);
    else this.#addDigits(text, codec);
  }

  #addWord(word: string): void {
    if (word.length >= FEWEST_LETTERS) this.#pieces.add(word);
  }

  /** Digits that the format keeps are the value's own, so a piece of only those is right as it is. */
  #addDigits(text: string, codec: Format): void {
    const roles = codec.roles(text);
    const digits = [...text].flatMap((character, index) =>
      /\d/.test(character) ? [{ character, isHidden: roles[index] === 'hidden' }] : [],
    );
    const pieceOf = (from: number, to: number | undefined, fewestHidden: number) => {
      const some = digits.slice(from, to);
      const hidden = some.filter(({ isHidden }) => isHidden).length;
      return hidden < fewestHidden ? '' : some.map(({ character }) => character).join('');
    };
    if (digits.length <= FEWEST_DIGITS) return;
    for (const length of [FEWEST_DIGITS, FEWEST_DIGITS + 1]) this.#pieces.add(pieceOf(-length, undefined, 1));
    for (let from = 0; from + RUN_OF_DIGITS <= digits.length; from++)
      this.#runs.add(pieceOf(from, from + RUN_OF_DIGITS, FEWEST_HIDDEN));
  }

  has(piece: string): boolean {
    if (this.#pieces.has(piece)) return true;
    if (!/^\d/.test(piece)) return false;
    const groups = piece.split(/\D/);
    const digits = groups.join('');
    for (let from = 0; from + RUN_OF_DIGITS <= digits.length; from++)
      if (this.#runs.has(digits.slice(from, from + RUN_OF_DIGITS))) return true;
    return groups.some((group) => this.#pieces.has(group));
  }
}

/** `text` has blanks where tokens were restored. */
export function* fragmentsIn(text: string, tokens: readonly Token[]): Pausing<TextPlace[]> {
  const fragments = new Fragments();
  for (const [index, token] of tokens.entries()) {
    fragments.add(token);
    if (index % 64 === 0) yield;
  }
  const places: TextPlace[] = [];
  let tried = 0;
  for (const { 0: piece, index } of text.matchAll(PIECE)) {
    if (fragments.has(piece)) places.push({ start: index, end: index + piece.length });
    if (++tried % PIECES_BETWEEN_PAUSES === 0) yield;
  }
  return places;
}
