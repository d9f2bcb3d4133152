import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/file.js';
import { SetupError } from '../../src/errors.js';
import { Policies } from '../../src/policies/policies.js';
import { Catalog } from '../../src/tokenizer/catalog.js';

const compile = (policy) => new Policies({ p: policy }, new Catalog()).get('p');
const by = (tweakField) => ({ format: 'ssn', tweakField });

test.each([
  [{ feilds: {} }, /unknown setting: feilds/],
  [{ fields: { a: 'nope' } }, /field "a": No format has that name/],
  [{ fields: { a: null } }, /field "a": Give the name of a format/],
  [{ fields: { a: { format: 'ssn', twaek: 'x' } } }, /unknown setting: twaek/],
  [{ fields: { a: {} } }, /one of format, spec and find/],
  [{ fields: { a: { format: 'ssn', find: ['ssn'] } } }, /one of format, spec and find/],
  [{ fields: { a: { spec: { type: 'radix' } } } }, /field "a"/],
  [{ fields: { a: { format: 'ssn', keyVersion: 'primary' } } }, /does not say which key made it/],
  [{ fields: { a: { format: 'pan-marked', otherwise: 'words' } } }, /takes no otherwise/],
  [{ fields: { a: { find: ['ssn'], otherwise: 'words' } } }, /does not go with find/],
  [{ fields: { a: { find: ['email'] } } }, /email addresses use mailbox/],
  [{ fields: { a: { find: ['phone'] } } }, /phone numbers tel/],
  [{ fields: { a: { find: ['text'] } } }, /find.0 must be a format of one of the types/],
  [{ fields: { a: { find: ['pan', 'pan-bin6'] } } }, /second format for one kind/],
  [{ fields: { a: { find: ['ssn'], finder: 3 } } }, /finder must be one of: 1, 2/],
  [{ fields: { a: { find: ['uuid'] } } }, /uuid needs finder 2/],
  [{ fields: { a: { find: ['ssn'], keepWords: ['Acme'] } } }, /keepWords goes only with finder 2/],
  [{ fields: { a: { format: 'ssn', keepWords: ['Acme'] } } }, /keepWords goes only with find/],
  [{ fields: { a: 'ssn' }, keep: ['a'] }, /more than one of/],
  [{ keep: ['a'], erase: ['a'] }, /more than one of/],
  [{ nulls: [-1] }, /string in quotes/],
  [{ fields: { a: by('a') } }, /cycle/],
  [{ fields: { a: by('b'), b: by('c'), c: by('b') } }, /cycle/],
  [{ fields: { a: by('b') } }, /must be in fields or keep/],
  [{ fields: { a: by('b') }, erase: ['b'] }, /is erased/],
  [{ fields: { a: by('b.c') }, erase: ['b'], unlisted: 'keep' }, /is erased/],
  [{ fields: { a: by('b') }, unlisted: 'erase' }, /is erased/],
  [{ fields: { a: by('b'), b: { find: ['ssn', 'tel'] } } }, /free text/],
  [{ fields: { a: by('b[].id') }, keep: ['b'] }, /in a list/],
])('%j is a config error', (policy, message) => {
  expect(() => compile(policy)).toThrow(SetupError);
  expect(() => compile(policy)).toThrow(message);
});

test('its definition is plain JSON that compiles to itself', () => {
  const { definition } = compile({
    fields: { a: 'ssn', b: { find: ['ssn'], nulls: ['-'] } },
    unlisted: 'keep',
  });
  expect(definition).toStrictEqual({
    fields: { a: { format: 'ssn' }, b: { find: ['ssn'], finder: 1, nulls: ['-'] } },
    keep: [],
    erase: [],
    nulls: [],
    unlisted: 'keep',
  });
  expect(compile(JSON.parse(JSON.stringify(definition))).definition).toStrictEqual(definition);
});

test('a config file can name a field __proto__, and leave a heading empty', () => {
  const { policies } = parseConfig('policies:\n  p:\n    fields: {__proto__: ssn}\n    keep:\n', 'config');
  expect(compile(policies.p).fields.map(({ path }) => path)).toEqual(['__proto__']);
});
