// Builds the Wagtail site of `site/` on a PostgreSQL server of its own, and visits it as a browser would.
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { createServer } from 'node:net';
import { hasPostgres, startPostgres } from '../files/pgdump/server.js';
import { eventually, scratch, spawnProgram } from '../support/cli.js';

const PYTHON = process.env.APPLICATION_PYTHON;
export const hasApplication = hasPostgres && PYTHON !== undefined;
export const SOURCE = new URL('site/', import.meta.url);

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** It keeps cookies, and follows no redirect, so that a page behind the login cannot pass for loaded. */
function browserAt(origin) {
  const cookies = new Map();
  async function visit(path, form) {
    const response = await fetch(origin + path, {
      redirect: 'manual',
      headers: { cookie: [...cookies].map((pair) => pair.join('=')).join('; ') },
      ...(form && {
        method: 'POST',
        body: new URLSearchParams({ ...form, csrfmiddlewaretoken: cookies.get('csrftoken') }),
      }),
    });
    for (const line of response.headers.getSetCookie()) cookies.set(...line.split(';')[0].split('='));
    return { status: response.status, html: await response.text() };
  }
  return visit;
}

export async function buildSite() {
  const pg = await startPostgres();
  // A copy, since Django writes its migrations beside the models.
  const cwd = scratch();
  cpSync(SOURCE, cwd, { recursive: true });
  const python = (database, ...args) =>
    spawnProgram(PYTHON, args, { cwd, env: { ...pg.env, PGDATABASE: database } });

  const original = pg.create();
  const filled = await python(original, 'fill.py').ended;
  if (filled.code !== 0) {
    await pg.stop();
    throw new Error(filled.stderr);
  }
  return {
    pg,
    original,
    dump: pg.dump(original).toString(),
    people: JSON.parse(filled.stdout),
    manage: (database, ...args) => python(database, 'manage.py', ...args).ended,
    async serve(database) {
      const address = `127.0.0.1:${await freePort()}`;
      const server = python(database, 'manage.py', 'runserver', '--noreload', address);
      const visit = browserAt(`http://${address}`);
      await eventually(() => server.code !== undefined || visit('/admin/login/'));
      if (server.code !== undefined) throw new Error(server.stderr);
      return { server, visit };
    },
  };
}
