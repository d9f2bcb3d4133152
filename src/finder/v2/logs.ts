/** Finder 1's passes, less what logs are full of, and with the other spellings that logs give an address. */
import { ipv4Pass } from '../addresses.js';
import { END } from '../digit-shapes.js';
import { isAfterPhoneLabel } from '../labels.js';
import { numberPass } from '../numbers.js';
import { endOf, type FinderPass, leadUpTo, WORD } from '../scan.js';

/** Drops the version in `lib~x64~~6.1.7.2`. */
export const ipv4PassForLogs: FinderPass = {
  anchor: ipv4Pass.anchor,
  shapeAt(text, dot, floor) {
    const shape = ipv4Pass.shapeAt(text, dot, floor);
    return shape && text.endsWith('~~', shape.start) ? { ...shape, kind: undefined } : shape;
  },
};

const QUAD = /(?<!\d)\d{1,3}([.-])\d{1,3}\1\d{1,3}\1\d{1,3}(?!\d)/y;

/** `host-84-102-20-2` and `84.102.20.2.443`, for the `known` addresses. */
export const knownAddressPass = (known: ReadonlySet<string>): FinderPass => ({
  anchor: /(?<!\d)\d/g,
  shapeAt(text, start) {
    const end = endOf(QUAD, text, start);
    const isKnown = end > 0 && known.has(text.slice(start, end).replaceAll('-', '.'));
    return isKnown ? { start, end, kind: 'ip' } : undefined;
  },
});

/** `090307 081530`, whose time would start a phone number with the process id after it. */
const COMPACT_STAMP = new RegExp(`(?<![${WORD}+])(?:\\d\\d)?\\d{6} \\d{6}${END}`, 'y');
/** `blk_-4980916519894289629`. A shorter one is more often a card in a list. */
const NEGATIVE_ID = new RegExp(`(?<=(?<![${WORD}])-)\\d{17,19}${END}`, 'y');

export const numberPassForLogs: FinderPass = {
  anchor: numberPass.anchor,
  shapeAt(text, start, floor) {
    const end = endOf(COMPACT_STAMP, text, start);
    if (end > 0 && !isAfterPhoneLabel(leadUpTo(text, start, floor))) return { start, end, kind: undefined };
    const shape = numberPass.shapeAt(text, start, floor);
    return shape?.isPlain && shape.kind === 'card' && endOf(NEGATIVE_ID, text, start) > 0
      ? { ...shape, kind: undefined }
      : shape;
  },
};
