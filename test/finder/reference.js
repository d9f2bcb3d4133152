// Finder 1 as its specification words it, with the patterns read from there. It shares no code with src/finder.
import { readFileSync } from 'node:fs';

const tokenFormat = readFileSync(new URL('../../docs/token-format.md', import.meta.url), 'utf8');
export const specification = tokenFormat.slice(tokenFormat.indexOf('## 6. Finder 1'));

const sources = {};
export const expand = (source) =>
  source
    .replace(/«(.*?)»/g, (_, words) => `(?:${words.replace(/[a-z]/g, (c) => `[${c}${c.toUpperCase()}]`)})`)
    .replace(/\{([A-Z_]+)\}/g, (_, other) => sources[other]);
for (const [, block] of tokenFormat.matchAll(/```patterns\n(.*?)```/gs)) {
  for (const [, name, source] of block.replace(/\n +/g, '').matchAll(/^(\w+) = (.*)$/gm))
    sources[name] = expand(source);
}
const compile = (make) => Object.fromEntries(Object.entries(sources).map(([name, s]) => [name, make(s)]));
export const anywhere = compile((source) => new RegExp(source));
export const sticky = compile((source) => new RegExp(source, 'y'));
export const atEnd = compile((source) => new RegExp(`(?:${source})$`));

const IBAN_LENGTHS = new Map(
  [...specification.matchAll(/^\| (\d\d) \| ((?:[A-Z]{2} )+)\|$/gm)].flatMap(([, length, countries]) =>
    countries.match(/\w+/g).map((country) => [country, Number(length)]),
  ),
);

/** The end of the match, or nothing. */
export function fit(name, text, at) {
  sticky[name].lastIndex = at;
  return at >= 0 && sticky[name].test(text) ? sticky[name].lastIndex : undefined;
}
export const fits = (name, text, at) => fit(name, text, at) !== undefined;

export function email({ text, at, floor }) {
  const end = text[at] === '@' && fit('DOMAIN', text, at + 1);
  const name = end && anywhere.NAME.exec(text.slice(Math.max(floor, at - 65), at))?.[0];
  if (!name || name.length > 64) return undefined;
  return { start: at - name.length, end, kind: !anywhere.FILE_ENDING.test(text.slice(at, end)) && 'email' };
}

export function ipv6({ text, at, follows }) {
  const end = fit('IPV6', text, at);
  if (!end || follows('IN_NUMBER')) return undefined;
  const span = text.slice(at, end);
  if (!span.includes('::') && span.split(':').length - 1 < (span.includes('.') ? 6 : 7)) return undefined;
  const isKept = anywhere.IN_USE.test(span) || (anywhere.LONG_GROUP.test(span) && !anywhere.ZEROS.test(span));
  return { end, kind: isKept && 'ip' };
}

export function ipv4({ text, at, follows }) {
  const end = fit('IPV4', text, at);
  if (!end) return undefined;
  return {
    end,
    kind: !(follows('VERSION_WORD') || follows('PRODUCT') || fits('VERSION_ENDING', text, end)) && 'ip',
  };
}

export function iban({ text, at }) {
  let end = fit('IBAN_START', text, at);
  const length = end && IBAN_LENGTHS.get(text.slice(at, at + 2).toUpperCase());
  for (let count = 4; end && count < length; count++) end = fit('IBAN_SYMBOL', text, end);
  if (!length || !end || !fits('IBAN_END', text, end)) return undefined;
  const span = text.slice(at, end);
  const groups = span.split(/[ \u00a0-]/);
  const isUsual =
    groups.slice(0, -1).every((group) => group.length === 4) || span.match(/\d/g).length > length / 2;
  const isInUuid = [0, 9, 14, 19, 24].some((before) => fits('UUID', text, at - before));
  return isUsual && !isInUuid ? { end, kind: 'iban' } : undefined;
}

function groups(text, at, least, enough, most, fewest) {
  let noted;
  let end = fit('FIRST_GROUP', text, at);
  for (let taken = 1; end && taken <= 9; taken++, end = fit('NEXT_GROUP', text, end)) {
    const count = text.slice(at, end).replaceAll('(0)', '').replace(/\D/g, '').length;
    if (count > most) break;
    if (count >= least && taken >= fewest) noted = fit('GROUPS_END', text, end) ?? noted;
    const others = ['DATE_OR_TIME', 'GROUPED_CARD', 'GROUPED_SSN', 'GROUPED_PHONE'];
    const isAtSpace = count >= 9 && [' ', '\u00a0'].includes(text[end]);
    if (isAtSpace && (count >= enough || others.some((name) => fits(name, text, end + 1)))) break;
  }
  return noted;
}

const ENOUGH = {
  10: [45, 47, 65, 354],
  11: [1, 7, 27, 31, 32, 33, 34, 36, 40, 41, 46, 48, 51, 56, 61, 66, 94, 852, 853],
  13: [43, 49, 54, 55, 62, 86, 234, 880],
};

function prefixed(text, at) {
  const next = fit('INTERNATIONAL', text, at);
  if (next) {
    if (fits('SIGNED', text, at)) return undefined;
    const enough =
      [10, 11, 13].find((count) => ENOUGH[count].some((code) => text.startsWith(code, next))) ?? 12;
    return text[next - 1] === '+'
      ? groups(text, at, text[next] === '1' ? 11 : 8, enough, 15, 1)
      : groups(text, at, 12, enough + 2, 16, 2);
  }
  if (fits('NATIONAL', text, at) && !fits('ZIP_CODE', text, at)) return groups(text, at, 9, 10, 13, 2);
  return fit('RUSSIAN', text, at) ?? fit('EAST_ASIAN_MOBILE', text, at) ?? fit('AMERICAN', text, at);
}

export function number({ text, at, follows }) {
  if (!fits('START', text, at)) return undefined;
  if (fits('DATE_OR_TIME', text, at)) return { end: fit('DATE_OR_TIME', text, at) };
  const shape = (name) => fit(name, text, at);
  const any = groups(text, at, 7, 10, 13, 1);
  const rows = [
    ['card', shape('CHINESE_CARD'), 'CHINESE_CARD_LABEL'],
    ['card', shape('GROUPED_CARD')],
    ['card', shape('LABELLED_CARD'), 'CARD_LABEL'],
    ['card', shape('BARE_CARD'), undefined, 'plain'],
    ['ssn', shape('GROUPED_SSN'), undefined, 'plain'],
    ['ssn', shape('LABELLED_SSN'), 'SSN_LABEL'],
    ['phone', shape('GROUPED_PHONE'), undefined, 'plain'],
    ['phone', prefixed(text, at), undefined, 'plain'],
    ['phone', any, 'PHONE_LABEL'],
    ['phone', any && fits('LABEL_AFTER', text, any) && any, undefined, 'plain'],
  ];
  for (const [kind, end, label = fits('JOINED', text, at) && `${kind.toUpperCase()}_LABEL`, isPlain] of rows)
    if (end && (!label || follows(label)))
      return { end, isPlain, kind: !(isPlain && follows('ORDER_LABEL')) && kind };
  return undefined;
}

function cut(text, offset, [pass, ...later]) {
  if (!pass) return [];
  const spans = [];
  let floor = 0;
  for (let at = 0; at < text.length; at = Math.max(at + 1, floor)) {
    const follows = (name) => atEnd[name].test(text.slice(Math.max(floor, at - 48), at));
    const span = pass({ text, at, floor, follows });
    if (!span) continue;
    const { start = at, end } = span;
    spans.push(...cut(text.slice(floor, start), offset + floor, later));
    spans.push({ ...span, start: offset + start, end: offset + end });
    floor = end;
  }
  return [...spans, ...cut(text.slice(floor), offset + floor, later)];
}

export function isMatch(span, { kind, isPlain }, { spec, codec }) {
  if (isPlain && kind === 'phone' && anywhere.COLUMNS.test(span)) return false;
  if (isPlain && kind === 'card' && spec.keepFirst >= 4 && !anywhere.ISSUED.test(span)) return false;
  try {
    return !codec.parse(span, 'value').isOwnToken;
  } catch {
    return false;
  }
}

/** `wanted` maps each kind to its format. */
export const referenceFind = (text, wanted) =>
  cut(text, 0, [email, ipv6, ipv4, (place) => iban(place) ?? number(place)])
    .filter(
      (span) =>
        wanted.has(span.kind) && isMatch(text.slice(span.start, span.end), span, wanted.get(span.kind)),
    )
    .map(({ start, end, kind }) => ({ start, end, format: wanted.get(kind).name }));

export const referenceIsInsideWord = (text, at) => fits('INSIDE_WORD', text, at);
