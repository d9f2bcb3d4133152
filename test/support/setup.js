import fc from 'fast-check';
import { afterAll, expect, vi } from 'vitest';
import { cleanUp } from './cleanup.js';
import { SEED } from './seed.js';

fc.configureGlobal({ seed: SEED, numRuns: 50 });

// Without this, `toEqual` walks two buffers byte by byte, several times.
expect.addEqualityTesters([(a, b) => (Buffer.isBuffer(a) && Buffer.isBuffer(b) ? a.equals(b) : undefined)]);

// The developer's own settings must not reach a test, and no SDK may look for a cloud's metadata address.
for (const name of Object.keys(process.env)) {
  if (name.startsWith('CROUPIER_')) delete process.env[name];
}
process.env.AWS_EC2_METADATA_DISABLED = 'true';
process.env.METADATA_SERVER_DETECTION = 'none';
// Tests reach only loopback, and reading these would slow each process that they start.
delete process.env.NODE_EXTRA_CA_CERTS;

// The next file may run in this process, and must find it as this one did.
const environment = { ...process.env };
afterAll(async () => {
  vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();
  await cleanUp();
  for (const name of Object.keys(process.env)) if (!(name in environment)) delete process.env[name];
  Object.assign(process.env, environment);
});
