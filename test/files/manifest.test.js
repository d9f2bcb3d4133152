import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { openTokenizer } from '../../src/cli/open-tokenizer.js';
import { convertFile } from '../../src/runs/convert/convert-file.js';
import { prepareRun } from '../../src/runs/convert/prepare.js';
import { publishManifest } from '../../src/runs/manifest/store.js';
import { backend, backendOf, folderWith } from './commands.js';
import { OTHER_SSN, SSN, tokenOf, withTokens } from './support.js';

const TEXT = `id,ssn\n1,${SSN}\n2,${OTHER_SSN}\n`;
const MANIFEST = 'safe.csv.croupier.json';
const BACK = 'detokenize ./safe.csv -o ./back.csv';

async function tokenized(flags = '', using = backend, format = 'ssn') {
  const folder = folderWith({ 'in.csv': TEXT, 'p.json': { fields: { ssn: format }, keep: ['id'] } });
  await folder.run(`tokenize ./in.csv --policy ./p.json -o ./safe.csv ${flags}`.trim(), using);
  return folder;
}

test('a manifest says how the file was made, and holds no value, token or key', async () => {
  const { json, read } = await tokenized('--key-version primary');
  expect(json(MANIFEST)).toMatchObject({
    croupierManifest: 1,
    state: 'tokenized',
    rows: 2,
    sha256: createHash('sha256').update(read('safe.csv')).digest('hex'),
    policy: { fields: { ssn: { format: 'ssn', keyVersion: 2 } }, keep: ['id'] },
    read: { type: 'csv' },
    keys: [{ version: 2 }],
    formats: [{ name: 'ssn', keyVersion: 2, fingerprint: backend.describe('ssn', 2).fingerprint }],
  });
  expect(read(MANIFEST)).not.toMatch(/\d{3}-\d\d-\d{4}|6b6b6b|a2tr/);
});

describe('before anything is written', () => {
  const formats = { staff: { type: 'radix', alphabet: '0123456789-' } };
  test.each([
    ['another key', { formats, fills: [0x5a, 1] }, /another key as version 2/],
    ['a missing key', { formats, fills: [0x5a] }, /key version 2, which is not among/],
    [
      'an edited format',
      { formats: { staff: { ...formats.staff, keepLast: 1 } } },
      /"staff" has been edited/,
    ],
    ['another scope', { formats: { staff: { ...formats.staff, scope: 'x' } } }, /"staff" has been edited/],
    ['a missing format', {}, /"staff" is not in this config/],
  ])('%s is refused', async (_, other, message) => {
    const { run, list } = await tokenized('--key-version 2', backendOf({ formats }), 'staff');
    const before = list();
    await expect(run(`${BACK} --changed`, backendOf(other))).rejects.toThrow(message);
    await expect(run('retokenize ./safe.csv --to-key-version 1', backendOf(other))).rejects.toThrow(message);
    expect(list()).toEqual(before);
  });

  test('another key is refused for an inline spec too', async () => {
    const { run } = await tokenized('', backend, { spec: { type: 'ssn' } });
    await expect(run(BACK, backendOf({ fills: [1] }))).rejects.toThrow(/another key/);
  });

  test("but a format's new default key, or a change to a key that was not used, is not", async () => {
    const { run, read } = await tokenized('', backendOf({ formats }), 'staff');
    await run(BACK, backendOf({ fills: [0x5a, 9], formats: { staff: { ...formats.staff, keyVersion: 2 } } }));
    expect(read('back.csv')).toBe(TEXT);
  });

  test('a changed file needs --changed, and one that is only compressed does not', async () => {
    const { run, read, write } = await tokenized();
    write('safe.csv', gzipSync(read('safe.csv')));
    await run(BACK);
    write('safe.csv', withTokens(`ssn,new,id\n${OTHER_SSN},x,2\n`));
    await expect(run(BACK)).rejects.toThrow(/digest differs.*--changed/);
    expect(read('back.csv')).toBe(TEXT);
    await run(`${BACK} --changed`);
    expect(read('back.csv')).toBe(`ssn,new,id\n${OTHER_SSN},x,2\n`);
    await expect(run('retokenize ./safe.csv --changed --to-key-version 2')).rejects.toThrow(
      /does not name "new"/,
    );
  });

  test.each([
    ['{', /not JSON/],
    ['{"fields":{}}', /is not a manifest/],
    ['{"croupierManifest":3}', /later release/],
    ['{"croupierManifest":1}', /is damaged/],
  ])('the manifest %s is refused, and not overwritten', async (text, message) => {
    const { run, write, read } = await tokenized();
    write('m.json', text);
    await expect(run(`${BACK} --manifest ./m.json`)).rejects.toThrow(message);
    await expect(run('tokenize ./in.csv -c ssn=ssn -o ./x.csv --manifest ./m.json')).rejects.toThrow(message);
    expect(read('m.json')).toBe(text);
  });

  test.each([
    [`${BACK} --key-version 2`, /another tweak or key version/],
    [`${BACK} --tweak t`, /another tweak or key version/],
    ['retokenize ./safe.csv', /--to-key-version primary/],
    ['retokenize ./safe.csv --to-tweak t', /only move to another key/],
    ['retokenize ./safe.csv --to-key-version 2 -o -', /a manifest of their own/],
    ['tokenize ./in.csv -c ssn=ssn --manifest ./no/m.json', /Cannot write .*m.json \(ENOENT\)/],
    ['tokenize ./in.csv -c ssn=ssn --manifest /dev/null', /must be a regular file/],
    ['detokenize ./in.csv -o ./back.csv', /There is no manifest/],
    ['tokenize ./in.csv -c ssn=ssn -o ./x.csv --manifest ./in.csv', /a file of its own/],
  ])('%s is refused', async (line, message) => {
    await expect((await tokenized()).run(line)).rejects.toThrow(message);
  });
});

describe('a second run', () => {
  test('over tokens needs --again, and each layer can then be taken off', async () => {
    const { run, read } = await tokenized();
    const again = 'tokenize ./safe.csv -c ssn=ssn --tweak t -o ./safe.csv';
    await expect(run(again)).rejects.toThrow(/tokenized already.*--again/);
    await run(`${again} --again`);
    expect(read('safe.csv')).toContain(tokenOf('ssn', tokenOf('ssn', SSN), 't'));
    await run('detokenize ./safe.csv -o ./half.csv');
    expect(read('half.csv')).toBe(withTokens(TEXT));
    await run('detokenize ./half.csv -o ./back.csv');
    expect(read('back.csv')).toBe(TEXT);
  });

  test('over a file that was replaced by values needs --again, and adds no layer', async () => {
    const { run, read, write, json } = await tokenized();
    write('safe.csv', TEXT);
    const line = 'tokenize ./safe.csv --policy ./p.json -o ./safe.csv';
    await expect(run(line)).rejects.toThrow(/has changed since.*--again/);
    await run(`${line} --again`);
    expect([read('safe.csv'), json(MANIFEST).earlier]).toEqual([withTokens(TEXT), undefined]);
  });

  test('over a file that was read back in place may tokenize, and may not detokenize', async () => {
    const { run, read, path } = await tokenized();
    await run('detokenize ./safe.csv -o ./safe.csv');
    expect([read('safe.csv'), fs.statSync(path(MANIFEST)).mode & 0o777]).toEqual([TEXT, 0o600]);
    for (const line of [
      BACK,
      `${BACK} --changed`,
      `${BACK} -c ssn=ssn`,
      'retokenize ./safe.csv --to-key-version 2',
    ]) {
      await expect(run(line)).rejects.toThrow(/detokenized already/);
    }
    await run('tokenize ./safe.csv --policy ./p.json -o ./safe.csv');
    expect(read('safe.csv')).toBe(withTokens(TEXT));
  });

  test('that replaces the file and writes no manifest retires the old one', async () => {
    const { run, list } = await tokenized();
    const { notes } = await run('tokenize ./in.csv -c ssn=ssn --tweak t -o ./safe.csv');
    expect(notes).toEqual([expect.stringMatching(/is now .*safe\.csv\.croupier\.1\.json/)]);
    expect(list()).toEqual(['in.csv', 'p.json', 'safe.csv', 'safe.csv.croupier.1.json']);
  });

  test('with the same --manifest keeps the one that told of other tokens', async () => {
    const { run, read } = folderWith({ 'in.csv': TEXT });
    const line = (tweak) =>
      `tokenize ./in.csv -c ssn=ssn --tweak ${tweak} -o ./${tweak}.csv --manifest ./m.json`;
    for (const tweak of ['a', 'b']) await run(line(tweak));
    expect((await run(line('b'))).notes).toEqual([]);
    await run('detokenize ./a.csv --manifest ./m.1.json -o ./back.csv');
    expect(read('back.csv')).toBe(TEXT);
  });
});

test('a run by columns is read back and moved by its manifest, with its flags or without', async () => {
  const { run, read } = folderWith({ 'in.csv': `${TEXT}3,NULL\n` });
  await run(
    `tokenize ./in.csv -c ssn=ssn --tweak-column id --null NULL --key-version 2 -o ./safe.csv --manifest ./${MANIFEST}`,
  );
  await run(`${BACK} -c SSN=ssn`);
  expect(read('back.csv')).toBe(read('in.csv'));
  await run('retokenize ./safe.csv -c ssn=ssn:text --to-tweak t -o ./moved.csv');
  expect(read('moved.csv')).toContain(
    backend.tokenize({ format: 'text', value: SSN, tweak: 't', keyVersion: 2 }).token,
  );
  await run('detokenize ./moved.csv -o ./again.csv');
  expect(read('again.csv')).toBe(read('in.csv'));
});

test('rows that a rotation rejects get the manifest that still reads them', async () => {
  const { run, read, write } = await tokenized();
  write('safe.csv', `${read('safe.csv')}3,${tokenOf('ssn', SSN)},\n`);
  await run('retokenize ./safe.csv --changed --to-key-version 2 --rejects ./bad.csv');
  await run('detokenize ./bad.csv --allow-ragged -o ./back.csv');
  expect(read('back.csv')).toBe(`id,ssn\n3,${SSN},\n`);
});

test('a file that another run rotates after this one has checked it is left alone', async () => {
  const { run, path } = await tokenized();
  const rotation = { operation: 'retokenize', columns: [], to: { keyVersion: 2 } };
  const prepared = await prepareRun(rotation, { input: path('safe.csv'), output: path('safe.csv') }, backend);
  await run('retokenize ./safe.csv --to-key-version 2');
  await expect(convertFile(prepared, backend)).rejects.toThrow(/changed after it was checked/);
});

test('a pipe is checked whole before the first row is written', async () => {
  const { read, path } = await tokenized();
  async function detokenize(text) {
    const output = new PassThrough();
    const files = { input: Readable.from([Buffer.from(text)]), output, manifest: path(MANIFEST) };
    const run = { operation: 'detokenize', columns: [] };
    const error = await prepareRun(run, files, backend)
      .then((prepared) => convertFile(prepared, backend))
      .then(
        () => {},
        (e) => e,
      );
    return [output.read()?.toString(), error?.message];
  }
  expect(await detokenize(read('safe.csv'))).toEqual([TEXT, undefined]);
  expect(await detokenize(`${read('safe.csv')}\n`)).toEqual([
    undefined,
    expect.stringMatching(/digest differs/),
  ]);
});

describe('a rotation that is cut short', () => {
  /** The files as a crash would leave them once the new manifest is pending. */
  async function crashed({ isRenamed }) {
    const folder = await tokenized();
    const old = { 'safe.csv': folder.read('safe.csv'), [MANIFEST]: folder.read(MANIFEST) };
    await folder.run('retokenize ./safe.csv --to-key-version 2');
    folder.write(`${MANIFEST}.pending`, folder.read(MANIFEST));
    folder.write(MANIFEST, old[MANIFEST]);
    if (!isRenamed) folder.write('safe.csv', old['safe.csv']);
    return folder;
  }

  test.each([false, true])(
    'leaves a file that opens, with --changed too (renamed: %s)',
    async (isRenamed) => {
      const { run, read, json } = await crashed({ isRenamed });
      await run(`${BACK} --changed`);
      expect([read('back.csv'), json(MANIFEST).keys[0].version]).toEqual([TEXT, isRenamed ? 2 : 1]);
    },
  );

  test('and then edited is refused, since either manifest could be its own', async () => {
    const { run, read, write } = await crashed({ isRenamed: true });
    write('safe.csv', `${read('safe.csv')}\n`);
    await expect(run(`${BACK} --changed`)).rejects.toThrow(/matches neither/);
  });

  test('has its manifest on disk before the file is renamed', async () => {
    const { path, read, json } = await tokenized();
    const old = read(MANIFEST);
    const crash = () => {
      throw new Error('crash');
    };
    expect(() => publishManifest(path(MANIFEST), { ...json(MANIFEST), rows: 7 }, crash)).toThrow('crash');
    expect([read(MANIFEST), json(`${MANIFEST}.pending`).rows]).toEqual([old, 7]);
  });
});

// Files as release 1.1.0 wrote them. They are never edited: each later release must still open them.
test.each([
  ['people.safe.csv', 'people.csv', 1],
  ['cars.safe.jsonl', 'cars.jsonl', 2],
])('%s opens by its manifest, and rotates', async (safe, clear, layers) => {
  const fixture = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
  const stored = (name) => fs.readFileSync(fixture(`manifest-v1/${name}`));
  const keys = await openTokenizer({
    CROUPIER_KEYRING: fixture('v1/keyring.json'),
    CROUPIER_CONFIG: fixture('v1/config.yaml'),
  });
  for (const first of [[], [`retokenize ./${safe} --to-key-version primary`]]) {
    const names = [safe, `${safe}.croupier.json`];
    const { run, path } = folderWith(Object.fromEntries(names.map((name) => [name, stored(name)])));
    for (const line of [...first, ...Array(layers).fill(`detokenize ./${safe} -o ./${safe}`)])
      await run(line, keys);
    expect(fs.readFileSync(path(safe))).toEqual(stored(clear));
  }
});
