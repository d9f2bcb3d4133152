// Holds the manual's tables, configs and links to the code.
import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { referencePages } from '../../scripts/reference.mjs';
import { Authenticator } from '../../src/access/authenticator.js';
import { parseConfig } from '../../src/config/file.js';
import { STATUS_OF_CODE } from '../../src/errors.js';
import { Tokenizer } from '../../src/index.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { inProject, readProject } from '../deploy/tools.js';
import { MASTER_KEY } from '../support/cli.js';
import { blocksOf, PAGES } from './pages.js';

test('the flags and settings are current; if not, run: npm run reference', async () => {
  for (const [page, text] of await referencePages()) expect(readProject(page), page).toBe(text);
});

test('every error code is listed, with its status', () => {
  const rows = [...readProject('docs/reference/api.md').matchAll(/^\| `([a-z_]+)` \| (\d+) \|/gm)];
  expect(Object.fromEntries(rows.map(([, code, status]) => [code, Number(status)]))).toEqual(STATUS_OF_CODE);
});

test('every config in the page on access loads with no warning', () => {
  const examples = blocksOf('docs/operations/access.md', 'yaml');
  expect(examples.length).toBeGreaterThan(2);
  for (const example of examples) {
    const config = parseConfig(example, 'access.md');
    expect(new Authenticator(config, new Catalog(config.formats), {}).warnings).toEqual([]);
  }
});

test('the example policy takes a record', () => {
  const policies = { example: parse(blocksOf('docs/policies.md', 'yaml')[0]) };
  const { results } = new Tokenizer({ masterKey: MASTER_KEY, policies }).tokenizeRecords({
    policy: 'example',
    records: [{ ssn: '123-45-6789', state: 'MA', gender: 'f' }],
  });
  expect(results).toEqual([{ record: { ssn: '608-49-6828', state: 'MA', gender: null } }]);
});

const anchorsOf = (page) =>
  [...readProject(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(['README.md', 'SECURITY.md', 'CHANGELOG.md', 'examples/README.md', ...PAGES])(
  'the links of %s lead somewhere',
  (page) => {
    const prose = readProject(page).replace(/```.*?```/gs, '');
    const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(inProject(path)) || (anchor && !anchorsOf(path).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  },
);

test('the files that the architecture page follows exist', () => {
  const named = [...readProject('docs/architecture.md').matchAll(/`([\w/-]+\.ts)`/g)].map(([, path]) => path);
  expect(named.length).toBeGreaterThan(10);
  expect(named.filter((path) => !existsSync(inProject('src', path)))).toEqual([]);
});

test("the manual's index leads to every page but the formats' own", () => {
  const index = readProject('docs/README.md');
  const names = PAGES.map((page) => relative('docs', page)).filter((name) => !name.startsWith('formats/'));
  expect(names.filter((name) => !index.includes(`](${name})`))).toEqual(['README.md']);
});
