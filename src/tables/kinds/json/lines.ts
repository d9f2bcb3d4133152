import { isObjectOrArray } from '../../json/syntax.js';
import { endOfLine } from '../../text/lines.js';
import { badRow, copiedRow, type TextRow } from '../../text/text-table.js';
import { JsonTable } from './table.js';

const NOT_JSON = 'The line is not one whole JSON object. For JSON that spreads over lines, give --type json.';
const IS_PART = 'The line above is left open, so this one may be a part of it and not a row.';

/** One object to a line. */
export class JsonLines extends JsonTable {
  readonly description = 'JSON Lines';
  readonly guessed = { type: 'jsonl' };
  readonly head = '';
  /** Whether the last line ended where a value must follow. */
  #isOpen = false;

  get memory(): number[] {
    return [...this.absences.values()];
  }

  skipPiece(absences: number[]): boolean {
    if (this.#isOpen) return false;
    this.finder.addAbsences(absences);
    return true;
  }

  readRow(source: string, from: number, line: number, atEnd: boolean): TextRow | undefined {
    const to = endOfLine(source, from, atEnd);
    if (to === undefined) return undefined;
    const text = source.slice(from, to);
    if (/^[ \t\r\n]*$/.test(text) || text === '\x1a') return copiedRow(line, text);
    if (!isObjectOrArray(text)) {
      this.checkEncoding(text);
      this.#isOpen = /[[:,]$/.test(text.trimEnd());
      return badRow(line, text, { cause: NOT_JSON });
    }
    if (this.#isOpen) {
      // An inner object has none of the paths, so its values would be copied.
      this.#isOpen = false;
      return badRow(line, text, { cause: IS_PART });
    }
    return this.finder.rowOf(line, text, 0);
  }
}
