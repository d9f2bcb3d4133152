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

/** One character of a text: a numeral if it is hidden, and else its code point. */
export type Place = Numeral | number;

const radixOf = (place: Place) => (typeof place === 'number' ? 1 : place.digits.length);

/** Reads `hidden`, which is in the order of the text, as one mixed-radix number. */
export function mixedRadix(codes: readonly number[], hidden: readonly PlacedSymbol[]) {
  const places: Place[] = codes.slice();
  for (const symbol of hidden) places[symbol.index] = symbol;
  return readPlaces(places);
}

/** Reads the numerals as one number, the first most significant. */
export function readPlaces(places: readonly Place[]) {
  let size = 1n;
  let x = 0n;
  for (let index = 0; index < places.length; ) {
    const isFirst = index === 0;
    let groupSize = 1;
    let groupValue = 0;
    for (; index < places.length && groupSize * radixOf(places[index]) <= MAX_GROUP; index++) {
      const place = places[index];
      if (typeof place === 'number') continue;
      groupSize *= place.digits.length;
      groupValue = groupValue * place.digits.length + place.digit;
    }
    const scale = pointOfNumber(groupSize);
    size = isFirst ? scale : size * scale;
    // Stopping here keeps the cost of a very long value linear.
    if (size > MAX_DOMAIN) throw domainTooLarge();
    x = isFirst ? pointOfNumber(groupValue) : x * scale + pointOfNumber(groupValue);
  }
  return { size, x, render: (y: bigint) => writePlaces(places, y) };
}

function writePlaces(places: readonly Place[], y: bigint): string {
  const written = new Array<number>(places.length);
  let rest = y;
  for (let end = places.length, start = end; end > 0; end = start) {
    let groupSize = 1;
    while (start > 0 && groupSize * radixOf(places[start - 1]) <= MAX_GROUP)
      groupSize *= radixOf(places[--start]);
    const scale = pointOfNumber(groupSize);
    let groupValue = numberOfPoint(start === 0 ? rest : rest % scale);
    if (start > 0) rest /= scale;
    for (let index = end - 1; index >= start; index--) {
      const place = places[index];
      if (typeof place === 'number') {
        written[index] = place | 0;
        continue;
      }
      const { digits } = place;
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
