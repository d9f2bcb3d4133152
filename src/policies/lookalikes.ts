import { foldPath, withoutRoot } from '../tables/names.js';
import { ancestorsOf } from './paths.js';
import type { Policy } from './policy.js';

const ofPolicy = new WeakMap<Policy, Lookalikes>();

/**
 * A policy's paths by their folded spelling. Records match paths exactly, so `SSN` is not the field `ssn`.
 * This finds such a key before it is kept in clear.
 */
export class Lookalikes {
  /** The policy's own spelling of a tokenized or erased path, and null for a kept one. */
  readonly #named = new Map<string, string | null>();
  /** For each path above a tokenized or erased one, that one. */
  readonly #outer = new Map<string, string>();
  #longest = 0;

  static of(policy: Policy): Lookalikes {
    if (!ofPolicy.has(policy)) ofPolicy.set(policy, new Lookalikes(policy));
    return ofPolicy.get(policy) as Lookalikes;
  }

  private constructor({ entries, whenPaths, definition: { keep } }: Policy) {
    for (const path of keep) this.#add(path, null);
    // A misspelt key that a `when` reads would leave another in clear.
    const changed = [...entries.values()].filter(
      ({ path, treatment, isPattern }) => (treatment !== 'keep' || whenPaths.has(path)) && !isPattern,
    );
    for (const { path } of changed)
      for (const above of ancestorsOf(this.#add(path, path))) this.#outer.set(above.path, path);
  }

  /** The tokenized or erased path that `folded` is, or that it leads through after its first `from` characters. */
  protectedAt(folded: string, from: number): string | undefined {
    let named = this.#named.get(folded);
    for (let end = this.#longest + 1; named === undefined && end > from; ) {
      end = folded.lastIndexOf('.', end - 1);
      if (end >= from) named = this.#named.get(folded.slice(0, end));
    }
    return named ?? undefined;
  }

  /** A tokenized or erased path below `folded`, if there is one. */
  protectedBelow(folded: string): string | undefined {
    return this.#outer.get(folded);
  }

  #add(path: string, named: string | null): string {
    const folded = foldPath(withoutRoot(path));
    this.#named.set(folded, named);
    this.#longest = Math.max(this.#longest, folded.length);
    return folded;
  }
}
