/** Records the numbers that a run writes, and holds those that it reads against the manifest's record. */
import { SetupError } from '../../errors.js';
import { getOrAdd } from '../../maps.js';
import type { Cell, Field, Row } from '../../tables/kind.js';
import { type ColumnNumbers, FRAGILE, FRAGILITIES, type Fragility, shapeOf } from '../manifest/numbers.js';

const ADVICE =
  'A spreadsheet or data frame may have saved the column as numbers, and it would read back as wrong values. ' +
  'Start again from the file that tokenize wrote, and load the column as text (dtype=str in pandas). ' +
  'Only if no cell was rewritten, give --allow-damage.';

const TRAITS: Record<Fragility, string> = {
  leadingZeros: 'leading zeros',
  trailingZeros: 'a zero as the last decimal',
  over15Digits: 'more than 15 significant digits',
};

/** Rows that were picked at random lack a trait less often than this, so they were not. */
const UNLIKELY = 0.001;

const isDigitsOnly = (shape: string) => !/[^#]/.test(shape);

/** A tweak counts as a token does: the wrong one gives a wrong value. */
const isUsed = ({ field, replacement }: Cell) =>
  field.treatment === 'read' || (field.treatment === 'convert' && replacement !== undefined);

type Numbers = Omit<ColumnNumbers, 'shapes'> & { shapes: Set<string> };

function noNumbers(column: string): Numbers {
  return { column, count: 0, shapes: new Set(), leadingZeros: 0, trailingZeros: 0, over15Digits: 0 };
}

function addTo(tally: Numbers, more: Numbers | ColumnNumbers): void {
  for (const key of ['count', ...FRAGILITIES] as const) tally[key] += more[key];
  for (const shape of more.shapes) tally.shapes.add(shape);
}

/** All the columns of a pattern go by its name, so nothing tells which record is whose. */
function byName(all: Iterable<Numbers | ColumnNumbers>): Map<string, Numbers> {
  const tallies = new Map<string, Numbers>();
  for (const one of all) {
    const tally = getOrAdd(tallies, one.column, () => noNumbers(one.column));
    addTo(tally, one);
  }
  return tallies;
}

/** Whether saving could harm the column unnoticed. A token that is no number can at least gain a `.0`. */
function mayBeHarmed({ treatment, takesNumbers }: Field, tally: Numbers): boolean {
  if (FRAGILITIES.some((trait) => tally[trait] > 0)) return true;
  return treatment === 'convert' ? !takesNumbers : [...tally.shapes].some((shape) => shape.startsWith('+'));
}

export class NumberTally {
  readonly byField = new Map<Field, Numbers>();

  constructor(private readonly side: 'input' | 'output') {}

  add({ cells }: Row): void {
    for (const cell of cells) {
      if (!isUsed(cell)) continue;
      const text = ((this.side === 'output' && cell.replacement) || cell.value || '').trim();
      const shape = shapeOf(text);
      if (shape === undefined) continue;
      const tally = this.#of(cell.field);
      tally.count++;
      tally.shapes.add(shape);
      if (FRAGILE.leadingZeros.test(text)) tally.leadingZeros++;
      if (text.endsWith('0') && FRAGILE.trailingZeros.test(text)) tally.trailingZeros++;
      if (text.length > 15 && FRAGILE.over15Digits.test(text)) tally.over15Digits++;
    }
  }

  merge(field: Field, more: Numbers): void {
    addTo(this.#of(field), more);
  }

  #of(field: Field): Numbers {
    return getOrAdd(this.byField, field, () => noNumbers(field.name));
  }

  get record(): ColumnNumbers[] {
    return [...this.byField]
      .filter(([field, tally]) => mayBeHarmed(field, tally))
      .map(([, tally]) => ({ ...tally, shapes: [...tally.shapes].sort() }));
  }
}

/** Rows may have been added, so a number of a new length is in doubt only if saving could have made it. */
function seemsRewritten(text: string, { shapes: known, leadingZeros }: Numbers): boolean {
  const shape = shapeOf(text);
  if (shape === undefined || known.size === 0 || known.has(shape)) return false;
  const shapes = [...known];
  if (!isDigitsOnly(shape) || !shapes.every(isDigitsOnly)) return true;
  return (
    leadingZeros > 0 && !FRAGILE.leadingZeros.test(text) && shapes.some(({ length }) => length > shape.length)
  );
}

export class NumberCheck {
  readonly #recorded: ReadonlyMap<string, Numbers>;

  constructor(recorded: readonly ColumnNumbers[]) {
    this.#recorded = byName(recorded);
    for (const { column, shapes } of recorded)
      if (shapes.length === 0) this.#recorded.get(column)?.shapes.clear();
  }

  /** Gives a converted row an error if one of its cells shows damage by itself. */
  inspect(row: Row): void {
    for (const cell of row.cells) {
      const recorded = this.#recorded.get(cell.field.name);
      if (!recorded || !isUsed(cell) || !seemsRewritten(cell.value?.trim() ?? '', recorded)) continue;
      const cause = `The manifest has no number of this length and layout in the column. ${ADVICE}`;
      row.error ??= { column: cell.field.name, cause };
    }
  }

  /** For damage that only a whole column shows. Throws where it is all but certain, and else returns warnings. */
  finish(read: NumberTally | undefined): string[] {
    const warnings: string[] = [];
    const tallies = byName(read?.byField.values() ?? []);
    for (const recorded of this.#recorded.values()) {
      const seen = tallies.get(recorded.column);
      for (const trait of FRAGILITIES) {
        // Where all had one shape, a cell that lost a zero has another, and `inspect` has refused it.
        const showsInCells = trait !== 'over15Digits' && recorded.shapes.size === 1;
        if (!seen || recorded[trait] === 0 || seen[trait] > 0 || showsInCells) continue;
        const message = `Column "${recorded.column}" was written with numbers that have ${TRAITS[trait]}, and now has none. ${ADVICE}`;
        const chance = (1 - recorded[trait] / recorded.count) ** seen.count;
        if (seen.count >= recorded.count || chance < UNLIKELY) throw new SetupError(message);
        warnings.push(message);
      }
    }
    return warnings;
  }
}
