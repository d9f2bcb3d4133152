import { expect, test } from 'vitest';
import { dumpOf } from '../../scan/support.js';
import { backendOf, folderWith } from '../commands.js';
import { SSN } from '../support.js';

const TABLES = {
  people: { columns: ['id integer', 'tenant text', 'ssn text'], rows: [[1, 'acme', SSN]] },
  bills: {
    columns: ['id integer', 'tenant text', 'person integer', 'payer text', 'org text'],
    rows: [[7, 'acme', 1, SSN, 'acme']],
  },
};
const KEYS = [
  'people ADD PRIMARY KEY (id)',
  'bills ADD PRIMARY KEY (id)',
  'bills ADD FOREIGN KEY (payer) REFERENCES public.people(ssn)',
  'bills ADD FOREIGN KEY (person) REFERENCES public.people(id)',
];
const TOKENIZE = 'tokenize ./in.sql --policy ./p.json -o ./safe.sql';
const backend = backendOf({
  formats: { twin: { type: 'ssn' }, alias: { type: 'ssn', scope: 'ssn', minDomain: 2 } },
});
const ssn = (options) => ({ format: 'ssn', ...options });
const by = (column) => ssn({ tweakField: `public.${column}` });
const folderFor = (own, payer, keys = KEYS) =>
  folderWith({
    'in.sql': dumpOf(TABLES, keys),
    'p.json': { fields: { 'public.people.ssn': own, 'public.bills.payer': payer }, unlisted: 'keep' },
  });

test.each([
  ['formats', 'ssn', 'words'],
  ['formats', 'ssn', { spec: { type: 'ssn' } }],
  ['formats', 'ssn', 'twin'],
  ['formats', 'ssn', ssn({ keyVersion: 2 })],
  ['tweaks', 'ssn', ssn({ tweak: 'a' })],
  ['tweaks', by('people.id'), 'ssn'],
  ['tweaks', by('people.id'), by('bills.id')],
])('ends with different %s leave no file: %j and %j', async (what, own, payer) => {
  const { run, list } = folderFor(own, payer);
  await expect(run(TOKENIZE, backend)).rejects.toThrow(
    `public.bills.payer to public.people.ssn get different ${what}`,
  );
  expect(list()).toEqual(['in.sql', 'p.json']);
});

test.each([
  ['ssn', 'alias', false],
  ['ssn', { find: ['ssn', 'pan'] }, false],
  ['ssn', ssn({ keyVersion: 1, otherwise: 'words' }), false],
  [by('people.id'), by('bills.person'), false],
  [by('people.tenant'), by('bills.tenant'), true],
  [by('people.tenant'), by('bills.org'), true],
])('%j and %j get one token', async (own, payer, isInDoubt) => {
  const { run, read } = folderFor(own, payer);
  const { warnings } = await run(TOKENIZE, backend);
  const [first, second] = read('safe.sql').match(/\d{3}-\d\d-\d{4}/g);
  expect([first === second, first === SSN]).toEqual([true, false]);
  expect(warnings.join().includes('that no key ties')).toBe(isInDoubt);
});

test.each(['keepPrefixes', 'keepSuffixes'])(
  '%s at one end only leave no file, and different ones give a warning',
  async (option) => {
    const keeping = (...texts) => ssn({ [option]: texts });
    for (const ends of [
      [keeping('a/'), 'ssn'],
      ['ssn', keeping('a/')],
    ]) {
      const { run, list } = folderFor(...ends);
      await expect(run(TOKENIZE)).rejects.toThrow('Only one end of the foreign key from public.bills.payer');
      expect(list()).toEqual(['in.sql', 'p.json']);
    }
    const warningsOf = async (...ends) => (await folderFor(...ends).run(TOKENIZE)).warnings.join();
    expect(await warningsOf(keeping('a/', 'b/'), keeping('a/'))).toContain('different keepPrefixes');
    expect(await warningsOf(keeping('a/', 'b/'), keeping('b/', 'a/'))).not.toContain('keepPrefixes');
  },
);

test('--column is held to the same, when tokenizing and when changing formats', async () => {
  const { run } = folderFor();
  const ends = (own, payer) => `-c public.people.ssn=${own} -c public.bills.payer=${payer}`;
  await expect(run(`tokenize ./in.sql ${ends('ssn', 'words')} -o ./a.sql`)).rejects.toThrow(
    'different formats',
  );
  await run(`tokenize ./in.sql ${ends('ssn', 'ssn')} -o ./a.sql`);
  await expect(run(`retokenize ./a.sql ${ends('ssn:ssn-last4', 'ssn:words')} -o ./b.sql`)).rejects.toThrow(
    'different formats',
  );
});

test('a copy whose ends differ already is still rotated and read back', async () => {
  const { run, read, write } = folderFor('ssn', 'words', []);
  await run(TOKENIZE);
  const end = '--\n-- PostgreSQL database dump complete';
  const withKey = (dump) => dump.replace(end, `ALTER TABLE ONLY public.${KEYS[2]};\n${end}`);
  write('safe.sql', withKey(read('safe.sql')));
  await run('retokenize ./safe.sql --changed --to-key-version 2 -o ./moved.sql');
  await run('detokenize ./moved.sql -o ./back.sql');
  expect(read('back.sql')).toBe(withKey(read('in.sql')));
});
