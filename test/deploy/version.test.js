import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { LAYOUTS, readLayout } from './manifests.js';
import { readProject } from './tools.js';

const readJson = (path) => JSON.parse(readProject(path));
const { version } = readJson('package.json');

test.each(LAYOUTS)("%s names the image by package.json's version", (layout) => {
  expect(parse(readLayout(layout, 'kustomization.yaml')).images).toMatchObject([{ newTag: version }]);
});

test("the lock file, the OpenAPI document and the Python package have package.json's version", () => {
  const lock = readJson('package-lock.json');
  expect([
    lock.version,
    lock.packages[''].version,
    readJson('openapi/openapi.json').info.version,
    readProject('clients/python/pyproject.toml').match(/^version = "(.*)"$/m)[1],
  ]).toEqual(Array(4).fill(version));
});
