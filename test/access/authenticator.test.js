import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Authenticator } from '../../src/access/authenticator.js';
import { digestOf } from '../../src/access/digest.js';
import { RateLimiter } from '../../src/access/rate-limiter.js';
import { parseConfig } from '../../src/config/file.js';
import { Catalog } from '../../src/tokenizer/catalog.js';

const authenticatorOf = (clients, jwksFiles = {}) =>
  new Authenticator(parseConfig(JSON.stringify({ clients }), 'config'), new Catalog(), jwksFiles);

async function nameOrCode(authenticator, header) {
  try {
    return (await authenticator.identify(header, {})).name;
  } catch (error) {
    return error.code;
  }
}

afterEach(() => vi.useRealTimers());

describe('API keys', () => {
  const authenticator = authenticatorOf({
    a: { apiKeySha256: [digestOf('old'), digestOf('new').toUpperCase()] },
  });

  it.each([
    ['Bearer old', 'a'],
    ['bearer new', 'a'],
    ['Bearer other', 'unauthenticated'],
    [`Bearer ${digestOf('old')}`, 'unauthenticated'],
    ['old', 'unauthenticated'],
    ['Bearer ', 'unauthenticated'],
    [undefined, 'unauthenticated'],
  ])('%s gives %s', async (header, outcome) => expect(await nameOrCode(authenticator, header)).toBe(outcome));

  it('cannot belong to two clients', () => {
    const shared = { apiKeySha256: [digestOf('key')] };
    expect(() => authenticatorOf({ a: shared, b: shared })).toThrow(
      'clients.b.apiKeySha256 has an entry that "a" has too',
    );
  });
});

describe('JWTs', async () => {
  const [issuer, otherIssuer] = await Promise.all([generateKeyPair('ES256'), generateKeyPair('ES256')]);
  const jwks = JSON.stringify({ keys: [await exportJWK(issuer.publicKey)] });
  const jwt = [
    { issuer: 'https://issuer.example', audience: 'croupier', subject: 'billing', jwksFile: 'jwks' },
  ];
  const authenticator = authenticatorOf({ billing: { jwt } }, { jwks });
  const now = Math.floor(Date.now() / 1000);
  const claims = { iss: 'https://issuer.example', aud: ['croupier'], sub: 'billing', exp: now + 600 };
  const sign = (changes, key = issuer.privateKey, alg = 'ES256') =>
    new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg }).sign(key);

  it.each([
    ['another audience', () => sign({ aud: 'other' })],
    ['no audience', () => sign({ aud: undefined })],
    ['another issuer', () => sign({ iss: 'https://other.example' })],
    ['another subject', () => sign({ sub: 'support' })],
    ['no expiry', () => sign({ exp: undefined })],
    ['a past expiry', () => sign({ exp: now - 600 })],
    ['a future start', () => sign({ nbf: now + 500 })],
    ['another signer', () => sign({}, otherIssuer.privateKey)],
    ['a shared-secret signature', () => sign({}, Buffer.from(jwks), 'HS256')],
    ['no signature', () => new UnsecuredJWT(claims).encode()],
    ['nonsense', () => 'a.b.c'],
  ])('are refused with %s', async (_, make) => {
    expect(await nameOrCode(authenticator, `Bearer ${await make()}`)).toBe('unauthenticated');
  });

  it('identify the client, and are not remembered past their expiry', async () => {
    const [lasting, lapsing] = [
      `Bearer ${await sign({})}`,
      `Bearer ${await sign({ exp: Math.floor(Date.now() / 1000) - 1 })}`,
    ];
    expect([await nameOrCode(authenticator, lasting), await nameOrCode(authenticator, lapsing)]).toEqual([
      'billing',
      'billing',
    ]);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 });
    expect([await nameOrCode(authenticator, lasting), await nameOrCode(authenticator, lapsing)]).toEqual([
      'billing',
      'unauthenticated',
    ]);
  });

  it('need a key set that parses', () => {
    expect(() => authenticatorOf({ billing: { jwt } }, { jwks: '{}' })).toThrow('not a JSON Web Key Set');
  });
});

it('limits each client by values, charges nothing for a refusal, and starts afresh each window', async () => {
  vi.useFakeTimers();
  const limiter = new RateLimiter();
  const consume = (client, values) => limiter.consume(client, { values: 10, seconds: 60 }, values);
  expect([
    await consume('a', 6),
    await consume('a', 6),
    await consume('b', 6),
    await consume('a', 4),
    await consume('a', 1),
  ]).toEqual([0, 60, 0, 0, 60]);
  vi.advanceTimersByTime(60_001);
  expect(await consume('a', 10)).toBe(0);
});
