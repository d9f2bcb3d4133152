/** The other thread of second-core.ts. It answers in the order that it is asked, after one message that says it is ready. */
import { workerData } from 'node:worker_threads';
import type { Policy } from '../../policies/policy.js';
import { LocalBackend } from './local.js';
import { compilePolicy } from './pin-policy.js';
import type { SharedMethod, ThreadData } from './second-core.js';

const { port, constructorArguments } = workerData as ThreadData;
const backend = new LocalBackend(...constructorArguments);
let compiled: { json: string; policy: Policy } | undefined;

async function answer(message: string): Promise<unknown> {
  const parsed = JSON.parse(message);
  const [method, request]: [SharedMethod, (typeof parsed)[1]] = parsed;
  if (method !== 'convertRows') return backend[method](request);
  const json = JSON.stringify(request.definition);
  if (compiled?.json !== json)
    compiled = { json, policy: await compilePolicy(request.definition, backend, 'The policy') };
  return backend.convertRows(compiled.policy, request.rows, request.conversion);
}

let turn = Promise.resolve();
port.on('message', (message: string) => {
  turn = turn.then(async () => port.postMessage(await answer(message).then(JSON.stringify, () => null)));
});
port.postMessage(null);
