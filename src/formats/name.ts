import { z } from 'zod';
import { codePointsOf, textOf } from './alphabet.js';
import {
  commonOptions,
  type Domain,
  type Format,
  formatType,
  type Parsed,
  type Piece,
  requireLength,
} from './format.js';
import { isAsciiDigit, isWordCharacter, kindOf } from './name/classify.js';
import { readNumber, readWord } from './name/pieces.js';
import { tables } from './name/tables.js';
import { normalCodesOf } from './words/nfc.js';
import { rolesOfCodes } from './words/reading.js';
import { wordsFormat } from './words.js';

const nameSpec = z.strictObject({
  type: z.literal('name'),
  ...commonOptions,
  minDomain: z.int().min(2).default(2),
});

const sortOf = (code: number) => (isAsciiDigit(code) ? 'number' : isWordCharacter(code) ? 'word' : 'between');

/** Cuts text into words, numbers and what stands between them. */
function forEachRun(
  codes: readonly number[],
  visit: (sort: ReturnType<typeof sortOf>, run: string, start: number, end: number) => void,
): void {
  for (let start = 0, end = 1; start < codes.length; start = end++) {
    const sort = sortOf(codes[start]);
    while (end < codes.length && sortOf(codes[end]) === sort) end++;
    visit(sort, textOf(codes.slice(start, end)), start, end);
  }
}

function piecesOf(codes: readonly number[]): Piece[] {
  const pieces: Piece[] = [];
  forEachRun(codes, (sort, run) => {
    pieces.push(sort === 'word' ? readWord(run) : sort === 'number' ? readNumber(run) : run);
  });
  return pieces;
}

/** The cipher runs on each piece. As one point, a name is its pieces' points in mixed radix, the first least. */
class ParsedName implements Parsed {
  readonly context = 'name|';
  readonly expectedSteps = 1;

  constructor(readonly pieces: readonly Piece[]) {}

  get size(): bigint {
    return this.pieces.reduce((size, piece) => (typeof piece === 'string' ? size : size * piece.size), 1n);
  }

  get x(): bigint {
    return this.pieces.reduceRight(
      (x, piece) => (typeof piece === 'string' ? x : x * piece.size + piece.x),
      0n,
    );
  }

  readonly render = (y: bigint): string => {
    let rest = y;
    const written = this.pieces.map((piece) => {
      if (typeof piece === 'string') return piece;
      const point = rest % piece.size;
      rest /= piece.size;
      return piece.render(point);
    });
    return written.join('');
  };
}

/** A word costs two cipher calls: one to encipher it, and one to decipher its neighbour. */
const CALLS_PER_WORD = 2;

function smallestClassAt(length: number): Domain & { assumes: string } {
  const sizes = tables()
    .classes.filter(({ kind, id }) => kind === 'name' && id.length === length && /^[a-z]+$/.test(id))
    .map(({ size }) => size);
  if (sizes.length === 0) {
    const assumes = 'one word of unaccented Latin letters; no name of this length is listed';
    return { size: wordsFormat.domainAt(length).size, expectedSteps: CALLS_PER_WORD, assumes };
  }
  const assumes = 'one listed name of unaccented Latin letters, in the smallest class of this length';
  return { size: BigInt(Math.min(...sizes)), expectedSteps: CALLS_PER_WORD, assumes };
}

/** People, streets and places, word by word. It has no options, so one format serves every spec. */
const nameFormat: Format = {
  checkSymbols: 0,
  hasFixedContext: false,
  // A client could put other words around a token, and so slide a mask over any word of it.
  refusesMasks: true,

  roles(text) {
    const codes = codePointsOf(text);
    const roles = rolesOfCodes(codes);
    forEachRun(codes, (sort, run, start, end) => {
      if (sort === 'word' && kindOf(run) === 'kept') roles.fill('kept', start, end);
      if (sort === 'number' && run.startsWith('0')) roles[start] = 'kept';
    });
    return roles;
  },

  canonical: wordsFormat.canonical,

  domainAt: (length) => smallestClassAt(requireLength(length)),

  parse(text, reading) {
    const pieces = piecesOf(normalCodesOf(text));
    if (pieces.some((piece) => typeof piece !== 'string')) return new ParsedName(pieces);
    // Kept words alone are their own token. What `words` finds nothing to hide in is refused, as there.
    const isOwnToken = wordsFormat.parse(text, reading).size > 1n;
    return { size: 1n, expectedSteps: 1, x: 0n, context: 'name|', isOwnToken, render: () => pieces.join('') };
  },
};

export const nameType = formatType(nameSpec, () => nameFormat);
