import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MASTER_KEY, runCli, scratch, startService } from '../support/cli.js';
import { CARD, SSN, TOKENIZE_SSN } from '../support/samples.js';
import { logged } from '../support/service.js';

describe.concurrent('--dev', () => {
  test('makes a private keyring, and gives the same token after a restart', async () => {
    const cwd = scratch();
    const keyring = join(cwd, '.croupier/keyring.json');
    const first = await startService({ cwd, args: ['--dev'] });
    expect(logged(first, /^Created a development keyring/)).toHaveLength(1);
    for (const file of [keyring, join(cwd, '.croupier/kek')]) expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(readFileSync(join(cwd, '.croupier/.gitignore'), 'utf8')).toBe('*\n');
    const written = readFileSync(keyring, 'utf8');
    const card = { format: 'pan', value: CARD.value };
    const { token } = (await first.post('/tokenize', card)).body;
    expect([CARD.value, CARD.token]).not.toContain(token);
    expect((await first.stop('SIGINT')).code).toBe(0);

    const second = await startService({ cwd, args: ['--dev'] });
    expect(logged(second, /^Using the development keyring/)).toHaveLength(1);
    expect((await second.post('/tokenize', card)).body.token).toBe(token);
    expect((await second.post('/detokenize', { format: 'pan', token })).body.value).toBe(CARD.value);
    // Only what passes the Luhn check can be tokenized.
    expect((await second.post('/tokenize', { format: 'pan', value: token })).status).toBe(200);
    expect(readFileSync(keyring, 'utf8')).toBe(written);
    await second.stop();
  });

  test('warns of a .env.txt, whose key it does not use', async () => {
    const cwd = scratch({ '.env.txt': `CROUPIER_MASTER_KEY=${MASTER_KEY}\n` });
    const service = await startService({ cwd, args: ['--dev'] });
    expect(logged(service, /^\.env\.txt is not read/)).toHaveLength(1);
    await service.stop();
  });

  test('reads .env, and makes no key if that has one', async () => {
    const cwd = scratch({
      '.env': `\ufeffCROUPIER_MASTER_KEY=${MASTER_KEY}\n  \nCROUPIER_ENGINE=portable\n`,
    });
    const service = await startService({ cwd, args: ['--dev'] });
    expect((await service.post('/tokenize', TOKENIZE_SSN)).body.token).toBe(SSN.token);
    expect(await service.metric('croupier_engine_info{engine="portable",kernel="portable"}')).toBe(1);
    expect(logged(service, /^Listening/)[0]).toMatchObject({ engine: 'portable', kernel: 'portable' });
    expect(existsSync(join(cwd, '.croupier'))).toBe(false);
    await service.stop();
  });
});

describe.concurrent('a start is refused, with the cause and no file made', () => {
  const key = { CROUPIER_MASTER_KEY: MASTER_KEY };
  const files = { 'bad.yaml': 'formats:\n  badge: {type: radix, radics: 10}\n' };

  test.each([
    ['no key', {}, /^croupier: No key is configured.*\n.* keys init .*\n.*--dev\.\n$/],
    [
      'a missing keyring, even with --dev',
      { CROUPIER_KEYRING: 'lost.json' },
      /lost.json \(ENOENT\)/,
      ['--dev'],
    ],
    ['a short key', { CROUPIER_MASTER_KEY: MASTER_KEY.slice(2) }, /CROUPIER_MASTER_KEY must be 64 hex/],
    ['a bad setting', { ...key, CROUPIER_WORKERS: 'many' }, /CROUPIER_WORKERS must be a whole number/],
    ['a bad config', { ...key, CROUPIER_CONFIG: 'bad.yaml' }, /"badge".*radics/],
    ['beyond loopback with no clients', { ...key, CROUPIER_HOST: '0.0.0.0' }, /CROUPIER_INSECURE_NO_AUTH/],
    ['an audit file out of reach', { ...key, CROUPIER_AUDIT_FILE: 'no/audit' }, /CROUPIER_AUDIT_FILE/],
    ['a socket in a missing folder', { ...key, CROUPIER_SOCKET: 'no/socket' }, /CROUPIER_SOCKET/],
    ['a socket where a file is', { ...key, CROUPIER_SOCKET: 'bad.yaml' }, /EADDRINUSE.*CROUPIER_SOCKET/],
  ])('%s', async (name, env, cause, args = []) => {
    const cwd = scratch(files);
    const { code, stdout, stderr } = await runCli(['serve', ...args], {
      cwd,
      env: { CROUPIER_PORT: '0', ...env },
    });
    expect(stderr).toMatch(cause);
    if (name !== 'no key') expect(stderr).toMatch(/^croupier: .*\n$/);
    expect(code).toBe(1);
    expect(stdout + stderr).not.toContain(MASTER_KEY.slice(2));
    expect(readdirSync(cwd)).toEqual(Object.keys(files));
  });

  test('a port that is taken, with one worker or two', async () => {
    const holder = await startService();
    for (const workers of ['1', '2']) {
      const env = { ...key, CROUPIER_PORT: new URL(holder.url).port, CROUPIER_WORKERS: workers };
      expect(await runCli(['serve'], { env })).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/^croupier: Cannot listen.*EADDRINUSE.*CROUPIER_PORT\.\n$/),
      });
    }
    await holder.stop();
  });
});
