// Secrets that cannot be null: in keys, and in a copy for staging.
import { createHash } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { hasPostgres, startPostgres } from '../files/pgdump/server.js';
import { dumpOf, scanned } from './support.js';

const RANDOM = { random: true };
const hashOf = (text) => createHash('md5').update(String(text)).digest('hex');
const uuidOf = (id) => hashOf(-id).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
const table = (columns, rowOf) => ({
  columns: ['id integer NOT NULL', ...columns.split(', ').map((column) => `${column} NOT NULL`)],
  rows: Array.from({ length: 30 }, (_, index) => [index + 1, ...rowOf(index + 1)]),
});
const short = table('access_token text', (id) => [hashOf(id).slice(0, 6)]);
const unique = (name, column) => `${name} ADD CONSTRAINT ${name}_${column} UNIQUE (${column})`;
const refers = (name, column, target) =>
  `${name} ADD CONSTRAINT ${name}_${column}_fk FOREIGN KEY (${column}) REFERENCES public.${target}`;

const DUMP = dumpOf(
  {
    users: table('api_key text, reset_token uuid, webhook_secret text', (id) => [
      `key_${hashOf(id)}`,
      uuidOf(id),
      hashOf(id / 7),
    ]),
    links: short,
    members: short,
    doors: short,
    hinges: table('door_id integer', (id) => [id]),
    gates: short,
    bolts: table('fitted_to integer', (id) => [id]),
    bots: table('bot_token text', (id) => [hashOf(id + 0.5)]),
    hooks: table('bot_token text', (id) => [hashOf(id + 0.5)]),
  },
  [
    ...['api_key', 'reset_token'].map((column) => unique('users', column)),
    ...['links', 'members', 'doors', 'gates'].map((name) => unique(name, 'access_token')),
    unique('gates', 'id'),
    refers('bolts', 'fitted_to', 'gates(id)'),
    unique('bots', 'bot_token'),
    refers('hooks', 'bot_token', 'bots(bot_token)'),
  ],
);

test.each([true, false])(
  'a secret in a key gets tokens only as a last resort (staging: %s)',
  async (isForStaging) => {
    const { policy, lineOf, folder, text } = await scanned({ 'd.sql': DUMP }, { isForStaging });
    expect(policy.set).toEqual({
      'public.users.api_key': RANDOM,
      'public.users.reset_token': RANDOM,
      ...(isForStaging && { 'public.users.webhook_secret': RANDOM }),
    });
    expect(policy.empty).toEqual(['public.links', 'public.bots', 'public.hooks']);
    expect(lineOf('public.hooks')).toMatch(/CHECK.*public.bots.bot_token is in a key/);
    for (const name of ['members', 'doors', 'gates'])
      expect(lineOf(`public.${name}.access_token`)).toMatch(/words # CHECK.*whoever may detokenize/);
    const update = { name: 'policy.yaml', text };
    expect((await scanned({ 'd.sql': DUMP }, { update })).text).toBe(text);

    await folder.run('tokenize ./in/d.sql --policy ./policy.yaml -o ./safe.sql');
    await folder.run('detokenize ./safe.sql -o ./back.sql');
    for (const secret of [hashOf(1), uuidOf(1), hashOf(1 / 7), hashOf(1.5)])
      expect(folder.read('back.sql')).not.toContain(secret);
  },
);

test.skipIf(!hasPostgres)('a server takes the copy (needs postgresql)', { timeout: 120_000 }, async () => {
  const pg = await startPostgres();
  onTestFinished(() => pg.stop());
  const { folder } = await scanned({ 'd.sql': pg.dump(pg.create(DUMP)) }, { isForStaging: true });
  await folder.run('tokenize ./in/d.sql --policy ./policy.yaml -o ./safe.sql');
  const copy = pg.create(folder.read('safe.sql'));
  expect(pg.sql(copy, 'SELECT count(DISTINCT webhook_secret) FROM users')).toBe('30');
});

test.each([
  ['a leftover beside known hashes', () => 'NoLongerUsed', true, []],
  ['unknown hashes beside known ones', hashOf, true, ['Some users get no password']],
  ['unknown hashes alone', hashOf, false, ['Nobody can log in to the copy']],
])('the warnings on passwords agree: %s', async (_, passwordOf, hasKnown, expected) => {
  const known = table('password text', (id) => [`$2y$10$${hashOf(id)}${hashOf(-id).slice(11)}`]);
  const dump = dumpOf({
    users: table('password text', (id) => [passwordOf(id)]),
    ...(hasKnown && { logins: known }),
  });
  const { warnings, password } = await scanned({ 'd.sql': dump }, { isForStaging: true });
  expect(warnings.map((warning) => warning.split(':')[0])).toEqual(expected);
  expect(password !== undefined).toBe(hasKnown);
});
