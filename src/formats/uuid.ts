import { z } from 'zod';
import { CroupierError } from '../errors.js';
import { codePointsOf } from './alphabet.js';
import { commonOptions, type Format, formatType, invalidCharacter, type Role } from './format.js';
import { highHalfOf, lowHalfOf, pointOfHalves } from './points.js';

const uuidSpec = z.strictObject({ type: z.literal('uuid'), ...commonOptions });

const DIGITS = 32;
const VERSION_AT = 12;
const VARIANT_AT = 16;
const HIDDEN_DIGITS = DIGITS - 2;
const HEX_SIZE = 16n ** BigInt(HIDDEN_DIGITS);
const DECIMAL_SIZE = 10n ** BigInt(HIDDEN_DIGITS);

const STRAY = /[^0-9a-fA-F{}-]/;
const SEPARATORS = /[{}-]/g;
const SMALL_LETTER = /[a-f]/;

/** By its length, a text with `x` for each hidden digit and `k` for each kept one. */
const LAYOUTS: number[][] = [];
for (const bare of ['xxxxxxxx-xxxx-kxxx-kxxx-xxxxxxxxxxxx', 'xxxxxxxxxxxxkxxxkxxxxxxxxxxxxxxx'])
  for (const layout of [bare, `{${bare}}`]) LAYOUTS[layout.length] = codePointsOf(layout);
const [HIDDEN, KEPT] = codePointsOf('xk');

const [SMALL_DIGITS, CAPITAL_DIGITS] = ['0123456789abcdef', '0123456789ABCDEF'].map(codePointsOf);
const [IS_SMALL, IS_CAPITAL, IS_NO_DIGIT] = [0x10, 0x20, 0x40];
/** For each character of ASCII, its value in the low four bits, and those flags. */
const READINGS = new Uint8Array(0x80).fill(IS_NO_DIGIT);
for (let digit = 0; digit < 16; digit++) {
  READINGS[SMALL_DIGITS[digit]] = digit < 10 ? digit : digit | IS_SMALL;
  READINGS[CAPITAL_DIGITS[digit]] = digit < 10 ? digit : digit | IS_CAPITAL;
}

/** The hidden digits in eights, least significant first. BigInt is several times as slow at reading and writing text. */
const eights = new Int32Array(4);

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

/** The hidden digits and the two kept ones, each as a hexadecimal number, and the case of its letters if it has any. */
function read(text: string): { hidden: bigint; kept: number; letters: number } {
  const layout = LAYOUTS[text.length];
  if (layout === undefined) throw errorIn(text);
  let eight = 0;
  let kept = 0;
  let flags = 0;
  for (let at = 0, left = HIDDEN_DIGITS; at < layout.length; at++) {
    const code = text.charCodeAt(at);
    const reading = code < 0x80 ? READINGS[code] : IS_NO_DIGIT;
    if (layout[at] === HIDDEN) {
      eight = (eight << 4) | (reading & 0xf);
      eights[--left >> 3] = eight;
      flags |= reading;
    } else if (layout[at] === KEPT) {
      kept = (kept << 4) | (reading & 0xf);
      flags |= reading;
    } else if (layout[at] !== code) {
      flags |= IS_NO_DIGIT;
    }
  }
  if (flags & IS_NO_DIGIT) throw errorIn(text);
  const letters = flags & (IS_SMALL | IS_CAPITAL);
  // A token has its letters in other places, so it could not carry a mixture back.
  if (letters === (IS_SMALL | IS_CAPITAL))
    throw new CroupierError('invalid_value', "A UUID's letters must all be in one case.");
  const hidden = (pointOfHalves(eights[2], eights[3]) << 64n) | pointOfHalves(eights[0], eights[1]);
  return { hidden, kept, letters };
}

/** Undoes `read`. */
function write(layout: readonly number[], hidden: bigint, kept: number, letters: number): string {
  const digits = letters === IS_CAPITAL ? CAPITAL_DIGITS : SMALL_DIGITS;
  const high = hidden >> 64n;
  eights[0] = lowHalfOf(hidden);
  eights[1] = highHalfOf(hidden);
  eights[2] = lowHalfOf(high);
  eights[3] = highHalfOf(high);
  const codes = new Array<number>(layout.length);
  for (let at = 0, left = HIDDEN_DIGITS, keptLeft = 2; at < layout.length; at++) {
    if (layout[at] === HIDDEN) codes[at] = digits[(eights[--left >> 3] >> (4 * (left & 7))) & 0xf];
    else codes[at] = layout[at] === KEPT ? digits[(kept >> (4 * --keptLeft)) & 0xf] : layout[at];
  }
  return String.fromCharCode(...codes);
}

/** A letter's four bits are 101x or 11xx. The last eight digits nearly always have one, which saves writing the rest. */
function hasLetterInHex(y: bigint): boolean {
  const low = lowHalfOf(y);
  return (low & ((low << 1) | (low << 2)) & 0x8888_8888) !== 0 || SMALL_LETTER.test(y.toString(16));
}

const isNilOrMax = (y: bigint, kept: number) =>
  (kept === 0 && y === 0n) || (kept === 0xff && y === HEX_SIZE - 1n);

/** By the kept digits. */
const CONTEXTS = Array.from({ length: 256 }, (_, kept) => `uuid|${kept.toString(16).padStart(2, '0')}`);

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

  canonical(value) {
    const { hidden, kept } = read(value);
    return write(LAYOUTS[DIGITS + 4], hidden, kept, IS_SMALL);
  },

  domainAt(length = DIGITS) {
    if (length !== DIGITS) throw new CroupierError('invalid_length', 'A UUID has 32 hexadecimal digits.');
    return { size: HEX_SIZE, expectedSteps: 1, assumes: 'at least one letter' };
  },

  parse(text) {
    const { hidden, kept, letters } = read(text);
    const layout = LAYOUTS[text.length];
    // Without a letter a token would forget its case, so UUIDs that have none stay among themselves, in decimal.
    const isDecimal = letters === 0;
    const needsHiddenLetter = !isDecimal && kept >> 4 < 10 && (kept & 0xf) < 10;
    const x = isDecimal ? BigInt(hidden.toString(16)) : hidden;
    return {
      size: isDecimal ? DECIMAL_SIZE : HEX_SIZE,
      expectedSteps: 1,
      x,
      context: CONTEXTS[kept],
      isOwnToken: isNilOrMax(x, kept),
      accepts: (y) => !isNilOrMax(y, kept) && (!needsHiddenLetter || hasLetterInHex(y)),
      render: (y) => write(layout, isDecimal ? BigInt(`0x${y}`) : y, kept, letters),
    };
  },
};

export const uuidType = formatType(uuidSpec, () => uuidFormat);
