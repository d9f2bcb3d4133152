/** What a proposed policy says beside each line. It is made of fixed words, counts and column names. */
import { countOf } from '../../tables/errors.js';
import type { ReadingOptions } from '../../tables/reading.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup } from './column-groups.js';

export interface Remark {
  readonly reason: string;
  /** Whole sentences on what the user should look at. */
  readonly warnings: readonly string[];
}

const JOINS_SHOWN = 2;

const sentenceOf = (clause: string) => `${clause[0].toUpperCase()}${clause.slice(1)}.`;

function joinsOf({ members }: ColumnGroup, column: ScannedColumn): string | false {
  const others = members
    .filter((member) => member.column !== column)
    .map(({ column, table }) => (column.table ? column.path : `${column.path} in ${table.file.source.name}`));
  const more = others.length > JOINS_SHOWN ? ` and ${others.length - JOINS_SHOWN} more` : '';
  return others.length > 0 && `joins ${others.slice(0, JOINS_SHOWN).join(', ')}${more}`;
}

function obstacleIn({ columns }: ColumnGroup): string | false {
  if (columns.some(({ hasValuesAsKeys }) => hasValuesAsKeys))
    return 'Its keys are data, and keys get no tokens.';
  if (columns.some(({ facts }) => facts.isPartitionKey)) return 'It decides which partition a row is in.';
  const type = columns.find(({ holdsTokens }) => !holdsTokens)?.facts.type;
  return type !== undefined && `The type ${type.name} holds no token.${type.advice ? ` ${type.advice}` : ''}`;
}

function warningsOn(group: ColumnGroup, column: ScannedColumn): (string | false | undefined)[] {
  const { choice, classification } = group;
  const setbacks = [...group.setbacks].map(sentenceOf);
  const { respelt = 0, recent = 0 } = group.tallies.get(column) ?? {};
  const causes = [obstacleIn(group), ...setbacks];
  if (choice === 'erase') {
    const wayOut = setbacks.length > 0 && 'To avoid that, mend those cells and scan again.';
    return [...causes, 'So it is erased, and cannot be read back.', wayOut];
  }
  if (choice === 'keep') {
    const isHarmless = classification.holds === 'nothing' || classification.holds === 'reference';
    return isHarmless ? [classification.warning] : [...causes, 'So it stays in clear.'];
  }
  const isPartly = choice.find && classification.holds !== 'prose' && column.typeClass !== 'ip';
  const isUnshifted = classification.holds === 'date' && choice.tweakField === undefined;
  const isWorse = isPartly || classification.holds === 'date' || classification.holds === 'prose';
  return [
    ...(isWorse ? setbacks : []),
    isPartly ? 'So only what find knows gets a token, and the rest stays in clear.' : classification.warning,
    isUnshifted &&
      choice.format !== 'words' &&
      'Dates are not shifted by person: they keep their year, and lose their order within it.',
    recent > 0 && `${countOf(recent, 'date')} of the last year may move into the future.`,
    respelt > 0 &&
      `${countOf(respelt, 'value')} will come back in the standard spelling (Unicode NFC, or RFC 5952).`,
    column.facts.isChecked && 'A CHECK or an index expression reads it, and may refuse its tokens.',
  ];
}

export function remarkOn(group: ColumnGroup, column: ScannedColumn): Remark {
  const { choice, classification, setbacks } = group;
  const dirty = group.tallies.get(column)?.dirty ?? 0;
  const own = group.members.find((member) => member.column === column)?.classification;
  const warnings = warningsOn(group, column).filter((warning) => typeof warning === 'string');
  const [setback] = [...setbacks].filter((one) => !warnings.includes(sentenceOf(one)));
  const reason = [
    column.hasValuesAsKeys
      ? 'an object'
      : (own?.holds === classification.holds ? own : classification).reason,
    column.values > 0 && countOf(column.values, 'value') + (dirty > 0 ? `, ${dirty} in another form` : ''),
    choice !== 'keep' && joinsOf(group, column),
    setback && `no closer format fits, as ${setback}`,
  ];
  return { reason: reason.filter(Boolean).join('; '), warnings };
}

/** For the options that a scan adds by itself. */
export const READING_REMARKS: { readonly [Name in keyof ReadingOptions]?: Remark } = {
  encoding: {
    reason: 'not UTF-8',
    warnings: ['This encoding is a guess. If it is wrong, scan with --encoding.'],
  },
  outputEncoding: { reason: "tokens can have letters that the file's encoding lacks", warnings: [] },
  header: {
    reason: 'the first line looks like data',
    warnings: ['If it is a header, scan with --header-line 1.'],
  },
  title: {
    reason: 'the lines above the header may hold values',
    warnings: ['They are left out, and cannot be read back. If they are harmless, say keep.'],
  },
  trim: { reason: 'some values have spaces around them, which stay', warnings: [] },
  allowRagged: {
    reason: 'rows differ by empty cells at their ends',
    warnings: ['Make sure that no row lost a cell.'],
  },
  allowMultiline: {
    reason: 'some cells hold several lines',
    warnings: ['They look like rows. If a stray quote joined them, their values would stay in clear.'],
  },
  allowDamage: {
    reason: 'some values look like 4.11E+15 or 12345678.0',
    warnings: ['A spreadsheet may have cut digits off them. If so, export the data again as text.'],
  },
};
