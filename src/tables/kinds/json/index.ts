import type { FileKind } from '../../kind.js';

export const jsonLines: FileKind = {
  type: 'jsonl',
  extensions: ['.jsonl', '.ndjson'],
  unit: 'Line',
  isAppendable: true,
  pass: async (...args) => (await import('./pass.js')).passJsonLines(...args),
};

export const json: FileKind = {
  type: 'json',
  extensions: ['.json'],
  unit: 'Line',
  pass: async (...args) => (await import('./pass.js')).passJson(...args),
};
