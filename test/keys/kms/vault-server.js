// A real Vault in its development mode, on loopback.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { expect } from 'vitest';
import { freePorts, spawnIsolated, waitForServer } from '../../support/servers.js';

const { VAULT_BIN } = process.env;
export const hasVault = Boolean(VAULT_BIN);

export async function startVault() {
  const [port] = await freePorts(1);
  const [url, rootToken] = [`http://127.0.0.1:${port}`, randomUUID()];
  const flags = ['-dev', '-dev-no-store-token', `-dev-listen-address=127.0.0.1:${port}`];
  const server = spawnIsolated(join(VAULT_BIN, 'vault'), [
    'server',
    ...flags,
    `-dev-root-token-id=${rootToken}`,
  ]);
  await waitForServer(server, () => server.stdout.includes('Root Token:'));

  /** Posts as root. */
  async function write(path, body = {}) {
    const headers = { 'x-vault-token': rootToken };
    const response = await fetch(`${url}/v1/${path}`, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
    });
    const text = await response.text();
    expect(response.ok, text).toBe(true);
    return text && JSON.parse(text);
  }
  return {
    url,
    write,
    tokenWith: async (...policies) => (await write('auth/token/create', { policies })).auth.client_token,
    seal: () => write('sys/seal'),
    unseal: () => write('sys/unseal', { key: server.stdout.match(/Unseal Key: (\S+)/)[1] }),
  };
}
