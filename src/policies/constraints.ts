/** Holds a database's constraints against what a run does to its columns, so that the copy can be restored. */
import { SetupError } from '../errors.js';
import { type BoundField, type Constraint, isChanged, isSet } from '../tables/kind.js';
import { NamedWarnings } from '../tables/named-warnings.js';
import { foldPath } from '../tables/names.js';

/** Equal values get equal tokens in two fields that agree in this. */
export interface TokenScheme {
  /** One text for each format with its key version. Free text has several. */
  readonly formats: readonly string[];
  readonly tweak: string;
  readonly tweakField?: string;
  /** Values that differ only in case get unrelated tokens, and unrelated values may get tokens that differ only in case. */
  readonly dependsOnCase?: boolean;
  readonly isFreeText?: boolean;
}

export interface FieldSchemes {
  readonly written: TokenScheme;
  /** Where the input holds tokens already. */
  readonly read?: TokenScheme;
}

const OPENINGS = {
  untyped: 'The dump has no CREATE TABLE for these, so nothing checked that the results fit their types',
  words: 'These tsvector columns are kept, and may still hold the words of a column that was changed',
  halfKey: 'These foreign keys are not treated alike at both ends, so they will no longer hold',
  looseTweaks:
    'The ends of these foreign keys take their tweaks from two columns that no key ties, so they will hold only where those agree',
  affixes:
    'The ends of these foreign keys have different keepPrefixes or keepSuffixes, so they will hold only for values of which both keep the same',
  emptied:
    'These are NOT NULL and were erased to one empty value, so the server may refuse their unique keys',
  constant: 'These are set to one value, so the server may refuse their unique keys',
  condition:
    'A CHECK, an exclusion or the expression of a unique index reads these, and may refuse their new values',
  collation:
    'These keys ignore case, and their format does not. So two tokens may count as one, and a reference in another case than its target will no longer match. The formats words and mailbox avoid both',
  sequence:
    'The sequences of these keep their clear positions, and may later give a number that is already a token',
};

type Agreement = 'same' | 'likely' | 'other formats or keys' | 'other tweaks';

const lastKeyOf = (path: string) => path.replace(/^.*\./s, '');

export class ConstraintCheck {
  readonly warnings = new NamedWarnings(OPENINGS);
  readonly #ends: [BoundField, BoundField][] = [];
  /** By folded path: the columns that foreign keys tie it to, at any distance, and itself. */
  readonly #tied = new Map<string, Set<string>>();
  /** As `tenant` is, in a key from (tenant, manager) to (tenant, id). */
  readonly #tiedToItself = new Set<string>();
  /** The folded paths of the columns that are unique by themselves. */
  readonly #unique = new Set<string>();

  /** `schemes` go by the names of the fields that get tokens. */
  constructor(private readonly schemes: ReadonlyMap<string, FieldSchemes> = new Map()) {}

  addColumns(fields: readonly BoundField[]): void {
    const changedTables = new Set(
      fields.filter((field) => isChanged(field) && !field.dropsRows).map(({ column }) => column.table),
    );
    for (const { treatment, column } of fields) {
      if (column.table === undefined || !changedTables.has(column.table)) continue;
      if (treatment === 'convert' && !column.type) this.warnings.add('untyped', column.path);
      if (treatment === 'keep' && column.type?.class === 'search index')
        this.warnings.add('words', column.path);
    }
  }

  /** Takes all the constraints of one database, since one key may tie the columns that another takes tweaks from. */
  check(constraints: readonly Constraint[]): void {
    for (const { kind, fields, targets } of constraints) {
      for (const [index, field] of fields.entries()) {
        const { path } = field.column;
        if (field.dropsRows) continue;
        if (kind === 'unique' && field.constant !== undefined) this.warnings.add('constant', path);
        if (kind === 'condition' && isChanged(field)) this.warnings.add('condition', path);
        if (kind === 'sequence' && field.treatment === 'convert') this.warnings.add('sequence', path);
        if (kind === 'unique' && field.empty !== undefined) this.warnings.add('emptied', path);
        const isKey = kind === 'unique' || kind === 'foreign key';
        if (isKey && field.column.ignoresCase && this.schemes.get(field.name)?.written.dependsOnCase)
          this.warnings.add('collation', path);
        if (kind === 'unique' && fields.length === 1) this.#unique.add(foldPath(path));
        if (targets) this.#addForeignKey(field, targets[index]);
      }
    }
    for (const [field, target] of this.#ends.splice(0)) this.#compareEnds(field, target);
    for (const known of [this.#tied, this.#tiedToItself, this.#unique]) known.clear();
  }

  #addForeignKey(field: BoundField, target: BoundField): void {
    this.#ends.push([field, target]);
    const paths = [field, target].map(({ column }) => foldPath(column.path));
    if (paths[0] === paths[1]) this.#tiedToItself.add(paths[0]);
    const tied = new Set(paths.flatMap((path) => [...(this.#tied.get(path) ?? [path])]));
    for (const path of tied) this.#tied.set(path, tied);
  }

  #compareEnds(field: BoundField, target: BoundField): void {
    const name = `${field.column.path} to ${target.column.path}`;
    const ends = [field, target];
    if (field.treatment === 'erase' && field.empty === undefined) return;
    if (!ends.every((end) => end.treatment === 'convert' && !isSet(end))) {
      if (ends.some(isChanged)) this.warnings.add('halfKey', name);
      return;
    }
    const [one, other] = ends.map((end) => this.schemes.get(end.name));
    if (!one || !other) return;
    const agreement = this.#compare(one.written, other.written);
    if (agreement === 'likely') this.warnings.add('looseTweaks', name);
    if (!agreement.startsWith('other')) {
      // What is found in free text may well be the rest after the prefix. Tokens that differ already may move to a new key.
      const mayDiffer = one.written.isFreeText || other.written.isFreeText || one.read !== undefined;
      this.#compareAffixes(name, ends, mayDiffer);
      return;
    }
    // Tokens that differed already may still move to a new key.
    if (one.read && other.read && this.#compare(one.read, other.read).startsWith('other')) return;
    throw new SetupError(
      `The ends of the foreign key from ${name} get different ${agreement.replace('other ', '')}, so the dump ` +
        'could not be restored. Give both the same format, key version and tweak.',
    );
  }

  #compareAffixes(name: string, ends: readonly BoundField[], mayDiffer: boolean): void {
    for (const [option, side] of [
      ['keepPrefixes', 'prefixes'],
      ['keepSuffixes', 'suffixes'],
    ] as const) {
      const [own, far] = ends.map(({ affixes }) => new Set(affixes?.[side]));
      if (own.size === far.size && [...own].every((text) => far.has(text))) continue;
      if (!mayDiffer && (own.size === 0 || far.size === 0))
        throw new SetupError(
          `Only one end of the foreign key from ${name} has ${option}, so the dump could not be restored. Give both the same.`,
        );
      this.warnings.add('affixes', name);
    }
  }

  #compare(one: TokenScheme, other: TokenScheme): Agreement {
    if (!one.formats.some((format) => other.formats.includes(format))) return 'other formats or keys';
    if (one.tweak !== other.tweak) return 'other tweaks';
    if (one.tweakField === undefined || other.tweakField === undefined)
      return one.tweakField === other.tweakField ? 'same' : 'other tweaks';
    const [own, far] = [foldPath(one.tweakField), foldPath(other.tweakField)];
    const isTied = own === far ? this.#tiedToItself.has(own) : this.#tied.get(own)?.has(far);
    if (isTied) return 'same';
    // Two columns such as tenant and org may well agree from row to row. Two tables' own ids do not.
    const areOwnIds = lastKeyOf(own) === lastKeyOf(far) && this.#unique.has(own);
    return areOwnIds ? 'other tweaks' : 'likely';
  }
}
