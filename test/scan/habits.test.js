// Habits of real schemas: each once left a person in a copy, broke a join, or spoilt what a program reads.
import { describe, expect, test } from 'vitest';
import { linesOf, peopleOf } from '../verify/support.js';
import { dumpOf, scanned, tablesInCopy } from './support.js';
import { times } from './tables.js';

const people = peopleOf(40).map((one) => ({ ...one, name: `${one.first_name} ${one.last_name}` }));
const users = { columns: ['id integer', 'email text'], rows: people.map(({ email }, at) => [at + 1, email]) };
const tableOf = (columns, rowOf, count = 40) => ({ columns, rows: times(count, rowOf) });
const columnOf = (rows, name) => rows.map((row) => row[name]);
const uuid = (id) => `3f2b8c1e-5a4d-4e6f-9b7a-${String(id * 7919).padStart(11, '0')}c`;

describe.each([false, true])('for staging: %s', (isForStaging) => {
  const copyOf = (tables, constraints = []) => tablesInCopy(tables, constraints, { isForStaging });

  test("uid is a user's id", async () => {
    const stars = tableOf(['uid integer'], (at) => [at + 1]);
    const copy = await copyOf({ users, stars, follows: stars, org_members: stars });
    expect(columnOf(copy.stars, 'uid')).toEqual(columnOf(copy.users, 'id'));
  });

  test('a UUID without dashes joins the one with them', async () => {
    const copy = await copyOf({
      users: tableOf(['id uuid', 'email text'], (at) => [uuid(at), people[at].email]),
      senders: tableOf(['core_id text'], (at) => [uuid(at).replaceAll('-', '')]),
    });
    expect(columnOf(copy.senders, 'core_id')).toEqual(copy.users.map(({ id }) => id.replaceAll('-', '')));
  });

  test('a foreign key called address is no address', async () => {
    const places = tableOf(['id integer', 'street text'], (at) => [at + 1, `${at} Alderwick Street`]);
    const copy = await copyOf({ places, invoices: tableOf(['address integer'], (at) => [at + 1]) }, [
      'invoices ADD CONSTRAINT f FOREIGN KEY (address) REFERENCES public.places(id)',
    ]);
    expect(columnOf(copy.invoices, 'address')).toEqual(columnOf(copy.places, 'id'));
    expect(copy.places.every(({ id }, at) => Number(id) === at + 1)).toBe(isForStaging);
  });

  test('official numbers under code, SSH keys and former user names go', async () => {
    const key = (at) => `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${at}Xk9fQ2mZp7Lw3Rt5Yb8Nc1Vd4Hg6Js0Ae`;
    const copy = await copyOf({
      users,
      identifiers: tableOf(['user_id integer', 'code text'], (at) => [at + 1, 123456701 + at]),
      public_key: tableOf(['content text'], (at) => [key(at)]),
      user_redirect: { columns: ['lower_name text'], rows: [['qwerzo84']] },
    });
    expect(JSON.stringify(copy)).not.toMatch(/1234567\d\d|Xk9fQ2mZp7|qwerzo/);
  });

  test('values that are JSON strings stay valid, and join their plain forms', async () => {
    const copy = await copyOf({
      users,
      pending: {
        columns: ['key text', 'value text'],
        rows: people.flatMap(({ email }) => [
          ['email', JSON.stringify(email)],
          ['display_name', '"Zolt\\u00e1n Zielinski"'],
        ]),
      },
    });
    const [emails, names] = ['email', 'display_name'].map((wanted) =>
      copy.pending
        .filter(({ key }) => key === wanted)
        .map(({ value }) => JSON.parse(value.replaceAll('\\\\', '\\'))),
    );
    expect(emails).toEqual(columnOf(copy.users, 'email'));
    expect(names[0]).toMatch(/^(?!Zolt)\p{L}+ (?!Zielinski)\p{L}+$/u);
  });

  test('a column with one value follows the names that it is among', async () => {
    const copy = await copyOf({
      users: tableOf(['id integer', 'username text'], (at) => [at + 1, `qwerzo${at}x`]),
      branch: tableOf(['name text', 'user_id integer'], (at) => [at ? `qwerzo${at}x/fix` : 'main', at + 1]),
      repository: tableOf(['default_branch text'], () => ['main']),
    });
    expect(JSON.stringify(copy)).not.toContain('qwerzo');
    expect(copy.repository[0].default_branch).toBe(copy.branch[0].name);
    if (isForStaging) expect(copy.branch[0].name).toBe('main');
  });

  test('vCards, file names and paths keep their form', async () => {
    const copy = await copyOf({
      contacts: tableOf(['email text', 'vcard text', 'upload text', 'link text'], (at) => [
        people[at].email,
        `BEGIN:VCARD\nFN:${people[at].name}\nEND:VCARD`,
        `${people[at].last_name}_cv${at}.pdf`,
        `/uploads/${people[at].last_name}${at}.png`,
      ]),
    });
    const [{ vcard, upload, link }] = copy.contacts;
    expect([vcard, upload, link].join()).toMatch(/^BEGIN:VCARD\\nFN:.+\\nEND:VCARD,.+\.pdf,\/uploads\/.+$/);
    expect(vcard + upload + link).not.toContain(people[0].last_name);
  });

  test('sessions go, and loopback, a version and an empty pickle stay', async () => {
    const copy = await copyOf({
      users: tableOf(['email text', 'ip text', 'config bytea'], (at) => [
        people[at].email,
        at ? `203.0.113.${at}` : '127.0.0.1',
        '\\x80057d942e',
      ]),
      session: tableOf(['sess_id text'], (at) => [`k${at}f8c2d9a1b7e4`]),
      system: { columns: ['name text', 'value text'], rows: [['acmebox-version', '2022081200']] },
    });
    expect(copy.users[0]).toMatchObject({ ip: '127.0.0.1', config: '\\\\x80057d942e' });
    expect([copy.session, copy.system[0].value]).toEqual([[], '2022081200']);
  });

  test('dates keep their order across a link table', async () => {
    const day = (at) => new Date(Date.UTC(2020, 0, 3 + at * 11)).toISOString().slice(0, 10);
    const dated = (later) =>
      tableOf(['id integer', 'email text', 'created_at date'], (at) => [
        at + 1,
        `${later}${people[at].email}`,
        day(at + later),
      ]);
    const copy = await copyOf(
      {
        users: dated(0),
        members: dated(1),
        links: tableOf(['a_id integer', 'b_id integer'], (at) => [at + 1, at + 1]),
      },
      [
        'links ADD CONSTRAINT a FOREIGN KEY (a_id) REFERENCES public.members(id)',
        'links ADD CONSTRAINT b FOREIGN KEY (b_id) REFERENCES public.users(id)',
      ],
    );
    expect(copy.members.filter(({ created_at }, at) => created_at <= copy.users[at].created_at)).toEqual([]);
    expect(copy.users[0].created_at === day(0)).toBe(isForStaging);
  });

  test('lengths of time stay, and second factors go', async () => {
    const copy = await copyOf({
      users: tableOf(['email text', 'grace interval'], (at) => [people[at].email, `${at + 2} days`]),
      two_factor: tableOf(['uid integer', 'secret text'], (at) => [at, `x${at}`]),
    });
    expect([copy.users[0].grace, copy.two_factor]).toEqual(['2 days', []]);
  });

  test("a program's own labels stay, unless a person is in them", async () => {
    const labels = ['Notify users', 'Close draft', 'Send banner', 'Open menu', 'Reply by mail'];
    const copy = await copyOf({
      users: tableOf(['id integer', 'full_name text'], (at) => [at + 1, people[at].name]),
      menus: tableOf(['heading text', 'created_by integer'], (at) => [labels[at], 1], 5),
      banners: tableOf(['heading text'], (at) => [at ? labels[at] : `Ask ${people[0].name}`], 5),
      drafts: tableOf(['heading text', 'user_id integer'], (at) => [labels[at], at + 1], 5),
    });
    expect(columnOf(copy.menus, 'heading')).toEqual(labels);
    expect(copy.banners[0].heading).not.toContain(people[0].name);
    if (!isForStaging) expect(copy.drafts[0].heading).not.toBe(labels[0]);
  });

  test.each([
    [{ M: null, m: 5 }],
    [{ M: { to: people[0].email }, m: { to: 5 } }],
    [{ to_name: people[0].email, toName: { a: people[0].email } }],
  ])('keys that differ only in case reject no row: %j', async (doc) => {
    const copy = await copyOf({ t: tableOf(['doc jsonb'], () => [JSON.stringify(doc)], 3) });
    expect(copy.t).toHaveLength(3);
    expect(JSON.stringify(copy)).not.toContain(people[0].email);
  });
});

test('a narrow column that may be an id does not cost the others their format', async () => {
  const dump = dumpOf({
    users: tableOf(['id integer', 'email text'], (at) => [40_000 + at, people[at].email]),
    notes: tableOf(['user_id integer', 'owner_id smallint'], (at) => [40_000 + at, 1 + at]),
  });
  const { policy, expectExactReturn } = await scanned({ 'd.sql': dump });
  await expectExactReturn();
  expect(policy.fields['public.users.id'].spec).toMatchObject({ type: 'integer', max: '2147483647' });
  expect(policy.fields['public.notes.user_id']).toEqual(policy.fields['public.users.id']);
});

test('a job with an owner keeps its name for staging', async () => {
  const names = ['billing_daily', 'report_weekly', 'import_orders'];
  const jobs = tableOf(['job_id text', 'owner_email text'], (at) => [names[at], people[at].email], 3);
  const copy = await tablesInCopy({ jobs }, [], { isForStaging: true });
  expect(columnOf(copy.jobs, 'job_id')).toEqual(names);
});

test('commits keep their hashes for staging', async () => {
  const sha = (at) => `${at}`.padStart(40, 'ab12');
  const branch = tableOf(['commit_id text', 'user_id integer'], (at) => [sha(at), at + 1]);
  const copy = await tablesInCopy({ users, branch }, [], { isForStaging: true });
  expect(columnOf(copy.branch, 'commit_id')).toEqual(times(40, sha));
});

test("a hash under client_secret promises nobody's password", async () => {
  const bcrypt = `$2a$10$${'Xk9fQ2mZp7'.repeat(5)}abc`;
  const { password, warnings } = await scanned(
    {
      'd.sql': dumpOf({
        apps: tableOf(['client_secret text'], () => [bcrypt], 2),
        users: tableOf(['email text', 'passwd text'], (at) => [
          people[at].email,
          `${at}`.padStart(64, 'ab12'),
        ]),
      }),
    },
    { isForStaging: true },
  );
  expect([password, warnings.join()]).toEqual([undefined, expect.stringContaining('Nobody can log in')]);
});

test('keys that differ only in case reject no line of JSON', async () => {
  const result = await scanned({ 'd.jsonl': linesOf(people.map(({ email }) => ({ M: email, m: 5 }))) });
  await result.expectExactReturn();
  expect(result.folder.read('safe/d.jsonl')).not.toContain(people[0].email);
});
