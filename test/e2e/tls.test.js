import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { Agent } from 'node:https';
import { join } from 'node:path';
import tls from 'node:tls';
import { beforeAll, describe, expect, test } from 'vitest';
import { certificateAuthority, hasOpenssl } from '../support/certificates.js';
import { eventually, scratch, startService } from '../support/cli.js';
import { bearer, SSN, TOKENIZE_SSN, withApiKeys } from '../support/samples.js';
import { reload, replace } from '../support/service.js';
import { connect, requestText, send } from '../support/wire.js';

const NAME = 'URI:spiffe://example.org/checkout';
const clients = {
  ...withApiKeys({ keyed: { tokenize: ['ssn'] } }),
  checkout: { certificateNames: [NAME], tokenize: ['ssn'] },
};

describe.skipIf(!hasOpenssl)('TLS (needs openssl)', () => {
  let [service, issue, issueElsewhere, server] = [];
  beforeAll(async () => {
    [issue, issueElsewhere] = [certificateAuthority('ours'), certificateAuthority('theirs')];
    server = issue('IP:127.0.0.1');
    service = await startService({
      cwd: scratch({
        'cert.pem': server.cert,
        'key.pem': server.key,
        'ca.pem': issue.pem,
        config: { clients },
      }),
      env: {
        CROUPIER_CONFIG: 'config',
        CROUPIER_TLS_CERT: 'cert.pem',
        CROUPIER_TLS_KEY: 'key.pem',
        CROUPIER_TLS_CLIENT_CA: 'ca.pem',
        CROUPIER_ADMIN_PORT: '0',
        CROUPIER_RELOAD_SECONDS: '0',
      },
    });
  });
  const tokenize = (options) => send(`${service.url}/tokenize`, TOKENIZE_SSN, { ca: issue.pem, ...options });
  const put = (file, text) => replace(join(service.cwd, file), text);
  const serialOf = ({ cert }) => new X509Certificate(cert).serialNumber;

  test('a client is known by its certificate, or by its key', async () => {
    expect((await tokenize(issue(NAME))).body.token).toBe(SSN.token);
    expect((await tokenize({ headers: bearer('keyed') })).body.token).toBe(SSN.token);
  });

  test('other certificates are refused, in a resumed session too', async () => {
    for (const [identity, detail] of [
      [{}, /client certificate/],
      [issueElsewhere(NAME), /not from the trusted CA/],
      [issue('DNS:unknown.example.org'), /known client/],
      [{ ...issue(NAME), headers: bearer('unknown') }, /API key/],
    ]) {
      const agent = new Agent();
      for (let turn = 0; turn < 2; turn++) {
        const { body } = await tokenize({
          ...identity,
          agent,
          headers: { connection: 'close', ...identity.headers },
        });
        expect(body).toMatchObject({ code: 'unauthenticated', detail: expect.stringMatching(detail) });
      }
    }
  });

  test('plain HTTP gets no answer', async () => {
    const caller = await connect(service.url, requestText('/tokenize', TOKENIZE_SSN, bearer('keyed')));
    expect(await caller.answer()).toBeUndefined();
  });

  test('a connection cannot renegotiate, and so cannot change its certificate; nor after a reload', async () => {
    for (let turn = 0; turn < 2; turn++) {
      const { port } = new URL(service.url);
      const socket = tls.connect({
        host: '127.0.0.1',
        port,
        ca: issue.pem,
        maxVersion: 'TLSv1.2',
        ...issue(NAME),
      });
      await once(socket, 'secureConnect');
      const outcome = await new Promise((resolve) =>
        socket.on('error', resolve).resume().renegotiate({}, resolve),
      );
      expect(outcome?.message).toMatch(/no renegotiation/);
      await reload(service);
    }
  });

  test('a renewed certificate is served once its key is there too; open connections go on', async () => {
    const open = { ...issue(NAME), agent: new Agent({ keepAlive: true }) };
    await tokenize(open);
    const renewed = issue('IP:127.0.0.1');
    put('cert.pem', renewed.cert);
    expect((await reload(service)).cause).toMatch(/not a certificate and its key/);
    expect((await tokenize()).serial).toBe(serialOf(server));
    put('key.pem', renewed.key);
    await reload(service);
    expect((await tokenize()).serial).toBe(serialOf(renewed));
    expect(await tokenize(open)).toMatchObject({ status: 200, reusedSocket: true });
  });

  test('a CA that is taken away lets no one in, not even on a connection that is open or yet to shake hands', async () => {
    const open = { ...issue(NAME), agent: new Agent({ keepAlive: true }) };
    expect((await tokenize(open)).status).toBe(200);
    put('ca.pem', '');
    expect((await reload(service)).cause).toMatch(/CROUPIER_TLS_CLIENT_CA/);
    const { socket: tcp, closed } = await connect(service.url);
    // Once a later connection is answered, this one has been accepted.
    await tokenize();
    put('ca.pem', issueElsewhere.pem);
    const [socket] = Object.values(open.agent.freeSockets).flat();
    await reload(service);
    await closed;
    await eventually(() => expect([socket.destroyed, tcp.destroyed]).toEqual([true, true]));
    expect((await tokenize(issueElsewhere(NAME))).status).toBe(200);
    expect(await tokenize(open)).toMatchObject({ status: 401, reusedSocket: false });
  });

  test('a CA that is added disturbs no open connection', async () => {
    const open = { ...issueElsewhere(NAME), agent: new Agent({ keepAlive: true }) };
    await tokenize(open);
    put('ca.pem', issue.pem + issueElsewhere.pem);
    await reload(service);
    expect(await tokenize(open)).toMatchObject({ status: 200, reusedSocket: true });
    expect((await tokenize(issue(NAME))).status).toBe(200);
  });

  test('the admin port has health and metrics alone, and the main port no metrics', async () => {
    const statusOf = async (url) => (await send(url, undefined, { ca: issue.pem })).status;
    for (const path of ['/healthz', '/readyz', '/metrics'])
      expect(await statusOf(service.adminUrl + path)).toBe(200);
    for (const path of ['/formats', '/docs']) expect(await statusOf(service.adminUrl + path)).toBe(404);
    expect((await send(`${service.adminUrl}/tokenize`, TOKENIZE_SSN)).status).toBe(404);
    expect(await statusOf(`${service.url}/metrics`)).toBe(404);
    expect(await statusOf(`${service.url}/healthz`)).toBe(200);
  });

  test('the limit on connections counts those yet to shake hands, spares probes, and frees what closes', async () => {
    const limited = await startService({
      cwd: service.cwd,
      env: {
        CROUPIER_TLS_CERT: 'cert.pem',
        CROUPIER_TLS_KEY: 'key.pem',
        CROUPIER_ADMIN_PORT: '0',
        CROUPIER_MAX_CONNECTIONS: '1',
      },
    });
    const options = { ca: issue.pem, headers: { connection: 'close' } };
    const statusOf = async (url, body) => (await send(url, body, options)).status;
    const silent = await connect(limited.url);
    expect(await statusOf(`${limited.url}/tokenize`, TOKENIZE_SSN)).toBe(503);
    for (const url of [limited.url, limited.adminUrl]) expect(await statusOf(`${url}/healthz`)).toBe(200);
    silent.socket.destroy();
    for (let turn = 0; turn < 3; turn++)
      await eventually(async () => expect(await statusOf(`${limited.url}/tokenize`, TOKENIZE_SSN)).toBe(200));
    await limited.stop();
  });

  test('it stops cleanly, with connections idle or never begun', async () => {
    await connect(service.url);
    await tokenize();
    expect(await service.stop()).toMatchObject({ code: 0, stderr: '' });
    expect(service.stdout).not.toContain('unfinished');
  });
});
