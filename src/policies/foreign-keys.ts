/** Stops a run that would give the two ends of a foreign key different tokens, as its dump could not be restored. */
import { SetupError } from '../errors.js';
import type { TokenScheme, Visitor } from '../tables/kind.js';
import type { DumpColumn } from '../tables/kinds/pgdump/columns.js';
import type { Warnings } from '../tables/kinds/pgdump/warnings.js';
import { foldPath } from '../tables/names.js';

type Agreement = 'same' | 'likely' | 'other formats or keys' | 'other tweaks';

const lastKeyOf = (path: string) => path.replace(/^.*\./s, '');

export class ForeignKeys {
  readonly #ends: [DumpColumn, DumpColumn][] = [];
  /** By folded path: the columns that foreign keys tie it to, at any distance, and itself. */
  readonly #tied = new Map<string, Set<string>>();
  /** As `tenant` is, in a key from (tenant, manager) to (tenant, id). */
  readonly #tiedToItself = new Set<string>();
  /** The folded paths of the columns that are unique by themselves. */
  readonly #unique = new Set<string>();

  constructor(
    private readonly visitor: Visitor,
    private readonly warnings: Warnings,
  ) {}

  add(column: DumpColumn, target: DumpColumn): void {
    this.#ends.push([column, target]);
    const paths = [column, target].map(({ path }) => foldPath(path));
    if (paths[0] === paths[1]) this.#tiedToItself.add(paths[0]);
    const tied = new Set(paths.flatMap((path) => [...(this.#tied.get(path) ?? [path])]));
    for (const path of tied) this.#tied.set(path, tied);
  }

  addUnique({ path }: DumpColumn): void {
    this.#unique.add(foldPath(path));
  }

  /** Needs all the keys of a database, since one may tie the columns that the ends of another take tweaks from. */
  check(): void {
    for (const ends of this.#ends.splice(0)) {
      const [one, other] = ends.map(({ field }) => this.visitor.schemes?.get(field.name));
      if (!one || !other) continue;
      const agreement = this.#compare(one.written, other.written);
      const name = `${ends[0].path} to ${ends[1].path}`;
      if (agreement === 'likely') this.warnings.add('looseTweaks', name);
      if (!agreement.startsWith('other')) continue;
      // Tokens that differed already may still move to a new key.
      if (one.read && other.read && this.#compare(one.read, other.read).startsWith('other')) continue;
      throw new SetupError(
        `The ends of the foreign key from ${name} get different ${agreement.replace('other ', '')}, so the dump ` +
          'could not be restored. Give both the same format, key version and tweak.',
      );
    }
  }

  #compare(one: TokenScheme, other: TokenScheme): Agreement {
    if (!one.formats.some((format) => other.formats.includes(format))) return 'other formats or keys';
    if (one.tweakField === undefined || other.tweakField === undefined) {
      return one.tweakField === other.tweakField && one.tweak === other.tweak ? 'same' : 'other tweaks';
    }
    const [own, far] = [foldPath(one.tweakField), foldPath(other.tweakField)];
    const isTied = own === far ? this.#tiedToItself.has(own) : this.#tied.get(own)?.has(far);
    if (isTied) return 'same';
    // Two columns called tenant may well agree from row to row. Two tables' own ids do not.
    return lastKeyOf(own) === lastKeyOf(far) && !this.#unique.has(own) ? 'likely' : 'other tweaks';
  }
}
