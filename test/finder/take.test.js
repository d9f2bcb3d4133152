// `take`, held against the second implementation and the known answers.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { Tokenizer } from '../../src/index.js';
import { LINES } from '../formats/name-reference.js';
import { SEED } from '../support/seed.js';
import { referenceTake } from './reference-take.js';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const { masterKey, keepWords, cases } = JSON.parse(read('../vectors/take.json'));
const FIELDS = {
  most: { take: 'most' },
  all: { take: 'all' },
  'most with keepWords': { take: 'most', keepWords },
  'all with keepWords': { take: 'all', keepWords },
};
const nameOf = (take) => take.replaceAll(' ', '-').toLowerCase();
const policies = Object.entries(FIELDS).map(([take, field]) => [
  nameOf(take),
  { fields: { text: { find: ['name'], finder: 2, ...field } } },
]);
const tokenizer = new Tokenizer({ masterKey, policies: Object.fromEntries(policies) });

function through(call, take, text) {
  const [{ record, error }] = tokenizer[call]({ policy: nameOf(take), records: [{ text }] }).results;
  return record?.text ?? error;
}
const tokenOf = (take, text) => through('tokenizeRecords', take, text);
const textOf = (take, token) => through('detokenizeRecords', take, token);
const byReference = (take, text) =>
  referenceTake(text, FIELDS[take], (value) => tokenizer.tokenize({ format: 'name', value }).token);

test.each(cases)('$take: $value', ({ take: how, keeps, value, token, error, back = value }) => {
  const take = keeps ? `${how} with keepWords` : how;
  if (error) return expect(tokenOf(take, value).code).toBe(error);
  expect([tokenOf(take, value), byReference(take, value), textOf(take, token)]).toEqual([token, token, back]);
});

test.each([
  '1963-08-%',
  '%.8.1963',
  '%th of September, 1963',
  'Aug %, 1963',
  '01:%',
  '(415) 555 01%',
  '1963年8月%日',
])('a number in %j has no token of its own', (layout) => {
  const at = layout.indexOf('%');
  const lone = (number) => tokenOf('all', number);
  const days = Array.from({ length: 20 }, (_, index) => String(10 + index));
  const alike = days.filter(
    (day) => tokenOf('all', layout.replace('%', day)).slice(at, at + 2) === lone(day),
  );
  expect(alike.length).toBeLessThan(3);
});

test.each([
  ['Mr. % called', 'Abates He Do Please Hi I A'],
  ['dr % was in', 'He So An Always'],
  ['I saw J. % at work', 'He Do'],
  ['Ask Capt. % about it', 'He Do'],
  ['Wei % said so', 'He An To A'],
  ['% Van Minh', 'Do My An He'],
  ['% van Dam', 'An Do'],
  ['%, Mary', 'Dear He Hey'],
  ['%', 'He Do My Dear I a'],
  ['% called', 'Abates Pastor Case Will May'],
  ['%@example.org', 'Please He'],
])('most hides a name in %j', (layout, names) => {
  const at = layout.indexOf('%');
  for (const name of names.split(' '))
    expect(tokenOf('most', layout.replace('%', name)).slice(at, at + name.length)).not.toBe(name);
});

test('most leaves the keys of YAML, and nothing of its values that only looks like a key', () => {
  const person = { first_name: 'Jane', notes: 'jsmith: hello\n  mdoe: bye\n', paid: true, seen: null };
  const token = tokenOf('most', `---\n${stringify({ cf_12: [person, person] })}`);
  const [first, second] = parse(token).cf_12;
  expect([Object.keys(first), first.paid, first.seen]).toEqual([Object.keys(person), true, null]);
  expect(second).toEqual(first);
  expect(token).not.toMatch(/Jane|jsmith|mdoe/);
  for (const text of [
    '--- Original message ---\njsmith: hello',
    '---\nHello\njsmith: hello',
    '--- jsmith: hello',
  ])
    expect(tokenOf('most', text)).not.toContain('jsmith');
});

test('every letter and short word comes back from where some of them are spared', () => {
  const short = LINES.find(({ words }) => words[0] === 'ad').words;
  const words = [...'abcdefghijklmnopqrstuvwxyz', ...short].flatMap((word) => [
    word,
    word[0].toUpperCase() + word.slice(1),
  ]);
  const text = words.map((word) => `${word} was here.`).join(' ');
  for (const take of Object.keys(FIELDS)) {
    const token = tokenOf(take, text);
    expect([token, textOf(take, token)]).toEqual([byReference(take, text), text]);
  }
});

const rowOf = (parts) =>
  fc.array(fc.constantFrom(...parts), { maxLength: 14, size: 'max' }).map((row) => row.join(''));
const WORDS =
  `Jane jane JANE Pastor pastor the will jsmith José éric Müller łukasz Иван Σ ς 山田 벽 𠀀 ❤️ ’ ' x t s u 0 007 12 1984 true null`.split(
    ' ',
  );
const SPACES = [' ', ' ', ' ', ' ', ' ', ' ', '\n', '\t'];
const MARKS = `< > </ / p div " = & ; &# &#233; # \\ :// @ . .com : - _ , [ ] { } %20 ":`.split(' ');
const prose = rowOf([...WORDS, ...SPACES, ...MARKS, ' class="', ' id="', '<!-- wp:', 'Q'.repeat(130)]);
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 2 },
    rowOf([...WORDS, ...SPACES, ...'"/\\<>@;']),
    fc.constantFrom(true, false, null, 0, 0.5, [1, 20, -3.25, 0], 7, -88342, 48.8583, 1e21),
    fc.dictionary(fc.constantFrom('name', 'Jane', 'josé', 'a b'), tie('data'), { minKeys: 1 }),
    fc.array(tie('data'), { maxLength: 3 }),
  ),
}));
const ascii = (json) =>
  json.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
function php(value) {
  if (typeof value === 'string') return `s:${Buffer.byteLength(value)}:"${value}";`;
  if (typeof value === 'number')
    return `${Number.isSafeInteger(value) ? 'i' : 'd'}:${String(value).toUpperCase()};`;
  if (value === null || typeof value === 'boolean') return value === null ? 'N;' : `b:${Number(value)};`;
  const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
  return `a:${entries.length}:{${entries.flat().map(php).join('')}}`;
}
const json = data.map((value) => JSON.stringify([value]));
const nested = (text, depth) => (depth === 0 ? text : nested(php([text]), depth - 1));
const sentences = rowOf(
  `He My Hi Dear Please IS I a A Q x Ax Up Cat Mr dr Jane José Capt was will don van t 12`
    .split(' ')
    .flatMap((word) => [
      `${word} `,
      `${word} `,
      `${word}. `,
      `${word},\n`,
      `${word}'`,
      `"${word}`,
      `${word}/`,
    ]),
);
const KINDS = {
  prose,
  sentences,
  JSON: json,
  'JSON with spaces': data.map((value) => JSON.stringify([value], null, 1).replace(/\n */g, ' ')),
  'JSON in ASCII': json.map(ascii),
  'JSON in JSON': json.map((text) => JSON.stringify([ascii(text)])),
  YAML: data.map((value) => `---\n${stringify({ one: value, Jane: [value] }, { lineWidth: 20 })}`),
  'broken YAML': rowOf([
    ...`jsmith: :jane: Jane: José 'a': - ? &1 *1 &id001 !ruby/object:Jane |2- 1.5e3 18:0.5x3 \\x1B He was 12`.split(
      ' ',
    ),
    ...[' ', ' ', ' ', ' ', '\n', '\n', '\n  ', '\n- ', '\r\n'].flatMap((one) => [one, one]),
  ]).map((text) => `--- ${text}`),
  PHP: data.map((value) => php([value])),
  'PHP in PHP': fc
    .tuple(fc.oneof(prose, json.map(ascii)), fc.nat(5))
    .map(([text, depth]) => php(nested(text, depth))),
};
const COUNT = 100;

describe.each(Object.keys(FIELDS))('%s agrees with the reference, and gives back', (take) => {
  function check(texts) {
    let refused = 0;
    for (const text of texts.filter((one) => one.trim())) {
      const token = tokenOf(take, text);
      if (token.code) expect(token.detail).toMatch(/not be found again/);
      if (token.code) refused++;
      else expect([token, textOf(take, token)]).toEqual([byReference(take, text), text]);
    }
    return refused / texts.length;
  }

  // A token can join a stray backslash, as in `\łukasz`.
  test.each(Object.keys(KINDS))('generated %s', (kind) => {
    expect(check(fc.sample(KINDS[kind], { seed: SEED, numRuns: COUNT }))).toBeLessThan(0.04);
  });

  test('all of real text', () => {
    const paragraphs = ['../../docs/policies.md', '../../package.json'].flatMap((path) =>
      read(path).split('\n\n').slice(0, 15),
    );
    expect(check(paragraphs)).toBe(0);
  });
});
