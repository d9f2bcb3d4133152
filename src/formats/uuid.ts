import { z } from 'zod';
import { CroupierError } from '../errors.js';
import { commonOptions, type Format, formatType, invalidCharacter, type Role } from './format.js';
import { lowHalfOf } from './points.js';

const uuidSpec = z.strictObject({ type: z.literal('uuid'), ...commonOptions });

const DIGITS = 32;
const VERSION_AT = 12;
const VARIANT_AT = 16;
const HIDDEN_DIGITS = DIGITS - 2;
const HEX_SIZE = 16n ** BigInt(HIDDEN_DIGITS);
const DECIMAL_SIZE = 10n ** BigInt(HIDDEN_DIGITS);

const STRAY = /[^0-9a-fA-F{}-]/;
const SEPARATORS = /[{}-]/g;
const BARE = /\w{8}-\w{4}-\w{4}-\w{4}-\w{12}|\w{32}/.source;
const LAYOUT = new RegExp(`^(?:${BARE}|\\{(?:${BARE})\\})$`);
const SMALL_LETTER = /[a-f]/;
const CAPITAL = /[A-F]/;

function errorIn(text: string): CroupierError {
  const stray = text.search(STRAY);
  if (stray >= 0) return invalidCharacter(stray, 'a hexadecimal digit, a dash or a brace');
  if (text.replace(SEPARATORS, '').length !== DIGITS)
    return new CroupierError('invalid_length', 'A UUID has 32 hexadecimal digits.');
  return new CroupierError(
    'invalid_value',
    "A UUID's digits are in groups of 8-4-4-4-12 or in one, with or without braces around them.",
  );
}

/** The text in lower case and without braces, and how it was written. */
function read(text: string): { bare: string; isUpper: boolean; hasBraces: boolean } {
  if (STRAY.test(text) || !LAYOUT.test(text)) throw errorIn(text);
  const isUpper = CAPITAL.test(text);
  // A token has its letters in other places, so it could not carry a mixture back.
  if (isUpper && SMALL_LETTER.test(text)) {
    throw new CroupierError('invalid_value', "A UUID's letters must all be in one case.");
  }
  const hasBraces = text[0] === '{';
  const bare = hasBraces ? text.slice(1, -1) : text;
  return { bare: isUpper ? bare.toLowerCase() : bare, isUpper, hasBraces };
}

/** A bare UUID's hidden digits, and its two kept ones. */
function split(bare: string): [hidden: string, kept: string] {
  if (bare.length === DIGITS)
    return [bare.slice(0, 12) + bare.slice(13, 16) + bare.slice(17), bare[12] + bare[16]];
  const hidden =
    bare.slice(0, 8) + bare.slice(9, 13) + bare.slice(15, 18) + bare.slice(20, 23) + bare.slice(24);
  return [hidden, bare[14] + bare[19]];
}

/** Undoes `split`, with `dash` between the groups. */
const join = (hidden: string, kept: string, dash: string) =>
  `${hidden.slice(0, 8)}${dash}${hidden.slice(8, 12)}${dash}${kept[0]}${hidden.slice(12, 15)}${dash}${kept[1]}${hidden.slice(15, 18)}${dash}${hidden.slice(18)}`;

/** A letter's four bits are 101x or 11xx. The last eight digits nearly always have one, which saves writing the rest. */
function hasLetterInHex(y: bigint): boolean {
  const low = lowHalfOf(y);
  return (low & ((low << 1) | (low << 2)) & 0x8888_8888) !== 0 || SMALL_LETTER.test(y.toString(16));
}

const isNilOrMax = (y: bigint, kept: string) =>
  (kept === '00' && y === 0n) || (kept === 'ff' && y === HEX_SIZE - 1n);

const uuidFormat: Format = {
  checkSymbols: 0,
  hasFixedContext: false,
  usualLength: DIGITS,

  roles(text) {
    let position = -1;
    return Array.from(text, (character): Role => {
      if ('{-}'.includes(character)) return 'separator';
      position++;
      return position === VERSION_AT || position === VARIANT_AT ? 'kept' : 'hidden';
    });
  },

  canonical: (value) => join(...split(read(value).bare), '-'),

  domainAt(length = DIGITS) {
    if (length !== DIGITS) throw new CroupierError('invalid_length', 'A UUID has 32 hexadecimal digits.');
    return { size: HEX_SIZE, expectedSteps: 1, assumes: 'at least one letter' };
  },

  parse(text) {
    const { bare, isUpper, hasBraces } = read(text);
    const [hidden, kept] = split(bare);
    // Without a letter a token would forget its case, so UUIDs that have none stay among themselves.
    const hasLetter = SMALL_LETTER.test(bare);
    const x = BigInt(hasLetter ? `0x${hidden}` : hidden);
    return {
      size: hasLetter ? HEX_SIZE : DECIMAL_SIZE,
      expectedSteps: 1,
      x,
      context: `uuid|${kept}`,
      isOwnToken: isNilOrMax(x, kept),
      accepts: (y) => !isNilOrMax(y, kept) && (!hasLetter || hasLetterInHex(y) || SMALL_LETTER.test(kept)),
      render(y) {
        const digits = y.toString(hasLetter ? 16 : 10).padStart(HIDDEN_DIGITS, '0');
        const joined = join(digits, kept, bare.length > DIGITS ? '-' : '');
        const cased = isUpper ? joined.toUpperCase() : joined;
        return hasBraces ? `{${cased}}` : cased;
      },
    };
  },
};

export const uuidType = formatType(uuidSpec, () => uuidFormat);
