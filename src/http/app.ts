/** Builds the Fastify apps. It never listens. */
import { constants, randomBytes } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import { type FastifyInstance, fastify } from 'fastify';
import type { TlsFiles } from '../config/snapshot.js';
import { authenticate, checkHost, observeRequests } from './hooks.js';
import { jsonBodyParser } from './json-body.js';
import { connectionErrorHandler, errorHandler, notFound } from './problems.js';
import { addDocs } from './routes/docs.js';
import { addFormatRoutes } from './routes/formats.js';
import { addHealthRoutes, addMetricsRoute } from './routes/probes.js';
import { addRecordRoutes } from './routes/records.js';
import { addTextRoutes } from './routes/text.js';
import { addTokenRoutes } from './routes/tokens.js';
import type { ServingProcess } from './serving-process.js';
import { addBigQueryRoutes } from './warehouses/bigquery.js';
import { addSnowflakeRoutes } from './warehouses/snowflake.js';

/** Longer than the 60 s after which load balancers commonly drop an idle connection, so that they close first. */
const KEEP_ALIVE_MS = 72_000;

const acceptAll = (() => true) as never;

const requestIdPrefix = randomBytes(6).toString('hex');
let requestsSeen = 0;

/**
 * Node would keep a connection authorized after it renegotiated with an untrusted certificate.
 * A resumed session skips the check of its certificate, and so could outlive its CA.
 */
export const secureContextOptions = (tls: TlsFiles) => ({
  ...tls,
  secureOptions: constants.SSL_OP_NO_RENEGOTIATION | (tls.ca === undefined ? 0 : constants.SSL_OP_NO_TICKET),
});

function createServer(
  handler: http.RequestListener,
  timeoutMs: number,
  tls: TlsFiles | undefined,
): http.Server {
  const options = {
    requestTimeout: timeoutMs,
    headersTimeout: timeoutMs,
    keepAliveTimeout: KEEP_ALIVE_MS,
    connectionsCheckingInterval: 1000,
    // Node's own refusal would not be a problem document.
    requireHostHeader: false,
  };
  // A certificate is asked for but not demanded, so that other clients can use a key or a JWT.
  const tlsOptions = {
    ...(tls && secureContextOptions(tls)),
    requestCert: tls?.ca !== undefined,
    rejectUnauthorized: false,
    handshakeTimeout: timeoutMs,
  };
  const server = tls
    ? https.createServer({ ...options, ...tlsOptions }, handler)
    : http.createServer(options, handler);
  server.on('checkExpectation', handler);
  // For a caller that stops reading. It leaves time for a large batch to wait its turn.
  return server.setTimeout(4 * timeoutMs);
}

function createApp(serving: ServingProcess, tls?: TlsFiles): FastifyInstance {
  const app = fastify({
    serverFactory: (handler) => createServer(handler, serving.settings.requestTimeoutSeconds * 1000, tls),
    // Never taken from a header: it goes into logs and audit records.
    genReqId: () => `${requestIdPrefix}-${(++requestsSeen).toString(36)}`,
    frameworkErrors: errorHandler(serving),
    clientErrorHandler: connectionErrorHandler(serving),
    return503OnClosing: false,
    // Fastify's validator is off, and route schemas only document. It would fail a whole batch for one bad item,
    // and its messages quote the request. The same zod shapes check each body instead, as they do for the library.
    schemaController: {
      compilersFactory: {
        buildValidator: () => () => acceptAll,
        buildSerializer: () => () => JSON.stringify,
      },
    },
  });
  serving.connections.watch(app.server);
  app.setErrorHandler(errorHandler(serving));
  app.setNotFoundHandler(() => {
    throw notFound();
  });
  app.removeAllContentTypeParsers();
  observeRequests(app, serving);
  return app;
}

export async function buildApp(serving: ServingProcess, tls?: TlsFiles): Promise<FastifyInstance> {
  const { settings } = serving;
  const app = createApp(serving, tls);
  if (!settings.insecureNoAuth && !settings.socket) app.addHook('onRequest', checkHost);
  await addDocs(app, serving);
  await app.register(async (guarded) => {
    guarded.addHook('onRequest', authenticate);
    guarded.addContentTypeParser('application/json', jsonBodyParser(settings));
    addTokenRoutes(guarded, serving);
    addRecordRoutes(guarded, serving);
    addTextRoutes(guarded, serving);
    addSnowflakeRoutes(guarded, serving);
    addBigQueryRoutes(guarded, serving);
    addFormatRoutes(guarded);
  });
  addHealthRoutes(app, serving);
  if (settings.adminPort === undefined) addMetricsRoute(app, serving);
  await app.ready();
  return app;
}

/** Health and metrics alone, for a port that probes and Prometheus may reach. */
export async function buildAdminApp(serving: ServingProcess): Promise<FastifyInstance> {
  const app = createApp(serving);
  addHealthRoutes(app, serving);
  addMetricsRoute(app, serving);
  await app.ready();
  return app;
}
