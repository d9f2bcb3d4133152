import { MAX_DOMAIN } from '../cipher/parameters.js';
import { textOf } from './alphabet.js';
import { domainTooLarge, type Role } from './format.js';
import { numberOfPoint, pointOfNumber } from './points.js';

/** Code points in digit order. */
export type Digits = ArrayLike<number>;

/** A character that belongs to an alphabet, and its index among the value's code points. */
export interface PlacedSymbol {
  readonly index: number;
  readonly digits: Digits;
  readonly digit: number;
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

/** Reads `hidden` as one mixed-radix number, first symbol most significant. */
export function mixedRadix(codes: readonly number[], hidden: readonly PlacedSymbol[]) {
  const groups: { start: number; end: number; radix: bigint }[] = [];
  let size = 1n;
  let x = 0n;
  for (let end = 0; end < hidden.length; ) {
    const start = end;
    let groupSize = 1;
    let groupValue = 0;
    for (; end < hidden.length && groupSize * hidden[end].digits.length <= MAX_GROUP; end++) {
      groupSize *= hidden[end].digits.length;
      groupValue = groupValue * hidden[end].digits.length + hidden[end].digit;
    }
    const radix = pointOfNumber(groupSize);
    groups.push({ start, end, radix });
    size = start === 0 ? radix : size * radix;
    // Stopping here keeps the cost of a very long value linear.
    if (size > MAX_DOMAIN) throw domainTooLarge();
    x = start === 0 ? pointOfNumber(groupValue) : x * radix + pointOfNumber(groupValue);
  }

  const render = (y: bigint): string => {
    const written = codes.slice();
    let rest = y;
    for (let group = groups.length - 1; group >= 0; group--) {
      const { start, end, radix } = groups[group];
      let groupValue = numberOfPoint(group === 0 ? rest : rest % radix);
      if (group > 0) rest /= radix;
      for (let position = end - 1; position >= start; position--) {
        const { index, digits } = hidden[position];
        // Exact below MAX_GROUP, and far quicker than `%` on numbers beyond 32 bits.
        const quotient = Math.floor(groupValue / digits.length);
        written[index] = digits[(groupValue - quotient * digits.length) | 0];
        groupValue = quotient;
      }
    }
    return textOf(written);
  };
  return { size, x, render };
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
