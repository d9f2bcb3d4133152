import type { JSONWebKeySet, JWTPayload, JWTVerifyGetKey } from 'jose';
import type { JwtConfig } from '../config/clients.js';
import { CroupierError } from '../errors.js';
import type { Client } from './client.js';
import { parseJwks } from './fetch-jwks.js';
import type { GetPublishedKeys } from './issuer-keys.js';

/** Loaded by `JwtVerifier.create`. It is an ES module, which Node before 22.12 cannot `require`. */
let jose: typeof import('jose');

/** Public-key algorithms only: with a shared secret, whoever can verify can also sign. */
const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];
const CLOCK_TOLERANCE_SECONDS = 30;
/** A claim is text from outside, and this one goes into audit records. 255 is OpenID's bound on a subject. */
const IDENTITY = /^[^\p{Cc}\p{Cs}\p{Zl}\p{Zp}]{1,255}$/u;

/** Resolves to the claims of a token that is signed by the right issuer, and meant for us, and current. */
type Check = (token: string) => Promise<JWTPayload>;

async function verifyWith(keys: JWTVerifyGetKey, token: string, { issuer, audience, subject }: JwtConfig) {
  const options = {
    issuer,
    audience,
    subject,
    algorithms: ALGORITHMS,
    requiredClaims: ['exp'],
    clockTolerance: CLOCK_TOLERANCE_SECONDS,
  };
  try {
    return (await jose.jwtVerify(token, keys, options)).payload;
  } catch (error) {
    if (!(error instanceof jose.errors.JWKSMultipleMatchingKeys)) throw error;
    // The token does not say which key signed it.
    for await (const key of error) {
      try {
        return (await jose.jwtVerify(token, key, options)).payload;
      } catch (failure) {
        // A claim is judged only after the signature has passed.
        if (
          failure instanceof jose.errors.JWTExpired ||
          failure instanceof jose.errors.JWTClaimValidationFailed
        )
          throw failure;
      }
    }
    throw new jose.errors.JWSSignatureVerificationFailed();
  }
}

const keysOutOfReach = () =>
  new CroupierError('not_ready', "The signing keys of the JWT's issuer could not be fetched.", 1);

/** A token is called forged only if it fails with keys that were fetched after it came. */
function checkByUrl(jwksUrl: string, config: JwtConfig, getKeys: GetPublishedKeys): Check {
  const source = { jwksUrl, jwksCaFile: config.jwksCaFile, jwksTokenFile: config.jwksTokenFile };
  let parsed: { jwks: string; keys: JWTVerifyGetKey } | undefined;

  return async function check(token, afresh = false): Promise<JWTPayload> {
    const { jwks, isJustFetched } = await getKeys(source, afresh);
    if (jwks === undefined) throw keysOutOfReach();
    if (parsed?.jwks !== jwks) parsed = { jwks, keys: jose.createLocalJWKSet(parseJwks(jwks, 'The answer')) };
    try {
      return await verifyWith(parsed.keys, token, config);
    } catch (error) {
      const lacksKey = error instanceof jose.errors.JWKSNoMatchingKey;
      if (isJustFetched || !(lacksKey || error instanceof jose.errors.JWSSignatureVerificationFailed))
        throw error;
      if (!afresh) return check(token, true);
      // With the issuer away, all that is sure is that the key which a token names did not sign it.
      throw lacksKey || jose.decodeProtectedHeader(token).kid === undefined ? keysOutOfReach() : error;
    }
  };
}

function identityIn(claims: JWTPayload, { identityClaim }: JwtConfig): string | undefined {
  if (identityClaim === undefined) return undefined;
  const identity = claims[identityClaim];
  if (typeof identity === 'string' && IDENTITY.test(identity)) return identity;
  throw new CroupierError(
    'unauthenticated',
    `The JWT's ${identityClaim} claim must be a string of 1 to 255 characters, with no control character.`,
  );
}

function causeOf(error: unknown): string {
  if (error instanceof jose.errors.JWTExpired) return 'The JWT has expired.';
  if (error instanceof jose.errors.JWTClaimValidationFailed && ['aud', 'exp', 'nbf'].includes(error.claim)) {
    return `The JWT's ${error.claim} claim is missing or not accepted.`;
  }
  return 'The JWT is not one of a known client.';
}

/** One entry of a client's `jwt` list, with the keys of its `jwksFile` if it names one. */
export interface JwtEntry {
  readonly config: JwtConfig;
  readonly client: Client;
  readonly jwks?: JSONWebKeySet;
}

export class JwtVerifier {
  readonly #accepted: { config: JwtConfig; check: Check; client: Client }[];

  static async create(entries: readonly JwtEntry[], getKeys?: GetPublishedKeys): Promise<JwtVerifier> {
    jose = await import('jose');
    return new JwtVerifier(entries, getKeys);
  }

  private constructor(
    entries: readonly JwtEntry[],
    getKeys: GetPublishedKeys = () => Promise.reject(keysOutOfReach()),
  ) {
    this.#accepted = entries.map(({ config, client, jwks }) => {
      const keys = jwks && jose.createLocalJWKSet(jwks);
      const check: Check = keys
        ? (token) => verifyWith(keys, token, config)
        : checkByUrl(config.jwksUrl as string, config, getKeys);
      return { config, check, client };
    });
  }

  /** The client that it resolves to is confined by the token's claims. */
  async verify(token: string): Promise<{ client: Client; expiresAt: number }> {
    let failure: unknown;
    for (const { config, check, client } of this.#candidatesFor(token)) {
      try {
        const claims = await check(token);
        const expiresAt = (claims.exp as number) * 1000;
        return { client: client.withClaims(claims, identityIn(claims, config)), expiresAt };
      } catch (error) {
        if (!(failure instanceof CroupierError)) failure = error;
      }
    }
    throw failure instanceof CroupierError ? failure : new CroupierError('unauthenticated', causeOf(failure));
  }

  /**
   * The claims are not yet verified: they only pick the keys to verify with. A subject that has an entry of its own
   * never gets the rights of `anySubject`, not even when its own entry fails.
   */
  #candidatesFor(token: string) {
    try {
      const { iss, sub, aud } = jose.decodeJwt(token);
      const fitting = this.#accepted.filter(
        ({ config }) => config.issuer === iss && (config.anySubject || config.subject === sub),
      );
      const addressed = fitting.filter(({ config }) => [aud].flat().includes(config.audience));
      const named = addressed.filter(({ config }) => !config.anySubject);
      // With no entry for its audience, one for another says so.
      return [named, addressed].find(({ length }) => length > 0) ?? fitting.slice(0, 1);
    } catch {
      return [];
    }
  }
}
