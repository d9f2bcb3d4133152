/** Finds official numbers that were kept. No protected column has their values, so no search would. */
import { RESERVED_BUILT_INS, YIELDING_BUILT_INS } from '../../formats/built-ins.js';
import { compileSpec } from '../../formats/spec.js';
import { takenBy } from '../../tokenizer/otherwise.js';
import { HeaderHint } from '../scan/headers.js';
import type { CheckedColumn, CheckedTable } from './columns.js';
import { type Fault, Tally } from './findings.js';
import type { Samples } from './samples.js';

const PERSONAL = ['ssn', 'br-cpf', 'ca-sin', 'es-dni', 'in-aadhaar', 'nl-bsn', 'uk-nhs'];
const SPECS = { ...RESERVED_BUILT_INS, ...YIELDING_BUILT_INS };
const FEWEST = 5;
/** Such a column says what another one holds. */
const LABELS = /\b(?:type|kind|scheme|system|key)$/;
const HOLDS_ANY = /\b(?:code|value|number|num|no|identifier)$/;

const formatsNamedIn = (names: readonly string[]) =>
  names.flatMap((name) => PERSONAL.filter((format) => format === new HeaderHint(name).hint?.format));

function faultsIn({ columns }: CheckedTable, samples: Samples): Fault[] {
  const labels = columns.filter(({ isKept, leaf }) => isKept && LABELS.test(leaf));
  const numbersOf = (column: CheckedColumn) =>
    [...samples.of(column).values].filter((value) => /^[A-Z]?\d[\d .-]{6,12}[\dA-Z]$/.test(value));
  return columns.flatMap((at): Fault[] => {
    const numbers = at.isKept ? numbersOf(at) : [];
    if (numbers.length < FEWEST) return [];
    // Where a case has taken the labelled rows, the kept ones have other labels.
    const beside = HOLDS_ANY.test(at.leaf) && !at.isCase ? labels : [];
    const names = [at.leaf, ...beside.flatMap((label) => [...samples.of(label).values])];
    return [...new Set(formatsNamedIn(names))].flatMap((format): Fault[] => {
      const { codec } = compileSpec(SPECS[format]);
      const tally = new Tally();
      for (const number of numbers)
        if (takenBy(codec, number, 'value')) tally.add(samples.holdersOf(number)?.get(at)?.rows[0].line);
      const sampled = samples.of(at).values.size;
      return tally.count < FEWEST ? [] : [{ kind: 'identifier', at, others: [], tally, sampled, format }];
    });
  });
}

export const keptIdentifiers = (samples: Samples, tables: readonly CheckedTable[]) =>
  tables.flatMap((table) => faultsIn(table, samples));

const SSH_KEY = /\b(?:ssh-|ecdsa-)[\w@.-]+ (AAAA[\w+/]{60,})/;

/** Forges publish each user's keys, so a key names its owner. */
export const keepsPublicKey = (original: string, copy: string) =>
  copy.length > 70 && copy.includes(' AAAA') && original.includes(SSH_KEY.exec(copy)?.[1] ?? '\0');
