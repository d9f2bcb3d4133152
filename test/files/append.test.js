import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { backendOf, folderWith } from './commands.js';

const POLICY = { fields: { ssn: 'ssn' }, unlisted: 'keep' };
const [FIRST, SECOND] = ['id,ssn\n1,123-45-6789\n', 'id,ssn\n2,321-54-9876\n'];
const BOTH = `${FIRST}2,321-54-9876\n`;
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

async function started(first, second, { kind = 'csv', output = `safe.${kind}`, policy = POLICY } = {}) {
  const folder = folderWith({ [`a.${kind}`]: first, [`b.${kind}`]: second, 'p.json': policy });
  const tokenize = (name, flags, using) =>
    folder.run(`tokenize ./${name}.${kind} --policy ./p.json -o ./${output} ${flags}`.trim(), using);
  await tokenize('a', '--append');
  return { ...folder, tokenize, bytes: (name) => readFileSync(folder.path(name)) };
}

describe('--append', () => {
  test.each([
    ['csv', FIRST, SECOND, BOTH],
    ['csv', FIRST.trim(), SECOND, BOTH],
    ...['\r\n', '\r'].flatMap((end) =>
      [FIRST, FIRST.trim()].map((first) => [
        'csv',
        ...[first, SECOND, BOTH].map((text) => text.replaceAll('\n', end)),
      ]),
    ),
    ['csv', 'id,ssn\n', FIRST, FIRST],
    ['csv', FIRST, 'id,ssn\n', FIRST],
    ['csv', utf16(FIRST.trim()), utf16(SECOND), utf16(BOTH)],
    [
      'jsonl',
      '{"ssn":"123-45-6789"}',
      '{"ssn":"321-54-9876"}\n',
      '{"ssn":"123-45-6789"}\n{"ssn":"321-54-9876"}\n',
    ],
  ])('gives the %s and the manifest of one run over all rows (%#)', async (kind, first, second, both) => {
    const { tokenize, run, write, bytes, json } = await started(first, second, { kind });
    await tokenize('b', '--append');
    write(`both.${kind}`, both);
    await run(`tokenize ./both.${kind} --policy ./p.json -o ./one.${kind}`);
    expect(bytes(`safe.${kind}`)).toEqual(bytes(`one.${kind}`));
    expect(json(`safe.${kind}.croupier.json`)).toEqual(json(`one.${kind}.croupier.json`));
  });

  test('adds to a compressed file, and to one that was tokenized in place, which stays guarded', async () => {
    const { tokenize, run, bytes, read } = await started(FIRST, SECOND, { output: 'safe.csv.gz' });
    await tokenize('b', '--append');
    await run('tokenize ./a.csv --policy ./p.json -o ./a.csv');
    await run('tokenize ./b.csv --policy ./p.json -o ./a.csv --append');
    expect(String(gunzipSync(bytes('safe.csv.gz')))).toBe(read('a.csv'));
    await expect(run('tokenize ./b.csv --policy ./p.json -o ./a.csv')).rejects.toThrow('only copy');
    await run('detokenize ./a.csv -o ./back.csv');
    expect(read('back.csv')).toBe(BOTH);
  });

  test.each([
    ['plain, then fragile', '7,123-45-6789\n12345,219-09-9999\n', '007,321-54-9876\n'],
    ['fragile, then plain', '007,321-54-9876\n', '7,123-45-6789\n12345,219-09-9999\n'],
  ])('keeps the guard on numbers, and refuses none of its own: %s', async (_, first, second) => {
    const policy = { fields: { ssn: { format: 'ssn', tweakField: 'id' } }, keep: ['id'] };
    const { tokenize, run, read, write } = await started(`id,ssn\n${first}`, `id,ssn\n${second}`, { policy });
    await tokenize('b', '--append');
    await run('detokenize ./safe.csv -o ./back.csv');
    expect(read('back.csv')).toBe(`id,ssn\n${first}${second}`);
    write('safe.csv', read('safe.csv').replace('007,', '7,'));
    await expect(run('detokenize ./safe.csv -o ./back.csv --changed')).rejects.toThrow('leading zeros');
  });

  const latin1 = Buffer.from('id,ssn\né,321-54-9876\n', 'latin1');
  test.each([
    ['other columns', 'starts otherwise', ({ write }) => write('b.csv', 'ssn,id\n321-54-9876,2\n')],
    ['UTF-16', 'starts otherwise', ({ write }) => write('b.csv', utf16(SECOND))],
    ['a code page', 'is UTF-8', ({ write }) => write('b.csv', latin1)],
    ['a bad row', 'Line 3', ({ write }) => write('b.csv', `${SECOND}3,12\n`)],
    [
      'another policy',
      'another policy',
      ({ write }) => write('p.json', { ...POLICY, fields: { ssn: 'digits' } }),
    ],
    ['a file that another run has locked', 'another run', ({ write }) => write('safe.csv.croupier.lock', '')],
    ['another tweak', 'another policy', () => ['--tweak x']],
    ['another key', 'another policy', () => ['', backendOf({ fills: [1] })]],
    [
      'an output that was edited',
      'has changed',
      ({ write, read }) => write('safe.csv', read('safe.csv') + FIRST),
    ],
    [
      'an output in clear',
      'no manifest says',
      ({ run }) => run('detokenize ./safe.csv -o ./safe.csv').then(() => []),
    ],
  ])('refuses %s, and leaves the files as they were', async (_, message, prepare) => {
    const folder = await started(FIRST, SECOND);
    const [flags = '', using] = (await prepare(folder)) ?? [];
    const state = () => folder.list().map((name) => [name, folder.read(name)]);
    const before = state();
    await expect(folder.tokenize('b', `--append ${flags}`, using)).rejects.toThrow(message);
    expect(state()).toEqual(before);
  });

  test.each(['safe.csv', 'new.csv'])('two runs at once to %s lose no row', async (name) => {
    const { run, read, write, list } = await started(FIRST, SECOND);
    write('c.csv', 'id,ssn\n3,219-09-9999\n');
    const both = ['b', 'c'].map((one) =>
      run(`tokenize ./${one}.csv --policy ./p.json -o ./${name} --append`),
    );
    const added = (await Promise.allSettled(both)).flatMap(({ status }, at) =>
      status === 'fulfilled' ? `${at + 2},` : [],
    );
    await run(`detokenize ./${name} -o ./back.csv`);
    expect(added).not.toEqual([]);
    expect(
      read('back.csv')
        .match(/^[23],/gm)
        .sort(),
    ).toEqual(added);
    expect(list().join()).not.toContain('lock');
  });

  test('refuses several files, since a run that stopped could not be repeated', async () => {
    const { run } = await started(FIRST, SECOND);
    await expect(run('tokenize ./a.csv ./b.csv --policy ./p.json -o ./out --append')).rejects.toThrow(
      'one file at a time',
    );
  });

  test('refuses a kind whose files have an end, and a file as its own addition', async () => {
    await expect(started('[{"ssn":"123-45-6789"}]', '', { kind: 'json' })).rejects.toThrow(
      'takes JSON Lines',
    );
    const { run } = await started(FIRST, SECOND);
    await expect(run('tokenize ./b.csv -c ssn=ssn -o ./b.csv --append')).rejects.toThrow('also the input');
  });
});
