/** Looks for protected values in all that the copy has in clear. A token may be another row's real value, so it is passed over. */

import { findAll } from '../../finder/find.js';
import { getOrAdd } from '../../maps.js';
import { cutAffixes } from '../../policies/affixes.js';
import { foldPath } from '../../tables/names.js';
import { partitionOf, partitionsOf } from '../../tables/partitions.js';
import { encodedTextIn } from '../encoded-text.js';
import type { CheckedColumn } from './columns.js';
import type { Copy } from './copies.js';
import { type Fault, Tally } from './findings.js';
import { keepsPublicKey } from './identifiers.js';
import { type Evidence, judge } from './judge-match.js';
import type { ShownField } from './open-cells.js';
import type { CellPair, RowPair } from './pair-rows.js';
import { type Match, type ProtectedValues, Tag } from './protected-values.js';
import { Place, type Sightings, shapeOf } from './sightings.js';
import { clearWords, FEWEST_DIGITS, isTooPlain, Words } from './words.js';

const MOST_KEYS_COUNTED = 100_000;
const MOST_DIGITS = 20;
/** How many cells in which nothing was found are remembered for each column. */
const CLEAN = { fewest: 8, most: 4000, inAll: 100_000 };
const DUMP_TITLE = /^-- (?:PostgreSQL database|MySQL|MariaDB) dump/;
const AFTER_INITIAL = /(?:^|\P{L})\p{Lu}\. ?$/u;

export class Leaks {
  readonly #cells = new Map<Fault['at'], Place>();
  readonly #keys = new Map<Fault['at'], Place>();
  readonly #texts = new Map<Fault['at'], Place>();
  readonly #names = new Map<Fault['at'], Place>();
  readonly #publicKeys = new Map<CheckedColumn, Tally>();
  readonly #leakyKeys = new Set<string>();
  readonly #words = new Words();
  readonly #original = new Words();
  /** Words that name tables and columns, and the policy's `keepWords`. */
  readonly #exempt = new Set<string>();
  readonly #mostClean: number;

  /** `tokens` are those of the copy's protected columns. They are needed only where the copy was edited. */
  constructor(
    private readonly values: ProtectedValues,
    private readonly tokens: ProtectedValues | undefined,
    columns: readonly CheckedColumn[],
  ) {
    this.#mostClean = Math.max(CLEAN.fewest, Math.min(CLEAN.most, CLEAN.inAll / columns.length));
    for (const { declared, rule } of columns) {
      const names = [declared?.path ?? '', ...(rule?.definition.keepWords ?? [])].join(' ');
      for (const word of names.toLowerCase().split(/[^\p{L}]+/u)) this.#exempt.add(word);
      for (const name of declared?.path.toLowerCase().split('.') ?? [])
        this.#exempt.add(name.replace(/[_ -]/g, ''));
    }
  }

  row(row: RowPair): void {
    for (const cell of row.cells) {
      const { field } = cell;
      if (this.#leakyKeys.size > 0 && cell.copy !== '' && this.#leakyKeys.has(field.path))
        this.#keys.get(field.checked.holder)?.sure.tally.add(row.line);
      if (mayHoldValue(cell)) this.#cell(cell, row);
      else if (field.checked.affixes) {
        const { prefix, suffix } = cutAffixes(cell.copy, field.checked.affixes);
        const kept = `${prefix} ${suffix}`;
        this.#cell({ field, original: kept, copy: kept }, row);
      }
    }
  }

  /** Whether a kept cell with this text has no bearing on any finding, wherever it stands. */
  passesOver(text: string): boolean {
    if (isTooPlain(text)) return true;
    if (encodedTextIn(text) || this.#matchesIn(text, false).length > 0) return false;
    return this.#words.digits(0, this.#words.count) <= 4;
  }

  key(field: ShownField): void {
    const matches = this.#matchesIn(field.keys ?? '', true);
    if (matches.length === 0) return;
    if (this.#leakyKeys.size < MOST_KEYS_COUNTED) this.#leakyKeys.add(field.path);
    const { sure } = getOrAdd(this.#keys, field.checked.holder, () => new Place());
    for (const { source } of matches) sure.sources.add(source);
  }

  /** Statements are full of identifiers, so there a lone word counts only if it has a capital or is in quotes. */
  text(file: Fault['at'], line: number, text: string): void {
    const place = getOrAdd(this.#texts, file, () => new Place());
    for (const [index, part] of text.split('\n').entries()) {
      const words = this.#words.read(part.replace(DUMP_TITLE, ''));
      const isInProse = ({ from }: Match) =>
        /^\p{Lu}\p{Ll}/u.test(words.slice(from)) ||
        words.text.slice(0, words.starts[from]).split("'").length % 2 === 0;
      this.#search(place, line + index, undefined, (match, evidence) =>
        evidence === 'common' || evidence === 'login' || (evidence === 'word' && !isInProse(match))
          ? undefined
          : evidence,
      );
    }
  }

  /** The folders of the `tokenized` partitions are checked as cells. */
  fileName(
    file: Pick<Copy, 'name' | 'unit'>,
    columns: readonly CheckedColumn[],
    tokenized: readonly string[] = [],
  ): void {
    const name = file.name
      .split('/')
      .filter((folder) => !tokenized.includes(partitionOf(folder)?.key ?? ''))
      .join('/');
    const partitions = partitionsOf(name).flatMap(({ key, value }) => (value ? foldPath(key) : []));
    const sources = [
      ...this.#matchesIn(name, true).map(({ source }) => source),
      ...columns.filter(({ isKept, path }) => !isKept && partitions.includes(foldPath(path))),
    ];
    if (sources.length === 0) return;
    const { sure } = getOrAdd(this.#names, file, () => new Place());
    sure.tally.add(undefined);
    for (const source of sources) sure.sources.add(source);
  }

  /** A path or a file's name, with `*` for each protected value in it. */
  masked(name: string): string {
    const matches = this.#matchesIn(name, false);
    const words = this.#words;
    if (matches.length === 0) return name;
    let [masked, copied] = ['', 0];
    for (const { from, to } of matches) {
      if (words.starts[from] >= copied) masked += `${words.text.slice(copied, words.starts[from])}*`;
      copied = Math.max(copied, words.end(to - 1));
    }
    return masked + words.text.slice(copied);
  }

  /** The columns in which words that are also names were taken for ordinary ones. */
  get doubtful(): CheckedColumn[] {
    return [...this.#cells].flatMap(([at, { hasOrdinaryWords }]) =>
      hasOrdinaryWords && 'path' in at ? at : [],
    );
  }

  faults(): Fault[] {
    const groups = [
      ['value', this.#cells],
      ['key', this.#keys],
      ['outside-cells', this.#texts],
      ['name', this.#names],
    ] as const;
    const found = groups.flatMap(([kind, places]) =>
      [...places].flatMap(([at, place]) => this.#faultsAt(kind, at, place)),
    );
    const isNew = ({ at }: Fault, index: number, all: Fault[]) =>
      !found.some((fault) => fault.at === at) && all.findIndex((fault) => fault.at === at) === index;
    const keys = Array.from(
      this.#publicKeys,
      ([at, tally]): Fault => ({ kind: 'identifier', at, others: [], tally }),
    );
    return [...found, ...this.values.shortNumbers.faults().filter(isNew), ...keys];
  }

  #faultsAt(kind: Fault['kind'], at: Fault['at'], place: Place): Fault[] {
    const counted = place.beyondChance(this.values.numbersByLength);
    const others = [...new Set(counted.flatMap(({ sources }) => [...sources]))];
    if (others.length === 0) return [];
    const tally = counted.reduce((all, one) => all.merge(one.tally), new Tally());
    const whole = counted.reduce((sum, one) => sum + one.whole, 0);
    // A key with nothing below it has no cell to be counted by.
    tally.count ||= 1;
    const isWhole = 'values' in at && whole >= at.values;
    const wholeSources = [...new Set(counted.flatMap((one) => [...one.wholeSources]))];
    return [{ kind, at, others: isWhole ? wholeSources : others, tally, isWhole }];
  }

  #matchesIn(name: string, isStrict: boolean): Match[] {
    const words = this.#words.read(name);
    const matches: Match[] = [];
    this.values.search(words, undefined, (match) => {
      const evidence = this.#judge(match);
      if (evidence && ((evidence !== 'common' && evidence !== 'login') || !isStrict)) matches.push(match);
    });
    return matches;
  }

  #judge(match: Match): Evidence | undefined {
    const evidence = judge(this.#words, match, this.values);
    const isWord = evidence === 'word' || evidence === 'common' || evidence === 'login';
    const isExempt =
      (isWord || (evidence === 'sure' && match.tag === Tag.value)) &&
      this.#exempt.has(
        this.#words
          .slice(match.from, match.to)
          .replace(/[._ -]/g, '')
          .toLowerCase(),
      );
    return isExempt ? undefined : evidence;
  }

  #cell({ field, original, copy }: CellPair, row: RowPair): void {
    const column = field.checked;
    const { rule } = column;
    const { isIntact } = column.table.copy;
    const hasTokens =
      rule !== undefined &&
      original !== copy &&
      (isIntact || !rule.wanted || findAll(original, rule.wanted).length > 0);
    const place = getOrAdd(this.#cells, column, () => new Place());
    if (!hasTokens && (place.isClean(copy) || isTooPlain(copy))) return;
    if (keepsPublicKey(original, copy)) getOrAdd(this.#publicKeys, column, () => new Tally()).add(row.line);
    const decoded = encodedTextIn(copy);
    if (decoded && (!hasTokens || decoded === encodedTextIn(original))) {
      const inner = { field, original: decoded, copy: decoded };
      if (mayHoldValue(inner)) this.#cell(inner, row);
    }
    const words = this.#words.read(copy);
    const isClear = hasTokens ? clearWords(this.#original.read(original), words) : undefined;
    if (isClear && !isIntact) this.#markWholeValues(isClear, place);
    if (isClear && !isClear.includes(1)) return;
    const digits = words.digits(0, words.count);
    if (digits > 4) this.values.shortNumbers.note(words, isClear, column, row.line);
    const isFound = this.#search(place, row.line, isClear, (match, evidence) => {
      if (column.holdsVocabulary && (evidence === 'word' || evidence === 'common')) return undefined;
      if (evidence === 'sure') return evidence;
      const text = words.slice(match.from, match.to);
      if (evidence === 'number') return text.length > 8 && isInRow(text, row) ? 'sure' : evidence;
      if (evidence === 'login') {
        if (row.cells.some((cell) => !cell.field.checked.isKept && cell.original === text)) return 'opening';
        place.opening(text).elsewhere++;
        return undefined;
      }
      const before = words.text.slice(Math.max(0, words.starts[match.from] - 4), words.starts[match.from]);
      const startsSentence = words.count > 1 && (match.from === 0 || /[.!?]\s+$/.test(before));
      if (evidence === 'word') {
        const isInProse = words.count > 2 && words.text.includes(' ') && !isInRow(text, row);
        return isInProse && (startsSentence || text === text.toLowerCase()) ? 'prose' : 'sure';
      }
      if (AFTER_INITIAL.test(before) && this.values.followsInitial(words, match.from)) return 'sure';
      if (isInRow(text, row)) return startsSentence ? 'opening' : evidence;
      if (startsSentence) place.opening(text).elsewhere++;
      else place.commonElsewhere++;
      return undefined;
    });
    // A long number is counted each time, to say how many would match by chance.
    if (!isFound && !hasTokens) place.noteClean(copy, digits < FEWEST_DIGITS ? this.#mostClean : 0);
  }

  /** An edit can put a value where a token would be. A whole one is in clear, unless a protected column has it as a token. */
  #markWholeValues(isClear: Uint8Array, place: Place): void {
    const words = this.#words;
    const tokens = new Set<string>();
    this.tokens?.search(words, undefined, ({ from, to }) => tokens.add(`${from} ${to}`));
    // These numbers have had their chance to match, too.
    this.#countNumbers(
      place,
      isClear.map((clear) => 1 - clear),
    );
    this.values.search(words, undefined, ({ from, to, tag }) => {
      if (tag >= Tag.phrase && !tokens.has(`${from} ${to}`)) isClear.fill(1, from, to);
    });
  }

  /** Searches `#words`, and counts what it has. `weigh` has the last word on each. */
  #search(
    place: Place,
    line: number,
    isClear: Uint8Array | undefined,
    weigh: (match: Match, evidence: Evidence) => Evidence | undefined,
  ): boolean {
    const words = this.#words;
    if (words.digits(0, words.count) >= FEWEST_DIGITS) this.#countNumbers(place, isClear);
    const counted: (Match & { evidence: Evidence })[] = [];
    let isFound = false;
    this.values.search(words, isClear, (match) => {
      const judged = this.#judge(match);
      const evidence = judged && weigh(match, judged);
      isFound ||= judged !== undefined;
      if (!evidence) return;
      // A name inside an email address says no more than the address does.
      const last = counted.at(-1);
      if (last?.evidence === 'sure' && last.to >= match.to) return;
      if (last?.from === match.from && evidence === 'sure') counted.pop();
      counted.push({ ...match, evidence });
    });
    if (counted.length === 0) return isFound;
    const isSure = counted.some(({ evidence }) => evidence === 'sure' || evidence === 'word');
    const tallied = new Set<Sightings>();
    for (const { from, to, source, evidence } of counted) {
      const sightings = place.sightingsOf(evidence, words, from, to);
      sightings.sources.add(source);
      if (!isSure || sightings === place.sure) tallied.add(sightings);
      if (to - from < words.count) continue;
      sightings.whole++;
      sightings.wholeSources.add(source);
    }
    for (const { tally } of tallied) tally.add(line);
    return isFound;
  }

  #countNumbers({ numbersTried }: Place, isClear: Uint8Array | undefined): void {
    const words = this.#words;
    for (let from = 0; from < words.count; from++) {
      for (let to = from + 1; to <= words.count && isClear?.[to - 1] !== 0; to++) {
        const digits = words.digits(from, to);
        if (digits > MOST_DIGITS || digits !== words.length(from, to)) break;
        if (this.values.numbersByLength[digits] === 0) continue;
        const shape = shapeOf(digits, to - from);
        numbersTried.set(shape, (numbersTried.get(shape) ?? 0) + 1);
      }
    }
  }
}

function mayHoldValue({ field: { checked }, original, copy }: CellPair): boolean {
  const { rule, treatment, field } = checked;
  if (copy.length < 2) return false;
  if (checked.isKept) return !isTooPlain(copy);
  // A whole cell that should have changed and has not is a finding of its own.
  if (original === copy) return treatment === 'searched';
  if (rule?.format) return checked.leavesWords && copy.includes(' ');
  if (treatment === 'set' && copy === String(field.constant)) return false;
  // A short random value may be someone's by chance.
  return !(field.isRandom && checked.table.copy.isIntact);
}

const bare = (text: string) => (/\d/.test(text) ? text.replace(/\D/g, '') : text.toLowerCase());

/** Whether a protected cell of the row has this word or number. */
function isInRow(text: string, { cells }: RowPair): boolean {
  const wanted = bare(text);
  return cells.some(({ field: { checked }, original }) => {
    if (checked.isKept || checked.treatment === 'searched') return false;
    const own = bare(original);
    if (/\d/.test(wanted)) return own === wanted;
    return checked.role === 'name' && own.split(/[\s,-]+/).includes(wanted);
  });
}
