// What takes the place of a secret or an object must still work for the application.
import { createHash, createPrivateKey, generateKeyPairSync, sign, verify } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { tablesIn } from './applications.js';
import { dumpOf, scanned } from './support.js';

const STAGING = { isForStaging: true };
const hexOf = (seed) => createHash('sha256').update(String(seed)).digest('hex');
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));

async function copyOf(tables, options, constraints) {
  const result = await scanned({ 'd.sql': dumpOf(tables, constraints) }, options);
  await result.thereAndBack();
  const dump = result.folder.read('safe/d.sql');
  return { ...tablesIn(dump), text: result.text, all: dump + result.text };
}

function pairOf(algorithm, own, shown, options) {
  const { privateKey, publicKey } = generateKeyPairSync(algorithm, options);
  return [privateKey.export({ format: 'pem', type: own }), publicKey.export({ format: 'pem', type: shown })];
}
const rsaPair = () => pairOf('rsa', 'pkcs1', 'pkcs1', { modulusLength: 1024 });

function expectNewPair([own, shown], old) {
  const kindOf = (pair) => {
    const { asymmetricKeyType, asymmetricKeyDetails } = createPrivateKey(pair[0]);
    return [asymmetricKeyType, asymmetricKeyDetails, pair.map((pem) => pem.split('\n')[0])];
  };
  expect(kindOf([own, shown])).toEqual(kindOf(old));
  const signature = sign(null, Buffer.from('x'), own);
  expect([shown, old[1]].map((key) => verify(null, Buffer.from('x'), key, signature))).toEqual([true, false]);
}

describe('a table of settings', () => {
  const [site, members, [, issuer]] = times(3, rsaPair);
  const old = {
    site_private_key: site[0],
    members_public_key: members[1],
    members_private_key: members[0],
    site_public_key: site[1],
    issuer_public_key: issuer,
    session_secret: hexOf(1),
    date_format: 'F j, Y',
  };
  async function settingsIn(options) {
    const copy = await copyOf(
      { settings: { columns: ['key text', 'value text'], rows: Object.entries(old) } },
      options,
    );
    for (const secret of [hexOf(1), site[0].split('\n')[3], members[0].split('\n')[3]])
      expect(copy.all).not.toContain(secret);
    return { ...Object.fromEntries(copy.settings.map(({ key, value }) => [key, value])), text: copy.text };
  }

  it('gets random secrets and a new pair for each of its own, for staging', async () => {
    const now = await settingsIn(STAGING);
    expect(now.session_secret).toMatch(/^[\da-f]{64}$/);
    expectNewPair([now.site_private_key, now.site_public_key], site);
    expectNewPair([now.members_private_key, now.members_public_key], members);
    expect(now.site_private_key).not.toBe(now.members_private_key);
    expect(now.issuer_public_key).toBe(issuer);
    expect(now.text).toMatch(
      /site_private_key.* # CHECK: .*throwaway key, and everyone with this policy has it/,
    );
    expect((await settingsIn({ update: { name: 'p.yaml', text: now.text } })).text).toBe(now.text);
  });

  it('otherwise loses them', async () => {
    const now = await settingsIn();
    for (const key of Object.keys(old).slice(0, -1)) expect(now[key], key).toBeNull();
  });
});

describe('columns of keys', () => {
  const accountsWith = (pairs) => ({
    accounts: {
      columns: ['id integer', 'private_key text', 'public_key text NOT NULL'],
      rows: pairs.map((pair, id) => [id + 1, ...pair]),
    },
  });

  it.each([
    ['rsa', 'pkcs8', { modulusLength: 1024 }],
    ['ec', 'sec1', { namedCurve: 'secp384r1' }],
    ['ed25519', 'pkcs8'],
  ])('of %s in %s get a pair of that kind, or go', async (algorithm, encoding, options) => {
    const pairs = times(3, () => pairOf(algorithm, encoding, 'spki', options));
    const tables = accountsWith([...pairs, [null, pairs[0][1]]]);
    const { accounts } = await copyOf(tables, STAGING);
    for (const [at, pair] of pairs.entries())
      expectNewPair([accounts[at].private_key, accounts[at].public_key], pair);
    expect(accounts[3]).toMatchObject({ private_key: null, public_key: accounts[0].public_key });
    for (const row of (await copyOf(tables)).accounts)
      expect(row).toMatchObject({ private_key: null, public_key: '' });
  });

  it('are erased where one key in every row would break a unique key', async () => {
    const unique = ['accounts ADD CONSTRAINT one UNIQUE (private_key)'];
    const { accounts } = await copyOf(accountsWith(times(2, rsaPair)), STAGING, unique);
    expect(accounts.map((row) => row.private_key)).toEqual([null, null]);
  });
});

describe('a table of API keys', () => {
  const tableOf = (column, secretOf = hexOf) => ({
    columns: ['id integer NOT NULL', column],
    rows: times(5, (id) => [id, secretOf(id)]),
  });

  it.each(['secret text NOT NULL', 'key text', 'value text', 'digest text'])(
    'keeps its rows for staging, with a random %s',
    async (column) => {
      const tables = { api_keys: tableOf(column), reset_tokens: tableOf('token text') };
      const copy = await copyOf(tables, STAGING);
      const secrets = copy.api_keys.map((row) => row[column.split(' ')[0]]);
      expect(secrets).toEqual(times(5, () => expect.stringMatching(/^[\da-f]{64}$/)));
      expect(new Set([...secrets, ...times(5, hexOf)]).size).toBe(10);
      expect(copy.text).toMatch(/api_keys\.\w+: { random: true }/);
      expect(copy.reset_tokens).toEqual([]);
      expect((await copyOf(tables)).api_keys).toEqual([]);
    },
  );

  it('is emptied where random values could collide', async () => {
    const tables = { api_keys: tableOf('secret text NOT NULL', (id) => hexOf(id).slice(0, 6)) };
    expect((await copyOf(tables, STAGING, ['api_keys ADD CONSTRAINT one UNIQUE (secret)'])).api_keys).toEqual(
      [],
    );
  });
});

it.each([true, false])(
  'an object whose keys are data leaves JSON, with isForStaging %s',
  async (isForStaging) => {
    const byUser = (id) => ({ [`ann${id}@chat.test`]: 50 });
    const rows = times(20, (id) => [
      id,
      JSON.stringify(byUser(id)),
      JSON.stringify({ users: byUser(id), type: 'a' }),
    ]);
    const columns = ['id integer', 'content text NOT NULL', 'levels text'];
    const { rooms } = await copyOf({ rooms: { columns, rows } }, { isForStaging });
    for (const { content, levels } of rooms)
      expect([content, JSON.parse(levels).users]).toEqual(['{}', isForStaging ? {} : null]);
  },
);
