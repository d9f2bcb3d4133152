/** JSON in which no number changes. */
import { type JsonRules, readJson } from './json-reader.js';

/** A JSON number that a JavaScript number would not write back the same, such as 9007199254740993 or 1.50. */
export class ExactNumber {
  constructor(readonly text: string) {}
}

export class RepeatedKey extends Error {}

/** Makes a string that stands in for a number. It is new for each text, so no string in the text can pose as one. */
const newMark = () => `#${crypto.getRandomValues(new Uint32Array(4)).join('-')}#`;

/** `numberOf` makes what stands for such a number. They throw RepeatedKey where a value would be dropped. */
export const exactRules = (numberOf: (text: string) => unknown): JsonRules => ({
  numberOf(text) {
    const number = Number(text);
    return String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : numberOf(text);
  },
  onRepeatedKey() {
    throw new RepeatedKey();
  },
});

/** Reads by `exactRules`, without pausing. */
export function parseExactly(text: string, numberOf: (text: string) => unknown): unknown {
  const reading = readJson(text, exactRules(numberOf));
  let step = reading.next();
  while (!step.done) step = reading.next();
  return step.value;
}

/**
 * Writes an ExactNumber or a bigint as a JSON number. A `number` past 2^53 may have lost digits, so it gets an
 * exponent, with which no format takes it.
 */
export function stringifyExactly(value: unknown): string {
  const mark = newMark();
  const text = JSON.stringify(value, (_, given: unknown) => {
    if (given instanceof ExactNumber) return mark + given.text;
    if (Number.isInteger(given) && !Number.isSafeInteger(given))
      return mark + (given as number).toExponential();
    return typeof given === 'bigint' ? mark + given : given;
  });
  return text.replace(new RegExp(`"${mark}([^"]*)"`, 'g'), '$1');
}

/** A number in JavaScript's own terms, or nothing if it would not keep its value. Whole ones past 2^53 are bigints. */
export function nativeNumberOf(text: string): number | bigint | undefined {
  const number = Number(text);
  if (/^-?\d+$/.test(text)) return Number.isSafeInteger(number) ? number : BigInt(text);
  return String(number) === text || number.toExponential() === text ? number : undefined;
}
