/** Keys in PEM: which kind one is, and a new pair of that kind. */
import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';

const PEM = /^-----BEGIN (RSA |EC |)(PRIVATE|PUBLIC) KEY-----\s[\w+/=\s]+-----END \1\2 KEY-----$/;
/** A larger one takes too long to make. */
const MOST_BITS = 4096;

/** It says nothing of the key itself. */
export interface PemKind {
  readonly isPrivate: boolean;
  readonly encoding: 'pkcs1' | 'sec1' | 'pkcs8' | 'spki';
  readonly algorithm: string;
  readonly modulusLength: number;
  readonly namedCurve: string;
}

function parsed(text: string, isPrivate: boolean): KeyObject | undefined {
  try {
    return isPrivate ? createPrivateKey(text) : createPublicKey(text);
  } catch {
    return undefined;
  }
}

/** A key that cannot be read goes by its label. An encrypted one has no kind, since its passphrase is unknown. */
export function pemKindOf(text: string): PemKind | undefined {
  const [, label, half] = PEM.exec(text) ?? [];
  if (!half) return undefined;
  const isPrivate = half === 'PRIVATE';
  const key = parsed(text, isPrivate);
  const { modulusLength = 2048, namedCurve = 'prime256v1' } = key?.asymmetricKeyDetails ?? {};
  return {
    isPrivate,
    encoding: label === 'RSA ' ? 'pkcs1' : !isPrivate ? 'spki' : label ? 'sec1' : 'pkcs8',
    algorithm: key?.asymmetricKeyType ?? (label === 'EC ' ? 'ec' : 'rsa'),
    modulusLength: Math.min(modulusLength, MOST_BITS),
    namedCurve,
  };
}

/** Undefined if Node makes no such key. */
export function newPrivateKey({ algorithm, modulusLength, namedCurve }: PemKind): KeyObject | undefined {
  const options = { modulusLength, namedCurve };
  try {
    return generateKeyPairSync(algorithm as 'rsa', options).privateKey;
  } catch {
    return undefined;
  }
}

/** The key or its public half. Undefined if the encoding is for another algorithm. */
export function pemOf(key: KeyObject, { isPrivate, encoding }: PemKind): string | undefined {
  try {
    return String((isPrivate ? key : createPublicKey(key)).export({ format: 'pem', type: encoding }));
  } catch {
    return undefined;
  }
}
