import { z } from 'zod';
import { textOf } from './alphabet.js';
import {
  commonOptions,
  type Domain,
  type Format,
  formatType,
  type Parsed,
  type Piece,
  type Role,
  requireLength,
} from './format.js';
import { isAscii, isAsciiDigit, isWordCharacter, kindOf } from './name/classify.js';
import { readEnding, readNumber, readWord } from './name/pieces.js';
import { tables } from './name/tables.js';
import { normalCodesOf } from './words/nfc.js';
import { wordsFormat } from './words.js';

const nameSpec = z.strictObject({
  type: z.literal('name'),
  ...commonOptions,
  minDomain: z.int().min(2).default(2),
});

type Sort = 'number' | 'word' | 'between';

const sortOf = (code: number): Sort =>
  isAsciiDigit(code) ? 'number' : isWordCharacter(code) ? 'word' : 'between';
const ASCII_SORTS = Array.from({ length: 0x80 }, (_, code) => sortOf(code));

/** Cuts text into words, numbers and what stands between them, and reads each. */
function mapRuns<T>(text: string, read: (run: string, sort: Sort, start: number) => T): T[] {
  const results: T[] = [];
  const { length } = text;
  let start = 0;
  let sortOfRun: Sort = 'between';
  for (let at = 0; at < length; ) {
    const unit = text.charCodeAt(at);
    const code = unit < 0x80 ? unit : (text.codePointAt(at) as number);
    const sort = code < 0x80 ? ASCII_SORTS[code] : sortOf(code);
    if (sort !== sortOfRun) {
      if (at > 0) results.push(read(text.slice(start, at), sortOfRun, start));
      start = at;
      sortOfRun = sort;
    }
    at += code > 0xffff ? 2 : 1;
  }
  if (length > 0) results.push(read(text.slice(start), sortOfRun, start));
  return results;
}

const APOSTROPHE = /['\u2019]/;
const ASCII_LETTER = /[A-Za-z]/;

/** One ASCII letter that an apostrophe joins to a word, as in `Jane's`. */
function isEnding(text: string, run: string, start: number): boolean {
  if (run.length > 1 || start < 2 || !APOSTROPHE.test(text[start - 1]) || !ASCII_LETTER.test(run))
    return false;
  const pair = text.codePointAt(start - 3) ?? 0;
  return sortOf(pair > 0xffff ? pair : text.charCodeAt(start - 2)) === 'word';
}

function piecesOf(given: string): Piece[] {
  const text = isAscii(given) ? given : textOf(normalCodesOf(given));
  return mapRuns(text, (run, sort, start) => {
    if (sort !== 'word') return sort === 'number' ? readNumber(run) : run;
    return isEnding(text, run, start) ? readEnding(run) : readWord(run);
  });
}

function rolesOf(text: string): Role[] {
  const rolesByRun = mapRuns(text, (run, sort, start) => {
    const roles = wordsFormat.roles(run);
    if (sort === 'word' && kindOf(run) === 'kept') roles.fill('kept');
    if (isEnding(text, run, start) && typeof readEnding(run) === 'string') roles.fill('kept');
    if (sort === 'number' && run.startsWith('0')) roles[0] = 'kept';
    return roles;
  });
  return rolesByRun.flat();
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

  roles: rolesOf,
  canonical: wordsFormat.canonical,

  domainAt: (length) => smallestClassAt(requireLength(length)),

  parse(text, reading) {
    const pieces = piecesOf(text);
    if (pieces.some((piece) => typeof piece !== 'string')) return new ParsedName(pieces);
    // Kept words alone are their own token. What `words` finds nothing to hide in is refused, as there.
    const isOwnToken = wordsFormat.parse(text, reading).size > 1n;
    return { size: 1n, expectedSteps: 1, x: 0n, context: 'name|', isOwnToken, render: () => pieces.join('') };
  },
};

export const nameType = formatType(nameSpec, () => nameFormat);
