/** Ids inside other text, as in `owner:3` or `@ann:example.org`. That text stays, so the id gets the token that it has alone. */

import { groupBy } from '../../maps.js';
import { affixesOf, cutAffixes } from '../../policies/affixes.js';
import type { Affixes } from '../../tables/kind.js';
import { MOST_CODES, nothing } from './classification.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup } from './column-groups.js';
import { HeaderHint, namesPeople, wordsOf } from './headers.js';
import { formOf, isOpen, join, ownIdsOf } from './joins.js';
import { SchemaWords } from './schema-words.js';
import { areGeneratedIds } from './staging.js';
import { TableNames } from './table-names.js';
import type { ScannedTable, TableMember } from './tables.js';
import { isOrdinaryWord, looksLikeUsername, mayNameSomeone } from './words.js';

const TYPE_BEFORE = /^([A-Za-z/][\w.:/-]{0,100}[:/#,_-])([1-9]\d{0,14})()$/;
const TYPE_AFTER = /^()([1-9]\d{0,14})([:/_-]{1,2}[A-Za-z]{3,30})$/;
/** What fewer values share may be one person's. */
const FEWEST_SHARING = 8;

const sampleOf = ({ column }: TableMember) => [...column.sketch.held.values()];
const shapeOf = (text: string) => text.replace(/\p{L}/gu, 'a').replace(/\d/g, '0');
const lettersIn = (text: string) => text.replace(/[^\p{L}\d]/gu, '').length;

/** It stays in clear, and the policy quotes it. Digits and odd capitals may be a person's number, or a secret. */
const isNobodys = (affix: string) =>
  !/\d{3}|\p{L}\d|\d\p{L}|\p{Ll}\p{Lu}(?!\p{Ll}{2})/u.test(affix.replace(/\/v\d\//, '/')) &&
  !mayNameSomeone(affix) &&
  !/\b(?:home|users)[/\\][^/\\]+[/\\]/i.test(affix) &&
  !wordsOf(affix).split(' ').some(looksLikeUsername);

/** Another value's token could land on a short affix, and its row would then be refused. */
function isMimicked(affixes: Affixes, sample: readonly string[]): boolean {
  const shapesOf = (all: readonly string[]) =>
    all.filter((one) => lettersIn(one) > 0 && lettersIn(one) < 7).map(shapeOf);
  const [starts, ends] = [shapesOf(affixes.prefixes), shapesOf(affixes.suffixes)];
  return sample.some((value) => {
    const { prefix, suffix } = cutAffixes(value, affixes);
    const shape = shapeOf(value);
    return (
      (!prefix && starts.some((one) => shape.startsWith(one))) ||
      (!suffix && ends.some((one) => shape.endsWith(one)))
    );
  });
}

export const allAffixesOf = (some: readonly (Affixes | undefined)[]): Affixes => ({
  prefixes: [...new Set(some.flatMap((one) => one?.prefixes ?? []))].filter(Boolean).sort(),
  suffixes: [...new Set(some.flatMap((one) => one?.suffixes ?? []))].filter(Boolean).sort(),
});

function isPerson(type: string): boolean {
  const { isActor, isPersonId } = new HeaderHint(type.replace(/^.*\/(?=.)/, ''));
  return isActor || isPersonId;
}

/** The text around an id must be made of the schema's words, or be the same in many values. */
function idsIn(member: TableMember, schema: SchemaWords) {
  const sample = sampleOf(member);
  const found = sample.flatMap((value) => {
    const [, prefix, id, suffix] = TYPE_BEFORE.exec(value) ?? TYPE_AFTER.exec(value) ?? [];
    return id ? { prefix, id: BigInt(id), suffix } : [];
  });
  const isType = (text: string) =>
    wordsOf(text)
      .split(' ')
      .every((word) => schema.has(word)) ||
    (isPerson(text) && wordsOf(text).split(' ').every(isOrdinaryWord));
  return [...groupBy(found, ({ prefix, suffix }) => prefix + suffix)].flatMap(([text, alike]) => {
    const isCommon = alike.length >= Math.max(FEWEST_SHARING, sample.length / 5);
    return isType(text) || (isCommon && isNobodys(text)) ? alike : [];
  });
}

/** Finds the ids that a type such as `owner:` or `__table` stands for. */
function targetFinder(tables: readonly ScannedTable[]) {
  const names = new TableNames(tables);
  const isCounter = (id: TableMember) => isOpen(id) && formOf(id) === 'whole';
  const people = ownIdsOf(tables.filter(({ name }) => namesPeople(name)));
  const any = ownIdsOf(tables.filter(({ isLookup }) => !isLookup));
  return (type: string, { column, table }: TableMember): TableMember[] => {
    const named = ownIdsOf(names.find(type));
    // A dump has every table, so even `tt:12` refers to one of them.
    const isLoose = column.table !== '' && /^[a-z]+:$/.test(type) && column.sketch.distinct > MOST_CODES;
    const others = isPerson(type) ? people : isLoose ? any.filter((id) => id.table !== table) : [];
    return (named.length > 0 ? named : others).filter(isCounter);
  };
}

/** Such references take the format of their ids where those get tokens, and stay where those do. */
export function joinIdsInText(tables: readonly ScannedTable[], isForStaging: boolean): void {
  const [targetsOf, schema] = [targetFinder(tables), new SchemaWords(tables)];
  const isProtected = ({ joined }: TableMember) =>
    joined.some(({ classification }) => classification.holds === 'id') &&
    !(isForStaging && areGeneratedIds(joined));
  for (const member of tables.flatMap(({ members }) => members)) {
    const { column, classification } = member;
    if (!isOpen(member) || column.typeClass !== 'text' || column.prefixes.length > 0 || column.refusesAffixes)
      continue;
    if (
      (classification.isSure && classification.holds !== 'id') ||
      member.joined.some((one) => one.column.facts.references?.length)
    )
      continue;
    const references = idsIn(member, schema).flatMap(({ prefix, id, suffix }) => {
      const targets = targetsOf(prefix + suffix, member).filter((one) => id <= one.column.highest * 2n);
      return targets.length > 0 ? { prefixes: [prefix], suffixes: [suffix], targets } : [];
    });
    const sample = sampleOf(member);
    if (references.length * 2 <= sample.length) continue;
    const targets = [...new Set(references.flatMap((one) => one.targets))];
    const affixes = allAffixesOf(references);
    if (targets.some(isProtected) && !isMimicked(affixes, sample)) {
      member.classification = { holds: 'reference', format: 'words', reason: 'a type and an id' };
      member.aroundIds = affixes;
      for (const target of targets) join(target, member);
    } else if (references.length === sample.length && !targets.some(isProtected))
      member.classification = nothing('references to ids that stay');
  }
}

/** The start and the end that all of a column's values share, up to a mark of punctuation. */
function sharedBy(member: TableMember): Affixes | undefined {
  const sample = sampleOf(member);
  if (sample.length < FEWEST_SHARING || sample.some((value) => /\s/.test(value))) return undefined;
  const [first] = sample;
  const marks = Array.from(first.matchAll(/[!-/:-@[-`{-~]/g), ({ index }) => index);
  const prefix = marks
    .map((at) => first.slice(0, at + 1))
    .findLast((start) => sample.every((value) => value.startsWith(start)));
  const suffix = marks
    .filter((at) => at > (prefix?.length ?? 0))
    .map((at) => first.slice(at))
    .find((end) => sample.every((value) => value.endsWith(end)));
  const whole = `${prefix ?? ''}${suffix ?? ''}`;
  if (lettersIn(whole) < 5 || !isNobodys(whole)) return undefined;
  return { prefixes: prefix ? [prefix] : [], suffixes: suffix ? [suffix] : [] };
}

/** What stays around the ids of columns that join. All get the same, so that equal values get equal tokens. */
export function affixesFor(members: readonly TableMember[]): Affixes {
  const earlier = members.flatMap(({ table, column }) => table.file.earlier?.fieldsOf(column) ?? []);
  const settled = [
    ...members.map(({ aroundIds }) => aroundIds),
    ...earlier.map(({ definition }) => affixesOf(definition)),
  ];
  if (earlier.length > 0 || settled.some(Boolean)) return allAffixesOf(settled);
  const ids = members.filter(({ classification }) => classification.identifies);
  const shared = allAffixesOf(
    ids.filter(({ column }) => column.finds === 0 && !column.refusesAffixes).map(sharedBy),
  );
  return isMimicked(shared, members.flatMap(sampleOf)) ? allAffixesOf([]) : shared;
}

/** Both ends of a foreign key need the same affixes, whatever their values. */
export function needsAffixes(column: ScannedColumn, { members, affixes }: ColumnGroup): boolean {
  const hasAffix = (value: string) => cutAffixes(value, affixes).rest !== value;
  const areCounters = members.some(({ aroundIds }) => aroundIds);
  return column.typeClass === 'text' && (!areCounters || column.sketch.share(hasAffix) > 0);
}
