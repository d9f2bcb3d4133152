/** Finds codes, such as `owner:3`, whose ids no longer match the column that they came from. */
import { groupBy } from '../../maps.js';
import { type Code, labelOf } from './codes.js';
import type { CheckedColumn } from './columns.js';
import { type Fault, Tally } from './findings.js';
import { fitOf, holdsPeople, isTableOf, lastWord, namesPerson } from './key-names.js';
import { wordsOfName } from './roles.js';
import { keyOf, type Samples } from './samples.js';

const SHARE = 0.8;
/** Fewer words than this are in another column by chance. */
const FEWEST_WORDS = 5;

/** A column's sampled values that differ only in their ids. */
interface Group {
  readonly child: CheckedColumn;
  readonly affixes: string;
  readonly codes: readonly (readonly [string, Code])[];
}

export function brokenCodes(
  samples: Samples,
  columns: readonly CheckedColumn[],
  keys: ReadonlySet<CheckedColumn>,
  isUnique: (column: CheckedColumn) => boolean,
): Fault[] {
  const groups = columns.flatMap((child) =>
    Array.from(
      groupBy([...samples.of(child).codes], ([, { prefix, suffix }]) => `${prefix} ${suffix}`),
      ([affixes, codes]): Group => ({ child, affixes, codes }),
    ),
  );
  // A few words count as well where another column has many with the same affixes.
  const common = new Set(
    groups.flatMap(({ affixes, codes }) => (codes.length < FEWEST_WORDS ? [] : affixes)),
  );

  /** The likeliest first. Only its label shows what a number refers to. */
  function parentsOf({ child, affixes, codes }: Group): CheckedColumn[] {
    const ids = new Set(codes.map(([, { id }]) => id));
    const among = (isMeant: (other: CheckedColumn) => boolean) =>
      samples.containersOf(child, SHARE, isMeant, ids);
    if (![...ids].every((id) => /^\d+$/.test(id))) return common.has(affixes) ? among(isUnique) : [];
    const label = wordsOfName(labelOf(codes[0][1]));
    const named = among((key) => keys.has(key) && lastWord(key.owner) === lastWord(label));
    const found =
      named.length > 0 || !namesPerson(label) ? named : among((key) => keys.has(key) && holdsPeople(key));
    const exact = found.filter((key) => isTableOf(label, key));
    return exact.length > 0 ? exact : found.sort((a, b) => fitOf(label, b) - fitOf(label, a));
  }

  const lostIn = ({ child, codes }: Group, parent: CheckedColumn) =>
    codes.filter(([value, { prefix, id, suffix }]) => {
      const [own, tokens] = [samples.holdersOf(value).get(child), samples.holdersOf(id).get(parent)?.tokens];
      return own && tokens?.every((token) => !own.tokens.includes(keyOf(prefix + token + suffix)));
    });

  // Where it is not sure which of several a code refers to, one that still joins is enough.
  const broken = groups.flatMap((group) => {
    const parents = parentsOf(group);
    if (parents.length === 0 || parents.some((parent) => lostIn(group, parent).length === 0)) return [];
    return { ...group, parent: parents[0], lost: lostIn(group, parents[0]) };
  });
  return Array.from(
    groupBy(broken, ({ child }) => child),
    ([at, own]): Fault => {
      const tally = new Tally();
      const lines = own.flatMap(({ lost }) =>
        lost.map(([value]) => samples.holdersOf(value).get(at)?.rows[0].line ?? 0),
      );
      for (const line of lines.sort((a, b) => a - b)) tally.add(line);
      const sampled = samples.of(at).values.size;
      return {
        kind: 'join',
        at,
        others: [...new Set(own.map(({ parent }) => parent))],
        tally,
        sampled,
        isWhole: own.reduce((sum, { codes }) => sum + codes.length, 0) === sampled,
        codes: own.map(({ codes: [[, code]] }) => code),
      };
    },
  );
}
