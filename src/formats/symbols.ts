import { MAX_DOMAIN } from '../cipher/parameters.js';
import { textOf } from './alphabet.js';
import { domainTooLarge, type Role } from './format.js';
import { numberOfPoint, pointOfNumber } from './points.js';

/** Code points in digit order. */
export type Digits = ArrayLike<number>;

/** A character that belongs to an alphabet. */
export interface Numeral {
  readonly digits: Digits;
  readonly digit: number;
}

/** The same, with its index among the value's code points. */
export interface PlacedSymbol extends Numeral {
  readonly index: number;
}

export interface Keep {
  readonly keepFirst: number;
  readonly keepLast: number;
}

/** Where the hidden symbols start and end among `count`. If the kept ends overlap, none is hidden. */
export function hiddenSpan(count: number, { keepFirst, keepLast }: Keep): [start: number, end: number] {
  const start = Math.min(keepFirst, count);
  return [start, Math.max(start, count - keepLast)];
}

export function splitKept<T extends PlacedSymbol>(symbols: T[], keep: Keep): { kept: string; hidden: T[] } {
  const [start, end] = hiddenSpan(symbols.length, keep);
  if (end - start === symbols.length) return { kept: '', hidden: symbols };
  const kept = [...symbols.slice(0, start), ...symbols.slice(end)];
  return { kept: textOf(kept.map(({ digits, digit }) => digits[digit])), hidden: symbols.slice(start, end) };
}

/** With this many hidden symbols even two digits make a domain that is too large. */
const TOO_MANY_SYMBOLS = 2049;

/** A value with this many symbols is sure to be refused, so a reader need only check the rest. */
export const symbolsWorthReading = ({ keepFirst, keepLast }: Keep): number =>
  keepFirst + keepLast + TOO_MANY_SYMBOLS;

/** The size of the domain of `count` symbols of one radix, or undefined if it is too large. */
export function uniformSize(radix: number, count: number): bigint | undefined {
  const size = BigInt(radix) ** BigInt(Math.min(count, TOO_MANY_SYMBOLS));
  return size <= MAX_DOMAIN ? size : undefined;
}

/** Symbols are gathered into exact integers up to this size, since each BigInt step is slow. */
export const MAX_GROUP = 2 ** 48;

/** Reads `hidden`, which is in the order of the text, as one mixed-radix number. */
export function mixedRadix(codes: readonly number[], hidden: readonly PlacedSymbol[]) {
  const numerals = new Array<Numeral | undefined>(codes.length);
  for (const symbol of hidden) numerals[symbol.index] = symbol;
  return readNumerals(codes, numerals);
}

/** `numerals` has an entry at the index of each code point that is hidden. The first is the most significant. */
export function readNumerals(codes: readonly number[], numerals: readonly (Numeral | undefined)[]) {
  let size = 1n;
  let x = 0n;
  for (let index = 0; index < codes.length; ) {
    const isFirst = index === 0;
    let groupSize = 1;
    let groupValue = 0;
    for (; index < codes.length; index++) {
      const numeral = numerals[index];
      if (numeral === undefined) continue;
      const radix = numeral.digits.length;
      if (groupSize * radix > MAX_GROUP) break;
      groupSize *= radix;
      groupValue = groupValue * radix + numeral.digit;
    }
    const scale = pointOfNumber(groupSize);
    size = isFirst ? scale : size * scale;
    // Stopping here keeps the cost of a very long value linear.
    if (size > MAX_DOMAIN) throw domainTooLarge();
    x = isFirst ? pointOfNumber(groupValue) : x * scale + pointOfNumber(groupValue);
  }
  return { size, x, render: (y: bigint) => writeNumerals(codes, numerals, y) };
}

function writeNumerals(
  codes: readonly number[],
  numerals: readonly (Numeral | undefined)[],
  y: bigint,
): string {
  const written = new Array<number>(codes.length);
  let rest = y;
  for (let end = codes.length, start = end; end > 0; end = start) {
    let groupSize = 1;
    for (; start > 0; start--) {
      const radix = numerals[start - 1]?.digits.length ?? 1;
      if (groupSize * radix > MAX_GROUP) break;
      groupSize *= radix;
    }
    let group = rest;
    if (start > 0) {
      const scale = pointOfNumber(groupSize);
      group = rest % scale;
      rest /= scale;
    }
    let groupValue = numberOfPoint(group);
    for (let index = end - 1; index >= start; index--) {
      const digits = numerals[index]?.digits;
      if (digits === undefined) {
        written[index] = codes[index] | 0;
        continue;
      }
      // Exact below MAX_GROUP, and far quicker than `%` on numbers beyond 32 bits.
      const quotient = Math.floor(groupValue / digits.length);
      written[index] = digits[(groupValue - quotient * digits.length) | 0] | 0;
      groupValue = quotient;
    }
  }
  return textOf(written);
}

export function rolesOf(text: string, isSeparator: (character: string) => boolean, keep: Keep): Role[] {
  const separators = Array.from(text, isSeparator);
  const [start, end] = hiddenSpan(separators.filter((separator) => !separator).length, keep);
  let position = -1;
  return separators.map((separator) => {
    if (separator) return 'separator';
    position++;
    return position >= start && position < end ? 'hidden' : 'kept';
  });
}
