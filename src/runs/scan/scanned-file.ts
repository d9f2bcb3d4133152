/** A file under a scan: how it is read, and what is known of it so far. */
import { SetupError } from '../../errors.js';
import { AmbiguityError, describeRowError } from '../../tables/errors.js';
import type { Field, FileKind, Row, Visitor } from '../../tables/kind.js';
import { readFile } from '../../tables/read-file.js';
import type { ReadingOptions } from '../../tables/reading.js';
import type { ScannedColumn } from './column.js';

export interface ScanSource {
  /** Its key under `files`. */
  readonly name: string;
  /** A path, or the same bytes again each time. */
  open(): string | AsyncIterable<Buffer>;
}

export interface PassOptions {
  /** The most rows of each table to look at. */
  readonly sample?: number;
  readonly onProgress?: (progress: { rows: number; share?: number }) => void;
}

/** What one pass does with a file. */
export interface Inspector {
  readonly named: readonly Field[];
  field: Visitor['field'];
  look(row: Row): void;
  /** Whether it takes a row's error for the fault of a choice, which another may avoid. */
  blamesChoice?(row: Row): boolean;
}

export class ScannedFile {
  readonly columns = new Map<string, ScannedColumn>();
  /** What the user gave, and what the scan had to add. */
  reading: ReadingOptions;
  type = '';
  unit: FileKind['unit'] = 'Line';
  description = '';
  rows = 0;
  isSampled = false;
  /** Its rows are JSON objects, some of whose own keys are data. */
  hasValuesAsKeys = false;
  /** The rows that no policy can take. */
  unreadable: { count: number; first: string } | undefined;

  constructor(
    readonly source: ScanSource,
    readonly given: ReadingOptions,
    private readonly options: PassOptions,
  ) {
    this.reading = given;
  }

  /** In a dump, the part of a path before the column. Any other file is one table. */
  tableOf(path: string): string {
    return this.type === 'pgdump' ? path.split('.', 2).join('.') : '';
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

  async #passOnce({ named, field, look, blamesChoice }: Inspector, reading: ReadingOptions): Promise<void> {
    const { sample = Number.POSITIVE_INFINITY, onProgress } = this.options;
    const seen = new Map<string, number>();
    let rows = 0;
    this.unreadable = undefined;
    const take = (row: Row) => {
      const table = this.tableOf(row.cells[0]?.field.name ?? '');
      const count = seen.get(table) ?? 0;
      if (count >= sample) {
        this.isSampled = true;
        return;
      }
      seen.set(table, count + 1);
      rows++;
      if (!row.error) look(row);
      else if (!blamesChoice?.(row)) this.#noteError(row);
    };
    // A dump's later tables, and all its keys, come after the rows of the first.
    const hasEnough = () => this.isSampled && rows >= sample && this.type !== 'pgdump';
    const layout = await readFile(
      this.source.open(),
      (kind, input) => {
        [this.type, this.unit] = [kind.type, kind.unit];
        return {
          named,
          field,
          readsTokens: false,
          writesTokens: false,
          get isSatisfied() {
            return hasEnough();
          },
          async visit(batch) {
            for (const row of batch) if (row.isData || row.error) take(row);
          },
          settle: () => onProgress?.({ rows, share: input.share }),
        };
      },
      reading,
    );
    if (named.length > 0) return;
    [this.rows, this.description] = [rows, layout.description];
    this.adopt(layout.guessed);
  }

  #noteError({ line, error }: Row): void {
    if (!error) return;
    const message = describeRowError(line, { cause: error.cause }, this.unit);
    if (Object.keys(error.suggestedFlags ?? {}).some((name) => !(name in this.reading))) {
      throw new AmbiguityError(message, error.suggestedFlags);
    }
    this.unreadable ??= { count: 0, first: message };
    this.unreadable.count++;
  }

  /** Puts the file's name before what goes wrong with it. */
  async naming(isOneOfSeveral: boolean, step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!isOneOfSeveral || !(error instanceof SetupError)) throw error;
      throw new SetupError(`${this.source.name}: ${error.message}`);
    }
  }
}
