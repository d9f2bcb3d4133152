// Files of tokens that were saved by another program before they are read back.
import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folderWith } from './commands.js';
import { OTHER_SSN, SSN, withTokens } from './support.js';

const MANIFEST = 'safe.csv.croupier.json';
const BACK = 'detokenize ./safe.csv --changed -o ./back.csv';
const DAMAGE = /saved the column as numbers/;
const DIGITS = { spec: { type: 'radix', alphabet: '0123456789' } };
const WORDS = { spec: { type: 'words' } };
const listOf = (make) => Array.from({ length: 200 }, (_, index) => String(make(index)));
const ZIPS = listOf((index) => 89_534 - 211 * index);
const IDS = listOf((index) => 10 ** (4 + (index % 3)) + 37 * index);
const asNumber = (cell) => String(Number(cell));

async function tokenized(values, policy = { fields: { n: DIGITS }, keep: ['ssn'] }) {
  const text = `n,ssn\n${values.map((value) => `${value},${SSN}\n`).join('')}`;
  const folder = folderWith({ 'in.csv': text, 'p.json': policy });
  await folder.run('tokenize ./in.csv --policy ./p.json -o ./safe.csv');
  const edit = (change) => {
    const [header, ...rows] = folder.read('safe.csv').trimEnd().split('\n');
    folder.write('safe.csv', `${[header, ...change(rows)].join('\n')}\n`);
  };
  const save = (rewrite) => edit((rows) => rows.map((row) => row.replace(/^[^,]*/, rewrite)));
  const valuesBack = () => folder.read('back.csv').match(/^\d+/gm);
  return { ...folder, text, edit, save, valuesBack };
}

describe('tokens that were saved as numbers', () => {
  test.each([
    ['lost zeros at one length', ZIPS, DIGITS, asNumber],
    ['lost zeros among several lengths', IDS, DIGITS, asNumber],
    ['a lost plus', listOf((index) => `+4420794${60_000 + index}`), WORDS, (cell) => cell.slice(1)],
    [
      'a lost last decimal',
      listOf((index) => `${10_000 + index}.25`),
      WORDS,
      (cell) => cell.replace(/0$/, ''),
    ],
    [
      'rounding',
      listOf((index) => `71234567890123${100 + index}`),
      DIGITS,
      (cell) => `${cell.slice(0, 15)}00`,
    ],
  ])('are refused: %s', async (_, values, format, rewrite) => {
    const { run, save, list } = await tokenized(values, { fields: { n: format }, keep: ['ssn'] });
    save(rewrite);
    const before = list();
    await expect(run(BACK)).rejects.toThrow(DAMAGE);
    await expect(run('retokenize ./safe.csv --changed --to-key-version 2')).rejects.toThrow(DAMAGE);
    expect(list()).toEqual(before);
  });

  test('are refused with a decimal point, though none had a zero to lose', async () => {
    const { run, save, json } = await tokenized(['1234567'], { fields: { n: WORDS }, keep: ['ssn'] });
    expect(json(MANIFEST).numbers[0].leadingZeros).toBe(0);
    save('$&.0');
    await expect(run(BACK)).rejects.toThrow(DAMAGE);
  });

  test('can be set aside, and are refused there too', async () => {
    const { run, save, json, valuesBack } = await tokenized(ZIPS);
    save(asNumber);
    const { rejected } = await run(`${BACK} --rejects ./bad.csv`);
    expect(rejected).toBe(json(MANIFEST).numbers[0].leadingZeros);
    expect(ZIPS).toEqual(expect.arrayContaining(valuesBack()));
    await expect(run('detokenize ./bad.csv -o ./more.csv')).rejects.toThrow(DAMAGE);
    expect((await run(`${BACK} --allow-damage`)).rows).toBe(ZIPS.length);
  });

  test('are noticed after a rotation, and under a later layer', async () => {
    const { run, save } = await tokenized(ZIPS);
    await run('retokenize ./safe.csv --to-key-version 2');
    await run('tokenize ./safe.csv -c ssn=ssn --again -o ./safe.csv');
    save(asNumber);
    await run(BACK);
    await expect(run('detokenize ./back.csv -o ./clear.csv')).rejects.toThrow(DAMAGE);
  });

  test('a tweak that lost its zeros is refused too', async () => {
    const policy = { fields: { ssn: { format: 'ssn', tweakField: 'n' } }, keep: ['n'] };
    const { run, save } = await tokenized(['00123', '45678'], policy);
    save(asNumber);
    await expect(run(BACK)).rejects.toThrow(DAMAGE);
  });

  test('a few rows that cannot show it bring a warning', async () => {
    const { run, edit } = await tokenized(IDS);
    edit((rows) => rows.filter((row) => row[0] !== '0').slice(0, 3));
    expect((await run(BACK)).warnings.join()).toMatch(DAMAGE);
  });
});

test.each([
  ['sorted', IDS, (rows) => rows.toSorted()],
  ['halved', IDS, (rows) => rows.slice(100)],
  ['doubled', IDS, (rows) => [...rows, ...rows]],
  ['left with no leading zero', ZIPS, (rows) => rows.filter((row) => row[0] !== '0')],
])('a file that was only %s is read in silence', async (_, values, change) => {
  const { run, edit, valuesBack } = await tokenized(values);
  edit(change);
  expect((await run(BACK)).warnings).toEqual([]);
  expect(values).toEqual(expect.arrayContaining(valuesBack()));
});

test('a manifest holds shapes and counts, and is of version 2 only then', async () => {
  const { json, read, write, run, text } = await tokenized(ZIPS);
  const leadingZeros = read('safe.csv').match(/^0/gm).length;
  const { numbers, ...rest } = json(MANIFEST);
  expect([rest.croupierManifest, numbers]).toEqual([
    2,
    [{ column: 'n', count: 200, shapes: ['#####'], leadingZeros, trailingZeros: 0, over15Digits: 0 }],
  ]);
  write(MANIFEST, { ...rest, croupierManifest: 1 });
  await run(BACK);
  expect(read('back.csv')).toBe(text);
  const other = await tokenized(ZIPS, { fields: { ssn: { format: 'ssn', tweakField: 'n' } }, keep: ['n'] });
  expect(other.json(MANIFEST).croupierManifest).toBe(1);
});

describe('a renamed column', () => {
  const TEXT = `id,ssn,spouse\n1,${SSN},${OTHER_SSN}\n`;
  const fields = { ssn: 'ssn', spouse: { format: 'ssn', tweakField: 'id' } };
  const STILL = /lacks "spouse".*STILL HOLDS TOKENS/;
  async function start(text = TEXT, name = 'safe.csv', more = {}) {
    const folder = folderWith({ [name]: text, 'p.json': { fields, keep: ['id'], ...more } });
    await folder.run(`tokenize ./${name} --policy ./p.json -o ./${more.unlisted ? 'out.csv' : name}`);
    const rename = (from, to, file = name) => folder.write(file, folder.read(file).replace(from, to));
    return { ...folder, rename };
  }

  test('brings a warning', async () => {
    const { run, rename } = await start();
    rename('spouse', 'partner');
    expect((await run(BACK)).warnings.join()).toMatch(STILL);
  });

  test.each([
    ['safe.csv', TEXT],
    ['safe.jsonl', `{"id":1,"ssn":"${SSN}","spouse":"${OTHER_SSN}"}\n`],
  ])('stays in the manifest of %s, and can be read later', async (name, text) => {
    const { run, rename, json, read, path } = await start(text, name);
    const [inPlace, manifest] = [`detokenize ./${name} -o ./${name}`, `${name}.croupier.json`];
    rename('spouse', 'partner');
    for (const flag of [' --changed', '']) {
      expect((await run(inPlace + flag)).warnings.join()).toMatch(STILL);
      expect(json(manifest)).toMatchObject({ state: 'tokenized', partlyRead: true });
      expect(fs.statSync(path(manifest)).mode & 0o777).toBe(0o600);
    }
    rename('partner', 'spouse');
    expect((await run(`${inPlace} --changed`)).warnings).toEqual([]);
    expect([read(name), json(manifest).state]).toEqual([text, 'detokenized']);
  });

  test('is not parted from a tokenized tweak', async () => {
    const spouse = { format: 'ssn', tweakField: 'ssn' };
    const { run, rename, read } = await start(TEXT, 'safe.csv', { fields: { ssn: 'ssn', spouse } });
    rename('spouse', 'partner');
    const before = read('safe.csv');
    await expect(run('detokenize ./safe.csv --changed -o ./safe.csv')).rejects.toThrow(/old name first/);
    expect(read('safe.csv')).toBe(before);
  });

  test('is not left under the old key', async () => {
    const { run, rename } = await start(TEXT, 'safe.csv', { unlisted: 'erase' });
    rename('spouse', 'partner', 'out.csv');
    await expect(run('retokenize ./out.csv --changed --to-key-version 2')).rejects.toThrow(/old key/);
  });

  test('is not one that was removed, or was never there', async () => {
    const { run, write, json } = await start();
    write('safe.csv', withTokens(`id,ssn\n1,${SSN}\n`));
    expect((await run('detokenize ./safe.csv --changed -o ./safe.csv')).warnings).toEqual([]);
    expect(json(MANIFEST).state).toBe('detokenized');
    const never = await start(`id,ssn,x\n1,${SSN},y\n`, 'safe.csv', { unlisted: 'erase' });
    expect((await never.run('detokenize ./out.csv --changed -o ./back.csv')).warnings).toEqual([]);
  });
});
