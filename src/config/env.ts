import { z } from 'zod';
import { ENGINE_CHOICES } from '../cipher/choose-engine.js';
import { DEFAULT_CACHE_BYTES } from '../cipher/key-schedule-cache.js';
import { SetupError } from '../errors.js';
import { DEFAULT_LIMITS } from '../tokenizer/limits.js';
import { describeFailure } from '../validation.js';

const PREFIX = 'CROUPIER_';

const text = z.string().optional();
const whole = (min: number, max: number) =>
  z.string().regex(/^\d+$/, 'must be a whole number').transform(Number).pipe(z.number().min(min).max(max));
const port = whole(0, 65_535);
const flag = z
  .enum(['true', 'false'])
  .default('false')
  .transform((value) => value === 'true');

function isRedisUrl(url: string): boolean {
  try {
    const { protocol, username, password, hostname, pathname, search, hash } = new URL(url);
    decodeURIComponent(`${username}:${password}`);
    return /^rediss?:$/.test(protocol) && hostname !== '' && /^(\/\d{0,4})?$/.test(pathname + search + hash);
  } catch {
    return false;
  }
}

/**
 * Each setting's variable is its name in capitals: `maxItems` is CROUPIER_MAX_ITEMS.
 * The manual's table of settings is generated from the defaults and descriptions.
 */
export const settingsSchema = z.object({
  host: z
    .string()
    .default('127.0.0.1')
    .describe('The address to listen on. Beyond loopback it needs clients in the config.'),
  port: port.default(8080).describe('With 0 the service takes a free port, and logs which.'),
  socket: text.describe('A Unix socket to use instead of the port. It gets mode 0660.'),
  tlsCert: text.describe('A PEM certificate chain. It turns TLS on.'),
  tlsKey: text.describe('Its private key.'),
  tlsClientCa: text.describe('The PEM authorities that client certificates must come from.'),
  adminHost: text.describe("The admin port's address, if it is not CROUPIER_HOST."),
  adminPort: port
    .optional()
    .describe('A second port, in plain HTTP, for health and metrics. /metrics then leaves the main port.'),
  insecureNoAuth: flag.describe(
    'With no clients, serves any address and Host header. Whoever reaches the port can detokenize.',
  ),

  keyring: text.describe('The keyring file.'),
  masterKey: text.describe('Instead of a keyring: one key, as 64 hex digits. It is key version 1.'),
  config: text.describe('The file of formats, policies and clients, in YAML or JSON.'),
  formatLock: text.describe('The format lock. Once named here, it must exist.'),
  reloadSeconds: whole(0, 3600)
    .default(2)
    .describe('How often to look for changed files. With 0, only SIGHUP reloads.'),

  engine: z
    .enum(ENGINE_CHOICES)
    .default('auto')
    .describe(
      '`native` requires the accelerator, `portable` needs only Node, and the name of a kernel forces it.',
    ),
  workers: whole(1, 256)
    .default(1)
    .describe(
      'Processes that serve. They share the port, metrics and rate limits; one that dies is replaced.',
    ),
  cacheBytes: whole(1 << 20, 2 ** 34)
    .default(DEFAULT_CACHE_BYTES)
    .describe("Each worker's room for key schedules. A card's takes about 12 KB, and the widest 4 MB."),

  logLevel: z
    .enum(['silent', 'fatal', 'error', 'warn', 'info', 'debug', 'trace'])
    .default('info')
    .describe('`silent`, `fatal`, `error`, `warn`, `info`, `debug` (a line for each request) or `trace`.'),
  auditFile: text.describe('A file for the audit records, which otherwise go to standard output.'),
  auditTokenize: flag.describe('Audits tokenize calls too.'),

  redisUrl: z
    .string()
    .refine(
      isRedisUrl,
      'must be redis://HOST or rediss://HOST, with an optional user, port and database number',
    )
    .optional()
    .describe('Shares rate limits: `redis://HOST`, or with TLS `rediss://USER:PASSWORD@HOST:PORT/DATABASE`.'),
  redisPasswordFile: text.describe('A file with the password. It is read again for each connection.'),
  redisCa: text.describe("The PEM authorities of Redis's certificate. It is read again for each connection."),

  maxConnections: whole(1, 1_000_000)
    .default(10_000)
    .describe('Open connections. Keep it below the limit on open files.'),
  maxBodyBytes: whole(1024, 2 ** 28)
    .default(4 * 1024 * 1024)
    .describe('One body. A worker holds six large ones at once; text and records count four times.'),
  maxItems: whole(1, 1_000_000).default(10_000).describe('Values or records in a request.'),
  maxValueLength: whole(32, 16_384)
    .default(DEFAULT_LIMITS.maxValueLength)
    .describe('Characters in a value or token.'),
  maxTweakBytes: whole(0, 65_535).default(DEFAULT_LIMITS.maxTweakBytes).describe('UTF-8 bytes in a tweak.'),
  maxWork: whole(100_000, 2 ** 50)
    .default(DEFAULT_LIMITS.maxWork)
    .describe('AES blocks for one request. Any 10,000 cards, SSNs, names, emails or UUIDs fit.'),
  maxQueue: whole(1, 10_000_000)
    .default(50_000)
    .describe('Values waiting for the cipher. Requests of up to 16 values have a queue of their own.'),
  requestTimeoutSeconds: whole(1, 3600)
    .default(30)
    .describe('The time for a request to arrive, and for those in flight to finish at a stop.'),
  shutdownDelaySeconds: whole(0, 600)
    .default(0)
    .describe('How long to go on serving after SIGTERM, while not ready.'),
});

export type Settings = z.output<typeof settingsSchema>;

export const variableOf = (name: string) => PREFIX + name.replace(/[A-Z]/g, '_$&').toUpperCase();

export const VARIABLES = Object.keys(settingsSchema.shape).map(variableOf);

/** Read by the KMS providers and the file commands, or set by Kubernetes for a Service named croupier. */
const OTHERS_VARIABLES = /^CROUPIER_(KMS_|API_KEY$|(.+_)?(SERVICE_(HOST|PORT)|PORT_\d+_))/;

function refuseUnknownVariables(env: NodeJS.ProcessEnv): void {
  for (const [variable, value] of Object.entries(env)) {
    if (!variable.startsWith(PREFIX) || OTHERS_VARIABLES.test(variable)) continue;
    const isServiceLink = variable.endsWith('_PORT') && value?.startsWith('tcp://');
    if (VARIABLES.includes(variable) && isServiceLink) {
      throw new SetupError(
        `Kubernetes has set ${variable} for a Service. Set it yourself, or set enableServiceLinks: false.`,
      );
    }
    if (!VARIABLES.includes(variable) && !isServiceLink)
      throw new SetupError(`${variable} is not a setting; check its spelling.`);
  }
}

function redisConflictIn({ redisUrl, redisPasswordFile, redisCa }: Settings): string | undefined {
  const url = redisUrl === undefined ? undefined : new URL(redisUrl);
  if (redisCa && url?.protocol !== 'rediss:')
    return 'CROUPIER_REDIS_CA needs a rediss:// CROUPIER_REDIS_URL.';
  if (redisPasswordFile && url?.password !== '')
    return 'CROUPIER_REDIS_PASSWORD_FILE needs a CROUPIER_REDIS_URL that has no password in it.';
  return undefined;
}

function conflictIn(settings: Settings): string | undefined {
  const { keyring, masterKey, tlsCert, tlsKey, tlsClientCa, socket, adminHost, adminPort } = settings;
  if (keyring && masterKey) return 'Set only one of CROUPIER_KEYRING and CROUPIER_MASTER_KEY.';
  if (!tlsCert !== !tlsKey) return 'Set CROUPIER_TLS_CERT and CROUPIER_TLS_KEY together.';
  if (tlsClientCa && !tlsCert) return 'CROUPIER_TLS_CLIENT_CA needs CROUPIER_TLS_CERT and CROUPIER_TLS_KEY.';
  if (socket && tlsCert) return 'CROUPIER_SOCKET does not go with CROUPIER_TLS_CERT.';
  if (adminHost && adminPort === undefined) return 'CROUPIER_ADMIN_HOST needs CROUPIER_ADMIN_PORT.';
  if (adminPort === 0 && settings.port === 0 && settings.workers > 1 && !socket) {
    return 'With several workers, CROUPIER_PORT and CROUPIER_ADMIN_PORT cannot both be 0.';
  }
  return redisConflictIn(settings);
}

/** An empty variable counts as not set, as compose files and `.env` leave them. */
export function readSettings(env: NodeJS.ProcessEnv): Settings {
  refuseUnknownVariables(env);
  const given = Object.keys(settingsSchema.shape).map((name) => [name, env[variableOf(name)] || undefined]);
  const checked = settingsSchema.safeParse(Object.fromEntries(given));
  if (!checked.success)
    throw new SetupError(describeFailure(checked.error, 'A setting').replace(/^\w+/, variableOf));
  const conflict = conflictIn(checked.data);
  if (conflict) throw new SetupError(conflict);
  return checked.data;
}
