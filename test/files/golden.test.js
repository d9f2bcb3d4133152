// Every kind of file, held to what release 1.1.0 made of it. The fixtures are never edited.
import { cpSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { scan } from '../../src/runs/scan/scan.js';
import runs from '../fixtures/tables-v1/runs.json';
import { folderWith } from './commands.js';
import { query } from './parquet/samples.js';

const FIXTURES = fileURLToPath(new URL('../fixtures/tables-v1/', import.meta.url));

/** Parquet's bytes depend on zlib's version, so its rows are compared. */
const contentOf = (path) =>
  path.endsWith('.parquet') ? query(`FROM read_parquet('${path}')`) : readFileSync(path, 'latin1');

describe.each(Object.entries(runs))('%s', (name, words) => {
  function copyOfFixtures() {
    const folder = folderWith();
    cpSync(FIXTURES, folder.path('.'), { recursive: true });
    return folder;
  }

  test('has the released tokens and manifest', async () => {
    const { run, path, json } = copyOfFixtures();
    const inFolder = words.replace(/^|(?<=--policy )/g, './');
    await run(`tokenize ${inFolder} -o ./${name} --manifest ./${name}.croupier.json`);
    expect(await contentOf(path(name))).toEqual(await contentOf(path(`safe/${name}`)));
    const { sha256, croupierManifest, ...released } = json(`safe/${name}.croupier.json`);
    expect(json(`${name}.croupier.json`)).toMatchObject(released);
  });

  test('comes back from the released file, and after a move to another key', async () => {
    const { run, path } = copyOfFixtures();
    const expected = await contentOf(path(`back/${name}`));
    await run(`detokenize ./safe/${name} -o ./${name}`);
    expect(await contentOf(path(name))).toEqual(expected);
    await run(`retokenize ./safe/${name} --to-key-version 2`);
    expect(await contentOf(path(`safe/${name}`))).not.toEqual(await contentOf(`${FIXTURES}safe/${name}`));
    await run(`detokenize ./safe/${name} -o ./moved.${name}`);
    expect(await contentOf(path(`moved.${name}`))).toEqual(expected);
  });
});

// A proposal may improve in any release: `vitest -u` records it anew.
test.each([...new Set(Object.values(runs).map((words) => words.split(' ')[0]))])(
  'the policy proposed for %s',
  async (name) => {
    const { text } = await scan([{ name, open: () => FIXTURES + name }]);
    await expect(text).toMatchFileSnapshot(`proposals/${name}.yaml`);
  },
);
