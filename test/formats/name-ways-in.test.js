// `name` runs the cipher word by word, so each way in is held to the answers of single calls.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { expectProblem, keysOf, startApp } from '../support/app.js';
import { callCli } from '../support/call-cli.js';
import { scratch } from '../support/cli.js';
import { withApiKeys } from '../support/samples.js';
import { MASTER_KEY, tokenize } from './support.js';

const VALUES = ['Jane Smith', 'Jane', 'Mr', 'Qx Zq, 120 Elm St', 'JANE jane', 'Иван 王'];
const format = 'name';

let app;
beforeAll(async () => {
  app = await startApp({ keys: keysOf({ count: 2 }) });
});

test('a batch keeps tweaks, formats and failures apart', async () => {
  const items = ['', 'a', '', 'b'].flatMap((tweak) => [
    ...VALUES.map((value) => ({ format, value, tweak })),
    { format: 'words', value: 'Jane', tweak },
  ]);
  const { results } = (await app.post('/tokenize/batch', { items: [{ format, value: '-' }, ...items] })).body;
  expect(results.shift().error.code).toBe('domain_too_small');
  expect(results.map(({ token }) => token)).toEqual(
    items.map((item) => tokenize(item.format, item.value, item.tweak)),
  );
  const back = items.map(({ format, tweak }, at) => ({ format, tweak, token: results[at].token }));
  const { body } = await app.post('/detokenize/batch', { items: back });
  expect(body.results.map(({ value }) => value)).toEqual(items.map(({ value }) => value));
});

test('requests that share passes get their own answers, in both directions', async () => {
  const answers = await Promise.all(
    VALUES.flatMap((value) => [
      app.post('/tokenize', { format, value }),
      app.post('/detokenize', { format, token: tokenize(format, value) }),
    ]),
  );
  expect(answers.map(({ body }) => body.token ?? body.value)).toEqual(
    VALUES.flatMap((value) => [tokenize(format, value), value]),
  );
});

test('a column is as its values alone', async () => {
  const { body } = await app.post('/tokenize/column', { format, values: [null, ...VALUES] });
  expect(body.tokens).toEqual([null, ...VALUES.map((value) => tokenize(format, value))]);
});

test.each([
  [{ format }, { format }],
  [{ format }, { format, keyVersion: 2 }],
  [{ format }, { format, tweak: 't' }],
  [{ format: 'words' }, { format }],
  [{ format }, { format: 'words' }],
])('retokenizing from %j to %j', async (from, to) => {
  const tokenOf = async (selector) =>
    (await app.post('/tokenize', { ...selector, value: VALUES[3] })).body.token;
  const { body } = await app.post('/retokenize', { from, to, token: await tokenOf(from) });
  expect(body.token).toBe(await tokenOf(to));
});

test('a word that recurs in a request counts once against the key', async () => {
  const counted = await startApp();
  await counted.post('/tokenize/column', { format, values: ['Jane Smith', 'Dr. Jane Jane', 'SMITH'] });
  expect((await counted.series())['croupier_cycle_walk_steps_total{format="name"}']).toBe(4);
});

test('a request with too much work is refused', async () => {
  const limited = await startApp({ env: { CROUPIER_MAX_WORK: '1000000' } });
  const values = Array.from({ length: 2000 }, (_, at) => String(100_000 + at));
  expectProblem(await limited.post('/tokenize/column', { format, values }), 413, 'too_large');
});

test('a value counts against a rate limit once for each eight words', async () => {
  const clients = withApiKeys({ few: { detokenize: [format], rateLimit: { values: 4, seconds: 3600 } } });
  const limited = await startApp({ config: { clients } });
  const read = (words) => limited.post('/detokenize', { format, token: 'Nora '.repeat(words) }, 'few');
  expectProblem(await read(33), 413, 'too_large');
  expect([(await read(8)).status, (await read(9)).status, (await read(1)).status]).toEqual([200, 200, 429]);
});

test('a class that is used often gives the same answers from memory, and no other tweak or key reads those', async () => {
  const fresh = await startApp({ keys: keysOf({ count: 2 }) });
  const values = Array.from({ length: 900 }, (_, at) => String(100 + at));
  const tokensOf = async (more) =>
    (await fresh.post('/tokenize/column', { format, values, ...more })).body.tokens;
  const tokens = await tokensOf({ keyVersion: 1 });
  expect(await tokensOf({ keyVersion: 1 })).toEqual(tokens);
  expect((await fresh.post('/detokenize/column', { format, tokens, keyVersion: 1 })).body.values).toEqual(
    values,
  );
  expect(await tokensOf({ keyVersion: 2 })).not.toEqual(tokens);
  expect(await tokensOf({ keyVersion: 1, tweak: 't' })).not.toEqual(tokens);
  expect((await fresh.series())['croupier_cycle_walk_steps_total{format="name"}']).toBe(5 * 2 * 900);
});

test('it takes no mask, since other words could slide one over a name', async () => {
  expectProblem(
    await app.post('/detokenize', { format, token: 'Nora Weiss', mask: 'last4' }),
    400,
    'invalid_request',
  );
  const clients = withApiKeys({ support: { detokenizeMasked: { name: ['last4'] } } });
  await expect(startApp({ config: { clients } })).rejects.toThrow(/takes no mask/);
});

test('moving tokens to another type needs the right to detokenize', async () => {
  const retokenize = [format, 'words'].map((to) => ({ from: format, to }));
  const guarded = await startApp({ config: { clients: withApiKeys({ mover: { retokenize } }) } });
  const move = (to) =>
    guarded.post('/retokenize', { token: 'Nora', from: { format }, to: { format: to } }, 'mover');
  expect([(await move(format)).status, (await move('words')).status]).toEqual([200, 403]);
});

test('a configured format called name keeps its tokens', () => {
  const tokenOf = (formats, format) =>
    new Tokenizer({ masterKey: MASTER_KEY, formats }).tokenize({ format, value: 'Jane Smith' }).token;
  expect(tokenOf({ name: { type: 'words' } }, 'name')).toBe(
    tokenOf({ other: { type: 'words', scope: 'name' } }, 'other'),
  );
});

test('the command agrees between columns, gives the file back, and plans', async () => {
  const table = 'first,last,full\nJane,Smith,Dr. Jane Smith\n';
  const cwd = scratch({ 'in.csv': table });
  const croupier = (line) => callCli(line.split(' '), { cwd, env: { CROUPIER_MASTER_KEY: MASTER_KEY } });
  await croupier('tokenize in.csv -o safe.csv -c first=name -c last=name -c full=name');
  const [first, last] = ['Jane', 'Smith'].map((word) => tokenize(format, word));
  expect(readFileSync(join(cwd, 'safe.csv'), 'utf8')).toBe(
    `first,last,full\n${first},${last},Dr. ${first} ${last}\n`,
  );
  expect((await croupier('detokenize safe.csv -c first=name -c last=name -c full=name')).stdout).toBe(table);
  expect(JSON.parse((await croupier('plan name --length 5 --json')).stdout)).toMatchObject({
    domainSize: '128',
    expectedSteps: 2,
  });
});

test('the tables are read on first use only, and refused if they are damaged', () => {
  const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
  const cwd = scratch();
  for (const path of ['dist', 'data', 'package.json'])
    cpSync(inProject(path), join(cwd, path), { recursive: true });
  symlinkSync(inProject('node_modules'), join(cwd, 'node_modules'));
  const file = join(cwd, 'data/name/tables.txt');
  writeFileSync(file, readFileSync(file, 'utf8').replace(' jane ', ' jame '));
  const program = `const tokenizer = new (await import('./dist/index.js')).Tokenizer({ masterKey: '${MASTER_KEY}' });
    console.log(tokenizer.tokenize({ format: 'words', value: 'Jane' }).token);
    try { tokenizer.tokenize({ format: 'name', value: 'Jane' }); } catch (error) { console.log(error.message); }`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '--eval', program], {
    cwd,
    encoding: 'utf8',
  });
  expect(printed).toMatch(/^Nbyh\n.*tables.txt is missing or damaged/);
});
