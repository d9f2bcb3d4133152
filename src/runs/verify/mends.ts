/** What to do about a finding, and the lines of a policy that would do it. */
import { stringify } from 'yaml';
import { isUnix } from '../../formats/timestamp/unix.js';
import { canErase } from '../../policies/bind.js';
import type { FieldDefinition } from '../../policies/schema.js';
import { CheckedColumn } from './columns.js';
import { isShifted } from './dates.js';
import type { Fault } from './findings.js';
import type { Join } from './joins.js';
import { holdsPeople } from './key-names.js';
import { Tag, tagOfWord } from './protected-values.js';
import type { Finding } from './result.js';
import { PEOPLE } from './roles.js';

type Mend = Pick<Finding, 'advice' | 'policy'>;
/** A column's path as it may be shown. */
type PathOf = (column: Pick<CheckedColumn, 'path'>) => string;

const flow = (value: unknown) =>
  stringify(value, { collectionStyle: 'flow', lineWidth: 0, aliasDuplicateObjects: false }).trim();

/** One line for each section. A path inside JSON text needs its cells listed under `json`. */
function linesFor(column: CheckedColumn, treatment: unknown, pathOf: PathOf): string {
  const path = pathOf(column);
  const roots: string[] = [];
  for (let { root } = column; root; root = root.root)
    if (!root.table.copy.binder.fieldAt(root.path).json) roots.unshift(pathOf(root));
  const section =
    treatment === 'erase' || treatment === 'keep'
      ? { [treatment]: [path] }
      : { fields: { [path]: treatment } };
  const sections = {
    ...(roots.length > 0 && { json: roots }),
    ...(path.includes('*') ? { patterns: section } : section),
  };
  return Object.entries(sections)
    .map(([name, content]) => `${name}: ${flow(content)}`)
    .join('\n');
}

/** The treatment that gives `column` the tokens of `model`. A tweak's field is the model's own, unless they share a table. */
function treatmentLike(model: CheckedColumn, column: CheckedColumn): unknown {
  if (!model.rule) return model.isKept ? 'keep' : 'erase';
  const { keyVersion, tweakField, nulls, ...rest } = model.rule.definition;
  const definition: FieldDefinition = {
    ...rest,
    ...(rest.spec?.type === 'timestamp' && { spec: { ...rest.spec, layout: layoutOf(column, model) } }),
    ...(keyVersion !== undefined && keyVersion > 1 && { keyVersion }),
    ...(tweakField && (canTweakBy(tweakField, column) ? { tweakField } : tweakOf(column))),
  };
  return Object.keys(definition).length === 1 && definition.format ? definition.format : definition;
}

const canTweakBy = (path: string, { table }: CheckedColumn) =>
  table.columns.some((one) => one.path === path && one.canTweak);

/** The person's id, or else the row's if that will do. Where each is missing from some row, all rows share a tweak. */
function tweakOf(column: CheckedColumn, mayBeByRow = true): FieldDefinition {
  const ids = column.table.columns.filter(
    (one) => one !== column && one.role === 'id' && one.canTweak && !one.path.includes('[]'),
  );
  const id =
    ids.find((one) => (one.leaf === 'id' ? holdsPeople(one) : PEOPLE.test(one.leaf))) ??
    (mayBeByRow ? ids[0] : undefined);
  return id ? { tweakField: id.path } : { tweak: 'all rows' };
}

/** Nothing for ISO 8601. A kept column that holds no numbers is taken to be spelt as the `other` is. */
function layoutOf(column: CheckedColumn, other = column): string | undefined {
  const isNumber = column.declared?.type?.class === 'integer';
  const { layout } = ((isNumber && !isShifted(column) ? other.rule : (column.rule ?? other.rule))?.format
    ?.spec ?? {}) as { layout?: string };
  const isIso = layout === 'YYYY-MM-DD' || (!column.rule && isUnix(layout) && !isNumber);
  return column.guessedLayout ?? (isIso ? undefined : layout);
}

/** A named format reads one layout only. */
const canShiftLike = (model: CheckedColumn, column: CheckedColumn) =>
  model.rule?.definition.spec !== undefined || layoutOf(column, model) === layoutOf(model);

/** A built-in and an inline spec draw different shifts, so one layout makes both inline. */
function shiftOf(column: CheckedColumn, other = column, mayBeByRow = true): FieldDefinition {
  const layout = layoutOf(column, other);
  const format: FieldDefinition =
    layout || layoutOf(other, column)
      ? { spec: { type: 'timestamp', shiftBackDays: 365, layout } }
      : { format: 'date-shift-back' };
  return { ...format, ...tweakOf(column, mayBeByRow) };
}

function destroy(at: CheckedColumn, pathOf: PathOf): Mend {
  if (!at.declared || canErase(at.declared))
    return { advice: 'Erase it.', policy: linesFor(at, 'erase', pathOf) };
  return { advice: 'Set it to a constant.', policy: `set: ${flow({ [pathOf(at)]: '0' })}` };
}

/** A line for a field with cases would leave all of them in clear. */
const keep = (advice: string, at: CheckedColumn, pathOf: PathOf): Mend =>
  at.isCase
    ? { advice: `${advice} Change only its case.` }
    : { advice, policy: linesFor(at, 'keep', pathOf) };

function mendValue({ others, isWhole }: Fault, at: CheckedColumn, pathOf: PathOf): Mend {
  const [source] = others;
  const isText =
    !at.hasNumbers && !at.hasBytes && ['text', 'binary', undefined].includes(at.declared?.type?.class);
  const sharesFormat = others.every(({ rule }) => rule?.definition.format === source.rule?.definition.format);
  if (
    isWhole &&
    sharesFormat &&
    source.rule &&
    (isText || at.declared?.type?.class === source.declared?.type?.class)
  )
    return { advice: 'Give it the same format.', policy: linesFor(at, treatmentLike(source, at), pathOf) };
  // With `name`, the words still agree with the column that they came from.
  const format = sharesFormat && source.rule?.definition.format === 'name' ? 'name' : 'words';
  // Those two refuse a long text, which a column that is searched may well have.
  if (at.rule?.wanted && at.rule.definition.take !== 'all')
    return {
      advice: 'Tokenize all its words.',
      policy: linesFor(at, { find: ['name'], finder: 2, take: 'all' }, pathOf),
    };
  if (isText) return { advice: 'Tokenize all its words.', policy: linesFor(at, format, pathOf) };
  if (at.isUuid) return { advice: 'Tokenize it.', policy: linesFor(at, 'uuid', pathOf) };
  if (at.declared?.type?.class === 'json')
    return {
      advice: 'Tokenize all its strings.',
      policy: `json: ${flow([pathOf(at)])}\n${linesFor(at, 'words', pathOf)}`,
    };
  return destroy(at, pathOf);
}

const definitionOf = (treatment: unknown) =>
  typeof treatment === 'string' ? { format: treatment } : (treatment as FieldDefinition);

function mendCodes({ others, codes = [], isWhole }: Fault, at: CheckedColumn, pathOf: PathOf): Mend {
  const [like, ...unlike] = new Map(
    others.map((other) => treatmentLike(other, at)).map((one) => [JSON.stringify(one), one]),
  ).values();
  if (unlike.length > 0) return { advice: 'Give all the ids that it refers to one format and tweak.' };
  if (like === 'keep')
    return isWhole
      ? keep('Keep it, as the ids are kept.', at, pathOf)
      : { advice: 'The ids are kept, so keep these values too. That takes a case.' };
  const { keepPrefixes = [], keepSuffixes = [] } = at.rule?.definition ?? {};
  const affixes = Object.entries({
    keepPrefixes: [...keepPrefixes, ...codes.map(({ prefix }) => prefix)],
    keepSuffixes: [...keepSuffixes, ...codes.map(({ suffix }) => suffix)],
  }).flatMap(([name, texts]) =>
    texts.some(Boolean) ? [[name, [...new Set(texts)].filter(Boolean).sort()]] : [],
  );
  const advice =
    "Give it the ids' format, and list what stands around them under keepPrefixes or keepSuffixes.";
  const around = codes.map(({ prefix, suffix }) => `${prefix} ${suffix}`).join(' ');
  const isName = (word: string) =>
    tagOfWord(word) > Tag.plainWord &&
    !others.some(({ owner }) => owner.split(' ').includes(word.toLowerCase()));
  const mayName = !at.isKept && around.split(/\P{L}+/u).some(isName);
  const definition = definitionOf(like);
  // A finding shows no value, `find` takes no affixes, and a line would replace a field's cases.
  if (mayName || pathOf({ path: around }) !== around || definition.find || at.isCase) return { advice };
  const takesAll = isWhole || like === 'words';
  const treatment = {
    ...definition,
    ...Object.fromEntries(affixes),
    ...(!takesAll && { otherwise: 'words' }),
  };
  // Both ends of a foreign key must have the same affixes, and one with no values has no finding of its own.
  const emptyReferrers = [...at.referrers].filter(({ values }) => values === 0);
  return {
    advice: takesAll
      ? advice
      : `${advice} Its other values then change too, unless you list them under nulls.`,
    policy:
      emptyReferrers.length === 0
        ? linesFor(at, treatment, pathOf)
        : `fields: ${flow(Object.fromEntries([at, ...emptyReferrers].map((one) => [pathOf(one), treatment])))}`,
  };
}

/** For a column that joins by some of its values, or by those of one key. */
function mendPart({ others }: Fault, at: CheckedColumn, pathOf: PathOf): Mend {
  const like = treatmentLike(others[0], at);
  const definition = like === 'keep' ? { keep: true } : definitionOf(like);
  if (at.entry) {
    const { keyColumn, key } = at.entry;
    const cases = [{ when: { [pathOf(keyColumn)]: pathOf({ path: key }) }, ...definition }];
    return {
      advice: 'Give both the same format and tweak. Put this before its other cases.',
      policy: linesFor(at, at.isKept ? [...cases, { keep: true }] : cases, pathOf),
    };
  }
  const advice = 'Give each sort of its values the format of the column that it joins.';
  if (others.some(({ isKept }) => isKept)) return { advice: `${advice} That takes a case for each sort.` };
  if (others.length === 1)
    return {
      advice,
      policy: linesFor(at, like === 'words' ? like : { ...definition, otherwise: 'words' }, pathOf),
    };
  const formats = others.flatMap(({ rule }) => rule?.definition.format ?? []);
  return {
    advice: `${advice} Its other values then stay in clear, so look at them first.`,
    policy: linesFor(at, { find: [...new Set(formats)], finder: 2 }, pathOf),
  };
}

/** A tweak's field must be the same value in both rows, as the two ends of their join are. */
function mendMismatch(
  at: CheckedColumn,
  other: CheckedColumn,
  { child, parent }: Join,
  pathOf: PathOf,
): Mend {
  const advice = 'Give both the same format and tweak.';
  const like = treatmentLike(other, other) as FieldDefinition;
  if (!like.tweakField) return { advice, policy: linesFor(at, like, pathOf) };
  const own = linesFor(at, { ...like, tweakField: child.path }, pathOf);
  if (like.tweakField === parent.path) return { advice, policy: own };
  const fields = {
    [pathOf(other)]: { ...like, tweakField: parent.path },
    [pathOf(at)]: { ...like, tweakField: child.path },
  };
  return { advice, policy: `fields: ${flow(fields)}` };
}

const AGAIN = { advice: 'The copy is not as `tokenize` wrote it. Make it again.' };

export function mendOf(fault: Fault, pathOf: PathOf): Mend {
  const { kind, at, others } = fault;
  if (!(at instanceof CheckedColumn)) {
    return kind === 'name'
      ? { advice: 'A policy does not reach names. Rename the file or its folder.' }
      : {
          advice:
            'A policy reaches only cells. Take the value out of that text, or leave out title lines with --title drop.',
        };
  }
  const lines = (column: CheckedColumn, treatment: unknown) => linesFor(column, treatment, pathOf);
  const [other] = others;
  switch (kind) {
    case 'edited':
      return AGAIN;
    case 'unchanged':
      return at.table.copy.isIntact
        ? { advice: 'Its format leaves it as it is. Erase it.', policy: lines(at, 'erase') }
        : AGAIN;
    case 'secret':
      return destroy(at, pathOf);
    case 'identifier':
      if (!fault.format) return destroy(at, pathOf);
      if (at.isCase) return { advice: `Give it the format ${fault.format}.` };
      return { advice: 'Tokenize it.', policy: lines(at, { format: fault.format, otherwise: 'words' }) };
    case 'key':
      return {
        advice: 'Keys are never changed. Erase what holds them.',
        policy: `erase: ${flow([pathOf(at).replace(/\.[^.]*\*.*/, '')])}`,
      };
    case 'date-shift':
      if (other && !canShiftLike(other, at)) return mendOf({ ...fault, kind: 'date-order' }, pathOf);
      if (other) return { advice: 'Shift both alike.', policy: lines(at, treatmentLike(other, at)) };
      return keep('Keep this date, or list a placeholder under nulls.', at, pathOf);
    case 'future-date':
      return { advice: 'Shift dates only backward.', policy: lines(at, shiftOf(at)) };
    case 'mismatch':
      return mendMismatch(at, other, fault.join as Join, pathOf);
    case 'join': {
      if (!other) return keep('Keep it.', at, pathOf);
      if (fault.codes) return mendCodes(fault, at, pathOf);
      if (!other.isDestroyed && (at.entry || !fault.isWhole)) return mendPart(fault, at, pathOf);
      if (other.isDestroyed && at.references.size === 0)
        return { advice: 'Give both the same format and tweak, or empty their tables.' };
      // Other columns may refer to the key too, so it is the model.
      const [model, changed] = other.isDestroyed || (at.isUuid && !other.isUuid) ? [at, other] : [other, at];
      if (
        JSON.stringify(at.rule?.definition) === JSON.stringify(other.rule?.definition) &&
        !at.rule?.definition.tweakField
      )
        return {
          advice: 'Rows that it refers to were rejected or edited. Mend them, and make the copy again.',
        };
      if (changed.isCase)
        return { advice: 'Give both the same format and tweak, in the case that has these values.' };
      const like = treatmentLike(model, changed);
      const keepsZero = fault.hasZero && changed === at && model.rule;
      return {
        advice: 'Give both the same format and tweak.',
        policy: lines(changed, keepsZero ? { ...definitionOf(like), nulls: ['0'] } : like),
      };
    }
    case 'date-order': {
      const advice = "Move all of a person's dates by one shift.";
      const isByPerson = (one: CheckedColumn) =>
        one.rule?.definition.tweakField !== undefined &&
        (one.rule.definition.tweakField === tweakOf(one, false).tweakField ||
          (one.table === at.table && one.table === other.table));
      const model = [other, at].find((one) => isShifted(one) && isByPerson(one));
      const changed = model === other ? at : other;
      const canFollow = changed.table === model?.table || tweakOf(changed, false).tweakField !== undefined;
      if (
        model &&
        other !== at &&
        canFollow &&
        canShiftLike(model, changed) &&
        !(isShifted(changed) && isByPerson(changed))
      )
        return { advice, policy: lines(changed, treatmentLike(model, changed)) };
      // Rows of different people, or of nobody, keep their order only under a shift that they share.
      const isShared =
        other.table !== at.table &&
        (model !== undefined || [at, other].some((one) => !tweakOf(one, false).tweakField));
      const fields = Object.fromEntries(
        [other, at].map((one) => {
          const { tweakField, ...shift } = shiftOf(one, one === at ? other : at, other !== at);
          return [
            pathOf(one),
            { ...shift, ...(isShared ? { tweak: 'all rows' } : tweakField && { tweakField }) },
          ];
        }),
      );
      return { advice, policy: `fields: ${flow(fields)}` };
    }
    default:
      return mendValue(fault, at, pathOf);
  }
}
