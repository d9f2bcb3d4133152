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

/** Two words run together, as in WordPress, but not McDonald or RoseMary. */
export function isBrand(word: string): boolean {
  const parts = /^(\p{Lu}\p{Ll}{3,})(\p{Lu}\p{Ll}{3,})$/u.exec(word)?.slice(1) ?? [];
  return parts.some(isOrdinaryWord) && parts.every(isDictionaryWord);
}

export const isListedName = (word: string) => kindOf(word) === 'name';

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
