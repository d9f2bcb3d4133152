import type { Sink } from '../io/output.js';
import type { FileKind } from '../kind.js';
import { textStart } from '../text/detect-encoding.js';

type Dialect = Required<Pick<FileKind, 'type' | 'failure' | 'pass'>> & { readonly opening: RegExp };

/** A database's client takes the end of its input for the end of the dump. So a pass that stops ends a pipe with an error. */
export const dumpKind = ({ type, opening, failure, pass }: Dialect): FileKind => ({
  type,
  extensions: ['.sql'],
  unit: 'Line',
  hasForeignKeys: true,
  failure,
  recognises: (start) => opening.test(textStart(start)),

  async pass(streams, visitor, options) {
    const { output } = streams;
    if (!output || output.isAtomic) return pass(streams, visitor, options);
    let ending = failure.atStart;
    const pipe: Sink = {
      isAtomic: false,
      write(bytes) {
        ending = failure.inAnyPlace;
        return output.write(bytes);
      },
    };
    try {
      return await pass({ ...streams, output: pipe }, visitor, options);
    } catch (error) {
      try {
        await output.write(Buffer.from(ending));
      } catch {
        // The pipe is closed, and the first error says more.
      }
      throw error;
    }
  },
});
