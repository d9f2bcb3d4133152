/** The `clients` and `masks` parts of the config file. */
import { z } from 'zod';
import { isLoopback } from './loopback.js';
import { tweakPatternsSchema } from './tweak-patterns.js';

const sha256 = z
  .string()
  .regex(/^[0-9a-fA-F]{64}$/, 'must be a SHA-256 digest, as 64 hex digits')
  .toLowerCase();
const text = z.string().min(1);
const names = z.array(text).default([]);

function isSafeJwksUrl(url: string): boolean {
  if (!URL.canParse(url)) return false;
  const { protocol, hostname, username, password } = new URL(url);
  return !username && !password && (protocol === 'https:' || (protocol === 'http:' && isLoopback(hostname)));
}

const jwtSchema = z
  .strictObject({
    issuer: text,
    audience: text,
    subject: text.optional(),
    // Asked for in so many words: a subject that was merely forgotten would let in all of the issuer's users.
    anySubject: z.literal(true).optional(),
    identityClaim: text.optional(),
    jwksFile: text.optional(),
    jwksUrl: text
      .refine(isSafeJwksUrl, 'must be an https URL, or http on loopback, without a password')
      .optional(),
    jwksCaFile: text.optional(),
    jwksTokenFile: text.optional(),
  })
  .refine(({ subject, anySubject }) => !subject !== !anySubject, 'needs either a subject or anySubject: true')
  .refine(({ jwksFile, jwksUrl }) => !jwksFile !== !jwksUrl, 'needs one of jwksFile and jwksUrl')
  .refine(
    ({ jwksUrl, jwksCaFile, jwksTokenFile }) => jwksUrl || !(jwksCaFile || jwksTokenFile),
    'needs a jwksUrl for its jwksCaFile or jwksTokenFile',
  );

export const clientSchema = z.strictObject({
  apiKeySha256: z.array(sha256).default([]),
  jwt: z.array(jwtSchema).default([]),
  certificateNames: z
    .array(
      z
        .string()
        .regex(
          /^(DNS|URI|email):[^\s,"]+$/,
          'must be a subject alternative name that starts with DNS:, URI: or email:',
        ),
    )
    .default([]),

  tokenize: names,
  detokenize: names,
  detokenizeMasked: z.record(text, names).default({}),
  retokenize: z.array(z.strictObject({ from: text, to: text })).default([]),
  inlineSpecs: z.array(z.enum(['tokenize', 'detokenize'])).default([]),
  tweaks: tweakPatternsSchema.optional(),

  rateLimit: z.strictObject({ values: z.int().min(1), seconds: z.int().min(1).max(604_800) }).optional(),
});

const shown = z.int().min(0).default(0);
export const maskSchema = z.strictObject({ first: shown, last: shown });

export type ClientConfig = z.output<typeof clientSchema>;
export type JwtConfig = z.output<typeof jwtSchema>;
export type RateLimit = NonNullable<ClientConfig['rateLimit']>;
/** How many symbols show at each end. */
export type Mask = z.output<typeof maskSchema>;
