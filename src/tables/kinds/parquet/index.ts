import { SetupError } from '../../../errors.js';
import type { FileKind } from '../../kind.js';

/** The mark, then a byte that no text has. An encrypted file has another mark. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are bytes of a binary file
const OPENING = /^PAR(?:1[\x00-\x08\x15\x19]|E.{0,3}\x00)/s;

export const parquet: FileKind = {
  type: 'parquet',
  extensions: ['.parquet'],
  unit: 'Row',
  recognises: (start) => OPENING.test(start.toString('latin1', 0, 8)),
  async pass(streams, visitor, options) {
    if (!/^PAR[1E]/.test(streams.input.start.toString('latin1', 0, 4))) {
      throw new SetupError('The input is not Parquet. If it is text, say which kind with --type.');
    }
    const { passParquet } = await import('./pass.js');
    return passParquet(streams, visitor, options);
  },
};
