/** When two spellings count as one name. */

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
export const foldPath = (path: string) =>
  ALREADY_FOLDED.test(path) ? path : barePath(path).split('.').map(foldName).join('.');

/** A user may start a path as JSONPath or jq would. */
export const withoutRoot = (path: string) => barePath(path.replace(/^\$?\./, '')).replace(/^\./, '');
