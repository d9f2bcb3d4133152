/** The treatment that a scan has in mind for a column, or for several that join. */

import { groupBy, groupByEach } from '../../maps.js';
import type { Affixes } from '../../tables/kind.js';
import { affixesFor, joinIdsInText } from './affixes.js';
import { type ColumnChoice, choicesFor, markersOfNobody, withoutFindingNames } from './choices.js';
import { type Classification, EMPTY, LEFT_BY_FIND } from './classification.js';
import type { ScannedColumn } from './column.js';
import { type EarlierPolicy, earlierShiftOf } from './earlier-policy.js';
import { joinColumns } from './joins.js';
import { planForKeys } from './key-pairs.js';
import { detachNarrowIds, joinLooseIds } from './loose-ids.js';
import { fitForFolders } from './partitions.js';
import { ownersOf, protectOwnId } from './people.js';
import { shortShapeOf } from './placeholders.js';
import { relaxProgramWords } from './program-tables.js';
import { DatePlanner } from './shifts.js';
import { areGeneratedIds, relaxGuesses } from './staging.js';
import type { ScannedTable, TableMember } from './tables.js';
import { looksLikePerson } from './words.js';

/** What a dry run saw in one column. */
export class DryRunTally {
  /** Cells that need `otherwise`. */
  dirty = 0;
  /** Cells that come back in Unicode NFC, and are not in it. */
  respelt = 0;
  errors: { count: number; cause: string; line: number } | undefined;
}

export class ColumnGroup {
  readonly columns: readonly ScannedColumn[];
  readonly nulls: readonly string[];
  readonly affixes: Affixes;
  /** The first is the present one. */
  #choices: ColumnChoice[];
  /** It is protected because other columns' values stand in it. */
  wasRaised = false;
  /** Its dates share a shift, and another line says why. */
  isExplained = false;
  /** What its last choice failed at. Only a format from an earlier policy can. */
  rejection: string | undefined;
  readonly tallies = new Map<ScannedColumn, DryRunTally>();
  /** Why better choices were given up, as clauses. */
  readonly setbacks = new Set<string>();

  constructor(
    readonly members: readonly TableMember[],
    readonly classification: Classification,
    choices: readonly ColumnChoice[],
  ) {
    this.columns = members.map(({ column }) => column);
    this.#choices = [...choices];
    this.affixes = affixesFor(members);
    // A placeholder that a token may well land on gets a token itself instead.
    const isMimicked = (text: string) =>
      this.columns.some((one) => one.shortShapes.has(shortShapeOf(text) ?? ''));
    const placeholders = new Set(this.columns.flatMap((column) => [...column.placeholders]));
    const markers = classification.holds === 'id' ? markersOfNobody(this.columns) : [];
    const accounts = ['personal', 'id'].includes(classification.holds)
      ? this.columns.flatMap((one) => [...one.builtInAccounts])
      : [];
    this.nulls = [
      ...new Set([...[...placeholders, ...markers].filter((text) => !isMimicked(text)), ...accounts]),
    ].sort();
  }

  get choice(): ColumnChoice {
    return this.#choices[0];
  }

  get hasNextChoice(): boolean {
    return this.#choices.length > 1;
  }

  giveUp(why: string): void {
    if (this.hasNextChoice) this.#choices.shift();
    this.setbacks.add(why);
    this.tallies.clear();
  }

  get choices(): readonly ColumnChoice[] {
    return this.#choices;
  }

  /** Gives up every choice that would leave protected values, but for the last. */
  raise(why: string, leaves: (choice: ColumnChoice) => boolean): void {
    this.wasRaised ||= leaves(this.choice);
    if (leaves(this.choice)) this.giveUp(why);
    const last = this.#choices.pop() as ColumnChoice;
    this.#choices = [...this.#choices.filter((choice) => !leaves(choice)), last];
  }
}

export type Groups = ReadonlyMap<ScannedColumn, ColumnGroup>;

const PRECEDENCE: readonly Classification['holds'][] = [
  'secret',
  'opaque',
  'id',
  'personal',
  'date',
  'prose',
  'reference',
  'nothing',
];

/** A format that the contents or a header chose goes before the general one. */
const rankOf = ({ classification: { holds, format, isGuess } }: TableMember) =>
  PRECEDENCE.indexOf(holds) + (format === 'words' ? 1.5 : 0) + (isGuess ? 0.1 : 0);

/** Whether only a lack of values speaks for keeping it. The type vouches for a flag, and for a counter's key. */
function isKeptUnseen({ column, classification: { holds } }: TableMember, isForStaging: boolean): boolean {
  const { values, typeClass, header } = column;
  if (values > 0 || typeClass === 'boolean') return false;
  if (
    isForStaging &&
    ((header.isHarmless && !/file/.test(header.words)) ||
      holds === 'reference' ||
      !['text', 'binary', 'search index'].includes(typeClass))
  )
    return false;
  return holds === 'nothing' || (holds === 'reference' && typeClass !== 'integer');
}

/** An order's line copies the title of its product. Its tokens would stand beside the same text in clear. */
function keepCopiesOfThings(members: readonly TableMember[]): void {
  const keyOf = ({ column: { header, when } }: TableMember) =>
    header.words.endsWith('name') || (when && header.words === 'title') ? 'name' : header.words;
  const things = groupBy(
    members.filter(({ classification: { holds, isVocabulary } }) => holds === 'nothing' && isVocabulary),
    keyOf,
  );
  for (const member of members) {
    const {
      classification,
      column: { header, sketch },
    } = member;
    const isName =
      classification.isGuess && header.hint?.what === 'a name' && sketch.share(looksLikePerson) === 0;
    const thing =
      (classification.isUnknown || isName) &&
      things.get(keyOf(member))?.find(({ column }) => sketch.liesIn(column.sketch));
    if (thing) member.classification = { ...thing.classification, reason: `as ${thing.column.path}` };
  }
}

/** JSON often holds copies of rows. A key that says little is taken for the column whose name and values it has. */
function takeFromOriginals(members: readonly TableMember[]): void {
  const originals = groupByEach(members, ({ column }) =>
    column.outer || column.when ? [] : [column.header.words],
  );
  for (const member of members) {
    const { column, classification } = member;
    if (
      !column.outer ||
      !(classification.isUnknown || classification.holds === 'nothing') ||
      classification.isPinned
    )
      continue;
    const alike = originals.get(column.header.words) ?? [];
    const [
      original = alike.find((one) => classification.isUnknown && column.sketch.liesIn(one.column.sketch)),
    ] = alike
      .filter((one) => one.classification.holds === 'personal' && one.column.sketch.overlaps(column.sketch))
      .sort((a, b) => rankOf(a) - rankOf(b));
    if (original)
      member.classification = {
        ...original.classification,
        isUnknown: false,
        reason: `as ${original.column.path}`,
      };
  }
}

function classificationOf(
  members: readonly TableMember[],
  lead: TableMember,
  isForStaging: boolean,
): Classification {
  const { classification, column } = lead;
  const pinned = members.find((one) => one.classification.isPinned);
  if (pinned) return pinned.classification;
  if (isForStaging && classification.holds === 'id' && areGeneratedIds(members))
    return { holds: 'reference', reason: 'generated ids', isVocabulary: true };
  if (isForStaging && classification.holds === 'reference') return { ...classification, warning: undefined };
  if (members.every((one) => isKeptUnseen(one, isForStaging)))
    return column.outer && !column.when ? { holds: 'prose', reason: 'no values to judge it by' } : EMPTY;
  // Keys that come later fall under this case too.
  if (
    column.when?.split.role === 'value' &&
    column.when.key === undefined &&
    classification.holds === 'nothing' &&
    column.typeClass === 'text' &&
    column.numbers + column.booleans === 0
  )
    return { holds: 'prose', reason: 'the values of other keys', warning: LEFT_BY_FIND };
  return classification;
}

const PART_OF_DATE: Classification = {
  holds: 'opaque',
  reason: 'part of a date that moves, which would give its shift away',
};

export function groupsOf(
  tables: readonly ScannedTable[],
  isForStaging: boolean,
  findsNames: boolean,
  earlier?: EarlierPolicy,
): Groups {
  const all = tables.flatMap(({ members }) => members);
  // Before staging relaxes the guesses that this goes by. JSON then follows its originals as they end up.
  keepCopiesOfThings(all);
  relaxProgramWords(tables);
  if (isForStaging) relaxGuesses(all);
  takeFromOriginals(all);
  for (const table of tables) protectOwnId(table);
  joinColumns(tables);
  const owners = ownersOf(tables);
  for (const [table, { ids }] of owners) protectOwnId(table, ids.length > 0);
  if (!isForStaging) joinLooseIds(tables);
  detachNarrowIds(all);
  joinIdsInText(tables, isForStaging);
  const planner = new DatePlanner(owners, isForStaging, earlierShiftOf);
  const groups = new Map<ScannedColumn, ColumnGroup>();
  for (const { joined } of all) {
    if (groups.has(joined[0].column)) continue;
    const [lead] = joined.toSorted((a, b) => rankOf(a) - rankOf(b));
    const keys = planForKeys(lead, isForStaging);
    if (keys) lead.classification = keys.classification;
    const seen = classificationOf(joined, lead, isForStaging);
    const plan = seen.holds === 'date' ? planner.planFor(lead) : undefined;
    const classification = plan?.kept ?? (planner.isPartOfMoved(lead) ? PART_OF_DATE : seen);
    const columns = joined.flatMap(({ column, aroundIds }) => (aroundIds ? [] : column));
    const usual = choicesFor(classification, columns, plan?.choices ?? [], isForStaging);
    if (keys?.standIn) usual.unshift(keys.standIn);
    const choices = fitForFolders(findsNames ? usual : withoutFindingNames(usual), columns);
    const group = new ColumnGroup(joined, classification, earlier?.adapt(joined, choices) ?? choices);
    if (plan?.setback) group.setbacks.add(plan.setback);
    group.isExplained = plan?.isExplained ?? false;
    for (const { column } of joined) groups.set(column, group);
  }
  return groups;
}
