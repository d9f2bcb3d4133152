import { SetupError } from '../../errors.js';
import { countOf, lineError } from '../errors.js';
import { bufferOf } from '../io/input.js';
import type { FileKind, Visitor } from '../kind.js';
import type { ReadingOptions } from '../reading.js';
import { visitAhead } from '../visit-ahead.js';
import type { detectEncoding } from './detect-encoding.js';
import { EncodingError } from './encoding.js';
import { TextSource } from './text-source.js';
import type { TextRow, TextTable } from './text-table.js';

/** How much is kept back from a pipe while a path may yet turn out to be misspelt. */
const MAX_HELD_BYTES = 16 << 20;
const SEEMS_UTF8 =
  'The file seems to be UTF-8, not what --encoding says. If it is, its tokens are wrong: run again without --encoding.';

/** The row with its replacements in place. If one cannot be written, the row gets an error. */
function rewrite(row: TextRow, table: TextTable): string {
  let written = '';
  let copied = 0;
  try {
    for (const cell of row.cells) {
      if (row.error || cell.replacement === undefined) continue;
      const spelt = table.spell(cell.replacement, cell, row);
      if (typeof spelt !== 'string') row.error = { column: cell.field.name, ...spelt };
      else written += row.text.slice(copied, cell.start) + spelt;
      copied = cell.end;
    }
  } catch (error) {
    throw error instanceof EncodingError ? lineError(row.line, error.message) : error;
  }
  return written + row.text.slice(copied);
}

function textsOf(rows: readonly TextRow[], table: TextTable): { written: string; refused: string } {
  let written = '';
  let refused = '';
  for (const row of rows) {
    if (row.isDropped) continue;
    const text = rewrite(row, table);
    if (row.error) refused += table.place?.(row.text, row, 'rejects') ?? row.text;
    else written += table.place?.(text, row, 'output') ?? text;
  }
  return { written, refused };
}

/** Makes the `pass` of a kind that is text, out of a table that reads its rows and spells its cells. */
export function passText(
  openTable: (source: TextSource, visitor: Visitor, options: ReadingOptions) => TextTable,
  detect?: typeof detectEncoding,
): FileKind['pass'] {
  return async ({ input, output, rejects }, visitor, options) => {
    const source = await TextSource.open(input, options, detect);
    const { encoding, marks } = source;
    const table = openTable(source, visitor, options);
    const layout = () => ({
      description: `${encoding.description}, ${table.description}`,
      guessed: table.guessed,
      droppedLines: table.droppedLines,
      absences: table.absences,
      warnings: [...(encoding.seemsUtf8 ? [SEEMS_UTF8] : []), ...(table.warnings ?? [])],
      asPiece: input.isPiece && table.skipPiece && source.asPiece(table),
    });
    const held: Buffer[] = [];
    let heldBytes = 0;
    let rowCount = 0;
    let head: string | undefined;

    const checksTitles = !input.isPiece && options.title === undefined;
    for await (const rows of visitAhead(source.batches(table, visitor, checksTitles), visitor)) {
      const { piece } = rows;
      const isFirst = head === undefined;
      head ??= marks.output + (table.outputHead?.(rows) ?? table.head);
      const { written, refused } = textsOf(rows, table);
      visitor.settle(rows, piece);
      if (visitor.isSatisfied) return layout();
      // Rejects start as the input does, so that the same flags read them the same way.
      const rejected = isFirst ? marks.input + table.head + refused : refused;
      if (rejected) await rejects?.write(encoding.restore(rejected));
      if (!output) continue;

      if (isFirst) await output.onHead?.(encoding.encode(head), encoding);
      rowCount += rows.length;
      // A piece was read with the same head, and so was written with it.
      if (piece) held.push(bufferOf(piece.bytes).subarray(encoding.encode(head).length));
      else held.push(encoding.encode(isFirst ? head + written : written));
      heldBytes += held[held.length - 1].length;
      const unseen = visitor.missing()[0]?.name;
      if (output.isAtomic || unseen === undefined) {
        for (const bytes of held.splice(0)) await output.write(bytes);
      } else if (heldBytes > MAX_HELD_BYTES) {
        throw new SetupError(
          table.lateColumnAdvice
            ? `The first ${MAX_HELD_BYTES >> 20} MiB have no column "${unseen}". Check the spelling. ${table.lateColumnAdvice}`
            : `None of the first ${countOf(rowCount, 'line')} has the path "${unseen}". ` +
                'Check the spelling. If it is only rare, write to a file with --output.',
        );
      }
    }

    const tail = table.finish?.();
    if (tail) await rejects?.write(encoding.restore(tail));
    const unseen = visitor.missing()[0]?.name;
    if (unseen !== undefined) throw new SetupError(`No line has the path "${unseen}". Check the spelling.`);
    for (const bytes of held) await output?.write(bytes);
    return layout();
  };
}
