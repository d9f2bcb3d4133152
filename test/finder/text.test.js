import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { MASTER_KEY } from '../support/cli.js';
import { SSN } from '../support/samples.js';
import { fakerOf, logLine, VALUES } from './generated.js';

const formats = {
  letter: { type: 'radix', alphabet: 'abcdefghijk' },
  other: { type: 'radix', alphabet: 'abcdefghijk' },
  cards: { type: 'pan', keepFirst: 1 },
  hidden: { type: 'mailbox', keepDomain: false },
};
const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, formats });
const protect = (text, more) => tokenizer.tokenizeText({ text, ...more });
const restore = (text, more) => tokenizer.detokenizeText({ text, ...more }).text;
const tokenOf = (format, value, more) => tokenizer.tokenize({ format, value, ...more }).token;
const span = (start, end, format = 'words') => ({ start, end, format });

describe('generated texts come back exactly, by shape and by found', () => {
  const faker = fakerOf(5);
  const from = (make) => fc.constantFrom(...Array.from({ length: 300 }, () => make(faker)));
  const asComesBack = (format, text) =>
    format === 'ip' ? tokenizer.detokenize({ format, token: tokenOf(format, text) }).value : text;
  const value = fc.oneof(
    ...Object.values(VALUES).map(([format, make]) => from(() => asComesBack(format, make(faker)))),
  );
  const finds = fc.constantFrom(
    undefined,
    undefined,
    ['ssn-last4', 'pan', 'hidden', 'iban'],
    ['tel', 'cards'],
  );
  const textsOf = (piece, glue) =>
    fc.tuple(piece, fc.array(fc.tuple(glue, piece), { maxLength: 6 })).map((parts) => parts.flat(2).join(''));
  const settings = { seed: 1, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) };

  function comesBack(text, find, tweak) {
    const safe = protect(text, { find, tweak });
    expect(restore(safe.text, { find, tweak })).toBe(text);
    expect(restore(safe.text, { found: safe.found, tweak })).toBe(text);
  }

  test('with values next to each other and at both ends', () => {
    const glue = fc.constantFrom(
      ' ',
      ' ',
      ', ',
      ',',
      '\n',
      '. ',
      ';',
      '/',
      ' - ',
      '和',
      'и',
      ') (',
      '\t',
      '|',
    );
    fc.assert(fc.property(textsOf(value, glue), finds, fc.string({ maxLength: 3 }), comesBack), settings);
  });

  test('among labels, dates and other numbers', () => {
    const noise = fc.oneof(
      fc.nat(99_999).map(String),
      fc.constantFrom(
        'SSN',
        'tel',
        'card',
        'order',
        'v',
        '12/25',
        '10:30',
        '3.14',
        '+',
        '(0)',
        'x1',
        'DE12',
        '1',
        '00',
      ),
      from(logLine),
    );
    const glue = fc.constantFrom(' ', ' ', ' ', ': ', ',', '-', '/', '_', '(', ')', '+', '#');
    fc.assert(
      fc.property(textsOf(fc.oneof(value, noise), glue), finds, fc.string({ maxLength: 3 }), comesBack),
      settings,
    );
  });
});

test('a value gets the token that it has anywhere else, listed once', () => {
  const tweak = 'acme';
  const [ssn, email] = [
    tokenOf('ssn', SSN.value, { tweak }),
    tokenOf('mailbox', 'jo@example.com', { tweak }),
  ];
  expect(protect(`${SSN.value}, jo@example.com, ${SSN.value}`, { tweak })).toEqual({
    text: `${ssn}, ${email}, ${ssn}`,
    found: [
      { token: ssn, format: 'ssn', keyVersion: 1 },
      { token: email, format: 'mailbox', keyVersion: 1 },
    ],
  });
});

test('a security code never joins its card, whatever the token', () => {
  for (let tweak = 0; tweak < 50; tweak++) {
    const more = { tweak: String(tweak) };
    expect(protect('4111 1111 1111 1111 123', more).text).toBe(
      `${tokenOf('pan-bin6', '4111 1111 1111 1111', more)} 123`,
    );
  }
});

test('a text that finding would not give back is refused', () => {
  const marked = tokenOf('pan-marked', '4111 1111 1111 1111');
  expect(() => protect(`Was ${marked}`, { find: ['pan-marked'] })).toThrow(/could not be read back/);
});

describe('spans', () => {
  const jane = tokenOf('words', 'Jane');

  test('count code points, in any order, beside what is found', () => {
    const text = `😀 Jane, ${SSN.value}, 佐々木さん`;
    const safe = protect(text, { spans: [span(21, 24), span(2, 6)] });
    expect(safe.text).toBe(`😀 ${jane}, ${SSN.token}, ${tokenOf('words', '佐々木')}さん`);
    expect(restore(safe.text, { found: safe.found })).toBe(text);
  });

  test('leave no part of a found value in clear, and win a tie', () => {
    const formatsOf = (...spans) =>
      protect('to jane@example.com', { spans }).found.map(({ format }) => format);
    expect(formatsOf(span(3, 7))).toEqual(['mailbox']);
    expect(formatsOf(span(3, 19))).toEqual(['words']);
    expect(() => formatsOf(span(0, 7))).toThrow('spans.0 overlaps part of a value that was found.');
  });

  test.each([
    [[span(0, 9)], 'spans.0 goes past the end'],
    [[span(4, 4)], 'spans.0 must end after it starts'],
    [[span(0, 3)], 'spans.0 starts or ends inside a word'],
    [[span(5, 8), span(0, 8)], 'spans.0 overlaps another span'],
    [[span(0, 4), span(5, 8, 'ssn')], 'spans.1: Character 1 is not a digit'],
    [[span(0, 4, 'nope')], 'No format has that name'],
    [[span(-1, 4)], 'spans.0.start must be at least 0'],
    [new Array(10_001).fill(span(0, 4)), 'spans must have at most 10000 entries'],
  ])('are refused with their place: %#', (spans, message) =>
    expect(() => protect('Jane Doe', { spans })).toThrow(message),
  );

  test('are refused if their token already stands in the text as a word', () => {
    expect(() => protect(`Jane met ${jane}.`, { spans: [span(0, 4)] })).toThrow(
      /^spans.0: Its token already stands/,
    );
    expect(protect(`Jane met ${jane}s.`, { spans: [span(0, 4)] }).text).toBe(`${jane} met ${jane}s.`);
  });

  test('are refused if two values would share a token', () => {
    const token = tokenOf('letter', 'ab');
    const twin = tokenizer.detokenize({ format: 'other', token }).value;
    expect(() => protect(`ab ${twin}`, { spans: [span(0, 2, 'letter'), span(3, 5, 'other')] })).toThrow(
      /same token/,
    );
    const found = ['letter', 'other'].map((format) => ({ token, format }));
    expect(() => restore(token, { found })).toThrow(/another value/);
  });
});

describe('found', () => {
  const entry = (format, value) => ({ token: tokenOf(format, value), format, keyVersion: 1 });
  const [jane, full, ivan, ip] = [
    entry('words', 'Jane'),
    entry('words', 'Jane Doe'),
    entry('words', 'Иван'),
    entry('ip', '10.0.0.1'),
  ];
  const found = [jane, full, ivan, ip, jane];

  test('restores whole words, the longest first, and nothing else', () => {
    const others = `${jane.token}s é${jane.token} ${ivan.token}ов ${ip.token}.5 1${ip.token} ${SSN.token}`;
    expect(
      restore(`${full.token}'s 和${jane.token}和 (${ivan.token}) ${ip.token}. ${others}`, { found }),
    ).toBe(`Jane Doe's 和Jane和 (Иван) 10.0.0.1. ${others}`);
    expect(restore(SSN.token, { found: [] })).toBe(SSN.token);
  });

  test('makes one pass, so a value that is also a token stays', () => {
    const twice = entry('ssn', SSN.token);
    expect(restore(`${twice.token} ${SSN.token}`, { found: [twice, entry('ssn', SSN.value)] })).toBe(
      `${SSN.token} ${SSN.value}`,
    );
  });

  test('refuses a search that would take more than linear time', () =>
    expect(() =>
      restore('木'.repeat(100_000), { found: [{ token: `${'木'.repeat(1000)}々`, format: 'words' }] }),
    ).toThrow(expect.objectContaining({ code: 'too_large' })));
});

test.each([
  [{ text: 'a\ud800' }, /lone surrogate/],
  [{ text: 7 }, /text must be a string/],
  [{ text: '', finder: 3 }, /finder must be one of: 1, 2/],
  [{ text: '', find: ['words'] }, /find.0 must be a format/],
  [{ text: SSN.value, keyVersion: 9 }, /No key has that version/],
])('%j is refused', (request, message) => expect(() => tokenizer.tokenizeText(request)).toThrow(message));
