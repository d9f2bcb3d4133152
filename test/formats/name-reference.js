// A second implementation of `name`, from the text of token-format.md. It shares no code with src/formats/name*.
// What that text takes from `words` and from the cipher, this takes from them too.
import { readFileSync } from 'node:fs';
import { referenceCipher } from '../../src/cipher/reference.js';
import { formatOf, MASTER_KEY } from './support.js';

export const TABLES = readFileSync(new URL('../../data/name/tables.txt', import.meta.url), 'utf8');
export const LINES = TABLES.slice(0, -1)
  .split('\n')
  .map((line) => line.split(' '))
  .map(([kind, role, ...words]) => ({ kind, role, words }));

const lineOfWord = new Map(LINES.flatMap((line) => line.words.map((word) => [word, line])));
const words = formatOf({ type: 'words' });
const fold = (word) => words.canonical(word);
const refusal = (code) => Object.assign(new Error(code), { code });

function cut(text) {
  const roles = words.roles(text);
  const sorts = [...text].map((one, at) => (/[0-9]/.test(one) ? 'n' : roles[at] === 'separator' ? 's' : 'w'));
  return [...sorts.join('').matchAll(/n+|w+|s/g)].map(({ 0: run, index }) => ({
    sort: run[0],
    piece: [...text].slice(index, index + run.length).join(''),
  }));
}

function readNumber(piece) {
  if (piece === '0') return undefined;
  const n = piece.length;
  const power = 10n ** BigInt(n - 1);
  return piece[0] === '0'
    ? { N: power, x: BigInt(piece), context: `name|number|0${n}`, write: (y) => `${y}`.padStart(n, '0') }
    : { N: 9n * power, x: BigInt(piece) - power, context: `name|number|${n}`, write: (y) => `${y + power}` };
}

function readEnding(piece) {
  const letters = [...'abcdefghijklmnopqrstuvwxyz'].filter((letter) => letter !== 's');
  const x = letters.indexOf(fold(piece));
  const write = (y) => (fold(piece) === piece ? letters[y] : letters[y].toUpperCase());
  return x < 0 ? undefined : { N: 25n, x: BigInt(x), context: 'name|ending', write };
}

function readWord(piece) {
  const line = lineOfWord.get(fold(piece));
  if (line?.kind === 'kept') return undefined;
  if (line) {
    const capitalised = (letter, at) => (fold(piece[at]) === piece[at] ? letter : letter.toUpperCase());
    return {
      N: BigInt(line.words.length),
      x: BigInt(line.words.indexOf(fold(piece))),
      context: `name|${line.words[0]}`,
      write: (y) => [...line.words[y]].map(capitalised).join(''),
    };
  }
  const { size, x, context, render } = words.parse(piece, 'value');
  if (size === 1n) return undefined;
  const shape = context.slice('words|'.length);
  const goesOn = (y) => lineOfWord.has(fold(render(y)));
  return { N: size, x, context: `name|unlisted|${shape}`, write: render, goesOn };
}

/** `step` is 1n to tokenize and -1n to detokenize. */
export function referenceName(
  text,
  step,
  { scope = '@name', tweak = '', shuffle = 'auto', minDomain = 2 } = {},
) {
  // Steps 1 and 2 of `words`.
  words.canonical(text);
  const normal = text.normalize('NFC');
  const pieces = cut(normal).map(({ sort, piece }, at, all) => {
    const isEnding = /^[A-Za-z]$/.test(piece) && /['’]/.test(all[at - 1]?.piece) && all[at - 2]?.sort === 'w';
    const readers = { n: readNumber, w: isEnding ? readEnding : readWord };
    return { piece, read: readers[sort]?.(piece) };
  });
  if (pieces.every(({ read }) => !read) && words.parse(normal, 'value').size === 1n)
    throw refusal('domain_too_small');

  const written = pieces.map(({ piece, read }) => {
    if (!read) return piece;
    const { N, context, write, goesOn } = read;
    if (N > 2n ** 2048n) throw refusal('domain_too_large');
    if (step > 0n && N < minDomain) throw refusal('domain_too_small');
    const T = Buffer.from(`\0\0${tweak}${context}`);
    T.writeUInt16BE(Buffer.byteLength(tweak));
    const { encipher, decipher } = referenceCipher(Buffer.from(MASTER_KEY, 'hex'), scope, N, shuffle);
    let { x } = read;
    do x = decipher(T, (encipher(T, x) + N + step) % N);
    while (goesOn?.(x));
    return write(x);
  });
  return written.join('');
}
