/** A text file as a table of one column, in which a row is a piece of many lines. */
import { SetupError } from '../../../errors.js';
import {
  type BoundField,
  type FileKind,
  isSet,
  type RowError,
  TEXT_COLUMN,
  type Visitor,
} from '../../kind.js';
import type { Encoding } from '../../text/encoding.js';
import { endOfLine } from '../../text/lines.js';
import { passText } from '../../text/pass-text.js';
import type { TextCell, TextRow, TextTable } from '../../text/text-table.js';
import { closeLine, type OpenLine, openLine } from './line.js';
import { lastLineOf, type Outline, outlineOf, PieceEnd } from './pieces.js';
import { hasEncodedAddress, LineRemarks, losesLoneNumber, losesSpelling } from './remarks.js';

const MAX_PIECE_MIB = 64;
/** A list may have empty cells where a piece ends. */
const LAST_LINES = 8;

const UNWRITABLE =
  "A result has a letter that the file's encoding lacks. Give --output-encoding utf-8 and a file to write to.";
const CUT_OTHERWISE =
  'With its tokens the text would be read in another way, and so could not be read back. Try another tweak.';

interface Line extends OpenLine {
  readonly raw: string;
  readonly end: string;
  readonly outline: Outline;
}

interface Piece extends TextRow {
  readonly content: readonly Line[];
  readonly lines: { all: number; changed: number };
  /** More follows, and no remark says yet that a table may have been cut. */
  readonly mayCutList: boolean;
}

class Pieces implements TextTable {
  readonly head = '';
  readonly description = 'text';
  readonly #remarks = new LineRemarks();
  readonly #field: BoundField;

  constructor(
    private readonly encoding: Encoding,
    private readonly visitor: Visitor,
    private readonly maxLength: number,
  ) {
    [this.#field] = visitor.bind([{ path: TEXT_COLUMN }]);
    const { treatment, hasCases, json } = this.#field;
    if (treatment === 'erase' || isSet(this.#field) || hasCases || json)
      throw new SetupError(`A text file has one field, "${TEXT_COLUMN}", which takes \`find\`.`);
  }

  get warnings(): string[] {
    return this.visitor.readsTokens ? [] : this.#remarks.sentences;
  }

  readRow(source: string, from: number, line: number, atEnd: boolean): Piece | undefined {
    const content: Line[] = [];
    const pieceEnd = new PieceEnd();
    let at = from;
    for (let isLast = false; !isLast && !(atEnd && at === source.length); ) {
      const next = endOfLine(source, at, atEnd);
      if (next === undefined) return undefined;
      const end = /\r?\n$|\r$|$/.exec(source.slice(Math.max(at, next - 2), next))?.[0] ?? '';
      const raw = source.slice(at, next - end.length);
      const { text, hidden, hasStrayBytes, capitals } = openLine(raw, this.encoding);
      const outline = outlineOf(text);
      content.push({ text, hidden, hasStrayBytes, capitals, raw, end, outline });
      isLast = pieceEnd.isAfter(outline);
      at = next;
    }
    for (const [index, { text, hasStrayBytes }] of content.entries()) {
      if (hasStrayBytes) this.#remarks.add('strayBytes', line + index);
      if (hasEncodedAddress(text)) this.#remarks.add('encoded', line + index);
    }
    const isCut = content.length > 1 && !(atEnd && at === source.length);
    if (isCut && pieceEnd.isInTable) this.#remarks.add('longTable', line + content.length);
    const value = content.map(({ text }) => text).join('\n');
    return {
      line,
      text: source.slice(from, at),
      isData: true,
      cells:
        this.#field.treatment === 'keep' ? [] : [{ field: this.#field, value, start: 0, end: at - from }],
      error: undefined,
      content,
      lines: { all: content.length, changed: 0 },
      mayCutList: isCut && !pieceEnd.isInTable,
    };
  }

  spell(replacement: string | null, _: TextCell, row: TextRow): string | RowError {
    const { content, lines, mayCutList } = row as Piece;
    const texts = replacement?.split('\n') ?? [];
    if (texts.length !== content.length) return { cause: CUT_OTHERWISE };
    const endsInList = (line: Line, at: number) =>
      at >= content.length - LAST_LINES && losesLoneNumber(line.text, texts[at]);
    if (mayCutList && content.some(endsInList)) this.#remarks.add('longTable', row.line + content.length);
    let written = '';
    const outlines = content.map(({ outline }) => outline);
    const lastLine = lastLineOf(outlines);
    for (const [index, line] of content.entries()) {
      const text = texts[index];
      const raw = text === line.text ? line.raw : closeLine(text, line, this.encoding);
      if (raw === undefined) return { cause: UNWRITABLE };
      written += raw + line.end;
      if (text === line.text) continue;
      lines.changed++;
      if (!this.visitor.writesTokens) continue;
      const again = openLine(raw, this.encoding);
      if (again.text !== text || again.capitals.join() !== line.capitals.join())
        return { cause: CUT_OTHERWISE };
      outlines[index] = outlineOf(text);
      if (losesSpelling(line.text, text)) this.#remarks.add('respelled', row.line + index);
    }
    if (lastLineOf(outlines) !== lastLine) return { cause: CUT_OTHERWISE };
    return this.visitor.writesTokens && written.length > this.maxLength
      ? { cause: 'With its tokens the text is too long to read back. Raise --max-row-mib.' }
      : written;
  }
}

export const passLines: FileKind['pass'] = async (streams, visitor, options) => {
  // A log that has just been rotated is empty, and that is no mistake.
  if (streams.input.start.length === 0) return { description: 'empty text' };
  const maxRowMib = Math.max(MAX_PIECE_MIB, options.maxRowMib ?? 0);
  const pass = passText(({ encoding }) => new Pieces(encoding, visitor, maxRowMib * 2 ** 20));
  return pass(streams, visitor, { ...options, maxRowMib });
};
