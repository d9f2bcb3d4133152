import { SetupError } from '../../errors.js';
import type { BoundField, Constraint, Visitor } from '../kind.js';
import { foldPath, outerPaths } from '../names.js';

/** A constraint, by the names in it. */
export interface SchemaRule {
  readonly kind: Constraint['kind'];
  readonly table: string;
  /** It may hold other words too, where they come from an expression. */
  readonly columns: readonly string[];
  readonly target?: { readonly table: string; readonly columns: readonly string[] };
}

/** A dump of some tables may refer to others, which the visitor is not told of. */
export function constraintOf(
  { kind, table, columns, target }: SchemaRule,
  fieldOf: (table: string, column: string) => BoundField | undefined,
): Constraint {
  const fieldsOf = (name: string, names: readonly string[]) =>
    names.flatMap((column) => fieldOf(name, column) ?? []);
  const [fields, targets] = [fieldsOf(table, columns), target && fieldsOf(target.table, target.columns)];
  const isWhole = fields.length === columns.length && targets?.length === columns.length;
  return { kind, fields, targets: isWhole ? targets : undefined };
}

/** Of one `table` before its rows are written, since the misspelt column would be among them in clear. Else of any. */
export function refuseMissing(visitor: Visitor, spelling: string, table?: string): void {
  const field = visitor
    .missing()
    .find(({ name }) => table === undefined || outerPaths(foldPath(name)).at(-1) === foldPath(table));
  if (field) throw new SetupError(`The dump has no column "${field.name}". Check the spelling: ${spelling}`);
}
