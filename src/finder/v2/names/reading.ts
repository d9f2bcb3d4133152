/** What the rules for names ask about an item and its neighbours. */
import { type Item, NOTHING } from './items.js';

export const at = (items: readonly Item[], index: number): Item =>
  index >= 0 && index < items.length ? items[index] : NOTHING;

export const wordsOf = (list: string): ReadonlySet<string> => new Set(list.split(' '));

export const roleOf = ({ kind, wordClass }: Item) => (kind === 'kept' ? wordClass?.role : undefined);
export const isListedName = ({ kind }: Item): boolean => kind === 'name' || kind === 'nameWord';
/** A word that has a token. */
export const isOpen = (item: Item): boolean =>
  isListedName(item) || item.kind === 'unlisted' || item.kind === 'word';
export const isTitled = ({ form }: Item): boolean => form === 'title' || form === 'inner';
export const isCapitalised = (item: Item): boolean => isTitled(item) || item.form === 'upper';
export const isSpace = (gap: string): boolean => gap === ' ' || gap === '\u00a0';

export const APOSTROPHE = /^['\u2019]$/;

/** With nothing between it and the item before. */
export const isGlued = (items: readonly Item[], index: number): boolean =>
  index > 0 && items[index].gap === '';

export const isMidSentence = (items: readonly Item[], index: number): boolean =>
  index > 0 && (isSpace(items[index].gap) || items[index].gap === ', ');

const BEFORE_VALUE = /^["'*\\]{0,3} ?[:=]/;

/**
 * The spelling of a word that rules may read, in small letters, or nothing. An ordinary word with a capital can be
 * part of a name, and its token could be any other, so it counts only where no name is likely.
 */
export function cueAt(items: readonly Item[], index: number): string {
  const { kind, form, word, isInCell } = at(items, index);
  if ((kind !== 'word' && kind !== 'kept') || isInCell) return '';
  const isSafe =
    kind === 'kept' ||
    form === 'lower' ||
    !isMidSentence(items, index) ||
    BEFORE_VALUE.test(items[index + 1].gap);
  return isSafe ? word.toLowerCase() : '';
}

/** The cue that stands one space before an item. */
export const cueBefore = (items: readonly Item[], index: number): string =>
  isSpace(at(items, index).gap) ? cueAt(items, index - 1) : '';

export const cueAfter = (items: readonly Item[], index: number): string =>
  isSpace(items[index + 1].gap) ? cueAt(items, index + 1) : '';
