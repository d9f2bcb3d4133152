import { SetupError } from '../../errors.js';
import { lineError } from '../errors.js';
import type { Input } from '../io/input.js';
import type { ConvertedPiece, Visitor } from '../kind.js';
import { DEFAULT_MAX_ROW_MIB, type ReadingOptions } from '../reading.js';
import { type Detected, detectEncoding } from './detect-encoding.js';
import { type Encoding, EncodingError } from './encoding.js';
import { countLineEnds } from './lines.js';
import { Pieces } from './pieces.js';
import type { TextRow, TextTable } from './text-table.js';

/** How much text a table is shown before its first row. */
const HEAD_CHARACTERS = 1 << 18;
/** Enough rows for the cipher to run at full speed, and little enough text to keep memory level. */
const BATCH_ROWS = 1000;
const BATCH_CHARACTERS = 1 << 20;
/** Each piece binds its fields afresh. With more, that would cost as much as its rows. */
const MAX_PIECE_FIELDS = 64;

/** Rows, or none and a piece that has been converted elsewhere. */
export type TextBatch = TextRow[] & { readonly piece?: ConvertedPiece };

/** The input as text, of which only the part not yet read is held. */
export class TextSource {
  text = '';
  atEnd = false;
  #line = 1;
  #markLeft = 0;
  readonly #batch: TextRow[] = [];
  #batchLength = 0;

  private constructor(
    private chunks: AsyncIterator<Buffer>,
    readonly encoding: Encoding,
    readonly marks: Detected['marks'],
    private readonly maxRowMib: number,
  ) {}

  static async open(
    { start, chunks, isPiece }: Input,
    options: ReadingOptions,
    detect = detectEncoding,
  ): Promise<TextSource> {
    const { encoding, marks, markLength } = detect(start, options);
    if (start.length === markLength) throw new SetupError('The input is empty.');
    const source = new TextSource(chunks, encoding, marks, options.maxRowMib ?? DEFAULT_MAX_ROW_MIB);
    source.#markLeft = markLength;
    await source.fill(isPiece ? 1 : HEAD_CHARACTERS);
    return source;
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
   * The first is of full size if titles are to be checked against its values.
   */
  async *batches(table: TextTable, visitor: Visitor, checksTitles: boolean): AsyncGenerator<TextBatch> {
    this.#line += countLineEnds(table.head);
    this.text = this.text.slice(table.head.length);
    const laterRows = visitor.batchRows ?? BATCH_ROWS;
    let maxRows = checksTitles ? BATCH_ROWS : laterRows;
    let pieces: Pieces | undefined;
    for (;;) {
      if (this.#readRows(table, maxRows)) {
        yield this.#takeBatch();
        maxRows = laterRows;
        if (visitor.lookahead) pieces ??= this.#inPieces(table, visitor);
        continue;
      }
      if (this.atEnd && this.text === '') break;
      const taken = this.text === '' && (await pieces?.take((piece) => this.#skips(piece, table)));
      if (taken) {
        for (const chunk of taken.chunks) {
          this.#append(chunk);
          // A CRLF that is cut in two must count once.
          const counted = this.text.endsWith('\r') ? this.text.slice(0, -1) : this.text;
          this.#line += countLineEnds(counted);
          this.text = this.text.slice(counted.length);
        }
        if (this.#batch.length > 0) yield this.#takeBatch();
        yield Object.assign([], { piece: taken.piece });
      } else {
        // Doubling, so that a long row is not scanned again for every chunk.
        await this.fill(Math.min(2 * this.text.length, this.maxRowMib * 2 ** 20) + 1);
      }
    }
    yield this.#takeBatch();
  }

  /** What a longer file needs to know, if this one is a piece of it. */
  asPiece({ head, description, memory }: TextTable) {
    const { encoding, marks } = this;
    const reading = JSON.stringify([encoding.description, marks, description, head]);
    return { reading, reliesOnUtf8: encoding.reliesOnUtf8, memory };
  }

  #inPieces(table: TextTable, visitor: Visitor): Pieces | undefined {
    if (Math.max(visitor.named.length, table.width ?? 0) > MAX_PIECE_FIELDS) return undefined;
    // In UTF-16, the byte of a line feed is also part of other characters.
    if (!table.skipPiece || this.encoding.restore('\n').length > 1) return undefined;
    const pieces = new Pieces(this.chunks, this.encoding.restore(this.marks.input + table.head), visitor);
    this.chunks = pieces;
    return pieces;
  }

  #skips({ layout }: ConvertedPiece, table: TextTable): boolean {
    const { reading, reliesOnUtf8, memory } = layout as ReturnType<TextSource['asPiece']>;
    if (reading !== this.asPiece(table).reading || !table.skipPiece?.(memory as never)) return false;
    this.encoding.reliesOnUtf8 ||= reliesOnUtf8;
    return true;
  }

  /** Moves rows from the text to the batch, and says whether that is full. */
  #readRows(table: TextTable, maxRows: number): boolean {
    const { text } = this;
    let start = 0;
    try {
      while (start < text.length) {
        const row = table.readRow(text, start, this.#line, this.atEnd);
        if ((row?.text.length ?? text.length - start) > this.maxRowMib * 2 ** 20) {
          const cause = `The row is longer than ${this.maxRowMib} MiB. Look for a quote that is never closed, or raise --max-row-mib.`;
          throw lineError(this.#line, cause);
        }
        if (!row) break;
        start += row.text.length;
        this.#line += row.isOneLine ? 1 : countLineEnds(row.text);
        this.#batchLength += row.text.length;
        if (this.#batch.push(row) >= maxRows || this.#batchLength >= BATCH_CHARACTERS) return true;
      }
      return false;
    } catch (error) {
      throw error instanceof EncodingError
        ? lineError(this.#line, error.message, error.suggestedFlags)
        : error;
    } finally {
      this.text = text.slice(start);
    }
  }

  #takeBatch(): TextRow[] {
    this.#batchLength = 0;
    return this.#batch.splice(0);
  }

  #append(chunk: Buffer | undefined): void {
    const { text, error } = this.encoding.decode(chunk?.subarray(this.#markLeft));
    this.#markLeft = Math.max(0, this.#markLeft - (chunk?.length ?? 0));
    this.text += text;
    if (error) throw lineError(this.#line + countLineEnds(this.text), error.message, error.suggestedFlags);
  }
}
