import type { FormatSpec } from './spec.js';

/** Each name is also the format's scope, so neither a name nor a spec here may ever change. */
export const RESERVED_BUILT_INS: Readonly<Record<string, FormatSpec>> = {
  ssn: { type: 'ssn' },
  'ssn-last4': { type: 'ssn', keepLast: 4 },
  pan: { type: 'pan' },
  'pan-fast': { type: 'pan', luhn: 'solve' },
  'pan-bin6-last4': { type: 'pan', luhn: 'solve', keepFirst: 6, keepLast: 4 },
  'pan-marked': { type: 'pan', luhn: 'invalid', keepLast: 4 },
  digits: { type: 'radix', radix: 10 },
  hex: { type: 'radix', radix: 16, passthrough: '-:' },
  alphanumeric: { type: 'radix', radix: 62 },
  text: { type: 'text' },
  email: { type: 'text', keepFrom: '@' },
  phone: { type: 'radix', radix: 10, passthrough: '+-(). /' },
  iban: { type: 'iban' },
  date: { type: 'date' },
};

/** A user's format of the same name wins over these. Their scope is `@` and the name, which no user can write. */
export const YIELDING_BUILT_INS: Readonly<Record<string, FormatSpec>> = {
  'pan-bin6': { type: 'pan', luhn: 'solve', keepFirst: 6 },
  words: { type: 'words' },
  mailbox: { type: 'mailbox' },
  uuid: { type: 'uuid' },
  ip: { type: 'ip' },
  tel: { type: 'tel' },
  'iban-bank': { type: 'iban-bank' },
  timestamp: { type: 'timestamp' },
  'date-year': { type: 'timestamp', keep: 'year' },
  'date-shift': { type: 'timestamp', shiftDays: 365 },
  'date-shift-back': { type: 'timestamp', shiftBackDays: 365 },
  number: { type: 'number' },
  'br-cpf': { type: 'id', scheme: 'br-cpf' },
  'br-cnpj': { type: 'id', scheme: 'br-cnpj' },
  'ca-sin': { type: 'id', scheme: 'ca-sin' },
  'es-dni': { type: 'id', scheme: 'es-dni' },
  'in-aadhaar': { type: 'id', scheme: 'in-aadhaar' },
  'nl-bsn': { type: 'id', scheme: 'nl-bsn' },
  'uk-nhs': { type: 'id', scheme: 'uk-nhs' },
  'us-npi': { type: 'id', scheme: 'us-npi' },
  'us-routing': { type: 'id', scheme: 'us-routing' },
  imei: { type: 'id', scheme: 'imei' },
  vin: { type: 'id', scheme: 'vin' },
  name: { type: 'name' },
};
