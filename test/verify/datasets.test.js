import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { backend, folderWith } from '../files/commands.js';
import { writeWithDuckDb } from '../files/parquet/samples.js';
import { gistOf } from './support.js';

const POLICY = { fields: { ssn: 'ssn', surname: 'name', memo: { find: ['mailbox'] } }, unlisted: 'keep' };

/** Each row is a part of its own, in a folder whose name becomes a token. */
async function datasetOf(rows) {
  const { run, path } = folderWith({ 'p.json': POLICY });
  const values = rows.map((row, index) => `('${321 + index}-45-6789', '${row.join("', '")}')`);
  const select = `FROM (VALUES ${values}) AS t(ssn, surname, note, memo)`;
  await writeWithDuckDb(path('in'), select, 'FORMAT parquet, PARTITION_BY ssn');
  await run('tokenize ./in --policy ./p.json -o ./safe');
  const parts = readdirSync(path('safe')).map((folder) => path(`safe/${folder}/data_0.parquet`));
  return { parts, verify: (options) => verify(path('in'), path('safe'), options) };
}

const changedIn = ({ tables }, name) =>
  tables
    .flatMap(({ columns }) => columns)
    .reduce((sum, one) => sum + (one.column === name ? one.changed : 0), 0);

describe('parts whose folders were renamed', () => {
  test('are paired with no key, by kept cells, by the text around finds, or by lengths', async () => {
    const { verify } = await datasetOf([
      ['Okafor', 'new', 'to aernard@example.org'],
      ['Nguyen', 'old', 'to bernard@example.org'],
      ['Garcia', 'old', 'cc cernard@example.org'],
      ['Kowalczyk', 'old', 'cc dernard@example.org'],
      ['Miller', 'Ask Kowalczyk', 'none'],
    ]);
    const result = await verify({ openKeys: () => expect.unreachable() });
    expect([gistOf(result), result.notes]).toEqual([['value note surname'], []]);
    expect(changedIn(result, 'surname')).toBe(5);
  });

  const ALIKE = ['Okafor', 'Nguyen', 'Garcia'].map((name, index) => [
    name,
    'Ask Okafor',
    `Ask Nguyen, writer${index}@example.org`,
  ]);

  test('that look alike are searched with no key, and compared with one', async () => {
    const { verify } = await datasetOf(ALIKE);
    const [without, withKey] = [await verify(), await verify({ openKeys: async () => backend })];
    expect(gistOf(without).sort()).toEqual(
      ['value memo surname', 'value note surname'].flatMap((one) => [one, one, one]),
    );
    expect(without.findings).toEqual(withKey.findings);
    expect(without.findings[0].columns[1].file).toBe('ssn=…/data_0.parquet');
    expect(without.notes).toEqual([expect.stringMatching(/3 parts .* NOT compared/)]);
    expect([withKey.notes, changedIn(withKey, 'surname')]).toEqual([[], 3]);
  });

  test('that look alike are not guessed at once one has changed', async () => {
    const { verify, parts } = await datasetOf(ALIKE);
    await writeWithDuckDb(
      parts[0],
      `SELECT 'Garcia' AS surname, 'Ask Okafor' AS note, 'Ask Nguyen, writer9@example.org' AS memo`,
    );
    await expect(verify()).rejects.toThrow('only the key can pair them');
  });
});
