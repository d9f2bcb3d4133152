/** Every refusal as an RFC 9457 problem. Fastify's own answers and logs quote the request, so none is used. */
import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CroupierError, STATUS_OF_CODE, systemCode } from '../errors.js';
import { type Caller, CallerLeft } from '../gate/caller.js';
import { internalError } from '../gate/gate.js';
import { callerOf } from './caller.js';
import type { ServingProcess } from './serving-process.js';

export const PROBLEM_TYPE = 'application/problem+json';

export const notFound = () => new CroupierError('not_found', 'No route has that method and path; see /docs.');
export const tooManyPipelined = () =>
  new CroupierError('overloaded', 'Too many requests are waiting on this connection.', 1);
export const tooManyConnections = () =>
  new CroupierError('overloaded', 'The service has as many connections as it takes.', 1);

function bodyOf({ code, message }: CroupierError): string {
  const status = STATUS_OF_CODE[code];
  return JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, code, detail: message });
}

function refusalFor(
  error: unknown,
  request: FastifyRequest,
  { log }: ServingProcess,
  caller: Caller,
): CroupierError {
  if (error instanceof CroupierError) return error;
  const status = (error as { statusCode?: number } | undefined)?.statusCode ?? 500;
  // Fastify judges the body's headers even where no route would read it. A malformed URL never got its `rules`.
  if (status < 500 && request.is404 && request.rules) return notFound();
  if (status === 415)
    return new CroupierError('unsupported_media_type', 'Send JSON, with "Content-Type: application/json".');
  if (status === 403 || status === 404) return notFound();
  if (status < 500) return new CroupierError('invalid_request', 'The URL or a header is malformed.');
  return internalError(error, log, caller);
}

export function addRefusalHeaders(
  reply: FastifyReply,
  { code, retryAfterSeconds }: CroupierError,
): FastifyReply {
  if (retryAfterSeconds !== undefined) reply.header('retry-after', retryAfterSeconds);
  return code === 'unauthenticated' ? reply.header('www-authenticate', 'Bearer') : reply;
}

export function sendProblem(reply: FastifyReply, refusal: CroupierError): void {
  addRefusalHeaders(reply, refusal)
    .code(STATUS_OF_CODE[refusal.code])
    .type(PROBLEM_TYPE)
    .send(bodyOf(refusal));
}

/** `send` is for a protocol whose callers expect refusals in another shape. */
export function errorHandler(serving: ServingProcess, send = sendProblem) {
  return (error: unknown, request: FastifyRequest, reply: FastifyReply): void => {
    if (error instanceof CallerLeft) {
      reply.hijack();
      return;
    }
    const caller = callerOf(request);
    const refusal = refusalFor(error, request, serving, caller);
    void serving.recorder.refused(caller, request.operation, refusal);
    // Fastify would close. That resets a caller that is still sending, and it would never see this answer.
    reply.header('connection', reply.raw.shouldKeepAlive ? 'keep-alive' : 'close');
    reply.header('x-request-id', request.id);
    send(reply, refusal);
  };
}

/** For what never became a request: broken HTTP, huge headers, or a caller that is too slow. */
export function connectionErrorHandler({ metrics, connections }: ServingProcess) {
  return (error: Error, socket: Socket): void => {
    const cause = systemCode(error);
    const isInTurn = connections.of(socket)?.awaitsAnswerToArriving ?? true;
    if (socket.writable && cause !== 'ECONNRESET' && isInTurn) {
      let refusal = new CroupierError('invalid_request', 'This is not a valid HTTP/1.1 request.');
      if (cause === 'ERR_HTTP_REQUEST_TIMEOUT')
        refusal = new CroupierError('request_timeout', 'The request came too slowly.');
      if (cause === 'HPE_HEADER_OVERFLOW')
        refusal = new CroupierError('too_large', 'The headers are too large.');
      metrics.countError(refusal.code);
      const status = STATUS_OF_CODE[refusal.code];
      const body = bodyOf(refusal);
      const headers = `content-type: ${PROBLEM_TYPE}\r\ncontent-length: ${body.length}\r\nconnection: close`;
      socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`);
    }
    socket.destroy();
  };
}
