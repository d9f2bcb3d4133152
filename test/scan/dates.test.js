// With no edit, dates keep their order, and no known date gives away anyone's date of birth.
import { describe, expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { csvOf, gistOf, peopleOf } from '../verify/support.js';
import { tablesIn } from './applications.js';
import { dumpOf, recordsOf, scanned } from './support.js';

const people = peopleOf(40);
const DAY = 86_400_000;
const day = (number) => new Date(Date.UTC(2015, 0, number)).toISOString().slice(0, 10);
const rowsOf = (extra) => people.map((one) => ({ id: one.id, ...extra(one) }));
const customers = rowsOf(({ id, email, born }) => ({ email, born, created_at: day(id) }));
const orders = rowsOf(({ id }) => ({ customer_id: id, placed_at: day(id + 2) }));

/** `shifts` gives the days that each date of a column has moved. */
async function cleanCopyOf(tables, options) {
  const files = Object.entries(tables).map(([name, rows]) => [`${name}.csv`, csvOf(rows)]);
  const result = await scanned(Object.fromEntries(files), options);
  const { folder, text } = result;
  await result.thereAndBack();
  expect(gistOf(await verify(folder.path('in'), folder.path('safe'))), text).toEqual([]);
  const copyOf = (name) => recordsOf(folder.read(`safe/${name}.csv`));
  const shifts = (name, column) =>
    copyOf(name).map((row, at) => (Date.parse(row[column]) - Date.parse(tables[name][at][column])) / DAY);
  return { ...result, copyOf, shifts };
}

const distinct = (numbers) => new Set(numbers).size;

test("rows that have their person's id move with that person's birth", async () => {
  const { shifts } = await cleanCopyOf({ customers, orders });
  expect(shifts('orders', 'placed_at')).toEqual(shifts('customers', 'born'));
  expect(shifts('customers', 'created_at')).toEqual(shifts('customers', 'born'));
  expect(distinct(shifts('customers', 'born'))).toBeGreaterThan(30);
});

describe.each([
  ['a guest has no id', { orders: orders.map((row) => ({ ...row, customer_id: row.id % 9 ? row.id : '' })) }],
  ['a guest has the id 0', { orders: orders.map((row) => ({ ...row, customer_id: row.id % 9 })) }],
  [
    'a shipment names only its order',
    { orders, shipments: rowsOf(({ id }) => ({ order_id: 41 - id, shipped_at: day(44 - id) })) },
  ],
  [
    'a note on an order names only its author',
    {
      orders,
      users: rowsOf(({ email }) => ({ email: `staff.${email}` })),
      notes: rowsOf(({ id }) => ({ order_id: id, created_by: 1 + (id % 4), created_at: day(id + 3) })),
    },
  ],
])('where %s', (_, tables) => {
  test('events share one shift, and births have their own', async () => {
    const { shifts, text, expectExactReturn } = await cleanCopyOf({ customers, ...tables });
    const events = Object.entries({ customers, ...tables }).flatMap(([name, [row]]) =>
      Object.keys(row).flatMap((column) => (column.endsWith('_at') ? shifts(name, column) : [])),
    );
    expect(distinct(events)).toBe(1);
    expect(events[0]).toBeLessThan(0);
    expect(distinct(shifts('customers', 'born'))).toBeGreaterThan(30);
    expect(Math.max(...shifts('customers', 'born'))).toBeLessThan(-365);
    expect(text.match(/CHECK.*one known date/g)).toHaveLength(1);
    await expectExactReturn();
  });
});

test('a month or week beside a date that moves is erased, and other small numbers stay', async () => {
  const visits = rowsOf(({ id }) => ({
    customer_id: id,
    seen_at: day(id * 7),
    tmonth: new Date(day(id * 7)).getUTCMonth() + 1,
    tweek: id + 1,
    study_week: (id * 17) % 30,
  }));
  const [row] = (await cleanCopyOf({ customers, visits })).copyOf('visits');
  expect(row).toMatchObject({ tmonth: '', tweek: '', study_week: '17' });
});

test('once events share a shift, no time of the database stays to be held against them', async () => {
  const at = (id) => `${day(id)} 10:00:07`;
  const dump = dumpOf({
    blobs: { columns: ['id integer', 'created_at timestamp'], rows: people.map(({ id }) => [id, at(id)]) },
    uploads: {
      columns: ['blob_id integer', 'user_id integer', 'created_at timestamp'],
      rows: people.map(({ id }) => [id, id % 5 || null, at(id)]),
    },
  });
  const { folder, thereAndBack } = await scanned({ 'd.sql': dump });
  await thereAndBack();
  const { blobs, uploads } = tablesIn(folder.read('safe/d.sql'));
  expect(blobs[0].created_at).not.toBe(at(1));
  expect(blobs.map((row) => row.created_at)).toEqual(uploads.map((row) => row.created_at));
});

test('one kind of people moves person by person while another shares a shift', async () => {
  const table = (columns, rowOf) => ({ columns: columns.split(', '), rows: people.map(rowOf) });
  const dump = dumpOf({
    rooms: table('id integer, created_at date', ({ id }) => [id, day(id)]),
    stays: table('room_id integer, patient_id integer, starts date', ({ id }) => [id, id, day(id + 1)]),
    logins: table('user_id integer, created_at date', ({ id }) => [id % 5 || null, day(id)]),
  });
  const { folder, thereAndBack, policy } = await scanned({ 'd.sql': dump });
  await thereAndBack();
  expect(policy.fields['public.stays.starts'].tweakField).toBe('public.stays.patient_id');
  expect(policy.fields['public.logins.created_at'].tweak).toBe('all rows');
  expect(gistOf(await verify(folder.path('in'), folder.path('safe')))).toEqual([]);
});

test('two kinds of people with the same ids move by other days', async () => {
  const { shifts } = await cleanCopyOf({
    customers,
    users: customers.map((row) => ({ ...row, email: `x${row.email}` })),
  });
  const ofUsers = shifts('users', 'born');
  expect(shifts('customers', 'born').filter((days, at) => days === ofUsers[at]).length).toBeLessThan(4);
});

test('a newborn with no id is not admitted before birth', async () => {
  const babies = people.map(({ id, email }) => ({ email, born: day(id * 9), admitted: day(id * 9 + 1) }));
  const { copyOf } = await cleanCopyOf({ babies });
  expect(copyOf('babies').filter(({ born, admitted }) => born >= admitted)).toEqual([]);
});

test('what comes after the day on which every row was made stays after it', async () => {
  const inDays = (days, id) => new Date(Date.now() - 60_000 + days * DAY + id * 1000).toISOString();
  const users = rowsOf(({ id, email }) => ({
    email,
    created_at: inDays(-1, id),
    expires_at: inDays(id, id),
  }));
  const { copyOf } = await cleanCopyOf({ users });
  expect(copyOf('users').filter((row) => row.expires_at < row.created_at)).toEqual([]);
});

describe('a death soon after the last event', () => {
  const tables = {
    patients: customers.map((row) => ({ ...row, death_date: day(row.id + 9) })),
    visits: rowsOf(({ id }) => ({ patient_id: id, visited_at: day(id + 5) })),
  };

  test('moves with it in a strict copy', async () => {
    const { shifts } = await cleanCopyOf(tables);
    expect(shifts('patients', 'death_date')).toEqual(shifts('visits', 'visited_at'));
  });

  test('is erased in a staging copy, which keeps the event', async () => {
    const { copyOf, shifts, lineOf } = await cleanCopyOf(tables, { isForStaging: true });
    expect(new Set(shifts('visits', 'visited_at'))).toEqual(new Set([0]));
    expect(copyOf('patients').filter(({ death_date }) => death_date !== '')).toEqual([]);
    expect(lineOf('death_date')).toContain('CHECK');
  });
});

test('a new date moves as the earlier ones of its people do', async () => {
  const users = customers.map((row) => ({ ...row, email: `x${row.email}` }));
  const { text } = await cleanCopyOf({ customers, orders });
  const grown = { customers, orders: orders.map((row) => ({ ...row, paid_at: day(row.id + 3) })), users };
  const { shifts } = await cleanCopyOf(grown, { update: { name: 'policy.yaml', text } });
  expect(shifts('orders', 'paid_at')).toEqual(shifts('customers', 'born'));
});
