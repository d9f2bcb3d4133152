// What an application looks up, and the ids that it joins by, still work in a copy.
import { beforeEach, describe, expect, test } from 'vitest';
import { peopleOf, tablesIn } from './applications.js';
import { dumpOf, scanned } from './support.js';
import { times } from './tables.js';

const people = peopleOf(40);
const idOf = (index) => 1 + ((index * 7) % 40);
const table = (columns, rows) => ({ columns: columns.split(', '), rows });
const dump = dumpOf(
  {
    users: table('id integer, lastname text, email text, firstname text', [
      ...people.map(({ id, first, last, email }) => [id, last, email, first]),
      [41, 'Anonymous', null, null],
    ]),
    memberships: table(
      'group_id integer, user_id integer',
      times(20, (at) => [idOf(at), at + 1]),
    ),
    custom_fields: table('id integer, field_format text', [
      [1, 'user'],
      [2, 'date'],
    ]),
    custom_values: table(
      'customized_type text, customized_id integer, custom_field_id integer, value text',
      people.flatMap(({ id, born }) => [
        ['Principal', id, 1, idOf(id)],
        ['Address', id, 2, born],
      ]),
    ),
    details: table(
      'property text, prop_key text, value text',
      times(40, (at) =>
        at % 2 ? ['attr', 'assigned_to_id', idOf(at)] : ['attr', 'status_id', 1 + (at % 3)],
      ),
    ),
    issue_statuses: table('id integer, name text', [
      [1, 'New'],
      [2, 'Closed'],
      [3, 'Rejected'],
    ]),
    addresses: table(
      'id integer, street text',
      people.map(({ id, street }) => [id, street]),
    ),
    orders: table(
      'id integer, billing_address_id integer, changes jsonb',
      times(40, (at) => [at + 1, idOf(at), `{"billing_address": ${idOf(at)}, "num_orders": ${at}}`]),
    ),
    accounts: table(
      'id integer',
      times(40, (at) => [at + 1]),
    ),
    messages: table(
      'id integer, user_id integer, account_id integer, priority_id integer, meta jsonb',
      times(40, (at) => [at + 1, at + 1, idOf(at), 1 + (at % 3), `{"in_reply_to": ${idOf(at)}}`]),
    ),
    enumerations: table('id integer', [[1], [2], [3]]),
    attributes: table('attribute_display_name text, attribute_key text', [
      ['Shipping address', 'shipping_address'],
      ['Plan', 'plan'],
    ]),
    contacts: table(
      'email text, custom jsonb',
      people.map(({ email }) => [email, '{"plan": "gold", "shipping_address": ""}']),
    ),
    uploads: table(
      'name text, image_file_name text',
      people.map(({ first, last }) => ['file', `${first}${last}.jpg`.toLowerCase()]),
    ),
    patients: table(
      'id integer, pid integer, email text',
      people.map(({ id, email }) => [id, idOf(id), email]),
    ),
    scripts: table(
      'patient_id integer, other_account_ids integer[], plan text',
      times(40, (at) => [
        idOf(at),
        `{${idOf(at)}}`,
        `Take two of these each day. Seen by Dr. ${people[at % 4].last}.`,
      ]),
    ),
    globals: table('gl_name text, gl_value text', [
      ['css_header', 'style_light.css'],
      ['gbl_time_zone', 'America/Chicago'],
      ['SMTP_PASS', 'bluebonnet7'],
      ['date_display_format', '0'],
    ]),
    invites: table(
      'code text',
      times(20, (at) => [`ECIx${at}wD`]),
    ),
    widgets: table(
      'name text',
      times(30, (at) => [['issue_tracking', 'news', 'time_tracking'][at % 3]]),
    ),
    shop_sourcetype: table('id integer, name text', [[1, 'Stripe']]),
    shop_product: table(
      'id integer, title text',
      times(20, (at) => [at + 1, `Teapot No. ${at}`]),
    ),
  },
  ['orders ADD CONSTRAINT a FOREIGN KEY (billing_address_id) REFERENCES public.addresses(id)'],
);

describe.each([false, true])('for staging: %s', (isForStaging) => {
  const before = tablesIn(dump);
  let after;
  beforeEach(async () => {
    if (after) return;
    const { folder, thereAndBack } = await scanned({ 'd.sql': dump }, { isForStaging });
    await thereAndBack();
    after = tablesIn(folder.read('safe/d.sql'));
    expect(after.users[0].id === '1').toBe(isForStaging);
  });

  test.each([
    ['an id that names no table', 'memberships', (row) => row.group_id, 'users'],
    [
      'a type that names no table',
      'custom_values',
      (row) => row.customized_type === 'Principal' && row.customized_id,
      'users',
    ],
    ['a custom field', 'custom_values', (row) => row.custom_field_id === '1' && row.value, 'users'],
    ['a logged change', 'details', (row) => row.prop_key === 'assigned_to_id' && row.value, 'users'],
    [
      'a logged change to a lookup',
      'details',
      (row) => row.prop_key === 'status_id' && row.value,
      'issue_statuses',
    ],
    ['an id whose header fits a bank', 'messages', (row) => row.account_id, 'accounts'],
    ['an id in a list that it does not name', 'messages', (row) => row.priority_id, 'enumerations'],
    [
      'a list of ids whose header fits a bank',
      'scripts',
      (row) => row.other_account_ids.slice(1, -1),
      'accounts',
    ],
    ['a reply', 'messages', (row) => JSON.parse(row.meta).in_reply_to, 'messages'],
    ['a key without its _id', 'orders', (row) => JSON.parse(row.changes).billing_address, 'addresses'],
  ])('%s still joins', (_, name, idIn, target) => {
    const joined = (tables) =>
      tables[name]
        .map(idIn)
        .filter(Boolean)
        .map((id) => tables[target].findIndex((row) => row.id === String(id)));
    expect(joined(before).filter((at) => at >= 0).length).toBeGreaterThan(15);
    expect(joined(after)).toEqual(joined(before));
  });

  test('no file is named after anyone', () => {
    expect(
      after.uploads.filter((row, at) => row.image_file_name === before.uploads[at].image_file_name),
    ).toEqual([]);
  });

  test('a key with an unknown name still joins', () => {
    const joined = ({ scripts, patients }) =>
      scripts.map((row) => patients.findIndex(({ pid }) => pid === row.patient_id));
    expect(joined(after)).toEqual(joined(before));
  });

  test.each([
    ['a password among settings', 'globals', (row) => row.gl_name === 'SMTP_PASS' && row.gl_value],
    ["an invitation's code", 'invites', (row) => row.code],
    ['a name in a note that many rows share', 'scripts', (row) => row.plan],
  ])('%s does not stay', (_, name, pick) => {
    const values = before[name].map(pick).filter(Boolean);
    expect(values).not.toEqual([]);
    expect(
      Object.values(after[name])
        .flatMap(Object.values)
        .filter((one) => values.includes(one)),
    ).toEqual([]);
  });

  test('a date in a custom field is another date', () => {
    const dates = after.custom_values.filter((row) => row.custom_field_id === '2').map((row) => row.value);
    expect(dates.filter((date, at) => Number.isNaN(Date.parse(date)) || date === people[at].born)).toEqual(
      [],
    );
  });

  test.each([
    ['custom_fields', (row) => row.field_format],
    ['uploads', (row) => row.name],
    ['contacts', (row) => JSON.parse(row.custom).plan],
    ['widgets', (row) => row.name],
    ['shop_sourcetype', (row) => row.name],
    ['shop_product', (row) => row.title],
    ['orders', (row) => JSON.parse(row.changes).num_orders],
    ['users', (row) => row.lastname === 'Anonymous'],
  ])('%s keeps what a program reads', (name, pick) => {
    expect(after[name].map(pick)).toEqual(before[name].map(pick));
  });
});

test.each([
  ['name', (login) => login],
  ['words', (login, at) => (at % 4 ? login : `Order ${at} of teapots`)],
])(
  'for staging, user names get %s where only they, or also other text, are in a log',
  async (format, entryOf) => {
    const logins = people.map(({ slug }) => slug.replace('-', '_'));
    const users = table(
      'username text',
      logins.map((login) => [login]),
    );
    const log = table(
      'object_repr text',
      logins.map((login, at) => [entryOf(login, at)]),
    );
    const { policy } = await scanned({ 'd.sql': dumpOf({ users, log }) }, { isForStaging: true });
    expect(policy.fields['public.users.username']).toBe(format);
  },
);
