import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { CellColumns } from '../../src/policies/cell-columns.js';
import { convertColumns } from '../../src/policies/convert.js';
import { Policy } from '../../src/policies/policy.js';
import { rulesOf } from '../../src/policies/rules.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { keysOf } from '../support/app.js';
import { CARD, SSN } from '../support/samples.js';
import { under } from './support.js';

const ID = '0f8fad5b-d9cb-469f-a165-70867728950e';
const failure = (code, path, detail = /\w/) => ({
  error: { code, path, detail: expect.stringMatching(detail) },
});

describe('a whole record', () => {
  const { tokenizer, protect, read, tokenOf } = under({
    fields: {
      id: 'uuid',
      ssn: { format: 'ssn', otherwise: 'words' },
      'name.given': 'words',
      'cards[].number': 'pan',
      born: { format: 'date', tweakField: 'id' },
      notes: { find: ['ssn', 'mailbox'] },
    },
    keep: ['state', 'visits'],
    erase: ['gender'],
    nulls: ['N/A'],
  });
  const patient = () => ({
    id: ID,
    ssn: SSN.value,
    name: { given: 'Jane' },
    cards: [{ number: CARD.value }, { number: 'N/A' }, null, {}],
    born: '1984-03-07',
    notes: `SSN ${SSN.value}.`,
    state: 'MA',
    visits: [{ at: new Date(0), cost: 1.5 }],
    gender: { code: 'f' },
  });

  test('gives each field the token that it gets alone, and leaves the input as it was', () => {
    const given = patient();
    expect(protect(given)).toStrictEqual({
      ...patient(),
      id: tokenOf('uuid', ID),
      ssn: SSN.token,
      name: { given: tokenOf('words', 'Jane') },
      cards: [{ number: CARD.token }, { number: 'N/A' }, null, {}],
      born: tokenOf('date', '1984-03-07', { tweak: ID }),
      notes: `SSN ${SSN.token}.`,
      gender: null,
    });
    expect(given).toStrictEqual(patient());
  });

  test('comes back, but for what was erased', () =>
    expect(read(protect(patient()))).toStrictEqual({ ...patient(), gender: null }));

  test('takes a dirty value by otherwise', () => {
    const { ssn } = protect({ ssn: '123-45-678' });
    expect(ssn).toBe(tokenOf('ssn', '123-45-678', { otherwise: 'words' }));
    expect(read({ ssn })).toEqual({ ssn: '123-45-678' });
  });

  test.each([null, undefined, '', ' \u3000', 'N/A', ' N/A '])('leaves %j as it is', (value) => {
    const record = { ssn: value, name: value, cards: value, notes: value, born: value };
    expect(protect(record)).toStrictEqual(record);
  });

  test('fails whole and alone, with a path and no value', () => {
    const records = [{ ssn: SSN.value }, { ssn: SSN.value, cards: [{ number: '4111 1111 1111 1112' }] }, 7];
    expect(tokenizer.tokenizeRecords({ policy: 'p', records })).toEqual({
      results: [
        { record: { ssn: SSN.token } },
        {
          error: {
            code: 'invalid_checksum',
            detail: 'The digits fail the Luhn check.',
            path: 'cards[].number',
          },
        },
        failure('invalid_request', ''),
      ],
      failed: 2,
    });
  });

  test.each([
    [{ state: 'MA', 'jane@example.com': null }, '', /^The policy does not name the 2nd key of the record\./],
    [{ name: { given: 'Jane', family: 'Doe' } }, 'name', /^The policy does not name the 2nd key of "name"\./],
    [{ 'other.ssn': SSN.value }, '', /does not name/],
    [{ SSN: SSN.value }, '', /does not name/],
    [{ ssn: [SSN.value] }, 'ssn', /holds a list/],
    [{ ssn: { a: 1 } }, 'ssn', /holds an object/],
    [{ ssn: true }, 'ssn', /must be a string/],
    [{ born: new Date(0) }, 'born', /must be a string/],
  ])('refuses %j', (record, path, detail) =>
    expect(protect(record)).toEqual(failure('invalid_request', path, detail)),
  );

  test('only reads some fields, through a tweak field that stays a token', () => {
    const safe = { ...protect(patient()), added: 1 };
    expect(read(safe, { only: ['born', 'name'] })).toEqual({
      ...safe,
      born: '1984-03-07',
      name: { given: 'Jane' },
    });
    expect(read(safe, { only: [] })).toEqual(safe);
    expect(() => read(safe, { only: ['name', 'nmae'] })).toThrow('only.1 is not a path of the policy.');
  });

  test('a fault of the request throws', () => {
    expect(() => protect({}, { policy: 'constructor' })).toThrow('No policy has that name.');
    expect(() => protect({}, { only: ['ssn'] })).toThrow(/unknown field/);
  });
});

describe('paths', () => {
  const fields = { 'name.given': 'ssn', 'cards[].number': 'ssn' };

  test.each([
    [{ name: SSN.value }, 'name'],
    [{ name: [{ given: SSN.value }] }, 'name'],
    [{ name: new Map([['given', SSN.value]]) }, 'name'],
    [{ cards: { number: SSN.value } }, 'cards'],
    [{ cards: [[{ number: SSN.value }]] }, 'cards[]'],
  ])('unlisted: keep does not let %j through in another shape', (record, path) =>
    expect(under({ fields, unlisted: 'keep' }).protect(record)).toEqual(
      failure('invalid_request', path, /expects/),
    ),
  );

  test('unlisted keeps or erases, and reading erases nothing', () => {
    const record = { a: { b: 1 }, name: { family: 'Doe' } };
    expect(under({ fields, unlisted: 'keep' }).protect(record)).toEqual(record);
    expect(under({ fields, unlisted: 'erase' }).protect(record)).toEqual({ a: null, name: { family: null } });
    expect(under({ fields, unlisted: 'erase' }).read(record)).toEqual(record);
  });

  test('the nearest named path decides', () => {
    const { protect } = under({ fields: { 'a.ssn': 'ssn' }, keep: ['a', 'b.state'], erase: ['a.x', 'b'] });
    expect(protect({ a: { ssn: SSN.value, x: 1, y: 2 }, b: { state: 'MA', street: 'Elm' } })).toEqual({
      a: { ssn: SSN.token, x: null, y: 2 },
      b: { state: 'MA', street: null },
    });
  });

  test('a flat key has the path that it spells, as a tweak field too', () => {
    const { protect, tokenOf } = under({
      fields: { 'No. [a]': 'ssn', 'l[][]': 'ssn', 'c[].n': { format: 'ssn', tweakField: 'c[].id' } },
      keep: ['c[].id'],
    });
    expect(protect({ 'No. [a]': SSN.value, l: [[SSN.value]], 'c[].n': SSN.value, 'c[].id': 'x' })).toEqual({
      'No. [a]': SSN.token,
      l: [[SSN.token]],
      'c[].n': tokenOf('ssn', SSN.value, { tweak: 'x' }),
      'c[].id': 'x',
    });
  });

  test('__proto__ and constructor are ordinary keys', () => {
    const { protect } = under(JSON.parse('{"fields": {"__proto__.a": "ssn", "constructor": "ssn"}}'));
    const textOf = (ssn) => `{"__proto__":{"a":"${ssn}"},"constructor":"${ssn}"}`;
    expect(JSON.stringify(protect(JSON.parse(textOf(SSN.value))))).toBe(textOf(SSN.token));
    expect(protect({ toString: 'x' })).toEqual(failure('invalid_request', ''));
    expect({}.a).toBeUndefined();
  });

  test('depth and size are limited, in kept parts too', () => {
    const { protect } = under({ keep: ['a'] });
    const nested = (depth) => (depth === 0 ? 1 : { a: nested(depth - 1) });
    const circle = {};
    circle.a = circle;
    expect(protect(nested(32))).toEqual(nested(32));
    for (const record of [nested(33), circle])
      expect(protect(record)).toEqual(failure('too_large', 'a', /32 deep/));
    expect(protect({ a: new Array(100_000).fill(0) })).toEqual(failure('too_large', '', /100000 values/));
  });
});

describe('tweaks', () => {
  const dependent = { format: 'ssn', tweakField: 'id' };

  test("the request's goes before the field's", () => {
    const { protect, read, tokenOf } = under({
      fields: { a: 'ssn', b: { format: 'ssn', tweak: 'hr' }, c: dependent, id: 'digits' },
    });
    const record = { a: SSN.value, b: SSN.value, c: SSN.value, id: '1234' };
    const safe = protect(record, { tweak: 'acme' });
    expect([safe.a, safe.b, safe.c]).toEqual(
      ['acme', 'acme/hr', 'acme/1234'].map((tweak) => tokenOf('ssn', SSN.value, { tweak })),
    );
    expect(read(safe, { tweak: 'acme' })).toEqual(record);
    expect(protect(record, { tweak: '' })).toEqual(protect(record));
  });

  test.each([
    ['uuid', `{${ID.toUpperCase()}}`, ID],
    [undefined, ID.toUpperCase().replaceAll('-', ''), ID],
    [undefined, 'Ab 1', 'Ab 1'],
    [undefined, 42, '42'],
    ['account', 9007199254740993n, '9007199254740993'],
    ['ssn', '123 45 6789', '123456789'],
    ['pan-marked', CARD.value, '4111111111111111'],
    ['iban', 'be68 5390 0754 7034', 'BE68539007547034'],
    ['text', 'Jose\u0301', 'José'],
    ['mailbox', 'Jane@Example.com', 'jane@example.com'],
    ['ip', '2001:DB8:0::1', '2001:db8::1'],
    [{ format: 'ssn', otherwise: 'words' }, 'Jose\u0301', 'josé'],
  ])('a tweak field of %j has one spelling', (field, id, tweak) => {
    const { protect, read, tokenOf } = under({
      fields: { a: dependent, ...(field && { id: field }) },
      unlisted: 'keep',
    });
    const safe = protect({ a: SSN.value, id });
    expect(safe.a).toBe(tokenOf('ssn', SSN.value, { tweak }));
    expect(read(safe).a).toBe(SSN.value);
  });

  test('a record comes back after a database has respelled its id', () => {
    const { protect, read } = under({ fields: { id: 'uuid', a: dependent } });
    const safe = protect({ id: ID.toUpperCase().replaceAll('-', ''), a: SSN.value });
    const id = safe.id.toLowerCase().replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    expect(read({ ...safe, id })).toEqual({ id: ID, a: SSN.value });
  });

  test('a chain is read back in order, entry by entry', () => {
    const { protect, read, tokenOf } = under({
      fields: {
        'l[].m[]': { format: 'ssn', tweakField: 'l[].id' },
        'l[].id': { format: 'digits', tweakField: 'id' },
        id: 'digits',
      },
    });
    const record = { l: ['11', '22'].map((id) => ({ m: [SSN.value, null], id })), id: '33' };
    const safe = protect(record);
    expect(safe.l.map(({ m }) => m[0])).toEqual(
      ['11', '22'].map((tweak) => tokenOf('ssn', SSN.value, { tweak })),
    );
    expect(read(safe)).toEqual(record);
    expect(read(safe, { only: ['l[].m'] }).l).toEqual(safe.l.map(({ id }) => ({ m: [SSN.value, null], id })));
  });

  test.each([null, undefined, ' ', '-'])('a tweak field of %j fails the record, both ways', (id) => {
    for (const policy of [
      { fields: { a: dependent }, keep: ['id'] },
      { fields: { a: dependent, id: 'digits' } },
    ]) {
      const { protect, read } = under({ ...policy, nulls: ['-'] });
      for (const convert of [protect, read])
        expect(convert({ a: SSN.value, id })).toEqual(failure('invalid_value', 'a', /tweak field "id"/));
    }
  });

  test('a tweak field that is there twice, a fraction or a bad token fails the record', () => {
    const kept = under({ fields: { a: { format: 'ssn', tweakField: 'b.c' } }, keep: ['b'] });
    expect(kept.protect({ a: SSN.value, b: { c: 'x' }, 'b.c': 'y' })).toEqual(failure('invalid_value', 'a'));
    expect(kept.protect({ a: SSN.value, b: { c: 1.5 } })).toEqual(failure('invalid_value', 'b.c', /whole/));
    const tokenized = under({ fields: { a: dependent, id: 'ssn' } });
    for (const convert of [tokenized.protect, tokenized.read])
      expect(convert({ a: SSN.value, id: '12' })).toEqual(failure('invalid_length', 'id'));
  });
});

describe('numbers and nulls', () => {
  const { protect, read, tokenOf } = under({
    fields: {
      n: 'account',
      ssn: 'ssn',
      price: 'number',
      comma: { spec: { type: 'number', decimalMark: ',' } },
    },
  });

  test('a whole number stays one, exactly', () =>
    fc.assert(
      fc.property(fc.oneof(fc.nat(), fc.bigInt(2n ** 53n, 10n ** 20n - 1n)), (n) => {
        const safe = protect({ n });
        expect(typeof safe.n).not.toBe('string');
        expect(String(safe.n)).toBe(tokenOf('account', String(n)));
        expect(read(safe)).toEqual({ n });
      }),
      { seed: 1, numRuns: 50 },
    ));

  test('a decimal stays a number, or fails where a float would round its token', () => {
    expect(protect({ price: -12.75 })).toEqual({ price: Number(tokenOf('number', '-12.75')) });
    const results = Array.from({ length: 30 }, (_, index) => [
      1 / (index + 3),
      protect({ price: 1 / (index + 3) }),
    ]);
    expect(results.some(([, safe]) => safe.error)).toBe(true);
    for (const [price, safe] of results) if (!safe.error) expect(read(safe)).toEqual({ price });
  });

  test('other formats refuse a number, and every format one that may have lost digits', () => {
    expect(protect({ ssn: 123456789 })).toEqual(failure('invalid_value', 'ssn', /in quotes/));
    expect(protect({ comma: 1.234 })).toEqual(failure('invalid_value', 'comma', /in quotes/));
    for (const n of [2 ** 53, Number.NaN])
      expect(protect({ n })).toEqual(failure('invalid_request', 'n', /bigint/));
  });

  test("a field's nulls add to the policy's, and a token among them fails the record", () => {
    const own = under({ fields: { a: { format: 'ssn', nulls: [SSN.token] }, n: 'account' }, nulls: ['-1'] });
    expect(own.protect({ a: '-1', n: -1 })).toEqual({ a: '-1', n: -1 });
    expect(own.protect({ a: SSN.token })).toEqual({ a: SSN.token });
    expect(own.protect({ a: SSN.value })).toEqual(failure('invalid_value', 'a', /would not be read back/));
  });
});

test('rows move to another key, with their tweak fields and their text', () => {
  const tokenizer = new Tokenizer({}, keysOf({ count: 2 }));
  const catalog = new Catalog();
  const policyAt = (keyVersion) => {
    const fields = {
      id: { format: 'uuid', keyVersion },
      ssn: { format: 'ssn', tweakField: 'id', keyVersion },
      note: { find: ['ssn'], tweakField: 'id', keyVersion },
    };
    return new Policy({ fields }, (name) => catalog.get(name), 'The policy');
  };
  const convert = (keyVersion, texts, conversion) => {
    const cells = new CellColumns();
    for (const [index, path] of ['id', 'ssn', 'note'].entries())
      cells.add({ field: { name: path } }, 0, texts[index], false);
    return tokenizer
      .run(convertColumns(rulesOf(policyAt(keyVersion), conversion), cells.columns))
      .map((column) => column.texts[0]);
  };
  const clear = [ID, SSN.value, `It is ${SSN.value}`];
  const [first, second] = [1, 2].map((version) => convert(version, clear, { operation: 'tokenize' }));
  expect(first).not.toEqual(second);
  expect(convert(1, first, { operation: 'retokenize', toKeyVersion: 2 })).toEqual(second);
});

describe('a key with dots in it', () => {
  test('is erased or kept by the path above it, as if it were nested', () => {
    const record = { 'address.street': 'Elm St', 'address.geo.state': 'MA', 'tags[]': 'a', 'other.key': 1 };
    const paths = { erase: ['address', 'tags'], keep: ['address.geo'] };
    const expected = { ...record, 'address.street': null, 'tags[]': null };
    expect(under({ ...paths, unlisted: 'keep' }).protect(record)).toEqual(expected);
    expect(under({ ...paths, unlisted: 'erase' }).protect(record)).toEqual({
      ...expected,
      'other.key': null,
    });
    expect(under(paths).protect({ address: { 'geo.state': 'MA' } })).toEqual({
      address: { 'geo.state': 'MA' },
    });
  });

  test.each([
    ['cards.0.number', 'cards'],
    ['cards.number', 'cards'],
    ['ssn.value', 'ssn'],
    ['ssn[]', 'ssn'],
  ])('fails the record where nested data of that shape would: %s', (key, path) => {
    const { protect } = under({ fields: { ssn: 'ssn', 'cards[].number': 'pan' }, unlisted: 'keep' });
    expect(protect({ [key]: CARD.value })).toEqual(failure('invalid_request', path, /another shape/));
  });
});

test('an instance of a class is not kept where the policy names a field inside it', () => {
  const { protect } = under({ fields: { 'profile.ssn': 'ssn' }, keep: ['profile'] });
  class Profile {
    ssn = SSN.value;
  }
  expect(protect({ profile: new Profile() })).toEqual(failure('invalid_request', 'profile', /plain object/));
});
