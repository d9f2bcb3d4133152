/** What the values of a column show: contact details, people, prose, numbers, codes or unknown text. */

import { findAll } from '../../finder/find.js';
import { countOf } from '../../tables/errors.js';
import {
  type Classification,
  FLAG,
  HEX_ID,
  hasLongDigits,
  IF_PERSONAL,
  LEFT_BY_FIND,
  MOST_CODES,
  maybe,
  mostly,
  nothing,
  sure,
  type Tools,
  UUID,
  vocabulary,
} from './classification.js';
import { ENOUGH_FINDS, type ScannedColumn } from './column.js';
import { CARD_OR_CALENDAR } from './link-words.js';
import { isRandomCode } from './secrets.js';
import { isOrdinaryWord, looksLikePerson } from './words.js';

const FOUND: Readonly<Record<string, string>> = {
  ssn: 'social security numbers',
  'pan-bin6': 'card numbers',
  mailbox: 'email addresses',
  'iban-bank': 'IBANs',
  tel: 'phone numbers',
  ip: 'IP addresses',
};

const AMOUNT =
  /^[-+(]?\p{Sc}? ?(?:\d{1,3}(?:[,.' \u00a0]\d{3})+|\d*)(?:[.,]\d+)?(?:e[-+]?\d+)? ?[%)\p{Sc}]?$/iu;
/** pandas writes `.0` after whole numbers. */
const LONG_NUMBER = /^\+?\d{5,}$|^\d{7,}\.0$|^\d{1,3}(?: \d{3}){2,}$/;
const YES_OR_NO = /^(?:true|false|yes|no|\p{L}|\d)$/iu;
const FULL_NAME = /^\p{Lu}\p{Ll}+,? (?:\p{Lu}\.? )?\p{Lu}\p{Ll}+$/u;
/** An address has as many words as a sentence, but few of them start with a small letter. */
const isSentence = (text: string) =>
  /(?:\S+\s+){6}\S/.test(text) && (text.match(/\s\p{Ll}/gu)?.length ?? 0) >= 3;
const HTML = /^<(?:div|p|h\d|table|ul|span|html|!doctype)[ >]/i;
const TIME_OF_DAY = /^\d\d?:\d\d(?::[\d.]+)?(?: ?[ap]m)?$/i;

export function asPeople(column: ScannedColumn): Classification | undefined {
  const { header, sketch } = column;
  const isId = column.isWhole || mostly(column, UUID) || mostly(column, HEX_ID);
  if (isId || mostly(column, FLAG) || column.values === 0 || !column.holdsTokens) return undefined;
  const share = header.isHarmless || header.isProse ? 0 : sketch.share(looksLikePerson);
  if (share > 0.5)
    return (header.isActor || header.isPersonId ? sure : maybe)('name', "people's names, by the contents");
  return header.isActor && header.idOf === undefined
    ? { ...maybe('name', 'who did something, by the header'), identifies: true }
    : undefined;
}

export function byFinder(column: ScannedColumn, { wanted, isForStaging }: Tools): Classification | undefined {
  const { sketch, finds } = column;
  if (finds === 0) return undefined;
  if (sketch.share((value) => /^\S+@\S+[,;] ?\S+@/.test(value)) > 0.05)
    return { holds: 'prose', reason: 'lists of email addresses' };
  const formats = [...sketch.held.values()].map((value) => {
    const [match] = findAll(value, wanted);
    return match && match.end - match.start >= value.length - 1 ? match.format : undefined;
  });
  const format = Object.keys(FOUND).find(
    (name) => formats.filter((one) => one === name).length * 2 >= formats.length,
  );
  // No format takes both an address and a JSON number, as in `[7, "jane@example.org"]`.
  if (format === 'mailbox' && isForStaging && column.numbers > 0 && column.highest < 10n ** 6n)
    return { holds: 'prose', reason: 'email addresses and small numbers' };
  if (format) return { ...sure(format, `${FOUND[format]}, by the contents`), identifies: true };
  // Each then gets the token that it has in its own column.
  const isMixed = [...sketch.held.values()].every((value, at) => formats[at] ?? UUID.test(value));
  if (isMixed) return { holds: 'prose', reason: 'addresses, numbers and UUIDs, mixed' };
  // Among other handles, the addresses still join their own column.
  const hasEmails = formats.filter((one) => one === 'mailbox').length * 10 >= formats.length;
  const reason = 'email addresses among other values';
  if (hasEmails && sketch.share((value) => /\s/.test(value)) === 0)
    return { ...sure('mailbox', reason), identifies: true };
  return hasEmails && !isForStaging && !asProse(column) && !column.header.hint
    ? maybe('mailbox', reason)
    : undefined;
}

export function asProse(column: ScannedColumn): Classification | undefined {
  const { finds, header, sketch } = column;
  if (mostly(column, CARD_OR_CALENDAR)) return { holds: 'prose', take: true, reason: 'vCards or calendars' };
  const isProse = header.isProse
    ? !mostly(column, AMOUNT)
    : sketch.share(isSentence) > 0.3 || mostly(column, HTML);
  if (!isProse) return undefined;
  return {
    holds: 'prose',
    reason: finds > 0 ? `free text, ${findsIn(finds)}` : 'free text',
    warning: LEFT_BY_FIND,
  };
}

export const findsIn = (finds: number) =>
  `with something to find in ${finds >= ENOUGH_FINDS ? 'at least ' : ''}${countOf(finds, 'cell')}`;

export function asNumbers(column: ScannedColumn): Classification | undefined {
  const { header } = column;
  if (!mostly(column, AMOUNT)) return undefined;
  const hasText = column.sketch.share((value) => /\p{L}{3}/u.test(value)) >= 0.1;
  const kept = (reason: string) =>
    hasText ? nothing(`${reason}, and some text`, IF_PERSONAL) : nothing(reason);
  if (header.isMeasure || header.isHarmless) {
    // A `tax_code` may be a person's own number.
    const isIssued = column.sketch.share((value) => /^\d{9,}$/.test(value)) >= 0.8;
    if (isIssued && column.seemsUnique && /^(?:tax )?code$/.test(header.words))
      return {
        ...maybe(mostly(column, /^\d{9}$/) ? 'ssn' : 'words', 'long codes that differ in every row'),
        isCode: true,
        identifies: true,
      };
    return isIssued
      ? nothing('long amounts or codes, by the header', IF_PERSONAL)
      : kept('amounts or codes, by the header');
  }
  if (column.sketch.share((value) => /^\d{9}$/.test(value)) >= 0.8)
    return maybe('ssn', 'nine digits, as in an SSN');
  if (mostly(column, LONG_NUMBER)) return maybe(column.isWhole ? 'number' : 'words', 'long numbers');
  const isPosition = mostly(column, /^-?\d{1,3}[.,]\d{4,}$/) && !/norm|rank|ratio|factor/.test(header.words);
  if (!isPosition) return kept('amounts or small numbers');
  const reason = 'numbers that may be a position';
  // A long fraction can pass for a card number, and find would then change only those few.
  return header.isMeaningless || column.finds > 0 ? maybe('number', reason) : nothing(reason, IF_PERSONAL);
}

export function asCodes(column: ScannedColumn): Classification | undefined {
  const { sketch, values, header } = column;
  const { distinct } = sketch;
  if (values === 0) return header.isProse ? undefined : nothing('no values');
  // A few people can fill many rows.
  const mayBeName = (value: string) => FULL_NAME.test(value) && !value.split(' ').every(isOrdinaryWord);
  const arePeople =
    header.isPersonId || (!header.isHarmless && (sketch.share(mayBeName) > 0.5 || hasLongDigits(column)));
  const areFew =
    distinct <= MOST_CODES && values >= distinct * 4 && !arePeople && sketch.share(isSentence) === 0;
  if (!areFew && sketch.share((value) => YES_OR_NO.test(value)) < 1) return undefined;
  return {
    ...nothing(`only ${countOf(distinct, 'different value')}, so tokens would hide nothing`),
    isVocabulary: header.isHarmless,
    areCodes: true,
  };
}

export function asText(column: ScannedColumn): Classification {
  if (mostly(column, TIME_OF_DAY)) return nothing('times of day');
  // It may be a credential, or lead to the person in another system, so not even staging keeps it.
  if (
    column.sketch.share(isRandomCode) > 0.5 &&
    (!column.header.isHarmless || column.header.words === 'code')
  )
    return { ...maybe('words', 'random codes or encoded text'), isCode: true };
  // A code that differs in every row is an id.
  const isId = column.header.words.endsWith('code') && column.seemsUnique && column.values > MOST_CODES;
  if (column.header.isHarmless && !isId)
    return (
      /\bfile\b/.test(column.header.words) || column.sketch.share(isRandomCode) > 0.5 ? nothing : vocabulary
    )('a category or a thing, by the header');
  if (mostly(column, /^https?:\/\/\S+$/))
    return { ...maybe('name', 'web addresses'), take: true, isUnknown: true };
  // Word by word, so that a slug still stands in its path.
  const format = /(?:^| )(?:slug|path|url|title|permalink)$/.test(column.header.words) ? 'name' : 'words';
  return { ...maybe(format, 'text of an unknown kind'), isUnknown: true };
}
