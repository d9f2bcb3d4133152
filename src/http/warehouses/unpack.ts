import { PassThrough, type Readable, type Writable } from 'node:stream';
import { createUnzip } from 'node:zlib';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CroupierError } from '../../errors.js';

/** How a JSON object can start, also after a byte-order mark. No gzip or deflate stream starts so. */
const JSON_STARTS = Buffer.from('{ \t\r\n\xef', 'latin1');

/**
 * A `preParsing` hook for gzip and deflate. It stops unpacking at the limit, which holds before and after.
 * A gateway may unpack a body and leave its header, so the first byte decides.
 */
export function unpackBody(maxBodyBytes: number) {
  return async ({ headers }: FastifyRequest, reply: FastifyReply, packed: Readable): Promise<Readable> => {
    const encoding = headers['content-encoding']?.toLowerCase();
    if (encoding !== 'gzip' && encoding !== 'deflate') return packed;
    headers['content-encoding'] = 'identity';

    const unzip = createUnzip();
    const unpacked = new PassThrough();
    // The body may be refused for its headers before anything listens.
    unpacked.on('error', () => {});
    function stop(refusal?: CroupierError): void {
      packed.unpipe().resume();
      unzip.destroy();
      unpacked.destroy(refusal);
    }
    for (const stream of [packed, unzip]) {
      let length = 0;
      stream.on('data', (chunk: Buffer) => {
        length += chunk.length;
        if (length > maxBodyBytes)
          stop(
            new CroupierError(
              'too_large',
              `The body has more than ${maxBodyBytes} bytes, packed or unpacked.`,
            ),
          );
      });
    }
    packed.on('error', () => stop(new CroupierError('invalid_request', 'The body broke off.')));
    unzip.on('error', () => stop(new CroupierError('invalid_request', `The body is not valid ${encoding}.`)));
    // A body that nobody reads would hold up the next request on its connection.
    reply.raw.on('finish', () => stop());
    let next: Writable | undefined;
    packed.once('data', (first: Buffer) => {
      if (unpacked.destroyed) return;
      next = JSON_STARTS.includes(first[0]) ? unpacked : unzip;
      next.write(first);
      packed.pipe(next);
    });
    packed.on('end', () => next ?? unpacked.end());
    return unzip.pipe(unpacked);
  };
}
