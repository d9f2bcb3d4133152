import { join } from 'node:path';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { beforeAll, expect, test } from 'vitest';
import { startMock } from '../keys/kms/mock-server.js';
import { eventually, scratch, startService } from '../support/cli.js';
import { DETOKENIZE_SSN, SSN } from '../support/samples.js';
import { reload, replace, untilLogged } from '../support/service.js';

const [iss, aud] = ['https://issuer.example', 'croupier'];
const claimsOf = (sub) => ({ iss, aud, sub, exp: Math.floor(Date.now() / 1000) + 3600 });

async function signer(kid) {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  return {
    jwks: { keys: [{ ...(await exportJWK(publicKey)), kid }] },
    sign: (sub, claims) =>
      new SignJWT({ ...claimsOf(sub), ...claims }).setProtectedHeader({ alg: 'ES256', kid }).sign(privateKey),
  };
}

let [service, issuer, ours, theirs] = [];
beforeAll(async () => {
  [ours, theirs] = [await signer('a'), await signer('a')];
  issuer = await startMock(() => [200, ours.jwks]);
  const client = (subject, keys) => ({
    jwt: [{ issuer: iss, audience: aud, subject, ...keys }],
    detokenize: ['ssn'],
  });
  const clients = {
    filed: client('filed', { jwksFile: 'jwks' }),
    fetched: client('fetched', { jwksUrl: issuer.url, jwksTokenFile: 'token' }),
  };
  service = await startService({
    cwd: scratch({ config: { clients }, jwks: ours.jwks, token: 'mine' }),
    env: {
      CROUPIER_CONFIG: 'config',
      CROUPIER_RELOAD_SECONDS: '0',
      CROUPIER_LOG_LEVEL: 'trace',
      CROUPIER_WORKERS: '2',
      // As before Node 22.12.
      NODE_OPTIONS: '--no-experimental-require-module',
    },
  });
  return () => issuer.close();
});

const used = [];
async function detokenizeWith(jwt) {
  used.push(await jwt);
  return (await service.post('/detokenize', DETOKENIZE_SSN, await jwt)).body;
}

test('while the JWKS URL is down, the caller is told to retry; after one fetch it is not needed', async () => {
  issuer.mode = 'down';
  expect((await detokenizeWith(ours.sign('fetched'))).code).toBe('not_ready');
  expect(await service.metric('croupier_jwks_fetches_total{outcome="failed"}')).toBe(1);
  await untilLogged(service, /^A JWT issuer's keys could not be fetched/);
  issuer.mode = 'up';
  await eventually(async () => expect((await detokenizeWith(ours.sign('fetched'))).value).toBe(SSN.value));
  expect(issuer.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer mine', 'Bearer mine']);
  issuer.mode = 'down';
  await reload(service);
  expect((await detokenizeWith(ours.sign('fetched'))).value).toBe(SSN.value);
  issuer.mode = 'up';
});

test.each(['filed', 'fetched'])('only a good JWT is taken for the client "%s"', async (subject) => {
  expect((await detokenizeWith(ours.sign(subject))).value).toBe(SSN.value);
  for (const jwt of [
    theirs.sign(subject),
    ours.sign('unknown'),
    ours.sign(subject, { aud: 'another' }),
    ours.sign(subject, { iss: 'https://another.example' }),
    ours.sign(subject, { exp: 1 }),
    ours.sign(subject, { exp: undefined }),
    new UnsecuredJWT(claimsOf(subject)).encode(),
  ]) {
    expect((await detokenizeWith(jwt)).code).toBe('unauthenticated');
  }
});

test('a replaced JWKS file ends even a JWT that was just accepted', async () => {
  const jwt = await ours.sign('filed');
  expect((await detokenizeWith(jwt)).value).toBe(SSN.value);
  replace(join(service.cwd, 'jwks'), theirs.jwks);
  await reload(service);
  expect((await detokenizeWith(jwt)).code).toBe('unauthenticated');
  expect((await detokenizeWith(theirs.sign('filed'))).value).toBe(SSN.value);
});

test('the output names the clients, and holds no JWT', async () => {
  const { stdout, stderr } = await service.stop();
  expect(service.audit()).toContainEqual(expect.objectContaining({ client: 'fetched', outcome: 'ok' }));
  expect(used.filter((jwt) => (stdout + stderr).includes(jwt.split('.')[1]))).toEqual([]);
});
