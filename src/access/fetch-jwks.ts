import { X509Certificate } from 'node:crypto';
import { resolve } from 'node:path';
import type { JSONWebKeySet } from 'jose';
import { z } from 'zod';
import { readText } from '../disk.js';
import { SetupError, systemCode } from '../errors.js';
import { fetchOutbound, ProxyFailure } from '../outbound.js';
import { VERSION } from '../version.js';

/** Where an issuer publishes its keys, and what it takes to get them. */
export interface JwksSource {
  readonly jwksUrl: string;
  readonly jwksCaFile?: string;
  readonly jwksTokenFile?: string;
}

const TIMEOUT_MS = 3000;

const jwksSchema = z.object({ keys: z.array(z.looseObject({})) });

export function parseJwks(text: string, origin: string): JSONWebKeySet {
  try {
    return jwksSchema.parse(JSON.parse(text));
  } catch {
    throw new SetupError(`${origin} is not a JSON Web Key Set.`);
  }
}

/** Read for each fetch, as Kubernetes replaces both files. Their paths are relative to `folder`. */
export function readJwksAccess({ jwksCaFile, jwksTokenFile }: Omit<JwksSource, 'jwksUrl'>, folder: string) {
  const ca = jwksCaFile && readText(resolve(folder, jwksCaFile), 'jwksCaFile');
  const token = jwksTokenFile && readText(resolve(folder, jwksTokenFile), 'jwksTokenFile').trim();
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new SetupError(`jwksTokenFile ${jwksTokenFile} must hold one token, and nothing else.`);
  try {
    // Node would trust the public authorities in place of an empty file.
    if (ca !== undefined) new X509Certificate(ca);
  } catch {
    throw new SetupError(`jwksCaFile ${jwksCaFile} is not a certificate in PEM.`);
  }
  return { ca, token };
}

/** Resolves to a valid key set as JSON. A redirect is not followed: it could lead the token, or the trust, elsewhere. */
export async function fetchJwks(source: JwksSource, folder: string): Promise<string> {
  const { ca, token } = readJwksAccess(source, folder);
  const headers = {
    accept: 'application/json, application/jwk-set+json',
    // Some issuers' firewalls refuse a request that has none.
    'user-agent': `croupier/${VERSION}`,
    ...(token && { authorization: `Bearer ${token}` }),
  };
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetchOutbound(source.jwksUrl, { headers, tls: { ca }, signal }).catch((error) => {
    if (error instanceof ProxyFailure) throw new SetupError(error.message);
    if (signal.aborted) throw new SetupError(`No answer came in ${TIMEOUT_MS / 1000} s.`);
    throw new SetupError(`The connection failed (${systemCode(error)}).`);
  });
  if (response.status !== 200) throw new SetupError(`The answer has status ${response.status}.`);
  const text = await response.text();
  parseJwks(text, 'The answer');
  return text;
}
