// A real kube-apiserver on loopback. With no kubelet it runs no pod, but it admits them and issues their tokens.
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { expect } from 'vitest';
import { certificateAuthority } from '../support/certificates.js';
import { scratch } from '../support/cli.js';
import { flagsOf, freePorts, spawnIsolated, waitForServer } from '../support/servers.js';

const { KUBERNETES_BIN } = process.env;
export const hasKubernetes = Boolean(KUBERNETES_BIN);
export const ISSUER = 'https://kubernetes.default.svc.cluster.local';

export async function startApiServer() {
  const [port, ...etcdPorts] = await freePorts(3);
  const [etcdUrl, peerUrl] = etcdPorts.map((one) => `http://127.0.0.1:${one}`);
  const url = `https://127.0.0.1:${port}`;
  const authority = certificateAuthority('cluster');
  const { cert, key } = authority('IP:127.0.0.1');
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const token = randomUUID();
  const cwd = scratch({
    'ca.crt': authority.pem,
    'tls.crt': cert,
    'tls.key': key,
    'accounts.key': privateKey.export({ type: 'pkcs1', format: 'pem' }),
    'tokens.csv': `${token},admin,admin,system:masters\n`,
    kubeconfig: {
      clusters: [{ name: 'test', cluster: { server: url, 'certificate-authority': 'ca.crt' } }],
      users: [{ name: 'test', user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
      'current-context': 'test',
    },
  });
  const start = (program, args, input) => spawnIsolated(join(KUBERNETES_BIN, program), args, { cwd, input });

  const etcd = start(
    'etcd',
    flagsOf({
      'listen-client-urls': etcdUrl,
      'advertise-client-urls': etcdUrl,
      'listen-peer-urls': peerUrl,
      'initial-advertise-peer-urls': peerUrl,
      'initial-cluster': `default=${peerUrl}`,
      'unsafe-no-fsync': true,
    }),
  );
  await waitForServer(etcd, async () => (await fetch(`${etcdUrl}/health`)).ok);
  const server = start(
    'kube-apiserver',
    flagsOf({
      'etcd-servers': etcdUrl,
      'bind-address': '127.0.0.1',
      'advertise-address': '127.0.0.1',
      'secure-port': port,
      'endpoint-reconciler-type': 'none',
      'tls-cert-file': 'tls.crt',
      'tls-private-key-file': 'tls.key',
      'token-auth-file': 'tokens.csv',
      'authorization-mode': 'RBAC',
      'service-account-issuer': ISSUER,
      'service-account-key-file': 'accounts.key',
      'service-account-signing-key-file': 'accounts.key',
    }),
  );

  /** `command` is a list of words, or a line of them. Resolves to `{ code, stdout, stderr }`. */
  function attempt(command, input) {
    const words = Array.isArray(command) ? command : command.split(' ');
    return start('kubectl', ['--kubeconfig=kubeconfig', ...words], input).ended;
  }
  async function kubectl(command, input) {
    const { code, stdout, stderr } = await attempt(command, input);
    expect(code, stderr).toBe(0);
    return stdout.trim();
  }
  await waitForServer(
    server,
    async () => server.stderr.includes('Serving securely') && (await attempt('get --raw /readyz')).code === 0,
  );

  return {
    url,
    ca: authority.pem,
    attempt,
    kubectl,
    async createAccounts(namespace, ...names) {
      const items = [
        { apiVersion: 'v1', kind: 'Namespace', metadata: { name: namespace } },
        ...names.map((name) => ({ apiVersion: 'v1', kind: 'ServiceAccount', metadata: { namespace, name } })),
      ];
      await kubectl(
        'create --validate=false -f -',
        JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
      );
    },
    /** Without an audience, it is the token that a pod has mounted. */
    tokenOf: (namespace, name, audience) =>
      kubectl(`create token ${name} -n ${namespace}${audience ? ` --audience ${audience}` : ''}`),
  };
}
