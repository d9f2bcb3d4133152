/** The treatments to try for columns that join, the best first. The last always works. */

import { defaultFind } from '../../finder/kinds.js';
import { canErase } from '../../policies/bind.js';
import type { FieldDefinition } from '../../policies/schema.js';
import type { TypeClass } from '../../tables/types.js';
import type { Classification } from './classify.js';
import type { ScannedColumn } from './column.js';
import type { TableMember } from './tables.js';

export type ColumnChoice = FieldDefinition | 'keep' | 'erase';

export const SHIFT_DAYS = 365;

/** A spreadsheet saves a number of over 11 digits with an exponent, and keeps only 15. A float holds 53 bits. */
const USUAL_MAXIMA = [2n ** 31n - 1n, 10n ** 11n - 1n, 10n ** 15n - 1n, 2n ** 53n - 1n];

/**
 * `words` can turn 89534 into 06484, which a spreadsheet or pandas saves as 6484, the token of another value.
 * `number` adds no such zero. But it leaves zeros in front as they are, so it would hide little of 00007.
 */
function needsNumber(columns: readonly ScannedColumn[]): boolean {
  const hasShare = (shape: RegExp, least: number) =>
    columns.some(({ sketch }) => sketch.share((value) => shape.test(value)) >= least);
  const isUnfit = hasShare(/^00\d+$/, 0.1) || columns.some(({ hasCurrencyLetters }) => hasCurrencyLetters);
  return hasShare(/^[-+]?\d+(?:\.\d+)?$/, 0.1) && !isUnfit;
}

/** The range is that of the narrowest type. Without types, it is the usual one that holds all the values. */
function integerFor(columns: readonly ScannedColumn[]): FieldDefinition {
  const [narrowest] = columns
    .flatMap(({ facts }) => facts.type?.range ?? [])
    .sort((a, b) => Number(a.max - b.max));
  const holdsAll = (max: bigint) => columns.every(({ lowest, highest }) => highest <= max && lowest >= -max);
  const max = narrowest?.max ?? USUAL_MAXIMA.find(holdsAll) ?? 2n ** 63n - 1n;
  const min =
    [1n, 0n].find((bound) => columns.every(({ lowest }) => lowest >= bound)) ?? narrowest?.min ?? -max;
  return { spec: { type: 'integer', min: String(min), max: String(max) } };
}

function formatsFor(
  { holds, format = 'words' }: Classification,
  columns: readonly ScannedColumn[],
): FieldDefinition[] {
  const number = { format: 'number' };
  const has = (wanted: TypeClass) => columns.some(({ typeClass }) => typeClass === wanted);
  if (has('integer')) {
    // `number` keeps the count of digits, which suits a postcode or a salary, but can overflow the type.
    return holds === 'personal' ? [number, integerFor(columns)] : [integerFor(columns), number];
  }
  if (has('decimal')) return [number];
  if (has('uuid')) return [{ format: 'uuid' }];
  if (has('ip')) return [{ format: 'ip' }, { find: ['ip'] }];
  const filled = columns.filter(({ values }) => values > 0);
  const areWhole = filled.length > 0 && filled.every(({ isWhole }) => isWhole);
  const whole = holds !== 'personal' && areWhole ? [integerFor(columns)] : [];
  if (columns.some(({ numbers }) => numbers > 0)) return [...whole, number];
  const names = [
    ...(['words', 'name'].includes(format) ? [] : [format]),
    ...(needsNumber(columns) ? ['number'] : []),
    format,
    'words',
  ];
  return [...whole, ...[...new Set(names)].map((name) => ({ format: name }))];
}

function datesFor(
  { date }: Classification,
  ids: readonly TableMember[],
  columns: readonly ScannedColumn[],
): FieldDefinition[] {
  return [
    ...ids.map(({ column }): FieldDefinition => {
      return { spec: { type: 'timestamp', shiftDays: SHIFT_DAYS, ...date }, tweakField: column.path };
    }),
    Object.keys(date ?? {}).length > 0
      ? { spec: { type: 'timestamp', keep: 'year', ...date } }
      : { format: 'date-year' },
    ...(columns.every(({ typeClass }) => typeClass === 'text') ? [{ format: 'words' }] : []),
  ];
}

/** One empty value in every row would break a unique key. */
const isErasable = ({ facts }: ScannedColumn) => canErase(facts) && !(facts.isNotNull && facts.isUnique);

/** `ids` are the columns that a date may be shifted by. */
export function choicesFor(
  classification: Classification,
  columns: readonly ScannedColumn[],
  ids: readonly TableMember[],
): ColumnChoice[] {
  const { holds, isSure } = classification;
  if (columns.some(({ hasValuesAsKeys }) => hasValuesAsKeys)) return ['erase'];
  if (holds === 'nothing' || holds === 'reference') return ['keep'];
  if (columns.some(({ facts }) => facts.isPartitionKey)) return ['keep'];

  // An IP address can grow, and so overflow a varchar.
  const finds = columns.every(({ typeClass }) => typeClass === 'text' || typeClass === 'json')
    ? [[...defaultFind(2)], defaultFind(2).filter((name) => name !== 'ip')].map(
        (find): FieldDefinition => ({ find, finder: 2 }),
      )
    : [];
  const formats =
    holds === 'date' ? datesFor(classification, ids, columns) : formatsFor(classification, columns);
  const fitting = holds === 'prose' || !columns.every(({ holdsTokens }) => holdsTokens) ? [] : formats;
  const isForeignKey = columns.some(({ facts }) => facts.references?.length);
  const mayErase = !isForeignKey && columns.every(isErasable);
  if (isSure && mayErase) return [...fitting, 'erase'];
  const hasFinds = finds.length > 0 && columns.some(({ finds }) => finds > 0);
  return [...fitting, ...finds, hasFinds && mayErase ? 'erase' : 'keep'];
}
