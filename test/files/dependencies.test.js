// What a run needs, or could not bring back, stays as it is.
import * as fs from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { folderWith } from './commands.js';
import { SSN, withTokens } from './support.js';

const TEXT = `id,ssn\n1,${SSN}\n`;
const POLICY = 'fields: {ssn: ssn}\nkeep: [id]\n';
const RUN = 'tokenize ./a.csv --policy ./p.yaml';
afterEach(() => vi.unstubAllEnvs());

test.each(['-o', '-o ./out.csv --rejects', '-o ./out.csv --manifest'])(
  '%s cannot name the policy, the keyring, the config, the lock or a credential',
  async (flag) => {
    const needed = { 'p.yaml': POLICY, keys: 'k', 'c.yaml': 'c', 'formats.lock.json': 'l', pin: 'p' };
    const { run, read, path, list } = folderWith({ 'a.csv': TEXT, ...needed });
    vi.stubEnv('CROUPIER_KEYRING', path('keys'));
    vi.stubEnv('CROUPIER_CONFIG', path('c.yaml'));
    vi.stubEnv('CROUPIER_KMS_PKCS11_PIN_FILE', path('pin'));
    fs.symlinkSync(path('keys'), path('link'));
    const before = list();
    for (const name of [...Object.keys(needed), 'link'])
      await expect(run(`${RUN} ${flag} ./${name}`)).rejects.toThrow(/must not replace/);
    for (const [name, text] of Object.entries(needed)) expect(read(name)).toBe(text);
    expect(list()).toEqual(before);
  },
);

test("a link does not lead the output over the input's manifest", async () => {
  const { run, path } = folderWith({ 'a.csv': TEXT, 'p.yaml': POLICY });
  await run(`${RUN} -o ./safe.csv`);
  fs.symlinkSync(path('safe.csv.croupier.json'), path('back.csv'));
  await expect(run('detokenize ./safe.csv -o ./back.csv')).rejects.toThrow(/input's manifest/);
});

test("a folder's keyring is neither taken for a table nor replaced by one", async () => {
  const { run, read, path } = folderWith({ 'db/a.csv': TEXT, 'db/keys.json': '{}', 'new/keys.json': '[]' });
  vi.stubEnv('CROUPIER_KEYRING', path('db/keys.json'));
  await run('tokenize ./db -c ssn=ssn -o ./db');
  await expect(run('tokenize ./new -c ssn=ssn -o ./db')).rejects.toThrow(/CROUPIER_KEYRING/);
  expect([read('db/a.csv'), read('db/keys.json')]).toEqual([withTokens(TEXT), '{}']);
});

test('a title is not dropped from the only copy', async () => {
  const titled = `Staff report\n${TEXT}`;
  const { run, read } = folderWith({
    'a.csv': titled,
    'b.csv': TEXT,
    'p.yaml': `${POLICY}read: {title: drop}\n`,
  });
  for (const line of [RUN, 'detokenize ./a.csv -c ssn=ssn --title drop'])
    await expect(run(`${line} -o ./a.csv`)).rejects.toThrow(/drops 1 title line/);
  expect(read('a.csv')).toBe(titled);
  await run(`${RUN} -o ./out.csv`);
  await run('tokenize ./b.csv --policy ./p.yaml -o ./b.csv');
  expect([read('out.csv'), read('b.csv')]).toEqual([withTokens(TEXT), withTokens(TEXT)]);
});
