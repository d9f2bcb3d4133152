import type { FileKind } from '../../kind.js';
import { passText } from '../../text/pass-text.js';

const separated = (type: string, extensions: string[]): FileKind => ({
  type,
  extensions,
  unit: 'Line',
  takesOutputEncoding: true,
  isAppendable: true,
  async pass(streams, visitor, options) {
    const { CsvTable } = await import('./table.js');
    return passText((...args) => new CsvTable(...args))(streams, visitor, { ...options, type });
  },
});

export const csv = separated('csv', ['.csv']);
export const tsv = separated('tsv', ['.tsv', '.tab']);
