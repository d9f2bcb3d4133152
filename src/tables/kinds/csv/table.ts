import { countOf, lineError } from '../../errors.js';
import type { Field, RowError, Visitor } from '../../kind.js';
import type { ReadingOptions } from '../../reading.js';
import type { Encoding } from '../../text/encoding.js';
import { becomesFormula, escapeFormula, unescapeFormula } from '../../text/formulas.js';
import type { TextSource } from '../../text/text-source.js';
import { badRow, copiedRow, type TextCell, type TextRow, type TextTable } from '../../text/text-table.js';
import { columnNames, fieldsOfColumns } from './columns.js';
import { asHeader, hidesRows, mayName } from './guards.js';
import { guessHeader } from './guess-header.js';
import { headOf } from './head.js';
import { findHeader, type Header } from './header.js';
import {
  type CsvDialect,
  type CsvRecord,
  cellText,
  cellTexts,
  isBlank,
  MAX_CELLS,
  rawCell,
  readRecord,
  spellCell,
  startOfCell,
} from './record.js';

const IS_FORMULA: RowError = {
  cause:
    'A spreadsheet would run the token as a formula. Give --formulas escape, now and when reading the ' +
    'tokens back, or --formulas allow if no spreadsheet will open the file.',
  suggestedFlags: { formulas: 'escape' },
};
const QUOTE_ADVICE = 'Mend the quotes, or give --no-quotes if they are ordinary characters in this file.';
const startsWithValue = (text: string, { delimiter }: CsvDialect) => text[0] > '"' && text[0] !== delimiter;

export class CsvTable implements TextTable {
  readonly description: string;
  readonly guessed: ReadingOptions;
  readonly head: string;
  readonly droppedLines: number;
  readonly width: number;
  readonly #encoding: Encoding;
  readonly #header: Header;
  readonly #top: ReturnType<typeof headOf>;
  readonly #fields: Field[];
  /** The columns that are handed over, and those of them whose values must not slip past. */
  readonly #wanted: number[];
  readonly #chosen: number[];
  readonly #mayBeHeader: RegExp | undefined;
  /** A recent value of each column. */
  readonly #samples: string[];
  /** The columns that had none yet when a cell was held against them. */
  readonly #lackedSample = new Set<number>();

  constructor(
    source: TextSource,
    private readonly visitor: Visitor,
    private readonly options: ReadingOptions,
  ) {
    const isOpenEnded = visitor.named.length === 0;
    const header = isOpenEnded ? guessHeader(source, options) : findHeader(source, visitor.named, options);
    const hasHeader = options.header !== false;
    const names = columnNames(header, hasHeader);
    this.#encoding = source.encoding;
    this.#header = header;
    this.width = names.length;
    this.#fields = fieldsOfColumns(header, names, visitor);
    this.#wanted = [...names.keys()].filter((index) => this.#fields[index].treatment !== 'keep');
    this.#chosen = this.#wanted.filter((index) => isOpenEnded || this.#fields[index].treatment !== 'read');
    this.#samples = names.map(() => '');
    this.#mayBeHeader = hasHeader && this.#chosen.length > 0 ? mayName(header, this.#chosen) : undefined;

    this.#top = headOf(source, header, this.#chosen, options);
    this.head = this.#top.text;
    this.description = this.#top.description;
    this.droppedLines = this.#top.droppedLines;
    const goesByPosition = names.some((name, index) => name !== header.labels[index]);
    this.guessed = {
      ...(goesByPosition && { delimiter: header.dialect.delimiter }),
      ...(goesByPosition && hasHeader && { headerLine: header.line }),
    };
  }

  get memory() {
    return { samples: this.#samples, lacked: [...this.#lackedSample] };
  }

  skipPiece({ samples, lacked }: CsvTable['memory']): boolean {
    if (samples.length !== this.#samples.length || lacked.some((index) => this.#samples[index])) return false;
    for (const [index, sample] of samples.entries()) this.#samples[index] = sample || this.#samples[index];
    return true;
  }

  outputHead(firstRows: readonly TextRow[]): string {
    const chosen = new Set(this.#chosen.map((index) => this.#fields[index]));
    const chosenCells = () => firstRows.flatMap((row) => row.cells).filter(({ field }) => chosen.has(field));
    return this.#top.forOutput(() => chosenCells().map(({ value }) => value?.trim() ?? ''));
  }

  readRow(text: string, start: number, line: number, atEnd: boolean): TextRow | undefined {
    const { dialect } = this.#header;
    const record = readRecord(text, start, dialect, atEnd);
    if (!record) return undefined;
    if (record.error) return brokenRow(record, line);
    if (this.#isBlank(record) || this.#repeatsHeader(record, line)) return copiedRow(line, record.text);
    const raggedness = this.#raggedness(record);
    if (raggedness) return badRow(line, record.text, raggedness);

    // An empty array would make room for 17 at its first push.
    const cells: TextCell[] = Array(this.#wanted.length);
    let count = 0;
    for (const index of this.#wanted) {
      const field = this.#fields[index];
      // A row may lack cells at its end, and a tweak is then empty.
      const end = record.ends[index];
      if (field.treatment === 'keep' || (end === undefined && field.treatment !== 'read')) continue;
      const value = this.#valueOf(cellText(record, index, dialect), field);
      if (value !== '' && !this.options.allowMultiline) this.#samples[index] = value;
      cells[count++] = { field, value, start: startOfCell(record, index), end, replacement: undefined };
    }
    if (count < cells.length) cells.length = count;
    const error = this.#hiddenRows(record);
    return { line, text: record.text, isData: true, cells, error, isOneLine: !record.spansLines };
  }

  spell(replacement: string | null, cell: TextCell, row: TextRow): string | RowError {
    // An erased cell alone on its line would leave a blank line, which readers skip.
    if (replacement === null) return this.width === 1 && this.#header.dialect.quotes ? '""' : '';
    const formulas = this.visitor.writesTokens ? this.options.formulas : 'allow';
    if (!formulas && becomesFormula(cell.value ?? '', replacement)) return IS_FORMULA;
    const text = this.#encoding.writeCell(formulas === 'escape' ? escapeFormula(replacement) : replacement);
    if (text === undefined) {
      return {
        cause: "The result has a character that the file's encoding lacks. Give --output-encoding utf-8.",
        suggestedFlags: { outputEncoding: 'utf-8' },
      };
    }
    return (
      spellCell(text, row.text.slice(cell.start, cell.end), this.#header.dialect) ?? {
        cause: 'The result holds the separator or a line break, and --no-quotes leaves no way to write that.',
      }
    );
  }

  #isBlank(record: CsvRecord): boolean {
    if (startsWithValue(record.text, this.#header.dialect)) return false;
    return record.ends.every((_, index) => isBlank(cellText(record, index, this.#header.dialect)));
  }

  #valueOf(raw: string, { treatment }: Field): string {
    // What is erased need not be understood.
    if (treatment === 'erase') return this.#encoding.readLoosely(raw);
    const value = this.#encoding.isAllAscii ? raw : this.#encoding.readCell(raw);
    const isEscaped =
      this.options.formulas === 'escape' && this.visitor.readsTokens && treatment === 'convert';
    return isEscaped ? unescapeFormula(value) : value;
  }

  #repeatsHeader(record: CsvRecord, line: number): boolean {
    if (!this.#mayBeHeader?.test(record.text)) return false;
    const cells = cellTexts(record, this.#header.dialect).map(this.#encoding.readLoosely);
    const certain = this.options.headerLine !== undefined;
    const kind = asHeader(cells, this.#header, this.#chosen, certain);
    if (kind !== 'another') return kind === 'same';
    const ifData = certain ? '' : `; if it is data, --header-line ${this.#header.line}`;
    throw lineError(
      line,
      `This looks like a header, and so does line ${this.#header.line}. ` +
        `If this is the real one, give --header-line ${line}${ifData}. A second table needs a file of its own.`,
      certain ? undefined : { headerLine: this.#header.line },
    );
  }

  #raggedness(record: CsvRecord): RowError | undefined {
    const [count, width] = [record.ends.length, this.width];
    if (count === width) return undefined;
    const endsBlank = cellTexts(record, this.#header.dialect).slice(width).every(isBlank);
    if (endsBlank && this.options.allowRagged) return undefined;
    const advice = endsBlank
      ? 'If rows differ only by empty cells at their ends, give --allow-ragged.'
      : 'Look for a separator in a cell without quotes.';
    const counts = `The row has ${countOf(count, 'cell')} and line ${this.#header.line} has ${width}`;
    return {
      cause: `${counts}, so a value may be in the wrong column. ${advice}`,
      suggestedFlags: endsBlank ? { allowRagged: true } : undefined,
    };
  }

  #hiddenRows(record: CsvRecord): RowError | undefined {
    if (this.options.allowMultiline || !record.spansLines) return undefined;
    for (const index of this.#chosen) if (!this.#samples[index]) this.#lackedSample.add(index);
    const index = record.ends.findIndex(
      (_, at) =>
        /[\r\n]/.test(rawCell(record, at)) &&
        hidesRows(
          this.#encoding.readLoosely(cellText(record, at, this.#header.dialect)),
          at,
          this.#header,
          this.#chosen.map((chosen) => this.#samples[chosen]),
        ),
    );
    if (index < 0) return undefined;
    const cause = `Cell ${index + 1} runs over several lines that look like rows, whose values would stay as they are.`;
    return {
      cause: `${cause} Look for a stray quote, or give --allow-multiline if it is one cell.`,
      suggestedFlags: { allowMultiline: true },
    };
  }
}

function brokenRow(record: CsvRecord, line: number): TextRow {
  if (record.error === 'too many cells')
    throw lineError(line, `The row has more than ${countOf(MAX_CELLS, 'cell')}.`);
  // Once a stray quote crosses a line end, nobody can say where the next row starts.
  if (record.error === 'unclosed quote' || record.spansLines) {
    throw lineError(line, `A quote opens in this row and is not properly closed. ${QUOTE_ADVICE}`);
  }
  return badRow(line, record.text, { cause: `A cell goes on after its closing quote. ${QUOTE_ADVICE}` });
}
