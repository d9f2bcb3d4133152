/** What `verify` reports. `--json` prints it as it is, so a name here keeps its meaning. Nothing in it is a value. */

export type LeakKind =
  | 'value'
  | 'unchanged'
  | 'duplicate'
  | 'key'
  | 'outside-cells'
  | 'name'
  | 'secret'
  | 'identifier'
  | 'date-shift';
export type DamageKind = 'join' | 'mismatch' | 'date-order' | 'future-date' | 'edited';

export interface Place {
  readonly file: string;
  /** As a policy names it. Absent for the file's name, and for its text outside cells. */
  readonly column?: string;
}

export interface Finding {
  readonly category: 'leak' | 'damage';
  readonly kind: LeakKind | DamageKind;
  readonly message: string;
  /** Where it is in the copy, and then the columns that it concerns. */
  readonly columns: readonly Place[];
  readonly count: number;
  /** The first few, in the copy. */
  readonly rows: readonly number[];
  readonly unit: 'line' | 'row';
  readonly advice: string;
  /** What to merge into the policy, if the policy can mend it. */
  readonly policy?: string;
}

export interface ColumnResult {
  readonly column: string;
  readonly treatment: 'tokenized' | 'searched' | 'erased' | 'set' | 'emptied' | 'kept';
  /** The format, or those that were searched for. */
  readonly format?: string;
  readonly values: number;
  readonly changed: number;
}

export interface TableResult {
  readonly file: string;
  /** In a file of several tables. */
  readonly table?: string;
  readonly rows: number;
  readonly columns: readonly ColumnResult[];
}

export interface Verification {
  readonly clean: boolean;
  readonly findings: readonly Finding[];
  /** Those that `--accept` covers. */
  readonly accepted: readonly Finding[];
  readonly files: readonly { readonly file: string; readonly rows: number; readonly sha256: string }[];
  readonly protectedValues: number;
  readonly tables: readonly TableResult[];
  readonly notes: readonly string[];
  readonly cannotSee: readonly string[];
}

export const CANNOT_SEE: readonly string[] = [
  'A rare combination of kept columns, such as postcode, age and job, or what tokens show by their length and frequency.',
  'A person whom no protected column names, such as a relative in a note, or a secret in a column that is not named like one.',
  'A value that is misspelt, abbreviated, hashed or compressed, in Base64 inside a text, or in the metadata of a file.',
  'A lone value that tells little by itself: a short number, an amount, a date, a town, or a name that is also a word.',
  'A shift that can be worked out from weekdays, from a kept month or week, or from a date that is public.',
  'A join that no foreign key declares, if neither its name nor its values show it. Joins are checked on a sample.',
];
