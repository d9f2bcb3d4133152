import { foldPath, withoutRoot } from '../tables/names.js';
import { ancestorsOf } from './paths.js';

type Shape = 'object' | 'list';

/** Finds what a policy says of a path. Records compare paths exactly. Files fold them, and `[]` counts for nothing. */
export class PathMatcher<Entry> {
  readonly #exact = new Map<string, Entry>();
  readonly #byKey = new Map<string, Entry>();
  readonly #containers = new Map<string, Set<Shape>>();

  /** `covers` says whether an entry holds for all that is below its path too. */
  constructor(
    private readonly folds: boolean,
    private readonly covers: (entry: Entry) => boolean,
  ) {}

  /** Where two paths fold alike and neither is spelt as in the file, the later one wins. */
  add(path: string, entry: Entry): void {
    const key = this.folds ? foldPath(withoutRoot(path)) : path;
    this.#exact.set(path, entry);
    this.#byKey.set(key, entry);
    for (const { path: outer, holds } of ancestorsOf(key))
      this.#containers.set(outer, (this.#containers.get(outer) ?? new Set<Shape>()).add(holds));
  }

  named(path: string): Entry | undefined {
    return this.#exact.get(path) ?? (this.folds ? this.#byKey.get(foldPath(path)) : undefined);
  }

  /** The shapes of value that the named paths below this one lead through, if there are any. */
  containersAt(path: string): ReadonlySet<Shape> | undefined {
    return this.#containers.get(this.folds ? foldPath(path) : path);
  }

  /**
   * What decides a path that is not named itself: the nearest entry above it that covers it. `wrongShapeAt` is a
   * path above it where the policy expects another shape.
   */
  above(path: string): { cover?: Entry; wrongShapeAt?: string } {
    const key = this.folds ? foldPath(path) : path;
    let cover: Entry | undefined;
    for (const { 0: mark, index } of key.matchAll(/\.|\[\]/g)) {
      const outer = key.slice(0, index);
      const [named, expected] = [this.#byKey.get(outer), this.#containers.get(outer)];
      const isCover = named !== undefined && this.covers(named);
      if (isCover) cover = named;
      if (expected?.has(mark === '.' ? 'object' : 'list')) continue;
      return expected || (named !== undefined && !isCover) ? { cover, wrongShapeAt: outer } : { cover };
    }
    return { cover };
  }
}
