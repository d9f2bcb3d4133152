/** What a scan remembers of a column. None of it grows with the number of rows. */

import { findAll } from '../../finder/find.js';
import type { Wanted } from '../../finder/kinds.js';
import { showsBytes } from '../../tables/bytes.js';
import { isJson } from '../../tables/json/syntax.js';
import type { Cell, Column } from '../../tables/kind.js';
import type { TypeClass } from '../../tables/types.js';
import { HeaderHint } from './headers.js';
import { NumericTimes } from './numeric-times.js';
import { type KnownHash, knownHashLike } from './password-hashes.js';
import { type PemKind, pemKindOf } from './pem.js';
import { isBuiltInAccount, isPlaceholder, shortShapeOf } from './placeholders.js';
import { hasPhpSecret, hasSecret, hasYamlSecret } from './secrets.js';
import { detached, Sketch } from './sketch.js';
import type { Split } from './splits.js';
import { isDictionaryText } from './words.js';

/** What the file says of a column, and its constraints. */
export interface Facts extends Column {
  /** What its name starts with, as all those of its table do. */
  initials?: string;
  /** Part of a primary key or a unique index. */
  isUnique?: boolean;
  /** The paths of each such key. */
  uniqueKeys?: (readonly string[])[];
  /** A CHECK or the like reads it, and may refuse a token. */
  isChecked?: boolean;
  /** The paths that it is a foreign key to. */
  references?: string[];
}

const MOST_PLACEHOLDERS = 40;
const MOST_SHAPES = 100;
export const ENOUGH_FINDS = 1000;

/** A cheap test that every text with something to find passes, and plain amounts and dates do not. */
export const mayHoldFind = (text: string) =>
  /@|\d(?:\D{0,3}\d){6}|\d\.\d{1,3}\.\d{1,3}\.\d|[A-Z]{2}\d\d|:.*:/.test(text) &&
  !/^(?:-?\d{1,6}(?:\.\d+)?|\d{4}-\d\d-\d\d(?:[T ][\d:.+Z]+)?)$/.test(text);

export const WHOLE_NUMBER = /^(?:0|-?[1-9]\d{0,37})$/;
const CURRENCY_LETTERS = /^\P{L}*(?:[A-Z]{3}|[A-Z]{1,2}\$|kr|zł|Kč|Ft)|(?:[A-Z]{3}|kr|zł|Kč|Ft)\P{L}*$/u;
const ISO_DAY = /^\d{4}-\d\d-\d\d/;
const UUID_INSIDE = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i;
/** YAML, PHP's serialize, XML and JSON. */
const SERIALIZED = /^(?:---\s|[aO]:\d+:[{"]|<\?xml|\{\s*["']|\[\s*["'{])/;
export const EMPTY_PHP_ARRAY = 'a:0:{}';
export const PHP_DATA = /^[aO]:\d+:[{"]/;
export const YAML_DATA = /^---\s/;
/** As in FHIR: `Patient/17`. */
const TYPED_REFERENCE = /^((?:[A-Z][a-z]+){1,5}\/)(?=[\w.-]{1,64}$)/;
const MOST_PREFIXES = 200;
const DAY_AND_MONTH = /^(\d\d?)[-/. ](\d\d?)[-/. ]\d\d/;
const YEAR =
  /^(\d{4})[-/.]\d\d?[-/.]\d|^\w{1,9}[-/. ]\w{1,9},?[-/. ](\d{4})\b|^(1[89]\d\d|20\d\d)[01]\d[0-3]\d$/;

export class ScannedColumn {
  readonly header: HeaderHint;
  readonly path: string;
  /** Empty in a file of one table. */
  readonly table: string;
  /** The path without the schema and the table. */
  readonly name: string;
  cells = 0;
  /** Cells that are neither empty nor a placeholder. */
  values = 0;
  padded = 0;
  numbers = 0;
  booleans = 0;
  /** Some value has letters beside a digit that `number` would take for a currency, and leave in clear. */
  hasCurrencyLetters = false;
  /** Cells in which the finder found something, counted up to `ENOUGH_FINDS`. */
  finds = 0;
  readonly sketch = new Sketch();
  readonly placeholders = new Set<string>();
  readonly builtInAccounts = new Set<string>();
  readonly shortShapes = new Set<string>();
  /** Of the whole numbers among the values. */
  lowest = 1n;
  highest = 1n;
  readonly #prefixes = new Set<string>();
  #references = 0;
  /** Values that are JSON strings, quotes and all. What is known of the column goes by their texts. */
  #quoted = 0;
  #hasBytes = false;
  readonly #mayRefer: boolean;
  readonly #near = { lowest: 1, highest: 1 };
  /** Of the values that are shaped like dates. */
  readonly dates = { dayFirst: 0, monthFirst: 0, firstYear: 9999, lastYear: 0, isNearOther: false };
  readonly times: NumericTimes;
  /** That of the cell that was added last, or 0. */
  yearOfCell = 0;
  /** Cells that repeat the year, month, week or day of a date in their row. */
  dateParts = 0;
  /** The paths of the ids that a dry run could not shift these dates by. */
  readonly failedTweaks = new Set<string>();
  /** By how many cells the commonest day outnumbers all the others, at least. */
  readonly #commonest = { day: '', lead: 0 };
  /** It is a JSON object whose keys are data. */
  hasValuesAsKeys = false;
  /** Each `*` in its path stands for a key that is an id. */
  isPattern = false;
  /** Another path differs from its own only in case or separators, as `M` does from `m`. */
  hasTwinInCase = false;
  /** The start or end that its values share is a protected value, or leaves no room for a token. */
  refusesAffixes = false;

  /** Cells whose JSON was opened. They count for the columns inside, and not among `values`. */
  jsonCells = 0;
  /** Cells of JSON that no path can enter, as where a key occurs twice. */
  oddCells = 0;
  /** Values that are a program's structures as text, and those with a secret or a UUID somewhere in them. */
  serialized = 0;
  secrets = 0;
  uuids = 0;
  /** Its YAML has objects such as times, which may not load once their digits have changed. */
  hasRubyObjects = false;
  /** Where it has hashes of passwords: one in the scheme of the last. */
  knownHash: KnownHash | undefined;
  /** Where it has keys in PEM: the kind of the first. */
  pem: PemKind | undefined;
  split: Split | undefined;
  triesForSplit = 0;
  /** For a polymorphic id: what the rows say that it is the id of. */
  types: readonly string[] = [];

  /** `outer` is the column whose JSON it is in. With `when`, it is only the cells of one case. */
  constructor(
    public facts: Facts,
    readonly outer?: ScannedColumn,
    readonly when?: { readonly split: Split; readonly key: string | undefined },
  ) {
    const { path, table = '' } = facts;
    [this.path, this.table, this.name] = [path, table, table ? path.slice(table.length + 1) : path];
    // Without them, `pc_aid` would be a word.
    const bare = /_[a-z]id$/.test(this.name) ? this.name : this.name.slice(facts.initials?.length);
    this.header = new HeaderHint(when?.split.role === 'value' && when.key ? `${bare}.${when.key}` : bare);
    this.times = new NumericTimes(this.header);
    this.#mayRefer = !when && /^(?:reference|subject|patient)$/.test(this.header.words);
  }

  /** A column with no type holds any text. One of bytes counts as text if that is all that it has. */
  get typeClass(): TypeClass {
    const declared = this.facts.type?.class ?? 'text';
    return declared === 'binary' && this.mayBeText && this.values + this.jsonCells > 0 ? 'text' : declared;
  }

  get mayBeText(): boolean {
    const { type } = this.facts;
    return !type || type.class === 'text' || (type.class === 'binary' && !!type.write && !this.#hasBytes);
  }

  get holdsTokens(): boolean {
    return (
      this.facts.type === undefined || (this.facts.type.write !== undefined && this.typeClass !== 'binary')
    );
  }

  add({ value, literal }: Cell, wanted: Wanted, nulls: readonly string[]): void {
    this.cells++;
    this.yearOfCell = 0;
    let text = value?.trim();
    if (!text) return;
    if (text !== value) this.padded++;
    if (text[0] === '"' && isJson(text)) {
      this.#quoted++;
      if (this.header.words === 'value' && /^"[\w-]{40,}"$/.test(text)) this.secrets++;
      text = (JSON.parse(text) as string).trim();
      if (!text) return;
    }
    if (literal === 'number') this.numbers++;
    if (literal === 'boolean') this.booleans++;
    if (this.placeholders.has(text)) return;
    if (nulls.includes(text) || (this.placeholders.size < MOST_PLACEHOLDERS && isPlaceholder(text))) {
      this.placeholders.add(detached(text));
      return;
    }
    this.values++;
    this.#hasBytes ||= showsBytes(text);
    if (this.#mayRefer) text = this.#withoutType(text);
    this.sketch.add(text);
    if (WHOLE_NUMBER.test(text)) {
      // Comparing numbers is quicker than making a bigint. Rounding cannot hide a new extreme, only tie with it.
      const near = Number(text);
      if (near <= this.#near.lowest || near >= this.#near.highest) this.#addWhole(BigInt(text));
      if (text.length === 8) this.#addDate(text);
    } else this.#addText(text);
    this.times.add(text);
    const time = this.times.ofCell;
    if (time) this.#addDate(time);
    const tally = time || this.times.nevers.has(text) ? this.times : this;
    if (tally.finds < ENOUGH_FINDS && mayHoldFind(text) && findAll(text, wanted).length > 0) tally.finds++;
  }

  /** Once all cells are added. Only then can a 0 be told from a placeholder. */
  settleTimes(): void {
    const { times, dates } = this;
    times.settle(this.sketch);
    if (!times.layout || this.facts.references?.length) {
      times.layout = undefined;
      this.finds += times.finds;
      return;
    }
    for (const [text, count] of times.nevers) {
      this.placeholders.add(text);
      this.sketch.remove(text);
      this.values -= count;
    }
    [dates.firstYear = dates.firstYear, dates.lastYear = dates.lastYear] = times.years;
  }

  absorb(other: ScannedColumn): void {
    const counts = [
      'cells',
      'values',
      'padded',
      'numbers',
      'booleans',
      'finds',
      'serialized',
      'secrets',
      'uuids',
    ] as const;
    for (const count of counts) this[count] += other[count];
    this.sketch.absorb(other.sketch);
    this.times.absorb(other.times);
    for (const text of other.placeholders) this.placeholders.add(text);
    this.#references += other.#references;
    this.#quoted += other.#quoted;
    this.#hasBytes ||= other.#hasBytes;
    for (const prefix of other.#prefixes) this.#prefixes.add(prefix);
    for (const text of other.builtInAccounts) this.builtInAccounts.add(text);
    for (const shape of other.shortShapes) this.shortShapes.add(shape);
    for (const number of [other.lowest, other.highest]) this.#addWhole(number);
    this.hasCurrencyLetters ||= other.hasCurrencyLetters;
  }

  /** Many rows share a day, so their tokens would show how the rows' shifts differ. */
  get hasCommonDays(): boolean {
    const { values, sketch } = this;
    return (
      values >= 10 &&
      (this.#commonest.lead * 3 >= values || (sketch.distinct <= 12 && values >= sketch.distinct * 25))
    );
  }

  /** If it holds references such as `Patient/17`: their types. All else that is known of it goes by the ids alone. */
  get prefixes(): string[] {
    return this.#references * 2 > this.values ? [...this.#prefixes].sort() : [];
  }

  /** Its program writes each value as JSON, so a token must be written so too. */
  get isJsonText(): boolean {
    return (
      this.#quoted * 3 > this.values && this.typeClass === 'text' && this.serialized + this.numbers === 0
    );
  }

  /** The day that nine dates in ten fall on, if there is one. It is empty for a constant in another layout. */
  get oneDay(): string | undefined {
    const { day, lead } = this.#commonest;
    return this.values >= 10 && (lead >= 0.8 * this.values || this.sketch.distinct === 1) ? day : undefined;
  }

  get isAllOneDay(): boolean {
    return this.#commonest.lead === this.values || this.sketch.distinct === 1;
  }

  get isWhole(): boolean {
    return this.sketch.share((value) => WHOLE_NUMBER.test(value)) >= 0.95;
  }

  /** A unique key has this column and no other. */
  get isKeyAlone(): boolean {
    return this.facts.uniqueKeys?.some(({ length }) => length === 1) ?? false;
  }

  /** As far as the sketch can tell. */
  get seemsUnique(): boolean {
    return this.values > 0 && this.sketch.distinct >= this.values * (this.values > 128 ? 0.7 : 1);
  }

  #withoutType(text: string): string {
    const [prefix] = TYPED_REFERENCE.exec(text) ?? [];
    const prefixes = this.#prefixes;
    if (!prefix || UUID_INSIDE.test(text)) return text;
    // The policy quotes it, so it must be nobody's name.
    if (!prefixes.has(prefix) && (prefixes.size >= MOST_PREFIXES || !isDictionaryText(prefix))) return text;
    prefixes.add(prefix);
    this.#references++;
    return text.slice(prefix.length);
  }

  #addText(text: string): void {
    if (text.length >= 6) this.#addDate(text);
    if (!/[^\d\s.,+-]/.test(text)) return;
    if (isBuiltInAccount(text, this.header)) this.builtInAccounts.add(detached(text));
    const shape = shortShapeOf(text);
    if (shape && this.shortShapes.size < MOST_SHAPES) this.shortShapes.add(shape);
    if (text.length >= 12 || text === EMPTY_PHP_ARRAY) this.#addLong(text);
    this.hasCurrencyLetters ||= CURRENCY_LETTERS.test(text) && /\d/.test(text);
  }

  #addLong(text: string): void {
    if (SERIALIZED.test(text)) this.serialized++;
    if (
      hasSecret(text) ||
      (PHP_DATA.test(text) && hasPhpSecret(text)) ||
      (YAML_DATA.test(text) && hasYamlSecret(text))
    )
      this.secrets++;
    this.hasRubyObjects ||= YAML_DATA.test(text) && text.includes(' !ruby/object');
    if (text.length > 36 && UUID_INSIDE.test(text)) this.uuids++;
    this.knownHash = knownHashLike(text) ?? this.knownHash;
    this.pem ??= pemKindOf(text);
  }

  #addDay(day: string): void {
    const commonest = this.#commonest;
    if (commonest.lead === 0) commonest.day = detached(day);
    commonest.lead += day === commonest.day ? 1 : -1;
  }

  #addWhole(number: bigint): void {
    if (number < this.lowest) this.lowest = number;
    if (number > this.highest) this.highest = number;
    this.#near.lowest = Number(this.lowest);
    this.#near.highest = Number(this.highest);
  }

  #addDate(text: string): void {
    const { dates } = this;
    const parts = DAY_AND_MONTH.exec(text);
    if (parts && Number(parts[1]) > 12) dates.dayFirst++;
    if (parts && Number(parts[2]) > 12) dates.monthFirst++;
    const match = YEAR.exec(text);
    if (!match) return;
    if (ISO_DAY.test(text)) this.#addDay(text.slice(0, 10));
    const year = Number(match[1] ?? match[2] ?? match[3]);
    this.yearOfCell = year;
    dates.firstYear = Math.min(dates.firstYear, year);
    dates.lastYear = Math.max(dates.lastYear, year);
  }
}
