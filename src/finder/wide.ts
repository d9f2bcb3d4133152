/**
 * `take: most` and `take: all`: finds words and numbers without judging who they are, in text of any length. It reads only
 * punctuation, capitals and a word's kind, which the format `name` keeps. The rules are in docs/token-format.md, and are frozen.
 */
import { isAscii, isAsciiDigit, isWordCharacter, kindOf } from '../formats/name/classify.js';
import { readWord } from '../formats/name/pieces.js';
import type { Pausing } from '../pausing.js';
import { Decoded } from './escapes.js';
import { hasCapital, isCopied, positionOf, type Word } from './function-words.js';
import { isJson } from './json.js';
import type { Wanted } from './kinds.js';
import type { Match } from './match.js';
import { numberGrouper } from './number-groups.js';
import { phpValues } from './php.js';
import type { TextPlace } from './scan.js';
import { withoutYamlSyntax } from './yaml.js';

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

const APOSTROPHE = /['\u2019]/;
const isLetter = (word: string) => /^[A-Za-z]$/.test(word);
const isEnglish = (word: string) => ['word', 'nameWord', 'kept'].includes(kindOf(word));

/** The word that starts at a place, in NFC, or else the empty text. */
function wordAt(text: string, at: number): string {
  if (at >= text.length || sortOf(text.codePointAt(at) as number) !== 'word') return '';
  const [{ end }] = piecesIn(text, at, text.length);
  return text.slice(at, end).normalize();
}

/** An English word with no capital, or either part of `Don't`. */
function isOrdinary(text: string, { start, end, word }: Word): boolean {
  if (/^[a-z]$/.test(word) && APOSTROPHE.test(text.charAt(start - 1))) return true;
  if (APOSTROPHE.test(text.charAt(end)) && wordAt(text, end + 1) === 't' && isEnglish(word)) return true;
  return kindOf(word) === 'word' && !hasCapital(word);
}

function isBeforeSmallWord(text: string, end: number): boolean {
  const next = text[end] === ' ' || APOSTROPHE.test(text.charAt(end)) ? wordAt(text, end + 1) : '';
  return (isLetter(next) || isEnglish(next)) && !hasCapital(next);
}

type Place = TextPlace & Pick<Match, 'position'>;

function* placesIn(text: string, wanted: Wanted): Generator<Place | undefined> {
  const { take = 'all' } = wanted;
  const markup = text.matchAll(MARKUP[take]);
  let mark: RegExpExecArray | undefined = markup.next().value;
  let done = 0;
  let last: Word | undefined;

  function placeOf(piece: Word, isProse: boolean): Place | undefined {
    const { start, end, word } = piece;
    if (!changes(word) || (isProse && isOrdinary(text, piece))) return undefined;
    // No other word is a function word, or has one for its token.
    const hasPosition = isProse && (isLetter(word) || kindOf(word) === 'word');
    const position = hasPosition ? positionOf(text, piece, last, isBeforeSmallWord(text, end)) : 0;
    return isCopied(word, position, wanted) ? undefined : { start, end, position };
  }

  for (const { 0: chunk, index } of text.matchAll(CHUNK)) {
    // In an address or a path, an ordinary word may be someone's name.
    const isProse = take === 'most' && !/[@/]/.test(chunk);
    const end = index + chunk.length;
    for (done = Math.max(done, index); done < end; ) {
      for (const place of piecesIn(text, done, Math.min(end, mark?.index ?? end))) {
        const piece = {
          start: place.start,
          end: place.end,
          word: text.slice(place.start, place.end).normalize(),
        };
        yield placeOf(piece, isProse);
        last = piece;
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
  const format = wanted.get('name')?.name as string;
  const matches: Match[] = [];
  let count = 0;
  for (const part of (yield* phpValues(text, wanted.take === 'all')) ?? [{ start: 0, end: text.length }]) {
    const decoded = yield* Decoded.of(text.slice(part.start, part.end));
    const searched = wanted.take === 'most' ? withoutYamlSyntax(decoded.text) : decoded.text;
    const shareOf = numberGrouper(searched);
    for (const place of placesIn(withoutLiterals(searched), wanted)) {
      if (++count % PIECES_BETWEEN_PAUSES === 0) yield;
      if (!place) continue;
      const { start, end, escaping, position } = decoded.locate(place);
      const share = isAsciiDigit(decoded.text.charCodeAt(place.start)) ? shareOf(place) : undefined;
      matches.push({ start: part.start + start, end: part.start + end, format, escaping, share, position });
      if (matches.length > mostPlaces) return matches;
    }
  }
  return matches.filter(({ share }) => share?.group.digits !== '0');
}
