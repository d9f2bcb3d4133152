/** Puts faults and columns into words. Every name goes through `masked`, since a key or a file's name can be a value. */
import { getOrAdd } from '../../maps.js';
import { countOf } from '../../tables/errors.js';
import { nameWithoutValues } from '../../tables/partitions.js';
import { CheckedColumn, type CheckedTable } from './columns.js';
import type { Fault } from './findings.js';
import { mendOf } from './mends.js';
import type { ColumnResult, Finding, Place, TableResult } from './result.js';

const DAMAGE: readonly Finding['kind'][] = ['join', 'mismatch', 'date-order', 'future-date', 'edited'];
const MOST_NAMED = 4;

function listOf(names: readonly string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function messageOf(
  { kind, tally: { count }, sampled = 0, at, others: [other], codes, format }: Fault,
  own: string,
  others: string,
) {
  const cells = countOf(count, 'cell');
  const ofSample = `${count.toLocaleString('en-US')} of ${countOf(sampled, 'sampled value')}`;
  const messages: Record<Finding['kind'], string> = {
    value: `${own} has a value of ${others} in ${cells}.`,
    unchanged: `${own} should have changed, and is in clear in ${cells}.`,
    duplicate: `${own} repeats ${others} in clear, in ${ofSample}.`,
    key: `${own} has a value of ${others} as a JSON key, above ${cells}.`,
    'outside-cells': `${own} has a value of ${others} outside its cells, in ${countOf(count, 'line')}.`,
    name: `The path ${own} has a value of ${others}.`,
    secret: `${own} seems to hold secrets in clear, in ${ofSample}.`,
    identifier: format
      ? `${own} seems to hold official numbers (${format}) in clear, in ${ofSample}.`
      : `${own} holds SSH keys, which name their owners, in ${cells}.`,
    'date-shift': other
      ? `${own} keeps a time that ${others} has shifted, in at least ${countOf(count, 'row')}. That gives the shift away.`
      : `${own} is shifted, though anyone can know its date in ${cells}. That gives the shift away.`,
    join: `${codes ? 'The id inside ' : ''}${own} no longer ${other ? `joins ${others}` : 'names a table'}, in ${ofSample}.`,
    mismatch: `${own} no longer equals ${others} of the row that it joins, in ${ofSample}.`,
    'date-order':
      other === at
        ? `${own} has one person's dates in another order, in at least ${cells}.`
        : `${own} and ${others} have changed their order, in at least ${countOf(count, 'row')}.`,
    'future-date': `${own} has moved into the future in ${cells}.`,
    edited: `${own} was kept, and differs from the original in ${cells}.`,
  };
  return messages[kind];
}

export class Describer {
  constructor(
    private readonly masked: (name: string) => string,
    private readonly isFolder: boolean,
  ) {}

  /** Leaks first, and the largest first. Faults whose masked names are the same become one. */
  findings(faults: readonly Fault[]): Finding[] {
    const merged = new Map<string, Fault>();
    for (const fault of faults) {
      const { kind, at, others, tally } = fault;
      const key = JSON.stringify([
        kind,
        this.#placeOf(at),
        kind === 'value' || others.map((one) => this.#placeOf(one)),
      ]);
      const first = getOrAdd(merged, key, () => fault);
      if (first === fault) continue;
      const sampled = first.sampled && first.sampled + (fault.sampled ?? 0);
      merged.set(key, { ...first, tally: first.tally.merge(tally), sampled });
    }
    const rankOf = ({ category }: Finding) => Number(category === 'damage');
    return [...merged.values()]
      .map((fault) => this.#finding(fault))
      .sort((a, b) => rankOf(a) - rankOf(b) || b.count - a.count);
  }

  table({ copy, name, rows, columns }: CheckedTable): TableResult {
    const results = new Map<string, ColumnResult>();
    const roots = new Set(columns.map(({ root }) => root));
    for (const one of columns) {
      const { treatment, rule, field, declared, values } = one;
      // What only holds other paths is shown by them.
      if (field.hasCases || (values === 0 && (!declared || roots.has(one)))) continue;
      const column = this.#pathOf(one);
      const { format: named, take, find } = rule?.definition ?? {};
      const format = named ?? (take && `${take} words`) ?? find?.join(', ') ?? rule?.format?.spec.type;
      const key = JSON.stringify([column, treatment, format]);
      const earlier = results.get(key) ?? { values: 0, changed: 0 };
      const changed = one.isDestroyed ? values : one.changed;
      results.set(key, {
        column,
        treatment,
        format,
        values: values + earlier.values,
        changed: changed + earlier.changed,
      });
    }
    return {
      file: this.masked(copy.name),
      table: name && this.masked(name),
      rows,
      columns: [...results.values()],
    };
  }

  readonly #pathOf = ({ path }: Pick<CheckedColumn, 'path'>) => this.masked(path);

  #placeOf(at: Fault['at']): Place {
    return at instanceof CheckedColumn
      ? { file: this.masked(at.table.copy.name), column: this.#pathOf(at) }
      : { file: this.masked(at.name) };
  }

  #finding(fault: Fault): Finding {
    const { kind, at, others, tally } = fault;
    // The folder that a value came from would tie it to its row's token.
    const sources = others
      .filter((other) => other !== at)
      .map((other) => this.#placeOf(other))
      .map((place) => ({ ...place, file: nameWithoutValues(place.file) }));
    const columns = [this.#placeOf(at), ...sources];
    const [own, ...rest] = columns.map(({ file, column }) =>
      column === undefined ? file : `"${column}"${this.isFolder ? ` of ${file}` : ''}`,
    );
    const { advice, policy } = mendOf(fault, this.#pathOf);
    const isMasked = [at, ...others].some(
      (one) =>
        one instanceof CheckedColumn &&
        one.holder.declared &&
        this.#pathOf(one.holder) !== one.holder.path &&
        policy?.includes(this.#pathOf(one.holder)),
    );
    const { unit } = at instanceof CheckedColumn ? at.table.copy : at;
    return {
      category: DAMAGE.includes(kind) ? 'damage' : 'leak',
      kind,
      message: messageOf(fault, own, listOf([...new Set(rest)]) || own),
      columns,
      count: tally.count,
      rows: tally.rows,
      unit: unit === 'Line' ? 'line' : 'row',
      advice,
      // With `*` for a part of a column's name, the line would be a pattern that takes other columns too.
      ...(policy && !isMasked && { policy }),
    };
  }
}
