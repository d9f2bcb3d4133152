// Columns whose cells are of several kinds, where another cell of the row tells which.
import { describe, expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { gistOf, peopleOf } from '../verify/support.js';
import { dumpOf, scanned, tablesInCopy } from './support.js';

const people = peopleOf(40);
const inHex = (bytes) => `\\x${Buffer.from(bytes).toString('hex')}`;

describe.each([false, true])('for staging: %s', (isForStaging) => {
  test('only the images among messages are erased', async () => {
    const rows = people.map(({ email }, at) =>
      at % 10
        ? ['text/plain', inHex(`Please write to ${email} soon.\n1968-01-05`)]
        : ['image/png', inHex([137, 80, 0, at])],
    );
    const dump = dumpOf({ attachments: { columns: ['content_type text', 'content bytea'], rows } });
    const result = await scanned({ 'd.sql': dump }, { isForStaging });
    await result.thereAndBack();
    expect(gistOf(await verify(result.folder.path('in'), result.folder.path('safe')))).toEqual([]);
    const cellsIn = (name) =>
      Array.from(result.folder.read(name).matchAll(/^\w+\/\w+\t(.*)$/gm), ([, cell]) =>
        cell === '\\N' ? null : Buffer.from(cell.slice(3), 'hex').toString(),
      );
    const texts = people.map(({ email }, at) =>
      at % 10 ? `Please write to ${email} soon.\n1968-01-05` : null,
    );
    expect(cellsIn('back/d.sql')).toEqual(texts);
    for (const [at, text] of cellsIn('safe/d.sql').entries()) {
      if (at % 10 === 0) continue;
      expect(text).toMatch(/^Please write to \S+@\S+ soon\.\n\d{4}-\d\d-\d\d$/);
      expect(text).not.toContain('1968-01-05');
      expect(text).not.toContain(people[at].email);
    }
  });

  test('the content of each custom field has its own format', async () => {
    const born = (at) => `19${50 + at}-0${1 + (at % 9)}-1${at % 10}`;
    const copy = await tablesInCopy(
      {
        users: {
          columns: ['id integer', 'email text'],
          rows: people.map(({ email }, at) => [at + 1, email]),
        },
        field_values: {
          columns: ['user_id integer', 'custom_field integer', 'content text'],
          rows: people.flatMap(({ email }, at) => [
            [at + 1, 1, email],
            [at + 1, 2, born(at)],
          ]),
        },
      },
      [],
      { isForStaging },
    );
    const [emails, days] = ['1', '2'].map((key) =>
      copy.field_values.filter(({ custom_field }) => custom_field === key).map(({ content }) => content),
    );
    expect(emails).toEqual(copy.users.map(({ email }) => email));
    expect(days.filter((day, at) => !(new Date(day) < new Date(born(at))))).toEqual([]);
  });
});
