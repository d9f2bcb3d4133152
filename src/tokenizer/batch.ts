/** What every way in asks for, and what it gets back. */
import type { TokenResult, ValueResult } from '../api.js';
import type { CroupierError } from '../errors.js';
import type { Fields, Operation } from './shapes.js';

/** A list of values or tokens, and what to do with each. Its fields have been checked for their shape. */
export interface Batch {
  readonly operation: Operation;
  readonly size: number;
  /** For each item that does not say otherwise. */
  readonly defaults: Fields;
  /**
   * Set where the items cannot choose a format or a key, so that a fault in those refuses the whole batch.
   * They may still have a tweak each.
   */
  readonly shared?: 'format' | 'format and tweak';
  /** Set on an empty batch that only asks leave to search. */
  readonly search?: Search;
  /** For an item that is just its text: the fields that it shares with its neighbours, as one object. */
  fieldsAt?(index: number): Fields;
  /** An item's fields, or just its text if those and the defaults say the rest. Throwing fails this item alone. */
  itemAt(index: number): Fields | string;
}

/** A search of text for values, which costs time whether or not it finds any. */
export interface Search {
  /** The names of all the formats that the request may come to use. */
  readonly formats: readonly string[];
  readonly characters: number;
}

/** What became of one item: it has one of the two. */
export interface Outcome {
  readonly result: TokenResult | ValueResult | undefined;
  readonly error: CroupierError | undefined;
  /** Steps set this on a result that they leave out of their answer, so that it is not recorded as given. */
  isWithheld?: boolean;
}

/**
 * Work that takes one batch or several. It does no I/O, so the library and the service can both run it.
 * It yields nothing where it could pause.
 */
export type Steps<Result> = Generator<Batch | undefined, Result, Outcomes>;

/** One outcome for each item. A `shared` batch also learns its key version, even if it has no items. */
export type Outcomes = readonly Outcome[] & { readonly keyVersion?: number };

export const batchOf = (operation: Operation, items: readonly Fields[], defaults: Fields = {}): Batch => ({
  operation,
  size: items.length,
  defaults,
  itemAt: (index) => items[index],
});

/** Steps yield this before they search, so that the service can refuse the work, or count it, ahead of time. */
export const searchOf = (operation: Operation, search: Search): Batch => ({
  ...batchOf(operation, []),
  search,
});
