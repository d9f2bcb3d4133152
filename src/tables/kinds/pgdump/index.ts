import type { Sink } from '../../io/output.js';
import type { FileKind } from '../../kind.js';
import { textStart } from '../../text/detect-encoding.js';
import { passText } from '../../text/pass-text.js';
import { clientEncodingOf, withClientEncoding } from './client-encoding.js';
import { FAILURE_AT_START, FAILURE_IN_ANY_PLACE } from './failure.js';
import { DumpTable } from './table.js';

export const pgdump: FileKind = {
  type: 'pgdump',
  extensions: ['.sql'],
  unit: 'Line',
  hasForeignKeys: true,
  recognises: (start) => /^--\r?\n-- PostgreSQL database (?:cluster )?dump\r?\n/.test(textStart(start)),

  async pass(streams, visitor, options) {
    const clientEncoding = clientEncodingOf(streams.input.start);
    const pass = passText(({ encoding }) => new DumpTable(encoding, clientEncoding, visitor));
    const reading = () => withClientEncoding(clientEncoding, options);
    const { output } = streams;
    if (!output || output.isAtomic) return pass(streams, visitor, reading());

    let hasWritten = false;
    const pipe: Sink = {
      isAtomic: false,
      write(bytes) {
        hasWritten = true;
        return output.write(bytes);
      },
    };
    try {
      return await pass({ ...streams, output: pipe }, visitor, reading());
    } catch (error) {
      try {
        await output.write(Buffer.from(hasWritten ? FAILURE_IN_ANY_PLACE : FAILURE_AT_START));
      } catch {
        // The pipe is closed, and the first error says more.
      }
      throw error;
    }
  },
};
