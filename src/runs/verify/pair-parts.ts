/**
 * Finds the original of each file in a folder. A dataset's folders may have tokens for names, and whatever in a manifest
 * tied them to their values would give those away. So such parts are told apart by what they still have in common.
 */
import { createHash } from 'node:crypto';
import { SetupError } from '../../errors.js';
import { findAll } from '../../finder/find.js';
import { getOrAdd, groupBy } from '../../maps.js';
import type { Backend } from '../backends/backend.js';
import type { Source } from '../convert/sources.js';
import { partKey } from '../datasets/parts.js';
import { type CheckedColumn, Columns } from './columns.js';
import type { Copy } from './copies.js';
import type { ShownCell } from './open-cells.js';
import type { RowPair } from './pair-rows.js';
import { readRows } from './read-rows.js';

/** Undefined where no key is configured. */
export type KeyOpener = () => Promise<Backend | undefined>;

const ROWS_MARKED = 1000;

/** Copies, and the originals that they may have been made from. */
interface Group {
  readonly copies: readonly Copy[];
  readonly originals: readonly Source[];
}

/** What `tokenize` leaves of a cell. */
function clearPartOf({ isKept, rule }: CheckedColumn, value: string): string {
  if (!rule?.wanted) return isKept ? value : '';
  const finds = findAll(value, rule.wanted);
  return [{ end: 0 }, ...finds].map(({ end }, index) => value.slice(end, finds[index]?.start)).join('\0');
}

/** For a part whose original is one of several: the row as it is with any of them. */
export const clearPartOfRow = ({ line, cells }: RowPair): RowPair => ({
  line,
  cells: cells.map(({ field, copy }) => {
    const clear = clearPartOf(field.checked, copy);
    return { field, original: clear, copy: clear };
  }),
});

/** Two marks of the first rows, which a copy shares with its original: what is left in clear, and the lengths of tokens. */
async function marksOf(path: string, copy: Copy): Promise<string[]> {
  const [clear, lengths] = [createHash('sha256'), createHash('sha256')];
  let count = 0;
  for await (const { rows } of readRows(path, copy, new Columns(), copy.reading)) {
    for (const { cells } of rows.slice(0, ROWS_MARKED - count)) {
      const filled = cells.filter(({ value }) => value) as (ShownCell & { value: string })[];
      clear.update(
        `${filled.map(({ field, value }) => clearPartOf(field.checked, value)).filter(Boolean)}\n`,
      );
      const tokens = filled.filter(({ field }) => field.checked.keepsLength);
      lengths.update(`${tokens.map(({ value }) => value.normalize().length)}\n`);
    }
    count += rows.length;
    if (count >= ROWS_MARKED) break;
  }
  return [clear.digest('hex'), lengths.digest('hex')];
}

/** The groups of files with one mark, and the rest, whose marks the other side lacks. */
function split({ copies, originals }: Group, markOf: (file: Copy | Source) => string) {
  const byMark = groupBy(originals, markOf);
  const alike: Group[] = [];
  const others: Copy[] = [];
  for (const [mark, own] of groupBy(copies, markOf)) {
    const candidates = byMark.get(mark) ?? [];
    if (candidates.length < own.length) others.push(...own);
    else if (byMark.delete(mark)) alike.push({ copies: own, originals: candidates });
  }
  return { alike, rest: { copies: others, originals: [...byMark.values()].flat() } };
}

async function pairByContent(group: Group, openKeys: KeyOpener | undefined): Promise<void> {
  const marks = new Map<Copy | Source, string[]>();
  for (const file of [...group.copies, ...group.originals])
    marks.set(file, await marksOf(file.path, group.copies[0]));
  const { alike, rest } = split(group, (file) => marks.get(file)?.[0] ?? '');
  for (const same of alike) {
    const finer = split(same, (file) => marks.get(file)?.[1] ?? '');
    for (const one of [...finer.alike, finer.rest]) await settle(one, true, openKeys);
  }
  await settle(rest, false, openKeys);
}

/** Where the originals `areAlike`, any of them will do to search what is in clear. */
async function settle({ copies, originals }: Group, areAlike: boolean, openKeys?: KeyOpener): Promise<void> {
  const backend = copies.length > 0 && originals.length > 1 ? await openKeys?.() : undefined;
  const byName = new Map(originals.map((original) => [partKey(original.name), original]));
  for (const [index, copy] of copies.entries()) {
    let original: Source | undefined = originals[index];
    if (backend) {
      const { originalNameOf } = await import('../datasets/pair.js');
      original = byName.get(partKey(await originalNameOf(copy, backend)));
    } else if (originals.length > 1) {
      if (!areAlike || !copy.isIntact)
        throw new SetupError(
          `${copy.path} or its original has changed, and now only the key can pair them. Configure it, or tokenize again.`,
        );
      copy.hasLookalikes = true;
    }
    copy.originalPath = original?.path ?? '';
  }
}

/** Sets the `originalPath` of each copy that has one. */
export async function pairParts(copies: readonly Copy[], originals: readonly Source[], openKeys?: KeyOpener) {
  const shapes = new Map<string, Map<string, Source[]>>();
  for (const [shape, own] of groupBy(copies, ({ name, tokenizedPartitions }) =>
    partKey(name, tokenizedPartitions),
  )) {
    const keys = own[0].tokenizedPartitions;
    const byShape = getOrAdd(shapes, keys.join('/'), () =>
      groupBy(originals, ({ name }) => partKey(name, keys)),
    );
    const group = { copies: own, originals: byShape.get(shape) ?? [] };
    await (group.originals.length > 1 ? pairByContent(group, openKeys) : settle(group, false));
  }
}
