/** Finds the original of a part whose folders have tokens for names. */
import type { Backend } from '../backends/backend.js';
import type { FileRun } from '../file-run.js';
import { checkKeys } from '../manifest/key-check.js';
import type { Manifest } from '../manifest/schema.js';
import { runBySettings } from '../manifest/settings.js';
import { manifestPathOf } from '../manifest/store.js';
import { renamedPart } from './rename.js';

const READING: FileRun = { operation: 'detokenize', columns: [], from: {} };

/** Only the key ties such a folder to its value. Anything in the manifest that did would give the value away. */
export async function originalNameOf(name: string, path: string, manifest: Manifest, backend: Backend) {
  await checkKeys(manifest, backend, manifestPathOf(path));
  return renamedPart(name, await runBySettings(READING, manifest, backend, manifestPathOf(path)), backend);
}
