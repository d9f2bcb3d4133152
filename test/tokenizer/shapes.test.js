import fc from 'fast-check';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { CroupierError } from '../../src/errors.js';
import { checkItem, checkShape, requestShapes } from '../../src/tokenizer/shapes.js';

const SHAPES = requestShapes(z.looseObject({}));
const RARE_FIELDS = ['spec', 'keyVersion', 'otherwise', 'mask', 'from', 'to', 'reference', 'unknown'];

const anything = fc.constantFrom('words', '', '\ud800', 1, null, undefined, {});
const usually = fc.oneof({ weight: 5, arbitrary: fc.constantFrom('a', '') }, anything);

it.each([
  ['tokenize', 'single', 'value'],
  ['tokenize', 'item', 'value'],
  ['detokenize', 'single', 'token'],
  ['detokenize', 'item', 'token'],
  ['retokenize', 'single', 'token'],
  ['retokenize', 'item', 'token'],
])('checks a %s %s as its schema does, inherited getters too', (operation, kind, field) => {
  const own = fc.record({ [field]: usually, format: usually, tweak: usually }, { requiredKeys: [field] });
  const extra = fc.tuple(
    fc.constantFrom(...RARE_FIELDS, 'value', 'token', 'format', 'tweak'),
    anything,
    fc.boolean(),
  );
  function check(input) {
    const checked = kind === 'item' ? checkItem(operation, input) : checkShape(operation, kind, input);
    return typeof checked === 'string' ? { [field]: checked } : checked;
  }
  fc.assert(
    fc.property(own, fc.option(extra, { freq: 2 }), (fields, more) => {
      const [name, value, enumerable] = more ?? [];
      const prototype = more ? Object.defineProperty({}, name, { get: () => value, enumerable }) : {};
      const input = Object.create(prototype, Object.getOwnPropertyDescriptors(fields));
      const { success, data } = SHAPES[operation][kind].safeParse(input);
      if (success) expect(check(input)).toEqual(data);
      else expect(() => check(input)).toThrow(CroupierError);
    }),
    { numRuns: 1000 },
  );
});
