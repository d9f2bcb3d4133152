// Joins that neither a foreign key nor a plain header shows.
import { describe, expect, test } from 'vitest';
import { peopleOf } from '../verify/support.js';
import { tablesInCopy } from './support.js';
import { times } from './tables.js';

const people = peopleOf(40);
const bornOn = (at) => new Date(Date.UTC(1950, 0, 1 + at * 401)).toISOString().slice(0, 10);

const users = {
  columns: ['id integer', 'email text'],
  rows: people.map(({ email }, at) => [at + 1, email]),
};

test.each(['uid', 'pc_aid', 'ownerid', 'gradersid'])('%s joins the ids that it could be', async (name) => {
  const grades = {
    columns: ['points integer', `${name} integer`],
    rows: times(80, (at) => [at, 1 + (at % 40)]),
  };
  const copy = await tablesInCopy({ users, grades });
  expect(copy.users[0].id).not.toBe('1');
  expect(copy.grades.map((row) => row[name])).toEqual(times(80, (at) => copy.users[at % 40].id));
});

test.each(['paid', 'financial_aid', 'covid'])('%s is no id', async (name) => {
  const bills = { columns: [`${name} integer`], rows: times(40, (at) => [1 + at]) };
  expect((await tablesInCopy({ users, bills })).bills[6][name]).toBe('7');
});

describe.each([false, true])('for staging: %s', (isForStaging) => {
  test("a copy of someone's date of birth stays equal to it", async () => {
    const pidOf = (at) => 500 - at * 3;
    const { patient_data: patients, insurance_data: policies } = await tablesInCopy(
      {
        patient_data: {
          columns: ['id integer', 'pid integer', 'email text', 'dob date'],
          rows: people.map(({ email }, at) => [at + 1, pidOf(at), email, bornOn(at)]),
        },
        insurance_data: {
          columns: ['id integer', 'subscriber_dob date', 'pid integer'],
          rows: times(40, (at) => [90 - at, bornOn(at), pidOf(at)]),
        },
      },
      ['patient_data ADD CONSTRAINT one UNIQUE (pid)'],
      { isForStaging },
    );
    expect(policies.map((row) => [row.pid, row.subscriber_dob])).toEqual(
      patients.map((row) => [row.pid, row.dob]),
    );
    expect(patients.filter(({ dob }, at) => dob === bornOn(at))).toEqual([]);
  });

  test('addresses among other handles join their own column', async () => {
    const handleOf = (at) =>
      [people[at].email, String(14159700000 + at * 977), `wx${at}k9q${at * 31}`][at % 3];
    const inboxes = { columns: ['source_id text'], rows: times(40, (at) => [handleOf(at)]) };
    const copy = await tablesInCopy({ users, inboxes }, [], { isForStaging });
    for (const [at, { source_id: handle }] of copy.inboxes.entries()) {
      expect(handle).not.toBe(handleOf(at));
      expect(handle === copy.users[at].email).toBe(at % 3 === 0);
    }
  });

  test('a list of options stays with the codes that refer to it', async () => {
    const options = ['single', 'married', 'divorced', 'widowed', 'spouse', 'child', 'guardian', 'employer'];
    const copy = await tablesInCopy(
      {
        members: {
          columns: ['email text', 'standing text'],
          rows: people.map(({ email }, at) => [email, options[at % 3]]),
        },
        choices: { columns: ['entry text'], rows: options.map((one) => [one]) },
      },
      [],
      { isForStaging },
    );
    expect(copy.choices.map(({ entry }) => entry)).toEqual(options);
    expect(copy.members[1].standing).toBe('married');
  });

  test('a user name that is also a word does not stay in notes', async () => {
    const copy = await tablesInCopy(
      {
        users: { columns: ['username text'], rows: [['abates'], ['jokafor'], ['mtanaka']] },
        messages: {
          columns: ['body text'],
          rows: times(20, (at) => [`Please call them back about the ${at} results (abates to jokafor)`]),
        },
      },
      [],
      { isForStaging },
    );
    expect(JSON.stringify(copy)).not.toMatch(/abates|jokafor/);
  });
});
