import type { FileKind } from '../../kind.js';
import { passText } from '../../text/pass-text.js';
import { CsvTable } from './table.js';

const separated = (type: string, extensions: string[]): FileKind => ({
  type,
  extensions,
  unit: 'Line',
  takesOutputEncoding: true,
  pass: passText((source, visitor, options) => new CsvTable(source, visitor, { ...options, type })),
});

export const csv = separated('csv', ['.csv']);
export const tsv = separated('tsv', ['.tsv', '.tab']);
