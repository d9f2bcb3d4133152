import { fakerEN as faker } from '@faker-js/faker';
import fc from 'fast-check';
import validator from 'validator';
import { expect, test } from 'vitest';
import { dayOf, fieldsOf } from '../../src/formats/timestamp/calendar.js';
import { SEED } from '../support/seed.js';
import { expectClosed } from './permutation.js';
import { formatOf, refusalOf, roundTrip, tokenize } from './support.js';

const DAY = 86_400_000;
const spec = (options) => ({ type: 'timestamp', ...options });
const iso = (time) => new Date(time).toISOString();
const daysFrom = (date, count) =>
  Array.from({ length: count }, (_, at) => iso(Date.parse(date) + at * DAY).slice(0, 10));

/** As PostgreSQL writes it for a session that is `seconds` ahead of UTC. */
const inZone = (time, seconds, zone) =>
  iso(time + seconds * 1000)
    .replace('T', ' ')
    .replace(/\.?0*Z/, zone);

test("the calendar agrees with the runtime's", () => {
  fc.assert(
    fc.property(fc.integer({ min: -719_528, max: 2_932_896 }), (days) => {
      const date = new Date(days * DAY);
      const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
      expect(fieldsOf(days * 86_400 + 86_399)).toEqual({
        year,
        month,
        day,
        hour: 23,
        minute: 59,
        second: 59,
      });
      expect(dayOf(year, month, day)).toBe(days);
    }),
    { numRuns: 500 },
  );
  for (let year = 1; year <= 9999; year++) {
    const start = dayOf(year, 1, 1) * 86_400;
    expect([fieldsOf(start - 1).year, fieldsOf(start).year]).toEqual([year - 1, year]);
  }
});

test.each(['timestamp', 'date-year', 'date-shift', 'date-shift-back'])(
  '%s gives valid instants, the same in every zone and precision',
  { timeout: 60_000 },
  (format) => {
    faker.seed(SEED);
    for (let round = 0; round < 1020; round++) {
      const unit = [DAY, 60_000, 1][round % 3];
      const time = Math.floor(faker.date.between({ from: '1902-01-01', to: '2098-01-01' }) / unit) * unit;
      const tweak = `patient-${round}`;
      const token = roundTrip(format, iso(time), tweak);
      const moved = Date.parse(token);
      expect([validator.isISO8601(token, { strict: true }), validator.isRFC3339(token)]).toEqual([
        true,
        true,
      ]);
      expect([token >= '1900', token < '2100', Math.abs(moved % unit)]).toEqual([true, true, 0]);
      const zone = faker.helpers.arrayElement([
        [7200, '+02'],
        [-12_600, '-03:30'],
        [1172, '+00:19:32'],
      ]);
      expect(tokenize(format, inZone(time, ...zone), tweak)).toBe(inZone(moved, ...zone));
      const length = [10, 16, 19][round % 3];
      expect(tokenize(format, iso(time).slice(0, length), tweak)).toBe(token.slice(0, length));
      if (format === 'date-year') expect(token.slice(0, 4)).toBe(iso(time).slice(0, 4));
      if (format === 'date-shift-back') expect(moved).toBeLessThan(time);
      if (!format.startsWith('date-shift')) continue;
      const days = Math.abs(moved - time) / DAY;
      expect([Number.isInteger(days), days >= 1, days <= 365]).toEqual([true, true, true]);
    }
  },
);

test.each([
  ['date-year', daysFrom('2020-01-01', 366)],
  [spec({ min: '2019-12-01', max: '2020-01-20', keep: 'year' }), daysFrom('2019-12-01', 51)],
  [spec({ min: '2019-12-01', max: '2020-01-20', shiftDays: 30 }), daysFrom('2019-12-01', 51)],
  [spec({ layout: 'HH:mm' }), Array.from({ length: 1440 }, (_, at) => iso(at * 60_000).slice(11, 16))],
])('%j permutes all its values', { timeout: 60_000 }, (format, values) => {
  const tokens = values.map((value) => roundTrip(format, value, 't'));
  expect(tokens).not.toEqual(values);
  expect(tokens.sort()).toEqual(values);
});

test('the seconds of a day are numbered in order, without the whole minutes', () => {
  const { size, render } = formatOf(spec({ layout: 'HHmmss' })).parse('000001', 'value');
  const points = [0n, 58n, 59n, size - 1n];
  expect(points.map(render)).toEqual(['000001', '000059', '000101', '235959']);
});

test('date-shift moves all the dates of a tweak alike, by any amount but 0', () => {
  const values = ['1984-03-07', '2001-09-09T01:46:40Z', '2020-06-30T13:08:00+02:00'];
  const shifts = values.map((value) => Date.parse(tokenize('date-shift', value, 'p1')) - Date.parse(value));
  expect(new Set(shifts).size).toBe(1);
  const { size, render } = formatOf(spec({ shiftDays: 5 })).parse('2020-01-06', 'value');
  expect(Array.from({ length: Number(size) }, (_, y) => render(BigInt(y)))).toEqual(
    daysFrom('2020-01-01', 11).filter((date) => date !== '2020-01-06'),
  );
  expect(refusalOf(() => tokenize('date-shift', '1984-03-07')).code).toBe('invalid_request');
});

test('a backward shift takes each amount from 1 to its most', () => {
  const { size, render } = formatOf(spec({ shiftBackDays: 10 })).parse('2020-01-11', 'value');
  const tokens = Array.from({ length: Number(size) }, (_, y) => render(BigInt(y)));
  expect(tokens.reverse()).toEqual(daysFrom('2020-01-01', 10));
});

test('a backward shift with a least amount takes each from that to its most', () => {
  const format = formatOf(spec({ shiftBackDays: 20, shiftBackAtLeast: 11 }));
  const { size, render } = format.parse('2020-01-21', 'value');
  const tokens = Array.from({ length: Number(size) }, (_, y) => render(BigInt(y)));
  expect(tokens.reverse()).toEqual(daysFrom('2020-01-01', 10));
});

test('a backward shift keeps order and distances up to both ends, and refuses the same dates under every tweak', () => {
  const format = spec({ min: '2020-01-01', max: '2020-01-31', shiftBackDays: 10 });
  const days = daysFrom('2020-01-01', 31);
  for (let person = 0; person < 30; person++) {
    const tokens = days.slice(10).map((day) => roundTrip(format, day, `p${person}`));
    expect(tokens).toEqual(daysFrom(tokens[0], 21));
    expect(days.slice(0, 10)).toContain(tokens[0]);
    for (const day of days.slice(0, 10))
      expect(refusalOf(() => tokenize(format, day, `p${person}`)).code).toBe('out_of_range');
  }
});

test.each(['1900-01-01', '2099-12-31'])(
  '%s, which no backward shift of one day gives, is no token',
  (token) => {
    const { render } = formatOf(spec({ shiftBackDays: 365 })).parse(token, 'token');
    expect(refusalOf(() => render(0n)).code).toBe('out_of_range');
  },
);

test.each([
  [{}, '2020-06-30 13:08:07.12+02'],
  [{ keep: 'year' }, '20200101T0100+0200'],
  [{ min: '0001-01-01', max: '9999-12-30' }, '2020-06-30T13:08:07+23:59'],
  [{ min: '0001-01-01', max: '9999-12-30' }, '2020-06-30T13:08:07-23:59'],
  [{ layout: 'M/D/YYYY h:mm:ss A' }, '3/7/1984 12:05:09 am'],
  [{ layout: 'DD.MM.YY', min: '1930-06-01', max: '2029-06-01' }, '07.03.84'],
  [{ layout: 'DD-MMM-YYYY' }, '07-MAY-1984'],
  [{ layout: 'MMMM D, YYYY' }, 'May 7, 1984'],
  [{ layout: 'YYYY年M月D日 H時mm分' }, '1984年3月7日 9時05分'],
  [{ layout: 'DD/MMM/YYYY:HH:mm:ss.SSS Z' }, '10/oct/2000:13:55:36.100 -0700'],
  [{ layout: 'HH:mm:ssZ' }, '01:00:00+05:30'],
  [{ layout: 'YYYYMMDDHHmmss' }, '20240131120000'],
  [{ layout: 'unix' }, '-0.250'],
  [{ layout: 'unix-ms' }, '1706702400123'],
])('with %j, a token of %s is read as its value was', (options, value) => {
  expectClosed(formatOf(spec(options)), fc.constant(value), 100);
  expect(roundTrip(spec(options), value)).not.toBe(value);
});

test('a layout changes the spelling only', () => {
  const [year, month, day] = tokenize(spec(), '1984-03-07').split('-');
  expect(tokenize(spec({ layout: 'D/M/YYYY' }), '7/3/1984')).toBe(`${Number(day)}/${Number(month)}/${year}`);
});

test.each([{}, { keep: 'year' }, { shiftDays: 365 }, { shiftBackDays: 365 }])(
  'with %j, a Unix time has the token of its instant',
  (options) => {
    const times = fc.integer({ min: Date.UTC(1902, 0), max: Date.UTC(2098, 0) });
    fc.assert(
      fc.property(times, fc.constantFrom(1, 1000, DAY), (any, unit) => {
        const time = any - (any % unit);
        const moved = Date.parse(tokenize(spec(options), iso(time), 't'));
        fc.pre([time, moved].every((one) => one < 0 || one >= 1000));
        const tokenOf = (layout, value) => roundTrip(spec({ ...options, layout }), value, 't');
        expect(tokenOf('unix-ms', String(time))).toBe(String(moved));
        expect(tokenOf('unix', String(Math.floor(time / 1000)))).toBe(String(Math.floor(moved / 1000)));
        expect(tokenOf('unix', (time / 1000).toFixed(3))).toBe((moved / 1000).toFixed(3));
      }),
    );
  },
);

test.each([{}, { keep: 'year' }, { shiftDays: 10 }, { shiftBackDays: 10 }])(
  'with %j, the Unix time 0 stays, and no other lands on it',
  (options) => {
    const format = spec({ ...options, layout: 'unix', min: '1969-12-01', max: '1970-01-21' });
    const values = Array.from({ length: 41 }, (_, at) => String((at - 20) * 86_400));
    for (const tweak of 'abcde') {
      const tokens = values.map((value) => roundTrip(format, value, tweak));
      expect([tokens.indexOf('0'), new Set(tokens).size]).toEqual([20, 41]);
    }
  },
);

test('domains and the spelling as a tweak', () => {
  const format = formatOf(spec());
  for (const value of ['19840307', '19840307T1308', '19840307T130807']) {
    expect(format.domainAt(value.replace('T', '').length).size).toBe(format.parse(value, 'value').size);
  }
  const sizes = [{}, { keep: 'year' }, { shiftDays: 365 }, { layout: 'H:mm' }].map(
    (options) => formatOf(spec(options)).domainAt(undefined).size,
  );
  expect(sizes).toEqual([73_049n, 365n, 730n, 1439n]);
  for (const value of ['1984-03-07', '1984-03-07 00:00:00.25', '1984-03-06 19:00:00-05']) {
    expect(format.canonical(value)).toBe('1984-03-07T00:00:00Z');
  }
});
