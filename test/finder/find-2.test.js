import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { find, findAll } from '../../src/finder/find.js';
import { defaultFind, wantedOf } from '../../src/finder/kinds.js';
import { STRIDE } from '../../src/finder/scan.js';
import { kindOf } from '../../src/formats/name/classify.js';
import { Tokenizer } from '../../src/index.js';
import { withoutPausing } from '../../src/pausing.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { times } from '../support/samples.js';
import { fakerOf, inAscii, logLine, personalTexts, SURROUNDINGS, VALUES } from './generated.js';
import { anywhere } from './reference.js';
import { referenceFind2 } from './reference-2.js';

const read = (name) => JSON.parse(readFileSync(new URL(`../vectors/${name}.json`, import.meta.url)));
const [vectors, earlier] = [read('finder-2'), read('finder')];
const catalog = new Catalog();
const tokenizer = new Tokenizer({ masterKey: vectors.masterKey });
const wantedFor = ({ find = defaultFind(2), keepWords } = {}) =>
  wantedOf(find, (name) => catalog.get(name), { finder: 2, keepWords });
const found = (text, options) =>
  findAll(text, wantedFor(options)).map(({ start, end, format }) => [format, text.slice(start, end)]);
const tokenize = (text, options) => tokenizer.tokenizeText({ text, finder: 2, ...options }).text;
const detokenize = (text, options) => tokenizer.detokenizeText({ text, finder: 2, ...options }).text;
const EVERYTHING = [
  ...defaultFind(2),
  'uuid',
  'timestamp',
  'uk-nhs',
  'br-cpf',
  'br-cnpj',
  'ca-sin',
  'es-dni',
  'in-aadhaar',
  'nl-bsn',
  'us-npi',
  'us-routing',
  'imei',
  'vin',
];

describe('the vectors of finder 2', () => {
  test.each(vectors.texts)('$text', ({ text, find, keepWords, matches, tokenized, restored = text }) => {
    const options = { find, keepWords };
    expect(found(text, options)).toEqual(matches);
    expect(tokenize(text, options)).toBe(tokenized);
    expect(detokenize(tokenized, options)).toBe(restored);
    expect(
      detokenize(tokenized, { found: tokenizer.tokenizeText({ text, finder: 2, ...options }).found }),
    ).toBe(restored);
  });

  test.each(vectors.leftAlone)('nothing is found in %j', (text) => expect(found(text)).toEqual([]));

  test.each(vectors.refused)('%j is refused', (text) => expect(() => tokenize(text)).toThrow(/is JSON/));
});

test('the specification alone gives the same finds, on the vectors, on generated texts and on splices', () => {
  const faker = fakerOf(5);
  const texts = [
    ...[vectors, earlier].flatMap((each) => [...each.texts.map(({ text }) => text), ...each.leftAlone]),
    ...personalTexts(1, 150),
  ];
  const piece = () => {
    const text = faker.helpers.arrayElement(texts);
    return text.slice(faker.number.int(text.length >> 1), text.length - faker.number.int(3)).toWellFormed();
  };
  const spliced = times(
    900,
    () => piece() + faker.helpers.arrayElement(['', ' ', '-', '\\n', '\n', ', ']) + piece(),
  );
  const keepWords = ['Jane Smith', 'baker'];
  const choices = [wantedFor(), wantedFor({ find: EVERYTHING, keepWords })];
  for (const [index, text] of [...texts, ...texts, ...spliced].entries()) {
    const wanted = choices[index < texts.length ? 0 : index < 2 * texts.length ? 1 : index % 2];
    expect(findAll(text, wanted), text).toEqual(referenceFind2(text, wanted, wanted.keepWords));
  }
});

test('texts about people come back with no `found`, under any tweak', () => {
  let changed = 0;
  for (const [index, text] of personalTexts(2, 500).entries()) {
    const options = { tweak: `t${index % 7}`, find: index % 2 ? EVERYTHING : undefined };
    const tokenized = tokenize(text, options);
    changed += tokenized !== text;
    expect(detokenize(tokenized, options)).toBe(text.normalize());
  }
  expect(changed).toBeGreaterThan(490);
});

test('JSON stays JSON, gets the same tokens whether or not its letters are escaped, and comes back', () => {
  const escapesOf = (json) => json.match(/\\+(?:u.{4}|[^A-Z\d])/g);
  for (const [index, note] of personalTexts(3, 200).entries()) {
    const json = JSON.stringify({
      note: note.replaceAll(' ', index % 3 ? ' ' : '\t'),
      inner: JSON.stringify([note]),
    });
    const [plain, text] = [json.normalize(), inAscii(json.normalize())];
    const tokenized = tokenize(plain);
    expect(JSON.parse(JSON.parse(tokenized).inner)).toHaveLength(1);
    expect(escapesOf(tokenized)).toEqual(escapesOf(plain));
    expect(detokenize(tokenized)).toBe(plain);
    const safe = tokenizer.tokenizeText({ text, finder: 2 });
    expect(safe.text).toBe(inAscii(tokenized));
    expect(detokenize(safe.text)).toBe(text);
    expect(detokenize(safe.text, { found: safe.found })).toBe(text);
  }
});

test('a name gets the token that its column gets', () => {
  for (const value of [
    'Jane Smith',
    'Dr. Amy Cho, 120 Elm St',
    '221B Baker Street',
    "Mary-Jane O'Brien",
    'New York',
  ])
    expect(tokenize(`Ask for ${value}!`)).toBe(
      `Ask for ${tokenizer.tokenize({ format: 'name', value }).token}!`,
    );
});

test.each([
  ' name | ssn | phone \n------+-----+------\n Al | S | P\n Bo | S | P\n(2 rows)',
  '+----+---+\n| ssn | phone |\n+----+---+\n| S | P |\n+----+---+\n| S | P |',
  '| ssn |\n|:--|\n| S |\n| S |',
  '│ ssn │ phone │\n├─────┼───┤\n│ S │ P │\n│ S │ P │',
  'ssn,phone\n\nS,P\nS,P',
  'id,ssn,phone\n1,S\n2,S,P,x',
  'ip   ssn        phone\n8.8.8.8     S  P\n::1  S  P',
  '        ssn       phone\n0  S  P\n1  S  P',
  'The SSNs:\nS\nNULL\n\nS\nand in order 123456781',
  '{"phones": [\n  "P",\n  "P"\n]}',
])('each number under a header gets the token of its column: %j', (layout) => {
  const filled = (spell) =>
    layout.replace(/\b[SP]\b/g, (kind, at) =>
      kind === 'S' ? spell('ssn', String(219090001 + at)) : spell('tel', String(4155550100 + at)),
    );
  const options = { find: ['ssn', 'tel'] };
  const [text, safe] = [
    filled((_, value) => value),
    filled((format, value) => tokenizer.tokenize({ format, value }).token),
  ];
  expect(tokenize(text, options)).toBe(safe);
  expect(detokenize(safe, options)).toBe(text);
  expect(detokenize(tokenize(JSON.stringify(text)))).toBe(JSON.stringify(text));
});

test('a possessive in a pasted table stays, as in a column', () => {
  const value = "St John's Road";
  expect(tokenize(`street,id\n${value},1`)).toBe(
    `street,id\n${tokenizer.tokenize({ format: 'name', value }).token},1`,
  );
});

test("a user's own format called name is refused with the cause, not passed over", () => {
  const own = new Tokenizer({ masterKey: vectors.masterKey, formats: { name: { type: 'words' } } });
  expect(() => own.tokenizeText({ text: 'Jane', finder: 2 })).toThrow(/Your own format "name"/);
});

test('a token that is one of keepWords is marked, and comes back', () => {
  const tokenOf = (value) => tokenizer.tokenize({ format: 'name', value }).token;
  const token = tokenOf('Jane');
  expect(tokenize(`Ask Jane, not ${token}`, { keepWords: [token] })).toBe(`Ask ${token}^, not ${token}`);
  expect(() => tokenize(`Ask ${token}^`, { keepWords: [token] })).toThrow(/would not be found again/);

  let marks = 0;
  for (const [index, note] of ['Jane84 and Jane Street', ...personalTexts(5, 150)].entries()) {
    const text = index % 3 === 1 ? inAscii(JSON.stringify(note.normalize())) : note.normalize();
    const names = tokenizer.tokenizeText({ text, finder: 2 }).found.filter(({ format }) => format === 'name');
    const words = names.flatMap((name) => name.token.match(/^\p{L}{3,}/u) ?? []);
    const keepWords = [...words.slice(0, index % 2), words.slice(1, 3).join(' ') || token, `${token} Street`];
    const safe = tokenizer.tokenizeText({ text, keepWords, finder: 2 });
    marks += safe.text.includes('^');
    expect(detokenize(safe.text, { keepWords })).toBe(text);
    expect(detokenize(safe.text, { found: safe.found })).toBe(text);
    const wanted = wantedFor({ keepWords });
    expect(withoutPausing(find(safe.text, wanted, 'token'))).toEqual(
      referenceFind2(safe.text, wanted, keepWords, 'token'),
    );
  }
  expect(marks).toBeGreaterThan(50);
});

test('a mark is written and read in a record too', () => {
  const keepWords = [tokenizer.tokenize({ format: 'name', value: 'Jane' }).token];
  const a = { fields: { note: { find: ['name'], finder: 2, keepWords } } };
  const own = new Tokenizer({ masterKey: vectors.masterKey, policies: { a } });
  const run = (method, request, record) => own[method]({ ...request, records: [record] }).results[0].record;
  const safe = run('tokenizeRecords', { policy: 'a' }, { note: 'Ask Jane' });
  expect(safe.note).toBe(`Ask ${keepWords[0]}^`);
  expect(run('detokenizeRecords', { policy: 'a' }, safe).note).toBe('Ask Jane');
});

test('a field of a record is found by finder 2, and by its keepWords', () => {
  const policy = { fields: { note: { find: ['name', 'ssn'], finder: 2, keepWords: ['Alexa'] } } };
  const own = new Tokenizer({ masterKey: vectors.masterKey, policies: { notes: policy } });
  const records = [{ note: 'Jane told Alexa: SSN 123456789, yes 123456789' }];
  const [{ record }] = own.tokenizeRecords({ policy: 'notes', records }).results;
  expect(record.note).toBe(tokenize(records[0].note, { keepWords: ['Alexa'] }));
  expect(record.note).toMatch(/^(?!Jane)\w+ told Alexa: SSN (?!123456789)(\d{9}), yes \1$/);
  expect(own.detokenizeRecords({ policy: 'notes', records: [record] }).results).toEqual([
    { record: records[0] },
  ]);
});

test('a date is found for a format with a layout, without its time if the layout has none', () => {
  const formats = {
    day: { type: 'timestamp', layout: 'YYYY-MM-DD' },
    us: { type: 'timestamp', layout: 'MM/DD/YYYY' },
  };
  const own = new Tokenizer({ masterKey: vectors.masterKey, formats });
  const { token } = own.tokenize({ format: 'day', value: '1984-03-07' });
  expect(own.tokenizeText({ text: '1984-03-07T10:00Z', find: ['day'], finder: 2 }).text).toBe(
    `${token}T10:00Z`,
  );
  expect(() => own.tokenizeText({ text: '', find: ['us'], finder: 2 })).toThrow(
    /does not start with YYYY-MM-DD/,
  );
});

test('no cue is a name, whose token would be another word', () => {
  const cues = Object.keys(anywhere)
    .filter((name) => name.endsWith('_CUE'))
    .flatMap((name) => anywhere[name].source.match(/[a-z]+/g));
  expect(cues.length).toBeGreaterThan(50);
  expect(cues.filter((cue) => !['word', 'kept'].includes(kindOf(cue)))).toEqual([]);
});

test("it finds what finder 1's generated values hold, and no number in generated logs", () => {
  const [faker, options] = [fakerOf(3), { find: defaultFind(1) }];
  const first = wantedOf(options.find, (name) => catalog.get(name));
  for (const [, make] of Object.values(VALUES)) {
    for (const [before, after] of [...SURROUNDINGS, ...SURROUNDINGS]) {
      const text = before + make(faker) + after;
      expect(findAll(text, wantedFor(options)), text).toEqual(findAll(text, first));
    }
  }
  expect(found(times(1000, () => logLine(faker)).join('\n'), options)).toEqual([]);
});

test('a value is found wherever a pause falls in it', () => {
  const values =
    'NHS 9434765919 9434765919 Jane, 12 Elm St 10.0.0.1 h-10-0-0-1 2024-03-07 3f2504e0-4f89-41d3-9a0c-0305e82c3301';
  const options = { find: EVERYTHING };
  expect(found(values, options)).toHaveLength(9);
  for (let shift = 0; shift <= values.length; shift++)
    expect(found(' '.repeat(STRIDE - shift) + values, options)).toEqual(found(values, options));
});

test.each([
  'Jane ',
  '1 Elm St, ',
  '1 ',
  'A1',
  'a',
  '\\',
  '\\u00e9',
  'name,ssn\n',
  'ssn  tel\n1  123456789  2\n',
  '",',
  'SSN 123456789 ',
  '1.1.1.1 1-',
])('a long run of %j is read with pauses', (piece) => {
  const text = piece.repeat((20 * STRIDE) / piece.length);
  expect([...find(text, wantedFor({ find: EVERYTHING }), 'value')].length).toBeGreaterThanOrEqual(19);
});

test('a text with more places than memory should hold is refused', () => {
  const text = 'Jane '.repeat(200_002);
  const tooLarge = expect.objectContaining({ code: 'too_large' });
  expect(() => tokenize(text.slice(0, 500_005))).toThrow(tooLarge);
  expect(() => detokenize(text, { found: [{ token: 'Jane', format: 'name' }] })).toThrow(tooLarge);
});
