import { describe, expect, it } from 'vitest';
import { dumpOf, recordsOf, scanned } from './support.js';
import { csvOf, hospital, linesOf, times } from './tables.js';

const { patients, encounters } = hospital(60);

describe('several files', () => {
  it.each([
    ['ISO dates', (time) => time],
    ['two spellings of dates', (time) => time.replace(/^(....)-(..)-(..).*/, '$3.$2.$1')],
  ])('keeps joins, and the days between the dates of one person, with %s', async (_, spell) => {
    const visits = encounters.map((one) => ({ ...one, STOP: spell(one.STOP) }));
    const result = await scanned({ 'patients.csv': csvOf(patients), 'encounters.csv': csvOf(visits) });
    await result.expectExactReturn();
    const [safe, safeVisits] = ['patients', 'encounters'].map((name) =>
      recordsOf(result.folder.read(`safe/${name}.csv`)),
    );
    const dayOf = (text) => Date.parse(text.replace(/^(..)\.(..)\.(....)/, '$3-$2-$1').slice(0, 10));
    const lives = (people) => people.map((one) => dayOf(one.DEATHDATE) - dayOf(one.BIRTHDATE));
    const ages = (people, all) =>
      all.map((one) => dayOf(one.STOP) - dayOf(people.find(({ Id }) => Id === one.PATIENT).BIRTHDATE));
    expect(lives(safe)).toEqual(lives(patients));
    expect(ages(safe, safeVisits)).toEqual(ages(patients, visits));
    for (const name of ['Id', 'BIRTHDATE', 'SSN', 'FIRST', 'LAST', 'ADDRESS', 'BIRTHPLACE', 'LAT']) {
      expect(safe.filter((one, index) => one[name] === String(patients[index][name]))).toEqual([]);
    }
    expect(result.policy.files['patients.csv'].keep).toEqual(
      expect.arrayContaining(['GENDER', 'RACE', 'STATE']),
    );
  });

  it('joins by names, so that a dirty cell in one file changes the format in both', async () => {
    const { policy, expectExactReturn } = await scanned({
      'customers.csv': csvOf(times(30, (index) => ({ id: index + 1, surname: `Lee${index}` }))),
      'orders.csv': csvOf(
        times(30, (index) => ({ customer_id: index ? index : 'walk-in', product_id: index })),
      ),
      'products.csv': csvOf(times(30, (index) => ({ id: index, price: `${index}.50` }))),
    });
    const { 'customers.csv': customers, 'orders.csv': orders, 'products.csv': products } = policy.files;
    expect(customers.fields.id).toEqual({
      spec: { type: 'integer', min: '1', max: '2147483647' },
      otherwise: 'words',
    });
    expect(orders).toEqual({ fields: { customer_id: customers.fields.id }, keep: ['product_id'] });
    expect(products).toEqual({ keep: ['id', 'price'] });
    await expectExactReturn();
  });

  it('joins by values where there are no headers', async () => {
    const result = await scanned({
      'a.csv': linesOf(patients.map(({ Id, BIRTHDATE, SSN }) => [Id, BIRTHDATE, SSN])),
      'b.csv': linesOf(encounters.map(({ Id, START, PATIENT }) => [Id, START, PATIENT])),
    });
    expect(result.policy.files['a.csv'].fields['@2']).toEqual({
      format: 'date-shift-back',
      tweakField: '@1',
    });
    expect(result.policy.files['b.csv'].fields['@2']).toEqual({
      format: 'date-shift-back',
      tweakField: '@3',
    });
    await result.expectExactReturn();
  });
});

describe('a dump', () => {
  const people = {
    columns: [
      'id bigint NOT NULL',
      'zip smallint',
      'salary numeric(7,2)',
      'lat double precision',
      'score real',
      'ip character varying(11)',
      'host inet',
      'born date',
      'extra jsonb',
      'words tsvector',
    ],
    rows: times(20, (index) => [
      index + 1,
      30_000 + index,
      `9999${index % 10}.50`,
      41.5 + index,
      index / 3,
      `8.8.8.${index}`,
      `10.0.0.${index}${index % 2 ? '/24' : ''}`,
      index ? `1984-03-${10 + index}` : 'infinity',
      `{"to": "ann${index}@example.com"}`,
      `'ann${index}':1`,
    ]),
  };
  const stays = {
    columns: ['who integer NOT NULL', 'day date', 'paid timestamp with time zone'],
    rows: times(20, (index) => [index + 1, `2020-01-${10 + index}`, `2020-01-${10 + index} 10:00:00+00`]),
  };
  const dump = dumpOf({ people, stays }, [
    'people ADD CONSTRAINT a PRIMARY KEY (id)',
    'stays ADD CONSTRAINT b UNIQUE (day)',
    'stays ADD CONSTRAINT c FOREIGN KEY (who) REFERENCES public.people(id)',
  ]);

  it('gets formats whose tokens fit the types and keys', async () => {
    const { policy, thereAndBack, folder } = await scanned({ 'd.sql': dump });
    const key = { spec: { type: 'integer', min: '1', max: '2147483647' } };
    expect(policy).toEqual({
      fields: {
        'public.people.id': key,
        'public.people.zip': { spec: { type: 'integer', min: '1', max: '32767' } },
        'public.people.salary': 'number',
        'public.people.ip': 'words',
        'public.people.host': { find: ['ip'] },
        'public.people.born': {
          spec: { type: 'timestamp', shiftBackDays: 730, shiftBackAtLeast: 366 },
          tweakField: 'public.people.id',
          nulls: ['infinity'],
        },
        'public.people.extra.to': 'mailbox',
        'public.stays.who': key,
        'public.stays.day': { format: 'date-shift-back', tweak: 'all rows' },
        'public.stays.paid': { format: 'date-shift-back', tweak: 'all rows' },
      },
      json: ['public.people.extra'],
      keep: ['public.people.score'],
      erase: ['public.people.lat', 'public.people.words'],
    });
    await thereAndBack();
    expect(folder.read('safe/d.sql')).not.toMatch(/\t10\.0\.0\.\d|ann\d/);
  });

  it('is sampled table by table, with all its keys', async () => {
    const { rows, policy } = await scanned({ 'd.sql': dump }, { sample: 5 });
    expect(rows).toBe(10);
    expect(policy.fields['public.stays.who']).toEqual(policy.fields['public.people.id']);
  });

  it('is not erased for an escape in JSON', async () => {
    const { policy } = await scanned({
      'd.sql': dumpOf({ t: { columns: ['doc jsonb'], rows: [['{"a": "Hello\\nann@example.com"}']] } }),
    });
    expect(policy.json).toEqual(['public.t.doc']);
  });
});
