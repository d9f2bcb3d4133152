// Generated texts, for the finder's tests and its measurement. The values come from Faker and libphonenumber-js;
// the sentences and log lines around them are our own.
import { base, de, en, es, Faker, fr, ja, pl, ru, tr, vi } from '@faker-js/faker';
import { getCountries, getExampleNumber, parsePhoneNumberFromString } from 'libphonenumber-js/max';
import examples from 'libphonenumber-js/mobile/examples';

export const fakerOf = (seed) => new Faker({ locale: [en, base], seed });

const pick = (faker, ...choices) => faker.helpers.arrayElement(choices);
const digits = (faker, length) => faker.string.numeric(length);
const inFours = (text, separator) => text.match(/.{1,4}/g).join(separator);

function card(faker) {
  const issuer = pick(faker, 'visa', 'mastercard', 'american_express', 'discover', 'jcb', 'diners_club');
  const number = faker.finance.creditCardNumber(issuer).replace(/\D/g, '');
  const separator = pick(faker, '', ' ', '-');
  if (number.length > 16) return number;
  if (number.length === 16 || number.length === 13) return inFours(number, separator);
  return [number.slice(0, 4), number.slice(4, 10), number.slice(10)].join(separator);
}

/** A valid mobile number of the country, with random last digits. */
function phoneIn(faker, country) {
  const example = getExampleNumber(country, examples);
  const varied = parsePhoneNumberFromString(example.number.slice(0, -4) + digits(faker, 4));
  return varied.isValid() ? varied : example;
}

function american(faker) {
  const [area, exchange] = [0, 1].map(() => faker.number.int({ min: 200, max: 999 }));
  const line = digits(faker, 4);
  const number = pick(
    faker,
    `(${area}) ${exchange}-${line}`,
    `(${area})${exchange}-${line}`,
    ...['-', '.', ' '].map((separator) => [area, exchange, line].join(separator)),
  );
  return pick(faker, '', '', '+1 ', '1-') + number + pick(faker, '', '', '', `x${digits(faker, 3)}`);
}

/** Where a national number starts with a trunk prefix 0, or has a grouping that the finder knows. */
export const NATIONAL_COUNTRIES = 'GB DE FR NL BE CH AT SE AU IN JP KR CN BR ZA TR NG ID PH PK EG'.split(' ');

/** By kind: the default format, and a well-formed value in one of its usual spellings. */
export const VALUES = {
  SSNs: [
    'ssn',
    (faker) =>
      [
        faker.number.int({ min: 100, max: 665 }),
        faker.number.int({ min: 10, max: 99 }),
        digits(faker, 4),
      ].join(pick(faker, '-', '-', ' ', '.', '\u2013')),
  ],
  cards: ['pan-bin6', card],
  'email addresses': [
    'mailbox',
    (faker) => pick(faker, '', '', '', "o'", 'josé.', 'a+') + faker.internet.email(),
  ],
  IBANs: [
    'iban-bank',
    (faker) => {
      const countryCode = pick(faker, ...'DE GB FR NL BE ES IT PL CH AT NO SE PT IE MT TR SA BR'.split(' '));
      const iban = inFours(faker.finance.iban({ countryCode }), pick(faker, '', ' ', ' ', '-'));
      return pick(faker, iban, iban, iban.toLowerCase());
    },
  ],
  'North American phone numbers': ['tel', american],
  'phone numbers with +, all countries': [
    'tel',
    (faker) => {
      const phone = phoneIn(faker, pick(faker, ...getCountries()));
      return pick(
        faker,
        phone.number,
        phone.formatInternational(),
        phone.formatInternational().replaceAll(' ', '-'),
      );
    },
  ],
  'national phone numbers, 21 countries': [
    'tel',
    (faker) => phoneIn(faker, pick(faker, ...NATIONAL_COUNTRIES)).formatNational(),
  ],
  'IPv4 addresses': ['ip', (faker) => faker.internet.ipv4()],
  'IPv6 addresses': [
    'ip',
    (faker) => {
      if (faker.datatype.boolean()) return faker.internet.ipv6();
      const group = () => faker.number.hex({ min: 1, max: 0xffff });
      const first = pick(faker, '2001', '2607', '2a02', 'fd12', 'fe80');
      const rest = pick(faker, 7, 7, 1, 2, 4);
      return first + (rest === 7 ? ':' : '::') + Array.from({ length: rest }, group).join(':');
    },
  ],
};

/** What stands before and after a value. */
export const SURROUNDINGS = [
  ['', ''],
  ['Please use ', '.'],
  ['Is it ', '? I think so.'],
  ['The customer gave (', ') yesterday.'],
  ['{"value":"', '","n":12}'],
  ['2024-03-07 12:30:45 INFO saw ', ' in 12 ms'],
  ['17,', ',42'],
  ['<td>', '</td>'],
  ['value=', '&page=2'],
  ['**', '**'],
  ['请记下', '谢谢'],
  ['Данные: ', 'и всё'],
  ['- ', '\n- next'],
  ['On 3/7/2024 ', ', for $1,234.50'],
];

/** One line of a log, with numbers of many sorts and nothing personal. */
export function logLine(faker) {
  const int = (max) => faker.number.int(max);
  const hex = (length) => faker.string.hexadecimal({ length, prefix: '', casing: 'lower' });
  const date = faker.date.between({ from: '2001-01-01', to: '2030-01-01' });
  const iso = date.toISOString();
  const [year, month, day] = iso.slice(0, 10).split('-');
  const time = iso.slice(11, 19);
  const stamp = pick(
    faker,
    iso,
    `${iso.slice(0, 10)} ${time},${iso.slice(20, 23)}`,
    `[${day}/Mar/${year}:${time} ${pick(faker, '+0000', '-0700', '+1000', '+0530')}]`,
    `${month}/${day}/${year} ${time}`,
    `${day}.${month}.${year} ${time}`,
    `${month}-${day} ${iso.slice(11, 23)} ${int(32768)} ${int(32768)}`,
    `${year.slice(2)}${month}${day} ${time.replaceAll(':', '')} ${int(9999)}`,
    date.toUTCString(),
    String(date.getTime()),
    `${date.getTime()}${digits(faker, pick(faker, 3, 6))}`,
  );
  const fourParts = `${int(20)}.${int(9)}.${int(200)}.${int(200)}`;
  const parts = [
    () => `request ${faker.string.uuid()} done`,
    () => `commit ${faker.git.commitSha()}`,
    () => `sha256:${hex(64)}`,
    () => `trace_id=${hex(32)} span_id=${hex(16)}`,
    () => `"GET /api/v2/items/${int(1e7)} HTTP/1.1" ${pick(faker, 200, 404, 500)} ${int(99999)} ${int(2000)}`,
    () => `upgraded ${faker.system.semver()} to v${faker.system.semver()}`,
    () => `${pick(faker, 'version ', 'v', 'Chrome/', 'build ')}${fourParts}`,
    () =>
      `order ${pick(faker, '', '#', 'number ', 'no. ')}${digits(faker, faker.number.int({ min: 6, max: 18 }))}`,
    () => `shipped ${digits(faker, 3)}-${digits(faker, 7)}-${digits(faker, 7)}`,
    () => `ORD-${year}-${digits(faker, 6)}`,
    () => `total $${faker.number.float({ max: 1e7, fractionDigits: 2 }).toLocaleString('en')}`,
    () => `Summe ${faker.number.float({ max: 1e7, fractionDigits: 2 }).toLocaleString('de')} €`,
    () => `took ${faker.number.float(1000)} ms`,
    () => `at ${faker.location.latitude({ precision: 7 })},${faker.location.longitude({ precision: 7 })}`,
    () => `link up on ${faker.internet.mac()}`,
    () => `pid=${int(4e6)} rss=${int(2 ** 33)} offset=${int(2 ** 40)}`,
    () => `at com.example.Main.run(Main.java:${int(2000)}) std::vector::add 0x${hex(12)}`,
    () => `wrote ${faker.system.filePath()} logo@2x.png`,
    () => `ISBN ${faker.commerce.isbn()} to ${faker.location.zipCode('#####-####')}`,
    () => faker.hacker.phrase(),
  ];
  return [stamp, pick(faker, 'INFO', 'WARN', 'ERROR'), pick(faker, ...parts)(), pick(faker, ...parts)()].join(
    ' ',
  );
}

/** Letters, notes and tables about people of several countries. */
export function personalTexts(seed, count) {
  const fakers = [en, en, en, de, es, fr, ja, pl, ru, tr, vi].map(
    (locale, index) => new Faker({ locale: [locale, en, base], seed: seed + index }),
  );
  const plain = fakerOf(seed);
  const value = () => plain.helpers.arrayElement(Object.values(VALUES).slice(0, -1))[1](plain);
  return Array.from({ length: count }, (_, index) => {
    const { person, location } = fakers[index % fakers.length];
    const [first, last, ssn] = [person.firstName(), person.lastName(), plain.string.numeric(9)];
    const address = `${location.streetAddress(index % 2 === 0)}${index % 3 ? ', ' : '\n'}${location.city()} ${location.zipCode()}`;
    const parts = [
      `Dear ${first},`,
      `${person.fullName()} lives at ${address}.`,
      `${last} asked for ${first.toLowerCase()} (${value()}).`,
      `SSN ${ssn} is ${first} ${last}'s; I said ${ssn}.`,
      `${first.toUpperCase()} ${last.toUpperCase()} ${value()}`,
      `name,ssn,phone\n${first},${ssn},${plain.string.numeric(10)}\n`,
      `${plain.hacker.phrase()} ${plain.company.catchPhrase()}.`,
      logLine(plain),
    ];
    return plain.helpers.arrayElements(parts, 4).join(index % 2 ? ' ' : '\n');
  });
}

/** As Python's `json.dumps` writes it. */
export const inAscii = (json) =>
  json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
