/** The columns of a dataset that are in the names of a file's folders. */
import type { BoundField, Cell, Column } from '../../kind.js';
import { foldPath } from '../../names.js';
import { type Partition, partitionsOf } from '../../partitions.js';

export class PartitionColumns {
  /** Polars also writes them into the file. These are the rest. */
  readonly #outside: Partition[];
  readonly #keys: ReadonlySet<string>;

  constructor(path: string | undefined, keys: readonly string[] = [], leaves: readonly string[] = []) {
    const all = keys.flatMap((key) => partitionsOf(path ?? '').findLast((one) => one.key === key) ?? []);
    const inside = new Set(leaves.map(foldPath));
    this.#outside = all.filter(({ key }) => !inside.has(foldPath(key)));
    this.#keys = new Set(all.map(({ key }) => foldPath(key)));
  }

  get columns(): Column[] {
    return this.#outside.map(({ key }) => ({ path: key, isInFolderName: true }));
  }

  has(path: string): boolean {
    return this.#keys.has(foldPath(path));
  }

  /** New ones for a row. Their replacements are not written: whoever runs the pass has named the output's folders. */
  cellsOf(fields: readonly BoundField[]): Cell[] {
    return fields.flatMap((field, index) =>
      field.treatment === 'keep' ? [] : { field, value: this.#outside[index].value },
    );
  }
}
