import { CellFinder } from '../../json/cell-finder.js';
import { escapeToAscii, jsonOf } from '../../json/spelling.js';
import type { Field, Visitor } from '../../kind.js';
import type { ReadingOptions } from '../../reading.js';
import { type Encoding, EncodingError, isAscii } from '../../text/encoding.js';
import type { TextCell, TextRow, TextTable } from '../../text/text-table.js';

/** What JSON Lines and JSON arrays share: all but where a row ends. */
export abstract class JsonTable implements TextTable {
  abstract readonly description: string;
  abstract readonly head: string;
  protected readonly finder: CellFinder;

  constructor(
    private readonly encoding: Encoding,
    visitor: Visitor,
    private readonly options: ReadingOptions,
  ) {
    this.finder = new CellFinder(visitor, encoding);
  }

  abstract readRow(text: string, start: number, line: number, atEnd: boolean): TextRow | undefined;

  get absences(): ReadonlyMap<Field, number> {
    return this.finder.absences();
  }

  spell(replacement: string | null, cell: TextCell, row: TextRow) {
    const json = jsonOf(replacement, cell, this.options.quoteNumbers);
    if (typeof json !== 'string' || isAscii(json)) return json;
    // A writer that escaped everything beyond ASCII may have a reader that expects it.
    const wasAscii = isAscii(row.text.slice(cell.start, cell.end));
    return (wasAscii ? undefined : this.encoding.writeCell(json)) ?? escapeToAscii(json);
  }

  /** Blames the encoding for text that is not JSON, if a byte in it may only look like a backslash. */
  protected checkEncoding(text: string): void {
    if (this.encoding.isKnown || !/[\x81-\xfe]\\/.test(text)) return;
    throw new EncodingError(
      'The file is not UTF-8, and seems to have two bytes to a character. Name its encoding, as with ' +
        '--encoding shift_jis, big5 or gbk.',
      { encoding: 'shift_jis' },
    );
  }
}
