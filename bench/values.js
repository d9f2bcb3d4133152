// Made-up values, the same on every run.
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';

export const MASTER_KEY = '5c'.repeat(32);

const hexOf = (kind, index) => createHash('sha512').update(`${kind}${index}`).digest('hex');
const digitsOf = (kind, index, count) =>
  BigInt(`0x${hexOf(kind, index)}`)
    .toString()
    .slice(-count);

export function luhnSum(digits) {
  let sum = 0;
  for (let at = digits.length - 1, doubled = false; at >= 0; at--, doubled = !doubled) {
    const digit = Number(digits[at]) * (doubled ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
  }
  return sum % 10;
}

export const withCheckDigit = (digits) => digits + ((10 - luhnSum(`${digits}0`)) % 10);

/** Faker is large, so only a process that wants names loads it. */
function fakerAt(index) {
  const { faker } = createRequire(import.meta.url)('@faker-js/faker/locale/en');
  faker.seed(index);
  return faker;
}

const nameAt = (index) => fakerAt(index).person.fullName();

const MAKERS = {
  ssn(index) {
    const digits = digitsOf('ssn', index, 7);
    return `${1 + (index % 5)}${digits.slice(0, 2)}${1 + (index % 9)}${digits.slice(2, 6)}${1 + (index % 7)}`;
  },
  card: (index) => withCheckDigit(`4${digitsOf('card', index, 14)}`),
  uuid: (index) =>
    hexOf('uuid', index)
      .slice(0, 32)
      .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  long: (index) =>
    Buffer.from(hexOf('long', index), 'hex').toString('base64').replace(/\W/g, 'x').slice(0, 64),
  uuid4: (index) => fakerAt(index).string.uuid(),
  email: (index) => fakerAt(index).internet.email(),
  evenEmail: (index) => `user${digitsOf('email', index, 6)}@example.com`,
  date: (index) =>
    fakerAt(index).date.between({ from: '1940-01-01', to: '2025-01-01' }).toISOString().slice(0, 10),
  name: nameAt,
  firstName: (index) => nameAt(index).split(' ').at(-2),
  tweak: (index) => `customer-${digitsOf('tweak', index, 8)}`,
};

/** Through JSON, so that the strings are laid out in memory as a caller's would be. */
export const valuesOf = (kind, count) =>
  JSON.parse(JSON.stringify(Array.from({ length: count }, (_, index) => MAKERS[kind](index))));

/** Each format that is measured, and the kind of value it is given. */
export const KINDS = {
  ssn: 'ssn',
  'pan-bin6': 'card',
  'pan-fast': 'card',
  pan: 'card',
  'pan-bin6-last4': 'card',
  hex: 'uuid',
  alphanumeric: 'long',
  words: 'name',
};
