/** The treatment that a scan has in mind for a column, or for several that join. */
import { type ColumnChoice, choicesFor } from './choices.js';
import type { ScannedColumn } from './column.js';
import { rangeOfType } from './column-types.js';
import { shortShapeOf } from './placeholders.js';
import {
  canTweak,
  joinColumns,
  personIdsOf,
  protectOwnId,
  type ScannedTable,
  type TableMember,
} from './tables.js';
import { EMPTY, IF_PERSONAL, type Verdict } from './verdict.js';

/** What a trial saw in one column. */
export class ScanTally {
  /** Cells that need `otherwise`. */
  dirty = 0;
  /** Cells that come back in Unicode NFC, and are not in it. */
  respelt = 0;
  /** Dates so recent that a token may lie in the future. */
  recent = 0;
  misfits: { count: number; cause: string; line: number } | undefined;
}

export class ScanPlan {
  readonly columns: readonly ScannedColumn[];
  readonly nulls: readonly string[];
  /** The first is the present one. */
  readonly #choices: ColumnChoice[];
  readonly tallies = new Map<ScannedColumn, ScanTally>();
  /** Why better choices were given up, as clauses. */
  readonly setbacks = new Set<string>();

  constructor(
    readonly members: readonly TableMember[],
    readonly verdict: Verdict,
    ids: readonly TableMember[],
  ) {
    this.columns = members.map(({ column }) => column);
    this.#choices = choicesFor(verdict, this.columns, ids);
    // A placeholder that a token may well land on gets a token itself instead.
    const isMimicked = (text: string) =>
      this.columns.some((one) => one.shortShapes.has(shortShapeOf(text) ?? ''));
    const placeholders = new Set(this.columns.flatMap((column) => [...column.placeholders]));
    this.nulls = [...placeholders].filter((text) => !isMimicked(text)).sort();
  }

  get choice(): ColumnChoice {
    return this.#choices[0];
  }

  giveUp(why: string): void {
    this.#choices.shift();
    this.setbacks.add(why);
    this.tallies.clear();
  }
}

const PRECEDENCE: readonly Verdict['holds'][] = ['id', 'personal', 'date', 'prose', 'reference', 'nothing'];

/** A format that the contents or a header chose goes before the general one. */
const rankOf = ({ verdict: { holds, format } }: TableMember) =>
  PRECEDENCE.indexOf(holds) + (format === 'words' ? 1.5 : 0);

/** Whether only a lack of values speaks for keeping it. The type vouches for a flag, and for a counter's key. */
function isKeptUnseen({ column: { values, facts }, verdict: { holds } }: TableMember): boolean {
  if (values > 0 || facts.type === 'boolean') return false;
  return holds === 'nothing' || (holds === 'reference' && !rangeOfType(facts.type));
}

function planFor(members: readonly TableMember[], idsOf: ReadonlyMap<ScannedTable, TableMember[]>): ScanPlan {
  const [lead] = members.toSorted((a, b) => rankOf(a) - rankOf(b));
  const { table, column } = lead;
  let verdict = members.every(isKeptUnseen) ? EMPTY : lead.verdict;
  const hasPeople = ({ table }: TableMember) =>
    idsOf.get(table)?.length || table.members.some((one) => one.verdict.isSure);
  if (verdict.holds === 'date' && !members.some(hasPeople) && !column.header.isMeaningless) {
    const mayHavePeople = table.members.some((one) => ['personal', 'id'].includes(one.verdict.holds));
    verdict = mayHavePeople
      ? { holds: 'nothing', reason: 'dates, in a table that may be about people', doubt: IF_PERSONAL }
      : { holds: 'nothing', reason: 'dates, in a table that shows no person' };
  }
  if (column.facts.type === 'tsvector' && hasPeople(lead)) {
    verdict = {
      holds: 'prose',
      reason: 'a search index, which holds the words of other columns',
      isSure: true,
    };
  }
  const ids = verdict.holds === 'date' ? (idsOf.get(table) ?? []).filter((id) => canTweak(id, lead)) : [];
  // Two people's dates can be shifted onto the same day.
  const isKey = members.length > 1 || column.facts.isUnique;
  const plan = new ScanPlan(members, verdict, isKey ? [] : ids);
  if (isKey && ids.length > 0) plan.setbacks.add('it is part of a key, where shifted dates could collide');
  return plan;
}

export function plansFor(tables: readonly ScannedTable[]): Map<ScannedColumn, ScanPlan> {
  for (const table of tables) protectOwnId(table);
  joinColumns(tables);
  const idsOf = new Map(tables.map((table) => [table, personIdsOf(table)]));
  for (const [table, ids] of idsOf) protectOwnId(table, ids.length > 0);
  const plans = new Map<ScannedColumn, ScanPlan>();
  for (const { joined } of tables.flatMap(({ members }) => members)) {
    if (plans.has(joined[0].column)) continue;
    const plan = planFor(joined, idsOf);
    for (const column of plan.columns) plans.set(column, plan);
  }
  return plans;
}
