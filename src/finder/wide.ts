/**
 * `take: most` and `take: all`: finds words and numbers without judging who they are, in text of any length. It reads only
 * punctuation, capitals and a word's kind, which the format `name` keeps. The rules are in docs/token-format.md, and are frozen.
 */
import { isAscii, isAsciiDigit, isCapital, isWordCharacter, kindOf } from '../formats/name/classify.js';
import { readWord } from '../formats/name/pieces.js';
import type { Pausing } from '../pausing.js';
import { Decoded } from './escapes.js';
import { isJson } from './json.js';
import type { Wanted } from './kinds.js';
import type { Match } from './match.js';
import { numberGrouper } from './number-groups.js';
import { phpValues } from './php.js';
import type { TextPlace } from './scan.js';

const LONGEST_PIECE = 100;
const PIECES_BETWEEN_PAUSES = 256;

const SYNTAX = [
  /<\/?[a-z][a-z\d]{0,19}(?=[ \t\r\n/>])/, // a tag's name
  /[ \t\r\n][a-z][a-z:-]{0,39}=(?=["'])/, // an attribute's name
  /&[a-z]{2,8};/,
  /&(?<!&#\w{1,6};&)#\w{1,6};(?!&#)/, // several in a row may spell a word
  /\\(?:u(?=[A-Za-z]{0,3}\d)[A-Za-z\d]{4}|[\\a-z\xdf-\xff])/,
  /(?<![\w\x80-\uffff])[a-z]{2,10}:\/\//,
];
const SETTINGS = [
  /[ \t\r\n](?:class|style|rel|target|type)="[^"<>]{0,500}"/,
  /[ \t\r\n][a-z][a-z:-]{0,39}="\d{1,4}"/,
  /<!-- \/?[a-z]{1,20}:[a-z/-]{1,60}/, // an editor's mark for a block
  /"[a-z_][\w-]{0,39}":/, // a key of JSON
  /\.[a-z]{2,4}(?!\.?[\w\x80-\uffff@-])(?<=(?:[^ \t\r\n]@|:\/\/)[\w.-]{4,100})/, // the end of a host's name
];
const anyOf = (patterns: readonly RegExp[]) =>
  new RegExp(patterns.map(({ source }) => source).join('|'), 'g');
const MARKUP = { all: anyOf(SYNTAX), most: anyOf([...SETTINGS, ...SYNTAX]) };
const CHUNK = /[^ \t\r\n<>"]+/g;

const sortOf = (code: number) => (isAsciiDigit(code) ? 'number' : isWordCharacter(code) ? 'word' : undefined);

/** The words and numbers between two places. */
function* piecesIn(text: string, from: number, to: number): Generator<TextPlace> {
  for (let at = from; at < to; ) {
    const start = at;
    const sort = sortOf(text.codePointAt(at) as number);
    let count = 0;
    do at += (text.codePointAt(at) as number) > 0xffff ? 2 : 1;
    while (at < to && ++count < LONGEST_PIECE && sortOf(text.codePointAt(at) as number) === sort);
    if (sort) yield { start, end: at };
  }
}

function changes(piece: string): boolean {
  if (isAsciiDigit(piece.charCodeAt(0))) return true;
  return isAscii(piece) ? kindOf(piece) !== 'kept' : typeof readWord(piece) !== 'string';
}

/** An English word with no capital, or the end of `don't`. */
function isOrdinary(piece: string, before = ''): boolean {
  if (/^[a-z]$/.test(piece) && /['\u2019]/.test(before)) return true;
  return kindOf(piece) === 'word' && ![...piece].some((one) => isCapital(one.codePointAt(0) as number));
}

function* placesIn(text: string, take: 'most' | 'all'): Generator<TextPlace | undefined> {
  const markup = text.matchAll(MARKUP[take]);
  let mark: RegExpExecArray | undefined = markup.next().value;
  let done = 0;
  for (const { 0: chunk, index } of text.matchAll(CHUNK)) {
    // In an address or a path, an ordinary word may be someone's name.
    const takesOrdinary = take === 'all' || /[@/]/.test(chunk);
    const end = index + chunk.length;
    for (done = Math.max(done, index); done < end; ) {
      for (const place of piecesIn(text, done, Math.min(end, mark?.index ?? end))) {
        const piece = text.slice(place.start, place.end).normalize();
        yield changes(piece) && (takesOrdinary || !isOrdinary(piece, text[place.start - 1]))
          ? place
          : undefined;
      }
      if (!mark || mark.index >= end) break;
      done = mark.index + mark[0].length;
      mark = markup.next().value;
      yield;
    }
    yield;
  }
}

/** A copy with commas for the letters outside the strings of JSON. */
function withoutLiterals(text: string): string {
  if (!/true|false|null|\d[Ee]/.test(text) || !isJson(text)) return text;
  let isInString = false;
  return text.replace(/\\.|"|true|false|null|(?<=\d)[Ee]/g, (found) => {
    if (found === '"') isInString = !isInString;
    return isInString || found === '"' ? found : ','.repeat(found.length);
  });
}

/** It stops once it has more than `mostPlaces`, for the caller to refuse. */
export function* findWidely(text: string, wanted: Wanted, mostPlaces: number): Pausing<Match[]> {
  const { take = 'all' } = wanted;
  const format = wanted.get('name')?.name as string;
  const matches: Match[] = [];
  let count = 0;
  for (const part of (yield* phpValues(text, take === 'all')) ?? [{ start: 0, end: text.length }]) {
    const decoded = yield* Decoded.of(text.slice(part.start, part.end));
    const shareOf = numberGrouper(decoded.text);
    for (const place of placesIn(withoutLiterals(decoded.text), take)) {
      if (++count % PIECES_BETWEEN_PAUSES === 0) yield;
      if (!place) continue;
      const { start, end, escaping } = decoded.locate(place);
      const share = isAsciiDigit(decoded.text.charCodeAt(place.start)) ? shareOf(place) : undefined;
      matches.push({ start: part.start + start, end: part.start + end, format, escaping, share });
      if (matches.length > mostPlaces) return matches;
    }
  }
  return matches.filter(({ share }) => share?.group.digits !== '0');
}
