import type { FileKind } from '../../kind.js';

export const text: FileKind = {
  type: 'text',
  // Tables are called .txt and .log too, so only --type chooses this kind.
  extensions: [],
  unit: 'Line',
  pass: async (...args) => (await import('./table.js')).passLines(...args),
};
