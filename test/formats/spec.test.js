import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { compileSpec, specSchema } from '../../src/formats/spec.js';
import { BUILT_IN_SPECS } from '../support/samples.js';
import { refusalOf, run } from './support.js';

const of = (type) => (options) => ({ type, ...options });
const [pan, radix, text, integer, date, regex] = ['pan', 'radix', 'text', 'integer', 'date', 'regex'].map(of);

test.each([
  [null, 'object'],
  [{ type: 'SECRET' }, 'one of'],
  [{ type: 'ssn', SECRET: 1 }, 'unknown field'],
  [{ type: 'ssn', scope: 'ssn' }, 'unknown field'],
  [{ type: 'ssn', keepLast: 5 }, 'at most 4'],
  [{ type: 'ssn', minDomain: 1 }, 'at least 2'],
  [{ type: 'ssn', shuffle: 'xor' }, 'one of'],
  [pan({ keepFirst: 10, keepLast: 8 }), 'left to hide'],
  [pan({ luhn: 'SECRET' }), 'one of'],
  [radix({}), 'one of radix and alphabet'],
  [radix({ radix: 2, alphabet: 'ab' }), 'one of radix and alphabet'],
  [radix({ radix: 63 }), 'at most 62'],
  [radix({ alphabet: '😀' }), '2 to 65,536'],
  [radix({ alphabet: run(0x10000, 65_537).join('') }), /2 to 65,536|at most/],
  [radix({ alphabet: 'SECRET' }), 'repeats'],
  [radix({ alphabet: 'ab\ud800' }), 'surrogate'],
  [radix({ radix: 16, passthrough: '-f' }), 'also in its alphabet'],
  [radix({ radix: 10, minLength: 5, maxLength: 4 }), 'above its maxLength'],
  [radix({ radix: 10, keepFirst: 2, keepLast: 2, maxLength: 4 }), 'keeps every symbol'],
  [radix({ radix: 10, minLength: 617 }), '2^2048'],
  [radix({ radix: 10, minLength: 2 ** 50 }), '2^2048'],
  [text({ keepFrom: 'a' }), 'one separator'],
  [text({ keepFrom: '@@' }), 'one separator'],
  [text({ keepFrom: '€' }), 'one separator'],
  [text({ passthrough: 'SECRET' }), 'has a class'],
  [text({ extraClasses: ['აé'] }), 'already has a class'],
  [text({ extraClasses: ['ა'] }), 'at least 2'],
  [text({ extraClasses: ['აბ', 'გა'] }), 'repeats'],
  [text({ extraClasses: ['ა-'] }), 'separator'],
  [text({ extraClasses: ['აბ'], passthrough: 'ბ' }), 'separator'],
  [text({ extraClasses: new Array(1e6).fill(0) }), 'at most 10'],
  [text({ extraClasses: [run(0xf0000, 40_000).join(''), run(0x100000, 40_000).join('')] }), '65,536'],
  // A mark, a mark that only reorders, a vowel jamo, a Bengali vowel sign, two that NFC replaces, one unassigned.
  ...[...'\u0301\u05b0\u1161\u09be\u212b\u0958\u{50000}'].flatMap((character) => [
    [text({ passthrough: character }), 'NFC'],
    [text({ extraClasses: [`ა${character}`] }), 'NFC'],
  ]),
  [{ type: 'iban', keepFirst: 30 }, 'at most 29'],
  [{ type: 'iban', keepLast: 4 }, 'unknown field'],
  [integer({ min: '0' }), 'max is required'],
  [integer({ min: 0, max: 9 }), 'in quotes'],
  [integer({ min: 'SECRET', max: '9' }), 'plain decimal'],
  [integer({ min: '00', max: '99' }), 'plain decimal'],
  [integer({ min: '10', max: '9' }), 'min below'],
  [integer({ min: '9', max: '9' }), 'min below'],
  [integer({ min: '0', max: `${2n ** 2048n}` }), '2^2048'],
  [date({ min: 'SECRET' }), 'must be a date'],
  [date({ max: '2023-02-29' }), 'must be a date'],
  [date({ min: '2099-12-31' }), 'min before'],
  [date({ min: '2100-01-01' }), 'min before'],
  [date({ layout: 'YY-MM-DD' }), 'other than'],
  [date({ layout: 'YYYY-MM-DD SECRET' }), 'other than'],
  [date({ layout: 'YYYY-MM-DD0' }), 'other than'],
  [date({ layout: 'YYYY-MM' }), 'one day'],
  [date({ layout: 'DD-MMM-YYYY' }), 'one month'],
  [date({ layout: 'YYYYM-DD' }), 'unpadded'],
  [date({ layout: 'DMM-YYYY' }), 'unpadded'],
  [regex({ pattern: '' }), 'at least 1'],
  [regex({ pattern: '.'.repeat(1025) }), 'at most 1024'],
  [regex({ pattern: 'SECRET' }), 'no length'],
  [regex({ pattern: 'a+|' }), 'no length'],
  [regex({ pattern: '\\d{617}' }), 'no length'],
])('bad spec %# is refused with its cause and not its content', (spec, cause) => {
  const { code, message } = refusalOf(() => compileSpec(spec));
  expect(code).toBe('invalid_spec');
  expect(message).toMatch(cause);
  expect(message).not.toContain('SECRET');
});

const SPECS = [
  ...Object.values(BUILT_IN_SPECS),
  integer({ min: '-5', max: '500' }),
  regex({ pattern: '\\w+' }),
];

test.each(SPECS)('%j is plain JSON once filled in, and compiles to itself', (input) => {
  const { spec } = compileSpec(input);
  expect(compileSpec(JSON.parse(JSON.stringify(spec))).spec).toStrictEqual(spec);
});

test.each(SPECS)('%j gives any text its roles, and reads it or refuses it cleanly', (input) => {
  const { codec: format } = compileSpec(input);
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: 'binary' }), fc.string()), (value) => {
      expect(format.roles(value)).toHaveLength([...value].length);
      let parsed;
      try {
        parsed = format.parse(value, 'value');
      } catch (error) {
        return error.name === 'CroupierError';
      }
      return parsed.x >= 0n && parsed.x < parsed.size;
    }),
  );
});

test.each(['input', 'output'])('the %s schema converts to JSON Schema', (io) => {
  const { oneOf, anyOf = oneOf } = z.toJSONSchema(specSchema, { io });
  expect(anyOf.map(({ properties }) => properties.type.const).join(' ')).toBe(
    'ssn pan radix text iban integer date regex words mailbox uuid ip tel iban-bank timestamp number id name',
  );
});
