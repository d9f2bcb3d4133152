/**
 * Lets other threads take a long file in pieces. A piece is some lines with the file's head before them, and is
 * converted as a file of its own. That is a guess, since a line need not start a row. So its result is used only if the
 * rows before it end just there, and it had no fault. Any other is read as usual, and so every error comes from there.
 */
import type { ConvertedPiece, Visitor } from '../kind.js';

const PIECE_BYTES = 1 << 19;
const LF = 10;
/** A piece that is used earns one, and one that is not costs two. With none left, the guessing ends. */
const CREDIT = 32;

interface Piece {
  readonly chunks: Buffer[];
  converted?: Promise<ConvertedPiece | undefined>;
}

/** Gives the same bytes as `source`, but for those that are taken as a converted piece. */
export class Pieces implements AsyncIterator<Buffer> {
  readonly #ahead: Piece[] = [];
  /** What has been read past the last piece. */
  #rest: Buffer[] = [];
  #restStartsLine = false;
  #bytesSinceCut = 0;
  /** The end of the source, or its failure, which has to wait for the rows before it. */
  #end: Promise<IteratorResult<Buffer>> | undefined;
  #credit = CREDIT;

  constructor(
    private readonly source: AsyncIterator<Buffer>,
    private readonly head: Buffer,
    private readonly visitor: Visitor,
  ) {}

  async next(): Promise<IteratorResult<Buffer>> {
    await this.#readAhead();
    const [first] = this.#ahead;
    if (!first) {
      this.#restStartsLine = false;
      const value = this.#rest.shift();
      return value ? { value } : (this.#end ?? this.source.next());
    }
    if (first.converted) this.#credit -= 2;
    first.converted = undefined;
    if (first.chunks.length === 1) this.#ahead.shift();
    return { value: first.chunks.shift() as Buffer };
  }

  /** The piece that comes next and its bytes in the input, if it was converted and `follows`. */
  async take(follows: (piece: ConvertedPiece) => boolean) {
    await this.#readAhead();
    const piece = await this.#ahead[0]?.converted;
    if (!piece || !follows(piece)) return undefined;
    this.#credit = Math.min(CREDIT, this.#credit + 1);
    return { piece, chunks: (this.#ahead.shift() as Piece).chunks };
  }

  async #readAhead(): Promise<void> {
    while (!this.#end && this.#credit > 0 && this.#ahead.length < (this.visitor.lookahead ?? 0)) {
      const reading = this.source.next();
      const next = await reading.catch(() => undefined);
      if (!next || next.done) this.#end = reading;
      else this.#add(next.value);
    }
  }

  #add(chunk: Buffer): void {
    const chunks = this.#rest;
    chunks.push(chunk);
    this.#bytesSinceCut += chunk.length;
    const cut = chunk.lastIndexOf(LF) + 1;
    if (this.#bytesSinceCut < (cut > 0 ? PIECE_BYTES : 2 * PIECE_BYTES)) return;
    if (cut > 0) chunks[chunks.length - 1] = chunk.subarray(0, cut);
    const isLines = cut > 0 && this.#restStartsLine;
    this.#ahead.push({ chunks, converted: isLines ? this.#convert(chunks) : undefined });
    this.#rest = cut > 0 ? [chunk.subarray(cut)] : [];
    this.#restStartsLine = cut > 0;
    this.#bytesSinceCut = 0;
  }

  #convert(chunks: readonly Buffer[]) {
    const at = chunks.findIndex((chunk) => chunk.includes(LF));
    const end = chunks[at].indexOf(LF) + 1;
    const start = Buffer.concat([this.head, ...chunks.slice(0, at), chunks[at].subarray(0, end)]);
    return this.visitor.convertPiece?.([start, chunks[at].subarray(end), ...chunks.slice(at + 1)]);
  }
}
