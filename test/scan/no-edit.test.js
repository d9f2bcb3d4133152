// A proposed policy, with no edit, must give a copy that `verify` passes.
import { describe, expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { csvOf, gistOf, linesOf, peopleOf } from '../verify/support.js';
import { dumpOf, recordsOf, scanned } from './support.js';
import { times } from './tables.js';

const people = peopleOf(40);
const day = (number) => new Date(Date.UTC(2015, 0, number)).toISOString().slice(0, 10);
const uuid = (id) => `3f2b8c1e-5a4d-4e6f-9b7a-${String(id).padStart(12, '0')}`;
const inCells = (docs) => ({
  'd.sql': dumpOf({ t: { columns: ['doc jsonb'], rows: docs.map((doc) => [JSON.stringify(doc)]) } }),
});
const inLines = (docs) => ({ 'd.jsonl': linesOf(docs) });
const inCsv = (docs) => ({ 'd.csv': csvOf(docs.map((doc, id) => ({ id, doc: JSON.stringify(doc) }))) });

async function cleanCopyOf(files, options) {
  const { folder, policy, text } = await scanned(files, options);
  await folder.run('tokenize ./in --policy ./policy.yaml -o ./safe');
  expect(gistOf(await verify(folder.path('in'), folder.path('safe'))), text).toEqual([]);
  const copies = Object.keys(files).map((name) => folder.read(`safe/${name}`));
  return { policy, copies, copy: copies[0] };
}

describe.each([
  ['a dump', inCells],
  ['JSON lines', inLines],
  ['CSV', inCsv],
])('JSON in %s', (_, filesOf) => {
  test.each([
    ['an escape', [{ sig: 'Jane\njane@x.org' }], /jane/i],
    ['SSNs as numbers', times(300, (index) => ({ ssn: 123456701 + index })), /123456701/],
    ['a key', [{ api_key: `sk_live_${'4eC39HqL'.repeat(3)}` }], /4eC39HqL/],
    ...[
      (email) => ({ '': email }),
      (email) => ({ $: { email } }),
      (email) => ({ ' ': { email } }),
      (email) => ({ '': [{ email }], n: 1 }),
      (email) => ({ '': email.length % 2 ? 1 : { email } }),
      (email) => ({ '': email.length % 2 ? [1] : { email } }),
      (email) => ({ a: { '': email }, 'a.': 1 }),
      (email) => ({ '': {}, email }),
      (email) => ({ '': { email } }),
      (email) => ({ '': [email] }),
      (email) => ({ '': { '': email } }),
      (email) => ({ a: { '': email, n: 1 } }),
      (email) => ({ a: { '': { email } } }),
      (email) => ({ a: [{ '': email }] }),
      (email) => ({ '': 1, email }),
      (email) => ({ '': null, email }),
      (email) => ({ '': { n: 1 }, n: email }),
      (email) => ({ '': { email: 1 }, email }),
      (email) => ({ '': JSON.stringify({ email }) }),
    ].map((docOf) => [JSON.stringify(docOf('x')), people.map(({ email }) => docOf(email)), people[0].email]),
  ])('with %s', async (_, docs, value) => {
    expect((await cleanCopyOf(filesOf(docs))).copy).not.toMatch(value);
  });
});

describe.each([false, true])('for staging: %s', (isForStaging) => {
  const copyOf = (files) => cleanCopyOf(files, { isForStaging });

  test('four digits under Passwort, four names under assignee, and a latitude', async () => {
    const names = ['Jane Okafor', 'Piotr Kowalczyk', 'Mei Tanaka', 'Luis Ortega'];
    const rows = times(80, (id) => ({
      Passwort: 1000 + id * 37,
      assignee: names[id % 4],
      latitude: (89.9 - id * 2.2).toFixed(4),
    }));
    const copied = recordsOf((await copyOf({ 't.csv': csvOf(rows) })).copy);
    for (const [id, row] of copied.entries()) {
      for (const name of Object.keys(row)) expect(row[name]).not.toBe(String(rows[id][name]));
      expect(Math.abs(row.latitude)).toBeLessThanOrEqual(90);
    }
  });

  test('joins with no foreign key', async () => {
    const userOf = (index) => 1 + ((index * 7) % 40);
    const tables = {
      users: {
        columns: ['id integer NOT NULL', 'email text', '"reportsTo" integer'],
        rows: people.map(({ id, email }) => [id, email, userOf(id)]),
      },
      comments: {
        columns: [
          'commentable_type text',
          'commentable_id bigint',
          'created_by integer',
          'user_id bigint',
          'watcher_ids integer[]',
          'meta jsonb',
          'version_number integer',
        ],
        rows: times(40, (index) => {
          const id = userOf(index + 1);
          return ['User', id, id, id, `{${id}}`, `{"user_id": ${id}}`, 1 + (index % 9)];
        }),
      },
      versions: {
        columns: ['id integer NOT NULL', 'email text'],
        rows: people.map(({ id, email }) => [id, email]),
      },
    };
    const { copy } = await copyOf({ 'd.sql': dumpOf(tables, ['users ADD CONSTRAINT a PRIMARY KEY (id)']) });
    const [users, comments] = ['users', 'comments'].map((name) =>
      copy
        .split(`COPY public.${name} `)[1]
        .split('\n', 41)
        .slice(1)
        .map((line) => line.split('\t')),
    );
    expect(users[0][0] === '1').toBe(isForStaging);
    for (const [index, row] of comments.entries()) {
      const [id] = users[userOf(index + 1) - 1];
      expect(users[index][2]).toBe(id);
      expect(row).toEqual(['User', id, id, id, `{${id}}`, `{"user_id": ${id}}`, String(1 + (index % 9))]);
    }
  });

  test('a reference with a type', async () => {
    const { copies } = await copyOf({
      'Patient.ndjson': linesOf(people.map(({ id, born }) => ({ id: uuid(id), birthDate: born }))),
      'Encounter.ndjson': linesOf(
        people.map(({ id }) => ({ subject: { reference: `Patient/${uuid(id)}` } })),
      ),
    });
    const [patient, encounter] = copies.map((copy) => JSON.parse(copy.split('\n')[0]));
    expect(encounter.subject.reference).toBe(`Patient/${patient.id}`);
  });

  test.each([String, Number, (id) => `p-${id}`])('a reference with a short id', async (idOf) => {
    const { copies } = await copyOf({
      'Patient.ndjson': linesOf(people.map(({ id, born }) => ({ id: idOf(id), birthDate: born }))),
      'Encounter.ndjson': linesOf(
        people.map(({ id, born }) => ({ subject: { reference: `Patient/${idOf(id)}` }, start: born })),
      ),
    });
    const [patients, encounters] = copies.map((copy) => copy.trim().split('\n').map(JSON.parse));
    expect(encounters.map(({ subject }) => subject.reference)).toEqual(
      patients.map(({ id }) => `Patient/${id}`),
    );
    if (isForStaging) return;
    expect(patients.map(({ id }) => id)).not.toEqual(people.map(({ id }) => idOf(id)));
    expect(encounters.map(({ start }) => start)).toEqual(patients.map(({ birthDate }) => birthDate));
  });

  test.each([day(0), day(20), day(400)])('an export on %s', async (exported_at) => {
    const rows = people.map(({ id, email, born }) => ({ id, email, born, seen_at: day(id), exported_at }));
    const [row] = recordsOf((await copyOf({ 'users.csv': csvOf(rows) })).copy);
    expect(row.exported_at).toBe(exported_at);
  });
});

test('JSON in a column that goes by its position', async () => {
  const { copy } = await cleanCopyOf({
    'd.csv': csvOf(people.map(({ id, email }) => ({ amount: id, '': { email } }))),
  });
  expect(copy).not.toMatch(people[0].email);
});

test('empty columns of senders and recipients are for email addresses', async () => {
  const { policy } = await scanned({ 'm.csv': 'amount,to_address,from_address,home_address\n1,,,\n' });
  expect(policy.fields).toEqual({ to_address: 'mailbox', from_address: 'mailbox', home_address: 'name' });
});
