/** Shows every cell of a file, kept ones too, with its JSON opened and its case chosen. */
import { JsonCells } from '../../tables/json/cells.js';
import type { BoundField, Cell, Column, Field, Row } from '../../tables/kind.js';
import type { CheckedColumn, CheckedTable, Columns } from './columns.js';
import type { Copy } from './copies.js';

/** Whatever the policy says, the kind is told to hand the cell over, unless its table is skimmed. */
export interface ShownField extends Field {
  treatment: Field['treatment'];
  readonly checked: CheckedColumn;
  /** As the policy has it. */
  readonly ruled: Field;
  /** With its keys as they are, where `checked.path` may have `*`. */
  readonly path: string;
  /** The part of the path that the file's data spells, and not its schema. */
  readonly keys?: string;
  /** When a cell is tried as JSON. Asking `ruled` for each cell is slow, as those objects have many shapes. */
  readonly opening: 'always' | 'never' | 'at a bracket';
}

export interface ShownCell extends Cell {
  readonly field: ShownField;
}

const KEPT: Field = { name: '', treatment: 'keep' };
const VALUE = /^(?:[a-z]+ )?value$/;
const MOST_NESTING = 8;
const MOST_REMEMBERED = 50_000;
const [BRACE, BRACKET] = [0x7b, 0x5b];

function openingOf(ruled: Field, checked: CheckedColumn): ShownField['opening'] {
  if (ruled.json) return 'always';
  // Its case may change the text as a whole.
  if (ruled.hasCases || !checked.isKept) return 'never';
  return checked.declared?.type?.isHstore ? 'always' : 'at a bracket';
}

function mayHoldJson({ field: { opening }, value }: ShownCell): boolean {
  if (!value || opening === 'never') return false;
  const first = value.charCodeAt(0);
  return opening === 'always' || first === BRACE || first === BRACKET;
}

export class CellOpener {
  /** The fields of the keys that have been met since this was last emptied. An empty object has no cell to show its key. */
  readonly newKeys: ShownField[] = [];
  readonly #fields = new Map<string, ShownField>();
  readonly #json = new JsonCells((path) => this.fieldAt(path));
  /** Those of key and value tables. */
  readonly #keyColumns = new Map<CheckedTable, CheckedColumn>();
  #root: ShownField | undefined;

  constructor(
    private readonly copy: Copy,
    private readonly columns: Columns,
    private readonly isCopy: boolean,
  ) {}

  bind(declared: readonly Column[]): (BoundField & ShownField)[] {
    const fields = this.copy.binder.bind(declared).map((ruled) => {
      const { column, name, treatment } = ruled;
      const checked = this.columns.of(this.copy, column.path, ruled.json?.field ?? ruled, column);
      const isRead = checked.readFrom === 'both' || (checked.readFrom !== 'neither' && this.isCopy);
      return {
        name: name || column.path,
        treatment: treatment === 'convert' ? treatment : isRead ? 'read' : 'keep',
        column,
        checked,
        ruled,
        path: column.path,
        opening: openingOf(ruled, checked),
      } as const;
    });
    const columns = fields.map(({ checked }) => checked);
    const value = columns.find(({ leaf }) => VALUE.test(leaf));
    const keyName = new RegExp(`^${value?.leaf.replace(/value$/, '(?:key|name)')}$|^(?:[a-z]+ )?key$`);
    const key = value && columns.find(({ leaf, isKept }) => isKept && keyName.test(leaf));
    if (key) this.#keyColumns.set(key.table, key);
    return fields;
  }

  fieldAt(path: string): ShownField {
    const known = this.#fields.get(path);
    if (known) return known;
    const root = this.#root;
    const outer = this.#outerOf(path);
    const rest = path.slice(outer?.path.length);
    const outerPath = outer?.checked.path ?? '';
    const name =
      rest === '[]' ? outerPath + rest : this.columns.pathOfKey(outerPath, rest.slice(outer ? 1 : 0));
    const ruled = root && !root.ruled.json ? KEPT : this.copy.binder.fieldAt(path);
    const checked = this.columns.of(this.copy, name, ruled.json?.field ?? ruled, undefined, root?.checked);
    const own = structuredClone(path);
    const keys = root?.column ? own.slice(root.path.length) : own;
    const field: ShownField = {
      name: '',
      treatment: 'read',
      hasInner: true,
      checked,
      ruled,
      path: own,
      keys,
      opening: openingOf(ruled, checked),
    };
    if (this.#fields.size >= MOST_REMEMBERED) this.#forgetData();
    this.#fields.set(own, field);
    this.newKeys.push(field);
    return field;
  }

  cellsOf(row: Row): readonly ShownCell[] {
    let cells = row.cells as readonly ShownCell[];
    if (cells.some(mayHoldJson)) {
      const opened: ShownCell[] = [];
      for (const cell of cells) this.#open(cell, opened, 0);
      cells = opened;
    }
    if (this.copy.resolver && cells.some(hasOwnTreatment)) cells = this.#withCases(cells);
    const hasEntries = this.#keyColumns.size > 0 && this.#keyColumns.has(cells[0]?.field.checked.table);
    return hasEntries ? cells.map(this.#asEntry, this) : cells;
  }

  #asEntry(cell: ShownCell, _: number, cells: readonly ShownCell[]): ShownCell {
    const { checked } = cell.field;
    if (!checked.declared || !VALUE.test(checked.leaf) || !/^\d+$/.test(cell.value ?? '')) return cell;
    const keyColumn = this.#keyColumns.get(checked.table) as CheckedColumn;
    const key = cells.find(({ field }) => field.checked === keyColumn)?.value;
    return key
      ? { ...cell, field: { ...cell.field, checked: this.columns.entryOf(checked, keyColumn, key) } }
      : cell;
  }

  #forgetData(): void {
    for (const [path, { checked }] of this.#fields) if (checked.path !== path) this.#fields.delete(path);
  }

  /** A key may have dots, so its object is the nearest path that has been met. */
  #outerOf(path: string): ShownField | undefined {
    const start = this.#root?.path.length ?? 0;
    const end = path.endsWith('[]') ? path.length - 2 : path.lastIndexOf('.');
    for (let at = end; at > start; at = path.lastIndexOf('.', at - 1)) {
      const outer = this.#fields.get(path.slice(0, at));
      if (outer) return outer;
    }
    return this.#root;
  }

  #open(cell: ShownCell, opened: ShownCell[], depth: number): void {
    const { field } = cell;
    this.#root = field;
    const inside =
      depth < MOST_NESTING && mayHoldJson(cell)
        ? this.#json.open(cell, { path: field.path, field: rootOf(field) })
        : undefined;
    this.#root = undefined;
    if (!inside || inside.error) opened.push(cell);
    else for (const inner of inside.cells) this.#open(inner as Cell as ShownCell, opened, depth + 1);
  }

  #withCases(cells: readonly ShownCell[]): ShownCell[] {
    const asked: Cell[] = cells.map(({ field, value, place }) => ({
      field: field.checked.field,
      value,
      place,
    }));
    for (const [index, { field }] of cells.entries())
      if (!field.ruled.json) asked[index] = { ...asked[index], field: field.ruled };
    const row: Pick<Row, 'cells' | 'resolved'> = { cells: asked };
    // The resolver leads back to a cell only by its replacement, so each is given its own number as one.
    // Affixes may be put around that.
    const resolved = this.copy.resolver?.resolve(row) ?? [];
    for (const [number, cell] of resolved.entries()) cell.replacement = `\0${number}\0`;
    row.resolved?.writeBack();
    return cells.map((cell, index) => {
      if (!hasOwnTreatment(cell)) return cell;
      const { replacement } = asked[index];
      const { path, declared, root, field } = cell.field.checked;
      const ruled = field.hasCases && replacement ? resolved[Number(replacement.split('\0')[1])].field : KEPT;
      return {
        ...cell,
        field: { ...cell.field, checked: this.columns.of(this.copy, path, ruled, declared, root) },
      };
    });
  }
}

const rootOf = (field: ShownField): ShownField => ({ ...field, name: '', treatment: 'read', hasInner: true });

/** Its row decides its case, or it is a number where only strings are converted. */
const hasOwnTreatment = ({ field: { checked }, literal }: ShownCell) =>
  checked.field.hasCases || (literal !== undefined && checked.field.takesStrings);
