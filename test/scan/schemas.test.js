// Habits of real applications' schemas.
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { peopleOf } from '../verify/support.js';
import { dumpOf, scanned, tablesInCopy } from './support.js';
import { times } from './tables.js';

const people = peopleOf(40).map((one) => ({ ...one, name: `${one.first_name} ${one.last_name}` }));
const day = (number) => new Date(Date.UTC(2020, 0, number)).toISOString().slice(0, 10);
const bornOn = (at) => day(-25_000 + at * 401);
const uuid = (at) => `3f2b8c1e-5a4d-4e6f-9b7a-${String(at * 7919).padStart(12, '0')}`;
const users = {
  columns: ['id integer', 'name text', 'email text', 'birthday date'],
  rows: people.map(({ name, email }, at) => [at + 1, name, email, bornOn(at)]),
};
const each = (rowOf) => times(40, rowOf);

describe('strictly', () => {
  test('initials before all columns of a table hide no join', async () => {
    const copy = await tablesInCopy({
      users,
      page: {
        columns: ['page_id integer', 'page_user integer', 'page_latest integer'],
        rows: each((at) => [at + 1, 1 + (at % 3), 40 - at]),
      },
      revision: {
        columns: ['rev_id integer', 'rev_page integer', 'rev_user integer'],
        rows: each((at) => [at + 1, 1 + (at % 5), 1 + (at % 3)]),
      },
    });
    expect(copy.page[0].page_id).not.toBe('1');
    expect(copy.revision[7]).toMatchObject({ rev_page: copy.page[2].page_id, rev_user: copy.users[1].id });
    expect(copy.page[7]).toMatchObject({
      page_user: copy.users[1].id,
      page_latest: copy.revision[32].rev_id,
    });
  });

  test('numbers that cover a small part of the ids are no references', async () => {
    const { vitals } = await tablesInCopy({
      users,
      vitals: { columns: ['breaths integer'], rows: each((at) => [10 + (at % 15)]) },
    });
    expect(vitals[3].breaths).toBe('13');
  });

  test('an item beside the name of its table joins that table', async () => {
    const copy = await tablesInCopy({
      users,
      activity: {
        columns: ['collection text', 'item text'],
        rows: [
          ['users', 7],
          ['users', 9],
        ],
      },
    });
    expect(copy.activity).toEqual([6, 8].map((at) => ({ collection: 'users', item: copy.users[at].id })));
  });

  test('a file that is named after its id still is', async () => {
    const { files } = await tablesInCopy({
      files: { columns: ['id uuid', 'stored_as text'], rows: each((at) => [uuid(at), `${uuid(at)}.pdf`]) },
    });
    expect(files[1].id).not.toBe(uuid(1));
    expect(files.map((row) => row.stored_as)).toEqual(files.map(({ id }) => `${id}.pdf`));
  });

  test('a table of history that names people by their addresses moves with them', async () => {
    const joined = each((at) => [at + 1, people[at].email, day(at * 9)]);
    const copy = await tablesInCopy({
      users: { columns: ['id integer', 'email text', 'joined_on date'], rows: joined },
      history: {
        columns: ['id integer', 'email text', 'joined_on date'],
        rows: joined.map(([id, ...rest]) => [id + 70, ...rest]),
      },
    });
    expect(copy.history.map((row) => row.joined_on)).toEqual(copy.users.map((row) => row.joined_on));
    expect(copy.users[0].joined_on).not.toBe(day(0));
  });

  test('dates on one day of each month stay, as their tokens would show the shift', async () => {
    const rows = each((at) => [at + 1, `20${10 + (at % 9)}-01-01`]);
    const { policies } = await tablesInCopy({
      users,
      policies: { columns: ['user_id integer', 'starts_on date'], rows },
    });
    expect(policies.map((row) => row.starts_on)).toEqual(rows.map(([, date]) => date));
  });

  test('a table that is named in full is joined, and one that only ends a header is not', async () => {
    const owned = { columns: ['id integer', 'user_id integer'], rows: each((at) => [at + 1, at + 1]) };
    const copy = await tablesInCopy({
      users,
      state_groups: owned,
      orders: owned,
      links: { columns: ['state_group integer', 'display_order integer'], rows: [[3, 3]] },
    });
    expect(copy.links).toEqual([{ state_group: copy.state_groups[2].id, display_order: '3' }]);
  });

  test('a header that is the name of a table, or says who last did something, joins', async () => {
    const copy = await tablesInCopy({
      users,
      queues: {
        columns: ['id integer', 'email text'],
        rows: [
          [1, 'desk@example.org'],
          [2, 'sales@example.org'],
        ],
      },
      tickets: {
        columns: ['queue integer', 'last_updated_by integer'],
        rows: each((at) => [1 + (at % 2), 3]),
      },
    });
    expect(copy.tickets[1]).toEqual({ queue: copy.queues[1].id, last_updated_by: copy.users[2].id });
    expect(copy.queues[1].id).not.toBe('2');
  });

  test('a code joins the one row that has it under the same name', async () => {
    const copy = await tablesInCopy({
      apps: { columns: ['provider text'], rows: [['gitlab']] },
      logins: { columns: ['provider text'], rows: each(() => ['gitlab']) },
    });
    expect(copy.logins[0]).toEqual(copy.apps[0]);
  });

  test('under one shift, a constant day amid the others moves with them', async () => {
    const { orders } = await tablesInCopy({
      users,
      orders: {
        columns: ['user_id integer', 'placed_on date', 'fair_on date', 'exported_on date'],
        rows: each((at) => [at % 4 ? at : null, day(at * 5), day(100), day(300)]),
      },
    });
    const daysToFair = (row) => (Date.parse(row.fair_on) - Date.parse(row.placed_on)) / 86_400_000;
    expect(orders.map(daysToFair)).toEqual(each((at) => 100 - at * 5));
    expect([orders[0].fair_on === day(100), orders[0].exported_on]).toEqual([false, day(300)]);
  });
});

describe.each([false, true])('for staging: %s', (isForStaging) => {
  const copyOf = (tables, constraints) => tablesInCopy({ users, ...tables }, constraints, { isForStaging });

  test("a log without the person's id has the same date of birth", async () => {
    const copy = await copyOf({
      revisions: {
        columns: ['id integer', 'data jsonb'],
        rows: times(80, (at) => [at + 1, JSON.stringify({ birthday: bornOn(at % 40) })]),
      },
    });
    const births = copy.users.map(({ birthday }) => birthday);
    expect(copy.revisions.map(({ data }) => JSON.parse(data).birthday)).toEqual([...births, ...births]);
    expect(births.filter((one, at) => one === bornOn(at)).length).toBeLessThan(3);
  });

  test('answers to questions are protected', async () => {
    const answerOf = (at) => (at % 2 ? [1, day(-9000 - at * 37)] : [2, `zq${at}xv_gamer`]);
    const { answers } = await copyOf({
      answers: {
        columns: ['user_id integer', 'question_id integer', 'answer text'],
        rows: each((at) => [at + 1, ...answerOf(at)]),
      },
    });
    expect(answers.filter(({ answer }, at) => answer === answerOf(at)[1])).toEqual([]);
  });

  test('a bearer token, an access code and a cache go for good', async () => {
    const code = (at) => `9fK2x7Qm4Zp1Lw8R${at}t5Yb3`;
    const tables = {
      hooks: {
        columns: ['options jsonb'],
        rows: [[JSON.stringify({ headers: [{ header: 'X-Caller', value: `Bearer ${code(1)}` }] })]],
      },
      accesscodes: { columns: ['code text'], rows: [[code(2)]] },
      objectcache: { columns: ['keyname text', 'value text'], rows: [['page:1', code(3)]] },
    };
    const result = await scanned({ 'd.sql': dumpOf(tables) }, { isForStaging });
    await result.thereAndBack();
    expect(result.folder.read('back/d.sql')).not.toContain('9fK2');
  });

  test("a queue's subject, password and list of addresses are each taken for what they are", async () => {
    const row = ['(Updated)', 'correct9horse', `${people[1].email},${people[2].email}`];
    const copy = await copyOf({
      queues: { columns: ['subject text', 'email_box_pass text', 'cc text'], rows: [row] },
      mfa_authenticator: { columns: ['user_id integer'], rows: [[1]] },
    });
    const cc = `${copy.users[1].email},${copy.users[2].email}`;
    expect([copy.queues, copy.mfa_authenticator]).toEqual([
      [{ subject: '(Updated)', email_box_pass: '\\N', cc }],
      [],
    ]);
  });

  test('ids in hexadecimal still are, and still join', async () => {
    const idOf = (at) => `6b2da76f9db7883db9f698${(at + 16).toString(16)}`;
    const { members, posts } = await copyOf({
      members: { columns: ['id text', 'email text'], rows: each((at) => [idOf(at), people[at].email]) },
      posts: { columns: ['published_by text'], rows: each((at) => [idOf(at)]) },
    });
    expect(posts.map((row) => row.published_by)).toEqual(members.map(({ id }) => id));
    for (const [at, { id }] of members.entries())
      expect([/^[\da-f]{24}$/.test(id), id === idOf(at)]).toEqual([true, isForStaging]);
  });

  test('a slug that names someone leaves the others for staging', async () => {
    const slugs = [
      'nightly-backup',
      'internal-scheduler',
      `for-${people[3].name.toLowerCase().replace(' ', '-')}`,
    ];
    const { hooks } = await copyOf({ hooks: { columns: ['slug text'], rows: slugs.map((slug) => [slug]) } });
    expect(hooks.map(({ slug }, at) => slug === slugs[at])).toEqual([isForStaging, isForStaging, false]);
  });

  test("a program's identifiers stay though each occurs once, but not beside an address", async () => {
    const copy = await copyOf({
      actions: { columns: ['runner text'], rows: [['NotifyOwner'], ['ExtractSubject'], ['Create']] },
      players: { columns: ['alias text', 'email text'], rows: [['SunnyMorning', 'a@example.org']] },
    });
    expect(copy.actions[1].runner).toBe('ExtractSubject');
    expect(copy.players[0].alias).not.toBe('SunnyMorning');
  });

  test('the names and slugs of things stay', async () => {
    const rows = ['Nightly Backup', 'Internal Scheduler', 'Content Export'].map((name) => [
      name,
      name.toLowerCase().replace(' ', '-'),
    ]);
    const { integrations } = await copyOf({ integrations: { columns: ['name text', 'slug text'], rows } });
    expect(integrations.map(Object.values)).toEqual(rows);
  });

  test.each(['born 2001-12-12', 'DOB: 12/31/1987', 'born on 3 March 1979'])(
    '"%s" does not stay in a note, though no column has it',
    async (text) => {
      const { visits } = await copyOf({
        visits: { columns: ['note text'], rows: [[`Prefers mornings, ${text}.`]] },
      });
      expect(visits[0].note).not.toContain(text.slice(-8));
    },
  );

  test.each([
    [
      'Base64',
      (text) =>
        Buffer.from(`saved search for ${text} `.repeat(3)).toString('base64').replace(/.{76}/g, '$&\n'),
    ],
    ["a mail's header", (text) => `Re: =?UTF-8?B?${Buffer.from(`Grüße, ${text}`).toString('base64')}?=`],
    ['quoted words', (text) => `=?utf-8?q?${Buffer.from(text).toString('hex').replace(/../g, '=$&')}?=`],
  ])('a name does not stay in %s', async (_, encoded) => {
    const cell = encoded(people[5].name);
    const { mails } = await copyOf({
      mails: { columns: ['body text'], rows: [[cell], ['Thank you for the parcel']] },
    });
    expect(mails[0].body).not.toContain(cell.slice(16, 40));
  });

  test('built-in accounts stay, and spoil no permission, but a surname is none', async () => {
    const copy = await copyOf({
      logins: {
        columns: ['username text', 'last_name text'],
        rows: [
          ['superadmin', 'Admin'],
          ['root', 'Okafor'],
          ['jroot', 'root'],
        ],
      },
      grants: { columns: ['permissions text'], rows: [['Authenticated,SuperAdmin']] },
    });
    expect(copy.logins.map(({ username }) => username)).toEqual([
      'superadmin',
      'root',
      expect.not.stringMatching('jroot'),
    ]);
    expect(copy.logins[2].last_name).not.toBe('root');
    expect(copy.grants).toEqual([{ permissions: 'Authenticated,SuperAdmin' }]);
  });

  test("a parcel's and a payment's codes change, and the country of an address does not", async () => {
    const rowOf = (at) => [
      `1Z999AA1012345${1000 + at}`,
      at % 2 ? `pi_3Mt2x7Qm4Zp1Lw8R${at}` : `6fzo4iqyk${at}`,
      '{"address": {"countryCode": "US"}}',
    ];
    const { shipments } = await copyOf({
      shipments: { columns: ['tracking_code text', 'transaction_id text', 'more jsonb'], rows: each(rowOf) },
    });
    expect(Object.values(shipments[3]).map((cell, at) => cell === rowOf(3)[at])).toEqual([
      false,
      false,
      true,
    ]);
  });

  test('UUIDs as bytes still join', async () => {
    const bytesOf = (at) => `\\x${uuid(at).replaceAll('-', '')}`;
    const copy = await copyOf({
      carts: { columns: ['id bytea'], rows: each((at) => [bytesOf(at)]) },
      items: { columns: ['cart_id bytea'], rows: each((at) => [bytesOf(at)]) },
    });
    expect(copy.items.map((row) => row.cart_id)).toEqual(copy.carts.map(({ id }) => id));
    expect(new Set(copy.carts.map(({ id }) => id)).size).toBe(40);
  });

  test('the id of a mail is no address', async () => {
    const tables = {
      mails: { columns: ['id integer', 'user_id integer'], rows: each((at) => [at + 1, at + 1]) },
      parts: { columns: ['mail_id integer'], rows: [] },
    };
    const dump = dumpOf({ users, ...tables }, [
      'parts ADD CONSTRAINT a FOREIGN KEY (mail_id) REFERENCES public.mails(id)',
    ]);
    const { fields } = (await scanned({ 'd.sql': dump }, { isForStaging })).policy;
    expect(fields['public.mails.id']?.spec?.type ?? fields['public.mails.id']).toBe(
      isForStaging ? undefined : 'integer',
    );
  });

  test('settings and locales beside an address stay', async () => {
    const row = ['desk@example.org', 'en', '{"display_settings": {"schedule": "grid"}}'];
    const [event] = (
      await copyOf({ events: { columns: ['email text', 'locale_array text', 'more jsonb'], rows: [row] } })
    ).events;
    expect([event.locale_array, event.more]).toEqual(row.slice(1));
  });

  test('links keep their constant words, and files their extensions', async () => {
    const slugOf = (at) => people[at].name.toLowerCase().replace(/\W+/g, '_');
    const { posts } = await copyOf({
      posts: {
        columns: ['link text', 'file_name text'],
        rows: each((at) => [`https://example.org/users/${slugOf(at)}/statuses`, `${slugOf(at)}.pdf`]),
      },
    });
    for (const [at, { link, file_name: file }] of posts.entries()) {
      expect(`${link} ${file}`).toMatch(/\/users\/[^/]+\/statuses \S+\.pdf$/);
      expect(link + file).not.toContain(slugOf(at));
    }
  });

  test('YAML keeps its keys, unless it has a secret', async () => {
    const yamlOf = (at) => `---\nfull_name: ${people[at].name}\nemail: ${people[at].email}\nactive: true\n`;
    const copy = await copyOf({
      versions: { columns: ['object text'], rows: each((at) => [yamlOf(at)]) },
      mailers: { columns: ['options text'], rows: [['---\n:host: localhost\n:password: horse battery\n']] },
    });
    const loaded = parse(copy.versions[3].object.replaceAll('\\n', '\n'));
    expect(loaded).toEqual({
      full_name: copy.users[3].name,
      email: expect.stringContaining('@'),
      active: true,
    });
    expect(loaded.email).not.toBe(people[3].email);
    expect(copy.mailers).toEqual([{ options: '\\N' }]);
  });

  test('an IP address does not stay in hexadecimal', async () => {
    const { ranges } = await copyOf({
      edits: { columns: ['ip text'], rows: [['203.10.113.77']] },
      ranges: { columns: ['hex text'], rows: [['CB0A714D']] },
    });
    expect(ranges[0].hex).not.toBe('CB0A714D');
  });
});

test('for staging, a connection keeps its scheme, ciphertext goes, and unique names stay', async () => {
  const columns = ['uri text', 'encrypted_extra text', 'name text'];
  const rows = [['postgresql://app:hunter2@db.example.org/shop', 'k3J9x2Lq8Zp1Vw7Rt5Yb0Q==', 'Superset']];
  const { dbs } = await tablesInCopy({ dbs: { columns, rows } }, ['dbs ADD CONSTRAINT one UNIQUE (name)'], {
    isForStaging: true,
  });
  expect(dbs).toEqual([
    { uri: 'postgresql://redacted.invalid/redacted', encrypted_extra: '\\N', name: 'Superset' },
  ]);
});

test('a scan warns of what it would protect and cannot', async () => {
  const dump = dumpOf({ t: { columns: ['a bytea NOT NULL'], rows: [['\\x00ff']] } }, [
    't ADD CONSTRAINT k PRIMARY KEY (a)',
  ]);
  expect((await scanned({ 'd.sql': dump })).warnings).toEqual([
    expect.stringMatching(/stay in clear.*public\.t\.a/),
  ]);
});
