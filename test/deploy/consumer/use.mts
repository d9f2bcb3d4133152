// A user's program, which .ci/check-package compiles and runs beside the installed package.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';
import { CroupierError, Tokenizer } from 'croupier-tokenizer';
import { CroupierClient } from 'croupier-tokenizer/client';

const [command = '', engine] = process.argv.slice(2);
const masterKey = '000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f';
const [value, token] = ['123-45-6789', '608-49-6828'];

const tokenizer = new Tokenizer({ masterKey });
assert.equal(tokenizer.engine, engine);
assert.equal(tokenizer.tokenize({ format: 'ssn', value }).token, token);
// Its tables are a file of their own in the package.
assert.equal(tokenizer.tokenize({ format: 'name', value: 'Jane' }).token, 'Kate');
// These would compile if the types had decayed to `any`.
// @ts-expect-error: a value is a string.
assert.throws(() => tokenizer.tokenize({ format: 'ssn', value: 123456789 }), CroupierError);
// @ts-expect-error: there is no such type of format.
assert.throws(() => tokenizer.tokenize({ spec: { type: 'snn' }, value }), CroupierError);

const require = createRequire(import.meta.url);
const hasFastify = () => Object.keys(require.cache).some((path) => path.includes('/node_modules/fastify/'));
assert.equal(hasFastify(), false, 'The library or the client loaded Fastify.');
await import('fastify' as string);
assert.equal(hasFastify(), true, 'This check cannot see Fastify.');

const service = spawn(command, ['serve'], {
  env: { ...process.env, CROUPIER_MASTER_KEY: masterKey, CROUPIER_PORT: '0' },
  stdio: ['ignore', 'pipe', 'inherit'],
  timeout: 60_000,
});
const exited = once(service, 'exit');

async function listening(): Promise<{ url: string; engine: string }> {
  for await (const line of createInterface(service.stdout)) {
    const entry = JSON.parse(line);
    if (entry.msg === 'Listening.') return entry;
  }
  throw new Error('The service did not start.');
}

try {
  const { url, engine: serving } = await listening();
  assert.equal(serving, engine);
  const client = new CroupierClient({ url });
  assert.equal((await client.tokenize({ format: 'ssn', value })).token, token);
  assert.equal((await client.detokenize({ format: 'ssn', token })).value, value);
  // @ts-expect-error: there is no such field.
  await assert.rejects(client.tokenize({ format: 'ssn', value, tweek: 'a' }), CroupierError);
  assert.equal((await fetch(`${url}/docs`)).status, 200);
} finally {
  service.kill();
}
assert.deepEqual(await exited, [0, null]);
