import { describe, expect, it } from 'vitest';
import { dumpOf, scanned } from './support.js';
import { times } from './tables.js';

const people = {
  columns: ['id integer NOT NULL', 'surname text', 'born date'],
  rows: times(20, (index) => [index + 1, `Lee${index}`, `1984-03-${10 + index}`]),
};
const migrated = dumpOf({
  people: {
    columns: [...people.columns, 'seen date', 'extra jsonb'],
    rows: people.rows.map((row, index) => [
      ...row,
      `2020-01-${10 + index}`,
      `{"to": "ann${index}@example.com"}`,
    ]),
  },
  pets: { columns: ['person_id bigint', 'weight integer'], rows: times(20, (index) => [index + 1, index]) },
});
const ID = { spec: { type: 'integer', min: '1', max: '999' } };
const update = (text, files = { 'd.sql': migrated }) => scanned(files, { update: { name: 'p.yaml', text } });

/** Whether all of the first stands in the second, in order. */
function isKeptIn(earlier, later) {
  let at = 0;
  for (const piece of later) if (piece === earlier[at]) at++;
  return at === earlier.length;
}

describe('scan --update', () => {
  const edited = `# Mine.
fields:
    public.people.id:   {spec: {type: integer, min: "1", max: "999"}}   # short ids

    # The old shift.
    public.people.born:
        format: date-shift
        tweakField: public.people.id
keep:
- public.people.surname # it's a test`;

  it.each([
    ['by hand', edited],
    ['on Windows', edited.replaceAll('\n', '\r\n')],
  ])('adds lines that go with the earlier ones, to a policy written %s', async (_, text) => {
    const result = await update(text);
    expect(isKeptIn(text.split(/\r?\n/), result.text.split(/\r?\n/))).toBe(true);
    expect(result.policy).toMatchObject({
      json: ['public.people.extra'],
      fields: {
        'public.people.seen': { format: 'date-shift', tweakField: 'public.people.id' },
        'public.people.extra.to': 'mailbox',
        'public.pets.person_id': ID,
      },
      keep: ['public.people.surname', 'public.pets.weight'],
    });
    await result.expectExactReturn();
    expect((await update(result.text)).text).toBe(result.text);
  });

  it.each([
    [JSON.stringify({ fields: { 'public.people.id': ID }, keep: [] })],
    ['fields:\nkeep: [public.people.id] # ids\nunlisted: keep\n'],
  ])('adds to brackets and empty sections: %s', async (text) => {
    const result = await update(text);
    expect(isKeptIn(text, result.text)).toBe(true);
    expect(result.policy.fields['public.people.surname']).toBe('name');
    await result.expectExactReturn();
  });

  it('goes on for staging, if the policy was made for that', async () => {
    const { text } = await scanned({ 'd.sql': dumpOf({ people }) }, { isForStaging: true });
    expect((await update(text)).policy.keep).toEqual(
      expect.arrayContaining(['public.people.seen', 'public.pets.person_id']),
    );
  });

  it('adds to the entry of each file, and adds files', async () => {
    const table = 'ssn,n\n123-45-6789,1\n';
    const result = await update('files:\n  "a*.csv":\n    keep:\n      - n\n', {
      'a1.csv': table,
      'a2.csv': table,
      'b.csv': table,
    });
    const entry = { fields: { ssn: 'ssn' }, keep: ['n'] };
    expect(result.policy).toEqual({ files: { 'a*.csv': entry, 'b.csv': entry } });
  });

  it('says where an earlier format no longer fits', async () => {
    const { warnings } = await update(
      'fields: { public.people.id: { spec: { type: integer, min: "1", max: "9" } } }',
    );
    expect(warnings).toEqual([expect.stringContaining('public.people.id would reject rows')]);
  });
});
