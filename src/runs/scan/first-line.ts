import type { ScannedColumn } from './column.js';
import type { ScannedFile } from './scanned-file.js';

const shapeOf = (text: string) =>
  text
    .replace(/\p{Lu}+/gu, 'A')
    .replace(/\p{Ll}+/gu, 'a')
    .replace(/\d+/g, '9');

const blendsIn = ({ path, sketch }: ScannedColumn) =>
  sketch.share((value) => shapeOf(value) === shapeOf(path)) > 0;

/** "12 High Street" has a word that headers have too, and a column of M and F can start with M. */
const isUsualHeader = ({ header, path, sketch }: ScannedColumn) =>
  (header.isKnown || header.isMeaningless) &&
  !/^\d+ /.test(path) &&
  sketch.share((value) => value === path) === 0;

/**
 * What the line is that a file's reader took for the header. A row of names and towns has no digit to give it
 * away, but it looks like the rows below it.
 */
export function firstLineOf({ reading, given, columns }: ScannedFile): 'header' | 'data' | 'unclear' {
  const isSettled =
    ![...columns.values()].some(({ facts }) => facts.header) ||
    reading.header !== undefined ||
    given.headerLine !== undefined;
  const named = [...columns.values()].filter(({ path, outer }) => !outer && !/^@\d+$/.test(path));
  const usual = named.filter(isUsualHeader).length;
  if (isSettled || usual * 2 >= named.length) return 'header';
  const filled = named.filter(({ values }) => values > 0);
  if (filled.length > 0 && filled.filter(blendsIn).length >= filled.length * 0.75) return 'data';
  return usual > 0 ? 'header' : 'unclear';
}
