// Times that are stored as numbers are dates like any other, and other numbers are not.
import { expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { gistOf, linesOf, peopleOf } from '../verify/support.js';
import { tablesIn } from './applications.js';
import { dumpOf, scanned } from './support.js';

const DAY = 86_400;
const people = peopleOf(60);
const timeOf = (id) => 1_600_000_007 + id * 400_009;
const iso = (seconds) => new Date(seconds * 1000).toISOString();
const digits = (seconds) => iso(seconds).replace(/\D/g, '').slice(0, 14);
const records = people.map(({ id, email, born }) => ({
  customer_id: id,
  email,
  dob: Date.parse(born) / 1000,
  signed_up: iso(timeOf(id)),
  created: timeOf(id) + 5,
  origin_server_ts: (timeOf(id) + 6) * 1000 + id,
  ts: `${timeOf(id) + 7}.000200`,
  touched: digits(timeOf(id) + 8),
  last_seen: id % 3 ? timeOf(id) + 9 : 0,
  expires: [-1, 2_147_483_647, timeOf(id) + DAY][id % 3],
}));

async function cleanCopyOf(name, content, options) {
  const result = await scanned({ [name]: content }, options);
  const { folder, text } = result;
  await result.expectExactReturn();
  expect(gistOf(await verify(folder.path('in'), folder.path('safe'))), text).toEqual([]);
  return { ...result, copy: folder.read(`safe/${name}`) };
}

const recordsIn = (text) => text.trimEnd().split('\n').map(JSON.parse);

test("every spelling moves by its person's days, and what stands for never stays", async () => {
  const { copy } = await cleanCopyOf('a.jsonl', linesOf(records));
  const shifts = recordsIn(copy).map((row, at) => {
    const was = records[at];
    const start = Date.parse(row.signed_up) / 1000;
    const shift = start - timeOf(was.customer_id);
    expect(row).toMatchObject({
      dob: was.dob + shift,
      created: start + 5,
      origin_server_ts: was.origin_server_ts + shift * 1000,
      ts: `${start + 7}.000200`,
      touched: digits(start + 8),
      last_seen: was.last_seen && start + 9,
      expires: was.customer_id % 3 === 2 ? start + DAY : was.expires,
    });
    return shift;
  });
  expect(Math.max(...shifts)).toBeLessThan(0);
  expect(new Set(shifts).size).toBeGreaterThan(40);
});

test('a staging copy keeps the events and moves the births', async () => {
  const { copy } = await cleanCopyOf('a.jsonl', linesOf(records), { isForStaging: true });
  for (const [at, { dob, email, ...rest }] of recordsIn(copy).entries()) {
    expect(records[at]).toMatchObject(rest);
    expect(Math.abs((dob - records[at].dob) % DAY)).toBe(0);
    expect(dob).toBeLessThan(records[at].dob);
  }
});

test('integer columns share the shift of timestamps, and a table of nobody keeps no time', async () => {
  const dump = dumpOf({
    users: {
      columns: ['id integer', 'email text', 'timecreated integer NOT NULL', 'login bigint NOT NULL'],
      rows: people.map(({ id, email }) => [id, email, timeOf(id), id % 4 ? timeOf(id) + 60 : 0]),
    },
    orders: {
      columns: ['user_id integer', 'placed_at timestamp', 'paid_unix bigint'],
      rows: people.map(({ id }) => [
        id % 5 ? id : null,
        iso(timeOf(id) + 1)
          .replace('T', ' ')
          .slice(0, 19),
        timeOf(id) + 2,
      ]),
    },
    files: { columns: ['mtime bigint'], rows: people.map(({ id }) => [timeOf(id)]) },
  });
  const { users, orders, files } = tablesIn((await cleanCopyOf('d.sql', dump)).copy);
  const shift = users[0].timecreated - timeOf(1);
  expect(shift).toBeLessThan(0);
  for (const [at, { id }] of people.entries()) {
    const time = timeOf(id) + shift;
    const placed = Date.parse(`${orders[at].placed_at}Z`) / 1000;
    expect([users[at].login, placed, orders[at].paid_unix, files[at].mtime].map(Number)).toEqual([
      id % 4 ? time + 60 : 0,
      time + 1,
      time + 2,
      time,
    ]);
  }
});

test.each([
  ...[
    'phone',
    'login',
    'order_id',
    'time_entry_id',
    'amount',
    'last_ip',
    'candidate',
    'amount_received',
    'mobile_used',
    'called',
    'birth_certificate',
  ].map((name) => [name, timeOf]),
  ['time_spent', (id) => id * 1000],
  ['last_contact', (id) => 4_155_550_100 + id],
  ['birth_date', (id) => 1940 + id],
  ['order_number', (id) => digits(timeOf(id))],
])('%s holds no times', async (name, make) => {
  const rows = people.map(({ id, email }) => ({ email, [name]: make(id) }));
  expect((await scanned({ 'a.jsonl': linesOf(rows) })).lineOf(name)).not.toContain('layout');
});
