/** Adds lines to the text of a policy, and leaves every other character as it is. */

import {
  isMap,
  isPair,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  parseDocument,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { SetupError } from '../../errors.js';
import { groupBy, groupByEach } from '../../maps.js';
import { fieldOf } from './choices.js';
import type { Groups } from './column-groups.js';
import type { EarlierEntry, EarlierPolicy } from './earlier-policy.js';
import { LineWriter, type PolicyEntry } from './policy-lines.js';
import {
  entriesOf,
  indented,
  namedLines,
  type Proposal,
  patternLines,
  summaryOf,
  type Wording,
} from './policy-text.js';
import { type ProposedCase, SECTIONS, type Section } from './rules.js';
import type { ScannedFile } from './scanned-file.js';

const nameOf = (item: unknown) => {
  const node = isPair(item) ? item.key : item;
  return isScalar(node) ? String(node.value) : '';
};

const endOf = (item: unknown): number =>
  (isPair(item) ? ((item.value ?? item.key) as Node) : (item as Node)).range?.[1] ?? 0;

const pairIn = (map: YAMLMap, key: string) =>
  map.items.find((pair) => nameOf(pair) === key) as Pair<Node, Node | null> | undefined;

const valueAt = (node: unknown, ...keys: string[]) =>
  keys.reduce((at, key) => (isMap(at) ? pairIn(at, key)?.value : undefined), node);

class Inserter {
  readonly #insertions: { at: number; text: string }[] = [];
  readonly #lineEnd: string;

  constructor(private readonly text: string) {
    this.#lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  }

  get result(): string {
    let [written, copied] = ['', 0];
    for (const { at, text } of this.#insertions.toSorted((a, b) => a.at - b.at)) {
      written += this.text.slice(copied, at);
      written += text.endsWith('\n') && !written.endsWith('\n') ? this.#lineEnd + text : text;
      copied = at;
    }
    return written + this.text.slice(copied);
  }

  addEntries(map: YAMLMap, entries: readonly PolicyEntry[]): void {
    const [exact, starred] = [false, true].map((wanted) =>
      entries.filter(({ isPattern = false }) => isPattern === wanted),
    );
    const patterns = pairIn(map, 'patterns');
    if (isMap(patterns?.value)) this.#addSections(patterns.value, starred);
    this.#addSections(map, exact);
    if (isMap(patterns?.value) || starred.length === 0) return;
    if (patterns || map.flow)
      throw new SetupError('The policy needs patterns now. Give it `patterns: {}`, and scan again.');
    this.addLines(map, patternLines(starred));
  }

  /** New sections go last, since they may start where another section's new lines do. */
  #addSections(map: YAMLMap, entries: readonly PolicyEntry[]): void {
    const bySection = groupBy(entries, ({ section }) => section);
    const names = SECTIONS.filter((name) => bySection.has(name));
    for (const name of names.toSorted((a, b) => Number(!pairIn(map, a)) - Number(!pairIn(map, b))))
      this.#addToSection(map, name, bySection.get(name) as PolicyEntry[]);
  }

  addLines(map: YAMLMap, lines: readonly string[]): void {
    if (map.flow)
      throw new SetupError(
        'The policy has its files in braces, so no file can be added. Write them one below the other.',
      );
    this.#addAfter(endOf(map.items.at(-1)), this.#indentOf(map), lines);
  }

  /** Before the last case, if that takes all the rest. */
  addCases(list: YAMLSeq, hasRest: boolean, lines: readonly string[], bare: string): void {
    const earlier = hasRest ? list.items.slice(0, -1) : list.items;
    const start = list.range?.[0] ?? 0;
    if (list.flow && earlier.length === 0) this.#insertions.push({ at: start + 1, text: `${bare}, ` });
    else if (list.flow) this.#addInBrackets(list, earlier, bare);
    else {
      const end = earlier.length > 0 ? endOf(earlier.at(-1)) : this.text.lastIndexOf('\n', start) + 1;
      this.#addAfter(end, this.#indentOf(list), lines);
    }
  }

  #addToSection(map: YAMLMap, name: Section, entries: readonly PolicyEntry[]): void {
    const pair = pairIn(map, name);
    const section = pair?.value;
    const lines = entries.flatMap((entry) => entry.lines);
    const bare = entries.map((entry) => entry.bare).join(', ');
    if (isMap(section) || isSeq(section)) {
      const items: unknown[] = section.items;
      if (section.flow) this.#addInBrackets(section, items, bare);
      else
        for (const [table, own] of groupBy(entries, (entry) => entry.table)) {
          const last =
            items.findLast((item) => table !== '' && nameOf(item).startsWith(`${table}.`)) ?? items.at(-1);
          this.#addAfter(
            endOf(last),
            this.#indentOf(section),
            own.flatMap((entry) => entry.lines),
          );
        }
    } else if (pair) {
      if (!isScalar(section) || section.source)
        throw new SetupError(`The policy's ${name} is no plain list, so nothing can be added to it.`);
      this.#addAfter(pair.key.range?.[1] ?? 0, this.#indentOf(map), indented(lines));
    } else if (map.flow) {
      this.#addInBrackets(
        map,
        map.items,
        `"${name}": ${name === 'fields' || name === 'set' ? `{ ${bare} }` : `[${bare}]`}`,
      );
    } else this.addLines(map, [`${name}:`, ...indented(lines)]);
  }

  #addInBrackets({ range }: Node, items: readonly unknown[], text: string): void {
    const at = items.length > 0 ? endOf(items.at(-1)) : (range?.[0] ?? 0) + 1;
    const isFirst = items.length === 0 && !this.#insertions.some((one) => one.at === at);
    this.#insertions.push({ at, text: isFirst ? text : `, ${text}` });
  }

  /** On the line after the one that ends at or after `end`. */
  #addAfter(end: number, indent: string, lines: readonly string[]): void {
    const at = this.text.indexOf('\n', end - 1) + 1 || this.text.length;
    this.#insertions.push({
      at,
      text: indented(lines, indent)
        .map((line) => line + this.#lineEnd)
        .join(''),
    });
  }

  #indentOf({ range }: Node): string {
    const start = range?.[0] ?? 0;
    return ' '.repeat(start - this.text.lastIndexOf('\n', start) - 1);
  }
}

const LOOSER = 'Until now, the last case hid all of it.';

/** Adds a case for each new key of a key and value table. Where it cannot, it warns of the keys that are then exposed. */
function addCases(
  map: YAMLMap,
  entry: EarlierEntry,
  files: readonly ScannedFile[],
  { groups, writer, inserter }: { groups: Groups; writer: LineWriter; inserter: Inserter },
): { added: PolicyEntry[]; warnings: string[] } {
  const lacking = files.flatMap(({ units }) =>
    units.flatMap((column) => {
      const [group, field] = [groups.get(column), entry.lacking(column)];
      return group && field ? { column, group, ...field } : [];
    }),
  );
  const added: PolicyEntry[] = [];
  const warnings: string[] = [];
  for (const [name, all] of groupBy(lacking, (one) => one.name)) {
    const own = [...groupBy(all, ({ column }) => column.when?.key).values()].map(([first]) => first);
    const [{ rest, column }] = own;
    const destroysRest = rest === 'erase' || rest === 'set';
    const hidesRest = destroysRest || (typeof rest === 'object' && rest.format !== undefined);
    const leavesText = ({ group: { choice } }: ProposedCase) => choice === 'keep' || fieldOf(choice)?.find;
    const written = valueAt(map, 'fields', name);
    const list = isSeq(written) ? written : valueAt(written, 'cases');
    if (!isSeq(list)) {
      const exposed = hidesRest
        ? []
        : own.filter((one) => !leavesText(one) || fieldOf(one.group.choice)?.take);
      const keys = exposed.map((one) => one.column.when?.key).join(', ');
      if (keys)
        warnings.push(
          `${name} has keys whose values may stay in clear. Give it cases that erase or tokenize each: ${keys}.`,
        );
      continue;
    }
    // Whoever erases or sets all other keys has chosen to.
    const [looser, others] = [true, false].map((isLooser) =>
      destroysRest ? [] : own.filter((one) => Boolean(hidesRest && leavesText(one)) === isLooser),
    );
    const parts = [writer.casesOf(others), writer.casesOf(looser, LOOSER)];
    const lines = parts.flatMap((part) => part.lines);
    if (lines.length === 0) continue;
    const bare = parts.flatMap((part) => part.written.map((one) => JSON.stringify(one))).join(', ');
    inserter.addCases(list, rest !== undefined, lines, bare);
    added.push({ section: 'fields', path: name, table: column.table, bare, lines });
  }
  return { added, warnings };
}

/** The counts of the result are those of the new lines. */
export function updated(
  earlier: EarlierPolicy,
  files: readonly ScannedFile[],
  groups: Groups,
  wording: Wording,
): Proposal {
  const writer = new LineWriter(groups, earlier.shift === undefined);
  const root = parseDocument(earlier.text).contents as YAMLMap;
  const byName = pairIn(root, 'files')?.value as YAMLMap;
  const inserter = new Inserter(earlier.text);
  const added: PolicyEntry[] = [];
  const newKeys: string[] = [];
  for (const [entry, own] of groupByEach(files, (file) => (file.earlier ? [file.earlier] : []))) {
    // Files under one pattern share their lines.
    const paths = new Set<string>();
    const entries = own.flatMap((file) => {
      const found = entriesOf(
        file,
        groups,
        writer,
        (column) => !entry.decides(column) && !paths.has(column.path),
      );
      for (const { path } of found) paths.add(path);
      return found;
    });
    const map = entry.key === undefined ? root : (valueAt(byName, entry.key) as YAMLMap);
    // First, since new fields may start where the last field's new cases do.
    const cases = addCases(map, entry, own, { groups, writer, inserter });
    inserter.addEntries(map, entries);
    added.push(...cases.added, ...entries);
    newKeys.push(...cases.warnings);
  }
  for (const file of files.filter((one) => !one.earlier)) {
    const entries = entriesOf(file, groups, writer);
    inserter.addLines(byName, namedLines(file, entries, writer));
    added.push(...entries);
  }
  const summary = summaryOf(files, groups, added, writer, wording);
  const rejections = [...new Set(groups.values())].flatMap(({ rejection, columns }) =>
    rejection ? `The policy's format for ${columns[0].path} would reject rows: ${rejection}.` : [],
  );
  return { ...summary, warnings: [...summary.warnings, ...rejections, ...newKeys], text: inserter.result };
}
