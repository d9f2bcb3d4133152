/** What a scan concludes of a column, and the shapes of values that it goes by. */

import type { FormatLookup, Wanted } from '../../finder/kinds.js';
import type { ScannedColumn } from './column.js';
import type { DateOptions } from './dates.js';
import type { Axis } from './positions.js';

export interface Classification {
  /** A `reference` is the id of something that is not known to be a person. No format can enter what is `opaque`. */
  readonly holds: 'secret' | 'opaque' | 'personal' | 'id' | 'reference' | 'date' | 'prose' | 'nothing';
  /** The named format for `personal`, `id` and `reference`. */
  readonly format?: string;
  readonly date?: DateOptions;
  /** Any word of it may be personal, but its markup must stay. */
  readonly take?: boolean;
  /** It is surely personal, so it is erased if no format fits. */
  readonly isSure?: boolean;
  /** `find` could hide nothing of it, so it too is erased then. */
  readonly isCode?: boolean;
  readonly identifies?: boolean;
  readonly axis?: Axis;
  /** It is protected only because nothing shows that it is harmless. */
  readonly isGuess?: boolean;
  /** Neither its header nor its contents say what it is. */
  readonly isUnknown?: boolean;
  /** Its words are a program's or a list's, so one that is also a name is so by chance. */
  readonly isVocabulary?: boolean;
  /** A program may look rows up by its ordinary words, so those stay if the rest cannot. */
  readonly isLookedUp?: boolean;
  /** It has a few values, many times each. */
  readonly areCodes?: boolean;
  /** It stays, whatever it is like. */
  readonly isPinned?: boolean;
  readonly reason: string;
  /** Whole sentences on what the user should look at. */
  readonly warning?: string;
}

export interface Tools {
  readonly formatOf: FormatLookup;
  readonly wanted: Wanted;
  readonly isForStaging: boolean;
}

export const MOST_CODES = 12;
const MAYBE = 'It may not be personal: if so, move it to keep.';
export const IF_PERSONAL = 'It stays in clear: if it is personal, give it a format.';
export const LEFT_BY_FIND =
  'find can miss a name or a date that no protected column has; erase would remove them.';
export const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** Such as MongoDB's. */
export const HEX_ID = /^[\da-f]{20,64}$/;
export const FLAG = /^(?:true|false|yes|no|[tfyn01])$/i;
export const mostly = ({ sketch }: ScannedColumn, shape: RegExp) =>
  sketch.share((value) => shape.test(value)) > 0.5;
export const sure = (format: string, reason: string): Classification => ({
  holds: 'personal',
  format,
  reason,
  isSure: true,
});
export const maybe = (format: string, reason: string): Classification => ({
  holds: 'personal',
  format,
  reason,
  warning: MAYBE,
  isGuess: true,
});
export const nothing = (reason: string, warning?: string): Classification => ({
  holds: 'nothing',
  reason,
  warning,
});
export const vocabulary = (reason: string): Classification => ({ ...nothing(reason), isVocabulary: true });
export const hasLongDigits = (column: ScannedColumn) => mostly(column, /^\D{0,3}\d{7,}\D?$/);

/** A policy is used again on later exports, in which such a column may hold anything. */
export const EMPTY: Classification = {
  ...sure('words', 'no values to judge it by'),
  isGuess: true,
  warning: 'It is protected in case it gets some. If it will never be personal, move it to keep.',
};
