/** What to say when a run needs a key version that has been disabled. */
import { CroupierError, SetupError } from '../../errors.js';
import type { Backend } from '../backends/backend.js';
import type { FileRun } from '../file-run.js';

/** It only serves a message, so a refusal is let pass. */
export async function defaultVersionOf(format: string, backend: Backend): Promise<number | undefined> {
  try {
    return (await backend.describe(format)).keyVersion;
  } catch (error) {
    if (error instanceof CroupierError) return undefined;
    throw error;
  }
}

/** `versions` are those that the failed call used. */
export function disabledKeyError({ operation }: FileRun, versions: readonly (number | undefined)[]) {
  const known = [...new Set(versions)].filter((version) => version !== undefined);
  const advice =
    operation === 'tokenize'
      ? 'A run does not move to a new key by itself: give --key-version primary.'
      : '`croupier keys enable` brings it back.';
  const subject = known.length > 0 ? `Key version ${known.join(' or ')}` : 'The key version';
  return new SetupError(`${subject} is disabled (key_disabled). ${advice}`);
}
