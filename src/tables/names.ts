/** How the names that a user gives meet the names in a file. */
export { barePath, foldName, foldPath, withoutRoot } from '../policies/folding.js';

/** `a` and `a.b`, for `a.b.c`. */
export function outerPaths(path: string): string[] {
  return [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index));
}

/** Where a file may lack a header, or use values as keys, a name can be a value. This lets few of those by. */
export const looksLikeName = (name: string) =>
  name.length <= 100 && !/@.*\.|\d.*\d.*\d.*\d|\p{C}/su.test(name);
