import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { LRUCache } from 'lru-cache';
import type { Config } from '../config/file.js';
import { overlapWarnings } from '../config/tweak-patterns.js';
import { CroupierError, SetupError } from '../errors.js';
import type { Catalog } from '../tokenizer/catalog.js';
import { ANONYMOUS, Client } from './client.js';
import { digestOf } from './digest.js';
import { parseJwks } from './fetch-jwks.js';
import type { GetPublishedKeys } from './issuer-keys.js';
import { type JwtEntry, JwtVerifier } from './jwt.js';
import { allMasks } from './masks.js';
import { rightsOf } from './rights.js';

export { digestOf };

/** Checking a signature costs more than a token does. */
const JWT_CACHE_MS = 30_000;

const unauthenticated = (detail: string) => new CroupierError('unauthenticated', detail);

/** Finds which client a request is from. */
export class Authenticator {
  /** Set if no clients are configured. */
  readonly anonymous: Client | undefined;
  readonly warnings: string[] = [];
  readonly #byApiKey = new Map<string, Client>();
  readonly #byCertificateName = new Map<string, Client>();
  readonly #byConnection = new WeakMap<Socket, { client: Client; expiresAt: number }>();
  readonly #byVerifiedJwt = new LRUCache<string, Client>({ max: 1024, ttl: JWT_CACHE_MS });
  /** Loaded only if a client takes JWTs. */
  readonly #jwts?: Promise<JwtVerifier>;

  constructor(
    config: Config,
    catalog: Catalog,
    jwksFiles: Readonly<Record<string, string>>,
    getKeys?: GetPublishedKeys,
  ) {
    const masks = allMasks(config.masks);
    const clients = Object.entries(config.clients);
    this.anonymous = clients.length === 0 ? new Client(ANONYMOUS, 'all', masks) : undefined;
    const jwtEntries: JwtEntry[] = [];
    const byJwtClaims = new Map<string, Client>();
    this.warnings.push(...overlapWarnings(config.clients));

    for (const [name, settings] of clients) {
      const rights = rightsOf(name, settings, catalog, masks);
      this.warnings.push(...rights.warnings);
      const client = new Client(name, rights, masks, settings.rateLimit);
      const claim = (owners: Map<string, Client>, credential: string, setting: string) => {
        const owner = owners.get(credential) ?? client;
        if (owner !== client)
          throw new SetupError(`clients.${name}.${setting} has an entry that "${owner.name}" has too.`);
        owners.set(credential, client);
      };
      for (const digest of settings.apiKeySha256) claim(this.#byApiKey, digest, 'apiKeySha256');
      for (const altName of settings.certificateNames)
        claim(this.#byCertificateName, altName, 'certificateNames');
      for (const jwt of settings.jwt) {
        claim(byJwtClaims, JSON.stringify([jwt.issuer, jwt.audience, jwt.subject]), 'jwt');
        const jwks = jwt.jwksFile ? parseJwks(jwksFiles[jwt.jwksFile], jwt.jwksFile) : undefined;
        jwtEntries.push({ config: jwt, client, jwks });
      }
    }
    if (jwtEntries.length > 0) this.#jwts = JwtVerifier.create(jwtEntries, getKeys);
  }

  /** A header that fails is final, whatever the certificate. Only a JWT not seen lately needs waiting for. */
  identify(authorization: string | undefined, socket: Socket): Client | Promise<Client> {
    if (this.anonymous) return this.anonymous;
    if (authorization === undefined) return this.#fromCertificate(socket as TLSSocket);
    const credential = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    if (credential === undefined)
      throw unauthenticated('The Authorization header must be "Bearer", a space, and the key.');
    const digest = digestOf(credential);
    const known = this.#byApiKey.get(digest) ?? this.#byVerifiedJwt.get(digest);
    if (known) return known;
    if (!this.#jwts || !credential.includes('.')) throw unauthenticated('The API key is not known.');
    return this.#jwts.then(async (jwts) => {
      const { client, expiresAt } = await jwts.verify(credential);
      const ttl = Math.trunc(Math.min(JWT_CACHE_MS, expiresAt - Date.now()));
      if (ttl > 0) this.#byVerifiedJwt.set(digest, client, { ttl });
      return client;
    });
  }

  #fromCertificate(socket: TLSSocket): Client {
    const known = this.#byConnection.get(socket);
    if (known && Date.now() <= known.expiresAt) return known.client;
    const certificate = socket.encrypted ? socket.getPeerX509Certificate() : undefined;
    if (certificate === undefined)
      throw unauthenticated('Send "Authorization: Bearer <key>", or a client certificate.');
    const expiresAt = Date.parse(certificate.validTo);
    if (!socket.authorized || !(Date.now() <= expiresAt))
      throw unauthenticated('The client certificate has expired, or is not from the trusted CA.');
    // Node escapes a comma inside a name, so this split cannot be fooled.
    const names = certificate.subjectAltName?.split(', ') ?? [];
    const clients = new Set(names.flatMap((name) => this.#byCertificateName.get(name) ?? []));
    if (clients.size !== 1)
      throw unauthenticated('The client certificate must name exactly one known client.');
    const [client] = clients;
    this.#byConnection.set(socket, { client, expiresAt });
    return client;
  }
}
