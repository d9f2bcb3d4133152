/** Which field each column of a CSV file is. */
import { SetupError } from '../../../errors.js';
import { lineError } from '../../errors.js';
import type { Field, Visitor } from '../../kind.js';
import { foldName } from '../../names.js';
import { type Header, positionOf } from './header.js';

/** A column whose header is blank, repeated or missing goes by its position. */
export function columnNames({ labels }: Header, hasHeader: boolean): string[] {
  const counts = new Map<string, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  return labels.map((label, index) =>
    hasHeader && label !== '' && counts.get(label) === 1 && positionOf(label) === undefined
      ? label
      : `@${index + 1}`,
  );
}

/** -1 if the header lacks it. */
function indexOfColumn({ names, labels, line }: Header, name: string, named: readonly Field[]): number {
  const position = positionOf(name);
  if (position !== undefined) return position < names.length ? position : -1;
  const folded = foldName(name);
  const [first, last] = [names.indexOf(folded), names.lastIndexOf(folded)];
  if (first === last) return first;
  // Headers that differ only in case are told apart if the user has spelt out each of them.
  const twins = labels.filter((_, index) => names[index] === folded);
  const areNamed = twins.every((twin) => named.some((field) => field.name === twin));
  if (areNamed && new Set(twins).size === twins.length) return labels.indexOf(name);
  throw lineError(
    line,
    `The header has "${name}" more than once, as columns ${first + 1} and ${last + 1}. ` +
      `Rename one, or give --header-line ${line} and positions, as in --column @${first + 1}=FORMAT.`,
  );
}

export function fieldsOfColumns(header: Header, names: readonly string[], visitor: Visitor): Field[] {
  const { named } = visitor;
  const fields: (Field | undefined)[] = [];
  for (const field of named) {
    const index = indexOfColumn(header, field.name, named);
    const earlier = fields[index];
    if (earlier?.treatment === 'convert' && field.treatment === 'read') {
      throw new SetupError(`Column "${earlier.name}" cannot be both changed and used as the tweak.`);
    }
    if (earlier) throw new SetupError(`Column "${field.name}" is chosen twice.`);
    if (index >= 0) fields[index] = field;
  }
  return visitor.bind(
    names.map((path, index) => ({ path, header: { label: header.labels[index], field: fields[index] } })),
  );
}
