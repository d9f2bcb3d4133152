/** What `--for staging` keeps, so that an application runs on the copy. */

import { groupBy } from '../../maps.js';
import { type Classification, HEX_ID, hasLongDigits, LEFT_BY_FIND, mostly } from './classification.js';
import { namesPeople, namesThings } from './headers.js';
import { formOf } from './joins.js';
import { isRandomCode } from './secrets.js';
import { describesPeople, ownIdOf, type TableMember } from './tables.js';
import { isDictionaryText, isOrdinaryWord, isProgramWord, looksLikePerson, mayNameSomeone } from './words.js';

const TIME = /(?:^| )(?:at|on|time|timestamp|ts|date|activity|expires|expiry)$/;

const COMMIT = /(?:^| )(?:commit|merge base)(?: |$)|^sha$/;

const stays = (reason: string): Classification => ({ holds: 'nothing', reason });

const isMadeUp = (value: string) => /^[A-Za-z\d]{6,}$/.test(value) && !isDictionaryText(value);

const isNamedThing = ({ table, column: { header, sketch } }: TableMember) =>
  !header.isPersonId &&
  !header.isActor &&
  !namesPeople(table.name) &&
  sketch.share(
    (value) =>
      /[a-z]{4}/.test(value) &&
      !/\d\d/.test(value.replace(/\d{4}-\d\d-\d\d[T\d:.+]*/, '')) &&
      isDictionaryText(value.replace(/(?<![a-z])[a-z]{3}(?![a-z])/g, '')) &&
      !mayNameSomeone(value),
  ) === 1;

/** A database made these, and nobody knows them from elsewhere. */
export function areGeneratedIds(members: readonly TableMember[]): boolean {
  const isKey = members.some((one) => one === ownIdOf(one.table) || one.column.facts.references?.length);
  const isCounted = members.some(({ table, column }) =>
    /(?:order|invoice|ticket)s? (?:n[or]|num|number)$/.test(`${table.name} ${column.header.words}`),
  );
  return members.every((member) => {
    const { classification, column } = member;
    // An `account_id` is no bank's, where it refers to a table of accounts.
    const isReference = isKey && / ids?$/.test(column.header.words) && formOf(member) === 'whole';
    if (classification.holds === 'personal' && !classification.isGuess && !isReference) return false;
    if (isKey && column.sketch.share((value) => HEX_ID.test(value) || isRandomCode(value)) > 0.9) return true;
    if (formOf(member) === 'hex' && COMMIT.test(column.header.words)) return true;
    if (formOf(member) === 'uuid' || (column.values === 0 && !column.header.hint)) return true;
    // A lone `key` that nothing refers to may open a shared link.
    if (
      formOf(member) !== 'whole' &&
      members.length === 1 &&
      !isKey &&
      column.header.words === 'key' &&
      column.seemsUnique
    )
      return column.sketch.share(isDictionaryText) > 0.5;
    // Such a code may be the payment's or the parcel's in another system.
    const isIssuedCode = (value: string) => isRandomCode(value) || (!isKey && isMadeUp(value));
    if (formOf(member) !== 'whole' && column.sketch.share(isIssuedCode) > 0.5) return false;
    // A job with an owner is called `billing_daily`, and its program finds it by that name.
    if (formOf(member) !== 'whole' && isKey && isNamedThing(member)) return true;
    if (formOf(member) !== 'whole')
      return (
        classification.holds === 'reference' || !(column.header.isPersonId || describesPeople(member.table))
      );
    const isIssued =
      !isCounted && (hasLongDigits(column) || /(?:n[or]|num|number|code)$/.test(column.header.words));
    return isKey || !isIssued || classification.holds === 'reference';
  });
}

const SITE = /^https?:\/\/[\w.-]+(?::\d+)?(?:\/[a-z-]*)*$/;

/** The one value of a key in a table of settings, made of ordinary words and short codes, or the address of a site. */
function isPlainSetting({ column: { when, values, sketch } }: TableMember): boolean {
  if (when?.key === undefined || values !== 1 || !when.split.selector?.seemsUnique) return false;
  const isPlain = (value: string) =>
    !/\d{3}|\p{L}\d|\d\p{L}/u.test(value) && isDictionaryText(value.replace(/\b\w{3}\b/g, ''));
  return sketch.share((value) => SITE.test(value) || isPlain(value)) === 1;
}

/** Such as `Printer is out of toner`, but not a name or a street. */
const isPhrase = (value: string) =>
  (value.match(/(?<= )[a-z]{2,}(?!\S)/g) ?? []).filter(isOrdinaryWord).length >= 2;

/** `find` would leave `rose baker` and `ROSE.BAKER`. */
const mayBeBareName = (value: string) =>
  /^\p{L}+(?:[ ,._-]+\p{L}+){0,2}$/u.test(value) && mayNameSomeone(value);

/** A guess protects only in a table that describes people. Elsewhere, text is searched for them. */
function relaxed(member: TableMember): Classification {
  const { classification, column, table } = member;
  const { header, finds, typeClass } = column;
  if (!classification.isGuess || classification.holds !== 'personal') return classification;
  const isNumber = typeClass === 'integer' || column.isWhole;
  if (isNumber && TIME.test(header.words)) return stays('the times of events');
  const isBareName = /^(?:\w+ )?name$/.test(header.words) && header.hint?.isWeak;
  // A code that is made up for each row may open something, as an invitation's does.
  if (
    header.words.endsWith('code') &&
    !namesThings(table.name) &&
    column.seemsUnique &&
    column.sketch.share(isMadeUp) > 0.5
  )
    return classification;
  if (
    classification.isUnknown &&
    column.when?.split.role !== 'value' &&
    column.sketch.share(isProgramWord) === 1
  )
    return stays("a program's own words");
  if (classification.isUnknown && column.when?.split.role !== 'value' && column.sketch.share(isPhrase) > 0.5)
    return { holds: 'prose', reason: 'short texts', warning: LEFT_BY_FIND };
  if (
    describesPeople(table) ||
    column.sketch.share(mayBeBareName) > 0.5 ||
    // A table of redirects has the user names that people had before.
    (isBareName &&
      namesPeople(table.name.replace(/ \w+$/, '')) &&
      column.seemsUnique &&
      column.sketch.share(isProgramWord) < 0.5) ||
    // Like the values of a key and value table, these have no header.
    /\*(?:\[\])*$/.test(column.path) ||
    (column.when?.split.role === 'value' && !column.outer && !isPlainSetting(member)) ||
    !(classification.isUnknown || isBareName)
  )
    return classification;
  if (
    finds + column.secrets === 0 &&
    mostly(column, /^\S+$/) &&
    column.sketch.share((value) => /\p{Lu}\p{Ll}+ \p{L}/u.test(value)) === 0
  )
    return stays('text without spaces, in a table that describes no person');
  // `find` takes an unknown word with a capital for a name, and a program looks such rows up.
  if (
    isBareName &&
    column.values > 0 &&
    finds + column.secrets === 0 &&
    column.isKeyAlone &&
    column.sketch.share(looksLikePerson) < 0.05
  )
    return stays('unique names, in a table that describes no person');
  return { holds: 'prose', reason: 'text, in a table that describes no person', warning: LEFT_BY_FIND };
}

/** In a path all words change, and a slug beside it must still stand in it. */
const isPath = ({ column }: TableMember) =>
  column.values > 0 && /(?:^| )(?:path|url|permalink|guid)$/.test(column.header.words);

/** As a layout's `children` do. Keys get no tokens. */
const namesKeys = ({ table, column, classification }: TableMember) =>
  (column.outer || table.file.isSchemaless) &&
  !classification.isSure &&
  column.finds === 0 &&
  [...table.file.idKeys].some(
    ([object, keys]) => object.startsWith(column.outer?.path ?? '') && keys.overlaps(column.sketch),
  );

/** But for a column that repeats people's user names or addresses, which must still join them. */
export function relaxGuesses(members: readonly TableMember[]): void {
  const handles = members.filter(
    ({ classification: { isSure, identifies, holds }, column }) =>
      isSure && identifies && holds === 'personal' && !column.isWhole,
  );
  const stillGuessed = groupBy(
    members.filter(
      (one) => one.classification.isUnknown && one.column.finds > 0 && relaxed(one) === one.classification,
    ),
    ({ column }) => column.header.words,
  );
  const withPaths = new Set(members.filter(isPath).map(({ table }) => table));
  for (const member of members) {
    const { sketch } = member.column;
    const looser = namesKeys(member) ? stays('the ids that its JSON has as keys') : relaxed(member);
    const twins = [...handles, ...(stillGuessed.get(member.column.header.words) ?? [])];
    if (looser !== member.classification && !twins.some(({ column }) => column.sketch.overlaps(sketch)))
      member.classification = looser;
    if (member.classification.holds === 'nothing' && !withPaths.has(member.table))
      member.classification = { ...member.classification, isLookedUp: true };
  }
}
