/**
 * Whether a text means the token or value that it spells. `I`, `14` and `Will` can all be tokens, and a reply is
 * full of them by chance. The rules for restoring are frozen in section 8 of docs/token-format.md.
 */
import { isAscii, keptRoleOf, kindOf } from '../../formats/name/classify.js';
import { type Form, isWorded, type Known, type KnownForms } from './known.js';
import type { Sighting } from './reader.js';
import { isCapitalized, keyOf, wordsOf } from './spelling.js';
import type { Neighbor, Surroundings } from './surroundings.js';

/** What is `doubtful` is left as it is, and reported. */
export type Verdict = 'meant' | 'doubtful' | 'chance';

/** A wrong guess corrupts a reply when restoring, and leaks a value when hiding. So each leans its own way. */
export type Purpose = 'restoring' | 'hiding';

const anyOf = (words: string) => new RegExp(`^(?:${words.replaceAll(' ', '|')})$`, 'i');

const SENTENCE_START = /(?:[\n.!?:"“|]|\\n)[\s*_#>(•-]*$/;
const LABEL_END = String.raw`(?: is)?["\\ :#.*]{1,6}$`;
const NUMBER_LABEL = new RegExp(
  `(?:(?:house|street|building|door)[ _]?(?:number|num|no)|(?<![a-z])(?:apartment|apt|suite|flat|room|box)(?:[ _]?(?:number|no))?)${LABEL_END}`,
  'i',
);
const NAME_LABEL = new RegExp(`(?:name|initial|street|city)${LABEL_END}`, 'i');
const YEAR_OR_ROUND = /^(?:(?:19|20)\d\d|\d\d00|\d{2,3}000)$/;
const NOT_HEXADECIMAL = /[^\da-f]/i;
const LONG_NUMBER = /^\d.{5,}\d$/s;
const MONTH = anyOf('jan mar march april may june august');
const BEFORE_MONTH = anyOf('in of on since until by last next this early late \\d+(?:st|nd|rd|th)?');
const STREET = anyOf('street lane way park court place drive square');
/** After these, a word that opens a sentence is a verb: `Will you`, `Hope this`, `Mark the`. */
const OBJECT = anyOf('i you we he she it they me us this that these those the a an your my our all');
/** After these it is a name: `Rose has`. */
const PREDICATE = anyOf(
  'is was has had does did will would can should and or lives says said asks wants needs owes gets paid sent wrote [a-z]{2,}ed',
);

const kindOfWord = (word: string) => kindOf(isAscii(word) ? word : word.normalize());
const isOrdinary = (word: string) => !['name', 'unlisted'].includes(kindOfWord(word));
const hasCase = (word: string) => word.toLowerCase() !== word.toUpperCase();
const isNumber = (word: string) => /^\d+$/.test(word);

/** After a backslash, `nand` is a line break before `and`, but `nathan` and `jane` are names. */
const couldBeEscape = (spelled: string) =>
  /^[nrt]/.test(spelled) && (spelled.length < 4 || isOrdinary(spelled.slice(1)));

/** How likely a spelling is to stand in a text by chance. */
function commonness(spelled: string, isExact: boolean, purpose: Purpose): 'rare' | 'word' | 'short' {
  const symbols = keyOf(spelled, () => '');
  if (isNumber(symbols))
    return symbols.length < 4 || (purpose === 'restoring' && YEAR_OR_ROUND.test(symbols)) ? 'short' : 'rare';
  if (symbols.length < 2) return 'short';
  if (!hasCase(symbols)) return 'rare';
  if (symbols.length < (isExact || purpose === 'hiding' ? 3 : 4)) return 'word';
  if (symbols.length === spelled.length) return spelled.length < 3 || isOrdinary(spelled) ? 'word' : 'rare';
  const words = wordsOf(spelled).map(({ start, end }) => spelled.slice(start, end));
  if (!words.every((word) => word.length < 3 || isOrdinary(word))) return 'rare';
  return words.length > 1 && (isExact || words.every(isCapitalized)) ? 'rare' : 'word';
}

/** Whether a neighbor is so particular that a token beside it is no chance: another token, a title, a street. */
export function isAnchor({ word, gap }: Neighbor, known: KnownForms<Known>): boolean {
  if (word === '' || gap.length > 2) return false;
  if (kindOfWord(word) === 'kept') return keptRoleOf(word) !== 'function';
  return known.hasWord(word) || (isCapitalized(word) && word.length > 1 && !isOrdinary(word));
}

/** Whether a token, in some spelling, could be an ordinary word or number. */
export const couldBeChance = (token: string): boolean => commonness(token, false, 'restoring') !== 'rare';

function isVouchedFor(place: Surroundings, { entry, within }: Form): boolean {
  if (entry.within.size === 0 && !within?.length) return false;
  return place.loosePhrases.some((phrase) => entry.within.has(phrase) || within?.includes(phrase));
}

const isExcepted = (place: Surroundings, { except }: Known) =>
  except.size > 0 && (except.has(place.phrases.both) || except.has(place.longPhrase));

export class Judge<Entry extends Known> {
  /** For spellings that differ from the known one, and for those that do not. */
  readonly #commonness = [0, 1].map(() => new Map<string, ReturnType<typeof commonness>>());

  constructor(
    private readonly known: KnownForms<Entry>,
    private readonly purpose: Purpose,
  ) {}

  /** Of the forms that a place spells, gives those that it would mean. */
  decide(
    place: Surroundings,
    sighting: Sighting<Entry>,
  ): { verdict: Verdict; forms: readonly Form<Entry>[] } {
    const { forms } = sighting;
    if (forms.length === 1 && forms[0].entry.except.size === 0) {
      const verdict = this.#verdict(place, forms[0], sighting);
      return { verdict: verdict !== 'meant' && isVouchedFor(place, forms[0]) ? 'meant' : verdict, forms };
    }
    const vouched = forms.filter((form) => isVouchedFor(place, form));
    // A phrase vouches for any case and accents, but a token that is spelled just so has the better claim.
    const isExact = ({ entry }: Form) => entry.text === place.spelled;
    const prefersVouched = vouched.some(isExact) || (vouched.length > 0 && !forms.some(isExact));
    const closest = closestTo(place.spelled, prefersVouched ? vouched : forms);
    if (closest.some(({ entry }) => isExcepted(place, entry))) return { verdict: 'chance', forms: closest };
    return {
      verdict: vouched.length > 0 ? 'meant' : this.#verdict(place, closest[0], sighting),
      forms: closest,
    };
  }

  #verdict(
    place: Surroundings,
    form: Form,
    { isRunIn, isAfterBackslash, compound }: Sighting<Entry>,
  ): Verdict {
    const { spelled } = place;
    // `Marianne` is no Mari with an Anne.
    if (compound) return kindOfWord(compound) === 'unlisted' ? 'meant' : 'chance';
    if (isAfterBackslash && couldBeEscape(spelled)) return 'chance';
    const isExact = spelled === (form.word ?? form.entry.text);
    const sorts = this.#commonness[Number(isExact)];
    let sort = sorts.get(spelled);
    if (sort === undefined) {
      sort = commonness(spelled, isExact, this.purpose);
      sorts.set(spelled, sort);
    }
    if (isRunIn) return sort === 'rare' ? this.#runIn(place, form) : 'chance';
    if (
      isWorded(form.entry.type) &&
      /n$/i.test(spelled) &&
      /['’]/.test(place.peek(0)) &&
      place.peek(1) === 't'
    )
      return 'chance';
    if (sort === 'rare')
      return this.purpose === 'restoring' && form.entry.type === 'name' && this.#namesAnother(place)
        ? 'doubtful'
        : 'meant';
    if (this.#isLabelled(place)) return 'meant';
    if (sort === 'short') return /^[Ia-zA]$/.test(spelled) ? 'chance' : 'doubtful';
    return this.purpose === 'hiding' ? this.#hidingWord(place, form) : this.#restoringWord(place);
  }

  /** `jane84` is Jane and `id123456789` her number, but the `face` in a hash is nobody. */
  #runIn(place: Surroundings, { entry }: Form): Verdict {
    const { spelled } = place;
    if (isWorded(entry.type)) return spelled.length > 3 && NOT_HEXADECIMAL.test(spelled) ? 'meant' : 'chance';
    if (!LONG_NUMBER.test(spelled)) return 'chance';
    const isInDecimal = /\d\.$/.test(place.lead) || (place.peek(0) === '.' && isNumber(place.peek(1)));
    return isInDecimal && this.purpose === 'restoring' ? 'doubtful' : 'meant';
  }

  /** `Apt 14` and `"firstName": "rose"`, but not `the name I have`. */
  #isLabelled(place: Surroundings): boolean {
    if (/^\d/.test(place.spelled)) return NUMBER_LABEL.test(place.lead);
    return /^["\\.,\n]?$/.test(place.peek(0)) && NAME_LABEL.test(place.lead);
  }

  #isStranger({ word, gap }: Neighbor, kinds: readonly string[]): boolean {
    return (
      gap === ' ' && isCapitalized(word) && kinds.includes(kindOfWord(word)) && !this.known.hasWord(word)
    );
  }

  /** `Rosa Parks`, where the tokens are `Rosa` and `Patel`. */
  #namesAnother(place: Surroundings): boolean {
    if (!isCapitalized(place.spelled) || place.spelled.includes(' ')) return false;
    if (this.#isStranger(place.left, ['name'])) return true;
    if (place.peek(0) !== ' ' || !isCapitalized(place.peek(1))) return false;
    return this.#isStranger(place.right, ['name', 'nameWord']) && !STREET.test(place.right.word);
  }

  #restoringWord(place: Surroundings): Verdict {
    const { spelled, left } = place;
    const isAcronym = spelled.length < 4 && spelled === spelled.toUpperCase();
    const isToken = ({ word, gap }: Neighbor) => gap === ' ' && word.length > 2 && this.known.hasWord(word);
    if (!isCapitalized(spelled)) {
      if (this.#isBesideSmallName(place)) return 'meant';
      return !isOrdinary(spelled) || this.#standsAsName(place) ? 'doubtful' : 'chance';
    }
    if (/^\.? $/.test(left.gap) && keptRoleOf(left.word) === 'title') return 'meant';
    const { right } = place;
    if ([left, right].some((side) => isToken(side) && isCapitalized(side.word))) return 'meant';
    if (isAcronym) return 'doubtful';
    if (MONTH.test(spelled) && (BEFORE_MONTH.test(left.word) || /^\d/.test(right.word))) return 'doubtful';
    if (this.#isStranger(left, ['name'])) return 'doubtful';
    if (this.#isStranger(right, ['name', 'nameWord', 'word']) && !STREET.test(right.word)) return 'doubtful';
    if (!SENTENCE_START.test(place.lead)) return 'meant';
    if (['word', 'kept'].includes(kindOfWord(spelled))) return 'doubtful';
    return right.gap !== ' ' || PREDICATE.test(right.word) ? 'meant' : 'doubtful';
  }

  /** `rose patel` is a name in lower case. `Patel rose` is a sentence. */
  #isBesideSmallName(place: Surroundings): boolean {
    const isName = ({ word, gap }: Neighbor) =>
      gap === ' ' && word.length > 2 && !isCapitalized(word) && this.known.hasWord(word) && !isOrdinary(word);
    return kindOfWord(place.spelled) !== 'word' && (isName(place.left) || isName(place.right));
  }

  /** For a word in small letters: `"first": "mark"`, or `brown, mark` where both are known. */
  #standsAsName(place: Surroundings): boolean {
    if (/: ?\\?"$/.test(place.lead) && /["\\]/.test(place.peek(0))) return true;
    return [place.left, place.right].some(
      ({ word, gap }) =>
        gap.length < 3 && word.length > 2 && !isCapitalized(word) && this.known.hasWord(word),
    );
  }

  #hidingWord(place: Surroundings, { entry, shape }: Form): Verdict {
    const { spelled } = place;
    const kind = kindOfWord(spelled);
    const isTerm = entry.type !== 'name' && shape === 'whole';
    if (kind === 'kept' && !isTerm) return 'chance';
    if (!isCapitalized(spelled)) {
      if (spelled.length > 2 && isTerm && (spelled === entry.text || kind !== 'nameWord')) return 'meant';
      return kind !== 'word' && this.#standsAsName(place) ? 'meant' : 'chance';
    }
    if (!SENTENCE_START.test(place.lead)) return 'meant';
    if (kind === 'word') return isTerm && spelled.length > 2 ? 'meant' : 'chance';
    return place.right.gap === ' ' && OBJECT.test(place.right.word) ? 'chance' : 'meant';
  }
}

/** A token as it was spelled counts before a respelled one, and that before a part of a longer one. */
function closestTo<Entry extends Known>(
  spelled: string,
  forms: readonly Form<Entry>[],
): readonly Form<Entry>[] {
  if (forms.length === 1) return forms;
  const distance = ({ entry, shape }: Form) => (entry.text === spelled ? 0 : shape === 'whole' ? 1 : 2);
  const least = forms.reduce((nearest, form) => Math.min(nearest, distance(form)), 2);
  return forms.filter((form) => distance(form) === least);
}
