// The names of finder 2 as the specification words them. What a word is, and its class, come from the format `name`.
import { classOf, foldWord, isCapital, isWordCharacter } from '../../src/formats/name/classify.js';
import { anywhere as P } from './reference.js';

const BEYOND = { kind: 'barred', text: '', gap: '\n' };
BEYOND.before = BEYOND.after = BEYOND;

const is = (name, text) => P[name].test(text ?? '');
const overlaps = (places, item) => places.some(({ start, end }) => start < item.end && item.start < end);

function formOf(word) {
  const pattern = [...word].map((each) => (isCapital(each.codePointAt(0)) ? 'A' : 'a')).join('');
  const forms = { lower: /^a+$/, initial: /^A$/, title: /^Aa+$/, upper: /^A+$/, inner: /^Aaa?Aa+$/ };
  return Object.keys(forms).find((form) => forms[form].test(pattern));
}

function itemsOf(text) {
  const sorts = [...text].map((each) => {
    const code = each.codePointAt(0);
    const letter = (code >= 0x2e80 && code <= 0xd7ff) || code >= 0x20000 ? 'w' : 'l';
    return (/\d/.test(each) ? 'd' : isWordCharacter(code) ? letter : ' ').repeat(each.length);
  });
  const items = [];
  for (const { 0: run, index: start } of sorts.join('').matchAll(/d+|l+|w+/g)) {
    const [end, before, isNumber, isWide] = [
      start + run.length,
      items.at(-1),
      run[0] === 'd',
      run[0] === 'w',
    ];
    const word = text.slice(start, end).normalize('NFC');
    const isLong = isNumber ? word.length > 6 : word.length > 40 || run.length > 160;
    const wordClass = isNumber || isLong ? undefined : classOf(word);
    const isSeam = before?.end === start && (isWide || before.isWide);
    items.push({
      start,
      end,
      isWide,
      text: word,
      length: word.length,
      wordClass,
      role: wordClass?.role,
      kind: isLong ? 'barred' : isNumber ? 'number' : (wordClass?.kind ?? 'unlisted'),
      form: isNumber || isLong ? undefined : formOf(word),
      gap: isSeam ? '\u3000' : text.slice(before?.end ?? 0, start),
    });
  }
  const last = { ...BEYOND, gap: `${text.slice(items.at(-1)?.end ?? 0)}\n` };
  items.forEach((item, index) => {
    item.before = items[index - 1] ?? BEYOND;
    item.after = items[index + 1] ?? last;
  });
  return items;
}

const listed = ({ kind }) => kind === 'name' || kind === 'nameWord';
const open = (item) => listed(item) || item.kind === 'word' || item.kind === 'unlisted';
const numeric = ({ kind }) => kind === 'number';
const titled = ({ form }) => form === 'title' || form === 'inner';
const lower = ({ form }) => form === 'lower';
const upper = ({ form }) => form === 'upper';
const initial = ({ form }) => form === 'initial';
const spaced = ({ gap }) => gap === ' ' || gap === '\u00a0';
const glued = (item) => item.gap === '' && item.before !== BEYOND;
const midSentence = (item) => item.before !== BEYOND && (spaced(item) || item.gap === ', ');

function cue(item) {
  if (!['word', 'kept'].includes(item.kind) || item.inCell) return undefined;
  const counts =
    item.kind === 'kept' || lower(item) || !midSentence(item) || is('BEFORE_VALUE', item.after.gap);
  return counts ? item.text.toLowerCase() : undefined;
}
const cueBefore = (item) => (spaced(item) ? cue(item.before) : undefined);
const cueAfter = (item) => (spaced(item.after) ? cue(item.after) : undefined);

const inCode = (item) =>
  glued(item) || glued(item.after) || is('CODE_BEFORE', item.gap) || is('CODE_AFTER', item.after.gap);
const besideNumber = ({ before, gap, after }) =>
  (numeric(before) && gap.length === 1) || (numeric(after) && after.gap.length === 1);
const negated = ({ after }) => after.text === 't' && is('APOSTROPHE', after.gap);
const afterTitle = ({ before, gap }) =>
  before.role === 'title' && !numeric(before.before) && is('AFTER_TITLE', gap);
const afterLabel = (item) =>
  cueBefore(item) === 'is'
    ? is('NAME_CUE', cueBefore(item.before))
    : is('NAME_CUE', cue(item.before)) && is('AFTER_LABEL', item.gap);
const linked = (item) =>
  spaced(item) ||
  item.gap === '-' ||
  (initial(item.before) && (['.', '. '].includes(item.gap) || is('APOSTROPHE', item.gap)));
const smallName = (item) => lower(item) && item.kind === 'name' && item.length >= 3;
const particle = (item) =>
  lower(item) && (item.role === 'particle' || (item.kind === 'name' && item.length <= 3));

/** Each rule is whether it applies, and its answer. */
const decide = (...rules) => Boolean(rules.find(([applies]) => applies)[1]);

function seed(item) {
  const { kind, length, role, before, after } = item;
  const isPair =
    lower(after) && after.kind === 'unlisted' && after.length >= 5 && length >= 4 && /male$/.test(role);
  const ifLower = decide(
    [kind === 'word' || length === 1 || inCode(item), false],
    [afterLabel(item), listed(item) || spaced(item)],
    [listed(item) && afterTitle(item), true],
    [!smallName(item), false],
    [is('GREETING_CUE', cueBefore(item)) || is('PLACE_CUE', cueBefore(item)), true],
    [true, spaced(after) && (smallName(after) || isPair)],
  );
  const ifUpper = decide(
    [kind === 'name' && (length >= 5 || (length === 4 && role !== 'surname')), true],
    [
      listed(item) && upper(after) && listed(after) && spaced(after),
      kind === 'name' || after.kind === 'name',
    ],
    [kind === 'nameWord' || inCode(item), false],
    [true, (length >= 3 && /[^ -~]/.test(item.text)) || (length >= 6 && is('PLACE_CUE', cueBefore(item)))],
  );
  return decide(
    [!open(item), false],
    [lower(item), ifLower],
    [!item.form || glued(item), false],
    [afterTitle(item) && (listed(item) || before.form === 'title'), true],
    [initial(item), false],
    [afterLabel(item) && !inCode(item), true],
    [kind === 'word', false],
    [upper(item), ifUpper],
    [negated(item), false],
    [kind === 'name', true],
    [inCode(item), false],
    [kind === 'unlisted', item.form === 'title' && length >= 3],
    [titled(after) && listed(after) && spaced(after), true],
    [besideNumber(item), false],
    [midSentence(item), !is('TIME_CUE', cueBefore(item))],
    [
      true,
      after.gap === ', ' ||
        is('APOSTROPHE', after.gap) ||
        is('AFTER_CLOSING', item.gap) ||
        is('VERB_CUE', cueAfter(item)),
    ],
  );
}

function continues(item) {
  const { kind, before, after } = item;
  const surname = (each) => spaced(each) && open(each) && titled(each);
  const isSmall = kind === 'name' || kind === 'unlisted' || (kind === 'nameWord' && before.kind === 'name');
  return decide(
    [!before.taken, false],
    [!linked(item), false],
    [particle(item) && (surname(after) || (spaced(after) && particle(after) && surname(after.after))), true],
    [!open(item) || !item.form, false],
    [
      initial(item),
      after.gap[0] === '.' || (linked(after) && (titled(after) || upper(after)) && after.kind !== 'word'),
    ],
    [lower(item), spaced(item) && lower(before) && item.length >= 3 && isSmall],
    [upper(item), before.form === 'title' ? kind === 'name' : kind !== 'word' || before.kind === 'name'],
    [true, kind !== 'word' || listed(before) || initial(before)],
  );
}

const precedes = (item) =>
  open(item) &&
  item.after.taken &&
  linked(item.after) &&
  ((initial(item) && !glued(item) && !spaced(item.after)) ||
    (item.form === 'title' &&
      lower(item.before) &&
      spaced(item) &&
      spaced(item.after) &&
      titled(item.after) &&
      item.after.kind === 'name') ||
    (item.kind !== 'word' && (titled(item) || (upper(item) && upper(item.after)))));

function canBeInRow(item) {
  const { kind, gap, length, before, after } = item;
  return decide(
    [numeric(item) && (after.gap[0] === '%' || (numeric(after) && is('IN_AMOUNT', after.gap))), false],
    [numeric(item), (gap === '-' && numeric(before)) || !is('BEFORE_AMOUNT', gap.slice(-2))],
    [kind === 'kept', item.role !== 'function'],
    [!open(item) || !item.form || is('APOSTROPHE', gap), false],
    [glued(item), upper(item) || (length <= 2 && kind !== 'word')],
    [length === 1, after.gap === '' || after.gap[0] === '.'],
    [lower(item), kind === 'name' || kind === 'unlisted'],
    [true, !(kind === 'word' && numeric(after) && !midSentence(item))],
  );
}

function joined(item) {
  const { gap, before } = item;
  const isLetter = before.length === 1 && !numeric(before);
  return (
    gap === '' ||
    spaced(item) ||
    gap === '-' ||
    (gap === ' #' && numeric(item)) ||
    (gap === '.' && !numeric(item) && isLetter) ||
    (gap === '. ' && (isLetter || item.role === 'unit' || (before.kind === 'kept' && item.kind !== 'word')))
  );
}

const postcode = (item) => numeric(item) && item.length >= 5;
const taken = (item) => item.taken;
const hasStreetWord = (row) =>
  row.some((item, index) => {
    const [before = BEYOND, after = BEYOND] = [row[index - 1], row[index + 1]];
    if (item.kind !== 'kept' || (index > 0 && glued(item))) return false;
    return (
      (item.role === 'street' && (open(before) || open(after) || (index > 1 && glued(before)))) ||
      (item.role === 'unit' && !lower(item) && (numeric(after) || (item.length === 2 && open(after)))) ||
      (/^dr$/i.test(item.text) && after === BEYOND && open(before))
    );
  });

function isStreet(row, next) {
  if (row.length < 2 || !row.some(numeric)) return false;
  const [first, last, word] = [row[0], row.at(-1), cueBefore(row[0])];
  const startsWell = row.length >= 3 && numeric(first) && !upper(row[1]);
  const isYear = word === 'in' || word === 'the' || (lower(first.before) && first.before.length === 1);
  const endsWell = numeric(last) || (titled(last) && last.kind === 'nameWord') || is('ADDRESS_CUE', word);
  return decide(
    [hasStreetWord(row), true],
    [!row.some((item) => item.taken && !lower(item)), false],
    [startsWell && !isYear && endsWell, true],
    [!numeric(first) && numeric(last) && last.length <= 3 && is('ADDRESS_CUE', word), true],
    [postcode(last) && row.at(-2).role === 'place', true],
    [true, next && (hasStreetWord(next) || (next.some(postcode) && next.some(taken)))],
  );
}

function goesOn(row) {
  const { after } = row.at(-1);
  const isTown = !spaced(after) && row.some((item) => (titled(item) || upper(item)) && item.kind !== 'word');
  return after.gap[0] !== ':' && (row.some(postcode) || row.some(taken) || hasStreetWord(row) || isTown);
}

function takeAddresses(items) {
  let rows = [];
  for (const item of items.filter(canBeInRow)) {
    if (rows.at(-1)?.at(-1) === item.before && joined(item)) rows.at(-1).push(item);
    else rows.push([item]);
  }
  rows = rows.filter((row) => row.length <= 16);
  const nextOf = (index) => {
    const next = rows[index + 1];
    return next?.[0] === rows[index].at(-1).after && is('BETWEEN_ROWS', next[0].gap) ? next : undefined;
  };
  for (let index = 0; index < rows.length; index++) {
    if (!isStreet(rows[index], nextOf(index))) continue;
    const first = index;
    while (index < first + 5 && nextOf(index) && goesOn(nextOf(index))) index++;
    for (const item of rows.slice(first, index + 1).flat()) item.taken = true;
  }
}

function repeats(item, known) {
  const isOfClass = known.some((other) => listed(other) && other.wordClass === item.wordClass);
  if (item.kind === 'name') return item.length >= 4 && isOfClass;
  if (item.kind === 'unlisted')
    return (
      item.length >= 5 &&
      known.some(({ kind, text }) => kind === 'unlisted' && foldWord(text) === foldWord(item.text))
    );
  const isOrdinary =
    negated(item) || besideNumber(item) || initial(item.after ?? BEYOND) || is('OBJECT_CUE', cueAfter(item));
  return item.kind === 'nameWord' && titled(item) && isOfClass && !isOrdinary;
}

export function referenceNames({ text, spans, labels, cells, keepWords, codec, reading }) {
  const units = text.split('');
  for (const { start, end } of spans) units.fill('\0', start, end);
  const items = itemsOf(units.join(''));

  for (const { 0: found, index } of units.join('').matchAll(new RegExp(P.PO_BOX, 'g'))) {
    for (const item of items.filter(({ start, end }) => start >= index && end <= index + found.length))
      Object.assign(item, { kind: 'kept', role: 'unit' });
  }
  for (const item of items) item.inCell = overlaps(cells, item);
  const barred = items.filter((item) =>
    overlaps(
      labels.filter(({ sparesNames }) => !(sparesNames && item.kind === 'name')),
      item,
    ),
  );
  const spell = (row) => row.map((item) => foldWord(item.text)).join(' ');
  const groups = [];
  for (const item of items) {
    if (item.before.end === item.start && item.gap === '') groups.at(-1).push(item);
    else groups.push([item]);
  }
  const words = keepWords.flatMap(itemsOf).map((item) => spell([item]));
  for (const group of reading === 'token' ? groups : []) {
    if (units[group.at(-1).end] !== '^' || !group.some((item) => words.includes(spell([item])))) continue;
    group.at(-1).after.gap = group.at(-1).after.gap.slice(1);
    for (const item of group) item.marked = true;
  }
  for (const entry of keepWords.map(itemsOf)) {
    items.forEach((_, index) => {
      const row = items.slice(index, index + entry.length);
      if (spell(row) === spell(entry) && !row.some(({ marked }) => marked)) barred.push(...row);
    });
  }
  for (const item of barred) Object.assign(item, { kind: 'barred', role: undefined });

  for (const item of items)
    item.taken =
      (item.kind !== 'barred' && item.inCell && !/^['’][a-z]$/.test(item.gap + item.text)) ||
      seed(item) ||
      continues(item);
  for (const item of items.toReversed()) item.taken ||= precedes(item);
  takeAddresses(items);
  const known = items.filter(taken);
  for (const item of items) item.taken ||= repeats(item, known);

  const moves = (item) => {
    try {
      return item.kind !== 'kept' && codec.parse(item.text, 'value').size > 1n;
    } catch {
      return false;
    }
  };
  return groups
    .filter(
      (group) =>
        group.length <= 4 &&
        group.every(({ kind }) => kind !== 'barred') &&
        group.some(taken) &&
        group.some(moves),
    )
    .map((group) => ({
      start: group[0].start,
      end: group.at(-1).end + (group[0].marked ? 1 : 0),
      kind: 'name',
      marked: group[0].marked,
    }));
}
