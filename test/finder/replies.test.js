import { expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import vectors from '../vectors/replies.json';
import { fakerOf, inAscii, personalTexts } from './generated.js';
import { referenceRestore } from './reference-replies.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 300);
const catalog = new Catalog();
const tokenizer = new Tokenizer({ masterKey: vectors.masterKey });
const restore = (text, found) => tokenizer.detokenizeText({ text, found, finder: 2 }).text;
const withValues = (found) =>
  found.map((entry) => ({
    ...entry,
    type: catalog.get(entry.format).spec.type,
    value: tokenizer.detokenize({ format: entry.format, token: entry.token.replace(/\^$/, '') }).value,
  }));

test('the code and the specification give the known answers', () => {
  for (const { found, replies } of vectors.cases) {
    for (const { text, restored } of replies) {
      expect(restore(text, found)).toBe(restored);
      expect(referenceRestore(text, withValues(found))).toBe(restored);
    }
  }
});

test('the specification alone gives a stored text back', () => {
  for (const [index, note] of personalTexts(4, RUNS / 10).entries()) {
    const text = index % 2 ? inAscii(JSON.stringify(note.normalize())) : note.normalize();
    const safe = tokenizer.tokenizeText({ text, found: [], finder: 2 });
    expect(referenceRestore(safe.text, withValues(safe.found))).toBe(text);
  }
});

test('the specification alone restores any reply as the code does', () => {
  const { helpers, number } = fakerOf(6);
  const entries = [
    ...new Map(vectors.cases.flatMap(({ found }) => found).map((entry) => [entry.token, entry])).values(),
    ...'Will|Will^|May|Rose|Don|Al|Nand|Tom|Mari|Anne|Window|2000|José|Jose|Иван|J. Lee|Dr. Rose Hill|12 Elm St'
      .split('|')
      .map((token) => ({ token, format: 'name' })),
    ...['Rose', 'abcd', '(Ab)', 'Straße 5'].map((token) => ({ token, format: 'words' })),
    { token: '608496828', format: 'digits' },
    { token: '1b4e28ba-2fa1-41d2-883f-0016d3cca427', format: 'uuid' },
  ].filter(
    (entry, at, all) =>
      all.findIndex(({ token, format }) => token === entry.token && format === entry.format) === at,
  );
  const words =
    "you has walked in 5 3rd Jefferson Baker Garden Street Dr. Apt name city is 't +1 0 0044 x 和 😀".split(
      ' ',
    );
  const glues = [
    ' ',
    ' ',
    ' ',
    ' ',
    ' ',
    '',
    '',
    '. ',
    '.',
    ', ',
    '\n',
    '\\n',
    '\\',
    '-',
    '": "',
    ' - - ',
    '\\u0041',
  ];
  const respellings = [
    String,
    String,
    String,
    inAscii,
    (text) => text.toLowerCase(),
    (text) => text.toUpperCase(),
    (text) => text.normalize('NFD'),
    (text) => text.replace(/[-. ]/g, helpers.arrayElement(['', '-', ' / '])),
    (text) => helpers.arrayElement(text.split(' ')),
    (text) => text.slice(number.int(7)),
  ];
  let changed = 0;
  for (let run = 0; run < RUNS; run++) {
    const found = helpers.arrayElements(entries, { min: 1, max: 6 });
    const piece = () =>
      number.int(2)
        ? helpers.arrayElement(respellings)(helpers.arrayElement(found).token)
        : helpers.arrayElement(words);
    const text = Array.from({ length: 10 }, () => piece() + helpers.arrayElement(glues))
      .join('')
      .toWellFormed();
    const restored = restore(text, found);
    changed += restored !== text;
    expect(referenceRestore(text, withValues(found)), JSON.stringify({ text, found })).toBe(restored);
  }
  expect(changed).toBeGreaterThan(RUNS / 2);
});
