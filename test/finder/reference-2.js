// Finder 2 as its specification words it, with the patterns read from there. It shares no code with src/finder.
import {
  anywhere,
  atEnd,
  email,
  expand,
  fit,
  fits,
  iban,
  ipv4,
  ipv6,
  isMatch,
  number,
  specification,
} from './reference.js';
import { referenceNames } from './reference-names.js';

const IDS = /```ids\n(.*?)\n```/s
  .exec(specification)[1]
  .split('\n')
  .map((line) => line.split(/ {2,}/))
  .map(([scheme, words, shape]) => ({
    kind: `id:${scheme}`,
    label: new RegExp(expand(`(?<![A-Za-z])«${words}»{LABEL_END}$`)),
    shape: new RegExp(expand(`(?:${shape}){END}`), 'y'),
  }));
const stickyOf = (name) => new RegExp(anywhere[name].source, 'y');
const COLUMNS = [
  ...IDS,
  { kind: 'ssn', label: atEnd.SSN_LABEL, shape: stickyOf('LABELLED_SSN') },
  { kind: 'card', label: atEnd.CARD_LABEL, shape: stickyOf('LABELLED_CARD') },
  { kind: 'phone', label: atEnd.PHONE_LABEL, shape: stickyOf('PHONE_CELL') },
  { kind: 'name', label: atEnd.NAME_HEADER },
];

function endOf(shape, text, at) {
  shape.lastIndex = at;
  return shape.test(text) ? shape.lastIndex : undefined;
}
const sorted = (spans) => spans.toSorted((one, other) => one.start - other.start);

/** `spans` and those that the pass cuts between them. */
function run(whole, spans, pass) {
  const added = [];
  [...spans, { start: whole.length }].forEach(({ start: gapEnd }, index) => {
    const offset = spans[index - 1]?.end ?? 0;
    const text = whole.slice(offset, gapEnd);
    for (let [at, floor] = [0, 0]; at < text.length; at = Math.max(at + 1, floor)) {
      const lead = text.slice(Math.max(floor, at - 48), at);
      const span = pass({ text, at, floor, lead, follows: (name) => atEnd[name].test(lead) });
      if (!span?.end) continue;
      added.push({ ...span, start: offset + (span.start ?? at), end: offset + span.end });
      floor = span.end;
    }
  });
  return sorted([...spans, ...added]);
}

function split(line, delimiter, offset) {
  const cells = [];
  for (let at = 0; at <= line.length; ) {
    const rest = line.slice(at);
    const quoted = /^ ?"[^"]*"/.exec(rest)?.[0] ?? '';
    const cell = quoted + rest.slice(quoted.length).split(delimiter)[0];
    const opened = cell.replace(new RegExp(`^${anywhere.PADDING.source}*`), '');
    const text = opened.replace(new RegExp(`(?:${anywhere.PADDING.source}|[}\\]])*$`), '');
    const start = offset + at + cell.length - opened.length;
    cells.push({ text, start, end: start + text.length });
    at += cell.length + 1;
  }
  return cells;
}

function columnOf({ text, end }, wanted) {
  const column = text.length <= 48 && COLUMNS.find(({ kind, label }) => wanted.has(kind) && label.test(text));
  return column && { ...column, place: { start: end - column.label.exec(text)[0].length, end } };
}

function opened(line, offset, wanted) {
  const header = line.split(/:(?=[ "])/).at(-1);
  const delimiter = [...'\t|;,'].find((each) => header.includes(each));
  if (!delimiter || anywhere.NO_HEADER.test(header)) return undefined;
  const cells = split(header, delimiter, offset + line.length - header.length);
  const columns = cells.map((cell) => columnOf(cell, wanted));
  return cells.length <= 1000 && cells.filter(({ text }) => text).length >= 2 && columns.some(Boolean)
    ? { delimiter, columns }
    : undefined;
}

function isFalseId(text, { start, end, kind }, wanted) {
  if (!kind.startsWith('id:')) return false;
  if (wanted.has('ssn') && fit('GROUPED_SSN', text, start) === end) return true;
  return !isMatch(text.slice(start, end), { kind }, wanted.get(kind));
}

function looseTables(lines, wanted) {
  const cells = [];
  let columns = [];
  for (const { line, offset } of lines.filter((each) => !anywhere.RULE.test(each.line))) {
    let at = offset;
    const pieces = line.split(new RegExp(`(${anywhere.BETWEEN_PARTS.source})`)).flatMap((piece, index) => {
      at += piece.length;
      return index % 2 ? [] : split(piece, '\n', at - piece.length).filter(({ text }) => text);
    });
    const parts = pieces.length > 1000 ? [] : pieces;
    const tryIn = ({ start, end }, { kind, shape, place } = {}) =>
      shape &&
      endOf(shape, line, start - offset) === end - offset &&
      cells.push({ start, end, kind, label: place });
    const heads = parts.map((part) => columnOf(part, wanted)).map((each) => (each?.shape ? each : undefined));
    if (!anywhere.NO_HEADING.test(line) && heads.some(Boolean)) columns = heads;
    else if (
      columns.length === 1 &&
      parts.length === 1 &&
      (tryIn(parts[0], columns[0]) || !parts[0].text.includes(' '))
    )
      continue;
    else if (columns.length < 2 || parts.length < 2) columns = [];
    else if (columns.length === parts.length)
      for (const [index, part] of parts.entries()) tryIn(part, columns[index]);
    else
      for (const part of parts.filter(({ text }) => anywhere.BARE_NUMBER.test(text)))
        COLUMNS.some(({ kind }) =>
          columns.some(
            (column) =>
              column?.kind === kind &&
              !isFalseId(part.text, { start: 0, end: part.text.length, kind }, wanted) &&
              tryIn(part, column),
          ),
        );
  }
  return cells;
}

function tables(text, wanted) {
  const [cells, others] = [[], []];
  let [table, next] = [undefined, 0];
  for (const line of text.split('\n')) {
    const offset = next;
    next += line.length + 1;
    if (table && anywhere.RULE.test(line) && !(table.hasRow && /^[ \r]*$/.test(line))) continue;
    const row = table ? split(line, table.delimiter, offset) : [];
    if (row.length === table?.columns.length) {
      table.hasRow = true;
      row.forEach(({ start, end }, index) => {
        const { kind, shape, place } = table.columns[index] || {};
        if (kind === 'name' ? start < end : kind && endOf(shape, line, start - offset) === end - offset)
          cells.push({ start, end, kind, label: place });
      });
    } else {
      table = opened(line, offset, wanted) ?? (row.length === 1 ? undefined : table);
      others.push({ line, offset });
    }
  }
  return [...cells, ...looseTables(others, wanted)];
}

function cut(text, wanted, cells) {
  const textOf = ({ start, end }) => text.slice(start, end);
  const where = (name, kind) => (place) => ({ end: fit(name, place.text, place.at), kind });
  let spans = run(text, run(text, [], email), where('HEX_UUID', 'uuid'));
  if (wanted.has('date')) spans = run(text, spans, where('ISO_DATE', 'date'));
  spans = run(text, spans, (place) => ({ ...ipv6(place), isIpv6: true }));
  spans = run(text, spans, (place) => ({
    ...ipv4(place),
    ...(place.text.slice(0, place.at).endsWith('~~') && { kind: false }),
  }));
  const known = spans.filter(({ kind, isIpv6 }) => kind === 'ip' && !isIpv6).map(textOf);
  for (const span of spans) if (known.includes(textOf(span))) span.kind = 'ip';
  spans = run(text, spans, ({ text, at }) => {
    const end = fit('QUAD', text, at);
    const quad = end && text.slice(at, end);
    return (
      end && known.includes(quad.replaceAll('-', '.')) && { end, kind: 'ip', dashed: quad.includes('-') }
    );
  });
  const isFree = (cell) => !spans.some(({ start, end }) => start < cell.end && cell.start < end);
  spans = sorted([
    ...spans,
    ...cells.filter((cell) => cell.kind !== 'name' && isFree(cell) && !isFalseId(text, cell, wanted)),
  ]);
  spans = run(text, spans, ({ text, at, lead }) => {
    const fitting = ({ kind, label, shape }) =>
      wanted.has(kind) &&
      endOf(shape, text, at) &&
      label.test(lead) &&
      !isFalseId(text, { start: at, end: endOf(shape, text, at), kind }, wanted);
    const id = fits('ID_START', text, at) && IDS.find(fitting);
    return id && { end: endOf(id.shape, text, at), kind: id.kind };
  });
  return run(text, spans, (place) => {
    const stamp = fit('COMPACT_STAMP', place.text, place.at);
    if (stamp && !place.follows('PHONE_LABEL')) return { end: stamp };
    const span = iban(place) ?? number(place);
    const isId = span?.isPlain && span.kind === 'card' && fits('NEGATIVE_ID', place.text, place.at);
    return isId ? { end: span.end } : span;
  });
}

function withRepeats(text, matches) {
  const spellings = new Map();
  const give = (kind, ...texts) => {
    for (const each of texts) if (!spellings.has(each)) spellings.set(each, kind);
  };
  for (const { start, end, kind } of matches) {
    const span = text.slice(start, end);
    if (/^(ssn|card|id:)/.test(kind)) give(kind, span, span.match(/[0-9A-Za-z]/g).join(''));
  }
  const first = new Map(spellings);
  const settled = matches.map((match) => {
    const span = text.slice(match.start, match.end);
    if (match.kind !== 'phone') return match;
    if (first.has(span)) return { ...match, kind: first.get(span) };
    const bare = span
      .split(/[A-Za-z]/)[0]
      .match(/[\d+]/g)
      .join('');
    give('phone', span, ...(anywhere.ELEVEN_DIGITS.test(bare) ? [bare.slice(-11), bare.slice(-10)] : [bare]));
    return match;
  });
  const longestFirst = [...spellings.keys()].sort((one, other) => other.length - one.length);
  return run(text, settled, ({ text, at }) => {
    const stands = (each) => text.startsWith(each, at) && !/\d/.test(text.charAt(at + each.length));
    const spelling = fits('REPEAT_START', text, at) && longestFirst.find(stands);
    return spelling && { end: at + spelling.length, kind: spellings.get(spelling) };
  });
}

function labelsOf(text, spans) {
  return spans.flatMap(({ start, end, kind, isIpv6 }, index) => {
    const lead = text.slice(Math.max(spans[index - 1]?.end ?? 0, start - 48), start);
    const own = COLUMNS.filter((column) => column.kind === kind).map(({ label }) => label);
    const found = (kind || isIpv6 ? own : [atEnd.ORDER_LABEL, atEnd.VERSION_WORD]).flatMap(
      (label) => label.exec(lead)?.[0] ?? [],
    );
    const grouped = /^(ssn|card|phone)$/.test(kind) && fit(`GROUPED_${kind.toUpperCase()}`, text, start);
    const after = kind === 'phone' && fit('LABEL_AFTER', text, end);
    return [
      ...found.map((label) => ({
        sparesNames: grouped === end && text[start - 1] === ' ',
        start: start - label.length,
        end: start - label.length + label.split('(')[0].length,
      })),
      ...(after ? [{ start: end, end: after }] : []),
    ];
  });
}

/** The decoded text, and the way back from a stretch of it. */
export function decode(written) {
  const encoded = new RegExp(anywhere.ENCODED.source, 'y');
  const [starts, runs] = [[], []];
  let [text, letters] = ['', ''];
  for (let at = 0; at < written.length; ) {
    encoded.lastIndex = at;
    const found = encoded.exec(written)?.[0] ?? '';
    const run = found.indexOf('u');
    const own = found && [1, 2, 4].find((count) => (run / count) % 2 === 1);
    for (const end = at + (found ? run - own : 1); at < end; at++) {
      starts.push(at);
      text += written[at];
    }
    for (const hex of found.match(/[\da-f]{4}/gi) ?? []) {
      runs[starts.push(at) - 1] = own;
      text += String.fromCharCode(Number.parseInt(hex, 16));
      letters += hex.replace(/\d/g, '');
    }
    if (found) at += found.length - (run - own);
  }
  starts.push(written.length);
  const locate = (start, end) => {
    const backslashes = runs.slice(start, end).find(Boolean);
    const escaping = { backslashes, isUpper: /^[A-F]/.test(letters) };
    return { start: starts[start], end: starts[end], ...(backslashes && { escaping }) };
  };
  return { text, locate };
}

export function mask(text) {
  const blanks = { '\\n': '\r\n', '\\r': '\r\r', '\\t': ' \t' };
  return text.replace(
    new RegExp(anywhere.ANY_ESCAPE, 'g'),
    (found) => blanks[found] ?? found.replace(/./g, '\\'),
  );
}

/** `wanted` maps each kind to its format. */
export function referenceFind2(written, wanted, keepWords = [], reading = 'value') {
  const decoded = decode(written);
  const text = mask(decoded.text);
  const cells = tables(text, wanted);
  const spans = cut(text, wanted, cells);
  const taken = spans.flatMap((span) => {
    const format = wanted.get(span.kind);
    const ends = format?.spec.layout === 'YYYY-MM-DD' ? [span.end, span.start + 10] : [span.end];
    const valueTo = (end) => text.slice(span.start, end).replaceAll('-', span.dashed ? '.' : '-');
    const end = format && ends.find((each) => isMatch(valueTo(each), span, format));
    return end ? { ...span, end } : [];
  });
  const matches = withRepeats(text, taken);
  const names = wanted.has('name')
    ? referenceNames({
        text,
        spans: [...spans, ...matches],
        labels: [...labelsOf(text, spans), ...cells.map(({ label }) => label)],
        cells: cells.filter(({ kind }) => kind === 'name'),
        keepWords,
        reading,
        codec: wanted.get('name').codec,
      })
    : [];
  return sorted([...matches, ...names]).map(({ start, end, kind, dashed, marked }) => ({
    ...(marked && { marked }),
    ...decoded.locate(start, end),
    format: wanted.get(kind).name,
    ...(dashed && { dashed }),
  }));
}
