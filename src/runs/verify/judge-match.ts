/** Whether words that spell a protected value give someone away where they stand, or only happen to spell it. */
import { classOf } from '../../formats/name/classify.js';
import { hasDistinctiveWord, type Match, type ProtectedValues, Tag, tagOfWord } from './protected-values.js';
import { PEOPLE } from './roles.js';
import { isUnspaced, type Words } from './words.js';

/**
 * - `sure`: a value, or several words of a name.
 * - `word`: one distinctive word of a name or a street.
 * - `number`: it counts unless so many numbers were tried that chance explains it.
 * - `common`: a name that is also a word. It counts only in its owner's row.
 * - `opening`: the same at the start of a sentence, where any word has a capital.
 * - `login`: a user name that is also a word. It too counts only in its owner's row.
 * - `prose`: such a word in a sentence, with no capital to show that it is a name.
 */
export type Evidence = 'sure' | 'word' | 'prose' | 'number' | 'common' | 'opening' | 'login';

const TIME_ZONE =
  /^(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)\/[\w/+-]+$/;
const CAPITALISED = /^\p{Lu}\P{Lu}+$/u;
const ALL_START_CAPITAL = /^(?:[\p{Lu}\d]\S*(?:\s+|$))+$/u;
const IN_CODE = /[+/=_-]/;
const SHORT = 4;
const LONG_ENOUGH_TO_BE_SURE = 12;

let countries: ReadonlySet<string | undefined> | undefined;

function isCountry(text: string): boolean {
  if (!countries) {
    const names = new Intl.DisplayNames('en', { type: 'region' });
    const letters = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
    countries = new Set(letters.flatMap((first) => letters.map((second) => names.of(first + second))));
  }
  return countries.has(text);
}

/** Random codes are full of short names, so those count only as they would be written in prose. */
function isWrittenAsName(words: Words, word: number): boolean {
  const { text } = words;
  const spelt = words.slice(word);
  if (spelt.length > SHORT) return true;
  const around = (text[words.starts[word] - 1] ?? '') + (text[words.end(word)] ?? '');
  if (IN_CODE.test(around)) return false;
  return CAPITALISED.test(spelt) || (spelt.length === SHORT && around.includes(' '));
}

function isAllOrdinary(words: Words, from: number, to: number): boolean {
  for (let word = from; word < to; word++) if (classOf(words.slice(word))?.kind === undefined) return false;
  return words.length(from, to) < 2 * LONG_ENOUGH_TO_BE_SURE;
}

export function judge(
  words: Words,
  { from, to, tag, source }: Match,
  values: ProtectedValues,
): Evidence | undefined {
  const length = words.length(from, to);
  const digits = words.digits(from, to);
  if (digits === length) return tag !== Tag.value || values.isIndistinct(source, true) ? undefined : 'number';
  const text = words.slice(from, to);
  if (TIME_ZONE.test(words.text)) return undefined;
  if (isUnspaced(text)) return length > 2 ? 'sure' : 'common';
  if (tag === Tag.value && text.includes('@')) return 'sure';
  if (tag === Tag.value && length < 2 * LONG_ENOUGH_TO_BE_SURE && values.isIndistinct(source, false))
    return undefined;
  if (tag === Tag.value && digits > 0) return 'sure';
  if (to - from === 1) {
    if (tag === Tag.commonName && CAPITALISED.test(text)) return 'common';
    if (tag === Tag.commonName) return words.count > 1 && values.logins.has(text) ? 'login' : undefined;
    const isDistinctive = tag === Tag.nameWord || tagOfWord(text) === Tag.nameWord;
    const isThing = words.text.startsWith('Mozilla/') || isCountry(words.text);
    return isDistinctive && !isThing && isWrittenAsName(words, from) ? 'word' : undefined;
  }
  // Two short words can spell a name, as `an` and `na` do.
  if (tag < Tag.phrase || length <= SHORT) return undefined;
  if (hasDistinctiveWord(words, from, to))
    return length > 2 * SHORT || ALL_START_CAPITAL.test(text) ? 'sure' : 'word';
  // `New Patient` is not the code `newpatient`, which is nobody's.
  if (
    tag === Tag.value &&
    !source.holdsLogins &&
    !PEOPLE.test(source.owner) &&
    isAllOrdinary(words, from, to)
  )
    return undefined;
  // `will call` is no name, though someone is called Will Call.
  if (digits > 0 || length >= 2 * LONG_ENOUGH_TO_BE_SURE) return 'sure';
  return ALL_START_CAPITAL.test(text) || words.text[words.end(to - 1)] === '@' ? 'sure' : undefined;
}
