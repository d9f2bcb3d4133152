import type { Sink } from '../io/output.js';
import type { FileKind, Streams } from '../kind.js';

/** A database's client takes the end of its input for the end of the dump. So a pass that stops ends a pipe with an error. */
export async function failingPipe<Result>(
  streams: Streams,
  failure: NonNullable<FileKind['failure']>,
  pass: (streams: Streams) => Promise<Result>,
): Promise<Result> {
  const { output } = streams;
  if (!output || output.isAtomic) return pass(streams);
  let hasWritten = false;
  const pipe: Sink = {
    isAtomic: false,
    write(bytes) {
      hasWritten = true;
      return output.write(bytes);
    },
  };
  try {
    return await pass({ ...streams, output: pipe });
  } catch (error) {
    try {
      await output.write(Buffer.from(hasWritten ? failure.inAnyPlace : failure.atStart));
    } catch {
      // The pipe is closed, and the first error says more.
    }
    throw error;
  }
}
