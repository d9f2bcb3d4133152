import type { Declared, Field, Visitor } from './kind.js';
import { foldPath, withoutRoot } from './names.js';

/** No user names this, so it gets the treatment of what is unlisted. */
const NOWHERE = '\0';

/**
 * The field for a column of a file with a schema. `above` has the paths of what holds the column, outermost
 * first. Only these can keep it: keeping the column `a` does not keep a column that is called `a.b`.
 */
export function coveringField(
  visitor: Visitor,
  path: string,
  above: readonly string[],
  declared?: Declared,
): Field {
  const field = visitor.field(path, declared);
  if (field.name === '' || field.treatment !== 'keep') return field;
  const cover = foldPath(withoutRoot(field.name));
  if ([path, ...above].some((one) => foldPath(one) === cover)) return field;
  const nearest = above.findLast((one) => visitor.named.some(({ name }) => foldPath(name) === foldPath(one)));
  return visitor.field(nearest ?? NOWHERE);
}
