import { SetupError } from '../../errors.js';
import { lineError } from '../errors.js';
import type { Input } from '../io/input.js';
import { DEFAULT_MAX_ROW_MIB, type ReadingOptions } from '../reading.js';
import { type Detected, detectEncoding } from './detect-encoding.js';
import { type Encoding, EncodingError } from './encoding.js';
import { countLineEnds } from './lines.js';
import type { TextRow, TextTable } from './text-table.js';

/** How much text a table is shown before its first row. */
const HEAD_CHARACTERS = 1 << 18;
/** Enough rows for the cipher to run at full speed, and little enough text to keep memory level. */
const BATCH_ROWS = 1000;
const BATCH_CHARACTERS = 1 << 20;

/** The input as text, of which only the part not yet read is held. */
export class TextSource {
  text = '';
  atEnd = false;
  #line = 1;
  #markLeft = 0;

  private constructor(
    private readonly chunks: AsyncIterator<Buffer>,
    readonly encoding: Encoding,
    readonly marks: Detected['marks'],
    private readonly maxRowMib: number,
  ) {}

  static async open(
    { start, chunks }: Input,
    options: ReadingOptions,
    detect = detectEncoding,
  ): Promise<TextSource> {
    const { encoding, marks, markLength } = detect(start, options);
    if (start.length === markLength) throw new SetupError('The input is empty.');
    const source = new TextSource(chunks, encoding, marks, options.maxRowMib ?? DEFAULT_MAX_ROW_MIB);
    source.#markLeft = markLength;
    await source.fill(HEAD_CHARACTERS);
    return source;
  }

  get warnings(): string[] {
    return this.encoding.seemsUtf8
      ? [
          'The file seems to be UTF-8, not what --encoding says. If it is, its tokens are wrong: run again without --encoding.',
        ]
      : [];
  }

  /** Reads until `text` has `length` characters or the input ends. */
  async fill(length: number): Promise<void> {
    while (!this.atEnd && this.text.length < length) {
      const next = await this.chunks.next();
      this.atEnd = next.done === true;
      this.#append(next.done ? undefined : next.value);
    }
  }

  /**
   * The rows below the table's head. There is always a last batch, though it may be empty.
   * The first is always of full size, since titles are checked against its values.
   */
  async *batches(table: TextTable, laterRows = BATCH_ROWS): AsyncGenerator<TextRow[]> {
    const maxLength = this.maxRowMib * 2 ** 20;
    this.#line += countLineEnds(table.head);
    let start = table.head.length;
    let batch: TextRow[] = [];
    let batchLength = 0;
    let maxRows = BATCH_ROWS;
    while (start < this.text.length || !this.atEnd) {
      const row = start < this.text.length ? this.#readRow(table, start) : undefined;
      if ((row?.text.length ?? this.text.length - start) > maxLength) {
        const cause = `The row is longer than ${this.maxRowMib} MiB. Look for a quote that is never closed, or raise --max-row-mib.`;
        throw lineError(this.#line, cause);
      }
      if (!row) {
        this.text = this.text.slice(start);
        start = 0;
        // Doubling, so that a long row is not scanned again for every chunk.
        await this.fill(Math.min(2 * this.text.length, maxLength) + 1);
        continue;
      }
      start += row.text.length;
      this.#line += countLineEnds(row.text);
      batchLength += row.text.length;
      if (batch.push(row) >= maxRows || batchLength >= BATCH_CHARACTERS) {
        yield batch;
        batch = [];
        batchLength = 0;
        maxRows = laterRows;
      }
    }
    yield batch;
  }

  #readRow(table: TextTable, start: number): TextRow | undefined {
    try {
      return table.readRow(this.text, start, this.#line, this.atEnd);
    } catch (error) {
      throw error instanceof EncodingError
        ? lineError(this.#line, error.message, error.suggestedFlags)
        : error;
    }
  }

  #append(chunk: Buffer | undefined): void {
    const { text, error } = this.encoding.decode(chunk?.subarray(this.#markLeft));
    this.#markLeft = Math.max(0, this.#markLeft - (chunk?.length ?? 0));
    this.text += text;
    if (error) throw lineError(this.#line + countLineEnds(this.text), error.message, error.suggestedFlags);
  }
}
