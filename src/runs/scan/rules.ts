/** The choices for a file's columns, as the rules of a policy. */

import type { FieldDefinition } from '../../policies/schema.js';
import { allAffixesOf, needsAffixes } from './affixes.js';
import { constantOf, fieldOf } from './choices.js';
import type { ScannedColumn } from './column.js';
import type { ColumnGroup, Groups } from './column-groups.js';
import type { ScannedFile } from './scanned-file.js';

export const SECTIONS = ['json', 'fields', 'set', 'empty', 'keep', 'erase'] as const;
export type Section = (typeof SECTIONS)[number];

export interface ProposedCase {
  readonly column: ScannedColumn;
  readonly group: ColumnGroup;
}

export interface ProposedRule {
  readonly section: Section;
  readonly path: string;
  readonly column: ScannedColumn;
  /** A rule under `json` or `empty` has neither of these. */
  readonly group?: ColumnGroup;
  /** The one without a key comes last. */
  readonly cases?: readonly ProposedCase[];
  /** The column that a table is emptied for. */
  readonly secretKey?: string;
}

export function sectionOf({ choice }: ColumnGroup): Section {
  return typeof choice === 'string' ? choice : constantOf(choice) === undefined ? 'fields' : 'set';
}

/** Only these formats take the rest of a value as they would the whole. */
const takesAffixes = ({ format = '', spec }: FieldDefinition) =>
  ['words', 'name', 'number'].includes(format) || spec?.type === 'integer';

export function definitionOf(group: ColumnGroup, column: ScannedColumn): FieldDefinition | undefined {
  const { choice, nulls, tallies, affixes } = group;
  const field = fieldOf(choice);
  const { prefixes, suffixes } = allAffixesOf([
    { prefixes: field?.find ? [] : column.prefixes, suffixes: [] },
    field && takesAffixes(field) && needsAffixes(column, group) ? affixes : undefined,
  ]);
  const areNumbers =
    column.typeClass === 'integer' || (column.values > 0 && column.numbers === column.values);
  const isDirty = !areNumbers && [...tallies.values()].some(({ dirty }) => dirty > 0);
  return (
    field && {
      ...field,
      ...(prefixes.length > 0 && { keepPrefixes: [...prefixes] }),
      ...(suffixes.length > 0 && { keepSuffixes: [...suffixes] }),
      ...(isDirty && { otherwise: 'words' }),
      ...(nulls.length > 0 && !field.find && { nulls: [...nulls] }),
    }
  );
}

function rulesFor(
  column: ScannedColumn,
  groups: Groups,
  holders: ReadonlySet<ScannedColumn | undefined>,
): ProposedRule[] {
  const { path, split } = column;
  if (split) {
    const cases = [...split.cases.values()]
      .map((one) => ({ column: one, group: groups.get(one) as ColumnGroup }))
      .sort((a, b) => Number(a.column.when?.key === undefined) - Number(b.column.when?.key === undefined));
    const opened: ProposedRule[] =
      column.isJsonText && cases.some(({ group }) => fieldOf(group.choice))
        ? [{ section: 'json', path, column }]
        : [];
    return [...opened, { section: 'fields', path, column, cases }];
  }
  const group = groups.get(column) as ColumnGroup;
  const json: ProposedRule = { section: 'json', path, column };
  const own: ProposedRule = { section: sectionOf(group), path, column, group };
  // With no rule for the cell itself, a new key in it fails its row.
  if (holders.has(column)) return column.values + column.placeholders.size > 0 ? [json, own] : [json];
  // Under `json`, a pattern or a path with a twin would have other keys taken for JSON too.
  const mayBeAny = column.values === 0 && !column.isPattern && !column.hasTwinInCase;
  // Under `json`, find takes the strings at and below the path, and leaves numbers.
  const isMixed = column.outer && (column.numbers + column.booleans > 0 || mayBeAny);
  if (column.isJsonText && fieldOf(group.choice)) return [json, own];
  return fieldOf(group.choice)?.find && (isMixed || column.typeClass === 'json' || column.jsonCells > 0)
    ? [json, own]
    : [own];
}

export function proposedRules(file: ScannedFile, groups: Groups): ProposedRule[] {
  const columns = [...file.columns.values()];
  const holders = new Set(columns.map(({ outer }) => outer));
  const emptied = new Set<string>();
  return columns.flatMap((column): ProposedRule[] => {
    const { table } = column;
    if (!file.emptied.has(table)) return rulesFor(column, groups, holders);
    if (emptied.has(table)) return [];
    emptied.add(table);
    return [{ section: 'empty', path: table, column, secretKey: file.secretKeys.get(table) }];
  });
}

/** `definition` is that of the case's group, if it gets tokens. */
export function caseOf(members: readonly ProposedCase[], definition: FieldDefinition | undefined): object {
  const [{ column, group }] = members;
  const keys = members.map((one) => one.column.when?.key);
  const selector = column.when?.split.selector?.path as string;
  return {
    ...(!keys.includes(undefined) && { when: { [selector]: keys.length === 1 ? keys[0] : keys } }),
    ...(definition ?? { [sectionOf(group)]: constantOf(group.choice) ?? true }),
  };
}
