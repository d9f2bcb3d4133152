import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { openTokenizer } from '../../src/cli/open-tokenizer.js';
import { CroupierClient } from '../../src/client/index.js';
import { Tokenizer } from '../../src/library/tokenizer.js';
import { ServiceBackend } from '../../src/runs/backends/service.js';
import { folderWith } from '../files/commands.js';
import { startApp } from '../support/app.js';
import { callCli } from '../support/call-cli.js';
import { MASTER_KEY } from '../support/cli.js';

const tokenizer = new Tokenizer({ masterKey: MASTER_KEY });
const ssns = (count) => Array.from({ length: count }, (_, n) => `123-45-${1000 + n}`);
const fileOf = (values) => `id,ssn\n${values.map((value, id) => `${id},${value}\n`).join('')}`;
const keyOf = (name) => `${name}-${'k'.repeat(40)}`;

/** A service whose clients' API keys follow from their names. */
function serviceFor(clients, env) {
  for (const [name, client] of Object.entries(clients)) {
    client.apiKeySha256 = [createHash('sha256').update(keyOf(name)).digest('hex')];
  }
  return startApp({ config: { clients }, env });
}

test('--url gives the tokens that local keys give, within the rights of its API key', async () => {
  const { url } = await serviceFor(
    {
      loader: { tokenize: ['ssn'], detokenize: ['ssn'], retokenize: [{ from: 'ssn', to: 'ssn' }] },
      support: { detokenizeMasked: { ssn: ['last4'] } },
    },
    { CROUPIER_MAX_ITEMS: '300' },
  );
  const run = (name, line, input) =>
    callCli([...line.split(' '), '-c', 'ssn=ssn', '--url', url], {
      env: { CROUPIER_API_KEY: keyOf(name) },
      input,
    });
  const values = ssns(1500);
  const tokens = (tweakOf) =>
    fileOf(values.map((value, id) => tokenizer.tokenize({ format: 'ssn', value, tweak: tweakOf(id) }).token));
  const [plain, tweaked] = [tokens(() => ''), tokens(String)];

  expect((await run('loader', 'tokenize --key-version primary', fileOf(values))).stdout).toBe(plain);
  expect((await run('loader', 'retokenize --to-tweak-column id', plain)).stdout).toBe(tweaked);
  expect((await run('loader', 'detokenize --tweak-column id', tweaked)).stdout).toBe(fileOf(values));
  expect((await run('support', 'detokenize --mask last4', plain)).stdout).toBe(
    fileOf(values).replaceAll('123-45', '***-**'),
  );

  const refused = (message) => ({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  expect(await run('support', 'detokenize --rejects bad.csv', plain)).toMatchObject(refused(/forbidden/));
  expect(await run('unknown', 'tokenize', plain)).toMatchObject(refused(/CROUPIER_API_KEY/));
  expect(await run('loader', 'tokenize', fileOf(['12']))).toMatchObject(
    refused(/Line 2, column "ssn": An SSN has 9/),
  );
});

test("the client's single calls", async () => {
  const client = new CroupierClient({ url: (await startApp()).url });
  const [format, value] = ['ssn', '123-45-6789'];
  const { token } = await client.tokenize({ format, value });
  expect(token).toBe(tokenizer.tokenize({ format, value }).token);
  const moved = await client.retokenize({ token, from: { format }, to: { format, tweak: 't' } });
  expect(await client.detokenize({ format, token: moved.token, tweak: 't' })).toEqual({
    value,
    keyVersion: 1,
  });
  await expect(client.tokenize({ format, value: '12' })).rejects.toMatchObject({
    name: 'CroupierError',
    code: 'invalid_length',
  });
});

test.each([
  ['body size', { CROUPIER_MAX_BODY_BYTES: '8192' }, undefined, 8000],
  ['work', { CROUPIER_MAX_WORK: '100000' }, undefined, 1000],
  ['rate', {}, { values: 100, seconds: 1 }, 250],
])("the client gets a batch through the service's limit on %s", async (_, env, rateLimit, count) => {
  const { url } = await serviceFor({ loader: { tokenize: ['ssn'], rateLimit } }, env);
  const statuses = new Set();
  const client = new CroupierClient({
    url,
    apiKey: keyOf('loader'),
    async fetch(...args) {
      const response = await fetch(...args);
      statuses.add(response.status);
      return response;
    },
  });
  const items = [...ssns(count), '12'].map((value, index) => ({
    value,
    reference: String(index).padEnd(400),
  }));
  const request = { format: 'ssn', items };
  expect(await client.tokenizeBatch(request)).toEqual(tokenizer.tokenizeBatch(request));
  expect([...statuses].sort()).toEqual(rateLimit ? [200, 413, 429] : [200, 413]);
});

test('--url takes a configured policy, and its manifest is checked against the keys of the service', async () => {
  const policies = { staff: { fields: { ssn: { format: 'ssn', tweakField: 'id' } }, keep: ['id'] } };
  const { url } = await startApp({ config: { policies } });
  const { run, read } = folderWith({ 'in.csv': fileOf(ssns(3)) });
  const service = new ServiceBackend({ url });
  await run('tokenize ./in.csv --policy staff --key-version primary -o ./safe.csv', service);
  expect(read('safe.csv')).toContain(
    tokenizer.tokenize({ format: 'ssn', value: ssns(1)[0], tweak: '0' }).token,
  );
  await run('retokenize ./safe.csv --to-key-version primary', service);
  for (const backend of [service, await openTokenizer({ CROUPIER_MASTER_KEY: MASTER_KEY })]) {
    await run('detokenize ./safe.csv -o ./back.csv', backend);
    expect(read('back.csv')).toBe(read('in.csv'));
  }
  await run('tokenize ./in.csv -c ssn=ssn -o ./other.csv --manifest ./other.csv.croupier.json');
  await expect(run('detokenize ./other.csv', service)).rejects.toThrow(/another key/);
  await expect(run('tokenize ./in.csv --policy stuff', service)).rejects.toThrow(/no configured policy/);
});

test('the service shows a policy with random values, and sets them in records and files', async () => {
  const policies = { staff: { fields: { ssn: 'ssn' }, set: { id: { random: true } } } };
  const { url } = await startApp({ config: { policies } });
  const records = [{ id: 'my-key' }, { id: 1234 }];
  const { results } = await new CroupierClient({ url }).tokenizeRecords({ policy: 'staff', records });
  expect(JSON.stringify(results)).toMatch(/"id":"(?!my-key)\w\w-\w{3}".*"id":(?!1234)\d{4}\}/);
  const { run, read } = folderWith({ 'in.csv': 'id,ssn\nmy-key,123-45-6789\n' });
  await run('tokenize ./in.csv --policy staff -o ./safe.csv', new ServiceBackend({ url }));
  expect(read('safe.csv')).toMatch(/^id,ssn\n(?!my-key)\w\w-\w{3},[\d-]{11}\n$/);
});

test('--url takes a policy with more inline specs than one request may have', async () => {
  const service = new ServiceBackend({ url: (await startApp()).url });
  const names = Array.from({ length: 70 }, (_, index) => `c${index}`);
  const fields = names.map((name, index) => [
    name,
    { spec: { type: 'integer', min: '0', max: `${1000 + index}` } },
  ]);
  const { run, read } = folderWith({
    'in.csv': `${names}\n${`${[...names.keys()]}\n`.repeat(2)}`,
    'p.json': { fields: Object.fromEntries(fields) },
  });
  await run('tokenize ./in.csv --policy ./p.json -o ./safe.csv', service);
  await run('retokenize ./safe.csv --to-key-version primary', service);
  await run('detokenize ./safe.csv -o ./back.csv', await openTokenizer({ CROUPIER_MASTER_KEY: MASTER_KEY }));
  expect(read('back.csv')).toBe(read('in.csv'));
});

test('take steps past its spared words through a service too, and a new key then needs the right to detokenize', async () => {
  const retokenize = [{ from: 'name', to: 'name' }];
  const { url } = await serviceFor({
    loader: { tokenize: ['name'], detokenize: ['name'] },
    rotator: { retokenize },
  });
  const as = (name) => new ServiceBackend({ url, apiKey: keyOf(name) });
  const field = { find: ['name'], finder: 2, take: 'most', keepWords: [...'bcdefghijklm'] };
  const text = 'N O P Q R S T U V W X Y Z';
  const policy = { fields: { note: field } };
  const { run, read } = folderWith({ 'in.csv': `note\n${text}\n`, 'p.json': policy });
  const local = new Tokenizer({ masterKey: MASTER_KEY, policies: { policy } });
  const { note } = local.tokenizeRecords({ policy: 'policy', records: [{ note: text }] }).results[0].record;
  await run('tokenize ./in.csv --policy ./p.json -o ./safe.csv', as('loader'));
  const rotate = 'retokenize ./safe.csv --to-key-version primary';
  await expect(run(rotate, as('rotator'))).rejects.toThrow(/forbidden/);
  await run(rotate, as('loader'));
  await run('detokenize ./safe.csv -o ./back.csv', as('loader'));
  expect([read('safe.csv'), read('back.csv')]).toEqual([`note\n${note}\n`, read('in.csv')]);
});
