/** Finds kept columns of keys and tokens. No protected column has their values, so no search would. */
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import type { Samples } from './samples.js';

const SECRET =
  /(?:token|secret|password|passwd|(?:api|access|private|session) ?key|access ?code)s?(?: (?:hash|digest))?$/;
/** Such a column holds whatever its table is named for. */
const CONTENT = /^(?:value|key|hash|digest|code)$/;
/** These are secrets in any column. */
const CREDENTIAL = /^(?:Bearer (?=\S*\d)|[sr]k_live_|gh[pousr]_|xox[bp]-)[\w.~+/=-]{16,}$/;
const RANDOM = /^(?=.*\d)(?=.*[a-z])\S{20,}$/i;

export const isCredential = (value: string) => value.length > 16 && CREDENTIAL.test(value);

export function keptSecrets(samples: Samples, columns: readonly CheckedColumn[]): Fault[] {
  return columns.flatMap((at): Fault[] => {
    if (!at.isKept && at.treatment !== 'searched') return [];
    const values = [...samples.of(at).values];
    const isNamed = at.isKept && SECRET.test(CONTENT.test(at.leaf) ? at.owner : at.leaf);
    const random = isNamed ? values.filter((value) => RANDOM.test(value)) : [];
    const tally = new Tally();
    for (const value of 2 * random.length > values.length ? random : values.filter(isCredential)) {
      const found = samples.holdersOf(value)?.get(at);
      if (at.isKept || found?.tokens.includes(value)) tally.add(found?.rows[0].line);
    }
    return tally.count > 0 ? [{ kind: 'secret', at, others: [], tally, sampled: values.length }] : [];
  });
}
