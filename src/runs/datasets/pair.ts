/** Finds, with the key, the original of a part whose folders have tokens for names. */
import type { Backend } from '../backends/backend.js';
import type { Source } from '../convert/sources.js';
import type { FileRun } from '../file-run.js';
import { checkKeys } from '../manifest/key-check.js';
import type { Manifest } from '../manifest/schema.js';
import { runBySettings } from '../manifest/settings.js';
import { manifestPathOf } from '../manifest/store.js';
import { renamedPart } from './rename.js';

const READING: FileRun = { operation: 'detokenize', columns: [], from: {} };

export async function originalNameOf(
  { name, path, manifest }: Source & { manifest: Manifest },
  backend: Backend,
) {
  await checkKeys(manifest, backend, manifestPathOf(path));
  return renamedPart(name, await runBySettings(READING, manifest, backend, manifestPathOf(path)), backend);
}
