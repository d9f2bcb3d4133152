import { expect, test } from 'vitest';
import { MAIN, scratch, spawnProgram } from '../support/cli.js';

/** Once the command has printed, keeps objects alive across collections, which makes V8 grow its young generation. */
const CHURN = `const { setImmediate: turn } = require('node:timers/promises');
  process.once('beforeExit', async () => {
    const live = [];
    let highest = 0;
    for (let step = 0; step < 1200; step++) {
      live[step % 200] = Array.from({ length: 1000 }, (_, index) => ({ step, index }));
      await turn();
      const young = require('node:v8').getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
      highest = Math.max(highest, young.space_used_size + young.space_available_size);
    }
    process.stderr.write(String(Math.round(highest / 2 ** 20)));
  });`;

test.each([
  ['stops at 8 MB', [], '', 8],
  ["grows to the size in the user's flag", ['--max-semi-space-size=16'], '', 16],
  ['grows to the size in NODE_OPTIONS', [], '--max_semi_space_size=16', 16],
])("under load, a command's young generation %s", async (_, flags, NODE_OPTIONS, megabytes) => {
  const args = [...flags, '--require', './churn.cjs', MAIN, 'formats', 'list'];
  const options = { cwd: scratch({ 'churn.cjs': CHURN }), env: { NODE_OPTIONS } };
  expect(await spawnProgram(process.execPath, args, options).ended).toMatchObject({
    code: 0,
    stderr: String(megabytes),
  });
});
