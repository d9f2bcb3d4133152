import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { CroupierClient } from '../../src/client/index.js';
import { hasPostgres, startPostgres } from '../files/pgdump/server.js';
import { keysOf, startApp } from '../support/app.js';

const page = readFileSync(new URL('../../docs/operations/keys.md', import.meta.url), 'utf8');
const [, example] = /^```js\n(.*?)^```/ms.exec(page);
const AsyncFunction = (async () => {}).constructor;

test.skipIf(!hasPostgres)(
  "the runbook's search finds a card under each version, and no look-alike (needs PostgreSQL)",
  async () => {
    const client = new CroupierClient({ url: (await startApp({ keys: keysOf({ count: 2 }) })).url });
    const tokenUnder = async (keyVersion) =>
      (await client.tokenize({ format: 'pan', value: '4111111111111111', keyVersion })).token;
    const [first, second] = [await tokenUnder(1), await tokenUnder(2)];
    const server = await startPostgres();
    onTestFinished(() => server.stop());
    const database = server.create(`
    CREATE TABLE cards (name text, token text, key_version int);
    INSERT INTO cards VALUES ('old', '${first}', 1), ('moved', '${second}', 2), ('another', '${first}', 2)`);
    // psql stands in for a driver, and sends each list as one parameter, as node-postgres does.
    async function query(sql, lists) {
      const given = lists.map((list) => `'{${list}}'`);
      return { rows: server.sql(database, `PREPARE q AS ${sql}; EXECUTE q(${given})`).split('\n') };
    }
    const rows = await new AsyncFunction('client', 'postgres', `${example} return rows;`)(client, { query });
    expect(rows.map((row) => row.split('|')[0]).sort()).toEqual(['moved', 'old']);
  },
);
