/** One of the threads of threads.ts. It answers in the order that it is asked, after one message that says it is ready. */
import { workerData } from 'node:worker_threads';
import type { FileRun } from '../file-run.js';
import { LocalBackend } from './local.js';
import { compilePolicy } from './pin-policy.js';
import type { Request, ThreadData } from './threads.js';

const { port, constructorArguments } = workerData as ThreadData;
const backend = new LocalBackend(...constructorArguments);
let current: FileRun | undefined;

async function answer({ run, columns }: Request): Promise<unknown> {
  if (run) {
    // Were this to fail, no later rows may go by the run before.
    current = undefined;
    current = { ...run, policy: run.policy && (await compilePolicy(run.policy, backend, 'The policy')) };
  }
  return backend.convertColumns(current as FileRun, columns);
}

let turn = Promise.resolve();
port.on('message', (message: string) => {
  turn = turn.then(async () =>
    port.postMessage(await answer(JSON.parse(message)).then(JSON.stringify, () => null)),
  );
});
port.postMessage(null);
