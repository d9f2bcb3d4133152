// Runs the built command as a user would, each time in a folder of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { vi } from 'vitest';
import { afterFile } from './cleanup.js';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
/** The key of the known-answer vectors. */
export const MASTER_KEY = '000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f';

/** A new folder with `files` in it; an object is written as JSON. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'croupier-'));
  afterFile(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  for (const [name, content] of Object.entries(files)) {
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content));
  }
  return folder;
}

export const eventually = (check) => vi.waitFor(check, { timeout: 110_000, interval: 25 });

export function spawnProgram(program, args, { env = {}, cwd = scratch(), input = '' } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  afterFile(() => child.kill('SIGKILL'));
  const run = { child, cwd, stdout: '', stderr: '', code: undefined };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      run[stream] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  run.ended = once(child, 'close').then(([code, signal]) => {
    run.code = code ?? signal;
    return run;
  });
  return run;
}

export const spawnCli = (args, options) => spawnProgram(process.execPath, [MAIN, ...args], options);

/** Resolves to `{ code, stdout, stderr }`. */
export const runCli = (args, options) => spawnCli(args, options).ended;

export async function postJson(url, body, headers = {}) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  return { status: response.status, headers: response.headers, body: await response.json() };
}

/** Starts `croupier serve` on a free loopback port. Without a keyring or `--dev`, it has the vectors' key. */
export async function startService({ env = {}, args = [], ...options } = {}) {
  const key = env.CROUPIER_KEYRING || args.includes('--dev') ? {} : { CROUPIER_MASTER_KEY: MASTER_KEY };
  const run = spawnCli(['serve', ...args], { ...options, env: { CROUPIER_PORT: '0', ...key, ...env } });
  const parsed = [];
  let parsedLength = 0;
  function lines() {
    const fresh = run.stdout.slice(parsedLength, run.stdout.lastIndexOf('\n') + 1);
    for (const line of fresh.split('\n').slice(0, -1)) parsed.push(JSON.parse(line));
    parsedLength += fresh.length;
    return [...parsed];
  }
  const listening = () => lines().find(({ msg }) => msg === 'Listening.');
  await eventually(() => {
    if (run.code === undefined && !listening()) throw new Error('The service is not listening yet.');
  });
  if (!listening()) throw new Error(`The service did not start: ${run.stderr}`);
  const { url, adminUrl } = listening();
  const metrics = async () => (await fetch(`${adminUrl ?? url}/metrics`)).text();
  return Object.assign(run, {
    url,
    adminUrl,
    lines,
    metrics,
    audit: () => lines().filter(({ type }) => type === 'audit'),
    post: (path, body, apiKey) =>
      postJson(url + path, body, apiKey ? { authorization: `Bearer ${apiKey}` } : {}),
    /** The value of one series, written as /metrics writes it. */
    async metric(series) {
      const line = (await metrics()).split('\n').find((text) => text.startsWith(`${series} `));
      return line && Number(line.slice(series.length + 1));
    },
    stop(signal = 'SIGTERM') {
      run.child.kill(signal);
      return run.ended;
    },
  });
}
