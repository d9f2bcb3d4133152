/** What the kinds that are text have in common. A row keeps its text, so only the chosen cells can change. */
import type { Cell, FileLayout, Row, RowError } from '../kind.js';

export interface TextCell extends Cell {
  /** The cell's place in its row's text, quotes included. */
  readonly start: number;
  readonly end: number;
}

export interface TextRow extends Row {
  /** With its line end. */
  readonly text: string;
  /** In the order of the text. */
  readonly cells: readonly TextCell[];
  /** Where the table knows it, this spares counting its line ends. */
  readonly isOneLine?: boolean;
}

export interface TextTable extends FileLayout {
  /** The text above the first row, as it stands in the input. The rejects start with it too. */
  readonly head: string;
  /** Why a column that the user named may come late in the file, and what to do then if a pipe cannot wait for it. */
  readonly lateColumnAdvice?: string;
  /** What the output starts with, if not `head`. It is asked for once the first rows are read. */
  outputHead?(firstRows: readonly TextRow[]): string;
  /** The row at `start`, or undefined if it may go on past the end of `text`. */
  readRow(text: string, start: number, line: number, atEnd: boolean): TextRow | undefined;
  /** How `replacement` is written in the place of `cell`. */
  spell(replacement: string | null, cell: TextCell, row: TextRow): string | RowError;
  /** Fits a row's text to what has gone before it in the same file, as with the commas of an array. */
  place?(text: string, row: TextRow, file: 'output' | 'rejects'): string;
  /** How many columns it has, if that is fixed. */
  readonly width?: number;
  /** Where a file can be read in pieces: what the rows read so far mean for later ones, as plain data. */
  readonly memory?: unknown;
  /** Goes on as if it had read the piece that left this `memory`. False, with no change, if it might have read it otherwise. */
  skipPiece?(memory: never): boolean;
  /** Called after the last row. It throws if the file is cut short, and returns what ends the rejects. */
  finish?(): string;
}

export const copiedRow = (line: number, text: string): TextRow => ({
  line,
  text,
  isData: false,
  cells: [],
  error: undefined,
});

export const badRow = (line: number, text: string, error: RowError): TextRow => ({
  line,
  text,
  isData: true,
  cells: [],
  error,
});
