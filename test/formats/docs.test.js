// Holds the guides and the specification of the formats to the code.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { RESERVED_BUILT_INS } from '../../src/formats/built-ins.js';
import { BBANS } from '../../src/formats/iban-bank/countries.js';
import { SCHEMES } from '../../src/formats/id/schemes.js';
import { BLOCKS } from '../../src/formats/ip/ranges.js';
import { specSchema } from '../../src/formats/spec.js';
import { STANDARD_CLASSES } from '../../src/formats/text/classes.js';
import { Tokenizer } from '../../src/index.js';
import { BUILT_IN_SPECS } from '../support/samples.js';
import { formatOf, MASTER_KEY, refusalOf } from './support.js';

const inDocs = (name) => new URL(`../../docs/${name}`, import.meta.url);
const read = (name) => readFileSync(inDocs(name), 'utf8');

const cellsOf = (line) =>
  line
    .slice(2, -2)
    .replaceAll('`', '')
    .split(' | ')
    .map((cell) => cell.replaceAll('\\|', '|'));

/** The rows, by their headings, of every table that has this column. */
const rowsOf = (page, column) =>
  page
    .split('\n\n')
    .map((block) => block.trim().split('\n').map(cellsOf))
    .filter(([headings]) => headings.includes(column))
    .flatMap(([headings, , ...rows]) =>
      rows.map((cells) => Object.fromEntries(headings.map((heading, at) => [heading, cells[at]]))),
    );

describe('the guides', () => {
  const pages = ['formats.md', ...readdirSync(inDocs('formats')).map((name) => `formats/${name}`)];

  test.each(pages)('the tokens of %s are real, and show each format that it defines', (name) => {
    const page = read(name);
    const formats = Object.assign(
      {},
      ...[...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, yaml]) => parse(yaml).formats),
    );
    const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, formats });
    const examples = rowsOf(page, 'token');
    expect(examples.length).toBeGreaterThan(1);
    for (const { value, token, 'also shows': _, ...selector } of examples) {
      expect(tokenizer.tokenize({ ...selector, value }).token).toBe(token);
      expect(tokenizer.detokenize({ ...selector, token }).value).toBe(value);
    }
    expect(examples.map(({ format }) => format)).toEqual(expect.arrayContaining(Object.keys(formats)));
  });

  test.each(Object.keys(BUILT_IN_SPECS))('%s is in the choice of formats, and has an example', (name) => {
    expect(read('formats.md').split('This holds for every format')[0]).toContain(`\`${name}\``);
    expect(pages.flatMap((page) => rowsOf(read(page), 'token')).map(({ format }) => format)).toContain(name);
  });

  test.each(specSchema.options.map(({ shape }) => [shape.type.value, shape]))(
    '%s lists its options',
    (type, shape) => {
      const listed = pages
        .flatMap((page) => rowsOf(read(page), 'option'))
        .filter((row) => row.type.split(', ').includes(type))
        .flatMap(({ option }) => option.split(', '));
      expect(new Set([...listed, 'type', 'shuffle', 'minDomain'])).toEqual(new Set(Object.keys(shape)));
    },
  );

  test.each([
    ['digits', '1', 616],
    ['alphanumeric', 'a', 343],
    ['text', 'a', 435],
    ['text', '王', 142],
  ])('gives the longest value of %s made of %s', (name, character, longest) => {
    const spec = RESERVED_BUILT_INS[name];
    const format = formatOf(spec);
    expect(read(spec.type === 'text' ? 'formats/names.md' : 'formats/patterns.md')).toContain(` ${longest}`);
    expect(() => format.parse(character.repeat(longest), 'value')).not.toThrow();
    expect(refusalOf(() => format.parse(character.repeat(longest + 1), 'value')).code).toBe(
      'domain_too_large',
    );
  });
});

describe('token-format.md', () => {
  const page = read('token-format.md');
  const sectionOf = (type) => page.split(/\n###? /).find((text) => text.startsWith(`\`${type}\``));

  test('lists the built-ins', () => {
    const listed = rowsOf(page, 'spec').map(({ name, spec }) => [name, parse(spec)]);
    expect(Object.fromEntries(listed)).toEqual(BUILT_IN_SPECS);
  });

  test.each(['words', 'mailbox', 'tel', 'iban-bank', 'timestamp', 'number', 'id'])(
    '%s reads its examples as specified',
    (type) => {
      const examples = rowsOf(sectionOf(type), 'context');
      expect(examples.length).toBeGreaterThan(1);
      for (const { value, N, x, context, ...options } of examples) {
        const spec = {
          type,
          ...Object.fromEntries(Object.entries(options).map(([name, text]) => [name, parse(text)])),
        };
        expect(formatOf(spec).parse(value, 'value')).toMatchObject({
          size: BigInt(N),
          context,
          ...(x && { x: BigInt(x) }),
        });
      }
    },
  );

  test('lists the classes of text', () => {
    const expand = (range) => {
      const [first, last = first] = range.split('-').map((hex) => Number.parseInt(hex, 16));
      return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
    };
    const listed = rowsOf(sectionOf('text'), 'id').map((row) => [
      row.id,
      row['code points'].split(', ').flatMap(expand),
    ]);
    const actual = STANDARD_CLASSES.map(({ id, alphabet }) => [id, [...alphabet.codes]]);
    expect(Object.fromEntries(listed)).toEqual(Object.fromEntries(actual));
  });

  test("lists ip's blocks", () => {
    const listed = rowsOf(sectionOf('ip'), 'family').map((row) => Object.values(row)[1].split(', '));
    expect(listed).toEqual([BLOCKS[32], BLOCKS[128]]);
  });

  test('lists the templates of iban-bank and id', () => {
    const countries = rowsOf(sectionOf('iban-bank'), 'template').flatMap((row) =>
      row.countries.split(' ').map((country) => [country, row.template]),
    );
    expect(Object.fromEntries(countries)).toEqual(BBANS);
    expect(rowsOf(sectionOf('id'), 'template').map((row) => [row.scheme, row.template])).toEqual(
      Object.entries(SCHEMES).flatMap(([scheme, { forms }]) =>
        forms.map(({ template }) => [scheme, template]),
      ),
    );
  });
});
