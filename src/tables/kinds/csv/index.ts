import type { FileKind } from '../../kind.js';
import { passText } from '../../text/pass-text.js';

const separated = (type: string, extensions: string[]): FileKind => ({
  type,
  extensions,
  unit: 'Line',
  takesOutputEncoding: true,
  async pass(...args) {
    const { CsvTable } = await import('./table.js');
    return passText((source, visitor, options) => new CsvTable(source, visitor, { ...options, type }))(
      ...args,
    );
  },
});

export const csv = separated('csv', ['.csv']);
export const tsv = separated('tsv', ['.tsv', '.tab']);
