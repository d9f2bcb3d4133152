import { describe, expect, test } from 'vitest';
import { copyOf, csvOf, dumpOf, gistOf, linesOf, mended, verified } from './support.js';

const rowsOf = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));
const ID = { spec: { type: 'integer', min: '1', max: '2000000000' } };

async function expectMended(name, content, policy, expected) {
  const result = await verified(name, content, policy);
  expect(gistOf(result)).toEqual(expected);
  expect(gistOf(await verified(name, content, mended(policy, result)))).toEqual([]);
}

describe('joins', () => {
  const users = {
    types: { id: 'integer' },
    rows: rowsOf(500, (id) => ({ id, email: `u${id}@example.org` })),
  };
  const policy = { fields: { 'public.users.id': ID }, unlisted: 'keep' };
  const dumpWith = (column, make = (id) => 1 + ((id * 7) % 500), type = 'bigint') =>
    dumpOf({
      posts: {
        types: { id: 'integer', [column]: type },
        rows: rowsOf(60, (id) => ({ id, [column]: make(id) })),
      },
      users,
    });

  test.each(['user_id', 'created_by', 'commentable_id', 'author_id', 'poster_id', 'uid', 'write_uid'])(
    '%s no longer joins',
    (column) =>
      expectMended('db.sql', dumpWith(column), policy, [`join public.posts.${column} public.users.id`]),
  );

  test('a column that is named as a table is, unless that name says a place in a list', () => {
    const ids = { rows: rowsOf(3, (id) => ({ id })) };
    const tickets = { rows: rowsOf(30, (id) => ({ queue: id % 3, version: 1 + (id % 3) })) };
    const fields = { 'public.queues.id': ID, 'public.versions.id': ID };
    return expectMended(
      'db.sql',
      dumpOf({ queues: ids, versions: ids, tickets }),
      { fields, unlisted: 'keep' },
      ['join public.tickets.queue public.queues.id'],
    );
  });

  test('of several keys that have its numbers, a finding names the likeliest', () => {
    const ids = { rows: rowsOf(30, (id) => ({ id })) };
    const tables = { cached_group_members: ids, staff: ids, auth_users: ids, group_users_cache_users: ids };
    const fields = Object.fromEntries(Object.keys(tables).map((name) => [`public.${name}.id`, ID]));
    const tickets = { rows: rowsOf(30, (id) => ({ last_updated_by: 1 + (id % 7) })) };
    return expectMended('db.sql', dumpOf({ ...tables, tickets }), { fields, unlisted: 'keep' }, [
      'join public.tickets.last_updated_by public.auth_users.id',
    ]);
  });

  test.each([
    ['is kept', {}],
    ['has tokens', { 'public.users.uuid': 'uuid' }],
  ])('a UUID without dashes, whose key %s', (_, fields) => {
    const uuid = (id) => `3f2b8c1e-5a4d-4e6f-9b7a-${String(id).padStart(12, '0')}`;
    const dump = dumpOf({
      users: { types: { uuid: 'uuid' }, rows: rowsOf(20, (id) => ({ uuid: uuid(id) })) },
      senders: { rows: rowsOf(30, (id) => ({ remote_id: uuid(1 + (id % 20)).replaceAll('-', '') })) },
    });
    return expectMended(
      'db.sql',
      dump,
      { fields: { ...fields, 'public.senders.remote_id': 'hex' }, unlisted: 'keep' },
      ['join public.senders.remote_id public.users.uuid'],
    );
  });

  test('a secret that ties rows is lost at one end, which a history of the table does not mind', async () => {
    const token = (id) => `2104ee289f535d02ffc77b11ddda56692${100 + id}`;
    const pended = { rows: rowsOf(9, (id) => ({ id, token: token(id), ends: 3 })) };
    const requests = { rows: rowsOf(6, (id) => ({ data_hash: token(id) })) };
    const result = await verified('db.sql', dumpOf({ pended, pended_history: pended, requests }), {
      fields: { 'public.requests.data_hash': 'words' },
      set: { 'public.pended.token': { random: true }, 'public.pended_history.token': { random: true } },
      unlisted: 'keep',
    });
    expect(gistOf(result)).toEqual(['join public.requests.data_hash public.pended.token']);
  });

  describe('by an id inside a code', () => {
    const FOUND = ['join public.posts.source public.users.id'];
    const codes = (make) => dumpWith('source', make, 'text');

    test.each([
      ['owner:3', (id) => `owner:${id}`],
      ['USER:1, in every row', () => 'USER:1'],
      ['1__user', (id) => `${id}__user`],
      ['gid://desk/User/3', (id) => `gid://desk/User/${id}`],
      ['res.user,3', (id) => `res.user,${id}`],
      ['Author/3', (id) => `Author/${id}`],
      ['two labels among other values', (id) => [`owner:${id}`, `liked_by:${id}`, 'type:chart'][id % 3]],
    ])('%s stays while the id gets tokens', (_, make) => expectMended('db.sql', codes(make), policy, FOUND));

    test('the code gets tokens while the id stays', () =>
      expectMended(
        'db.sql',
        codes((id) => `owner:${id}`),
        { fields: { 'public.posts.source': 'words' }, unlisted: 'keep' },
        FOUND,
      ));

    test.each([
      ['level:3', (id) => `level:${id}`],
      ['user-3', (id) => `user-${id}`],
      ['a web address', (id) => `https://example.org/users/${id}`],
      ['numbers that are no ids', (id) => `user:${1000 + id}`],
      ['mailto:', (id) => `mailto:u${id}@example.org`],
    ])('%s is none', async (_, make) => {
      const fields = {
        'public.users.id': ID,
        'public.users.email': 'mailbox',
        'public.posts.source': 'words',
      };
      expect(gistOf(await verified('db.sql', codes(make), { fields, unlisted: 'keep' }))).toEqual([]);
    });

    const chatOn = (server) =>
      dumpOf({
        profiles: { rows: rowsOf(20, (id) => ({ login: `annabern${id}` })) },
        devices: { rows: rowsOf(40, (id) => ({ holder: `@annabern${1 + (id % 20)}:${server}` })) },
      });
    const chat = { fields: { 'public.profiles.login': 'words', 'public.devices.holder': 'words' } };

    test('@ann:server gets another token than ann', () =>
      expectMended('db.sql', chatOn('chat.test'), chat, [
        'join public.devices.holder public.profiles.login',
      ]));

    test('the line for a key has its empty foreign keys too', () => {
      const keyed = chatOn('chat.test').replace(
        '--\n-- PostgreSQL database dump complete',
        'CREATE TABLE public.keys (\n    holder text\n);\nCOPY public.keys (holder) FROM stdin;\n\\.\n' +
          'ALTER TABLE ONLY public.keys\n    ADD CONSTRAINT k FOREIGN KEY (holder) REFERENCES public.devices(holder);\n$&',
      );
      return expectMended('db.sql', keyed, { fields: { ...chat.fields, 'public.keys.holder': 'words' } }, [
        'join public.devices.holder public.profiles.login',
      ]);
    });

    test('an affix that may name someone is not shown', async () => {
      const result = await verified('db.sql', chatOn('kowalczyk.test'), chat);
      expect(gistOf(result)).toEqual(['join public.devices.holder public.profiles.login']);
      expect(JSON.stringify(result)).not.toContain('kowalczyk');
    });

    test('one case of a field is offered no line, which would replace the others', async () => {
      const log = rowsOf(40, (id) => ({ what: 'abc'[id % 3], now: id % 3 ? `user:${id}` : 'Kowalczyk' }));
      const cases = [...'abc'].map((what) => ({ when: { 'public.log.what': what }, format: 'words' }));
      const { findings } = await verified('db.sql', dumpOf({ log: { rows: log }, users }), {
        fields: { 'public.log.now': cases },
        unlisted: 'keep',
      });
      expect(findings.map(({ message, policy }) => [message.replace(/.*, in/, 'in'), policy])).toEqual([
        ['in 27 of 27 sampled values.', undefined],
      ]);
    });
  });

  test('an array of ids, and an id inside JSON', async () => {
    await expectMended(
      'db.sql',
      dumpWith('user_ids', (id) => `{${id},${id + 1}}`, 'integer[]'),
      policy,
      ['join public.posts.user_ids[] public.users.id'],
    );
    await expectMended(
      'db.sql',
      dumpWith('data', (id) => ({ user: { id } }), 'jsonb'),
      policy,
      ['join public.posts.data.user.id public.users.id'],
    );
  });

  test.each(['quantity', 'user_number', 'store_id', 'post_id'])('%s never joined users', async (column) => {
    expect(
      gistOf(
        await verified(
          'db.sql',
          dumpWith(column, (id) => 1 + (id % 9)),
          policy,
        ),
      ),
    ).toEqual([]);
  });

  test.each([
    ['pc_aid', (id) => 1 + (id % 12), ['join public.events.pc_aid public.users.id']],
    ['pc_aid', (id) => 1 + (id % 6), []],
    ['rating', (id) => 1 + (id % 12), []],
    ['active_users', () => 7, []],
    ['forward_bounces_to', () => 1, []],
    ['assigned_to', () => 1, ['join public.events.assigned_to public.users.id']],
  ])(
    '%s, with no name to go by, joins only a key that has the very same numbers',
    (column, make, expected) => {
      const dump = dumpOf({
        events: { rows: rowsOf(40, (id) => ({ [column]: make(id) })) },
        users: { ...users, rows: users.rows.slice(0, 12) },
      });
      return expectMended('db.sql', dump, policy, expected);
    },
  );

  test('a table whose columns share a prefix refers to another by its bare name', () => {
    const dump = dumpOf({
      page: { rows: rowsOf(30, (id) => ({ page_id: id })) },
      revision: { rows: rowsOf(40, (id) => ({ rev_id: id, rev_page: 1 + (id % 9) })) },
      settings: { rows: rowsOf(40, (id) => ({ id, per_page: 1 + (id % 9) })) },
    });
    return expectMended('db.sql', dump, { fields: { 'public.page.page_id': ID }, unlisted: 'keep' }, [
      'join public.revision.rev_page public.page.page_id',
    ]);
  });

  test.each([
    ['state_group', (id) => id, 'id'],
    ['stream_ordering', (id) => id, 'stream_ordering'],
  ])('%s is named like a table or its unique column', (column, make, key) => {
    const dump = dumpOf({
      state_groups: { rows: rowsOf(30, (id) => ({ [key]: make(id) })) },
      links: { rows: rowsOf(50, (id) => ({ [column]: make(1 + (id % 25)), rank: id % 25 })) },
    });
    return expectMended(
      'db.sql',
      dump,
      { fields: { [`public.state_groups.${key}`]: ID }, unlisted: 'keep' },
      [`join public.links.${column} public.state_groups.${key}`],
    );
  });

  test('a kept Unix time that is offered the layout of the one that it equals', () => {
    const rows = rowsOf(4, (id) => ({ a: 1_700_000_000_000 + id * 977, b: 1_700_000_000_000 + id * 977 }));
    const b = { spec: { type: 'timestamp', shiftBackDays: 365, layout: 'unix-ms' }, tweak: 'all rows' };
    const dump = dumpOf({ brute: { types: { a: 'bigint', b: 'bigint' }, rows } });
    return verified('db.sql', dump, { fields: { 'public.brute.b': b }, unlisted: 'keep' }).then(
      ({ findings }) => expect(findings.at(-1).policy).toContain('layout: unix-ms'),
    );
  });

  test('the values of one key in a key and value table', () => {
    const meta = rowsOf(60, (id) => ({
      meta_key: ['_customer_user', 'views', 'colour'][id % 3],
      meta_value: id % 3 === 2 ? 'red' : id * 7,
    }));
    return expectMended('db.sql', dumpOf({ meta: { rows: meta }, users }), policy, [
      'join public.meta.meta_value public.users.id',
    ]);
  });

  test.each([
    ['email addresses', ['email'], ['public.contacts.email']],
    [
      'email addresses and phone numbers',
      ['email', 'phone'],
      ['public.contacts.email', 'public.contacts.phone'],
    ],
  ])('a column of mixed values, of which the %s join', (_, sorts, parents) => {
    const contacts = rowsOf(60, (id) => ({ email: `c${id}@example.org`, phone: `+1415970${1000 + id * 7}` }));
    const inboxes = contacts.map((one, at) => ({ source: one[sorts[at % 3]] ?? `widget-${at}-x7` }));
    const fields = {
      'public.contacts.email': 'mailbox',
      'public.contacts.phone': 'tel',
      'public.inboxes.source': 'words',
    };
    return expectMended(
      'db.sql',
      dumpOf({ contacts: { rows: contacts }, inboxes: { rows: inboxes } }),
      { fields },
      [`join public.inboxes.source ${parents.join(' ')}`],
    );
  });

  test.each([
    ['public.options.option_id', 'public.patients.status'],
    ['public.patients.status', 'public.options.option_id'],
  ])("a lookup table's codes, with only %s changed", (changed) => {
    const codes = ['single', 'married', 'other', 'nurse', 'clerk', 'other'];
    const dump = dumpOf({
      options: { rows: codes.map((option_id, at) => ({ list: at < 3 ? 1 : 2, option_id })) },
      patients: { rows: rowsOf(20, (id) => ({ id, status: codes[id % 2] })) },
    });
    return expectMended('db.sql', dump, { fields: { [changed]: 'words' }, unlisted: 'keep' }, [
      'join public.patients.status public.options.option_id',
    ]);
  });

  test('a column that names tables, whose names in the statements are no leak', () => {
    const grants = rowsOf(9, (id) => ({ id, collection: id % 2 ? 'zorba_files' : 'zorba_grants' }));
    const dump = dumpOf({ zorba_files: users, zorba_grants: { rows: grants } });
    const fields = { 'public.zorba_grants.collection': 'words' };
    return expectMended('db.sql', dump, { fields, unlisted: 'keep' }, [
      'join public.zorba_grants.collection',
    ]);
  });

  test('two formats for one value', () => {
    const orders = { rows: rowsOf(40, (id) => ({ buyer: `u${1 + (id % 20)}@example.org` })) };
    const fields = { 'public.users.email': 'mailbox', 'public.orders.buyer': 'words' };
    return expectMended('db.sql', dumpOf({ users, orders }), { fields, unlisted: 'keep' }, [
      'join public.orders.buyer public.users.email',
    ]);
  });

  test('a reference to another file', async () => {
    const uuid = (id) => `3f2b8c1e-5a4d-4e6f-9b7a-${String(id).padStart(12, '0')}`;
    const files = {
      'patients.jsonl': linesOf(rowsOf(20, (id) => ({ id: uuid(id) }))),
      'visits.jsonl': linesOf(rowsOf(40, (id) => ({ subject: `Patient/${uuid(1 + (id % 20))}` }))),
    };
    const policyWith = (subject) => ({
      files: { 'patients.jsonl': { fields: { id: 'uuid' } }, 'visits.jsonl': { fields: { subject } } },
    });
    expect(gistOf(await verified('fhir', files, policyWith('words')))).toEqual(['join subject id']);
    expect(gistOf(await verified('fhir', files, policyWith({ find: ['uuid'], finder: 2 })))).toEqual([]);
  });

  test('a foreign key whose row was rejected', async () => {
    const rows = rowsOf(9, (id) => ({ id, ssn: id === 4 ? 'none' : `123-45-678${id}` }));
    const dump = dumpOf(
      { a: { rows }, b: { rows: [{ x: 3 }, { x: 4 }] } },
      'ALTER TABLE ONLY public.b\n    ADD CONSTRAINT k FOREIGN KEY (x) REFERENCES public.a(id);',
    );
    const copy = await copyOf(
      'db.sql',
      dump,
      { fields: { 'public.a.ssn': 'ssn' }, unlisted: 'keep' },
      '--rejects ./bad.sql',
    );
    expect((await copy.verify()).findings).toMatchObject([
      { kind: 'join', count: 1, advice: expect.stringContaining('rejected') },
    ]);
  });
});

describe('dates', () => {
  const day = (number) => new Date(Date.UTC(2015, 0, number)).toISOString().slice(0, 10);
  const stays = rowsOf(90, (id) => ({
    id,
    patient_id: 1 + (id % 30),
    starts: day(id),
    ends: day(id + 1 + (id % 3)),
  }));
  const shift = (tweakField, format = 'date-shift-back') => ({ format, tweakField });
  const policyOf = (fields) => ({ fields, unlisted: 'keep' });

  test('that move together are clean', async () => {
    const policy = policyOf({ starts: shift('patient_id'), ends: shift('patient_id') });
    expect(gistOf(await verified('stays.csv', csvOf(stays), policy))).toEqual([]);
  });

  test('that anyone knows are not kept by a line that would keep the other cases too', async () => {
    const rows = rowsOf(40, (id) => ({
      id,
      what: id % 2 ? 'since' : 'who',
      now: id % 2 ? '1970-01-01' : 'Kowalczyk',
    }));
    const now = [{ when: { what: 'since' }, ...shift('id') }, { format: 'name' }];
    const { findings } = await verified('meta.csv', csvOf(rows), policyOf({ now }));
    expect(findings.map(({ kind, policy }) => [kind, policy])).toEqual([['date-shift', undefined]]);
  });

  test('may pass the day of the export', async () => {
    const csv = csvOf(stays.map(({ ends, ...row }) => ({ ...row, exported_at: day(0) })));
    expect(gistOf(await verified('stays.csv', csv, policyOf({ starts: shift('patient_id') })))).toEqual([]);
  });

  test('of one row change their order', async () => {
    await expectMended('stays.csv', csvOf(stays), policyOf({ ends: shift('patient_id') }), [
      'date-order ends starts',
    ]);
  });

  test('change their order in another layout', async () => {
    const german = (date) => date.split('-').reverse().join('.');
    const rows = stays.map((row) => ({ ...row, starts: german(row.starts), ends: german(row.ends) }));
    const ends = {
      spec: { type: 'timestamp', shiftBackDays: 365, layout: 'DD.MM.YYYY' },
      tweakField: 'patient_id',
    };
    await expectMended('stays.csv', csvOf(rows), policyOf({ ends }), ['date-order ends starts']);
  });

  describe('as Unix times', () => {
    const seconds = (date) => Date.parse(date) / 1000 + 7;
    const lines = (make) =>
      linesOf(
        stays.map(({ starts, ends, ...ids }) => ({
          ...ids,
          start: seconds(starts),
          end: seconds(ends),
          ...make?.({ starts, ends, ...ids }),
        })),
      );
    const unix = {
      spec: { type: 'timestamp', shiftBackDays: 365, layout: 'unix' },
      tweakField: 'patient_id',
    };

    test.each([
      ['seconds', undefined, unix],
      ['milliseconds', (row) => ({ start: Date.parse(row.starts) }), unix],
      ['ISO 8601', (row) => ({ start: row.starts }), unix],
      ['seconds, and the other is not', (row) => ({ end: row.ends }), shift('patient_id')],
    ])('pass a kept date in %s', (_, make, end) =>
      expectMended('stays.jsonl', lines(make), policyOf({ end }), ['date-order end start']),
    );

    test('are scrambled into the future', () =>
      expectMended(
        'a.jsonl',
        linesOf(rowsOf(90, (id) => ({ user_id: id, created: seconds(day(id)) }))),
        policyOf({ created: 'number' }),
        ['future-date created'],
      ));

    test('give their shift away by a -1 that moves', async () => {
      const text = lines((row) => row.id % 4 === 0 && { start: -1 });
      const gistWith = async (nulls) =>
        gistOf(await verified('stays.jsonl', text, policyOf({ start: { ...unix, nulls }, end: unix })));
      expect(await gistWith([])).toEqual(['date-shift start']);
      expect(await gistWith(['-1'])).toEqual([]);
    });

    test('are not compared with a kept id or amount', async () => {
      const text = lines((row) => ({ order_id: seconds(row.starts) - 1, total: seconds(row.starts) - 2 }));
      expect(gistOf(await verified('stays.jsonl', text, policyOf({ start: unix, end: unix })))).toEqual([]);
    });
  });

  test('of one person change their order', () =>
    expectMended(
      'stays.csv',
      csvOf(stays.map(({ ends, ...row }) => row)),
      policyOf({ starts: shift('id') }),
      ['date-order starts'],
    ));

  test('change their order between tables', () => {
    const patients = { rows: rowsOf(30, (id) => ({ id, joined: day(-id) })) };
    const dump = dumpOf({ patients, stays: { rows: stays.map(({ ends, ...row }) => row) } });
    return expectMended(
      'db.sql',
      dump,
      policyOf({ 'public.stays.starts': shift('public.stays.patient_id') }),
      ['date-order public.stays.starts public.patients.joined'],
    );
  });

  test('change their order between a row and the one that it belongs to', () => {
    const bills = { rows: stays.map(({ id }) => ({ id, stay_id: id, sent: day(id + 4) })) };
    const dump = dumpOf({ bills, stays: { rows: stays.map(({ ends, ...row }) => row) } });
    const fields = {
      'public.stays.starts': shift('public.stays.patient_id'),
      'public.bills.sent': shift('public.bills.stay_id'),
    };
    return expectMended('db.sql', dump, policyOf(fields), [
      'date-order public.bills.sent public.stays.starts',
    ]);
  });

  test('give the shift away beside a kept copy of them', () => {
    const rows = stays.map(({ ends, starts, ...row }) => ({
      ...row,
      starts: `${starts}T10:00:07`,
      logged: `${row.id % 9 ? day(row.id + 900) : starts}T10:00:07`,
    }));
    return expectMended('stays.csv', csvOf(rows), policyOf({ starts: shift('patient_id') }), [
      'date-shift logged starts',
    ]);
  });

  test('of one person, in two tables, are no longer the same', () => {
    const people = rowsOf(30, (id) => ({ pid: 100 + id, born: day(-9000 - id * 97) }));
    const dump = dumpOf({
      patient_data: { rows: people.map((one, at) => ({ id: at + 1, ...one })) },
      policies: { rows: people.map(({ pid, born }, at) => ({ id: 500 + at, pid, holder_born: born })) },
    });
    const fields = {
      'public.patient_data.born': shift('public.patient_data.id'),
      'public.policies.holder_born': shift('public.policies.id'),
    };
    return expectMended('db.sql', dump, policyOf(fields), [
      'mismatch public.policies.holder_born public.patient_data.born',
    ]);
  });

  test.each([
    ['1 January', 'stamp', (id) => `${2000 + (id % 9)}-01-01`, true],
    ['the 15th', 'stamp', (id) => `2010-0${1 + (id % 9)}-15`, true],
    ["a month's end", 'stamp', (id) => ['2010-02-28', '2010-03-31', '2010-04-30'][id % 3], true],
    ['two days that are the 15th by chance', 'stamp', (id) => `2010-0${1 + (id % 2)}-15`, false],
    ['one day amid the data', 'stamp', () => '2010-03-17', false],
    ['that day, named for the export', 'exported', () => '2010-03-17', true],
    ['one day at the end of the data', 'stamp', () => day(39), true],
  ])('under a shared shift: %s', async (_, name, dateOf, isKnown) => {
    const csv = csvOf(rowsOf(40, (id) => ({ id, seen: day(id), [name]: dateOf(id) })));
    const shared = { format: 'date-shift-back', tweak: 'all rows' };
    const result = await verified('people.csv', csv, policyOf({ seen: shared, [name]: shared }));
    expect(gistOf(result)).toEqual(isKnown ? [`date-shift ${name}`] : []);
  });

  test('that are kept, and all one day, pass the one date of the row that they refer to', async () => {
    const dump = dumpOf({
      events: { rows: [{ id: 1, opens: day(10) }] },
      slots: { rows: rowsOf(5, (id) => ({ id, event_id: 1, starts: day(9) })) },
    });
    const opens = {
      spec: { type: 'timestamp', shiftBackDays: 730, shiftBackAtLeast: 366 },
      tweak: 'all rows',
    };
    expect(gistOf(await verified('db.sql', dump, policyOf({ 'public.events.opens': opens })))).toEqual([
      'date-order public.slots.starts public.events.opens',
    ]);
  });

  test('move into the future', () => {
    const ago = (days) => new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 10);
    const csv = csvOf(rowsOf(40, (id) => ({ id, seen: ago(id) })));
    return expectMended('seen.csv', csv, policyOf({ seen: shift('id', 'date-shift') }), ['future-date seen']);
  });

  test.each([
    ['the day of the export', () => '2020-05-05'],
    ['a placeholder', (id) => (id % 4 === 0 ? '1970-01-01' : day(id))],
  ])('give the shift away: %s', (_, dateOf) => {
    const csv = csvOf(rowsOf(40, (id) => ({ id, born: day(-20_000 - id), stamp: dateOf(id) })));
    return expectMended('people.csv', csv, policyOf({ born: shift('id'), stamp: shift('id') }), [
      'date-shift stamp',
    ]);
  });
});

test("a person's street, which a row of theirs repeats under another format", () => {
  const customers = rowsOf(20, (id) => ({ id, street: `${id} Quorn Lane` }));
  const orders = customers.map(({ id, street }) => ({ id: 100 + id, customer_id: id, ship_to: street }));
  const fields = { 'public.customers.street': 'name', 'public.orders.ship_to': 'words' };
  return expectMended(
    'db.sql',
    dumpOf({ customers: { rows: customers }, orders: { rows: orders } }),
    { fields, unlisted: 'keep' },
    ['mismatch public.orders.ship_to public.customers.street'],
  );
});

describe('a table in which guests have the user id 0', () => {
  const comments = Array.from({ length: 90 }, (_, index) => ({
    id: index + 1,
    user_id: index % 9,
    written: new Date(Date.UTC(2020, 0, index + 1)).toISOString().slice(0, 10),
  }));
  const policyWith = (written) => ({
    fields: { user_id: { spec: { type: 'integer', min: '1', max: '2147483647' }, nulls: ['0'] }, written },
    keep: ['id'],
  });

  test('loses the order of dates that are shifted row by row', async () => {
    const policy = policyWith({ format: 'date-shift-back', tweakField: 'id' });
    expect(gistOf(await verified('comments.csv', csvOf(comments), policy))).toEqual(['date-order written']);
  });

  test('is offered a mend that runs', async () => {
    const policy = policyWith('date-year');
    const result = await verified('comments.csv', csvOf(comments), policy);
    expect(gistOf(result)).toEqual(['date-order written']);
    expect(gistOf(await verified('comments.csv', csvOf(comments), mended(policy, result)))).toEqual([]);
  });
});

test('a key inside JSON that is named after a table joins its ids', async () => {
  const ids = [1, 2, 3, 4, 5, 6];
  const dump = dumpOf({
    shop_billingaddress: { rows: ids.map((id) => ({ id })) },
    log: { rows: ids.map((id) => ({ changes: { billing_address: String(id), quantity: id } })) },
  });
  const fields = { 'public.shop_billingaddress.id': { spec: { type: 'integer', min: '1', max: '99999' } } };
  expect(gistOf(await verified('db.sql', dump, { fields, unlisted: 'keep' }))).toEqual([
    'join public.log.changes.billing_address public.shop_billingaddress.id',
  ]);
});
