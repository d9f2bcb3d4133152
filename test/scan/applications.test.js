// Scan and tokenize, with no edit, leave nobody in the copy, and break no join or order of dates.
import { beforeEach, describe, expect, it } from 'vitest';
import { asYaml, peopleOf, railsDump, tablesIn, wordPressDump } from './applications.js';
import { scanned } from './support.js';
import { fakerOf, times } from './tables.js';

const people = peopleOf(60);

async function copyOf(name, content, options) {
  const result = await scanned({ [name]: content }, options);
  await result.thereAndBack();
  return { ...result, copy: result.folder.read(`safe/${name}`) };
}

function expectNobodyIn(text) {
  const squashed = text.toLowerCase().replace(/[ -]/g, '');
  const values = people.flatMap(({ name, email, phone, street, key, digest }) => [
    name,
    email,
    phone,
    street,
    key,
    digest,
  ]);
  expect(values.filter((value) => squashed.includes(value.toLowerCase().replace(/[ -]/g, '')))).toEqual([]);
}

describe.each([
  ['strictly', false],
  ['for staging', true],
])('a Rails application, %s', (_, isForStaging) => {
  const dump = railsDump(people);
  const before = tablesIn(dump);
  let result;
  let after;
  beforeEach(async () => {
    result ??= await copyOf('d.sql', dump, { isForStaging });
    after = tablesIn(result.copy);
  });

  it('has nobody left in it, nor in its policy', () => {
    expectNobodyIn(result.copy);
    expectNobodyIn(result.text);
    expect(result.warnings).toEqual([]);
    expect(after.bookings.filter((row, at) => row.assignee === before.bookings[at].assignee)).toEqual([]);
    expect(after.customers.filter((row, at) => row.born === before.customers[at].born)).toEqual([]);
    expect(result.copy).not.toMatch(/1234567\d\d|\(\d+\.5,7\.25\)/);
    expect(after.sessions).toEqual([]);
  });

  it.each([
    ['a polymorphic id', 'comments', (row) => [`${row.commentable_type.toLowerCase()}s`, row.commentable_id]],
    ['created_by', 'comments', (row) => ['users', row.created_by]],
    ['reports_to', 'users', (row) => ['users', row.reports_to]],
    ['whodunnit', 'versions', (row) => ['users', row.whodunnit]],
    ['a bigint that refers to an integer', 'bookings', (row) => ['customers', row.customer_id]],
    ['an array of ids', 'bookings', (row) => ['customers', /\d+/.exec(row.watcher_ids)[0]]],
    ['an id in JSON', 'comments', (row) => ['customers', JSON.parse(row.meta).customer.id]],
    [
      'the id in a copy of a row',
      'versions',
      (row) => [`${row.item_type.toLowerCase()}s`, JSON.parse(row.object).id],
    ],
  ])('still joins by %s', (_, table, targetOf) => {
    const joined = (tables) =>
      tables[table]
        .map(targetOf)
        .map(([target, id]) => tables[target].findIndex((row) => row.id === String(id)));
    expect(joined(before)).not.toContain(-1);
    expect(joined(after)).toEqual(joined(before));
  });

  it("moves a person's dates together, in the audit table too, and none forward", () => {
    const shiftsIn = (table, dateOf) =>
      after[table].map(
        (row, at) => Date.parse(`${dateOf(row)}Z`) - Date.parse(`${dateOf(before[table][at])}Z`),
      );
    const births = shiftsIn('customers', (row) => `${row.born} 00:00`);
    const ofEvents = (id) => (isForStaging ? 0 : births[id - 1]);
    const bookings = before.bookings.map((row) => ofEvents(row.customer_id));
    const customers = people.map(({ id }) => ofEvents(id));
    expect(Math.max(...births)).toBeLessThan(0);
    expect(shiftsIn('bookings', (row) => row.starts)).toEqual(bookings);
    expect(shiftsIn('bookings', (row) => row.ends)).toEqual(bookings);
    expect(shiftsIn('versions', (row) => row.created_at)).toEqual([...customers, ...bookings]);
    expect(
      shiftsIn('versions', ({ object }) => JSON.parse(object).starts ?? `${JSON.parse(object).born} 00:00`),
    ).toEqual([...births, ...bookings]);
  });

  it('keeps what programs depend on', () => {
    const same = (table, pick) => expect(after[table].map(pick)).toEqual(before[table].map(pick));
    same('countries', (row) => row);
    same('schema_migrations', (row) => row);
    same('customers', (row) => row.time_zone);
    same('bookings', (row) => row.exported_at);
    same('documents', (row) => row.version_number);
    same('users', (row) => JSON.parse(row.settings).scopes);
    expect(after.customers.filter((row) => !(Math.abs(row.latitude) <= 90))).toEqual([]);
    expect(after.versions.filter((row) => !Number.isSafeInteger(Number(row.id)))).toEqual([]);
  });

  it(isForStaging ? 'keeps ids, and sets one password' : 'changes ids, and erases passwords', () => {
    expect(after.customers[0].id === '1').toBe(isForStaging);
    expect(after.users[0].encrypted_password).toMatch(isForStaging ? /^\$2a\$10\$croupier/ : /^$/);
    expect(result.password).toBe(isForStaging ? 'croupier-staging' : undefined);
    expect(result.text.includes('croupier-staging')).toBe(isForStaging);
  });

  it('hides everyone in an audit trail in YAML, and loses none of it', async () => {
    const { copy, policy } = await copyOf('d.sql', railsDump(people, asYaml), { isForStaging });
    expectNobodyIn(copy);
    expect(policy.fields['public.versions.object']).toMatchObject({ take: 'most' });
  });
});

describe('a key and value table', () => {
  it('gets a case for each key, unless keys have values in them', async () => {
    const { copy, text, policy } = await copyOf('d.sql', wordPressDump(people), { isForStaging: true });
    expectNobodyIn(copy);
    expectNobodyIn(text);
    const caseFor = (key) =>
      policy.fields['public.wp_usermeta.meta_value'].find(({ when }) =>
        [when?.['public.wp_usermeta.meta_key']].flat().includes(key),
      );
    expect(['first_name', 'billing_phone', 'birthday'].map((key) => caseFor(key).format)).toEqual([
      'name',
      'tel',
      'date-shift-back',
    ]);
    expect(caseFor('session_tokens').erase).toBe(true);
    expect(copy.match(/\ta:1:\{s:10:"subscriber";b:1;\}\n/g)).toHaveLength(people.length);
    expect(policy.set['public.wp_users.user_pass']).toMatch(/^\$P\$/);
  });

  it.each([
    ['names', (one) => one.name],
    ['user names', (one) => one.slug.replace('-', '')],
  ])('is not one whose keys are %s', async (_, keyOf) => {
    const { text, copy } = await copyOf(
      't.csv',
      `name,value\n${people.map((one) => `${keyOf(one)},${one.id % 2 ? one.phone : 5}\n`).join('')}`,
    );
    expectNobodyIn(text + copy);
  });
});

it('quotes no key of JSON that another column shows to be a name', async () => {
  const rows = people.map((one) => ({ name: one.name, votes: { [one.slug]: 1 } }));
  const { text, copy } = await copyOf('t.json', JSON.stringify(rows));
  expectNobodyIn(text + copy);
});

it('erases secrets, by the header or by the contents', async () => {
  const rows = people.map((one) => `${1000 + one.id * 37},${one.key},"{""api_key"": ""${one.slug}""}"\n`);
  const { policy } = await copyOf('t.csv', `Passwort,col2,config\n${rows.join('')}`);
  expect(policy).toEqual({ json: ['config'], erase: ['Passwort', 'col2', 'config.api_key'] });
});

describe('FHIR', () => {
  const { string } = fakerOf(3);
  const ids = times(people.length, () => string.uuid());
  const linesOf = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');
  const patients = people.map((one, at) => ({
    resourceType: 'Patient',
    id: ids[at],
    extension: [
      {
        url: 'http://hl7.org/fhir/StructureDefinition/patient-mothersMaidenName',
        valueString: people.at(-at).name,
      },
    ],
    name: [{ use: 'official', family: one.last, given: [one.first] }],
    telecom: [
      { system: 'phone', value: one.phone, use: 'home' },
      { system: 'email', value: one.email, use: 'work' },
    ],
    birthDate: one.born,
  }));
  const encounters = people.map((one, at) => ({
    resourceType: 'Encounter',
    id: string.uuid(),
    subject: { reference: `Patient/${ids[at]}`, display: one.name },
    period: { start: new Date(one.joined).toISOString(), end: new Date(one.joined + 900_000).toISOString() },
  }));

  it('keeps references, ages, uses and URLs', async () => {
    const result = await scanned({
      'Patient.ndjson': linesOf(patients),
      'Encounter.ndjson': linesOf(encounters),
    });
    await result.expectExactReturn();
    const texts = ['Patient', 'Encounter'].map((name) => result.folder.read(`safe/${name}.ndjson`));
    const [safe, visits] = texts.map((text) =>
      text
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
    );
    expectNobodyIn(texts.join());
    expect(ids.filter((id) => texts.join().includes(id))).toEqual([]);
    expect(visits.map(({ subject }) => subject.reference)).toEqual(safe.map(({ id }) => `Patient/${id}`));
    const ages = (all, born) =>
      all.map(({ period }, at) => Date.parse(period.start) - Date.parse(born[at].birthDate));
    expect(ages(visits, safe)).toEqual(ages(encounters, patients));
    expect(safe[0].birthDate).not.toBe(patients[0].birthDate);
    expect(safe[0]).toMatchObject({
      extension: [{ url: patients[0].extension[0].url }],
      name: [{ use: 'official' }],
      telecom: [
        { system: 'phone', use: 'home', value: expect.stringMatching(/^\(415\)/) },
        { system: 'email' },
      ],
    });
  });
});
