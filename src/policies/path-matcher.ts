import { foldPath, withoutRoot } from '../tables/names.js';
import { ancestorsOf } from './paths.js';
import { type Match, Patterns } from './patterns.js';

type Shape = 'object' | 'list';

/** What an entry does with all that is below its path. One that takes only its own path has none. */
export type Reach = 'keeps' | 'erases' | 'takes strings' | undefined;

/** Finds what a policy says of a path. Records compare paths exactly. Files fold them, and `[]` counts for nothing. */
export class PathMatcher<Entry> {
  readonly #exact = new Map<string, Entry>();
  readonly #byKey = new Map<string, Entry>();
  readonly #containers = new Map<string, Set<Shape>>();
  readonly #patterns = new Patterns<Entry>();
  readonly #patternsAbove = new Patterns<Entry>();

  constructor(
    private readonly folds: boolean,
    private readonly reachOf: (entry: Entry) => Reach,
  ) {}

  /** Where two paths fold alike and neither is spelt as in the file, the later one wins. */
  add(path: string, entry: Entry, isPattern = false): void {
    if (isPattern) {
      const reach = this.reachOf(entry);
      this.#patterns.add(path, entry, reach === 'keeps' ? 0 : 1);
      if (reach)
        this.#patternsAbove.add(`${path}.*`, entry, ['keeps', 'takes strings', 'erases'].indexOf(reach));
      return;
    }
    const key = this.folds ? foldPath(withoutRoot(path)) : path;
    this.#exact.set(path, entry);
    this.#byKey.set(key, entry);
    for (const { path: outer, holds } of ancestorsOf(key))
      this.#containers.set(outer, (this.#containers.get(outer) ?? new Set<Shape>()).add(holds));
  }

  /** By its name alone. */
  named(path: string): Entry | undefined {
    return this.#exact.get(path) ?? (this.folds ? this.#byKey.get(foldPath(path)) : undefined);
  }

  /** By a pattern, which does not reach below an erased path. */
  matched(path: string): Match<Entry> | undefined {
    const match = this.#patterns.match(path);
    const cover = match && this.above(path).cover;
    return cover !== undefined && this.reachOf(cover) === 'erases' ? undefined : match;
  }

  /** The shapes of value that the named paths below this one lead through, if there are any. */
  containersAt(path: string): ReadonlySet<Shape> | undefined {
    return this.#containers.get(this.folds ? foldPath(path) : path);
  }

  mayMatchBelow(path: string): boolean {
    return this.#patterns.mayMatchBelow(path);
  }

  /**
   * What decides a path that is not named itself: the nearest entry above it that reaches it. `wrongShapeAt` is a
   * path above it where the policy expects another shape.
   */
  above(path: string): { cover?: Entry; stars?: readonly string[]; wrongShapeAt?: string } {
    const byName = this.#namedAbove(this.folds ? foldPath(path) : path);
    const match = this.#patternsAbove.match(path);
    if (!match || (byName.cover !== undefined && this.reachOf(match.entry) !== 'erases')) return byName;
    return { ...byName, cover: match.entry, stars: match.stars };
  }

  #namedAbove(key: string): { cover?: Entry; wrongShapeAt?: string } {
    let cover: Entry | undefined;
    for (const { 0: mark, index } of key.matchAll(/\.|\[\]/g)) {
      const outer = key.slice(0, index);
      const [named, expected] = [this.#byKey.get(outer), this.#containers.get(outer)];
      const isCover = named !== undefined && this.reachOf(named) !== undefined;
      if (isCover) cover = named;
      if (expected?.has(mark === '.' ? 'object' : 'list')) continue;
      return expected || (named !== undefined && !isCover) ? { cover, wrongShapeAt: outer } : { cover };
    }
    return { cover };
  }
}
