// Prints data/name/tables.txt, which must never change. It needs a build, npm, tar, and Python with pip:
//
//     node scripts/name-data/make.mjs FOLDER_FOR_DOWNLOADS | cmp - data/name/tables.txt
import { resolve } from 'node:path';
import { characterOf, fold } from '../../dist/formats/words/characters.js';
import {
  ALWAYS_NAMES,
  ALWAYS_WORDS,
  KEPT,
  MORE_WORDS,
  NEVER_LISTED,
  OFFENSIVE_PARTS,
  OFFENSIVE_WORDS,
} from './own-lists.mjs';
import {
  readBirths,
  readCensus1990,
  readCensus2010,
  readEnglish,
  readLocales,
  readObscenities,
} from './sources.mjs';

const SMALLEST_CLASS = 64;
/** The sizes of a role's classes, from its commonest names down. The rest make one more. Equal sizes share a cipher. */
const BANDS = [128, 512, 2048];
const FEWEST_BIRTHS = 100;
/** Shares of the US population: about the 5,000th surname's, the 15,000th's and the 40,000th's. */
const COMMON = 2e-5;
const FAIRLY_COMMON = 6e-6;
const RARE = 2e-6;
/** A locale has no counts, so its names share this much of the population equally. */
const LOCALE_WEIGHT = 0.005;
const SHORTEST_LOCALE_LIST = 200;
const TRACE = 1e-7;
const NO_VOWEL = /^[b-df-hj-np-tv-xz]+$/;

const cache = resolve(process.argv[2]);
const codesOf = (word) => Array.from(word, (character) => character.codePointAt(0));
const folded = (word) => String.fromCodePoint(...codesOf(word.normalize('NFC')).map(fold));
const byCodePoint = (a, b) => (a < b ? -1 : 1);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Han, kana, Hangul, Hebrew and Arabic letters. */
const CASELESS =
  /^[\u4e00-\u9fa5\u3041-\u3096\u30a1-\u30fa\u30fc\uac00-\ud7a3\u05d0-\u05ea\u0621-\u064a\u0671-\u06d3]+$/;

/** The `words` classes of a word's letters, sorted. Nothing if another word could not take its capitals. */
function lettersOf(word) {
  const classes = codesOf(word).map((code) =>
    code <= 0xffff ? characterOf(code).characterClass : undefined,
  );
  if (classes.includes(undefined)) return undefined;
  const isCased = word.length > 1 && classes.every(({ capitalRanges }) => capitalRanges.length > 0);
  const ids = classes.map(({ id }) => id);
  return isCased || CASELESS.test(word) ? ids.sort().join('') : undefined;
}

/** For each name, the shares of people who have it in each role. `inUs` counts only what was really counted. */
async function countNames() {
  const names = new Map();
  const add = (name, role, share, isCounted = false) => {
    const word = folded(name);
    if (!names.has(word)) names.set(word, { female: 0, male: 0, given: 0, surname: 0, place: 0, inUs: 0 });
    names.get(word)[role] += share;
    if (isCounted) names.get(word).inUs += share;
  };
  // Each sex is half of the people, and given names have two sources.
  for (const [role, rows] of Object.entries(readCensus1990(cache))) {
    for (const [name, share] of rows) add(name, role, role === 'surname' ? share : share / 4, true);
  }
  const births = readBirths(cache);
  const allBirths = sum(births.map((row) => row[2]));
  for (const [name, sex, count] of births) {
    if (count >= FEWEST_BIRTHS) add(name, sex === 'F' ? 'female' : 'male', count / allBirths / 2, true);
  }
  for (const name of readCensus2010(cache)) add(name, 'surname', TRACE);
  for (const [role, entries] of (await readLocales(cache)).flat()) {
    const words = new Set(entries.flatMap((entry) => entry.split(/[ '’-]/)));
    const share = LOCALE_WEIGHT / Math.max(words.size, SHORTEST_LOCALE_LIST);
    for (const word of words) add(word, role, role === 'place' ? share / 10 : share);
  }
  return names;
}

const names = await countNames();
const english = readEnglish(cache);
for (const word of [...ALWAYS_WORDS, ...MORE_WORDS]) english.set(word, 10);
const obscenities = readObscenities(cache);
const [offensive, offensiveAbroad] = [[...obscenities.english, ...OFFENSIVE_WORDS], obscenities.others].map(
  (words) => new Set(words.map(folded)),
);
const kept = new Set(Object.values(KEPT).flat());

const inUs = (word) => names.get(word)?.inUs ?? 0;
const levelOf = (word) => english.get(word) ?? Infinity;
function shareOf(word) {
  const { female, male, given, surname, place } = names.get(word);
  return female + male + given + surname + place;
}

function kindOf(word) {
  const level = levelOf(word);
  if (kept.has(word) || NEVER_LISTED.includes(word)) return undefined;
  if (offensive.has(word) || OFFENSIVE_PARTS.test(word)) return undefined;
  if (offensiveAbroad.has(word) && inUs(word) < FAIRLY_COMMON && level > 35) return undefined;
  if (ALWAYS_WORDS.includes(word)) return 'word';
  // The lists have initials too, such as JP.
  if (NO_VOWEL.test(word) && word !== 'ng') return level <= 50 ? 'word' : undefined;
  if (ALWAYS_NAMES.includes(word)) return 'name';
  if (level <= 35) return inUs(word) >= COMMON ? 'nameWord' : 'word';
  if (level <= 40) return inUs(word) >= COMMON ? 'name' : 'word';
  if (level <= 50) return names.has(word) && shareOf(word) >= FAIRLY_COMMON ? 'name' : 'word';
  return names.has(word) ? 'name' : undefined;
}

function roleOf(word) {
  const { female, male, given, surname, place } = names.get(word);
  if (place > female + male + given + surname) return 'place';
  if (surname >= female + male + given) return 'surname';
  return female > 3 * male ? 'female' : male > 3 * female ? 'male' : 'either';
}

function groupBy(words, keyOf) {
  const groups = new Map();
  for (const word of words) {
    const key = keyOf(word);
    if (key !== undefined) (groups.get(key) ?? groups.set(key, []).get(key)).push(word);
  }
  return groups;
}

/** Small roles of given names join each other. What is still small joins the largest role. */
function mergedRoles(words) {
  const roles = groupBy(words, roleOf);
  const isSmall = (role) => roles.get(role)?.length < SMALLEST_CLASS;
  const move = (from, to) => {
    roles.set(to, [...(roles.get(to) ?? []), ...roles.get(from)]);
    roles.delete(from);
  };
  for (const role of ['female', 'male'].filter(isSmall)) move(role, 'either');
  const [largest, ...others] = [...roles.keys()].sort((a, b) => roles.get(b).length - roles.get(a).length);
  for (const role of others.filter(isSmall)) move(role, largest);
  return roles;
}

function bandsOf(words) {
  const rest = words.sort(byCodePoint).sort((a, b) => shareOf(b) - shareOf(a));
  const bands = [];
  for (const size of BANDS) {
    if (rest.length < size * 1.5) break;
    bands.push(rest.splice(0, size));
  }
  return [...bands, rest];
}

const lines = Object.entries(KEPT).map(([role, words]) => ['kept', role, words]);
const common = [...kept].filter((word) => inUs(word) >= FAIRLY_COMMON);
if (common.length > 0) throw new Error(`These are people's names, and cannot be kept: ${common.join(' ')}`);

const allWords = [...new Set([...names.keys(), ...english.keys()])].sort(byCodePoint);
for (const [, alike] of [...groupBy(allWords, lettersOf)].sort(([a], [b]) => byCodePoint(a, b))) {
  const { name = [], nameWord = [], word = [] } = Object.fromEntries(groupBy(alike, kindOf));
  // Where too few are both, rarer names fill the class. Failing that, common words stay words, and the others names.
  const missing = SMALLEST_CLASS - nameWord.length;
  const rarer = word.filter((one) => inUs(one) >= RARE && !ALWAYS_WORDS.includes(one));
  if (missing > rarer.length) {
    for (const both of nameWord.splice(0)) (levelOf(both) <= 20 ? word : name).push(both);
  } else if (missing > 0) {
    for (const both of rarer.sort((a, b) => inUs(b) - inUs(a)).slice(0, missing)) {
      nameWord.push(...word.splice(word.indexOf(both), 1));
    }
  }
  for (const [kind, words] of Object.entries({ name, nameWord })) {
    if (words.length < SMALLEST_CLASS) continue;
    const roles = [...mergedRoles(words)].sort(([a], [b]) => byCodePoint(a, b));
    for (const [role, members] of roles) for (const band of bandsOf(members)) lines.push([kind, role, band]);
  }
  // Common words stay common, and rare ones join them only where either would be too few alone.
  const { true: usual = [], false: rare = [] } = Object.fromEntries(
    groupBy(word, (one) => levelOf(one) <= 20),
  );
  const bands = Math.min(usual.length, rare.length) >= SMALLEST_CLASS ? [usual, rare] : [word];
  for (const band of bands) if (band.length >= SMALLEST_CLASS) lines.push(['word', 'ordinary', band]);
}

process.stdout.write(
  lines.map(([kind, role, words]) => `${kind} ${role} ${words.sort(byCodePoint).join(' ')}\n`).join(''),
);
