/**
 * Under `take`, numbers that stand together are one value. Each alone has few possible tokens, so a few known times
 * would give away the days and months of all dates.
 */
import { characterOf } from '../formats/words/characters.js';
import type { Match } from './match.js';
import type { TextPlace } from './scan.js';

const LONGEST_GAP = 20;
const MOST_DIGITS = 100;
/** NFC makes one unit of at most so many. */
const MOST_COMPOSED = 4;
const APART = /["<>\]}\\\r\n]/;
/** JSON allows no leading zero in a list's entries, and only a group's first digit is sure not to become one. */
const IN_LIST = /(?<=[[,][ \t\r\n]*-?)/y;

/** Characters that are newer than Unicode 15 would compose under some versions of Node only. */
const normalized = (gap: string) =>
  gap
    .replace(/[^\0-\u0377]/gu, (one) =>
      characterOf(one.codePointAt(0) as number) === 'unassigned' ? ' '.repeat(one.length) : one,
    )
    .normalize();

/** Is given a text's numbers from left to right. A group's digits are complete once all have been given. */
export function numberGrouper(text: string): (number: TextPlace) => Match['share'] {
  let group = { digits: '' };
  let [lastEnd, isInList] = [-Infinity, false];
  return ({ start, end }) => {
    const gap = start - lastEnd <= MOST_COMPOSED * LONGEST_GAP && normalized(text.slice(lastEnd, start));
    const joins = gap && gap.length <= LONGEST_GAP && !APART.test(gap) && !(isInList && gap.includes(','));
    if (!joins || group.digits.length + end - start > MOST_DIGITS) {
      group = { digits: '' };
      IN_LIST.lastIndex = start;
      isInList = IN_LIST.test(text);
    }
    const from = group.digits.length;
    group.digits += text.slice(start, end);
    lastEnd = end;
    return { group, from };
  };
}
