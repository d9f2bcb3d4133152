/** The columns of a copy, each with what was to be done to it. A path inside JSON is a column too. */

import { getOrAdd } from '../../maps.js';
import { cutAffixes } from '../../policies/affixes.js';
import { type Affixes, type Column, type Field, isSet } from '../../tables/kind.js';
import { signOfValueIn } from '../../tables/names.js';
import type { Copy, TokenRule } from './copies.js';
import { isKeyName } from './key-names.js';
import type { ColumnResult } from './result.js';
import { holdsLogins, holdsVocabulary, type Role, roleOf, wordsOfName } from './roles.js';

export interface CheckedTable {
  readonly copy: Copy;
  readonly name: string | undefined;
  readonly columns: CheckedColumn[];
  /** Those met so far in the first pass, and in the second. */
  rows: number;
  pairedRows: number;
  /** The second pass leaves some of its columns unread. */
  isSkimmed: boolean;
}

function treatmentOf(field: Field, rule: TokenRule | undefined): ColumnResult['treatment'] {
  if (field.dropsRows || field.empties) return 'emptied';
  if (field.treatment === 'erase') return 'erased';
  if (isSet(field)) return 'set';
  return !rule ? 'kept' : rule.format ? 'tokenized' : 'searched';
}

/** The rows of a key and value table that have one key, where that says that their numbers are ids. */
export interface Entry {
  readonly keyColumn: CheckedColumn;
  readonly key: string;
  /** The words of the key. */
  readonly name: string;
}

const KEEPS_LENGTH = ['name', 'words', 'ssn', 'pan', 'mailbox', 'uuid'];
const LEAVES_WORDS = ['name', 'words', 'text', 'regex'];

/** A field with cases is one of these for each case. */
export class CheckedColumn {
  readonly treatment: ColumnResult['treatment'];
  readonly isKept: boolean;
  readonly rule: TokenRule | undefined;
  /** Its format's tokens are as long as their values; it leaves some words of a value as they are. */
  readonly keepsLength: boolean;
  readonly leavesWords: boolean;
  readonly affixes: Affixes | undefined;
  readonly role: Role;
  /** The words of its own name, and those of the table or object that has it. */
  readonly leaf: string;
  readonly owner: string;
  readonly holdsVocabulary: boolean;
  readonly holdsLogins: boolean;
  readonly isBinary: boolean;
  readonly isUuid: boolean;
  /** The columns that its foreign keys refer to, and those whose foreign keys refer to it. */
  readonly references = new Set<CheckedColumn>();
  readonly referrers = new Set<CheckedColumn>();
  /** Cells of the original that are not empty, and those of them that the copy has changed. */
  values = 0;
  changed = 0;
  hasNumbers = false;
  hasBytes = false;
  /** How its numbers spell times, where no format says so. */
  guessedLayout: string | undefined;
  /** Values that the policy takes for null, such as a guest's user id 0. */
  nulls = 0;
  /** For a kept column: some cell is more than a short number, a time or a flag; some cell repeats a protected one. */
  hasText = false;
  mayRepeat = false;
  /** The files that the second pass takes its cells from. */
  readFrom: 'both' | 'copy' | 'start of copy' | 'neither' = 'both';

  /** `root` is the cell that holds it, for a path inside JSON text. */
  constructor(
    readonly id: number,
    readonly table: CheckedTable,
    readonly path: string,
    readonly field: Field,
    readonly declared: Column | undefined,
    readonly root: CheckedColumn | undefined,
    readonly entry?: Entry,
  ) {
    const parts = [table.copy.name.replace(/\..*/, ''), ...path.split('.')].map(wordsOfName).filter(Boolean);
    [this.leaf = '', this.owner = ''] = parts.reverse();
    this.rule = table.copy.ruleOf(field);
    this.treatment = treatmentOf(field, this.rule);
    this.isKept = this.treatment === 'kept';
    this.keepsLength = KEEPS_LENGTH.includes(this.rule?.format?.spec.type ?? '');
    this.leavesWords = LEAVES_WORDS.includes(this.rule?.format?.spec.type ?? '');
    this.affixes = field.affixes;
    this.role = roleOf(this.leaf, this.owner, this.rule, declared);
    this.holdsVocabulary = holdsVocabulary(this.leaf, this.owner);
    this.isBinary = declared?.type?.class === 'binary';
    this.isUuid = declared?.type?.class === 'uuid';
    this.holdsLogins = holdsLogins(this.leaf);
  }

  /** What its format was given of a cell. */
  withoutAffixes(text: string): string {
    return this.affixes ? cutAffixes(text, this.affixes).rest : text;
  }

  /** It is one of a field's cases, so a line for its path would replace them all. */
  get isCase(): boolean {
    return this.table.columns.some(({ path, field }) => path === this.path && field.hasCases);
  }

  /** The column of the file that it is, or that holds it. */
  get holder(): CheckedColumn {
    return this.root?.holder ?? this;
  }

  /** A row that has no value in it cannot be tweaked by it. */
  get canTweak(): boolean {
    return !this.isDestroyed && this.values - this.nulls >= this.table.rows;
  }

  get isDestroyed(): boolean {
    return !this.isKept && !this.rule;
  }
}

/** A JSON object can be a map whose keys are data. Beyond these counts, keys go by `*`. */
const MOST_KEYS = 256;
const MOST_PATHS = 20_000;
const isData = (key: string) =>
  key.length > 100 || signOfValueIn(key) !== undefined || /^\d+$|[\da-f]{8}-[\da-f]{4}-/i.test(key);

export class Columns {
  readonly all: CheckedColumn[] = [];
  readonly tables: CheckedTable[] = [];
  readonly #byCopy = new Map<Copy, Map<string, CheckedColumn>>();
  readonly #keys = new Map<string, Set<string>>();
  readonly #entries = new Map<CheckedColumn, Map<string, CheckedColumn>>();
  #keyCount = 0;

  of(copy: Copy, path: string, field: Field, declared?: Column, root?: CheckedColumn): CheckedColumn {
    const known = this.#byCopy.get(copy) ?? new Map<string, CheckedColumn>();
    this.#byCopy.set(copy, known);
    const treatment =
      field.treatment === 'convert' ? (field.rule ?? field.name) : field.treatment === 'erase';
    const key = `${path}\0${treatment}`;
    let column = known.get(key);
    if (column) return column;
    const table = root?.table ?? this.#tableOf(copy, declared?.table);
    // A slice would keep its whole chunk of the file alive.
    column = new CheckedColumn(this.all.length, table, structuredClone(path), field, declared, root);
    known.set(structuredClone(key), column);
    table.columns.push(column);
    this.all.push(column);
    return column;
  }

  /** The cells of `column` whose rows have this key. Each is a column of its own, since each refers to something else. */
  entryOf(column: CheckedColumn, keyColumn: CheckedColumn, key: string): CheckedColumn {
    const entries = getOrAdd(this.#entries, column, () => new Map<string, CheckedColumn>());
    let found = entries.get(key);
    if (found || entries.size >= MOST_KEYS) return found ?? column;
    const { table, path, field, declared, root } = column;
    const entry = { keyColumn, key: structuredClone(key), name: wordsOfName(key) };
    found =
      /^[\w.-]+$/.test(key) && !isData(key) && isKeyName(entry.name)
        ? new CheckedColumn(this.all.length, table, path, field, declared, root, entry)
        : column;
    entries.set(entry.key, found);
    if (found !== column) for (const list of [table.columns, this.all]) list.push(found);
    return found;
  }

  /** The path that `key` goes by, in the object that goes by `outer`. */
  pathOfKey(outer: string, key: string): string {
    const keys = this.#keys.get(outer) ?? new Set();
    if (!keys.has(key)) {
      const isFull = this.#keyCount >= MOST_PATHS || (outer !== '' && keys.size >= MOST_KEYS);
      if (isFull || isData(key)) return outer === '' ? '*' : `${outer}.*`;
      this.#keys.set(outer, keys.add(structuredClone(key)));
      this.#keyCount++;
    }
    return outer === '' ? key : `${outer}.${key}`;
  }

  #tableOf(copy: Copy, name: string | undefined): CheckedTable {
    let table = this.tables.findLast((one) => one.copy === copy && one.name === name);
    if (!table) {
      table = { copy, name, columns: [], rows: 0, pairedRows: 0, isSkimmed: false };
      this.tables.push(table);
    }
    return table;
  }
}
