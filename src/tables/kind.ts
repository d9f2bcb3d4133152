/**
 * What a kind of file implements. A kind knows where the cells of a file lie and how to write them back. It
 * knows no formats, keys or policies: it describes its columns, and a `Visitor` says what becomes of their cells.
 */
import type { Input } from './io/input.js';
import type { Sink } from './io/output.js';
import type { ReadingOptions } from './reading.js';
import type { ColumnType } from './types.js';

export interface FileKind {
  /** As `--type` and manifests name it. */
  readonly type: string;
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
  /** What messages count: "Line 3", or "Row 3" where a file has no lines. */
  readonly unit: 'Line' | 'Row';
  /** Columns of its files can be tied so that they need the same tokens. */
  readonly hasForeignKeys?: boolean;
  /** It has no escapes and names no encoding, so a token may need `--output-encoding`. */
  readonly takesOutputEncoding?: boolean;
  /** Rows can be added at the end of its files, and are read there as they would be alone. */
  readonly isAppendable?: boolean;
  /** For a kind whose reader takes the end of a pipe for success: what makes it fail instead. */
  readonly failure?: { readonly atStart: string; readonly inAnyPlace: string };
  /** Whether the file's first bytes prove that it is of this kind, whatever its name. */
  recognises?(start: Buffer): boolean;
  /**
   * Goes through the file once. For each batch of rows it awaits `visitor.visit`, gives an error to any row
   * whose replacements it cannot write, calls `visitor.settle`, and only then writes the rows.
   */
  pass(streams: Streams, visitor: Visitor, options: ReadingOptions): Promise<FileLayout>;
}

export interface Streams {
  readonly input: Input;
  /** Absent where the file is only read. */
  readonly output?: Sink;
  /** Takes the rows that have an error, unchanged, as a file of the same kind. */
  readonly rejects?: Sink;
}

export interface FileLayout {
  /** How the file was read, in words. */
  readonly description: string;
  /** What the kind had to guess, as the options that would say it. */
  readonly guessed?: ReadingOptions;
  /** How many lines with text the output leaves out, as `--title drop` has it. */
  readonly droppedLines?: number;
  /** Where rows differ in their fields: how many lack each. */
  readonly absences?: ReadonlyMap<Field, number>;
  /** Whole sentences about what may not be as the user meant it. */
  readonly warnings?: readonly string[];
  /** Of a piece: what the rest of its file needs to know. */
  readonly asPiece?: unknown;
}

/** Some rows of a file, converted as a file of their own. It is plain data, so another thread can make it. */
export interface ConvertedPiece {
  readonly bytes: Uint8Array;
  /** The kind's `asPiece`, and the visitor's own. */
  readonly layout: unknown;
  readonly counts: unknown;
}

export interface Visitor {
  /** The fields that the user named. Empty where the visitor wants to see whatever there is. */
  readonly named: readonly Field[];
  readonly readsTokens: boolean;
  readonly writesTokens: boolean;
  /** True once the visitor has seen enough of a file that is only read. */
  readonly isSatisfied?: boolean;
  /** How many more batches may be handed to `visit` before the first is done. `visitAhead` makes use of it. */
  readonly lookahead?: number;
  /** How many rows a batch should have, where fewer than usual are better. */
  readonly batchRows?: number;
  /** The fields of columns that are known before their rows: those of one table, or of several. It may refuse them. */
  bind(columns: readonly Column[]): BoundField[];
  /** Where each row has its own keys: the field at a path, such as `ssn` or `cards[].number`. */
  fieldAt(path: string): Field;
  /** The required fields that no column has been bound to so far. */
  missing(): readonly Field[];
  /** Takes all the constraints of one database. It may refuse them. */
  constrain(constraints: readonly Constraint[]): void;
  /** Gives cells their replacements, or rows their errors. It takes rows that have an error already. */
  visit(rows: readonly Row[]): Promise<void>;
  /** Has the chunks of a small file converted under the same rules. Nothing comes of one that has a fault. */
  convertPiece?(file: readonly Uint8Array[]): Promise<ConvertedPiece | undefined> | undefined;
  /** Counts the rows, or a piece in their place. It throws at the first error, unless such rows are to be set aside. */
  settle(rows: readonly Row[], piece?: ConvertedPiece): void;
}

/**
 * - `convert`: hand the cell over and write its replacement, which is a token, a value, or text with either in it.
 * - `erase`: hand the cell over, and write the kind's null if the replacement is null.
 * - `read`: hand the cell over and leave it as it is. Tweaks are read so.
 * - `keep`: copy the cell unseen.
 * - `refuse`: nothing names this field. `bind` throws instead, and after `fieldAt` the row gets `unlistedRowError`.
 */
export type Treatment = 'convert' | 'erase' | 'read' | 'keep' | 'refuse';

export interface Field {
  /** As the user wrote it. */
  readonly name: string;
  readonly treatment: Treatment;
  /** Paths below this one have treatments of their own, so an object here is entered. */
  readonly hasInner?: boolean;
  /** The file must have it: were it misspelt, the real field would be copied unchanged. */
  readonly isRequired?: boolean;
  /** The field that its tweak comes from. */
  readonly tweakField?: string;
  /** Its format turns a number into a number. */
  readonly takesNumbers?: boolean;
  readonly column?: Column;
  /** Its name is a pattern, and `stars` are what each `*` stands for here. */
  readonly isPattern?: boolean;
  readonly stars?: readonly string[];
  /** Its text is JSON, which the visitor opens. Where the file has an object or a list here, that is the root. */
  readonly json?: JsonRoot;
  /** It lies inside such text. */
  readonly isInner?: boolean;
  /** It converts the strings at and below its path, and leaves numbers, true and false. */
  readonly takesStrings?: boolean;
  /** Other cells of the row decide what becomes of a cell, and `rule` is the case that they chose. */
  readonly hasCases?: boolean;
  readonly rule?: string;
  readonly affixes?: Affixes;
  /** Though it is converted, a replacement may be null. */
  readonly mayBeErased?: boolean;
  /** Every value becomes this. */
  readonly constant?: string | number | boolean;
  /** Or each becomes a random one of its own shape. */
  readonly isRandom?: boolean;
  /** What its cases set. */
  readonly caseSettings?: readonly Setting[];
  /** It is erased to an empty list, or its table to no rows. Then it `dropsRows`. */
  readonly empties?: boolean;
  readonly dropsRows?: boolean;
  /** Only a path above it is named. */
  readonly isCovered?: boolean;
  /** It is kept because tokenizing left nothing to read back. */
  readonly destroyedBy?: 'erase' | 'empty' | 'set';
}

export interface JsonRoot {
  readonly path: string;
  readonly field: Field;
}

export interface BoundField extends Field {
  readonly column: Column;
  /** What an erased cell holds, where the column cannot be null. */
  readonly empty?: string;
}

export const isChanged = ({ treatment }: Field) => treatment === 'convert' || treatment === 'erase';
export type Setting = Pick<Field, 'constant' | 'isRandom'>;
export const isSet = ({ constant, isRandom }: Setting) => constant !== undefined || isRandom === true;

/** The one column of a file that is plain text, as a policy names it. */
export const TEXT_COLUMN = 'text';

/** What a file says of a column. */
export interface Column {
  /** As a policy names it, such as `ssn`, `cards[].number` or `public.people.ssn`. */
  readonly path: string;
  /** In a file of several tables: the start of the path. */
  readonly table?: string;
  /** The table whose rows these are, where they go by the name of its parent. */
  readonly storedIn?: string;
  /** The paths of what holds it, such as a schema, a table or a struct, outermost first. */
  readonly above?: readonly string[];
  /** For a line of text that was recognised as the header by the names in it: the cell, and the field that it names. */
  readonly header?: { readonly label: string; readonly field?: Field };
  /** Of each element, for a list. A column with no type holds any text. */
  readonly type?: ColumnType;
  /** Its cells are arrays that the kind takes apart. */
  readonly isArray?: boolean;
  readonly isNotNull?: boolean;
  /** The paths of the columns that can only become null all together, as those of a struct. */
  readonly nullsWith?: readonly string[];
  readonly isMapKey?: boolean;
  /** Its keys take `a` and `A` for the same. */
  readonly ignoresCase?: boolean;
  /** It decides which partition a row is in, so it cannot change where rows are loaded into partitions. */
  readonly isPartitionKey?: boolean;
  /** Its value is in the name of the file's folder, so it must become the same in every row of the file. */
  readonly isInFolderName?: boolean;
}

/** What a server expects of columns. A `condition` is a check, an exclusion or an expression. */
export interface Constraint {
  readonly kind: 'unique' | 'foreign key' | 'condition' | 'sequence';
  readonly fields: readonly BoundField[];
  /** One for each field of a foreign key, if the file has the table that it refers to. */
  readonly targets?: readonly BoundField[];
}

export interface Cell {
  readonly field: Field;
  /** As text, without the file's quotes and escapes. */
  readonly value: string | null;
  /** What it gives as a tweak, where that is not its value. */
  readonly tweak?: string;
  /** Set where a file without a schema shows that the value is not a string. */
  readonly literal?: 'number' | 'boolean';
  /** Its index in each list on its path, so that a tweak field in the same element can be found. */
  readonly place?: readonly number[];
  /** Undefined leaves the cell as it is. */
  replacement?: string | null;
  /** The case that has set it. */
  setBy?: Field;
}

export interface Row {
  /** Counted from 1, in the kind's `unit`. */
  readonly line: number;
  /** False for what is copied and not counted, such as blank lines. */
  readonly isData: boolean;
  /** A field may have several, as in a list, or none. */
  readonly cells: readonly Cell[];
  error?: RowError;
  /** Where a row is a piece of plain text, its lines are counted instead. */
  readonly lines?: { readonly all: number; readonly changed: number };
  /** It is in a table that is emptied, and is not written. */
  isDropped?: boolean;
  /** The visitor's own: the cells with JSON opened and cases chosen, if that makes any difference. */
  resolved?: { readonly cells: readonly Cell[]; writeBack(): void };
}

export interface RowError {
  readonly column?: string;
  /** Whole sentences that quote no value. */
  readonly cause: string;
  /** Options under which the row would be taken. */
  readonly suggestedFlags?: ReadingOptions;
}

/** The texts that stay in clear at the start and at the end of a value. */
export interface Affixes {
  readonly prefixes: readonly string[];
  readonly suffixes: readonly string[];
}
