import { expect, it } from 'vitest';
import { callCli } from '../support/call-cli.js';
import { MASTER_KEY } from '../support/cli.js';

const SSN = '123-45-6789';

it.each([
  [
    ['keys', 'init', '--kms', `file:${MASTER_KEY}`],
    { CROUPIER_KEYRING: 'keys/keyring.json' },
    'gives the path',
  ],
  [['keys', 'list'], { CROUPIER_KEYRING: MASTER_KEY }, 'Cannot read'],
  [['keys', 'list', `--key=${MASTER_KEY}`], {}, "unknown option '--key=...'"],
  [[SSN], {}, 'unknown command'],
  [['serve', SSN], {}, 'too many arguments'],
  [['tokenize', `--type=${SSN}`], {}, 'Allowed choices'],
  [['tokenise'], {}, "unknown command 'tokenise'"],
])('does not echo a key or value typed in the wrong place: %#', async (args, env, complaint) => {
  const { code, stderr } = await callCli(args, { env });
  expect([code, stderr]).toEqual([1, expect.stringContaining(complaint)]);
  for (const secret of [MASTER_KEY, SSN]) expect(stderr).not.toContain(secret);
});
