/** Cycle-walking across batches: `take` has a word converted again for as long as the result is one that it would copy. */
import type { Outcome, Steps } from '../tokenizer/batch.js';
import { type BatchColumn, batchOfColumns } from '../tokenizer/column-batch.js';
import type { Operation } from '../tokenizer/shapes.js';

export interface WalkedColumn extends BatchColumn {
  /** Whether the text at this index must go on past this result. */
  readonly skips?: (index: number, result: string) => boolean;
}

export const textOf = ({ result }: Outcome) =>
  (result && 'token' in result ? result.token : result?.value) as string;

/** Some texts of a column, by their indexes. Its outcomes start at `first`. */
interface Selection {
  readonly column: WalkedColumn;
  readonly first: number;
  readonly indexes: readonly number[];
}

function select(columns: readonly WalkedColumn[]): Selection[] {
  let size = 0;
  return columns.map((column) => {
    size += column.texts.length;
    return { column, first: size - column.texts.length, indexes: [...column.texts.keys()] };
  });
}

/** Converts the selected texts, or their results where they have some, and then each result that is skipped. */
function* walk(operation: Operation, selections: readonly Selection[], outcomes: Outcome[]): Steps<void> {
  const where = (all: readonly Selection[], isDue: (one: Selection, index: number) => unknown) =>
    all
      .map((one) => ({ ...one, indexes: one.indexes.filter((index) => isDue(one, index)) }))
      .filter(({ indexes }) => indexes.length > 0);
  let due = where(selections, ({ first }, index) => !outcomes[first + index]?.error);
  while (due.length > 0) {
    const columns = due.map(({ column: { from, to, mask, texts, fromTweaks, toTweaks }, first, indexes }) => {
      const pick = (all?: string[]) => all && indexes.map((index) => all[index]);
      return {
        mask,
        texts: indexes.map((index) =>
          outcomes[first + index] ? textOf(outcomes[first + index]) : texts[index],
        ),
        ...(operation !== 'tokenize' && { from, fromTweaks: pick(fromTweaks) }),
        ...(operation !== 'detokenize' && { to, toTweaks: pick(toTweaks) }),
      };
    });
    const results = yield batchOfColumns(operation, columns);
    let count = 0;
    for (const { first, indexes } of due) {
      for (const index of indexes) {
        if (outcomes[first + index]) outcomes[first + index].isWithheld = true;
        outcomes[first + index] = results[count++];
      }
    }
    due = where(due, ({ column, first }, index) => {
      const outcome = outcomes[first + index];
      return outcome.result && column.skips?.(index, textOf(outcome));
    });
  }
}

/** One outcome for each text of the columns, in order. */
export function* convertWalking(
  operation: Operation,
  columns: readonly WalkedColumn[],
): Steps<readonly Outcome[]> {
  if (!columns.some(({ skips }) => skips)) return yield batchOfColumns(operation, columns);
  const all = select(columns);
  const outcomes = new Array<Outcome>(columns.reduce((size, { texts }) => size + texts.length, 0));
  // The walks under two keys have different lengths, so such a word is read back on its way to the new key.
  const twice = all.filter(({ column }) => operation === 'retokenize' && column.skips);
  yield* walk(
    operation,
    all.filter((one) => !twice.includes(one)),
    outcomes,
  );
  yield* walk('detokenize', twice, outcomes);
  yield* walk('tokenize', twice, outcomes);
  return outcomes;
}
