import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { RateLimiter } from '../../src/access/rate-limiter.js';
import { RedisCounts } from '../../src/access/redis-counts.js';
import { readSettings } from '../../src/config/env.js';
import { testWith } from '../deploy/tools.js';
import { certificateAuthority, hasOpenssl } from '../support/certificates.js';
import { eventually, scratch } from '../support/cli.js';
import { startRedis, startRedisCluster } from '../support/redis.js';
import { times } from '../support/samples.js';

const withRedis = testWith('redis-server');
const LIMIT = { values: 10, seconds: 3600 };
const keysOf = (...fills) => ({
  versions: fills.map((fill, index) => ({ version: index + 1, secret: fill && Buffer.alloc(32, fill) })),
});

async function startReplica(url, env = {}) {
  const replica = { logs: [] };
  const log = pino({}, { write: (line) => replica.logs.push(JSON.parse(line)) });
  const metrics = { setRedisAway: (isAway) => Object.assign(replica, { isAway }) };
  const counts = new RedisCounts(readSettings({ CROUPIER_REDIS_URL: url, ...env }), log, metrics);
  onTestFinished(() => counts.close());
  await counts.connected();
  const limiter = new RateLimiter(counts);
  return Object.assign(replica, {
    limiter,
    allows: async (values, key = 'app') => (await limiter.consume(key, LIMIT, values)) === 0,
    until: (state) => eventually(() => expect(replica.isAway).toBe(state === 'away')),
  });
}

async function startReplicas(count, url, env) {
  const replicas = await Promise.all(times(count, () => startReplica(url, env)));
  for (const replica of replicas) await replica.until('up');
  return replicas;
}

withRedis('replicas that ask at once get the limit exactly, and a refusal uses nothing up', async () => {
  const [a, b] = await startReplicas(2, (await startRedis()).url);
  const asks = times(40, (index) => [a, b][index % 2].allows(index % 4 < 2 ? 3 : 11));
  expect((await Promise.all(asks)).filter(Boolean)).toHaveLength(3);
  expect([await b.allows(1), await a.allows(1), await a.allows(10, 'other')]).toEqual([true, false, true]);
  expect(await a.limiter.consume('app', LIMIT, 1)).toBeGreaterThan(3400);
});

async function expectCountToOutlastLimit(first, second) {
  expect(await first.consume('app', LIMIT, 6)).toBe(0);
  expect(await second.consume('app', { ...LIMIT, values: 5 }, 1)).toBeGreaterThan(3400);
  expect(await second.consume('app', { values: 7, seconds: 7200 }, 1)).toBe(0);
  expect(await second.consume('app', { values: 7, seconds: 2 }, 1)).toBeOneOf([1, 2]);
  await eventually(async () => expect(await second.consume('app', { values: 7, seconds: 2 }, 7)).toBe(0));
}

test('a changed limit keeps its count, for no longer than its new window', () => {
  const limiter = new RateLimiter();
  return expectCountToOutlastLimit(limiter, limiter);
});

withRedis('a changed limit keeps its count in Redis', async () => {
  const [a, b] = await startReplicas(2, (await startRedis()).url);
  await expectCountToOutlastLimit(a.limiter, b.limiter);
});

withRedis('a cluster is shared through any of its nodes, and is away while one is', async () => {
  const nodes = await startRedisCluster({ password: 'admin' });
  const grant = (...rights) =>
    Promise.all(nodes.map(({ call }) => call('acl', 'setuser', 'user', ...rights)));
  await grant('on', '>word', ...'~croupier:* +eval +evalsha +get +set +incrby +pttl +select'.split(' '));
  const urlOf = ({ port }) => `redis://user:word@127.0.0.1:${port}`;
  const early = await startReplica(urlOf(nodes[0]));
  await eventually(() => expect(early.logs.at(-1).cause).toBe('NOPERM'));
  expect(early.isAway).toBe(true);

  await grant('+cluster|slots');
  const [a, b] = [early, await startReplica(urlOf(nodes[1]))];
  await Promise.all([a.until('up'), b.until('up')]);
  const clients = times(12, (index) => `client-${index}`);
  for (const client of clients)
    expect([await a.allows(6, client), await b.allows(6, client)], client).toEqual([true, false]);
  for (const node of nodes) expect(await node.call('keys', '*client*')).not.toEqual([]);
  expect(b.logs.at(-1)).toMatchObject({ cluster: true, msg: expect.stringMatching(/^Redis answers/) });

  nodes[2].child.kill('SIGSTOP');
  for (const client of clients) expect(await a.allows(6, client)).toBe(false);
  const logged = a.logs.length;
  await sleep(2000);
  expect([a.isAway, a.logs.slice(logged).filter(({ cause }) => !cause)]).toEqual([true, []]);
  nodes[2].child.kill('SIGCONT');
  await a.until('up');
  expect([await a.allows(6, 'new'), await b.allows(6, 'new')]).toEqual([true, false]);
});

withRedis('a Redis that refuses one client does not seem to be back', async () => {
  const redis = await startRedis();
  const [replica] = await startReplicas(1, redis.url);
  await redis.call('lpush', 'croupier:app', 'not a count');
  expect(await replica.allows(6)).toBe(true);
  await eventually(async () =>
    expect(await redis.call('info', 'errorstats')).toMatch(/WRONGTYPE:count=([3-9]|\d\d)/),
  );
  expect(replica.isAway).toBe(true);
  await redis.call('del', 'croupier:app');
  await replica.until('up');
});

withRedis('a window ends', async () => {
  const [{ limiter }] = await startReplicas(1, (await startRedis()).url);
  const consume = () => limiter.consume('app', { values: 5, seconds: 1 }, 5);
  expect(await Promise.all([consume(), consume()])).toEqual([0, 1]);
  await eventually(async () => expect(await consume()).toBe(0));
});

withRedis('a claim reaches Redis only as a keyed digest, which a rotation leaves as it is', async () => {
  const redis = await startRedis();
  const [before, after, otherKeyring] = await startReplicas(3, redis.url);
  before.limiter.hideSubjectsWith(keysOf(undefined, 2));
  after.limiter.hideSubjectsWith(keysOf(undefined, 2, 3));
  otherKeyring.limiter.hideSubjectsWith(keysOf(9));
  const ann = 'portal/ann@example.com/\r\n*';
  expect([
    await before.allows(6, ann),
    await after.allows(6, ann),
    await after.allows(6, 'portal/bob@example.com'),
    await otherKeyring.allows(6, ann),
  ]).toEqual([true, false, true, true]);
  const keys = await redis.call('keys', '*portal*');
  expect(keys).toEqual(times(3, () => expect.stringMatching(/^croupier:portal\/[0-9a-f]{32}$/)));
  expect(keys.join()).not.toContain(createHash('sha256').update(ann).digest('hex').slice(0, 32));
});

withRedis('while Redis is gone a replica goes on from its own count, and then shares again', async () => {
  const redis = await startRedis();
  const [a, b] = await startReplicas(2, redis.url);
  expect(await a.allows(6)).toBe(true);
  await redis.kill();
  expect([await a.allows(6), await a.allows(4), await b.allows(10)]).toEqual([false, true, true]);
  expect(a.isAway).toBe(true);

  await startRedis({ port: redis.port });
  await Promise.all([a.until('up'), b.until('up')]);
  expect([await a.allows(6, 'other'), await b.allows(6, 'other')]).toEqual([true, false]);
  expect(a.logs.slice(-2).map(({ msg }) => msg.split(':')[0])).toEqual(['Redis is away', 'Redis answers']);
});

withRedis('a Redis that hangs is waited for once only', async () => {
  const redis = await startRedis();
  const [replica] = await startReplicas(1, redis.url);
  redis.child.kill('SIGSTOP');
  expect(await replica.allows(6)).toBe(true);
  expect(replica.logs.at(-1).cause).toBe('no answer');
  expect(await Promise.race([replica.allows(6), new Promise(setImmediate)])).toBe(false);
  redis.child.kill('SIGCONT');
  await replica.until('up');
});

withRedis('a Redis that answers and cannot count is away', async () => {
  const redis = await startRedis();
  await redis.call('config', 'set', 'maxmemory', '1');
  const replica = await startReplica(redis.url);
  expect([replica.isAway, replica.logs[0].cause]).toEqual([true, 'OOM']);
  expect([await replica.allows(6), await replica.allows(6)]).toEqual([true, false]);
  await redis.call('config', 'set', 'maxmemory', '0');
  await replica.until('up');
});

withRedis('a user with the documented rights counts, in the database that the URL names', async () => {
  const redis = await startRedis({ password: 'admin' });
  const rights = '~croupier:* +eval +evalsha +get +set +incrby +pttl +select'.split(' ');
  await redis.call('acl', 'setuser', 'us@r', 'on', '>p@ss/word', ...rights);
  const [replica] = await startReplicas(1, `redis://us%40r:p%40ss%2Fword@127.0.0.1:${redis.port}/3`);
  expect([await replica.allows(6), replica.isAway]).toEqual([true, false]);
  expect(await redis.call('info', 'keyspace')).toMatch(/^# Keyspace\s+db3:\S+\s*$/);
});

withRedis('a database that is not there is not replaced by another', async () => {
  const redis = await startRedis();
  const replica = await startReplica(`${redis.url}/99`);
  await eventually(async () =>
    expect(await redis.call('info', 'errorstats')).toMatch(/ERR:count=([3-9]|\d\d)/),
  );
  expect([await replica.allows(6), replica.isAway]).toEqual([true, true]);
  expect(await redis.call('dbsize')).toBe(0);
});

withRedis('a wrong password is named and not quoted, and its file is read again', async () => {
  const redis = await startRedis({ password: 'right-password' });
  const file = join(scratch({ password: 'wrong-password\n' }), 'password');
  const replica = await startReplica(redis.url, { CROUPIER_REDIS_PASSWORD_FILE: file });
  expect([replica.isAway, replica.logs[0].cause]).toEqual([true, 'WRONGPASS']);
  writeFileSync(file, 'right-password\n');
  await replica.until('up');
  expect(JSON.stringify(replica.logs)).not.toContain('-password');
});

withRedis('TLS trusts the given authority only', async ({ skip }) => {
  if (!hasOpenssl) skip('openssl is not on PATH');
  const [ours, theirs] = [certificateAuthority('ours'), certificateAuthority('theirs')];
  const folder = scratch({ ...ours('IP:127.0.0.1'), ours: ours.pem, theirs: theirs.pem });
  const { url } = await startRedis({ tls: { cert: join(folder, 'cert'), key: join(folder, 'key') } });
  await startReplicas(1, url, { CROUPIER_REDIS_CA: join(folder, 'ours') });
  const doubter = await startReplica(url, { CROUPIER_REDIS_CA: join(folder, 'theirs') });
  expect([doubter.isAway, doubter.logs[0].cause]).toEqual([true, 'UNABLE_TO_VERIFY_LEAF_SIGNATURE']);
});

test.each([
  [{ CROUPIER_REDIS_URL: 'http://:secret@127.0.0.1' }, 'CROUPIER_REDIS_URL must be redis://HOST'],
  [{ CROUPIER_REDIS_URL: 'redis://:secret%@127.0.0.1' }, 'CROUPIER_REDIS_URL must be'],
  [{ CROUPIER_REDIS_URL: 'redis://127.0.0.1?tls=secret' }, 'CROUPIER_REDIS_URL must be'],
  [{ CROUPIER_REDIS_PASSWORD_FILE: 'file' }, 'CROUPIER_REDIS_PASSWORD_FILE needs'],
  [
    { CROUPIER_REDIS_URL: 'redis://:secret@127.0.0.1', CROUPIER_REDIS_PASSWORD_FILE: 'file' },
    'no password in it',
  ],
  [{ CROUPIER_REDIS_URL: 'redis://127.0.0.1', CROUPIER_REDIS_CA: 'file' }, 'needs a rediss://'],
])('%j is refused', (env, message) => {
  expect(() => readSettings(env)).toThrow(message);
  expect(() => readSettings(env)).not.toThrow('secret');
});
