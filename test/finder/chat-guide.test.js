// Runs the guide's chat through the OpenAI SDK, against a scripted model on loopback.
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { inProject, readProject, succeed } from '../deploy/tools.js';
import { MASTER_KEY, scratch } from '../support/cli.js';

const blockOf = (language) =>
  new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'ms').exec(readProject('docs/guides/prompt.md'))[1];

/** It knows only what it is sent, and respells that as a model would. */
function answerTo(messages) {
  const [, name, ssn, phone] = /I am (\S+) \S+, SSN (\S+), phone (.*)\./.exec(messages[0].content);
  const digits = phone.replace(/\D/g, '');
  if (messages.length === 1) return { content: `Hello ${name}! I have ${ssn.replaceAll('-', '')} on file.` };
  if (messages.at(-1).role === 'user') return { toolArguments: JSON.stringify({ phone: `+1${digits}` }) };
  return { content: `${name}'s code is on its way to ${digits.replace(/(...)(...)/, '$1-$2-')}.` };
}

function* chunksOf({ content = '', toolArguments = '' }) {
  const call = (fields) => ({ delta: { tool_calls: [{ index: 0, ...fields }] } });
  yield { delta: { role: 'assistant' } };
  for (const piece of content.match(/.{1,3}/g) ?? []) yield { delta: { content: piece } };
  if (toolArguments) yield call({ id: 'call_1', type: 'function', function: { name: 'send_code' } });
  for (const piece of toolArguments.match(/.{1,3}/g) ?? []) yield call({ function: { arguments: piece } });
  yield { delta: {}, finish_reason: toolArguments ? 'tool_calls' : 'stop' };
}

test("the guide's chat prints what is shown, and the model sees no value", { timeout: 120_000 }, async () => {
  const seen = [];
  const model = createServer(async (request, response) => {
    const { messages } = await json(request);
    seen.push(messages);
    response.setHeader('content-type', 'text/event-stream');
    for (const choice of chunksOf(answerTo(messages)))
      response.write(`data: ${JSON.stringify({ id: 'chat', choices: [{ index: 0, ...choice }] })}\n\n`);
    response.end('data: [DONE]\n\n');
  });
  await once(model.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => model.close().closeAllConnections());

  const compilerOptions = { strict: true, module: 'nodenext', skipLibCheck: true, types: ['node'] };
  const cwd = scratch({ 'tsconfig.json': { compilerOptions }, 'chat.mts': blockOf('typescript') });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(inProject(), join(cwd, 'node_modules/croupier-tokenizer'));
  for (const name of ['@types', 'openai'])
    symlinkSync(inProject('node_modules', name), join(cwd, 'node_modules', name));
  await succeed(process.execPath, [inProject('node_modules/typescript/bin/tsc')], { cwd });
  const env = {
    CROUPIER_MASTER_KEY: MASTER_KEY,
    OPENAI_API_KEY: 'unused',
    OPENAI_BASE_URL: `http://127.0.0.1:${model.address().port}`,
  };
  expect(await succeed(process.execPath, ['chat.mjs'], { cwd, env })).toBe(blockOf('text'));

  expect(seen.at(-1).map(({ role }) => role)).toEqual(['user', 'assistant', 'user', 'assistant', 'tool']);
  expect(JSON.stringify(seen)).not.toMatch(/Jane|Smith|123-?45-?6789|555-?0132/);
});
