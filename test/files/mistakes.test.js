// Ordinary slips around manifests, each of which could give wrong values in silence or strand a file.
import * as fs from 'node:fs';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { prepareRun } from '../../src/runs/convert/prepare.js';
import { backend, folderWith } from './commands.js';
import { CARD, OTHER_SSN, SSN } from './support.js';

const TEXT = `id,ssn,card\n1,${SSN},${CARD}\n2,${OTHER_SSN},-\n`;
const MANIFEST = 'safe.csv.croupier.json';
const POLICY = {
  fields: { ssn: { format: 'ssn', tweak: 'own' }, card: { format: 'pan', tweakField: 'id' } },
  keep: ['id'],
  nulls: ['-'],
};

async function tokenized() {
  const folder = folderWith({ 'in.csv': TEXT, 'p.json': POLICY });
  await folder.run('tokenize ./in.csv --policy ./p.json --key-version 2 --tweak t -o ./safe.csv');
  const opened = async (name, flags = '') => {
    await folder.run(`detokenize ./${name} -o ./back.csv ${flags}`.trim());
    return folder.read('back.csv');
  };
  return { ...folder, opened };
}

describe('flags beside a manifest', () => {
  test('cannot pick a column with keepPrefixes, whose manifest older releases do not open', async () => {
    const fields = { to: { format: 'words', keepPrefixes: ['Patient/'] } };
    const { run, json } = folderWith({ 'in.csv': 'to\nPatient/17\n', 'p.json': { fields } });
    await run('tokenize ./in.csv --policy ./p.json -o ./safe.csv');
    await expect(run('detokenize ./safe.csv -c to=words -o ./back.csv')).rejects.toThrow('only its policy');
    expect(json('safe.csv.croupier.json').croupierManifest).toBe(2);
  });

  test('that pick one column get its key and tweak from the manifest', async () => {
    const { opened, read } = await tokenized();
    const card = read('safe.csv').split('\n')[1].split(',')[2];
    expect(await opened('safe.csv', '-c SSN=ssn')).toBe(TEXT.replace(CARD, card));
  });

  test.each([
    ['detokenize ./safe.csv -c ssn=text', /"ssn" has the format ssn/],
    ['detokenize ./safe.csv -c id=text', /does not list "id"/],
    ['detokenize ./safe.csv -c @2=ssn --header-line 1', /does not list "@2"/],
    ['detokenize ./safe.csv -c card=pan', /only its policy can read "card"/],
    ['detokenize ./safe.csv -c ssn=ssn --key-version 1', /another tweak or key version/],
    ['detokenize ./safe.csv -c ssn=ssn -o ./safe.csv', /changed in part/],
    ['retokenize ./safe.csv -c ssn=ssn --to-key-version 1 -o ./x.csv', /changed in part/],
    ['detokenize ./safe.csv --trim', /--trim differs/],
    ['detokenize ./safe.csv --formulas escape', /--formulas differs/],
    [`detokenize ./safe.csv -o ./${MANIFEST}`, /name of a manifest/],
    [`detokenize ./safe.csv -o ./x.csv --rejects ./${MANIFEST}`, /name of a manifest/],
  ])('%s is refused', async (line, message) => {
    await expect((await tokenized()).run(line)).rejects.toThrow(message);
  });

  test('may add a word for "no value"', async () => {
    const { opened, read, write } = await tokenized();
    write('safe.csv', `${read('safe.csv')}3,NULL,NULL\n`);
    expect(await opened('safe.csv', '--changed --null NULL')).toBe(`${TEXT}3,NULL,NULL\n`);
  });
});

describe('a manifest stays with its file', () => {
  test.each(['detokenize', 'retokenize --to-key-version 1'])(
    'when a copy borrows it to %s in place',
    async (operation) => {
      const { run, read, write, opened } = await tokenized();
      const before = read(MANIFEST);
      write('copy.csv', `${read('safe.csv')}\n`);
      const line = `${operation} ./copy.csv --manifest ./${MANIFEST} --changed -o ./copy.csv`;
      await run(line);
      expect(read(MANIFEST)).toBe(before);
      await expect(run(line)).rejects.toThrow(/a manifest of its own/);
      expect(operation === 'detokenize' ? read('copy.csv') : await opened('copy.csv')).toBe(`${TEXT}\n`);
    },
  );

  test('when a pipe borrows it to rotate', async () => {
    const { read, path } = await tokenized();
    const input = Readable.from([Buffer.from(read('safe.csv'))]);
    const rotation = { operation: 'retokenize', columns: [], to: { keyVersion: 1 } };
    await expect(
      prepareRun(rotation, { input, output: '/dev/null', manifest: path(MANIFEST) }, backend),
    ).rejects.toThrow(/a manifest of their own/);
  });

  test('when the output is a hard link to the input', async () => {
    const { run, path, opened } = await tokenized();
    fs.linkSync(path('safe.csv'), path('twin.csv'));
    await run('retokenize ./safe.csv --to-key-version 1 -o ./twin.csv');
    expect([await opened('safe.csv'), await opened('twin.csv')]).toEqual([TEXT, TEXT]);
  });

  test('when the file is reached by a symbolic link', async () => {
    const { run, path, opened } = await tokenized();
    fs.symlinkSync('safe.csv', path('latest.csv'));
    await expect(run('tokenize ./latest.csv -c ssn=ssn -o ./latest.csv')).rejects.toThrow(
      /tokenized already/,
    );
    await run('tokenize ./in.csv --policy ./p.json -o ./latest.csv');
    expect([await opened('safe.csv'), await opened('latest.csv')]).toEqual([TEXT, TEXT]);
  });

  test('and keeps its mode through a rotation', async () => {
    const { run, path } = await tokenized();
    fs.chmodSync(path(MANIFEST), 0o640);
    await run('retokenize ./safe.csv --to-key-version 1');
    expect(fs.statSync(path(MANIFEST)).mode & 0o777).toBe(0o640);
  });

  test('or is retired, when new rejects take the name of rows that were moved away', async () => {
    const { run, read, write, path, opened } = await tokenized();
    write('safe.csv', `${read('safe.csv')}${read('safe.csv').split('\n')[1]},\n`);
    await run('retokenize ./safe.csv --changed --to-key-version 1 --rejects ./bad.csv');
    fs.renameSync(path('bad.csv'), path('moved.csv'));
    write('safe.csv', `${read('safe.csv')}3\n`);
    await run('detokenize ./safe.csv --changed -o ./x.csv --rejects ./bad.csv');
    expect(await opened('moved.csv', '--allow-ragged --manifest ./bad.csv.croupier.1.json')).toContain(SSN);
  });
});

test('a run that was cut short does not block the next with the same --manifest, nor lose its own', async () => {
  const { run, read, write, json } = await tokenized();
  write('m.json', read(MANIFEST));
  write('m.json.pending', { ...json(MANIFEST), tweak: 'cut short' });
  await run('tokenize ./in.csv -c ssn=ssn -o ./x.csv --manifest ./m.json');
  expect(json('m.1.json.pending').tweak).toBe('cut short');
});

test('a file with two layers warns that a run reaches only one', async () => {
  const { run } = await tokenized();
  await run('tokenize ./safe.csv -c ssn=ssn --key-version 2 --again -o ./safe.csv');
  const warningsOf = async (line) => (await run(line)).warnings.join();
  expect(await warningsOf('retokenize ./safe.csv --to-key-version 1')).toMatch(/still takes key version 2/);
  expect(await warningsOf('detokenize ./safe.csv -o ./half.csv')).toMatch(/earlier run's tokens/);
});

test("without a manifest, a policy's outputEncoding is the encoding of the tokens", async () => {
  const { run, read, path } = folderWith({
    'in.csv': Buffer.from('name\nZoë Müller\n', 'latin1'),
    'p.json': { fields: { name: 'text' }, read: { encoding: 'windows-1252', outputEncoding: 'utf-8' } },
  });
  await run('tokenize ./in.csv --policy ./p.json -o ./safe.csv');
  fs.rmSync(path(MANIFEST));
  await run('detokenize ./safe.csv --policy ./p.json -o ./back.csv');
  expect(read('back.csv')).toContain('Zoë Müller');
});

test.each(['--policy ./p.json', '-c ssn=ssn'])(
  'the same command finishes a folder that stopped half-way, in place (%s)',
  async (plan) => {
    const { run, read, write, path } = folderWith({
      'db/a.csv': TEXT,
      'db/b.csv': `${TEXT}3,12,-\n`,
      'db/.c.csv': TEXT,
      'p.json': POLICY,
    });
    const [there, back] = [`tokenize ./db ${plan} -o ./db`, 'detokenize ./db --changed -o ./db'];
    await expect(run(there)).rejects.toThrow(/An SSN has 9/);
    write('db/b.csv', TEXT);
    await expect(run(`${there} --key-version 2`)).rejects.toThrow(/tokenized already/);
    expect((await run(there)).skipped).toEqual([path('db/.c.csv'), path('db/a.csv')]);
    await expect(run(there)).rejects.toThrow(/tokenized already/);

    const tokens = read('db/b.csv');
    write('db/b.csv', `${tokens}3,12,-\n`);
    await expect(run(back)).rejects.toThrow(/An SSN has 9/);
    write('db/b.csv', tokens);
    await run(back);
    expect([read('db/a.csv'), read('db/b.csv')]).toEqual([TEXT, TEXT]);
  },
);

test('a value in the name of a folder is reported', async () => {
  const { run } = folderWith({ 'db/zip=02134/born=1984/a=b.csv': TEXT });
  const { warnings } = await run('tokenize ./db -c ssn=ssn -o ./safe');
  expect(warnings).toEqual([
    expect.stringMatching(/"zip" is in the/),
    expect.stringMatching(/"born" is in the/),
  ]);
});

test('erasing a path erases the flat columns below it', async () => {
  const { run, read } = folderWith({
    'in.csv': 'id,address,address.street\n1,a,b\n',
    'p.json': { erase: ['address'], unlisted: 'keep' },
  });
  await run('tokenize ./in.csv --policy ./p.json -o ./safe.csv');
  expect(read('safe.csv')).toBe('id,address,address.street\n1,,\n');
});

test("the summary names personal columns in a dump's later tables", async () => {
  const table = (name, column, rows) =>
    `CREATE TABLE public.${name} (${column} text);\nCOPY public.${name} (${column}) FROM stdin;\n${rows}\\.\n`;
  const { run } = folderWith({
    'in.sql': table('a', 'ssn', `${SSN}\n`.repeat(1100)) + table('b', 'surname', 'Smith\n'),
  });
  const { untouched } = await run('tokenize ./in.sql --type pgdump -c public.a.ssn=ssn -o ./safe.sql');
  expect(untouched).toEqual(['public.b.surname']);
});
