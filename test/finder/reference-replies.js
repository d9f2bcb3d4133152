// Restoring with `found` as the specification words it. It shares no code with src/finder.
import { classOf } from '../../src/formats/name/classify.js';
import { characterOf } from '../../src/formats/words/characters.js';
import { fits, anywhere as P } from './reference.js';
import { decode, mask } from './reference-2.js';

const ACCENTS = /[\u0300-\u036f]/g;
const is = (name, text) => P[name].test(text);
const digit = (unit) => /^\d/.test(unit ?? '');
const separator = (unit) =>
  unit === undefined ||
  !/[\p{L}\p{N}\p{M}\p{Co}\p{Cs}]/u.test(unit) ||
  (unit.isWellFormed() && characterOf(unit.charCodeAt(0)) === 'unassigned');
const unaccented = (unit) => unit.normalize('NFD').replace(ACCENTS, '');
const accent = (unit) => !separator(unit) && unaccented(unit) === '';
const symbol = (unit) => !separator(unit) && !accent(unit);
const fold = (unit) =>
  (unaccented(unit).length === 1 ? unaccented(unit) : unit).toLowerCase()[0].replace('ς', 'σ');
const mapUnits = (text, change) => text.split('').map(change).join('');
const keyOf = (text) => mapUnits(text, (unit) => (symbol(unit) ? fold(unit) : accent(unit) ? '' : unit));
const bare = (text) => mapUnits(keyOf(text), (unit) => (separator(unit) ? '' : unit));
const wordsOf = (text) =>
  Array.from(
    mapUnits(text, (unit) => (separator(unit) ? ' ' : 'w')).matchAll(/w+/g),
    ({ 0: run, index }) => ({
      word: text.slice(index, index + run.length),
      start: index,
    }),
  );
const lower = (text) => text.toLowerCase();
const loose = (text) =>
  lower(text)
    .replaceAll('\u2019', "'")
    .replace(/[-._\u00a0]/g, ' ');
const capitalised = (text) => text !== '' && text[0] !== lower(text[0]);
const kind = (word) => classOf(word.normalize())?.kind ?? 'unlisted';
const ordinary = (word) => !['name', 'unlisted'].includes(kind(word));
const worded = ({ entry }) => entry.type === 'name' || entry.type === 'words';
/** Each rule is whether it applies, and its answer. */
const decide = (...rules) => rules.find(([applies]) => applies)[1];

function around(text, masked, start, end) {
  function side(from, step) {
    const [gap, word] = [[], []];
    let at = from;
    for (; gap.length < 4 && gap.at(-1) !== '\n' && separator(masked[at]); at += step)
      gap.push(text[at] ?? '\n');
    for (; word.length < 16 && gap.at(-1) !== '\n' && !separator(masked[at]); at += step) word.push(text[at]);
    const joined = (units) => (step < 0 ? units.reverse() : units).join('');
    return { gap: joined(gap), word: joined(word) };
  }
  const [left, right, stretch] = [side(start - 1, -1), side(end, 1), text.slice(start, end)];
  const [before, after] = [left.word + left.gap, right.gap + right.word];
  const lead = start < 32 ? `\n${text.slice(0, start)}` : text.slice(start - 32, start);
  const phrases = [before + stretch, stretch + after, before + stretch + after].map((each) =>
    each.toWellFormed(),
  );
  return { left, right, stretch, lead, phrases, long: (lead + phrases[1]).toWellFormed() };
}

function formsOf(entry) {
  const { token, type } = entry;
  const form = (shape, key, read, more) => ({ entry, shape, key, read, first: 0, ...more });
  const forms = [form('whole', keyOf(token), 'literally')];
  if (type === 'ip' && !token.includes(':'))
    forms.push(form('dashed', keyOf(token).replaceAll('.', '-'), 'literally'));
  if (type === 'tel') {
    const digits = bare(token.split(P.EXTENSION_MARK)[0]);
    for (let first = 0; first <= 6 && digits.length - first >= 7; first++)
      forms.push(form('tail', digits.slice(first), 'regrouped', { first }));
  } else if (worded({ entry })) {
    const words = wordsOf(token);
    const spaced = words.map(({ word }) => bare(word)).join(' ');
    if (words.length > 1)
      forms.push(form('whole', spaced.trim(), 'spaced'), form('whole', bare(token), 'spaced'));
    for (const { word, start } of token.split('').some(separator) ? words : []) {
      if (type === 'name' && words.length > 1 && kind(word) === 'kept') continue;
      const { left, right, phrases } = around(token, token, start, start + word.length);
      const own = phrases.filter((_, index) => [left.word, right.word][index]);
      forms.push(
        form('word', bare(word), 'spaced', { word, own, first: bare(token.slice(0, start)).length }),
      );
    }
  } else if (!/^(mailbox|ip|date|timestamp|number|integer)$/.test(type) && bare(token).length >= 7)
    forms.push(form('whole', bare(token), 'regrouped'));
  return forms;
}

function spells(key, { key: wanted, read }) {
  if (read === 'literally') return key === wanted;
  const marked = mapUnits(key, (unit) => (unit === '\\' || !separator(unit) ? unit : ' '));
  return !/^ | $| {4}|\\/.test(marked) && marked.replace(/ +/g, read === 'spaced' ? ' ' : '') === wanted;
}

function sortOf(stretch, isAsGiven) {
  const [key, words] = [bare(stretch), wordsOf(stretch).map(({ word }) => word)];
  return decide(
    [/^\d+$/.test(key), key.length < 4 || is('YEAR_OR_ROUND', key) ? 'short' : 'rare'],
    [key.length < 2, 'short'],
    [lower(key) === key.toUpperCase(), 'rare'],
    [key.length === 2 || (key.length === 3 && !isAsGiven), 'common'],
    [words.some((word) => word.length >= 3 && !ordinary(word)), 'rare'],
    [words.length > 1 && (isAsGiven || words.every(capitalised)), 'rare'],
    [true, 'common'],
  );
}

function isMeant(text, { end, compound, atEscape, isRunIn }, { left, right, stretch, lead }, form, known) {
  const sort = sortOf(stretch, stretch === (form.word ?? form.entry.token));
  const stranger = ({ gap, word }, ...kinds) =>
    gap === ' ' && capitalised(word) && !known(word) && kinds.includes(kind(word));
  const besideStranger = (...kinds) =>
    stranger(left, 'name') || (stranger(right, ...kinds) && !is('STREET_WORD', right.word));
  const fellows = [left, right]
    .filter(({ gap, word }) => gap === ' ' && known(word) && word.length >= 3)
    .map(({ word }) => word);
  const isNumber = is('LONG_NUMBER', stretch) && !is('BEFORE_FRACTION', lead) && !fits('FRACTION', text, end);
  const couldBeOther = form.entry.type === 'name' && capitalised(stretch) && !stretch.includes(' ');
  return decide(
    [compound, compound && kind(compound) === 'unlisted'],
    [atEscape && /^[nrt]/.test(stretch) && (stretch.length < 4 || ordinary(stretch.slice(1))), false],
    [isRunIn, sort === 'rare' && (worded(form) ? is('NO_HASH', stretch) : isNumber)],
    [worded(form) && fits('NEGATION', text, end), false],
    [sort === 'rare', !(couldBeOther && besideStranger('name', 'nameWord'))],
    [
      digit(stretch) ? is('NUMBER_LABEL', lead) : is('NAME_LABEL', lead) && fits('VALUE_END', text, end),
      true,
    ],
    [sort === 'short', false],
    [
      !capitalised(stretch),
      kind(stretch) !== 'word' && fellows.some((word) => !capitalised(word) && !ordinary(word)),
    ],
    [
      (classOf(left.word)?.role === 'title' && [' ', '. '].includes(left.gap)) || fellows.some(capitalised),
      true,
    ],
    [stretch.length < 4 && stretch === stretch.toUpperCase(), false],
    [is('MONTH_NAME', stretch) && (is('BEFORE_MONTH', left.word) || digit(right.word)), false],
    [besideStranger('name', 'nameWord', 'word'), false],
    [!is('SENTENCE_START', lead), true],
    [true, !['word', 'kept'].includes(kind(stretch)) && (right.gap !== ' ' || is('PREDICATE', right.word))],
  );
}

/** The closest forms, if the sighting is meant. */
function meantForms(text, masked, sighting, known) {
  const { start, end, forms } = sighting;
  const place = around(text, masked, start, end);
  const exact = ({ entry }) => entry.token === place.stretch;
  const vouched = forms.filter(({ entry, own = [] }) =>
    [...(entry.within ?? []), ...own].some((phrase) => place.phrases.map(loose).includes(loose(phrase))),
  );
  const pool = vouched.length > 0 && (vouched.some(exact) || !forms.some(exact)) ? vouched : forms;
  const closest = [pool.filter(exact), pool.filter(({ shape }) => shape === 'whole'), pool].find(
    (some) => some.length > 0,
  );
  if (
    closest.some(({ entry }) =>
      entry.except?.some((phrase) => [place.phrases[2], place.long].includes(phrase)),
    )
  )
    return undefined;
  return vouched.length > 0 || isMeant(text, sighting, place, closest[0], known) ? closest : undefined;
}

const charactersOf = (text) => text.match(/.[\u0300-\u036f]*/gs);
const caseOf = (text) =>
  ['mixed', 'lower', 'upper', 'none'][(text === lower(text)) + 2 * (text === text.toUpperCase())];

function resultOf(stretch, { entry: { token, value }, shape, first }) {
  if (shape === 'dashed') return value.replaceAll('.', '-');
  if (stretch === token) return value;
  const [ours, theirs] = [charactersOf(token), charactersOf(value)];
  const linesUp =
    ours.length === theirs.length &&
    ours.every((one, at) => (symbol(one[0]) ? symbol(theirs[at][0]) : one === theirs[at]));
  if (!linesUp) return shape === 'whole' && lower(stretch) === lower(token) ? value : undefined;
  const symbols = theirs.filter((one) => symbol(one[0])).slice(first);
  const isAlike = ours.every((one, at) => caseOf(one) === caseOf(theirs[at]));
  const respell = (one) => {
    const [next, wanted] = [
      symbols.shift(),
      isAlike ? caseOf(one) : caseOf(token + value) !== 'mixed' && caseOf(stretch),
    ];
    const cased = { lower: lower(next), upper: next.toUpperCase() }[wanted];
    return cased?.length === next.length ? cased : next;
  };
  return charactersOf(stretch)
    .map((one) => (symbol(one[0]) ? respell(one) : one))
    .join('');
}

function encode(value, escaping) {
  const inCase = (hex) => (escaping.isUpper ? hex.toUpperCase() : hex);
  const escaped = (unit) =>
    `${'\\'.repeat(escaping.backslashes)}u${inCase(unit.charCodeAt(0).toString(16).padStart(4, '0'))}`;
  return escaping ? mapUnits(value, (unit) => (unit < '\x80' ? unit : escaped(unit))) : value;
}

/** Each entry is there once, and also has its format's `type` and its `value`. */
export function referenceRestore(written, entries) {
  const { text, locate } = decode(written);
  const masked = mask(text);
  const all = entries.flatMap(formsOf);
  const forms = ['literally', 'spaced', 'regrouped'].flatMap((way) => all.filter(({ read }) => read === way));
  const words = forms
    .filter((form) => form.word || (worded(form) && !form.entry.token.split('').some(separator)))
    .map(({ key }) => key);
  const known = (word) => words.includes(bare(word));
  const edge = (at) =>
    !fits('INSIDE_WORD', masked, at)
      ? 'clear'
      : digit(masked[at - 1]) === digit(masked[at])
        ? 'inside'
        : 'run in';
  const letters = mapUnits(masked, (unit) => (separator(unit) || digit(unit) ? ' ' : unit));
  function compoundAt(at) {
    const halves = [letters.slice(0, at).split(' ').at(-1), letters.slice(at).split(' ')[0]];
    return halves.every((half) => known(half) && half.length >= 3 && half.length <= 24) && halves.join('');
  }

  let furthest = 0;
  function sightingsAt(start) {
    const atEscape = masked[start] !== text[start];
    if (
      accent(text[start]) ||
      (atEscape && (text[start - 1] !== '\\' || masked[start + 1] !== text[start + 1]))
    )
      return [];
    const opening = atEscape ? 'clear' : edge(start);
    const joint = opening === 'inside' && start === furthest && compoundAt(start);
    if (!joint && /^[a-z]{2}$/.test(`${masked[start - 1]}${text[start]}`)) return [];
    const sightings = [];
    for (let [end, key] = [start + 1, '']; end <= text.length; end++) {
      key += keyOf(text[end - 1]);
      const isFirstHalf = edge(end) === 'inside';
      const isLong = end - start >= 3;
      const compound = isFirstHalf ? compoundAt(end) : joint;
      const stays = decide(
        [accent(text[end]), () => false],
        [
          opening === 'inside' && !joint,
          ({ shape }) => fits('DIALLED', masked, start) && !isFirstHalf && shape === 'tail',
        ],
        [isFirstHalf, (form) => isLong && !joint && compound && worded(form)],
        [joint, worded],
        [atEscape, (form) => isLong && (worded(form) || form.entry.type === 'mailbox')],
        [true, () => true],
      );
      const spelled = forms.filter((form) => form.key[0] === key[0] && spells(key, form) && stays(form));
      if (spelled.length === 0) continue;
      if (isFirstHalf) furthest = Math.max(furthest, end);
      sightings.unshift({
        start,
        end,
        forms: spelled,
        compound,
        atEscape,
        isRunIn: [opening, edge(end)].includes('run in'),
      });
    }
    return sightings;
  }

  let [restored, copied] = ['', 0];
  for (let at = 0; at < text.length; at++) {
    if (!forms.some(({ key }) => key[0] === keyOf(text[at]))) continue;
    for (const sighting of sightingsAt(at)) {
      const closest = meantForms(text, masked, sighting, known);
      if (!closest) continue;
      const [result, ...others] = closest.map((form) => resultOf(text.slice(at, sighting.end), form));
      const { start, end, escaping } = locate(at, sighting.end);
      if (result !== undefined && others.every((other) => other === result)) {
        restored += written.slice(copied, start) + encode(result, escaping);
        copied = end;
      }
      at = sighting.end - 1;
      break;
    }
  }
  return restored + written.slice(copied);
}
