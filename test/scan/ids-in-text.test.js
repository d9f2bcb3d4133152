// Ids with a type or a server's name around them must still join, and programs must still read them.
import { describe, expect, test } from 'vitest';
import { peopleOf } from '../verify/support.js';
import { dumpOf, recordsOf, scanned, tablesInCopy } from './support.js';

const people = peopleOf(40).map((one) => ({ ...one, name: `${one.first_name} ${one.last_name}` }));
const users = {
  columns: ['id integer NOT NULL', 'email text'],
  rows: people.map(({ email }, at) => [at + 1, email]),
};
const withRefs = (spell, type = 'text') => ({
  users,
  tags: { columns: [`label ${type}`], rows: people.map((_, at) => [spell(at + 1)]) },
});

describe.each(
  [
    (id) => `owner:${id}`,
    (id) => `USER:${id}`,
    (id) => `${id}__user`,
    (id) => `gid://shop/User/${id}`,
    (id) => `/api/users/${id}`,
    (id) => `tt:${id}`,
  ].map((spell) => [spell(1), spell]),
)('%s', (_, spell) => {
  test("has the token of the user's id", async () => {
    const copy = await tablesInCopy(withRefs(spell));
    expect(copy.users.filter(({ id }) => id <= 40)).toEqual([]);
    expect(copy.tags.map(({ label }) => label)).toEqual(copy.users.map(({ id }) => spell(id)));
  });

  test('stays for staging', async () => {
    const copy = await tablesInCopy(withRefs(spell), [], { isForStaging: true });
    expect(copy.tags.map(({ label }) => label)).toEqual(people.map((_, at) => spell(at + 1)));
  });
});

test.each([false, true])(
  'such references join under a header that says whose they are (staging: %s)',
  async (isForStaging) => {
    const { tags } = withRefs((id) => `user:${id}`);
    const copy = await tablesInCopy({ users, tags: { ...tags, columns: ['owner text'] } }, [], {
      isForStaging,
    });
    expect(copy.tags.map(({ owner }) => owner)).toEqual(copy.users.map(({ id }) => `user:${id}`));
  },
);

test('other values beside such references get tokens', async () => {
  const copy = await tablesInCopy(withRefs((id) => (id % 4 ? `owner:${id}` : people[id - 1].name)));
  for (const [at, { label }] of copy.tags.entries())
    if ((at + 1) % 4) expect(label).toBe(`owner:${copy.users[at].id}`);
    else expect(label).not.toBe(people[at].name);
});

test('a column with no room for the token does not cost the ids their format', async () => {
  const copy = await tablesInCopy(withRefs((id) => `owner:${id}`, 'character varying(9)'));
  expect(copy.users.filter(({ id }) => id <= 40)).toEqual([]);
});

test('they join in CSV files too', async () => {
  const result = await scanned({
    'users.csv': `id,email\n${users.rows.join('\n')}\n`,
    'tags.csv': `label\n${people.map((_, at) => `owner:${at + 1}`).join('\n')}\n`,
  });
  await result.expectExactReturn();
  const [ids, tags] = ['users', 'tags'].map((name) => recordsOf(result.folder.read(`safe/${name}.csv`)));
  expect(ids[0].id).not.toBe('1');
  expect(tags.map(({ label }) => label)).toEqual(ids.map(({ id }) => `owner:${id}`));
});

describe.each([false, true])('for staging: %s', (isForStaging) => {
  const handles = people.map(({ email }) => email.replace(/@.*/, ''));
  const accountsOf = (spell) => ({
    columns: ['user_id text'],
    rows: handles.map((handle) => [spell(handle)]),
  });

  test.each([(handle) => `@${handle}:chat.test`, (handle) => `uid=${handle},ou=people,dc=example,dc=org`])(
    'what all ids share stays, and the rest joins its bare form (%#)',
    async (spell) => {
      const tables = { users: accountsOf(spell), profiles: accountsOf(String) };
      const copy = await tablesInCopy(tables, [], { isForStaging });
      expect(copy.profiles.filter(({ user_id }) => handles.includes(user_id))).toEqual([]);
      expect(copy.users).toEqual(copy.profiles.map(({ user_id }) => ({ user_id: spell(user_id) })));
    },
  );

  test("what all ids share does not stay if it is someone's", async () => {
    const owners = { columns: ['last_name text'], rows: [['Zwolakowska']] };
    const dump = dumpOf({ users: accountsOf((handle) => `zwolakowska/${handle}`), owners });
    const result = await scanned({ 'd.sql': dump }, { isForStaging });
    await result.expectExactReturn();
    expect(result.text + result.folder.read('safe/d.sql')).not.toMatch(/zwolakowska/i);
  });
});

test('a column that is added later keeps the same as the one that it joins', async () => {
  const table = { columns: ['user_id text'], rows: people.map((_, at) => [`@member${at}x:chat.test`]) };
  const { text } = await scanned({ 'd.sql': dumpOf({ users: table }) });
  const later = { users: table, bans: { ...table, rows: table.rows.slice(0, 2) } };
  const copy = await tablesInCopy(later, [], { update: { name: 'p.yaml', text } });
  expect(copy.bans).toEqual(copy.users.slice(0, 2));
  expect(copy.bans[0].user_id).toMatch(/^@(?!member)\w+:chat\.test$/);
});
