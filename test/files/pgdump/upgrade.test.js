import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { scan } from '../../../src/runs/scan/scan.js';
import { folderWith } from '../commands.js';
import { hasPostgres, startPostgres } from './server.js';

const { OLD_POSTGRES_BIN } = process.env;
const CONTENTS = 'TABLE patients ORDER BY 1; SELECT v::text FROM visits v ORDER BY 1';

test.skipIf(!hasPostgres || !OLD_POSTGRES_BIN)(
  "an old server's tokenized dump is restored on a new one, whose dump is read back (needs OLD_POSTGRES_BIN)",
  async () => {
    const [old, current] = await Promise.all([startPostgres(OLD_POSTGRES_BIN), startPostgres()]);
    onTestFinished(() => Promise.all([old.stop(), current.stop()]));
    const clinic = old.create(readFileSync(new URL('clinic.sql', import.meta.url)));
    const { run, path, read, write } = folderWith({ 'in.sql': old.dump(clinic) });
    const { text } = await scan([{ name: 'in.sql', open: () => path('in.sql') }], {});
    // The photos are kept in place of being erased, so that all comes back.
    write('policy.yaml', text.replace('\nerase:', ''));
    await run('tokenize ./in.sql --policy ./policy.yaml -o ./safe.sql');

    const copy = current.create(read('safe.sql'));
    expect(current.sql(copy, CONTENTS)).not.toContain(old.sql(clinic, 'SELECT min(ssn) FROM patients'));
    write('fresh.sql', current.dump(copy));
    await run('detokenize ./fresh.sql --manifest ./safe.sql.croupier.json --changed -o ./back.sql');
    expect(current.sql(current.create(read('back.sql')), CONTENTS)).toBe(old.sql(clinic, CONTENTS));
  },
);
