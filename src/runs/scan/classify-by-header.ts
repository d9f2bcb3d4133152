/** What a column's header says, unless its contents show otherwise. */

import { takenBy } from '../../tokenizer/otherwise.js';
import {
  type Classification,
  FLAG,
  HEX_ID,
  hasLongDigits,
  IF_PERSONAL,
  MOST_CODES,
  maybe,
  mostly,
  sure,
  type Tools,
  UUID,
} from './classification.js';
import { asCodes, asProse } from './classify-by-contents.js';
import type { ScannedColumn } from './column.js';
import { HeaderHint, type Hint, namesPeople, wordsOf } from './headers.js';
import { isDictionaryText, isListedName, isOrdinaryWord, looksLikePerson, mayNameSomeone } from './words.js';

const OF_MESSAGE = /^(?:to|from|b?cc) addr(?:ess(?:es)?)?$/;
const IDENTIFIER = /^[a-z][a-z\d]*(?:[._][a-z\d]+)+$/;
const isSetting = (value: string) => /^[a-z_]+$/.test(value) && isDictionaryText(value);

/** Whether the contents show that the column is not what a word of its header says. */
function contradicts(column: ScannedColumn, { format, isWeak }: Hint): boolean {
  const { header, sketch } = column;
  const all = (test: (value: string) => boolean) => sketch.share(test) === 1;
  if (all((value) => FLAG.test(value))) return true;
  // `mail_id` refers to a table of mails.
  const isKey = column.facts.references?.length || ['integer', 'uuid'].includes(column.typeClass);
  const isCounter = column.facts.references?.length && ['integer', 'uuid'].includes(column.typeClass);
  if (['mailbox', 'name'].includes(format) && (isCounter || (isKey && header.idOf !== undefined)))
    return true;
  // An editor's `cards` are blocks of a page.
  if (format === 'pan-bin6' && column.values > 0 && !mostly(column, /\d/) && all(isSetting)) return true;
  // `content_address` holds `tt:12`.
  if (format === 'name' && all((value) => /^[a-z]+:\d+$/.test(value))) return true;
  // `email_subject` is free text, but `address_details` is an address.
  if (header.isProse && (isWeak || !['words', 'name'].includes(format))) return true;
  if (
    format === 'mailbox' &&
    /(?:mail|smtp|imap) (?:host|server|port|domain)$/.test(header.words) &&
    column.finds === 0
  )
    return true;
  // `mail_notification` holds a setting.
  if (/(?:mail|phone) (?!addr|n[or]$|num)|reply to$/.test(header.words) && all(isSetting)) return true;
  // A program's settings for its field `email` have a `label`, and its loggers and indexes a `name`.
  const isPlainWords = (value: string) =>
    /^[a-z][A-Za-z]*$/.test(value) && wordsOf(value).split(' ').every(isOrdinaryWord);
  if (column.outer && /^(?:label|placeholder|description|icon)$/.test(header.words) && all(isPlainWords))
    return true;
  const isIdentifier = (value: string) =>
    IDENTIFIER.test(value) &&
    !mayNameSomeone(value) &&
    (isWeak ? /[._].+[._]/.test(value) : value.split(/[._]/).every(isOrdinaryWord));
  const isOfThing =
    !namesPeople(column.table) && (isWeak || new HeaderHint(header.words.split(' ')[0]).isHarmless);
  if (
    format === 'name' &&
    isOfThing &&
    /name$/.test(header.words) &&
    sketch.share(isIdentifier) > (isWeak ? 0.8 : 0.99)
  )
    return true;
  // A code that every row repeats, such as `file`, is no one's name.
  const isCode = (value: string) =>
    (isSetting(value) && !isListedName(value)) ||
    (format === 'name' && /name$/.test(header.words) && value.split(' ').every(isOrdinaryWord));
  if (isWeak) return all(isCode) && !!asCodes(column);
  // `email.html_content` holds a message, and `in_reply_to` its id.
  const isAddress = (value: string) => value.includes('@') && !value.includes(' ');
  const isOther =
    column.isWhole || !!asProse(column) || (column.values > 0 && /mail \w+ \w/.test(header.words));
  return format === 'mailbox' && sketch.share(isAddress) === 0 && isOther;
}

export function byHeader(column: ScannedColumn, { formatOf }: Tools): Classification | undefined {
  const { hint } = column.header;
  if (!hint || hint.format === 'secret' || contradicts(column, hint)) return undefined;
  const { what, isWeak, identifies } = hint;
  if (hint.format === 'latitude' || hint.format === 'longitude')
    return { ...sure('number', `${what}, by the header`), axis: hint.format };
  // One that has values shows by them whether it is a parcel's or a message's.
  if (column.values === 0 && OF_MESSAGE.test(column.header.words))
    return { ...sure('mailbox', 'an email address, by the header'), identifies: true };
  const takes = (name: string) =>
    column.values === 0 ||
    column.sketch.share((value) => takenBy(formatOf(name).codec, value, 'value') !== undefined) >= 0.5;
  const format = hint.format !== 'date' && takes(hint.format) ? hint.format : 'words';
  // `attribute_display_name` holds labels.
  const areLabels =
    what === 'a name' && column.sketch.share((value) => value.split(' ').every(isOrdinaryWord)) > 0.7;
  const isDoubtful =
    areLabels || (isWeak && !(what === 'a name' && column.sketch.share(looksLikePerson) > 0.5));
  return { ...(isDoubtful ? maybe : sure)(format, `${what}, by the header`), identifies };
}

export function asId(column: ScannedColumn): Classification | undefined {
  const { header, facts, values } = column;
  const isUuid = column.typeClass === 'uuid' || mostly(column, UUID);
  const isHex = !column.isWhole && mostly(column, HEX_ID);
  const format = isUuid ? 'uuid' : isHex ? 'hex' : 'words';
  const isActorId = header.isActor && (column.isWhole || isUuid || isHex || column.typeClass === 'integer');
  // A `subject` may be a study's or a mail's.
  const isText = mostly(column, header.isProse && !isUuid ? /^\D+$|\p{L} \p{L}/u : /\p{L} \p{L}/u);
  if ((header.isPersonId || isActorId) && !isText) {
    return { holds: 'id', format, reason: "a person's id, by the header", isSure: true, identifies: true };
  }
  if (isUuid)
    return { holds: 'id', format, reason: 'UUIDs, which may lead back to a person', identifies: true };
  // A `sid` of letters may open a session.
  if (header.gluedId && !column.isWhole && column.typeClass !== 'integer') return undefined;
  const isKey = header.idOf !== undefined || (facts.references?.length ?? 0) > 0;
  if (!isKey || (column.finds > 0 && !column.isWhole)) return undefined;
  const isCounter = column.isWhole && !mostly(column, header.isSerialNumber ? /\d{4}/ : /\d{7}/);
  const areCodes = column.sketch.distinct <= MOST_CODES && values >= column.sketch.distinct * 4;
  if (!isCounter && !areCodes && !header.isHarmless && !facts.references?.length) {
    return { ...maybe(format, 'ids, which may lead back to a person'), holds: 'id', identifies: true };
  }
  return {
    holds: 'reference',
    format,
    reason: 'an id that is not known to be of a person',
    warning: (
      header.isHarmless
        ? hasLongDigits(column)
        : header.idOf && !header.isSerialNumber && !facts.references?.length
    )
      ? IF_PERSONAL
      : undefined,
    identifies: true,
  };
}
