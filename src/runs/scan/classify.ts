/** What a column seems to hold, going by its contents and its header. */

import { findAll } from '../../finder/find.js';
import type { FormatLookup, Wanted } from '../../finder/kinds.js';
import { countOf } from '../../tables/errors.js';
import { takenBy } from '../../tokenizer/otherwise.js';
import { EMPTY_PHP_ARRAY, ENOUGH_FINDS, PHP_DATA, type ScannedColumn, YAML_DATA } from './column.js';
import { type DateOptions, dateReadingOf } from './dates.js';
import { HeaderHint, type Hint } from './headers.js';
import type { Axis } from './positions.js';
import { programValuesIn } from './programs.js';
import { hasSerializedSecret, isAccessCode, isApiKey, isRandomCode, isSecretSetting } from './secrets.js';
import { isDictionaryText, isFullName, isListedName, isOrdinaryWord, looksLikePerson } from './words.js';

export interface Classification {
  /** A `reference` is the id of something that is not known to be a person. No format can enter what is `opaque`. */
  readonly holds: 'secret' | 'opaque' | 'personal' | 'id' | 'reference' | 'date' | 'prose' | 'nothing';
  /** The named format for `personal`, `id` and `reference`. */
  readonly format?: string;
  readonly date?: DateOptions;
  /** Any word of it may be personal, but its markup must stay. */
  readonly take?: boolean;
  /** It is surely personal, so it is erased if no format fits. */
  readonly isSure?: boolean;
  /** `find` could hide nothing of it, so it too is erased then. */
  readonly isCode?: boolean;
  readonly identifies?: boolean;
  readonly axis?: Axis;
  /** It is protected only because nothing shows that it is harmless. */
  readonly isGuess?: boolean;
  /** Neither its header nor its contents say what it is. */
  readonly isUnknown?: boolean;
  /** Its words are a program's or a list's, so one that is also a name is so by chance. */
  readonly isVocabulary?: boolean;
  /** A program may look rows up by its ordinary words, so those stay if the rest cannot. */
  readonly isLookedUp?: boolean;
  /** It has a few values, many times each. */
  readonly areCodes?: boolean;
  /** It stays, whatever it is like. */
  readonly isPinned?: boolean;
  readonly reason: string;
  /** Whole sentences on what the user should look at. */
  readonly warning?: string;
}

export interface Tools {
  readonly formatOf: FormatLookup;
  readonly wanted: Wanted;
  readonly isForStaging: boolean;
}

const FOUND: Readonly<Record<string, string>> = {
  ssn: 'social security numbers',
  'pan-bin6': 'card numbers',
  mailbox: 'email addresses',
  'iban-bank': 'IBANs',
  tel: 'phone numbers',
  ip: 'IP addresses',
};

export const MOST_CODES = 12;
const MAYBE = 'It may not be personal: if so, move it to keep.';
export const IF_PERSONAL = 'It stays in clear: if it is personal, give it a format.';
export const LEFT_BY_FIND =
  'find can miss a name or a date that no protected column has; erase would remove them.';
export const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** Such as MongoDB's. */
export const HEX_ID = /^[\da-f]{20,64}$/;
const AMOUNT =
  /^[-+(]?\p{Sc}? ?(?:\d{1,3}(?:[,.' \u00a0]\d{3})+|\d*)(?:[.,]\d+)?(?:e[-+]?\d+)? ?[%)\p{Sc}]?$/iu;
/** pandas writes `.0` after whole numbers. */
const LONG_NUMBER = /^\+?\d{5,}$|^\d{7,}\.0$|^\d{1,3}(?: \d{3}){2,}$/;
const YES_OR_NO = /^(?:true|false|yes|no|\p{L}|\d)$/iu;
const FLAG = /^(?:true|false|yes|no|[tfyn01])$/i;
const FULL_NAME = /^\p{Lu}\p{Ll}+,? (?:\p{Lu}\.? )?\p{Lu}\p{Ll}+$/u;
/** An address has as many words as a sentence, but few of them start with a small letter. */
const isSentence = (text: string) =>
  /(?:\S+\s+){6}\S/.test(text) && (text.match(/\s\p{Ll}/gu)?.length ?? 0) >= 3;
const HTML = /^<(?:div|p|h\d|table|ul|span|html|!doctype)[ >]/i;
const OF_MESSAGE = /^(?:to|from|b?cc) addr(?:ess(?:es)?)?$/;
const TIME_OF_DAY = /^\d\d?:\d\d(?::[\d.]+)?(?: ?[ap]m)?$/i;

export const mostly = ({ sketch }: ScannedColumn, shape: RegExp) =>
  sketch.share((value) => shape.test(value)) > 0.5;
const sure = (format: string, reason: string): Classification => ({
  holds: 'personal',
  format,
  reason,
  isSure: true,
});
const maybe = (format: string, reason: string): Classification => ({
  holds: 'personal',
  format,
  reason,
  warning: MAYBE,
  isGuess: true,
});
const nothing = (reason: string, warning?: string): Classification => ({ holds: 'nothing', reason, warning });
const vocabulary = (reason: string): Classification => ({ ...nothing(reason), isVocabulary: true });
export const hasLongDigits = (column: ScannedColumn) => mostly(column, /^\D{0,3}\d{7,}\D?$/);

/** A policy is used again on later exports, in which such a column may hold anything. */
export const EMPTY: Classification = {
  ...sure('words', 'no values to judge it by'),
  isGuess: true,
  warning: 'It is protected in case it gets some. If it will never be personal, move it to keep.',
};

/** A float, a time of day, an interval or the label of an enumeration. */
const PLAIN = /^(?:[-+\w .:]+|\p{L}[\p{L} /-]*)$/u;
const RANGE_OF_TIME = /^[[(]"?(?:\d{4}-\d\d-\d\d[^,]*)?,"?(?:\d{4}-\d\d-\d\d[^,]*)?[\])]$|^empty$/;

function byType(column: ScannedColumn, { isForStaging }: Tools): Classification | undefined {
  const { typeClass, sketch, values, jsonCells } = column;
  if (typeClass === 'row index') return sure('words', 'the labels of the rows');
  if (typeClass === 'ip') return sure('ip', 'IP addresses, by the type');
  if (typeClass === 'mac') return sure('hex', 'hardware addresses, by the type');
  if (typeClass === 'boolean') return nothing('true or false, so tokens would hide nothing');
  if (column.oddCells > 0) return { holds: 'opaque', reason: 'JSON with a key twice, or nested too deep' };
  if (typeClass === 'json' || jsonCells > 0)
    return {
      holds: 'prose',
      reason: jsonCells > 0 && values > 0 ? 'JSON and other text' : 'JSON with no keys so far',
    };
  if (column.holdsTokens || values === 0 || typeClass === 'enumeration') return undefined;
  // Erasing one end of such a join would break it.
  if (column.header.idOf !== undefined && sketch.share((value) => /^\\x[\da-f]{32}$/.test(value)) > 0.9)
    return nothing(
      'UUIDs as bytes, which hold no token',
      isForStaging ? undefined : 'They may lead back to a person.',
    );
  if (typeClass === 'search index')
    return {
      holds: 'opaque',
      reason: 'a search index, which holds the words of other columns',
      isSure: true,
    };
  if (isForStaging && sketch.share((value) => RANGE_OF_TIME.test(value)) === 1)
    return nothing('the times of events');
  if (
    typeClass !== 'binary' &&
    column.header.isMeasure &&
    !column.header.hint &&
    sketch.share((value) => /^[(<]/.test(value)) === 0
  )
    return undefined;
  const isPlain =
    typeClass !== 'binary' &&
    sketch.share((value) => PLAIN.test(value) && !/^[\da-f]{32}/i.test(value)) === 1;
  return isPlain ? undefined : { holds: 'opaque', reason: 'values that a scan cannot read' };
}

function asSecret(column: ScannedColumn): Classification | undefined {
  const { header, knownHash, secrets, values, sketch } = column;
  if (knownHash && mostly(column, /^\S+$/))
    return { holds: 'secret', reason: 'hashes of passwords', isSure: true };
  if (
    (header.hint?.format === 'secret' ||
      isSecretSetting(column) ||
      isAccessCode(column) ||
      isApiKey(column)) &&
    column.typeClass !== 'boolean' &&
    sketch.share((value) => FLAG.test(value)) < 1
  )
    return { holds: 'secret', reason: 'a secret, by the header', isSure: true };
  if (secrets * 2 > values && mostly(column, /^(?:Bearer )?\S+$/))
    return { holds: 'secret', reason: 'secrets, by the contents', isSure: true };
  return undefined;
}

/** Tokens would spoil such text for its program, and `find` would leave its ids, dates and secrets. */
function asSerialized(column: ScannedColumn, { isForStaging }: Tools): Classification | undefined {
  const { serialized, values, sketch, finds, secrets, header } = column;
  if (mostly(column, /^[\w+/=:.-]{150,}$/)) return { holds: 'opaque', reason: 'encoded data' };
  if (serialized === 0) return undefined;
  if (serialized * 10 < values)
    return { holds: 'prose', reason: 'text, and some serialized data', warning: LEFT_BY_FIND };
  // A role has a `name` too.
  const isOfRoles = /(?:^| )(?:roles|capabilities|permissions)$/.test(header.words);
  const hasPersonalKey = (text: string) =>
    (text.match(/[A-Za-z_]{2,40}(?=["']?[:;>=])/g) ?? []).some((key) => {
      const { hint, isPersonId, idOf } = new HeaderHint(key);
      return (hint && !(hint.isWeak && isOfRoles)) || (isPersonId && idOf !== undefined);
    });
  if (secrets > 0 || sketch.share(hasSerializedSecret) > 0)
    return { holds: 'opaque', reason: 'serialized data with a secret in it' };
  const isPersonal =
    finds > 0 ||
    (header.hint && sketch.share((value) => value === EMPTY_PHP_ARRAY) < 1) ||
    sketch.share(hasPersonalKey) > 0 ||
    mostly(column, /^---\s+\w+:/);
  if (!isPersonal)
    return {
      holds: 'prose',
      reason: 'serialized data with no personal key in its sample',
      warning: LEFT_BY_FIND,
    };
  if (mostly(column, YAML_DATA) && !(isForStaging && column.hasRubyObjects))
    return { holds: 'prose', take: true, reason: 'YAML that may be personal' };
  return mostly(column, PHP_DATA)
    ? { holds: 'prose', take: true, reason: "data of PHP's serialize that may be personal" }
    : { holds: 'opaque', reason: 'serialized data that may be personal, and that no path can enter' };
}

function asProgramValues(column: ScannedColumn): Classification | undefined {
  const what = programValuesIn(column);
  if (!what) return undefined;
  // An OID can pass for an IP address.
  return {
    ...vocabulary(what),
    isPinned: column.finds > 0 && column.sketch.share((value) => /^(?:urn|https?):/.test(value)) === 1,
  };
}

/** As in FHIR: `Patient/` or `urn:uuid:`, and then the id. A file may be named after an id too. */
function asTypedReference(column: ScannedColumn, { isForStaging }: Tools): Classification | undefined {
  const isByUuid =
    column.uuids > 0 && mostly(column, /^(?:[\w:/.-]*[/:])?[\da-f]{8}-[\da-f-]{27}(?:\.\w{1,5})?$/i);
  if (!isByUuid && column.prefixes.length === 0) return undefined;
  // The host in an address may be someone's own.
  if (isForStaging) return (mostly(column, /:\/\//) ? nothing : vocabulary)('references to generated ids');
  if (isByUuid) return { holds: 'prose', format: 'uuid', reason: 'references with a UUID in them' };
  return { holds: 'reference', format: 'words', reason: 'references of a type and an id', identifies: true };
}

function asPeople(column: ScannedColumn): Classification | undefined {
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

function byFinder(column: ScannedColumn, { wanted, isForStaging }: Tools): Classification | undefined {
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

const isSetting = (value: string) => /^[a-z_]+$/.test(value) && isDictionaryText(value);

/** Whether the contents show that the column is not what a word of its header says. */
function contradicts(column: ScannedColumn, { format, isWeak }: Hint): boolean {
  const { header, sketch } = column;
  const all = (test: (value: string) => boolean) => sketch.share(test) === 1;
  if (all((value) => FLAG.test(value))) return true;
  // `mail_id` refers to a table of mails.
  const isKey = column.facts.references?.length || ['integer', 'uuid'].includes(column.typeClass);
  if (isKey && ['mailbox', 'name'].includes(format) && header.idOf !== undefined) return true;
  // An editor's `cards` are blocks of a page.
  if (format === 'pan-bin6' && column.values > 0 && !mostly(column, /\d/) && all(isSetting)) return true;
  // `content_address` holds `tt:12`.
  if (format === 'name' && all((value) => /^[a-z]+:\d+$/.test(value))) return true;
  // `email_subject` is free text, but `address_details` is an address.
  if (header.isProse && (isWeak || !['words', 'name'].includes(format))) return true;
  // `mail_notification` holds a setting.
  if (/(?:mail|phone) (?!addr|n[or]$|num)|reply to$/.test(header.words) && all(isSetting)) return true;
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

function byHeader(column: ScannedColumn, { formatOf }: Tools): Classification | undefined {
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

function asId(column: ScannedColumn): Classification | undefined {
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

function asProse(column: ScannedColumn): Classification | undefined {
  const { finds, header, sketch } = column;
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

const findsIn = (finds: number) =>
  `with something to find in ${finds >= ENOUGH_FINDS ? 'at least ' : ''}${countOf(finds, 'cell')}`;

function asNumbers(column: ScannedColumn): Classification | undefined {
  const { header } = column;
  if (!mostly(column, AMOUNT)) return undefined;
  const hasText = column.sketch.share((value) => /\p{L}{3}/u.test(value)) >= 0.1;
  const kept = (reason: string) =>
    hasText ? nothing(`${reason}, and some text`, IF_PERSONAL) : nothing(reason);
  if (header.isMeasure || header.isHarmless) {
    // A `tax_code` may be a person's own number.
    const isIssued = column.sketch.share((value) => /^\d{9,}$/.test(value)) >= 0.8;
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

function asCodes(column: ScannedColumn): Classification | undefined {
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

function asText(column: ScannedColumn): Classification {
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

/** `neighbours` are the columns of its table. */
export function classify(
  column: ScannedColumn,
  neighbours: readonly ScannedColumn[],
  tools: Tools,
): Classification {
  const { header, finds, values } = column;
  const isBirth = header.hint?.format === 'date';
  const date = dateReadingOf(column, neighbours) ?? (isBirth && values === 0 ? { options: {} } : undefined);
  if (date && (isBirth || header.idOf === undefined)) {
    const reason = isBirth ? 'dates of birth or death' : 'dates';
    return { holds: 'date', date: date.options, reason, warning: date.warning, isSure: isBirth };
  }
  const classification =
    (column.jsonCells > 0 ? undefined : asSecret(column)) ??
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
