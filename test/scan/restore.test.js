import { expect, onTestFinished, test } from 'vitest';
import { hasPostgres, startPostgres } from '../files/pgdump/server.js';
import { peopleOf, railsDump } from './applications.js';
import { scanned } from './support.js';

test.skipIf(!hasPostgres)(
  "a server takes the copies by scan's policies, with their keys, checks and types (needs postgresql)",
  { timeout: 120_000 },
  async () => {
    const pg = await startPostgres();
    onTestFinished(() => pg.stop());
    const dump = pg.dump(
      pg.create(`CREATE EXTENSION hstore;\n${railsDump(peopleOf(30)).replace('card xml', 'card text')}`),
    );
    for (const isForStaging of [false, true]) {
      const { folder } = await scanned({ 'd.sql': dump }, { isForStaging });
      await folder.run('tokenize ./in/d.sql --policy ./policy.yaml -o ./safe.sql');
      const copy = pg.create(folder.read('safe.sql'));
      expect(
        pg.sql(
          copy,
          'SELECT count(*) FROM bookings b JOIN customers c ON c.id = customer_id AND starts > c.created_at',
        ),
      ).toBe('60');
    }
  },
);
