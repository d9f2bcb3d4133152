/** A batch made of columns, so that a format, a key and a right are looked up once for each. */
import type { Batch } from './batch.js';
import type { Fields, Operation, Selector } from './shapes.js';

/** Texts that are converted alike. */
export interface BatchColumn {
  /** How tokens are read, and how they are made. The operation says which of the two there are. */
  readonly from?: Selector;
  readonly to?: Selector;
  readonly mask?: string;
  readonly texts: string[];
  /** One for each text, in place of the selector's tweak. */
  readonly fromTweaks?: string[];
  readonly toTweaks?: string[];
}

export interface ColumnBatch extends Batch {
  readonly columns: readonly BatchColumn[];
}

/** The fields of a request that its texts share. */
export const sharedFieldsOf = ({ from, to, mask }: BatchColumn): Fields =>
  from && to ? ({ from, to } as Fields) : (to ?? { ...from, mask });

/** One text with all its fields. They are written out, since spreading takes several times as long. */
export function itemOf({ from, to, mask, texts, fromTweaks, toTweaks }: BatchColumn, index: number): Fields {
  const [text, fromTweak, toTweak] = [texts[index], fromTweaks?.[index], toTweaks?.[index]];
  if (from && to) {
    return {
      token: text,
      from: fromTweak === undefined ? from : { ...from, tweak: fromTweak },
      to: toTweak === undefined ? to : { ...to, tweak: toTweak },
    } as Fields;
  }
  const { format, spec, keyVersion, otherwise, tweak } = (to ?? from) as Selector;
  return to
    ? { format, spec, keyVersion, otherwise, tweak: toTweak ?? tweak, value: text }
    : { format, spec, keyVersion, otherwise, tweak: fromTweak ?? tweak, mask, token: text };
}

export function batchOfColumns(operation: Operation, columns: readonly BatchColumn[]): ColumnBatch {
  const shared = columns.map(sharedFieldsOf);
  // Items are asked for in order, so the search starts from the last column found.
  let [number, start] = [0, 0];
  function columnAt(index: number): number {
    if (index < start) [number, start] = [0, 0];
    while (index >= start + columns[number].texts.length) start += columns[number++].texts.length;
    return number;
  }
  return {
    operation,
    columns,
    size: columns.reduce((sum, { texts }) => sum + texts.length, 0),
    defaults: {},
    fieldsAt: (index) => shared[columnAt(index)],
    itemAt(index) {
      const column = columns[columnAt(index)];
      return column.fromTweaks || column.toTweaks
        ? itemOf(column, index - start)
        : column.texts[index - start];
    },
  };
}
