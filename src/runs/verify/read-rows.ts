/** A kind pushes its rows to a visitor. This lets them be pulled, so that two files can be read side by side. */
import { SetupError } from '../../errors.js';
import { AmbiguityError } from '../../tables/errors.js';
import { type Input, readBlocking } from '../../tables/io/input.js';
import type { Constraint, FileKind, Row, Visitor } from '../../tables/kind.js';
import { readFile } from '../../tables/read-file.js';
import type { ReadingOptions } from '../../tables/reading.js';
import { detectEncoding, textStart } from '../../tables/text/detect-encoding.js';
import type { Columns } from './columns.js';
import type { Copy } from './copies.js';
import { CellOpener, type ShownCell, type ShownField } from './open-cells.js';

export interface ShownRow {
  readonly line: number;
  /** How many rows a manifest counts it as: a piece of plain text counts its lines. */
  readonly size: number;
  readonly cells: readonly ShownCell[];
  /** The kind could not take it apart. */
  readonly isBroken: boolean;
  readonly source: Row;
}

export interface Batch {
  readonly rows: readonly ShownRow[];
  /** What is not in cells: titles, headers, comments, statements and broken rows. */
  readonly texts: readonly { readonly line: number; readonly text: string }[];
  readonly newKeys: readonly ShownField[];
}

/** Batches are small, so that their cells die before the garbage collector must move them. */
const [BATCH_ROWS, BATCH_CELLS] = [200, 4000];

const END: Batch = { rows: [], texts: [], newKeys: [] };

/** The file names no encoding, and has a kept cell that is not UTF-8. */
export class NotUtf8 extends Error {
  constructor(readonly copy: Copy) {
    super();
  }
}

function noteReferences(constraints: readonly Constraint[]): void {
  const columnOf = (field: unknown) => (field as ShownField).checked;
  for (const { fields, targets } of constraints)
    for (const [at, target] of targets?.entries() ?? []) {
      columnOf(fields[at]).references.add(columnOf(target));
      columnOf(target).referrers.add(columnOf(fields[at]));
    }
}

function batcher(opener: CellOpener, kind: FileKind, input: Input, reading: ReadingOptions) {
  const decode = kind.unit === 'Line' ? detectEncoding(input.start, reading).encoding.readLoosely : String;
  let isFirst = kind.unit === 'Line';
  return (given: readonly Row[]): Batch => {
    const rows: ShownRow[] = [];
    const texts: Batch['texts'][number][] = [];
    if (isFirst) {
      const above = textStart(input.start).split(/\r\n?|\n/, (given[0]?.line ?? 1000) - 1);
      texts.push(...above.map((text, index) => ({ line: index + 1, text })));
      isFirst = false;
    }
    for (const row of given) {
      const { line, isData, error } = row;
      const isBroken = error !== undefined && row.cells.length === 0;
      if ((!isData || isBroken) && 'text' in row) texts.push({ line, text: decode(String(row.text)) });
      if (isData)
        rows.push({ line, size: row.lines?.all ?? 1, cells: opener.cellsOf(row), isBroken, source: row });
    }
    return { rows, texts, newKeys: opener.newKeys.splice(0) };
  };
}

export async function* readRows(
  path: string,
  copy: Copy,
  columns: Columns,
  given: ReadingOptions,
): AsyncGenerator<Batch> {
  // The tokenizing run has settled what these guard.
  const reading = { ...given, title: 'keep', allowMultiline: true } as const;
  const opener = new CellOpener(copy, columns, path === copy.path);
  let offer: (batch: Batch) => void;
  let offered = new Promise<Batch>((resolve) => {
    offer = resolve;
  });
  let resume = () => {};
  let isAbandoned = false;

  function visitorFor(kind: FileKind, input: Input): Visitor {
    const batchOf = batcher(opener, kind, input, reading);
    copy.unit = kind.unit;
    let width = 0;
    return {
      named: copy.binder.named,
      readsTokens: path === copy.path,
      writesTokens: false,
      get isSatisfied() {
        return isAbandoned;
      },
      get batchRows() {
        return Math.min(BATCH_ROWS, Math.ceil(BATCH_CELLS / width));
      },
      bind(declared) {
        width = declared.length;
        return opener.bind(declared);
      },
      fieldAt: (at) => opener.fieldAt(at),
      missing: () => [],
      constrain: noteReferences,
      visit: (rows) =>
        new Promise((resolve) => {
          resume = resolve;
          if (isAbandoned) resolve();
          else offer(batchOf(rows));
        }),
      settle() {},
    };
  }

  let fail: { error: unknown } | undefined;
  const ended = readFile(path, visitorFor, reading, readBlocking).then(
    () => offer(END),
    (error) => {
      fail = { error };
      offer(END);
    },
  );
  try {
    for (let batch = await offered; batch !== END; batch = await offered) {
      offered = new Promise((resolve) => {
        offer = resolve;
      });
      yield batch;
      resume();
    }
  } finally {
    isAbandoned = true;
    resume();
    await ended;
  }
  if (!fail) return;
  const { error } = fail;
  if (error instanceof AmbiguityError && error.suggestedFlags?.encoding && given.encoding === undefined)
    throw new NotUtf8(copy);
  throw error instanceof SetupError ? new SetupError(`${path}: ${error.message}`) : error;
}
