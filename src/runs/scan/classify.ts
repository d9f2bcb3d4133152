/** What a column seems to hold, going by its contents and its header. */

import { type Classification, LEFT_BY_FIND, type Tools } from './classification.js';
import { asCodes, asNumbers, asPeople, asProse, asText, byFinder, findsIn } from './classify-by-contents.js';
import { asId, byHeader } from './classify-by-header.js';
import {
  asProgramValues,
  asSecret,
  asSerialized,
  asTypedReference,
  byType,
} from './classify-machine-data.js';
import type { ScannedColumn } from './column.js';
import { dateReadingOf } from './dates.js';
import { isFullName } from './words.js';

/** `neighbours` are the columns of its table. */
export function classify(
  column: ScannedColumn,
  neighbours: readonly ScannedColumn[],
  tools: Tools,
): Classification {
  const { header, finds, values } = column;
  const isBirth = header.hint?.format === 'date';
  const date = dateReadingOf(column, neighbours) ?? (isBirth && values === 0 ? { options: {} } : undefined);
  // The sample has no cells of JSON, so it does not speak for them.
  if (date && column.jsonCells > 0) return { holds: 'prose', take: true, reason: 'JSON and dates' };
  if (date && column.oddCells === 0 && (isBirth || header.idOf === undefined)) {
    const reason = isBirth ? 'dates of birth or death' : 'dates';
    return { holds: 'date', date: date.options, reason, warning: date.warning, isSure: isBirth };
  }
  const classification =
    (column.jsonCells > 0 ? undefined : asSecret(column, tools)) ??
    byType(column, tools) ??
    asSerialized(column, tools) ??
    byFinder(column, tools) ??
    asProgramValues(column) ??
    asTypedReference(column, tools) ??
    byHeader(column, tools) ??
    asPeople(column) ??
    asId(column) ??
    asCodes(column) ??
    asProse(column) ??
    asNumbers(column) ??
    asText(column);
  // An attached file may be a whole table of people, with numbers and dates that `find` leaves.
  if (column.when?.split.role === 'bytes' && ['prose', 'nothing'].includes(classification.holds))
    return { holds: 'prose', take: true, reason: 'the text of files' };
  const isKept = ['nothing', 'reference'].includes(classification.holds) && !classification.isPinned;
  if (
    isKept &&
    column.typeClass === 'text' &&
    !/country|state/.test(header.words) &&
    column.sketch.share(isFullName) > 0
  )
    return {
      holds: 'prose',
      reason: `${classification.reason}, but with a person's name in it`,
      warning: LEFT_BY_FIND,
    };
  if (classification.holds !== 'nothing' || classification.isPinned || finds + column.secrets === 0)
    return classification;
  const warning = 'Only what find knows gets a token, and the rest stays in clear.';
  return {
    holds: 'prose',
    reason: `${classification.reason}, but ${finds > 0 ? findsIn(finds) : 'with secrets'}`,
    warning,
  };
}
