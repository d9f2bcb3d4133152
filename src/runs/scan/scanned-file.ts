/** A file under a scan: how it is read, and what is known of it so far. */

import { SetupError } from '../../errors.js';
import { getOrAdd } from '../../maps.js';
import { AmbiguityError, describeRowError } from '../../tables/errors.js';
import type { FileKind, Row, Visitor } from '../../tables/kind.js';
import { readFile } from '../../tables/read-file.js';
import type { ReadingOptions } from '../../tables/reading.js';
import type { Source } from '../convert/sources.js';
import { readParts } from '../datasets/read.js';
import { type Facts, ScannedColumn } from './column.js';
import type { EarlierEntry } from './earlier-policy.js';
import { Sketch } from './sketch.js';

export interface ScanSource {
  /** Its key under `files`. */
  readonly name: string;
  /** The files of a dataset, which are read in place of `open`. */
  readonly parts?: readonly Source[];
  /** A path, or the same bytes again each time. */
  open(): string | AsyncIterable<Buffer>;
}

export interface PassOptions {
  /** The most rows of each table to look at. */
  readonly sample?: number;
  /** Leaves a dump's later tables unread. */
  readonly stopsAtFirstRows?: boolean;
  readonly onProgress?: (progress: { rows: number; share?: number }) => void;
}

/** What one pass does with a file. */
export interface Inspector extends Pick<Visitor, 'named' | 'bind' | 'fieldAt'> {
  constrain?: Visitor['constrain'];
  look(rows: readonly Row[]): void;
  /** Whether it takes a row's error for the fault of a choice, which another may avoid. */
  blamesChoice?(row: Row): boolean;
}

const MOST_REFUSED_PATHS = 100;

export class ScannedFile {
  readonly columns = new Map<string, ScannedColumn>();
  readonly given: ReadingOptions;
  /** What the user gave, and what the scan had to add. */
  reading: ReadingOptions;
  kind: FileKind | undefined;
  /** Each row has its own keys, as in JSON. */
  isSchemaless = false;
  description = '';
  rows = 0;
  isSampled = false;
  /** Its rows are JSON objects, some of whose own keys are data. */
  hasValuesAsKeys = false;
  /** The rows that no policy can take. */
  unreadable: { count: number; first: string } | undefined;

  /** The paths that go by another's column, as `tags[]` does by that of `tags`. */
  readonly twins = new Map<string, ScannedColumn>();
  /** By the path of a JSON object: those of its keys that a `*` stands for. */
  readonly idKeys = new Map<string, Sketch>();
  /** The paths at which the proposed rules could not go on into JSON. */
  readonly refusedPaths = new Set<string>();
  /** The tables that lose their rows. */
  readonly emptied = new Set<string>();
  /** By table: the secret in a key that it is emptied for, if its name is not the reason. */
  readonly secretKeys = new Map<string, string>();
  /** What the ids of Django's content types stand for, such as `auth user`. */
  readonly typeNames = new Map<string, string>();
  /** For a pass that treats no column. Whether these are needed depends on which get tokens, so the dry run finds that out. */
  readonly lenient = { title: 'drop', allowMultiline: true } as const;

  constructor(
    readonly source: ScanSource,
    given: ReadingOptions,
    private readonly options: PassOptions,
    /** What the policy that is being updated says of it. */
    readonly earlier?: EarlierEntry,
    /** Generated ids stay, and so may those that are keys in JSON. */
    readonly keepsIdKeys = false,
  ) {
    this.given = { ...earlier?.reading, ...given };
    this.reading = this.given;
  }

  /** What gets a treatment: the columns, and the cases in place of a column that is split. */
  get units(): ScannedColumn[] {
    return [...this.columns.values()].flatMap((column) =>
      column.split ? [...column.split.cases.values()] : column,
    );
  }

  /** The children of a table share its columns, and any one of them may forbid nulls. */
  add(column: Facts, outer?: ScannedColumn): ScannedColumn {
    const scanned = this.columns.get(column.path) ?? new ScannedColumn({ ...column }, outer);
    const { isNotNull, isPartitionKey } = scanned.facts;
    // The cases of a column share this object.
    Object.assign(scanned.facts, {
      isNotNull: isNotNull || column.isNotNull,
      isPartitionKey: isPartitionKey || column.isPartitionKey,
    });
    this.columns.set(column.path, scanned);
    return scanned;
  }

  noteIdKey(object: string, key: string): void {
    getOrAdd(this.idKeys, object, () => new Sketch()).add(key);
  }

  /** Takes up those of the options that nothing has set yet, and says whether there were any. */
  adopt(suggestedFlags: ReadingOptions = {}): boolean {
    const isNew = Object.keys(suggestedFlags).some((name) => !(name in this.reading));
    this.reading = { ...suggestedFlags, ...this.reading };
    return isNew;
  }

  /** Goes through the file, and starts again with a new inspector whenever an ambiguity suggests flags. */
  async pass(start: () => Inspector, overrides: ReadingOptions = {}): Promise<void> {
    for (;;) {
      try {
        return await this.#passOnce(start(), { ...this.reading, ...overrides });
      } catch (error) {
        if (!(error instanceof AmbiguityError && this.adopt(error.suggestedFlags))) throw error;
      }
    }
  }

  async #passOnce(inspector: Inspector, reading: ReadingOptions): Promise<void> {
    const { named, bind, fieldAt, constrain = () => {}, look, blamesChoice } = inspector;
    const { sample = Number.POSITIVE_INFINITY, stopsAtFirstRows, onProgress } = this.options;
    const seen = new Map<string | undefined, number>();
    let rows = 0;
    this.unreadable = undefined;
    const isTaken = (row: Row) => {
      if (!row.isData && !row.error) return false;
      const table = row.cells[0]?.field.column?.table;
      const count = seen.get(table) ?? 0;
      this.isSampled ||= count >= sample;
      if (count >= sample) return false;
      seen.set(table, count + 1);
      rows++;
      if (row.error && !blamesChoice?.(row)) this.noteError(row);
      return !row.error;
    };
    // A dump's later tables, and all its keys, come after the rows of the first.
    const hasEnough = () =>
      stopsAtFirstRows ? rows > 0 : this.isSampled && rows >= sample && !this.kind?.hasForeignKeys;
    const { parts } = this.source;
    const read = parts ? readParts.bind(null, parts) : readFile.bind(null, this.source.open());
    const layout = await read((kind, input) => {
      this.kind = kind;
      return {
        named,
        bind,
        fieldAt,
        constrain,
        missing: () => [],
        readsTokens: false,
        writesTokens: false,
        get isSatisfied() {
          return hasEnough();
        },
        visit: async (batch) => look(batch.filter(isTaken)),
        settle: () => onProgress?.({ rows, share: input.share }),
      };
    }, reading);
    if (named.length > 0) return;
    [this.rows, this.description] = [rows, layout.description];
    this.adopt(layout.guessed);
  }

  noteError({ line, error }: Row): void {
    if (!error) return;
    const message = describeRowError(line, { cause: error.cause }, this.kind?.unit);
    if (Object.keys(error.suggestedFlags ?? {}).some((name) => !(name in this.reading))) {
      throw new AmbiguityError(message, error.suggestedFlags);
    }
    if (error.column !== undefined && this.refusedPaths.size < MOST_REFUSED_PATHS)
      this.refusedPaths.add(error.column);
    this.unreadable ??= { count: 0, first: message };
    this.unreadable.count++;
  }

  /** Puts the file's name before what goes wrong with it. */
  async naming(isOneOfSeveral: boolean, step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!isOneOfSeveral || this.source.parts || !(error instanceof SetupError)) throw error;
      throw new SetupError(`${this.source.name}: ${error.message}`);
    }
  }
}
