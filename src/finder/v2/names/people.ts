/** Which words are names of people and places: those that say so themselves, and then their neighbours. */
import type { Item } from './items.js';
import {
  APOSTROPHE,
  at,
  cueAfter,
  cueAt,
  cueBefore,
  isCapitalised,
  isGlued,
  isListedName,
  isMidSentence,
  isOpen,
  isSpace,
  isTitled,
  roleOf,
  wordsOf,
} from './reading.js';

const GREETINGS = wordsOf('am hi hello hey dear thanks named called');
const PLACE_CUES = wordsOf('in from to at near');
const TIME_CUES = wordsOf('in since until late mid last next this the');
const NAME_LABELS = wordsOf('name surname');
const AFTER_SUBJECT = wordsOf(
  'is was has had and who said says asked told wrote called lives works went came',
);
const AFTER_VERB = wordsOf('the this that you we they he she it my your our me us to of for be there');

const AFTER_TITLE = /^(?:\.? |\.|\u00a0)$/;
const AFTER_LABEL = /^["'*\\]{0,3} ?[:=][ "'*\\]{0,4}$/;
const CODE_BEFORE = /[_/\\.%&$<@#]$/;
const CODE_AFTER = /^(?:[_/(=@]|\\(?!")|\.$|\\?":)/;
const AFTER_CLOSING = /^,(?:\r?\n){1,2}$/;
const BEYOND_ASCII = /[^ -~]/;

/** Part of a path, an identifier or a key. */
function isInCode(items: readonly Item[], index: number): boolean {
  const [item, next] = [items[index], items[index + 1]];
  if (item.gap === ' ' && next.gap === ' ') return false;
  return (
    isGlued(items, index) ||
    next.gap === '' ||
    CODE_BEFORE.test(item.gap.slice(-1)) ||
    CODE_AFTER.test(next.gap)
  );
}

/** `May 5`, `5 May`. */
const isBesideNumber = (items: readonly Item[], index: number) =>
  (at(items, index - 1).kind === 'number' && items[index].gap.length === 1) ||
  (items[index + 1].kind === 'number' && items[index + 1].gap.length === 1);

/** `Don't`. No rule takes a small letter after an apostrophe, so it may be read. */
const isBeforeNegation = (next: Item) => next.word === 't' && APOSTROPHE.test(next.gap);

const isAfterTitle = (items: readonly Item[], index: number) =>
  roleOf(at(items, index - 1)) === 'title' &&
  AFTER_TITLE.test(items[index].gap) &&
  at(items, index - 2).kind !== 'number';

const isAfterNameLabel = (items: readonly Item[], index: number) =>
  cueBefore(items, index) === 'is'
    ? NAME_LABELS.has(cueBefore(items, index - 1))
    : NAME_LABELS.has(cueAt(items, index - 1)) && AFTER_LABEL.test(items[index].gap);

const isLowerName = ({ kind, form, word }: Item) => kind === 'name' && form === 'lower' && word.length >= 3;

function isLowerSeed(items: readonly Item[], index: number): boolean {
  const item = items[index];
  if (item.word.length < 2 || isInCode(items, index)) return false;
  if (isAfterNameLabel(items, index)) return isListedName(item) || isSpace(item.gap);
  if (isListedName(item) && isAfterTitle(items, index)) return true;
  if (!isLowerName(item)) return false;
  const cue = cueBefore(items, index);
  const next = items[index + 1];
  if (GREETINGS.has(cue) || PLACE_CUES.has(cue)) return true;
  const isGivenName = item.wordClass?.role === 'female' || item.wordClass?.role === 'male';
  const isUnlisted = next.kind === 'unlisted' && next.form === 'lower' && next.word.length >= 5;
  return isSpace(next.gap) && (isLowerName(next) || (isGivenName && item.word.length >= 4 && isUnlisted));
}

/** `Will` and `Baker` are names only by where they stand. */
function isNameWordSeed(items: readonly Item[], index: number): boolean {
  const next = items[index + 1];
  if (isInCode(items, index)) return false;
  if (isTitled(next) && isListedName(next) && isSpace(next.gap)) return true;
  if (isBesideNumber(items, index)) return false;
  if (isMidSentence(items, index)) return !TIME_CUES.has(cueBefore(items, index));
  if (next.gap === ', ' || APOSTROPHE.test(next.gap) || AFTER_CLOSING.test(items[index].gap)) return true;
  return AFTER_SUBJECT.has(cueAfter(items, index));
}

/** Short words in capitals are mostly abbreviations. */
function isUpperSeed(items: readonly Item[], index: number): boolean {
  const [{ kind, word, wordClass }, next] = [items[index], items[index + 1]];
  if (kind === 'name' && word.length >= (wordClass?.role === 'surname' ? 5 : 4)) return true;
  if (kind !== 'unlisted' && next.form === 'upper' && isListedName(next) && isSpace(next.gap))
    return kind === 'name' || next.kind === 'name';
  if (kind === 'nameWord' || isInCode(items, index)) return false;
  if (word.length >= 3 && BEYOND_ASCII.test(word)) return true;
  return word.length >= 6 && PLACE_CUES.has(cueBefore(items, index));
}

export function isSeed(items: readonly Item[], index: number): boolean {
  const item = items[index];
  const { kind, form, word } = item;
  if (!isOpen(item)) return false;
  if (form === 'lower') return kind !== 'word' && isLowerSeed(items, index);
  if (form === 'other' || isGlued(items, index)) return false;
  if (isAfterTitle(items, index) && (items[index - 1].form === 'title' || isListedName(item))) return true;
  if (form === 'initial') return false;
  if (isAfterNameLabel(items, index) && !isInCode(items, index)) return true;
  if (kind === 'word') return false;
  const next = items[index + 1];
  if (form === 'upper') return isUpperSeed(items, index);
  if (isBeforeNegation(next)) return false;
  if (kind === 'name') return true;
  if (kind === 'nameWord') return isNameWordSeed(items, index);
  return form === 'title' && word.length >= 3 && !isInCode(items, index);
}

/** Whether an item and the one before it can be parts of one name. */
function isLinked(items: readonly Item[], index: number): boolean {
  const [before, { gap }] = [at(items, index - 1), items[index]];
  if (isSpace(gap) || gap === '-') return true;
  return before.form === 'initial' && (gap === '. ' || gap === '.' || APOSTROPHE.test(gap));
}

/** `van`, `de`, `der`. */
const isParticle = (item: Item) =>
  item.form === 'lower' && ((item.kind === 'name' && item.word.length <= 3) || roleOf(item) === 'particle');

const isInitial = (items: readonly Item[], index: number) => {
  const next = items[index + 1];
  return (
    next.gap.startsWith('.') || (isLinked(items, index + 1) && isCapitalised(next) && next.kind !== 'word')
  );
};

/** Whether the item goes on the name that ends just before it. */
export function continuesName(items: readonly Item[], index: number): boolean {
  const [before, item] = [at(items, index - 1), items[index]];
  if (!before.isTaken) return false;
  if (!isLinked(items, index)) return false;
  if (isParticle(item)) {
    const next = isParticle(items[index + 1]) && isSpace(items[index + 1].gap) ? index + 2 : index + 1;
    if (isSpace(items[next].gap) && isOpen(items[next]) && isTitled(items[next])) return true;
  }
  if (!isOpen(item)) return false;
  if (item.form === 'initial') return isInitial(items, index);
  if (item.form === 'lower')
    return (
      before.form === 'lower' &&
      item.kind !== 'word' &&
      isSpace(item.gap) &&
      (item.kind !== 'nameWord' || before.kind === 'name') &&
      item.word.length >= 3
    );
  if (item.form === 'upper')
    return before.form !== 'title' ? item.kind !== 'word' || before.kind === 'name' : item.kind === 'name';
  if (item.form === 'other') return false;
  return (
    item.kind !== 'word' || before.kind === 'name' || before.kind === 'nameWord' || before.form === 'initial'
  );
}

/** `in New York`: nothing but the name explains the capital. */
const opensName = (before: Item, item: Item, next: Item) =>
  before.form === 'lower' &&
  isSpace(item.gap) &&
  item.form === 'title' &&
  isSpace(next.gap) &&
  isTitled(next) &&
  next.kind === 'name';

/** Whether the item starts the name that follows it. */
export function precedesName(items: readonly Item[], index: number): boolean {
  const [item, next] = [items[index], at(items, index + 1)];
  if (!next.isTaken || !isOpen(item) || !isLinked(items, index + 1)) return false;
  if (item.form === 'initial') return !isSpace(next.gap) && !isGlued(items, index);
  if (item.kind === 'word') return opensName(at(items, index - 1), item, next);
  return isTitled(item) || (item.form === 'upper' && next.form === 'upper');
}

/** Whether a word of the same class as one that was taken could be that name again. */
export function couldRepeatName(items: readonly Item[], index: number): boolean {
  const item = items[index];
  if (item.kind === 'name') return item.word.length >= 4;
  return (
    isTitled(item) &&
    !isBeforeNegation(items[index + 1]) &&
    !isBesideNumber(items, index) &&
    !AFTER_VERB.has(cueAfter(items, index)) &&
    items[index + 1].form !== 'initial'
  );
}
