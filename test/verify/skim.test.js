// The second pass leaves most kept cells unread, and must find all the same.
import { describe, expect, it } from 'vitest';
import { copyOf, csvOf, dumpOf, gistOf, peopleOf, verified } from './support.js';

const people = peopleOf(60).map(({ id, last_name, born }) => ({
  id,
  last_name,
  born,
  visits: id % 3,
  joined: born,
}));
const NAMES = { fields: { last_name: 'name' }, unlisted: 'keep' };

describe('columns that hold nothing to search', () => {
  it('still tell that the original is another file', async () => {
    const copy = await copyOf('people.csv', csvOf(people), NAMES);
    copy.write('people.csv', csvOf(people.map((one) => (one.id === 40 ? { ...one, visits: 7 } : one))));
    await expect(copy.verify()).rejects.toThrow('its line 41 differs in a column that was kept');
  });

  it('may be spelt otherwise in the original', async () => {
    const copy = await copyOf('people.csv', csvOf(people), NAMES);
    copy.write('people.csv', csvOf(people).replaceAll(',2,', ',"2",'));
    expect(await copy.verify()).toMatchObject({ clean: true, protectedValues: 60 });
  });

  it('are searched once a single cell has text', async () => {
    const rows = people.map((one) => (one.id === 1 ? { ...one, last_name: 'Kowalczyk' } : one));
    rows[59] = { ...rows[59], visits: 'Kowalczyk' };
    expect(gistOf(await verified('people.csv', csvOf(rows), NAMES))).toEqual(['value visits last_name']);
  });

  it('are searched if one of their few values is a name', async () => {
    const rows = people.map((one) => ({ ...one, visits: one.id % 20 ? 'none' : 'by Kowalczyk' }));
    rows[0].last_name = 'Kowalczyk';
    const { findings } = await verified('people.csv', csvOf(rows), NAMES);
    expect(findings).toMatchObject([{ kind: 'value', count: 3, rows: [21, 41, 61] }]);
  });

  it('are read if they repeat a protected one', async () => {
    const rows = [...people, ...people.slice(0, 3)].map((one) => ({
      ...one,
      born: `${one.id}0.5`,
      joined: `${one.id}0.5`,
    }));
    const policy = { erase: ['public.people.born'], unlisted: 'keep' };
    expect(gistOf(await verified('db.sql', dumpOf({ people: { rows } }), policy))).toEqual([
      'duplicate public.people.joined public.people.born',
    ]);
  });
});
