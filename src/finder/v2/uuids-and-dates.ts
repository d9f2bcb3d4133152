/** Finder 2's passes for UUIDs and ISO dates, whose tokens have the layout of their values. */
import { endOf, type FinderPass, WORD } from '../scan.js';

const HEX = '[0-9A-Fa-f]';
const UUID = new RegExp(`(?<![${WORD}])${HEX}{8}(?:-${HEX}{4}){3}-${HEX}{12}(?![${WORD}])`, 'y');

export const uuidPass: FinderPass = {
  anchor: /-/g,
  shapeAt(text, dash, floor) {
    const end = dash - 8 >= floor ? endOf(UUID, text, dash - 8) : 0;
    return end > 0 ? { start: dash - 8, end, kind: 'uuid' } : undefined;
  },
};

const OFFSET = '[Zz]| UTC|[+-]\\d\\d(?::?\\d\\d)?| [+-]\\d\\d:?\\d\\d(?![ -]\\d{3})';
const TIME = `[Tt ]\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d{1,12}|,\\d{3})?)?(?:${OFFSET})?`;
const ISO_DATE = new RegExp(
  `(?<![${WORD}]|\\d[.-])\\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\\d|3[01])(?:${TIME}(?![${WORD}])|(?![${WORD}]|-\\d))`,
  'y',
);

export const datePass: FinderPass = {
  anchor: /-/g,
  shapeAt(text, dash, floor) {
    const end = dash - 4 >= floor ? endOf(ISO_DATE, text, dash - 4) : 0;
    return end > 0 ? { start: dash - 4, end, kind: 'date' } : undefined;
  },
};
