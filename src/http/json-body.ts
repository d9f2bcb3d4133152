import type { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';
import type { Settings } from '../config/env.js';
import { CroupierError } from '../errors.js';
import type { Pausing } from '../finder/scan.js';
import { Turn } from '../gate/turn.js';
import { countNodes, parseJson } from './json-text.js';

/** More than an item with two inline specs has. */
const MAX_NODES_PER_ITEM = 32;
/** About what a bracket or a comma becomes once parsed. */
const BYTES_PER_NODE = 32;
/** Bodies up to this size are taken however many large ones are being held. */
const SMALL_BODY_BYTES = 16_384;
const LARGEST_BODIES_HELD = 6;
/** Six of the largest texts, dense with values, would outgrow a worker's 512 MB. */
const WEIGHT_IF_SEARCHED = 4;
/** A chunk of one byte takes a hundred to keep, so runs of them are joined. */
const CHUNKS_PER_JOIN = 64;

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The body holds the caller's own JSON, which may be deep, and must come back with every number as it was. */
    holdsDocuments?: boolean;
    /** The body is searched for values, which takes far more memory than a batch of its size. */
    isSearched?: boolean;
  }
}

type Done = (error: Error | null, body?: unknown) => void;

/** Reads JSON bodies, within a bound on each and on all that are held at once. */
export function jsonBodyParser({ maxBodyBytes, maxItems }: Settings) {
  const maxNodes = 1024 + MAX_NODES_PER_ITEM * maxItems;
  let heldBytes = 0;

  function checkLength(length: number): void {
    if (length > maxBodyBytes)
      throw new CroupierError('too_large', `The body has more than ${maxBodyBytes} bytes.`);
  }

  function checkHeaders({ headers }: FastifyRequest): void {
    checkLength(Number(headers['content-length']));
    if ((headers['content-encoding'] ?? 'identity').toLowerCase() !== 'identity')
      throw new CroupierError('unsupported_media_type', 'Send the body uncompressed.');
  }

  return (request: FastifyRequest, stream: IncomingMessage, done: Done): void => {
    const chunks: Buffer[] = [];
    let joinedChunks = 0;
    let length = 0;
    let held = 0;
    let isDone = false;

    function finish(error: unknown, body?: unknown): void {
      if (isDone) return;
      isDone = true;
      chunks.length = 0;
      done(error as Error | null, body);
    }

    function hold(size: number): void {
      if (size <= SMALL_BODY_BYTES) return;
      const bytes = request.routeOptions.config.isSearched ? WEIGHT_IF_SEARCHED * size : size;
      const heldByOthers = heldBytes - held;
      // Nothing would give the room back for a request that has ended.
      if (request.socket.destroyed) throw new CroupierError('invalid_request', 'The body broke off.');
      if (heldByOthers > 0 && heldByOthers + bytes > LARGEST_BODIES_HELD * maxBodyBytes)
        throw new CroupierError('overloaded', 'Too many large bodies are being served.', 1);
      request.onEnd ??= () => {
        heldBytes -= held;
      };
      heldBytes = heldByOthers + bytes;
      held = bytes;
    }

    function take(chunk: Buffer): void {
      length += chunk.length;
      checkLength(length);
      hold(length);
      if (chunks.push(chunk) - joinedChunks === CHUNKS_PER_JOIN)
        chunks.push(Buffer.concat(chunks.splice(joinedChunks++)));
    }

    function* parse(): Pausing<unknown> {
      const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks.length = 0;
      const { holdsDocuments } = request.routeOptions.config;
      const nodes = yield* countNodes(bytes, holdsDocuments);
      if (nodes > maxNodes) throw new CroupierError('too_large', 'The body has too many items or fields.');
      hold(length + BYTES_PER_NODE * nodes);
      return yield* parseJson(bytes, nodes, holdsDocuments);
    }

    try {
      checkHeaders(request);
    } catch (error) {
      finish(error);
      return;
    }
    stream.on('data', (chunk: Buffer) => {
      try {
        if (!isDone) take(chunk);
      } catch (error) {
        finish(error);
      }
    });
    stream.on('error', (error) =>
      finish(
        error instanceof CroupierError ? error : new CroupierError('invalid_request', 'The body broke off.'),
      ),
    );
    // It waits only if the body is large enough to pause.
    stream.on('end', async () => {
      if (isDone) return;
      const parsing = parse();
      let body: unknown;
      try {
        let turn: Turn | undefined;
        let step = parsing.next();
        for (; !step.done; step = parsing.next()) {
          turn ??= new Turn(request.socket);
          if (turn.isOver) await turn.next();
        }
        body = step.value;
      } catch (error) {
        finish(error);
      }
      finish(null, body);
    });
  };
}
