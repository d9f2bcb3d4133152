/** One of the threads of threads.ts. It answers in the order that it is asked, after one message that says it is ready. */
import { workerData } from 'node:worker_threads';
import { convertPiece } from '../convert/convert.js';
import type { FileRun } from '../file-run.js';
import { LocalBackend } from './local.js';
import { compilePolicy } from './pin-policy.js';
import type { Message, Request, ThreadData } from './threads.js';

const { port, constructorArguments } = workerData as ThreadData;
const backend = new LocalBackend(...constructorArguments);
let current: FileRun | undefined;

async function answer([request, file]: Message): Promise<unknown> {
  const { run, columns = [], piece }: Request = JSON.parse(request);
  if (run) {
    // Were this to fail, no later rows may go by the run before.
    current = undefined;
    current = { ...run, policy: run.policy && (await compilePolicy(run.policy, backend, 'The policy')) };
  }
  if (piece && file) return convertPiece(current as FileRun, backend, piece, file);
  return JSON.stringify(await backend.convertColumns(current as FileRun, columns));
}

let turn = Promise.resolve();
port.on('message', (message: Message) => {
  turn = turn.then(async () => port.postMessage(await answer(message).catch(() => undefined)));
});
port.postMessage(undefined);
