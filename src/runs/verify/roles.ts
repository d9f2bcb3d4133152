/** What a column holds, as far as its name and its format tell. It decides which of its values would give someone away. */
import type { Column } from '../../tables/kind.js';
import type { TokenRule } from './copies.js';

export type Role =
  /** People's names, and streets: each distinctive word counts. */
  | 'name'
  | 'street'
  | 'phone'
  /** A row's key, which may be one of a dense run of numbers. */
  | 'id'
  /** Dates, amounts and towns, which many share. */
  | 'common'
  | 'other';

/** `customerIDs` gives `customer ids`. */
export const wordsOfName = (name: string) =>
  name
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .toLowerCase()
    .replace(/[^\p{L}]+/gu, ' ')
    .trim();

const anyOf = (words: string) => new RegExp(`\\b(?:${words.trim().split(/\s+/).join('|')})(?:e?s)?\\b`);

export const PEOPLE = anyOf(`user customer person people patient employee member client account contact staff
  author owner student subscriber practitioner doctor profile`);
export const POINTS_TO_PERSON =
  anyOf(`by to author owner assignee manager creator editor sender recipient actor
  reporter poster supervisor whodunnit`);
const NAME = anyOf(`(?:first|last|full|given|family|middle|maiden|nick|sur|fore|vor|nach)?name given family
  nom prenom nombre apellido`);
const STREET = anyOf('street address addr line strasse straße rue calle');
const SHARED =
  anyOf(`city cities town state province region country countries county nationality zone timezone tz
  locale language currency gender sex status colou?r brand category categories user.?agent browser airport`);
const THING =
  anyOf(`title slug post page path url subject body text note comment message description label company employer
  org organi[sz]ation product file filename host domain user username login handle`);

export const holdsLogins = (leaf: string) =>
  /(?:user ?name|login|handle|nick(?: ?name)?|screen name)$/.test(leaf) ||
  [PEOPLE, POINTS_TO_PERSON].some((words) => words.test(leaf.slice(leaf.lastIndexOf(' ') + 1)));

/** A word in such a kept column is the name of a place or a thing, though someone may share it. */
export const holdsVocabulary = (leaf: string, owner: string) =>
  SHARED.test(leaf) ||
  (/^(?:name|label|code)$/.test(leaf) && SHARED.test(owner)) ||
  (/^(?:printable|display|official|common|short|long) name$/.test(leaf) && SHARED.test(headOf(owner)));

/** The word that says what a column holds: `rep` in `state rep`, and `city` in `city name` and in `city of birth`. */
const headOf = (leaf: string) =>
  /(?:user )?\S*$/.exec(leaf.replace(/ (?:names?|codes?|label|(?:of|at) .*)$/, ''))?.[0] ?? '';

const COMMON_TYPES = ['date', 'timestamp', 'number'];
const COMMON_CLASSES = ['date', 'timestamp', 'decimal', 'boolean', 'search index'];

/** `leaf` and `owner` are the words of the last two parts of the column's path. */
export function roleOf(leaf: string, owner: string, rule?: TokenRule, column?: Column): Role {
  const type = rule?.format?.spec.type ?? '';
  if (type === 'number' && /\b(?:id|ids|pk|number|num|no)$/.test(leaf)) return 'id';
  if (COMMON_TYPES.includes(type) || COMMON_CLASSES.includes(column?.type?.class ?? '')) return 'common';
  if (type === 'integer' || /\b(?:id|ids|pk)$/.test(leaf)) return 'id';
  if (type === 'tel' || /phone|mobile|\b(?:tel|fax)\b/.test(leaf)) return 'phone';
  if (rule && !['name', 'words', 'text'].includes(type)) return 'other';
  if (SHARED.test(type === 'name' ? headOf(leaf) : leaf)) return 'common';
  if (/mail|\b(?:ip|mac)\b/.test(leaf)) return 'other';
  if (STREET.test(leaf)) return 'street';
  if (THING.test(leaf) && !/\b(?:first|last|full) name/.test(leaf)) return 'other';
  const isNamed = NAME.test(leaf) || POINTS_TO_PERSON.test(leaf) || PEOPLE.test(leaf) || owner === 'name';
  return type === 'name' || isNamed ? 'name' : 'other';
}
