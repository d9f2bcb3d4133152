import type { Field, Treatment } from '../../tables/kind.js';
import { foldPath, outerPaths, withoutRoot } from '../../tables/names.js';

/** Where two names fold alike and neither is spelt as in the file, the one that hides more wins. */
const CAUTION: readonly Treatment[] = ['keep', 'read', 'refuse', 'erase', 'convert'];

const keyOf = (path: string) => foldPath(withoutRoot(path));

/** Finds the treatment of a path in a file, given the fields that the user named. */
export class FieldMap {
  readonly named: readonly Field[];
  readonly #exact = new Map<string, Field>();
  readonly #folded = new Map<string, Field>();
  readonly #unlisted: Field;

  constructor(fields: readonly Field[], unlisted: Treatment) {
    const outers = new Set(fields.flatMap(({ name }) => outerPaths(keyOf(name))));
    this.named = fields.map((field) => ({ ...field, hasInner: outers.has(keyOf(field.name)) }));
    this.#unlisted = { name: '', treatment: unlisted };
    const byCaution = this.named.toSorted(
      (a, b) => CAUTION.indexOf(a.treatment) - CAUTION.indexOf(b.treatment),
    );
    for (const field of byCaution) {
      this.#exact.set(field.name, field);
      this.#folded.set(keyOf(field.name), field);
    }
    for (const name of outers) {
      // A plain value on the way to a field could be the field's own value, or JSON in a string.
      const treatment = this.#covering(name)?.treatment ?? 'refuse';
      if (!this.#folded.has(name)) this.#folded.set(name, { name, treatment, hasInner: true });
    }
  }

  get(path: string): Field {
    const key = foldPath(path);
    return this.#exact.get(path) ?? this.#folded.get(key) ?? this.#covering(key) ?? this.#unlisted;
  }

  /** The nearest path above `key` that is kept or erased as a whole. */
  #covering(key: string): Field | undefined {
    const outer = outerPaths(key)
      .map((path) => this.#folded.get(path))
      .findLast((field) => field?.treatment === 'keep' || field?.treatment === 'erase');
    return outer && { name: outer.name, treatment: outer.treatment };
  }
}
