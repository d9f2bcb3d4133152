/** Adds lines to the text of a policy, and leaves every other character as it is. */
import { isMap, isPair, isScalar, isSeq, type Node, type Pair, parseDocument, type YAMLMap } from 'yaml';
import { SetupError } from '../../errors.js';
import { fieldOf } from './choices.js';
import type { Groups } from './column-groups.js';
import type { EarlierPolicy } from './earlier-policy.js';
import { LineWriter, type PolicyEntry } from './policy-lines.js';
import { entriesOf, indented, namedLines, type Proposal, summaryOf, type Wording } from './policy-text.js';
import { SECTIONS, type Section } from './rules.js';
import type { ScannedFile } from './scanned-file.js';
import { groupBy } from './tables.js';

const nameOf = (item: unknown) => {
  const node = isPair(item) ? item.key : item;
  return isScalar(node) ? String(node.value) : '';
};

const endOf = (item: unknown): number =>
  (isPair(item) ? ((item.value ?? item.key) as Node) : (item as Node)).range?.[1] ?? 0;

const pairIn = (map: YAMLMap, key: string) =>
  map.items.find((pair) => nameOf(pair) === key) as Pair<Node, Node | null> | undefined;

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

  /** New sections go last, since they may start where another section's new lines do. */
  addEntries(map: YAMLMap, entries: readonly PolicyEntry[]): void {
    const bySection = groupBy(entries, ({ section }) => [section]);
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

  #addToSection(map: YAMLMap, name: Section, entries: readonly PolicyEntry[]): void {
    const pair = pairIn(map, name);
    const section = pair?.value;
    const lines = entries.flatMap((entry) => entry.lines);
    const bare = entries.map((entry) => entry.bare).join(', ');
    if (isMap(section) || isSeq(section)) {
      const items: unknown[] = section.items;
      if (section.flow) this.#addInBrackets(section, items, bare);
      else
        for (const [table, own] of groupBy(entries, (entry) => [entry.table])) {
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

/** A field's cases are not added to, so a new key falls to the last one, which may be too weak for it. */
function newKeyWarnings(file: ScannedFile, groups: Groups): string[] {
  const exposed = file.units.filter((column) => {
    const choice = groups.get(column)?.choice ?? 'keep';
    return choice !== 'keep' && !fieldOf(choice)?.find && file.earlier?.leavesNewKey(column);
  });
  return [...groupBy(exposed, ({ path }) => [path])].map(
    ([path, own]) =>
      `${path} has new keys whose values may stay in clear. Add a case that erases or tokenizes each: ${own.map(({ when }) => when?.key).join(', ')}.`,
  );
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
  for (const [entry, own] of groupBy(files, (file) => (file.earlier ? [file.earlier] : []))) {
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
    inserter.addEntries(
      entry.key === undefined ? root : (pairIn(byName, entry.key)?.value as YAMLMap),
      entries,
    );
    added.push(...entries);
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
  const newKeys = files.flatMap((file) => newKeyWarnings(file, groups));
  return { ...summary, warnings: [...summary.warnings, ...rejections, ...newKeys], text: inserter.result };
}
