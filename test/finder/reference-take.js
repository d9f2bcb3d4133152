// `take` as section 5 of the specification words it, with the table read from there. It shares no code with src/finder.
import { readFileSync } from 'node:fs';
import { LINES } from '../formats/name-reference.js';
import { formatOf } from '../formats/support.js';
import { fit } from './reference.js';

const tokenFormat = readFileSync(new URL('../../docs/token-format.md', import.meta.url), 'utf8');
const ROWS = [...tokenFormat.matchAll(/^\| `?(most|both)`? \| `(.*)` \|$/gm)].map(([, under, row]) => ({
  under,
  source: row
    .replaceAll('\\|', '|')
    .replace(/\[\^?␣/g, (start) => start.replace('␣', ' \\t\\r\\n'))
    .replaceAll('␣', '[ \\t\\r\\n]'),
}));
const copiedUnder = (take) =>
  new RegExp(
    ROWS.filter(({ under }) => under === 'both' || under === take)
      .map(({ source }) => source)
      .join('|'),
    'g',
  );

const words = formatOf({ type: 'words' });
const kinds = new Map(LINES.flatMap((line) => line.words.map((word) => [word, line.kind])));

function isCopiedAlone(piece) {
  const kind = kinds.get(words.canonical(piece));
  return kind ? kind === 'kept' : words.parse(piece.normalize('NFC'), 'value').size === 1n;
}

function isUnassigned(one) {
  try {
    words.parse(one, 'value');
    return false;
  } catch {
    return true;
  }
}

const isWordAt = (one) => words.roles(one)[0] !== 'separator' && !/[0-9]/.test(one) && !isUnassigned(one);

/** The word after the one character at `at`, if that is one of `gaps`. */
function wordAfter(text, at, gaps) {
  if (!gaps.includes(text[at])) return '';
  const rest = [...text.slice(at + 1)].slice(0, 100);
  const count = rest.findIndex((one) => !isWordAt(one));
  return rest
    .slice(0, count < 0 ? 100 : count)
    .join('')
    .normalize('NFC');
}

function isOrdinary(text, start, piece) {
  if (/^[a-z]$/.test(piece) && /['’]/.test(text[start - 1] ?? '')) return true;
  const isNegated = wordAfter(text, start + piece.length, ["'", '’']) === 't';
  if (isNegated && ['word', 'nameWord'].includes(kinds.get(words.canonical(piece)))) return true;
  return kinds.get(piece.normalize('NFC')) === 'word';
}

const SPARED = [
  ...tokenFormat
    .split('| spared if it |')[1]
    .split('\n\n')[0]
    .matchAll(/^\| (.*) \| (.*) \|$/gm),
];
const TITLES = LINES.find(({ role }) => role === 'title').words;

/** Whether the second table spares `word` from `start` to `end`. `last` is the piece before. */
function isInTable(word, text, start, end, last) {
  const near = last && /^\.?[ \t\r\n]{0,4}$/.test(text.slice(last.end, start)) ? last.word : undefined;
  if (near && TITLES.includes(words.canonical(near))) return false;
  const next = wordAfter(text, end, [' ', "'", '’']);
  const holds = {
    opens:
      /(^|[">]|[.!?][ \t\r\n]{1,4}|[,\n]\r?\n)$/.test(text.slice(0, start)) &&
      !(near?.length <= 4 && /\p{Lu}/u.test(near)),
    leads: /^[a-z]$/.test(next) || ['word', 'nameWord', 'kept'].includes(kinds.get(next)),
    'has U+0020 after it': text[end] === ' ',
  };
  return SPARED.some(([, conditions, list]) =>
    conditions === 'is, folded'
      ? list.split(' ').includes(words.canonical(word))
      : list.split(' ').includes(word) && conditions.split(', and ').every((one) => holds[one]),
  );
}

function isInProse(text, start) {
  const before = text
    .slice(0, start)
    .split(/[ \t\r\n<>"]/)
    .at(-1);
  const after = text.slice(start).split(/[ \t\r\n<>"]/, 1)[0];
  return !/[@/]/.test(before + after);
}

function outsideStrings(text) {
  try {
    JSON.parse(text);
  } catch {
    return [];
  }
  if (/^\s*[a-z]/.test(text)) return [];
  return [...text.matchAll(/"(?:[^"\\]|\\.)*"|[A-Za-z]+/gs)].filter(([found]) => found[0] !== '"');
}

/** The text with `~` for the letters and digits of YAML's syntax. */
function yamlAsRead(written) {
  if (!/^---[ \r\n]/.test(written)) return written;
  let text = written;
  const hide = (from, to) => {
    text = text.slice(0, from) + text.slice(from, to).replace(/[0-9A-Za-z]/g, '~') + text.slice(to);
  };
  for (let at = 0; at < text.length; at++)
    if (text[at] === '\\') hide(at, fit('YAML_ESCAPE', text, at) ?? at);
  let passedOver = Infinity;
  for (const { 0: whole, index } of text.matchAll(/[^\r\n]+/g)) {
    if (/^ *$/.test(whole) || /^ */.exec(whole)[0].length > passedOver) continue;
    const [line, offset] = index === 0 ? [whole.slice(3), 3] : [whole, index];
    const keyStart = fit('YAML_MARKS', line, 0) ?? 0;
    const keyEnd = fit('YAML_KEY', line, keyStart) ?? keyStart;
    const lastMark = line.slice(0, keyStart).search(/[^ ] *$/);
    if (index === 0 && (keyEnd > keyStart || lastMark >= 0)) break;
    let valueStart = keyEnd;
    for (const _ of [1, 2]) valueStart = fit('YAML_PROPERTY', line, valueStart) ?? valueStart;
    const value = line.slice(valueStart);
    if (fit('YAML_PLAIN_KEY', line.slice(keyStart, keyEnd), 0)) hide(offset + keyStart, offset + keyEnd);
    hide(offset + keyEnd, offset + (fit('YAML_WHOLE', value, 0) ? line.length : valueStart));
    const letter = offset + valueStart + value.search(/[a-z]/);
    if (fit('YAML_EXPONENT', value, 0)) hide(letter, letter + 1);
    passedOver = value === '' ? Infinity : keyEnd > keyStart ? keyStart : lastMark;
  }
  return text;
}

/** Each UTF-16 unit of the decoded text, with how it was written, and its own backslashes if it was encoded. */
function unitsOf(written) {
  const units = [];
  for (let at = 0; at < written.length; ) {
    const end = fit('ENCODED', written, at);
    const spelled = written.slice(at, end ?? at + 1);
    at += spelled.length;
    if (!end) {
      units.push({ unit: spelled, spelled });
      continue;
    }
    const count = spelled.indexOf('u');
    const own = [4, 2, 1].find((each) => count % each === 0);
    for (let left = count - own; left > 0; left--) units.push({ unit: '\\', spelled: '\\' });
    for (const [one, hex] of spelled.slice(count - own).matchAll(/\\+u(.{4})/g))
      units.push({ unit: String.fromCharCode(Number.parseInt(hex, 16)), spelled: one, own, hex });
  }
  return units;
}

const normalized = (text) =>
  text.replace(/./gsu, (one) => (isUnassigned(one) ? '_'.repeat(one.length) : one)).normalize('NFC');

/** By where each number starts. */
function convertedNumbers(text, sorts, convert) {
  const groups = [];
  const digitsOf = (group) => group.map(({ start, end }) => text.slice(start, end)).join('');
  for (const { 0: run, index: start } of sorts.matchAll(/n{1,100}/g)) {
    const [group, number] = [groups.at(-1), { start, end: start + run.length }];
    const between = group ? normalized(text.slice(group.at(-1).end, start)) : '';
    const joins =
      /^[^"<>\]}\\\r\n]{1,20}$/.test(between) &&
      digitsOf([...group, number]).length <= 100 &&
      !(between.includes(',') && /[[,][ \t\r\n]*-?$/.test(text.slice(0, group[0].start)));
    if (joins) group.push(number);
    else groups.push([number]);
  }
  return new Map(
    groups.flatMap((group) => {
      const digits = [...(digitsOf(group) === '0' ? '0' : convert(digitsOf(group)))];
      return group.map(({ start, end }) => [start, digits.splice(0, end - start).join('')]);
    }),
  );
}

function plain(written, { take, keepWords = [] }, convert) {
  const units = unitsOf(written);
  const decoded = units.map(({ unit }) => unit).join('');
  const text = take === 'most' ? yamlAsRead(decoded) : decoded;
  const isUpper = /^\d*[A-F]/.test(units.map(({ hex }) => hex ?? '').join(''));
  let sorts = [...text]
    .map((one) => (/[0-9]/.test(one) ? 'n' : isWordAt(one) ? 'w' : ' ').repeat(one.length))
    .join('');
  for (const { 0: copied, index } of [...outsideStrings(text), ...text.matchAll(copiedUnder(take))])
    sorts = sorts.slice(0, index) + ' '.repeat(copied.length) + sorts.slice(index + copied.length);

  const numbers = convertedNumbers(text, sorts, convert);
  let latest;
  const resultOf = (piece, start, isBetween) => {
    const [last, end] = [latest, start + piece.length];
    if (!isBetween) latest = { word: piece.normalize('NFC'), end };
    if (numbers.has(start)) return numbers.get(start);
    const own = units.slice(start, end);
    const isProse = take === 'most' && isInProse(text, start);
    const isSpared = (word) =>
      keepWords.some((one) => words.canonical(one) === words.canonical(word)) ||
      (isProse && isInTable(word, text, start, end, last));
    if (
      isBetween ||
      isCopiedAlone(piece) ||
      (isProse && isOrdinary(text, start, piece)) ||
      isSpared(latest.word)
    )
      return own.map(({ spelled }) => spelled).join('');
    let result = convert(piece);
    while (isSpared(result)) result = convert(result);
    const backslashes = '\\'.repeat(own.find((one) => one.own)?.own ?? 0);
    return result.replace(/[\x80-\uffff]/g, (unit) => {
      const hex = unit.charCodeAt(0).toString(16).padStart(4, '0');
      return backslashes ? `${backslashes}u${isUpper ? hex.toUpperCase() : hex}` : unit;
    });
  };
  return sorts.replace(/n+|w+| +/g, (run, start) =>
    text
      .slice(start, start + run.length)
      .replace(/.{1,100}/gsu, (piece, at) => resultOf(piece, start + at, run[0] === ' ')),
  );
}

/** The parts of a serialized text, or nothing. It works on bytes, written as Latin-1. */
function serialized(text) {
  if (!/^[aOs]/.test(text)) return undefined;
  const parts = [];
  let isKey = false;
  for (let rest = Buffer.from(text).toString('latin1'); rest !== ''; ) {
    const [head, length] = /^s:(\d{1,9}):"/.exec(rest) ?? [];
    const brace = /^(?:a:\d+:\{|O:\d+:"[\w\\]+":\d+:\{|\})/.exec(rest)?.[0];
    let item = brace ?? /^(?:[bidrR]:[-+.\dA-Z]+;|E:\d+:"[\w\\:]+";|N;)/.exec(rest)?.[0];
    if (head) {
      const bytes = rest.slice(head.length, head.length + Number(length));
      item = `${head}${bytes}";`;
      if (!rest.startsWith(item)) return undefined;
      parts.push(
        { copied: head },
        { text: Buffer.from(bytes, 'latin1').toString(), isKey },
        { copied: '";' },
      );
    } else if (item === undefined) return undefined;
    else if (/^[id]:-?(\.?\d){5}[\d.]*;$/.test(item))
      parts.push({ copied: item.slice(0, 2) }, { text: item.slice(2, -1) }, { copied: ';' });
    else parts.push({ copied: item });
    rest = rest.slice(item.length);
    isKey = brace !== undefined || !isKey;
  }
  return parts;
}

/** The text with `convert` applied to each find. */
export function referenceTake(text, field, convert, depth = 0) {
  const parts = depth < 4 && serialized(text);
  if (!parts) return plain(text, field, convert);
  const isCopied = ({ text, isKey }) => isKey && field.take === 'most' && /^[a-z_][\w-]{0,39}$/.test(text);
  return parts
    .map(
      (part) =>
        part.copied ?? (isCopied(part) ? part.text : referenceTake(part.text, field, convert, depth + 1)),
    )
    .join('');
}
