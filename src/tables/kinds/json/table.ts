import type { Field, Visitor } from '../../kind.js';
import type { ReadingOptions } from '../../reading.js';
import { type Encoding, EncodingError, isAscii } from '../../text/encoding.js';
import type { TextCell, TextRow, TextTable } from '../../text/text-table.js';
import { CellFinder } from './cell-finder.js';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

const escapeToAscii = (json: string) =>
  json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** What JSON Lines and JSON arrays share: all but where a row ends. */
export abstract class JsonTable implements TextTable {
  abstract readonly description: string;
  abstract readonly head: string;
  protected readonly finder: CellFinder;

  constructor(
    private readonly encoding: Encoding,
    private readonly visitor: Visitor,
    private readonly options: ReadingOptions,
  ) {
    this.finder = new CellFinder(visitor, encoding);
  }

  abstract readRow(text: string, start: number, line: number, atEnd: boolean): TextRow | undefined;

  get absences(): ReadonlyMap<Field, number> {
    return this.finder.absences();
  }

  unseenField(): string | undefined {
    return this.visitor.named.find((field) => field.isRequired && !this.finder.hasMet(field))?.name;
  }

  spell(replacement: string | null, cell: TextCell, row: TextRow) {
    if (
      replacement !== null &&
      cell.literal === 'number' &&
      cell.field.takesNumbers &&
      !this.options.quoteNumbers
    ) {
      return JSON_NUMBER.test(replacement) ? replacement : { cause: 'The result is not a JSON number.' };
    }
    const json = JSON.stringify(replacement);
    if (isAscii(json)) return json;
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
