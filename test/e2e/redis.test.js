import { expect } from 'vitest';
import { testWith } from '../deploy/tools.js';
import { scratch, startService } from '../support/cli.js';
import { startRedis } from '../support/redis.js';
import { apiKeyOf, SSN, ssnBatch, TOKENIZE_SSN, withApiKeys } from '../support/samples.js';
import { logged, untilMetric } from '../support/service.js';
import { keepLoading } from '../support/wire.js';

const clients = withApiKeys({
  small: { tokenize: ['ssn'], rateLimit: { values: 10, seconds: 3600 } },
  busy: { tokenize: ['ssn'], rateLimit: { values: 1_000_000, seconds: 3600 } },
});

testWith('redis-server')(
  'replicas share a limit, past a restart; killing Redis fails no request',
  async () => {
    const redis = await startRedis({ password: 'the-password' });
    const cwd = scratch({ config: { clients }, password: 'the-password\n' });
    const env = {
      CROUPIER_CONFIG: 'config',
      CROUPIER_REDIS_URL: redis.url,
      CROUPIER_REDIS_PASSWORD_FILE: 'password',
    };
    const start = (workers) => startService({ cwd, env: { ...env, CROUPIER_WORKERS: workers } });
    const statusOf = async ({ post }, values) =>
      (await post('/tokenize/batch', ssnBatch(values), apiKeyOf('small'))).status;

    const [first, second] = await Promise.all([start('1'), start('2')]);
    for (const replica of [first, second]) await untilMetric(replica, 'croupier_redis_away', 0);
    expect([await statusOf(first, 6), await statusOf(second, 6), await statusOf(second, 3)]).toEqual([
      200, 429, 200,
    ]);
    expect((await first.stop()).code).toBe(0);
    const restarted = await start('1');
    await untilMetric(restarted, 'croupier_redis_away', 0);
    expect([await statusOf(restarted, 2), await statusOf(restarted, 1)]).toEqual([429, 200]);
    expect(await redis.call('get', 'croupier:small')).toBe('10');

    const replicas = [restarted, second];
    const load = keepLoading(async () => {
      for (const { post } of replicas)
        expect((await post('/tokenize', TOKENIZE_SSN, apiKeyOf('busy'))).body.token).toBe(SSN.token);
    });
    await load.goesOn();
    await redis.kill();
    await load.goesOn();
    expect(await load.stop()).toEqual([]);
    for (const replica of replicas) {
      expect(await replica.metric('croupier_redis_away')).toBe(1);
      const { code, stdout, stderr } = await replica.stop();
      expect(logged(replica, /^Redis is away/)).not.toEqual([]);
      expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
      expect(stdout).not.toContain('the-password');
    }
  },
);
