import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { allFakers } from '@faker-js/faker';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { classOf, isCapital, isWordCharacter, kindOf } from '../../src/formats/name/classify.js';
import { characterOf } from '../../src/formats/words/characters.js';
import { SEED } from '../support/seed.js';
import vectors from '../vectors/name.json';
import { LINES, referenceName, TABLES } from './name-reference.js';
import { codeOf, formatOf, LOWER, rolesOf, roundTrip, run, tokenize, tokenizer } from './support.js';

const codesOf = (text) => Array.from(text, (character) => character.codePointAt(0));
const CLASSES = LINES.filter(({ kind }) => kind !== 'kept');

/** The tokens of a column, after checking that they all come back. */
function tokensOf(values) {
  return Array.from({ length: Math.ceil(values.length / 5000) }).flatMap((_, part) => {
    const some = values.slice(part * 5000, (part + 1) * 5000);
    const { tokens } = tokenizer.tokenizeColumn({ format: 'name', values: some });
    expect(tokenizer.detokenizeColumn({ format: 'name', tokens }).values.join() === some.join()).toBe(true);
    return tokens;
  });
}

/** How many steps from token to token lead back to the first value. It is their count only for one whole cycle. */
function cycleLength(values) {
  const tokens = tokensOf(values);
  const next = new Map(values.map((value, at) => [value, tokens[at]]));
  let length = 1;
  for (let word = tokens[0]; word !== values[0]; word = next.get(word)) {
    if (++length > values.length) return undefined;
  }
  return length;
}

describe('the tables', () => {
  test('are the ones that the specification names', () => {
    const page = readFileSync(new URL('../../docs/token-format.md', import.meta.url), 'utf8');
    expect(page).toContain(createHash('sha256').update(TABLES).digest('hex'));
  });

  test('list each word once, folded and in NFC, and the lookup finds it in either case', () => {
    const all = LINES.flatMap(({ words }) => words);
    expect(new Set(all).size).toBe(all.length);
    expect(TABLES.normalize() === TABLES && all.every((word) => word.toLowerCase() === word)).toBe(true);
    for (const { kind, role, words } of CLASSES) {
      const wordClass = classOf(words[0]);
      expect(wordClass).toMatchObject({ kind, role, size: words.length });
      expect(
        words.filter((word) => classOf(word) !== wordClass || classOf(word.toUpperCase()) !== wordClass),
      ).toEqual([]);
    }
  });

  test('have no class under 64 words, and none whose words could not take each other’s place', () => {
    for (const { words } of CLASSES) {
      expect(words.length).toBeGreaterThanOrEqual(64);
      const classesIn = (word) => codesOf(word).map((code) => characterOf(code).characterClass);
      const idsIn = (word) => classesIn(word).map(({ id }) => id);
      expect(
        new Set(words.map((word) => `${idsIn(word).sort()} ${word.length} ${Buffer.byteLength(word)}`)).size,
      ).toBe(1);
      expect(new Set(classesIn(words[0]).map(({ capitalRanges }) => capitalRanges.length > 0)).size).toBe(1);
    }
  });

  test.each([
    ['name', 'Jane Smith Patel Nguyen García John Chicago van de Иван محمد'],
    ['nameWord', 'Will Rose Baker May April Street Lane Park'],
    ['word', 'Crossing Garden gardens Monday March Dear Please isn ll He In Spanish Null NaN True'],
    ['kept', 'Mr MRS Dr Jr St Ave Road Apt the of'],
    ['unlisted', 'a I Kubernetes Xqzt NA Hitler asshole Wanker Kaffer Polack wetbacks cocksucker'],
  ])('know these as %s', (kind, words) => {
    expect(words.split(' ').filter((word) => kindOf(word) !== kind)).toEqual([]);
  });
});

describe('a word’s token is the next on one cycle through its class, so never itself', () => {
  test('for every class of the tables', { timeout: 300_000 }, () => {
    for (const { words } of CLASSES) expect(cycleLength(words), words[0]).toBe(words.length);
  });

  const spellings = (letters, length) =>
    length === 0
      ? ['']
      : spellings(letters, length - 1).flatMap((start) => [...letters].map((last) => start + last));

  test.each([
    ['one letter', spellings(LOWER, 1)],
    ['two letters', spellings(LOWER, 2)],
    ['three letters', spellings(LOWER, 3)],
    ['two Cyrillic letters', spellings([...run(0x430, 48), 'ґ'], 2)],
    ['one Han character', run(0x4e00, 0x9fa6 - 0x4e00)],
  ])('for the unlisted words of %s', (_, all) => {
    const unlisted = all.filter((word) => kindOf(word) === 'unlisted');
    expect(cycleLength(unlisted)).toBe(unlisted.length);
  });

  test.each([1, 2, 3, 4])('for the numbers of %i digits, with and without a zero in front', (length) => {
    const all = spellings('0123456789', length);
    for (const numbers of [all.filter((n) => n[0] !== '0'), all.filter((n) => n[0] === '0')]) {
      expect(cycleLength(numbers)).toBe(numbers.length);
    }
  });
});

describe('any text', () => {
  const people = Object.values(allFakers).flatMap((faker) => {
    faker.seed(SEED);
    const makers = [() => faker.person.fullName(), () => faker.location.streetAddress(true)];
    return [...makers, ...makers, ...makers].flatMap((make) => {
      try {
        return make().normalize();
      } catch {
        // Some locales lack the data.
        return [];
      }
    });
  });
  const unit = fc.oneof(
    fc.constantFrom(
      'Jane',
      'sMITH',
      'Mr',
      'of',
      'Li',
      'José',
      'ß',
      'İ',
      'ς',
      'Σ',
      '王',
      '\u0301',
      '\u11a8',
      '김',
    ),
    fc.constantFrom(' ', ' ', '-', "'", '0', '7', 'a', 'Z', '😀', '٣', '𐐀'),
    fc.integer({ min: 0x20, max: 0x1fff }).map((code) => String.fromCodePoint(code)),
  );
  const words = formatOf({ type: 'words' });
  function isTakenByWords(text) {
    try {
      return words.parse(text, 'value').size > 1n;
    } catch {
      return false;
    }
  }
  const mixtures = fc.sample(fc.array(unit, { maxLength: 8 }), { numRuns: 3000, seed: SEED });
  const texts = [...people, ...mixtures.map((units) => units.join('').normalize())].filter(isTakenByWords);

  /** All that a finder may read. */
  function outlineOf(text) {
    const sorts = codesOf(text).map((code) =>
      isWordCharacter(code) ? (isCapital(code) ? 'A' : 'a') : String.fromCodePoint(code).replace(/\d/, '#'),
    );
    const runs = [
      ...sorts
        .map((sort) => (/[Aa]/.test(sort) ? 'w' : ' '))
        .join('')
        .matchAll(/w+/g),
    ];
    const classes = runs.map(
      ({ 0: { length }, index }) => classOf([...text].slice(index, index + length).join(''))?.id,
    );
    return [sorts.join(''), classes, text.length, Buffer.byteLength(text), /^[\0-\xff]*$/.test(text)];
  }

  test('that words takes comes back, and its token has its outline and fits its place', () => {
    expect(texts.length).toBeGreaterThan(2000);
    const tokens = tokensOf(texts);
    expect(tokens.map(outlineOf)).toEqual(texts.map(outlineOf));
    expect(tokens.filter((token) => token.normalize() !== token)).toEqual([]);
  });

  test('gets the token of the second implementation', () => {
    for (const text of texts.filter((_, at) => at % 60 === 0))
      expect(tokenize('name', text)).toBe(referenceName(text, 1n));
  });

  test('is its own point, written out', () => {
    const name = formatOf({ type: 'name' });
    const rewritten = texts.map((text) => name.parse(text, 'value')).map(({ render, x }) => render(x));
    expect(rewritten).toEqual(texts);
  });
});

test('the second implementation gives every vector', () => {
  for (const { value, token, error, back = value, spec, tweak } of vectors.cases) {
    const options = { tweak, ...(spec && { ...spec, scope: '' }) };
    if (error)
      expect(() => referenceName(value, 1n, options)).toThrow(expect.objectContaining({ code: error }));
    else
      expect([referenceName(value, 1n, options), referenceName(token, -1n, options)]).toEqual([token, back]);
  }
});

test('the specification reads its examples rightly', () => {
  const page = readFileSync(new URL('../../docs/token-format.md', import.meta.url), 'utf8');
  const rows = [...page.matchAll(/^\| `(\w+)` \| (\d+) \| (\d+) \| `(name\\\|.*)` \|$/gm)];
  expect(rows.length).toBeGreaterThan(5);
  for (const [, piece, size, x, context] of rows) {
    expect(formatOf({ type: 'name' }).parse(piece, 'value').pieces).toMatchObject([
      { size: BigInt(size), x: BigInt(x), context: context.replaceAll('\\', '') },
    ]);
  }
});

test('whether a letter is a capital is the same all through its class', () => {
  const answers = new Map();
  for (let code = 0; code < 0x20000; code++) {
    const { characterClass, isCapital: isOfPair } = characterOf(code);
    if (characterClass && !isOfPair)
      answers.set(characterClass, new Set(answers.get(characterClass)).add(isCapital(code)));
  }
  expect([...answers.values()].filter(({ size }) => size > 1)).toEqual([]);
  expect(codesOf('AİΣЖaıςж王').map(isCapital).indexOf(false)).toBe(4);
});

test('a word has one token wherever it stands and however it is capitalised', () => {
  const [jane, smith, unlisted] = ['Jane', 'Smith', 'Xqzt'].map((word) => tokenize('name', word));
  expect(roundTrip('name', 'SMITH, Dr. jane (xqzt-Smith)')).toBe(
    `${smith.toUpperCase()}, Dr. ${jane.toLowerCase()} (${unlisted.toLowerCase()}-${smith})`,
  );
});

test('a possessive keeps its s, and no other letter becomes one', () => {
  const [jane, initial] = [tokenize('name', 'Jane'), tokenize('name', 'S')];
  expect(roundTrip('name', "Jane's JANE’S 'S'")).toBe(`${jane}'s ${jane.toUpperCase()}’S '${initial}'`);
  expect(cycleLength([...LOWER.replace('s', '')].map((letter) => `Mr'${letter}`))).toBe(25);
});

test('a value may be longer than words allows, but not one word of it', () => {
  roundTrip('name', 'Jane Xqzt '.repeat(100));
  roundTrip('name', 'x'.repeat(435));
  expect(codeOf('name', 'x'.repeat(436))).toBe('domain_too_large');
});

test('kept words and a leading zero count as kept', () => {
  expect(rolesOf({ type: 'name' }, 'Dr. Li 07')).toBe('kksshhskh');
});
