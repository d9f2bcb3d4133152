import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { unwrapKey, wrapKey } from '../../../src/keys/kms/index.js';
import { hasKubernetes, startApiServer } from '../../deploy/api-server.js';
import { eventually, MASTER_KEY, runCli, scratch, startService } from '../../support/cli.js';
import { CONTEXT, expectRefusal, expectUnavailable, KEY, settingsOf } from './contract.js';
import { hasVault, startVault } from './vault-server.js';

const uriOf = (name) => `hcvault:///transit/keys/${name}`;
const wrap = (env, name = 'croupier') => wrapKey(uriOf(name), KEY, CONTEXT, settingsOf(env));
const unwrap = (env, entry, context = CONTEXT) => unwrapKey(entry, context, settingsOf(env));

describe.skipIf(!hasVault)('with a real Vault (needs VAULT_BIN)', () => {
  let vault;
  let manager;
  let reader;
  beforeAll(async () => {
    vault = await startVault();
    await vault.write('sys/mounts/transit', { type: 'transit' });
    await vault.write('transit/keys/croupier');
    for (const action of ['encrypt', 'decrypt']) {
      const policy = `path "transit/${action}/*" { capabilities = ["update"] }`;
      await vault.write(`sys/policies/acl/${action}`, { policy });
    }
    manager = { VAULT_ADDR: vault.url, VAULT_TOKEN: await vault.tokenWith('encrypt', 'decrypt') };
    reader = { VAULT_ADDR: vault.url, VAULT_TOKEN: await vault.tokenWith('decrypt') };
  });

  async function manageKeys(cwd, ...args) {
    const env = { ...manager, CROUPIER_KEYRING: 'keyring.json' };
    const { code, stderr } = await runCli(['keys', ...args], { cwd, env, input: MASTER_KEY });
    expect(code, stderr).toBe(0);
  }
  const serve = (cwd, env) => startService({ cwd, env: { ...env, CROUPIER_KEYRING: 'keyring.json' } });
  const expectKnownToken = (service) =>
    eventually(async () => {
      const { body } = await service.post('/tokenize', { format: 'ssn', value: '123-45-6789' });
      expect(body.token).toBe('608-49-6828');
    });

  test.each(['aes256-gcm96', 'chacha20-poly1305'])('a key of type %s is bound to its entry', async (type) => {
    await vault.write(`transit/keys/${type}`, { type });
    const entry = await wrap(manager, type);
    expect(await unwrap(reader, entry)).toEqual(KEY);
    await expectRefusal(unwrap(reader, entry, 'croupier test|2'), /entry was altered/);
    await expectRefusal(unwrap(reader, { ...entry, kms: uriOf('croupier') }), /not the key that wrapped/);
    await expectRefusal(unwrap(reader, { ...entry, kms: uriOf('absent') }), /no such key/);
  });

  test.each([
    ['rsa', { type: 'rsa-2048' }],
    ['derived', { derived: true }],
  ])('a key that would not bind the entry is refused: %s', async (name, settings) => {
    await vault.write(`transit/keys/${name}`, settings);
    await expectRefusal(wrap(manager, name), /must be of type aes256-gcm96/);
  });

  test('each refusal of a token is explained', async () => {
    await expectRefusal(wrap(reader), /allows "update" on transit\/encrypt\/croupier/);
    await expectRefusal(wrap(manager, 'mistyped'), /that the key exists/);
    const token = await vault.tokenWith('encrypt');
    await vault.write('auth/token/revoke', { token });
    await expectRefusal(wrap({ ...manager, VAULT_TOKEN: token }), /token has expired, was revoked/);
  });

  test('a rewrapped keyring outlives the old versions of a rotated key', async () => {
    const cwd = scratch();
    await vault.write('transit/keys/rotating');
    await manageKeys(cwd, 'import', '--kms', uriOf('rotating'));
    const old = await wrap(manager, 'rotating');
    await vault.write('transit/keys/rotating/rotate');
    await manageKeys(cwd, 'rewrap', '--kms', uriOf('rotating'));
    await vault.write('transit/keys/rotating/config', { min_decryption_version: 2 });
    await expectRefusal(unwrap(reader, old), /older than the key's min_decryption_version/);
    await expectKnownToken(await serve(cwd, reader));
  });

  test('the service waits for a sealed Vault', async () => {
    const cwd = scratch();
    await manageKeys(cwd, 'import', '--kms', uriOf('croupier'));
    await vault.seal();
    let service;
    try {
      await expectUnavailable(wrap(manager), /it is sealed/);
      service = await serve(cwd, reader);
      await eventually(() => expect(service.stdout).toContain('it is sealed'));
      expect((await fetch(`${service.url}/readyz`)).status).toBe(503);
    } finally {
      await vault.unseal();
    }
    await expectKnownToken(service);
  });

  describe.skipIf(!hasKubernetes)('and a real API server (needs KUBERNETES_BIN)', () => {
    let cluster;
    beforeAll(async () => {
      cluster = await startApiServer();
      await cluster.createAccounts('shop', 'croupier', 'web');
      await cluster.createAccounts('other', 'croupier', 'vault');
      await cluster.kubectl(
        'create clusterrolebinding vault --clusterrole system:auth-delegator --serviceaccount other:vault',
      );
      await vault.write('sys/auth/kubernetes', { type: 'kubernetes' });
      await vault.write('auth/kubernetes/config', {
        kubernetes_host: cluster.url,
        kubernetes_ca_cert: cluster.ca,
        token_reviewer_jwt: await cluster.tokenOf('other', 'vault'),
        disable_local_ca_jwt: true,
      });
      await vault.write('auth/kubernetes/role/croupier', {
        bound_service_account_names: ['croupier'],
        bound_service_account_namespaces: ['shop'],
        audience: 'vault',
        token_policies: ['decrypt'],
      });
    });

    const loginAs = async (namespace, name, audience = 'vault') => ({
      VAULT_ADDR: vault.url,
      CROUPIER_KMS_VAULT_KUBERNETES_ROLE: 'croupier',
      CROUPIER_KMS_VAULT_KUBERNETES_TOKEN_FILE: join(
        scratch({ token: await cluster.tokenOf(namespace, name, audience) }),
        'token',
      ),
    });

    test('the service opens its keyring with nothing but its service account', async () => {
      const cwd = scratch();
      await manageKeys(cwd, 'import', '--kms', uriOf('croupier'));
      await expectKnownToken(await serve(cwd, await loginAs('shop', 'croupier')));
    });

    test.each([
      [['shop', 'web'], {}, /bound_service_account_names /],
      [['other', 'croupier'], {}, /bound_service_account_namespaces /],
      [['shop', 'croupier', 'another'], {}, /not for the role's audience/],
      [['shop', 'croupier'], { CROUPIER_KMS_VAULT_KUBERNETES_ROLE: 'typo' }, /no such role/],
      [['shop', 'croupier'], { CROUPIER_KMS_VAULT_KUBERNETES_MOUNT: 'typo' }, /KUBERNETES_MOUNT/],
    ])('a login as %j with %j is refused, and the cause named', async (account, settings, message) => {
      const env = { ...(await loginAs(...account)), ...settings };
      await expectRefusal(unwrap(env, await wrap(manager)), message);
    });
  });
});
