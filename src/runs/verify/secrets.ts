/** Finds kept columns of keys and tokens. No protected column has their values, so no search would. */
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import type { Samples } from './samples.js';

const SECRET = /(?:token|secret|password|passwd|(?:api|access|private|session) ?key)s?(?: (?:hash|digest))?$/;
/** Such a column holds whatever its table is named for. */
const CONTENT = /^(?:value|key|hash|digest)$/;
const RANDOM = /^(?=.*\d)(?=.*[a-z])\S{20,}$/i;

export function keptSecrets(samples: Samples, columns: readonly CheckedColumn[]): Fault[] {
  return columns.flatMap((at): Fault[] => {
    if (!at.isKept || !SECRET.test(CONTENT.test(at.leaf) ? at.owner : at.leaf)) return [];
    const { values } = samples.of(at);
    const tally = new Tally();
    for (const value of values)
      if (RANDOM.test(value)) tally.add(samples.holdersOf(value)?.get(at)?.rows[0].line);
    return 2 * tally.count > values.size
      ? [{ kind: 'secret', at, others: [], tally, sampled: values.size }]
      : [];
  });
}
