// What an application needs of its copy, and what a copy for staging must still not hold.
import { createHash } from 'node:crypto';
import { beforeEach, describe, expect, test } from 'vitest';
import { peopleOf } from '../verify/support.js';
import { dumpOf, scanned } from './support.js';

const people = peopleOf(30);
const hashOf = (text, encoding = 'hex') => createHash('sha1').update(String(text)).digest(encoding);
const table = (columns, rowOf) => ({ columns: columns.split(', '), rows: people.map(rowOf) });
const letters = (id) =>
  hashOf(id, 'base64url')
    .toLowerCase()
    .replace(/[^a-z\d]/g, '');

const tables = {
  users: table(
    'id integer, login text, lastname text, hashed_password text, mail_notification text, twofa_totp_key text',
    ({ id, last_name }) => [
      id + 100,
      `zq${last_name.toLowerCase()}${id}`,
      id === 1 ? 'Anonymous' : last_name,
      hashOf(-id),
      id % 2 ? 'all' : 'only_my_events',
      hashOf(id + 0.5).toUpperCase(),
    ],
  ),
  groups_users: table('group_id integer, user_id integer', ({ id }) => [129 + (id % 2), id + 100]),
  tokens: table('user_id integer, value text', ({ id }) => [id + 100, hashOf(id)]),
  payments: table('reference text, attachment text', ({ id, first_name, born }) => [
    `pi_3${hashOf(id * 7, 'base64url')}`,
    Buffer.from(`${first_name}, born ${born}, came in today`).toString('base64'),
  ]),
  wishlists: table('id integer, key text', ({ id }) => [id, letters(id).slice(0, 6)]),
  orders: table('id integer, number text, guest_email text', ({ id, email }) => [id, 100_000 + id, email]),
  audit: table('changes jsonb', ({ id }) => [JSON.stringify({ number: String(100_000 + id) })]),
  mails: table('subject text', ({ id }) => [`Your order ${100_000 + id} has been sent`]),
  shippingaddress: table('id integer, line1 text', ({ id, street }) => [id, street]),
  enabled_modules: table('name text', ({ id }) => [['issue_tracking', 'news', 'time_tracking'][id % 3]]),
  paymenteventtype: { columns: ['id integer', 'name text'], rows: [[1, 'Paid']] },
  products: table('id integer, title text', ({ id }) => [id, `Copper Bowl ${id}`]),
  lines: table('user_id integer, title text', ({ id }) => [id + 100, `Copper Bowl ${1 + (id % 20)}`]),
  templates: { columns: ['email_body_template text'], rows: [] },
  details: table('property text, prop_key text, value text', ({ id }) =>
    id % 2
      ? ['attr', 'assigned_to_id', id + 100]
      : ['attr', 'description', `It did not come in ${id} days, as far as we know.`],
  ),
};

describe.each([true, false])('for staging: %s', (isForStaging) => {
  let result;
  beforeEach(async () => {
    result = await scanned({ 'd.sql': dumpOf(tables) }, { isForStaging });
  });
  const fieldOf = (name) => result.policy.fields[`public.${name}`];

  test('no credential, foreign id or encoded text stays', () => {
    expect(result.policy.empty).toEqual(['public.tokens']);
    expect(result.policy.erase).toContain('public.users.twofa_totp_key');
    for (const name of ['payments.reference', 'payments.attachment', 'wishlists.key'])
      expect(fieldOf(name)).toBe('words');
  });

  test('what the program reads stays', () => {
    const names = ['users.mail_notification', 'enabled_modules.name', 'paymenteventtype.name'];
    expect(result.policy.keep).toEqual(expect.arrayContaining(names.map((name) => `public.${name}`)));
    expect(fieldOf('users.lastname')).toEqual({ format: 'name', nulls: ['Anonymous'] });
    expect(fieldOf('templates.email_body_template')).toHaveProperty('find');
  });

  test('streets get the tokens that they have in text', () => {
    expect(fieldOf('shippingaddress.line1')).toBe('name');
  });

  test('ids join with no foreign key, also under a key', () => {
    expect(fieldOf('groups_users.group_id')).toEqual(fieldOf('users.id'));
    const { when, ...treatment } = fieldOf('details.value').find(
      ({ when }) => when?.['public.details.prop_key'] === 'assigned_to_id',
    );
    expect(treatment).toEqual(fieldOf('users.id') ?? { keep: true });
  });

  test("an order's number stays everywhere or nowhere", async () => {
    await result.thereAndBack();
    expect(result.folder.read('safe/d.sql').match(/\b100007\b/g)?.length).toBe(isForStaging ? 3 : undefined);
  });

  test("a product's title is treated alike in its copies", () => {
    expect(fieldOf('lines.title')).toEqual(fieldOf('products.title'));
  });

  test('says if nobody can log in', () => {
    expect(result.warnings.some((warning) => warning.startsWith('Nobody can log in'))).toBe(isForStaging);
  });
});

test('encoded text that is too long for a token is erased, since find would leave it', async () => {
  const rows = [...people.map(({ id }) => [hashOf(id, 'base64')]), [hashOf(0, 'base64').repeat(60)]];
  const { policy } = await scanned(
    { 'd.sql': dumpOf({ t: { columns: ['blob text'], rows } }) },
    { isForStaging: true },
  );
  expect(policy.erase).toEqual(['public.t.blob']);
});
