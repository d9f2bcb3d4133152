/** What a proposed policy says beside each line. It is made of fixed words, counts and column names. */

import { countOf } from '../../tables/errors.js';
import type { ReadingOptions } from '../../tables/reading.js';
import { constantOf, fieldOf } from './choices.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup } from './column-groups.js';
import { isStandInKey } from './key-pairs.js';
import { STAGING_PASSWORD } from './password-hashes.js';
import { passesForRoot } from './row-opener.js';

export interface Remark {
  readonly reason: string;
  /** Whole sentences on what the user should look at. */
  readonly warnings: readonly string[];
  /** All that is doubtful is whether it needed protecting. */
  readonly isGuess?: boolean;
}

const JOINS_SHOWN = 2;

const sentenceOf = (clause: string) =>
  `${clause.startsWith('find') ? 'f' : clause[0].toUpperCase()}${clause.slice(1)}.`;

function joinsOf({ members }: ColumnGroup, column: ScannedColumn): string | false {
  const others = members
    .filter((member) => member.column !== column)
    .map(({ column, table }) => (column.table ? column.path : `${column.path} in ${table.file.source.name}`));
  const more = others.length > JOINS_SHOWN ? ` and ${others.length - JOINS_SHOWN} more` : '';
  return others.length > 0 && `joins ${others.slice(0, JOINS_SHOWN).join(', ')}${more}`;
}

function obstacleIn({ columns }: ColumnGroup): string | false {
  if (columns.some((one) => one.hasValuesAsKeys && passesForRoot(one)))
    return 'No path can lead into a key with this name.';
  if (columns.some(({ hasValuesAsKeys }) => hasValuesAsKeys))
    return 'Its keys are data, and keys get no tokens.';
  if (columns.some(({ facts }) => facts.isPartitionKey)) return 'It decides which partition a row is in.';
  const type = columns.find(({ holdsTokens }) => !holdsTokens)?.facts.type;
  return type !== undefined && `The type ${type.name} holds no token.${type.advice ? ` ${type.advice}` : ''}`;
}

export const setsPassword = ({ choice, columns }: ColumnGroup) =>
  constantOf(choice) !== undefined &&
  constantOf(choice) === columns[0].knownHash?.hash &&
  !/secret|token|key|code/.test(columns[0].header.words);

type Warnings = (string | false | undefined)[];

function warningsOnRemoval(group: ColumnGroup, setbacks: readonly string[]): Warnings {
  const { classification, choice, columns, wasRaised } = group;
  if (setsPassword(group)) {
    const scheme = columns[0].knownHash?.scheme;
    return [
      `Everyone's password becomes ${STAGING_PASSWORD}, hashed by ${scheme}. If yours adds a pepper, put a hash of your own here.`,
    ];
  }
  if (isStandInKey(constantOf(choice)))
    return [
      columns[0].pem?.isPrivate && 'This is a new, throwaway key, and everyone with this policy has it.',
    ];
  const isPlanned =
    classification.holds === 'secret' || (classification.holds === 'opaque' && classification.isSure);
  if (isPlanned && !columns.some(({ facts }) => facts.isChecked)) return [];
  return [
    obstacleIn(group),
    classification.axis && columns[0].numbers > 0 && 'No format keeps a JSON number on the globe.',
    columns.some(({ secrets }) => secrets > 0) && 'It has secrets in it, which find does not know.',
    ...setbacks,
    `So it is ${choice === 'erase' ? 'erased' : choice === 'empty' ? 'emptied' : 'overwritten'}, and cannot be read back.`,
    setbacks.length > 0 &&
      !wasRaised &&
      classification.holds !== 'date' &&
      'To avoid that, mend those cells and scan again.',
  ];
}

function warningsOnDates({ choice, classification, setbacks, isExplained }: ColumnGroup): Warnings {
  const { tweak, tweakField, format } = fieldOf(choice) ?? {};
  return [
    ...[...setbacks].map(sentenceOf),
    classification.warning,
    tweak &&
      !tweakField &&
      !isExplained &&
      'All rows move by the same days, so one known date gives away the rest.',
    !tweak &&
      !tweakField &&
      format !== 'words' &&
      'Dates are not shifted by person: they keep their year, and lose their order within it.',
  ];
}

function warningsOn(group: ColumnGroup, column: ScannedColumn): Warnings {
  const { choice, classification, wasRaised } = group;
  const { holds, warning } = classification;
  const setbacks = [...group.setbacks].map(sentenceOf);
  if (choice === 'keep') {
    const isHarmless = (holds === 'nothing' || holds === 'reference') && !wasRaised;
    return isHarmless ? [warning] : [obstacleIn(group), ...setbacks, 'So it stays in clear.'];
  }
  const field = fieldOf(choice);
  if (!field) return warningsOnRemoval(group, setbacks);
  const respelt = group.tallies.get(column)?.respelt ?? 0;
  const isPartly = field.find && holds !== 'prose' && column.typeClass !== 'ip' && !wasRaised;
  const isWhole = !field.find && (holds === 'prose' || wasRaised);
  let own: Warnings = [warning];
  if (field.take && !classification.take)
    own = [
      ...setbacks,
      `So ${field.take === 'all' ? 'all its words and numbers change' : 'its numbers, and all but its ordinary words, change'}.`,
    ];
  else if (isPartly && !field.take)
    own = [...setbacks, 'So only what find knows gets a token, and the rest stays in clear.'];
  else if (isWhole)
    own = [
      column.secrets > 0 && 'It has secrets in it, which find does not know.',
      ...setbacks,
      'So all of its text changes.',
    ];
  else if (wasRaised) own = [...setbacks, 'find takes them all.'];
  else if (holds === 'date') own = warningsOnDates(group);
  else if (holds === 'secret')
    own = ['It is in a key and cannot be erased, so whoever may detokenize can read it.'];
  return [
    ...own,
    respelt > 0 &&
      `${countOf(respelt, 'value')} will come back in the standard spelling (Unicode NFC, or RFC 5952).`,
    column.facts.isChecked &&
      holds !== 'date' &&
      holds !== 'id' &&
      'A CHECK or an index expression reads it, and may refuse its tokens.',
  ];
}

export function remarkOn(group: ColumnGroup, column: ScannedColumn): Remark {
  const { choice, classification, setbacks } = group;
  if (column.when && column.when.key === undefined && column.values === 0 && fieldOf(choice)?.format)
    return { reason: 'keys that come later', warnings: [] };
  const dirty = group.tallies.get(column)?.dirty ?? 0;
  const own = group.members.find((member) => member.column === column)?.classification;
  const warnings = warningsOn(group, column).filter((warning) => typeof warning === 'string');
  const [setback] = [...setbacks].filter((one) => !warnings.includes(sentenceOf(one)));
  const isOwn = own?.holds === classification.holds && choice !== 'keep';
  const shared =
    classification.holds === 'id' && own
      ? 'in the format of the ids that it may join'
      : classification.reason;
  const reason = [
    column.hasValuesAsKeys ? 'an object' : isOwn ? own.reason : shared,
    column.values > 0 && countOf(column.values, 'value') + (dirty > 0 ? `, ${dirty} in another form` : ''),
    choice !== 'keep' && joinsOf(group, column),
    setback && `no closer format fits, as ${setback}`,
  ];
  const isProtected = choice !== 'keep' && (!fieldOf(choice)?.find || classification.take);
  const isGuess =
    isProtected &&
    classification.isGuess &&
    (column.values === 0 || (warnings.length === 1 && warnings[0] === classification.warning));
  return { reason: reason.filter(Boolean).join('; '), warnings, isGuess };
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
