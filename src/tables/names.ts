/** How the names that a user gives meet the names in a file. */

/** Names match whatever their case and whatever joins their words. `_id` is still not `id`. */
export const foldName = (name: string) =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .trim()
    .replace(/(?<=[^\s_-])[\s_-]+(?=[^\s_-])/g, '');

/** Lists are always entered, so `[]` changes nothing. `a.b` is key `b` in key `a`, or the one key `a.b`. */
export const barePath = (path: string) => path.replace(/\[\*?\]/g, '');

const ALREADY_FOLDED = /^[a-z0-9.]*$/;

/** Key by key, or the underscore of `a._id` would count as joining two words. */
const foldKeys = (path: string) =>
  ALREADY_FOLDED.test(path) ? path : barePath(path).split('.').map(foldName).join('.');

/** The keys of one object come one after another, and their path may be much longer than they are. */
let lastOuter = { path: '', folded: '' };

export function foldPath(path: string): string {
  const dot = path.lastIndexOf('.');
  if (dot < 0) return foldKeys(path);
  const outer = path.slice(0, dot);
  if (outer !== lastOuter.path) lastOuter = { path: outer, folded: foldKeys(outer) };
  return `${lastOuter.folded}.${foldKeys(path.slice(dot + 1))}`;
}

/** A user may start a path as JSONPath or jq would. */
export const withoutRoot = (path: string) => barePath(path.replace(/^\$?\./, '')).replace(/^\./, '');

/** `a` and `a.b`, for `a.b.c`. */
export function outerPaths(path: string): string[] {
  return [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index));
}

/** Where a file may lack a header, or use values as keys, a name can be a value. This lets few of those by. */
export const looksLikeName = (name: string) =>
  name.length <= 100 && !/@.*\.|\d.*\d.*\d.*\d|\p{C}/su.test(name);

const DATES_AND_TIMES =
  /(?<![\d-])(?:(?:19|20)\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d|\d\d?:\d\d(?::\d\d)?|(?:19|20)\d\d ?[-/] ?(?:19|20)\d\d)(?![\d-])/g;
const LONG_NUMBER = /\d(?:[\s.()/\u2010-\u2015-]{0,3}\d){6}/;

/** Why text that ought to be a title or a header may hold a value. */
export function signOfValueIn(text: string): string | undefined {
  if (LONG_NUMBER.test(text.replace(DATES_AND_TIMES, '_'))) return 'has a long number in it';
  return /\w@[\w-]+\./.test(text) ? 'has an email address in it' : undefined;
}
