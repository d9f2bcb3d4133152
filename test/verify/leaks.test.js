import { describe, expect, test } from 'vitest';
import {
  copyOf,
  csvOf,
  dumpOf,
  gistOf,
  linesOf,
  mended,
  PEOPLE_POLICY,
  peopleOf,
  verified,
} from './support.js';

const ZELDA = {
  first_name: 'Zelda',
  last_name: 'Kowalczyk',
  email: 'zk@example.org',
  ssn: '321-54-9876',
  street: '120 Elm Street Apt 4',
};

/** Zelda is in line 3, and `note` is in line 8. */
function withNote(note, person = ZELDA) {
  const people = peopleOf(40);
  Object.assign(people[1], person);
  people[6].note = note;
  return people;
}

const expectNoValue = (result) => expect(JSON.stringify(result)).not.toMatch(/zelda|kowalczyk|zk@|9876/i);

test('a secret that is set at random is looked for, and its new value raises no alarm', async () => {
  const keyOf = (id) => `k${id}Xq7w${id * 7919}Zr4tP9v2`;
  const rows = peopleOf(3000).map(({ id }) => ({
    api_key: keyOf(id),
    pin: 100_000 + id * 291,
    note: 'none',
  }));
  const policy = { set: { api_key: { random: true }, pin: { random: true } }, keep: ['note'] };
  const copy = await copyOf('keys.csv', csvOf(rows), policy);
  const clean = await copy.verify();
  expect(gistOf(clean)).toEqual([]);
  expect(clean.tables[0].columns.map(({ treatment }) => treatment)).toEqual(['set', 'set', 'kept']);
  copy.edit((text) => text.replace(/\n\w+/, `\n${keyOf(1)}`));
  expect(gistOf(await copy.verify())).toContain('unchanged api_key');
  rows[5].note = `Try ${keyOf(9)} instead`;
  expect(gistOf(await verified('keys.csv', csvOf(rows), policy))).toEqual(['value note api_key']);
});

describe('a clean copy', () => {
  test('raises no alarm, though many tokens are the real names of other rows', async () => {
    const people = peopleOf(5000);
    const copy = await copyOf('people.csv', csvOf(people), PEOPLE_POLICY);
    const names = new Set(people.map((person) => person.first_name));
    const tokens = copy
      .read(copy.copy)
      .split('\n')
      .map((line) => line.split(',')[1]);
    expect(tokens.filter((token) => names.has(token)).length).toBeGreaterThan(500);
    const result = await copy.verify();
    expect(result.findings).toEqual([]);
    expect(result).toMatchObject({ clean: true, protectedValues: 30_000, notes: [] });
  });

  test('of free text raises none where a found name has become a real one', async () => {
    const people = peopleOf(1000).map((person) => ({ ...person, note: 'Spoke to Dr. Jane Smith today.' }));
    Object.assign(people[0], { first_name: 'Jane', last_name: 'Smith' });
    const policy = {
      ...PEOPLE_POLICY,
      fields: { ...PEOPLE_POLICY.fields, note: { find: ['name'], finder: 2 } },
    };
    const first = await copyOf('people.csv', csvOf(people), policy);
    const [, first_name, last_name] = /Dr\. (\w+) (\w+) today/.exec(first.read(first.copy));
    Object.assign(people[1], { first_name, last_name });
    expect(gistOf(await verified('people.csv', csvOf(people), policy))).toEqual([]);
  });

  test.each([
    'We will call when the baker has the price.',
    'Will the order ship in May?',
    'Order 2 of 120, at 12.50',
    'aGk+Lee/x9 4f1c-ada1-9e',
  ])('may say: %s', async (note) => {
    const people = withNote(note, { first_name: 'Will', last_name: 'Baker', street: '120 Price Road' });
    Object.assign(people[2], { first_name: 'May', last_name: 'Lee' });
    Object.assign(people[3], { first_name: 'Ada', last_name: 'Call' });
    expect(gistOf(await verified('people.csv', csvOf(people), PEOPLE_POLICY))).toEqual([]);
  });

  test('may share words with a column of things that is called name', async () => {
    const rows = [
      { name: 'Can edit wagtail pages', action: 'wagtail.edit' },
      { name: '0001_taggit_initial', action: 'taggit' },
    ];
    expect(
      gistOf(await verified('a.csv', csvOf(rows), { fields: { name: 'words' }, keep: ['action'] })),
    ).toEqual([]);
  });

  test('may have a vocabulary that shares words with names, which a note owns up to', async () => {
    const people = withNote('Fine', { ...ZELDA, first_name: 'Dolores' });
    Object.assign(people[2], { first_name: 'Kenya', street: '4 Nadia Road', country: 'Kenya' });
    const notes = [
      'Dolores bene statua.',
      'Enim dolores autem.',
      'Vel dolores quia.',
      'Kenya',
      'The Nadia lamp',
    ];
    for (const [index, note] of notes.entries()) people[10 + index].note = note;
    const result = await verified('people.csv', csvOf(people), PEOPLE_POLICY);
    expect(result).toMatchObject({ clean: true, notes: [expect.stringContaining('ordinary words')] });
    people[20].note = 'Enim kowalczyk autem.';
    people[21].note = 'Enim Dolores autem.';
    expect((await verified('people.csv', csvOf(people), PEOPLE_POLICY)).findings).toMatchObject([
      { rows: [22, 23] },
    ]);
  });

  test('may have a title of ordinary words beside its slug', async () => {
    const csv = 'post_name,post_title\ngarden-tips-1,Garden tips 1\n';
    expect(
      gistOf(await verified('a.csv', csv, { fields: { post_name: 'name' }, keep: ['post_title'] })),
    ).toEqual([]);
  });

  test('may have numbers that are protected ones by chance, or that count the same rows', async () => {
    const rows = Array.from({ length: 20_000 }, (_, index) => ({
      id: 1_000_000 + index,
      account: 1_000_000 + ((index * 7919) % 8_999_993),
      ticket: 1_000_000 + ((index * 104_729 + 13) % 8_999_993),
      batch: 1_019_999 - index,
    }));
    const policy = { fields: { id: 'digits', account: 'digits' }, unlisted: 'keep' };
    const accounts = new Set(rows.map(({ account }) => account));
    expect(rows.filter(({ ticket }) => accounts.has(ticket)).length).toBeGreaterThan(10);
    expect(gistOf(await verified('rows.csv', csvOf(rows), policy))).toEqual([]);
  });
});

describe('a value in kept text', () => {
  test.each([
    'Ask Zelda about it',
    'ask KOWALCZYK about it',
    'see /people/zelda-kowalczyk/',
    'user ZeldaKowalczyk',
    'user kowalczyk85',
    'mailto:ZK%40example.org',
    'SSN 321 54 9876.',
    'ssn321549876',
    'Deliver to 120 elm street',
    'Thanks,\\nZelda',
    'Z\\u00e9lda called',
  ])('is found: %s', async (note) => {
    const result = await verified('people.csv', csvOf(withNote(note)), PEOPLE_POLICY);
    expect(result.findings).toMatchObject([{ category: 'leak', kind: 'value', count: 1, rows: [8] }]);
    expect(result.findings[0].columns[0]).toEqual({ file: 'safe-people.csv', column: 'note' });
    expectNoValue(result);
  });

  test.each([
    [{ first_name: 'Will', last_name: 'Baker' }, 'Sent to Baker, Will'],
    [{ first_name: 'José', last_name: 'Müller' }, 'by jose.muller'],
    [{ first_name: '太郎', last_name: '山田' }, '昨日山田太郎さんに電話'],
    [{ first_name: 'Иван', last_name: 'Петров' }, 'звонил ПЕТРОВ'],
  ])('is found for %o', async (person, note) => {
    const result = await verified('people.csv', csvOf(withNote(note, person)), PEOPLE_POLICY);
    expect(result.findings).toMatchObject([{ kind: 'value', rows: [8] }]);
  });

  test("is found in its owner's row, if it is a name and a word", async () => {
    const people = withNote('Wrote to Rose today');
    people[6].first_name = 'Rose';
    expect(gistOf(await verified('people.csv', csvOf(people), PEOPLE_POLICY))).toEqual([
      'value note first_name',
    ]);
  });

  test('is found where the finder changed the rest of the cell', async () => {
    const policy = {
      ...PEOPLE_POLICY,
      fields: { ...PEOPLE_POLICY.fields, note: { find: ['ip', 'mailbox'] } },
    };
    const csv = csvOf(withNote('From 10.0.0.1 and a@example.org, says kowalczyk'));
    const result = await verified('people.csv', csv, policy);
    expect(gistOf(result)).toEqual(['value note last_name']);
    expect(gistOf(await verified('people.csv', csv, mended(policy, result)))).toEqual([]);
  });

  test('is found though its own column is erased', async () => {
    const policy = { erase: ['email', 'ssn'], unlisted: 'keep' };
    expect(gistOf(await verified('people.csv', csvOf(withNote('to zk@example.org')), policy))).toEqual([
      'value note email',
    ]);
  });

  test('is found though only the finder has protected it', async () => {
    const csv = 'note,ref\nSSN 321-54-9876,a\nFine,321549876\n';
    const policy = { fields: { note: { find: ['ssn'] } }, keep: ['ref'] };
    expect(gistOf(await verified('a.csv', csv, policy))).toEqual(['value ref note']);
  });

  test('can be accepted', async () => {
    const copy = await copyOf('people.csv', csvOf(withNote('A Zelda game')), PEOPLE_POLICY);
    expect(await copy.verify({ accept: ['note'] })).toMatchObject({ clean: true, accepted: [{ count: 1 }] });
    expect(await copy.verify({ accept: ['first_name'] })).toMatchObject({ clean: false, accepted: [] });
  });
});

describe('a value that is put into the copy', () => {
  const inLine = (number, change) => (text) =>
    text
      .split('\n')
      .map((line, index) => (index + 1 === number ? change(line.split(',')).join(',') : line))
      .join('\n');

  test.each([
    ['in a kept cell', 8, 10, 'Kowalczyk', ['value note last_name', 'edited note']],
    ['in its own cell', 3, 2, 'Kowalczyk', ['unchanged last_name']],
    ['in its own cell, as a number', 3, 4, '321-54-9876', ['unchanged ssn']],
  ])('is found %s', async (_, line, index, value, expected) => {
    const people = withNote('Fine').map((person) => ({ ...person, country: 'Peru' }));
    const copy = await copyOf('people.csv', csvOf(people), PEOPLE_POLICY);
    copy.edit(inLine(line, (cells) => cells.with(index, value)));
    const result = await copy.verify();
    expect(gistOf(result)).toEqual(expected);
    expect(result.notes).toEqual(['safe-people.csv has been changed since it was written.']);
    expectNoValue(result);
  });

  test('is found among the tokens of free text', async () => {
    const policy = { ...PEOPLE_POLICY, fields: { ...PEOPLE_POLICY.fields, note: 'words' } };
    const copy = await copyOf('people.csv', csvOf(withNote('All is fine')), policy);
    copy.edit(inLine(8, (cells) => cells.with(-1, `${cells.at(-1)} Zelda`)));
    expect(gistOf(await copy.verify())).toEqual(['value note first_name']);
  });

  test('is found where free text has been put back', async () => {
    const policy = { fields: { note: { find: ['name'], finder: 2 } }, keep: ['id'] };
    const copy = await copyOf('a.csv', 'id,note\n1,Fine\n2,Saw Dr. Jane Smith\n', policy);
    copy.edit(() => copy.read('a.csv'));
    expect((await copy.verify()).findings).toMatchObject([{ kind: 'unchanged', rows: [3] }]);
  });

  test('is found in every column when the copy is the original', async () => {
    const copy = await copyOf('people.csv', csvOf(peopleOf(40)), PEOPLE_POLICY);
    copy.edit(() => copy.read('people.csv'));
    expect(gistOf(await copy.verify()).sort()).toEqual(
      Object.keys(PEOPLE_POLICY.fields)
        .map((name) => `unchanged ${name}`)
        .sort(),
    );
  });
});

describe('in a dump', () => {
  const people = withNote('Fine');
  const users = { types: { id: 'integer', born: 'date' }, rows: people };
  const fields = Object.fromEntries(
    Object.entries(PEOPLE_POLICY.fields).map(([name, format]) => [`public.users.${name}`, format]),
  );
  const policy = { fields, unlisted: 'keep' };

  test("an audit table's JSON is entered, and the lines that are given mend it", async () => {
    const rows = people.map(({ id, email, born, last_name }) => ({
      id,
      object: {
        email,
        born,
        text: `Hello,\n${last_name} ${email}`,
        nested: JSON.stringify({ email }),
        ok: true,
      },
    }));
    const dump = dumpOf({ versions: { types: { id: 'integer', object: 'jsonb' }, rows }, users });
    const result = await verified('db.sql', dump, policy);
    expect(result.findings.map(({ kind, columns }) => `${kind} ${columns[0].column}`).sort()).toEqual([
      'duplicate public.versions.object.born',
      'value public.versions.object.email',
      'value public.versions.object.nested.email',
      'value public.versions.object.text',
    ]);
    expectNoValue(result);
    expect(gistOf(await verified('db.sql', dump, mended(policy, result)))).toEqual([]);
  });

  test.each([
    ["COMMENT ON TABLE public.users IS 'Ask Kowalczyk';", 0],
    ["ALTER TABLE ONLY public.users ALTER COLUMN email SET DEFAULT 'zk@example.org'::text;", 0],
    ["CREATE VIEW public.mine AS\n SELECT id FROM public.users\n WHERE lower(last_name) = 'kowalczyk';", 2],
    ['-- Dumped for Zelda', 0],
  ])('text outside cells is searched: %s', async (statement, below) => {
    const dump = dumpOf({ users }, statement);
    const line = dump.slice(0, dump.indexOf(statement)).split('\n').length + below;
    const result = await verified('db.sql', dump, policy);
    expect(result.findings).toMatchObject([{ kind: 'outside-cells', rows: [line] }]);
    expectNoValue(result);
  });

  test.each([
    ['jsonb', { seen: { 'zk@example.org': 3 } }],
    ['jsonb', { Kowalczyk: {} }],
    ['public.hstore', '"Zelda Kowalczyk"=>"1"'],
  ])('a key of %s is searched, and not shown', async (type, data) => {
    const dump = dumpOf({ users, counts: { types: { data: type }, rows: [{ id: 1, data }] } });
    const result = await verified('db.sql', dump, policy);
    expect(result.findings).toMatchObject([{ kind: 'key', policy: 'erase: [ public.counts.data ]' }]);
    expectNoValue(result);
    expect(gistOf(await verified('db.sql', dump, mended(policy, result)))).toEqual([]);
  });

  test.each([
    ['To Zelda', 'fields: { public.files.data: name }'],
    ['\0To Zelda', 'erase: [ public.files.data ]'],
  ])('bytes are searched as text: %j', async (text, mend) => {
    const rows = [{ data: `\\x${Buffer.from(text).toString('hex')}` }];
    const dump = dumpOf({ users, files: { types: { data: 'bytea' }, rows } });
    const result = await verified('db.sql', dump, policy);
    expect(result.findings).toMatchObject([{ kind: 'value', policy: mend }]);
    expect(gistOf(await verified('db.sql', dump, mended(policy, result)))).toEqual([]);
  });

  test('cases, constants, patterns and emptied tables are followed', async () => {
    const meta = [
      { key: 'contact', value: 'Wojciech Brzezinski' },
      { key: 'theme', value: 'dark' },
      { key: 'pin', value: '4711' },
    ];
    const sessions = [{ token: 'a1b2c3d4e5f6', data: 'Zelda' }];
    const rules = {
      ...policy,
      fields: {
        ...fields,
        'public.meta.value': [
          { when: { 'public.meta.key': 'contact' }, format: 'name' },
          { when: { 'public.meta.key': 'pin' }, erase: true },
          { keep: true },
        ],
      },
      patterns: { set: { '*.note': 'none' } },
      empty: ['public.sessions'],
    };
    const dumpWith = (value) =>
      dumpOf({ sessions: { rows: sessions }, users, meta: { rows: [...meta, { key: 'motto', value }] } });
    const clean = await verified('db.sql', dumpWith('Onward'), rules);
    expect(gistOf(clean)).toEqual([]);
    const treatments = clean.tables.flatMap(({ columns }) =>
      columns.map((one) => `${one.column} ${one.treatment} ${one.changed}`),
    );
    expect(treatments).toEqual(
      expect.arrayContaining([
        'public.sessions.token emptied 1',
        'public.users.note set 40',
        'public.meta.value tokenized 1',
        'public.meta.value erased 1',
        'public.meta.value kept 0',
      ]),
    );
    expect(gistOf(await verified('db.sql', dumpWith('Ask Brzezinski'), rules))).toEqual([
      'value public.meta.value public.meta.value',
    ]);
  });
});

describe('elsewhere', () => {
  test('a kept column that repeats a protected one in the same row is found', async () => {
    const people = peopleOf(40).map((person) => ({ ...person, since: `${person.born} 08:00:00` }));
    expect(gistOf(await verified('people.csv', csvOf(people), PEOPLE_POLICY))).toContain(
      'duplicate since born',
    );
  });

  test('JSON rows are searched at any depth', async () => {
    const rows = withNote('Fine').map(({ first_name, email }, index) => ({
      user: { first_name, email },
      secret: { list: [1, 2] },
      tags: index === 9 ? [{ text: 'for Zelda' }] : [],
    }));
    const policy = {
      fields: { 'user.first_name': 'name', 'user.email': 'mailbox' },
      erase: ['secret'],
      keep: ['tags'],
    };
    const result = await verified('rows.jsonl', linesOf(rows), policy);
    expect(gistOf(result)).toEqual(['value tags[].text user.first_name']);
    expect(result.findings[0].rows).toEqual([10]);
  });

  test('a title above the table is searched', async () => {
    const csv = `Report for Kowalczyk\n${csvOf(withNote('Fine'))}`;
    const result = await verified('people.csv', csv, PEOPLE_POLICY, '--title keep');
    expect(result.findings).toMatchObject([{ kind: 'outside-cells', rows: [1] }]);
    expect(gistOf(await verified('people.csv', csv, PEOPLE_POLICY, '--title drop'))).toEqual([]);
  });

  test("a folder's other files, and its names, are searched", async () => {
    const files = {
      'people.csv': csvOf(withNote('Fine')),
      'zelda-kowalczyk/orders.csv': 'id,note\n1,For zk@example.org\n',
    };
    const policy = { files: { 'people.csv': PEOPLE_POLICY, '*/orders.csv': { keep: ['id', 'note'] } } };
    const copy = await copyOf('data', files, policy);
    copy.write('safe-data/README', 'Made by\nKowalczyk\n');
    copy.write('safe-data/photo.png', Buffer.from([0, 1]));
    const result = await copy.verify();
    expect(result.findings.map(({ kind, columns }) => `${kind} ${columns[0].file}`).sort()).toEqual([
      'name */orders.csv',
      'outside-cells README',
      'value */orders.csv',
    ]);
    expect(result.notes).toEqual(['photo.png is no table and no short text, and was NOT checked.']);
    expectNoValue(result);
  });
});

describe('a value that is put into a copy', () => {
  const people = peopleOf(40).map((person) => ({
    ...person,
    phone: `(212) 389-${3500 + person.id}`,
    session: `a:1:{s:64:"${'36b9a88e'.repeat(7)}${10_000_000 + person.id}";i:1;}`,
    note: `Ask Dr. Jane Smith about the soil ${person.id}`,
  }));
  Object.assign(people[1], ZELDA);
  const policy = {
    ...PEOPLE_POLICY,
    fields: { ...PEOPLE_POLICY.fields, phone: 'tel', note: { find: ['name', 'tel'], finder: 2 } },
    erase: ['session'],
  };

  test.each([
    ['a name in place of other words', /the soil 7,/, 'Zelda Kowalczyk 7,', 'last_name'],
    ['a name in place of a token', /Dr\. \w+ \w+(?= about the soil 7,)/, 'Dr. Zelda Kowalczyk', 'last_name'],
    ['a phone number', /soil 7,/, 'soil 2123893502,', 'phone'],
    ['a token from an erased cell', /soil 7,/, `soil ${'36b9a88e'.repeat(7)}10000002,`, 'session'],
  ])('is a leak under find: %s', async (_, from, to, source) => {
    const copy = await copyOf('people.csv', csvOf(people), policy);
    copy.edit((text) => text.replace(from, to));
    expect(gistOf(await copy.verify())).toEqual([`value note ${source}`]);
  });

  test('is none if a protected column has it as a token', async () => {
    const first = await copyOf('people.csv', csvOf(people), policy);
    const [, first_name, last_name] = /Dr\. (\w+) (\w+) about/.exec(first.read(first.copy));
    const rows = people
      .with(2, { ...people[2], first_name: 'Jane', last_name: 'Smith' })
      .with(3, { ...people[3], first_name, last_name });
    const copy = await copyOf('people.csv', csvOf(rows), policy);
    copy.edit((text) => text.replace('soil 7,', 'rain 7,'));
    expect(await copy.verify()).toMatchObject({ findings: [], notes: [expect.stringContaining('changed')] });
  });
});

describe('what tells little by itself', () => {
  const policy = { fields: { name: 'name', zip: 'digits' }, unlisted: 'keep' };
  const gistWith = async (noteOf) => {
    const rows = Array.from({ length: 30 }, (_, index) => ({
      name: ['Dawn Moore', 'Jean Glass'][index] ?? 'Tomasz Kowalczyk',
      zip: String(10_007 + 2311 * index),
    }));
    const noted = rows.map((row, index) => ({ ...row, note: noteOf(index, rows) ?? 'Fine' }));
    return gistOf(await verified('t.csv', csvOf(noted), policy));
  };
  const inRow = (row, note) => (index) => (index === row ? note : undefined);

  test.each([
    [
      "a name that is a word, opening a sentence in its owner's row",
      inRow(0, 'Very good. Dawn from Leeds'),
      'name',
    ],
    ["such a surname after its owner's initial", inRow(5, 'Signed for by J. Glass'), 'name'],
    ['a cell in Base64', inRow(5, btoa('Seen today: Tomasz Kowalczyk')), 'name'],
    ["a mail's encoded header", inRow(5, `Re: =?UTF-8?B?${btoa('Tomasz Kow')}?= =?UTF-8?Q?alczyk?=`), 'name'],
    ['postcodes all through a text', (index, rows) => `Sent to ${rows[29 - index].zip}`, 'zip'],
  ])('is found as %s', async (_, noteOf, source) => {
    expect(await gistWith(noteOf)).toEqual([`value note ${source}`]);
  });

  test.each([
    ["a word that opens everyone's sentences", () => 'Dawn is best for this'],
    ['another initial', inRow(5, 'See plan B. Glass is fragile')],
    [
      'other numbers, of which a third are postcodes',
      (index, rows) => `Ticket ${index % 3 ? 20_000 + index : rows[index].zip}`,
    ],
  ])('raises no alarm for %s', async (_, noteOf) => {
    expect(await gistWith(noteOf)).toEqual([]);
  });

  test('a word of a street is no leak in a list of countries', async () => {
    const dump = dumpOf({
      address: { rows: [{ street: '4572 Martin Burgs' }] },
      address_country: { rows: [{ printable_name: 'Saint Martin (French part)' }] },
    });
    const kept = { fields: { 'public.address.street': 'words' }, unlisted: 'keep' };
    expect(gistOf(await verified('db.sql', dump, kept))).toEqual([]);
  });
});

test('a kept column of secrets is a finding, and one of other codes is not', async () => {
  const rows = [1, 2, 3].map((id) => ({ id, value: `${id}f3a9c0be47d15e8a6b2c4d7e9f01a3b5c7d9e1f` }));
  const dump = dumpOf({
    users: { rows: [{ email: 'ann@example.org' }] },
    tokens: { rows },
    commits: { rows: rows.map(({ id, value }) => ({ id, value: value.replace('f3a9', '77b0') })) },
  });
  const policy = { fields: { 'public.users.email': 'mailbox' }, unlisted: 'keep' };
  const result = await verified('db.sql', dump, policy);
  expect(gistOf(result)).toEqual(['secret public.tokens.value']);
  expect(result.findings[0].rows).toHaveLength(3);
  expect((await verified('db.sql', dump, mended(policy, result))).clean).toBe(true);
});

test('the mend for what `find` has left takes a text of any length', async () => {
  const csv = csvOf([{ login: 'zq_8841x', note: `${'A long story. '.repeat(60)}By zq_8841x` }]);
  const policy = { fields: { login: 'words', note: { find: ['mailbox'] } } };
  const result = await verified('t.csv', csv, policy);
  expect(gistOf(result)).toEqual(['value note login']);
  const { clean, tables } = await verified('t.csv', csv, mended(policy, result));
  expect([clean, tables[0].columns[1].format]).toEqual([true, 'all words']);
});

describe('a user name that is also a word', () => {
  const gistWith = async (user, noteOf) => {
    const rows = ['jpham', user, 'lbaker', 'jpham'].map((one, at) => ({ user: one, note: noteOf(at) }));
    return gistOf(await verified('notes.csv', csvOf(rows), { fields: { user: 'words' }, keep: ['note'] }));
  };

  test('counts in its own row', async () => {
    expect(await gistWith('abates', (at) => (at === 1 ? '(abates to desk) Sent.' : 'Sent.'))).toEqual([
      'value note user',
    ]);
  });

  test.each([
    ['in other rows', 'abates', (at) => (at === 0 ? 'The pain abates.' : 'Sent.')],
    ['if all rows have the word', 'abates', (at) => `The pain abates after ${at} days.`],
    ["if it is nobody's", 'support', (at) => (at === 1 ? 'Sent to support.' : 'Sent.')],
  ])('does not count %s', async (_, user, noteOf) => expect(await gistWith(user, noteOf)).toEqual([]));
});

test.each([
  ['directory', []],
  ['username', ['value public.kinds.label public.registry.username']],
])('ordinary words that spell a %s when run together', async (column, expected) => {
  const dump = dumpOf({
    registry: { rows: [{ [column]: 'newpatient' }] },
    kinds: { rows: [{ label: 'New Patient' }] },
  });
  const policy = { fields: { [`public.registry.${column}`]: 'words' }, unlisted: 'keep' };
  expect(gistOf(await verified('db.sql', dump, policy))).toEqual(expected);
});

test('a row of zeros is no value', async () => {
  const dump = dumpOf(
    { cache: { rows: [{ id: 1, stamp: '00000000000000000' }] } },
    "COMMENT ON TABLE public.cache IS '00000000000000000';",
  );
  expect(gistOf(await verified('db.sql', dump, { erase: ['public.cache.stamp'], unlisted: 'keep' }))).toEqual(
    [],
  );
});

test.each([[{ keep: ['header'] }], [{ fields: { header: { find: ['mailbox'] } } }]])(
  'a bearer token is a secret in any column: %j',
  async (policy) => {
    const csv = csvOf(
      ['text/html', 'Bearer of bad news', 'Bearer q8Zr4tP9v2Xq7wLm3Kd0Hs6B'].map((header) => ({
        header,
        ssn: '321-54-9876',
      })),
    );
    const result = await verified('hooks.csv', csv, { ...policy, fields: { ...policy.fields, ssn: 'ssn' } });
    expect(result.findings).toMatchObject([{ kind: 'secret', count: 1, rows: [4] }]);
  },
);

test.each([
  ['MediaWiki default', []],
  ['MediaWiki', ['value url author']],
])('a brand in the name %s', async (author, expected) => {
  const csv = csvOf([{ author, url: 'https://www.mediawiki.org/wiki/Help' }]);
  expect(gistOf(await verified('t.csv', csv, { fields: { author: 'name' }, keep: ['url'] }))).toEqual(
    expected,
  );
});

test("a column that mostly repeats another's values is no category, so its own are looked for", async () => {
  const rows = peopleOf(60).map(({ id }) => ({ login: `zq${id}8841x`, title: `zq${id}8841x`, note: 'Fine' }));
  rows[3].title = 'Barnakag94';
  rows[9].note = 'See Barnakag94';
  const policy = { fields: { login: 'words', title: 'words' }, keep: ['note'] };
  expect(gistOf(await verified('log.csv', csvOf(rows), policy))).toEqual(['value note title']);
});

describe('a field with keepPrefixes or keepSuffixes', () => {
  const rows = (make) => csvOf(Array.from({ length: 30 }, (_, index) => make(index + 1)));
  const policyOf = (fields) => ({ fields, unlisted: 'keep' });

  test('has its values looked for without them', async () => {
    const csv = rows((id) => ({ code: `ssn:123-45-67${10 + id}:us`, note: id === 3 ? 'Was 123456711' : '' }));
    const code = { format: 'ssn', keepPrefixes: ['ssn:'], keepSuffixes: [':us'] };
    expect(gistOf(await verified('a.csv', csv, policyOf({ code })))).toEqual(['value note code']);
  });

  test('has them searched, as they stay in clear', async () => {
    const csv = rows((id) => ({ surname: 'Kowalczyk', code: `u${id}x:kowalczyk` }));
    const fields = { surname: 'name', code: { format: 'words', keepSuffixes: [':kowalczyk'] } };
    expect(gistOf(await verified('a.csv', csv, policyOf(fields)))).toEqual(['value code surname']);
  });

  test('may be a case', async () => {
    const csv = rows((id) => ({
      type: id % 2 ? 'a' : 'b',
      code: id % 2 ? `ssn:123-45-67${10 + id}` : 'none',
      note: id === 4 ? 'Was 123456711' : '',
    }));
    const code = [{ when: { type: 'a' }, format: 'ssn', keepPrefixes: ['ssn:'] }, { keep: true }];
    expect(gistOf(await verified('a.csv', csv, policyOf({ code })))).toEqual(['value note code']);
  });

  test('is paired around a rejected row, and may have nothing between them', async () => {
    const csv = rows((id) => ({ id, code: `ssn:${{ 2: '', 9: 'none' }[id] ?? `123-45-67${10 + id}`}` }));
    const policy = policyOf({ code: { format: 'ssn', keepPrefixes: ['ssn:'] } });
    expect(gistOf(await verified('a.csv', csv, policy, '--rejects ./bad.csv'))).toEqual([]);
  });
});

test('what went to `otherwise` beside `number` is looked for', async () => {
  const csv = csvOf([
    { login: '@annabern51:chat.test', note: 'Ask @henbrzez14:chat.test' },
    { login: '@henbrzez14:chat.test', note: '' },
  ]);
  const policy = { fields: { login: { format: 'number', otherwise: 'words' } }, unlisted: 'keep' };
  expect(gistOf(await verified('a.csv', csv, policy))).toEqual(['value note login']);
});

test("a mail's ordinary opening may stand in its template, and a dump's title is nobody's value", async () => {
  const opening = 'This message has been sent in response to the creation of a ticket by';
  const dump = dumpOf({
    mails: { rows: [{ body: `${opening} jan@example.org`, engine: 'postgresql' }] },
    templates: { rows: [{ body: `${opening} {sender}` }] },
  });
  const policy = {
    erase: ['public.mails.body'],
    fields: { 'public.mails.engine': 'words' },
    unlisted: 'keep',
  };
  expect(gistOf(await verified('db.sql', dump, policy))).toEqual([]);
});

describe('what identifies someone, though no protected column has it', () => {
  const policy = { fields: { name: 'name' }, unlisted: 'keep' };
  const rows = (make) => csvOf(Array.from({ length: 9 }, (_, id) => ({ name: 'Kowalczyk', ...make(id) })));

  test.each([
    ['beside their type', (id) => ({ type: 'us_ssn', code: `27180167${id}` }), ['identifier code']],
    ['under their name', (id) => ({ ssn: `271-80-167${id}` }), ['identifier ssn']],
    ['beside another type', (id) => ({ type: 'parcel', code: `27180167${id}` }), []],
    ['as amounts', (id) => ({ type: 'us_ssn', total: `27180167${id}` }), []],
  ])('nine digits %s', async (_, make, expected) => {
    const result = await verified('a.csv', rows(make), policy);
    expect(gistOf(result)).toEqual(expected);
    expect(gistOf(await verified('a.csv', rows(make), mended(policy, result)))).toEqual([]);
  });

  test('SSH keys, unless they have tokens', async () => {
    const csv = rows((id) => ({
      content: `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${'Jja1sopnpj'.repeat(4)}Am${id} laptop`,
    }));
    expect(gistOf(await verified('a.csv', csv, policy))).toEqual(['identifier content']);
    expect(gistOf(await verified('a.csv', csv, { fields: { name: 'name', content: 'words' } }))).toEqual([]);
  });
});

test('a column whose name is masked is offered no line, which would be a pattern for others', async () => {
  const dump = dumpOf({
    labels: { rows: [{ src: 'Zorba Ledger' }] },
    zorba_ledger_lines: { rows: [{ title: 'Zorba Ledger' }] },
  });
  const { findings } = await verified('db.sql', dump, {
    fields: { 'public.labels.src': 'name' },
    unlisted: 'keep',
  });
  const finding = findings.find(({ kind }) => kind === 'value');
  expect([finding.columns[0].column, finding.policy]).toEqual(['public.*_lines.title', undefined]);
});
