import { lineError } from '../../errors.js';
import { isObjectOrArray } from '../../json/syntax.js';
import type { Visitor } from '../../kind.js';
import type { ReadingOptions } from '../../reading.js';
import { countLineEnds } from '../../text/lines.js';
import type { TextSource } from '../../text/text-source.js';
import { badRow, copiedRow, type TextRow } from '../../text/text-table.js';
import { JsonTable } from './table.js';

const GAP = /[ \t\r\n]*(,?)[ \t\r\n]*/y;
const STRUCTURE = /["{}[\],]/g;
const STRING_END = /["\\\r\n]/g;
const FIRST_COMMA = /^([ \t\r\n]*),/;

/** Where the element at `start` ends: -1 if `text` ends first, and NaN if a string runs past its line. */
function endOfElement(text: string, start: number): number {
  let depth = 0;
  for (STRUCTURE.lastIndex = start; STRUCTURE.test(text); ) {
    const at = STRUCTURE.lastIndex - 1;
    const mark = text[at];
    if (mark === '"') {
      for (STRING_END.lastIndex = at + 1; ; STRING_END.lastIndex++) {
        if (!STRING_END.test(text)) return -1;
        const end = text[STRING_END.lastIndex - 1];
        if (end === '"') break;
        if (end !== '\\') return Number.NaN;
      }
      STRUCTURE.lastIndex = STRING_END.lastIndex;
    } else if (mark === '{' || mark === '[') depth++;
    else if (depth === 0) return at;
    else if (mark !== ',' && --depth === 0) return at + 1;
  }
  return -1;
}

/**
 * An array of objects, however it is laid out, or objects that follow each other with no array around them.
 * A row is an element with the comma and the space before it.
 */
export class JsonArray extends JsonTable {
  readonly description: string;
  readonly head: string;
  #state: 'opened' | 'inside' | 'closed' | 'bare';
  #lastLine = 1;
  readonly #hasRows = { output: false, rejects: false };

  constructor(source: TextSource, visitor: Visitor, options: ReadingOptions) {
    super(source.encoding, visitor, options);
    this.head = /^[ \t\r\n]*\[/.exec(source.text)?.[0] ?? '';
    this.#state = this.head ? 'opened' : 'bare';
    this.description = this.head ? 'a JSON array' : 'JSON';
  }

  readRow(source: string, from: number, firstLine: number, atEnd: boolean): TextRow | undefined {
    GAP.lastIndex = from;
    const [gap, comma] = GAP.exec(source) as RegExpExecArray;
    const start = from + gap.length;
    const line = firstLine + countLineEnds(gap);
    this.#lastLine = line;
    const broken = (cause: string) => lineError(line, `The JSON is broken: ${cause}.`);
    if (start === source.length) {
      if (!atEnd) return undefined;
      if (comma) throw broken('it ends after a comma');
      return copiedRow(line, gap);
    }
    if (this.#state === 'closed') {
      throw lineError(line, 'There is more after the array. If each line is a row, give --type jsonl.');
    }
    if (source[start] === ']' && this.#state !== 'bare' && !comma) {
      this.#state = 'closed';
      return copiedRow(line, `${gap}]`);
    }
    if ((comma !== '') !== (this.#state === 'inside')) throw broken('a comma is missing or out of place');

    const end = endOfElement(source, start);
    if (end < 0 && !atEnd) return undefined;
    const element = source.slice(start, end > 0 ? end : undefined);
    const text = gap + element;
    const isScalar = end > start && !'{['.includes(source[start]) && isObjectOrArray(`[${element}]`);
    if (!isScalar && !(end > start && isObjectOrArray(element))) {
      // Once quotes or brackets are in doubt, nobody can say where the next element starts.
      this.checkEncoding(source.slice(start, start + 65_536));
      throw broken(
        end < 0
          ? 'the file ends inside the element that starts here'
          : 'the element that starts here is not valid',
      );
    }
    if (this.#state === 'opened') this.#state = 'inside';
    if (!isScalar) return this.finder.rowOf(line, text, gap.length);
    return element.trim() === 'null'
      ? { ...copiedRow(line, text), isData: true }
      : badRow(line, text, { cause: 'The element is a plain value, not an object.' });
  }

  place(text: string, row: TextRow, file: 'output' | 'rejects'): string {
    if (!row.isData || !this.head) return text;
    const isFirst = !this.#hasRows[file];
    this.#hasRows[file] = true;
    return isFirst ? text.replace(FIRST_COMMA, '$1') : text;
  }

  finish(): string {
    if (this.#state === 'bare') return '';
    if (this.#state === 'closed') return '\n]\n';
    throw lineError(this.#lastLine, 'The JSON is broken: the file ends before the array does.');
  }
}
