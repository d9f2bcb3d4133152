/** What the lists of the format `name` tell of a text: whether it is a person's name, or ordinary words. */
import { classOf, kindOf } from '../../formats/name/classify.js';
import { wordsOf } from './headers.js';

const GIVEN = ['female', 'male', 'either'];
const CAPITALISED = /^\p{Lu}[\p{L}'’.-]*(?:,? \p{L}[\p{L}'’.-]*){0,3}$/u;

export const isOrdinaryWord = (word: string) => ['word', 'kept'].includes(kindOf(word));

/** Also a name that is a word too, as Page is. */
export const isDictionaryWord = (word: string) => !['name', 'unlisted'].includes(kindOf(word));

export const isDictionaryText = (text: string) =>
  wordsOf(text)
    .split(' ')
    .every((word) => word.length <= 2 || isDictionaryWord(word));

/** Such as `en`, `grid` or `pre_schedule`. */
export const isProgramWord = (value: string) =>
  /^[a-z][a-z_,-]*$/.test(value) &&
  value.split(/[_,-]/).every((word) => word.length <= 2 || isOrdinaryWord(word));

/** Two words run together, as in WordPress, but not McDonald or RoseMary. */
export function isBrand(word: string): boolean {
  const parts = /^(\p{Lu}\p{Ll}{3,})(\p{Lu}\p{Ll}{3,})$/u.exec(word)?.slice(1) ?? [];
  return parts.some(isOrdinaryWord) && parts.every(isDictionaryWord);
}

export const isKeptWord = (word: string) => kindOf(word) === 'kept';

export const isListedName = (word: string) => kindOf(word) === 'name';

const isPersonsName = (word: string, shortest: number) =>
  word.length >= shortest && kindOf(word) === 'name' && classOf(word)?.role !== 'place';

/** Such as `jsmith`, `jane.doe`, `janedoe` or `smithj84`. */
export function looksLikeUsername(key: string): boolean {
  if (key.length > 40 || /\p{Ll}\p{Lu}/u.test(key)) return false;
  const words = wordsOf(key).split(' ');
  if (words.length > 1 && words.some((word) => word.length > 3 && isOrdinaryWord(word))) return false;
  const isTwoNames = (word: string) =>
    [...word].some(
      (_, at) =>
        GIVEN.includes(classOf(word.slice(0, at))?.role ?? '') &&
        at >= 3 &&
        word.length - at >= 3 &&
        classOf(word.slice(at))?.role === 'surname',
    );
  return words.some(
    (word) =>
      !isDictionaryWord(word) &&
      (isPersonsName(word, 4) ||
        isPersonsName(word.slice(1), 4) ||
        isPersonsName(word.slice(0, -1), 4) ||
        isTwoNames(word)),
  );
}

/** Such as `Jane`, `Jane Smith` or `Smith, J.`, but not `Smith Tools`. */
export function looksLikePerson(text: string): boolean {
  if (text.length < 3 || !CAPITALISED.test(text)) return false;
  const classes = (text.normalize().match(/\p{L}{2,}/gu) ?? []).map(classOf);
  const names = classes.filter((one) => one?.kind === 'name' && one.role !== 'place');
  if (classes.some((one) => one?.kind === 'word')) return false;
  return names.some((one) => GIVEN.includes(one?.role ?? '')) || (names.length > 0 && /\p{Ll}/u.test(text));
}

/** A given name and then a surname, which is a person under any header. */
export function isFullName(text: string): boolean {
  const [, first, last] = /^(\p{Lu}\p{Ll}+) (?:\p{Lu}\.? )?(\p{Lu}\p{Ll}+)$/u.exec(text.normalize()) ?? [];
  return (
    first !== undefined && GIVEN.includes(classOf(first)?.role ?? '') && classOf(last)?.role === 'surname'
  );
}

/** A name, or two words side by side that can be names, in any case and with any separators. It errs towards yes. */
export function mayNameSomeone(text: string): boolean {
  const words = wordsOf(text).split(' ');
  const canBeName = (word = '') => word.length > 1 && ['name', 'nameWord'].includes(kindOf(word));
  return (
    /(?![\0-\x7f])\p{L}/u.test(text) ||
    words.some((word, at) => isPersonsName(word, 4) || (canBeName(word) && canBeName(words[at + 1])))
  );
}
