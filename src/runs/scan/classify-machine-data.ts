/** Columns that hold a program's own data: odd types, secrets, serialized structures, settings and references. */

import {
  type Classification,
  FLAG,
  LEFT_BY_FIND,
  mostly,
  nothing,
  sure,
  type Tools,
  vocabulary,
} from './classification.js';
import { EMPTY_PHP_ARRAY, PHP_DATA, type ScannedColumn, YAML_DATA } from './column.js';
import { HeaderHint } from './headers.js';
import { programValuesIn } from './programs.js';
import { hasSerializedSecret, isAccessCode, isApiKey, isSecretSetting } from './secrets.js';

/** A float, a time of day, an interval or the label of an enumeration. */
const PLAIN = /^(?:[-+\w .:]+|\p{L}[\p{L} /-]*)$/u;
const RANGE_OF_TIME = /^[[(]"?(?:\d{4}-\d\d-\d\d[^,]*)?,"?(?:\d{4}-\d\d-\d\d[^,]*)?[\])]$|^empty$/;

const mayBeAge = (column: ScannedColumn) =>
  column.header.hint || /(?:^| )age(?: |$)/.test(column.header.words) || mostly(column, /year.*day/);

export function byType(column: ScannedColumn, { isForStaging }: Tools): Classification | undefined {
  const { typeClass, sketch, values, jsonCells } = column;
  if (typeClass === 'row index') return sure('words', 'the labels of the rows');
  if (typeClass === 'ip') return sure('ip', 'IP addresses, by the type');
  if (typeClass === 'mac') return sure('hex', 'hardware addresses, by the type');
  if (/^interval\b/.test(column.facts.type?.name ?? '') && !mayBeAge(column))
    return nothing('lengths of time');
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
  // Such as an empty pickle.
  if (
    typeClass === 'binary' &&
    values >= 10 &&
    sketch.holdsAll &&
    sketch.distinct === 1 &&
    mostly(column, /^\\x[\da-f]{0,16}$/)
  )
    return nothing('the same few bytes in every row');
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

export function asSecret(column: ScannedColumn, { isForStaging }: Tools): Classification | undefined {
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
  // A program fails on the token of a ciphertext, but not on a null.
  if (
    isForStaging &&
    /^encrypted | (?:encrypted|ciphertext)$/.test(header.words) &&
    mostly(column, /^\S{16}/)
  )
    return { holds: 'secret', reason: 'encrypted data', isSure: true };
  if (secrets * 2 > values && mostly(column, /^(?:Bearer )?\S+$|^(?:ssh|ecdsa)-|^-----BEGIN PGP/))
    return { holds: 'secret', reason: 'secrets, by the contents', isSure: true };
  return undefined;
}

/** Tokens would spoil such text for its program, and `find` would leave its ids, dates and secrets. */
export function asSerialized(column: ScannedColumn, { isForStaging }: Tools): Classification | undefined {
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

export function asProgramValues(column: ScannedColumn): Classification | undefined {
  const what = programValuesIn(column);
  if (!what) return undefined;
  // An OID can pass for an IP address.
  return {
    ...vocabulary(what),
    isPinned: column.finds > 0 && column.sketch.share((value) => /^(?:urn|https?):/.test(value)) === 1,
  };
}

/** As in FHIR: `Patient/` or `urn:uuid:`, and then the id. A file may be named after an id too. */
export function asTypedReference(column: ScannedColumn, { isForStaging }: Tools): Classification | undefined {
  const isByUuid =
    column.uuids > 0 && mostly(column, /^(?:[\w:/.-]*[/:])?[\da-f]{8}-[\da-f-]{27}(?:\.\w{1,5})?$/i);
  if (!isByUuid && column.prefixes.length === 0) return undefined;
  // The host in an address may be someone's own.
  if (isForStaging) return (mostly(column, /:\/\//) ? nothing : vocabulary)('references to generated ids');
  if (isByUuid) return { holds: 'prose', format: 'uuid', reason: 'references with a UUID in them' };
  return { holds: 'reference', format: 'words', reason: 'references of a type and an id', identifies: true };
}
