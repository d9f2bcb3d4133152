// Starts other people's servers on loopback. Each lives until the end of its test file.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { eventually, scratch, spawnProgram } from './cli.js';

/** All are held at once, so that they differ. */
export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

export const flagsOf = (options) => Object.entries(options).map(([name, value]) => `--${name}=${value}`);

/** Nothing is inherited, so no variable or home folder of the developer's can point the program at another server. */
export function spawnIsolated(program, args, { cwd = scratch(), input } = {}) {
  const unset = Object.fromEntries(Object.keys(process.env).map((name) => [name, undefined]));
  return spawnProgram(program, args, { cwd, input, env: { ...unset, HOME: cwd } });
}

/** Waits for `isReady`, and gives up with the server's own words if it ends first. */
export async function waitForServer(server, isReady) {
  await eventually(async () => {
    if (server.code === undefined && !(await isReady()))
      throw new Error(`Not ready: ${server.stderr.slice(-2000)}`);
  });
  if (server.code !== undefined) throw new Error(`The server ended: ${server.stderr.slice(-2000)}`);
}
