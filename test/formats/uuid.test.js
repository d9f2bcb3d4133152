import { fakerEN as faker } from '@faker-js/faker';
import { MAX, NIL, v1, v3, v5, v6, v7, validate, version } from 'uuid';
import validator from 'validator';
import { expect, test } from 'vitest';
import { SEED } from '../support/seed.js';
import { formatOf, refusalOf, rolesOf, roundTrip, tokenize } from './support.js';

const uuid = formatOf({ type: 'uuid' });
const VALUE = 'f47ac10b-58cc-4372-a567-0e02b2c3d479';

test('tokens are valid, with the version and variant of their values', { timeout: 60_000 }, () => {
  faker.seed(SEED);
  const options = () => ({
    msecs: faker.number.int({ max: 2e12 }),
    random: Uint8Array.from({ length: 16 }, () => faker.number.int(255)),
  });
  const makers = [
    () => faker.string.uuid(),
    ...[v1, v6, v7].map((make) => () => make(options())),
    ...[v3, v5].map((make) => () => make(faker.string.alpha(8), VALUE)),
  ];
  for (let round = 0; round < 1200; round++) {
    const value = makers[round % makers.length]();
    const token = roundTrip('uuid', value);
    expect([validate(token), validator.isUUID(token), token === value]).toEqual([true, true, false]);
    expect([version(token), token[19]]).toEqual([version(value), value[19]]);
  }
});

test.each([
  (text) => text.toUpperCase(),
  (text) => text.replaceAll('-', ''),
  (text) => `{${text}}`,
  (text) => `{${text.replaceAll('-', '').toUpperCase()}}`,
])('a respelled value gets the respelled token', (respell) => {
  expect(roundTrip('uuid', respell(VALUE))).toBe(respell(tokenize('uuid', VALUE)));
  expect(uuid.canonical(respell(VALUE))).toBe(VALUE);
});

test('nil and max stay themselves, and no walk ends on them', () => {
  for (const value of [NIL, MAX, MAX.toUpperCase()]) expect(roundTrip('uuid', value)).toBe(value);
  const nearNil = uuid.parse(`${NIL.slice(0, -1)}1`, 'value');
  expect([0n, 1n].map(nearNil.accepts)).toEqual([false, true]);
  const nearMax = uuid.parse(`${MAX.slice(0, -1)}e`, 'value');
  expect([nearMax.size - 1n, nearMax.x].map(nearMax.accepts)).toEqual([false, true]);
});

test('UUIDs without a letter stay among themselves', () => {
  expect(roundTrip('uuid', '12345678-1234-4234-8234-123456789012')).toMatch(/^[\d-]{14}4[\d-]{4}8[\d-]{16}$/);
  expect([0x99n, 0x9an].map(uuid.parse('A2345678-1234-4234-8234-123456789012', 'value').accepts)).toEqual([
    false,
    true,
  ]);
  // Here the variant is a letter, so every point has one.
  expect(uuid.parse(VALUE, 'value').accepts(0x99n)).toBe(true);
});

test('a walk among UUIDs with a letter ends at any letter, in any place', () => {
  const { accepts } = uuid.parse('a2345678-1234-4234-8234-123456789012', 'value');
  for (let place = 0; place < 30; place++) {
    for (const others of '079') {
      const points = Array.from('0123456789abcdef', (digit) =>
        (digit + others.repeat(place)).padStart(30, others),
      );
      expect(points.map((hex) => accepts(BigInt(`0x${hex}`)))).toEqual(points.map((_, digit) => digit > 9));
    }
  }
});

test('roles and domain', () => {
  expect(rolesOf({ type: 'uuid' }, `{${VALUE}}`)).toBe('shhhhhhhhshhhhskhhhskhhhshhhhhhhhhhhhs');
  expect(uuid.domainAt(undefined).size).toBe(uuid.parse(VALUE, 'value').size);
  expect(refusalOf(() => uuid.domainAt(36)).code).toBe('invalid_length');
});
