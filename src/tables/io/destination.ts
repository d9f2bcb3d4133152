import { createHash } from 'node:crypto';
import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { fileOutput, type Output, streamOutput } from './output.js';

/** An output that compresses if its name says so, and knows the digest of its content. */
export interface Destination extends Output {
  /** Ends the content, before `commit`. */
  end(): Promise<void>;
  digest(): Promise<string>;
}

function gzipped(output: Output): Output & Pick<Destination, 'end'> {
  const gzip = createGzip({ chunkSize: 1 << 16 });
  const pumped = (async () => {
    for await (const bytes of gzip) await output.write(bytes);
  })();
  // Its failure is met at the next write, or at the end.
  pumped.catch(() => {});
  return {
    isAtomic: output.isAtomic,
    async write(bytes) {
      if (gzip.destroyed) await pumped;
      else if (!gzip.write(bytes)) await once(gzip, 'drain').catch(() => pumped);
    },
    end() {
      gzip.end();
      return pumped;
    },
    commit: output.commit,
    discard() {
      gzip.destroy();
      output.discard();
    },
  };
}

export async function openDestination(
  target: string | Writable,
  { isPrivate, needsDigest }: { isPrivate: boolean; needsDigest: boolean },
): Promise<Destination> {
  const plain = typeof target === 'string' ? await fileOutput(target, isPrivate) : streamOutput(target);
  const output =
    typeof target === 'string' && /\.gz$/i.test(target) ? gzipped(plain) : { ...plain, async end() {} };
  const hash = createHash('sha256');
  return {
    ...output,
    write(bytes) {
      if (needsDigest) hash.update(bytes);
      return output.write(bytes);
    },
    digest: async () => hash.copy().digest('hex'),
  };
}
