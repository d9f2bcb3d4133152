/** Finds two columns that were equal row for row across a join and no longer are, as when one person has two birth dates. */
import { getOrAdd } from '../../maps.js';
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import type { Join } from './joins.js';
import { ENDS_IN_ID } from './key-names.js';
import type { Samples } from './samples.js';

const FEWEST_DISTINCT = 5;
const SHARE = 0.8;

class Agreement {
  equal = 0;
  readonly values = new Set<number>();
  readonly lost = new Tally();
}

function mismatchesOver(join: Join, samples: Samples): Fault[] {
  const byColumn = new Map<CheckedColumn, { rows: number; byOther: Map<CheckedColumn, Agreement> }>();
  for (const value of samples.of(join.child).values) {
    const holders = samples.holdersOf(value);
    const [own, parent] = [join.child, join.parent].map((column) => holders.get(column)?.rows[0]);
    if (!own || !parent) continue;
    for (const { column, original, copy } of own.tokenized) {
      const seen = getOrAdd(byColumn, column, () => ({ rows: 0, byOther: new Map() }));
      seen.rows++;
      for (const other of parent.tokenized) {
        if (other.original !== original) continue;
        const agreement = getOrAdd(seen.byOther, other.column, () => new Agreement());
        agreement.equal++;
        agreement.values.add(original);
        if (other.copy !== copy) agreement.lost.add(own.line);
      }
    }
  }
  return [...byColumn].flatMap(([at, { rows, byOther }]): Fault[] => {
    const twins = [...byOther].filter(
      ([, { equal, values }]) => values.size >= FEWEST_DISTINCT && equal >= SHARE * rows,
    );
    // Where the other row has the value twice, one that still agrees is enough.
    if (twins.length === 0 || twins.some(([, { lost }]) => lost.count === 0)) return [];
    const [[other, { lost, equal }]] = twins;
    return [{ kind: 'mismatch', at, others: [other], tally: lost, sampled: equal, join }];
  });
}

/** `reported` are the broken joins, whose columns have their mends already. */
export function mismatches(joins: readonly Join[], samples: Samples, reported: readonly Fault[]): Fault[] {
  const faults = [...reported];
  // An id makes a better tweak than an email address that joins the same rows.
  const rankOf = ({ parent }: Join) => Number(!ENDS_IN_ID.test(parent.leaf));
  for (const fault of [...joins]
    .sort((a, b) => rankOf(a) - rankOf(b))
    .flatMap((join) => mismatchesOver(join, samples))) {
    const ends = [fault.at, ...fault.others];
    const isKnown = faults.some(({ at, others }) => ends.includes(at) && ends.includes(others[0]));
    if (!isKnown && !reported.some(({ at }) => ends.includes(at))) faults.push(fault);
  }
  return faults.slice(reported.length);
}
