// The requests follow the vendors' documented examples. Neither warehouse is run.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { CroupierError } from '../../src/errors.js';
import { expectProblem, keysOf, startApp } from '../support/app.js';
import { bearer, CARD, SSN, withApiKeys } from '../support/samples.js';
import { connect, headOf, requestText } from '../support/wire.js';

const deployed = (path) => readFileSync(new URL(`../../deploy/${path}`, import.meta.url), 'utf8');
const rights = { tokenize: ['ssn', 'pan'], detokenize: ['ssn'] };
const JOB = '//bigquery.googleapis.com/projects/p/jobs/p:US.bquxjob_1';

let app;
let googleToken;
beforeAll(async () => {
  const { publicKey, privateKey } = await generateKeyPair('RS256');
  const { jwksUrl, ...jwt } = parse(deployed('bigquery/config.yaml')).clients.bigquery.jwt[0];
  googleToken = (sub = jwt.subject) =>
    new SignJWT({ iss: jwt.issuer, aud: jwt.audience, sub })
      .setProtectedHeader({ alg: 'RS256' })
      .setExpirationTime('1h')
      .sign(privateKey);
  const clients = {
    ...withApiKeys({ snowflake: rights }),
    bigquery: { jwt: [{ ...jwt, jwksFile: 'g' }], ...rights },
  };
  app = await startApp({
    config: { clients },
    jwksFiles: { g: JSON.stringify({ keys: [await exportJWK(publicKey)] }) },
    keys: keysOf({ count: 2 }),
    env: { CROUPIER_MAX_BODY_BYTES: '65536' },
  });
});

const snowflake = (operation, body, headers = {}) =>
  app.http
    .post(`/snowflake/${operation}`)
    .set({
      ...bearer('snowflake'),
      'content-type': 'application/json',
      'sf-external-function-format': 'json',
      ...headers,
    })
    .serialize((given) => (Buffer.isBuffer(given) ? given : JSON.stringify(given)))
    .send(body);
const bigQuery = async (operation, body, subject) =>
  app.http
    .post(`/bigquery/${operation}`)
    .set({ authorization: `Bearer ${await googleToken(subject)}` })
    .send({ requestId: '124ab1c', caller: JOB, sessionUser: 'analyst@example.com', ...body });
const tokenOf = async (request) => (await app.post('/tokenize', request, 'snowflake')).body.token;

const WAREHOUSES = {
  Snowflake: async (operation, calls, { keyVersion, ...settings } = {}) => {
    const named = Object.entries({ ...settings, ...(keyVersion && { 'key-version': keyVersion }) });
    const headers = Object.fromEntries(named.map(([name, value]) => [`sf-custom-${name}`, value]));
    const { status, body } = await snowflake(
      operation,
      { data: calls.map((args, row) => [row, ...args]) },
      headers,
    );
    return status === 200 ? body.data.map(([, result]) => result) : `${status} ${body.code}: ${body.detail}`;
  },
  BigQuery: async (operation, calls, { keyVersion, ...settings } = {}) => {
    const { status, body } = await bigQuery(operation, {
      calls,
      userDefinedContext: { ...settings, key_version: keyVersion },
    });
    return status === 200 ? body.replies : `${status} ${body.errorMessage}`;
  },
};

describe.each(Object.entries(WAREHOUSES))('%s', (_, call) => {
  test("gives the service's tokens, and null for null", async () => {
    const calls = [
      [SSN.value, 'ssn'],
      [null, null],
      [CARD.value, 'pan', ''],
      [SSN.value, 'ssn', 'acme'],
    ];
    const tweaked = await tokenOf({ format: 'ssn', value: SSN.value, tweak: 'acme' });
    expect(await call('tokenize', calls)).toEqual([SSN.token, null, CARD.token, tweaked]);
    expect(
      await call('detokenize', [
        [null, 'ssn'],
        [tweaked, 'ssn', 'acme'],
      ]),
    ).toEqual([null, SSN.value]);
    expect(await call('tokenize', [])).toEqual([]);
  });

  test('takes the key version, otherwise and the mask from the definition', async () => {
    const expected = await tokenOf({ format: 'ssn', value: '12-345', keyVersion: 2, otherwise: 'words' });
    expect(await call('tokenize', [['12-345', 'ssn']], { keyVersion: '2', otherwise: 'words' })).toEqual([
      expected,
    ]);
    expect(await call('detokenize', [[SSN.token, 'ssn']], { mask: 'last4' })).toEqual(['***-**-6789']);
  });

  test.each([
    [{ keyVersion: 'primary' }, /^400 .*version must be a version number/],
    [{ keyversion: '2' }, /^400 .*may set only/],
    [{ mask: 'last4' }, /^400 .*may set only/],
    [{ otherwise: 'text' }, /^400 .*otherwise must be one of: words/],
  ])('refuses the definition %j', async (settings, refusal) => {
    expect(await call('tokenize', [[SSN.value, 'ssn']], settings)).toMatch(refusal);
  });

  test.each([
    [['123-45', 'ssn'], /^422 invalid_length: Row 2 of the batch: An SSN has 9 digits; this has 5.$/],
    [[123456789, 'ssn'], /^400 invalid_request: Row 2 .*first argument must be a string/],
    [[SSN.value, 'ssn', null], /^400 .*Row 2 .*tweak must be a string/],
    [[SSN.value], /^400 .*Row 2 .*arguments are/],
    [[SSN.value, 'digits'], /^403 forbidden: Row 2 /],
  ])('fails the call for the row %j, with a status that is not retried', async (row, refusal) => {
    expect(await call('tokenize', [[null, 'ssn'], [SSN.value, 'ssn'], row])).toMatch(refusal);
  });
});

describe('Snowflake', () => {
  const body = { data: [[7, SSN.value, 'ssn']] };

  test.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
  ])('unpacks %s, and echoes row numbers', async (name, pack) => {
    const answer = await snowflake('tokenize', pack(JSON.stringify(body)), { 'content-encoding': name });
    expect(answer.body).toEqual({ data: [[7, SSN.token]] });
  });

  test.each(['gzip', 'deflate'])('takes a body marked %s that a gateway has unpacked', async (name) => {
    const send = (text) => snowflake('tokenize', Buffer.from(text), { 'content-encoding': name });
    for (const start of ['', '\n', '\ufeff'])
      expect((await send(start + JSON.stringify(body))).body).toEqual({ data: [[7, SSN.token]] });
    expectProblem(await send(' '.repeat(5e6)), 413, 'too_large');
    expectProblem(await send(''), 400, 'invalid_request');
  });

  test('holds the limit to the unpacked size, and names a broken body', async () => {
    const gzip = { 'content-encoding': 'gzip' };
    expectProblem(await snowflake('tokenize', gzipSync(' '.repeat(2e7)), gzip), 413, 'too_large');
    expectProblem(
      await snowflake('tokenize', Buffer.from('plain'), gzip),
      400,
      'invalid_request',
      /not valid gzip/,
    );
    const cut = gzipSync(JSON.stringify(body)).subarray(0, -9);
    expectProblem(await snowflake('tokenize', cut, gzip), 400, 'invalid_request', /not valid gzip/);
    expectProblem(
      await snowflake('tokenize', body, { 'content-encoding': 'br' }),
      415,
      'unsupported_media_type',
    );
  });

  test('goes on to the next request after a packed body that was refused unread', async () => {
    const packed = gzipSync(randomBytes(600_000));
    const roomy = await startApp();
    const headers = {
      'content-type': 'text/plain',
      'content-encoding': 'gzip',
      'content-length': packed.length,
    };
    const caller = await connect(roomy.url, headOf('/snowflake/tokenize', headers));
    caller.socket.write(packed);
    caller.socket.write(requestText('/snowflake/tokenize', body));
    expect([(await caller.answer(0)).status, (await caller.answer(1))?.status]).toEqual([415, 200]);
  });

  test('audits the user and the query as text', async () => {
    const user = 'Zoë"}\n{"type":"audit"';
    const answer = await snowflake('detokenize', body, {
      'sf-context-current-user': 'Zo ',
      'sf-context-current-user-base64': Buffer.from(user).toString('base64'),
      'sf-external-function-current-query-id': 'q'.repeat(300),
    });
    expect(app.recordsOf(answer)).toMatchObject([
      { client: 'snowflake', user, queryId: 'q'.repeat(256), count: 1 },
    ]);
  });

  test('is told to slow down when the queue is full', async () => {
    vi.spyOn(app.context.queue, 'run').mockRejectedValueOnce(new CroupierError('overloaded', 'Full.', 1));
    const answer = await snowflake('tokenize', body);
    expect([answer.status, answer.headers['retry-after']]).toEqual([429, '1']);
  });
});

describe('BigQuery', () => {
  test('audits the user and the job', async () => {
    const answer = await bigQuery('detokenize', { calls: [[SSN.token, 'ssn']] });
    expect(app.recordsOf(answer)).toMatchObject([
      { client: 'bigquery', user: 'analyst@example.com', queryId: JOB },
    ]);
  });

  test.each([
    [{ a: 1, b: 2 }, /may set only/],
    [{ key_version: 1 }, /must be a version number/],
    [{ mask: 1 }, /mask must be a string/],
    [[], /must be an object/],
  ])('refuses the context %j', async (userDefinedContext, cause) => {
    const { status, body } = await bigQuery('detokenize', { calls: [], userDefinedContext });
    expect([status, body.errorMessage]).toEqual([400, expect.stringMatching(cause)]);
  });

  test("refuses another Google account, in BigQuery's shape", async () => {
    const { status, body } = await bigQuery('detokenize', { calls: [[SSN.token, 'ssn']] }, 'someone-else');
    expect([status, body]).toEqual([401, { errorMessage: expect.stringMatching(/^unauthenticated: /) }]);
  });
});

test.each([
  ['Snowflake', 'snowflake', /HEADERS = \('(.+?)' = '(.+?)'\)/g, 'key-version'],
  ['BigQuery', 'bigquery', /user_defined_context = \[\('(.+?)', '(.+?)'\)\]/g, 'key_version'],
])("%s's sample SQL names routes and settings that exist", async (_, folder, setting, name) => {
  const sql = deployed(`${folder}/functions.sql`);
  expect([...sql.matchAll(setting)].map(([, key]) => key)).toEqual([name, name]);
  const { paths } = (await app.get('/openapi.json')).body;
  const routes = [...sql.matchAll(/_URL(\/\w+\/\w+)'/g)].map(([, path]) => path);
  expect(routes).toEqual(Object.keys(paths).filter((path) => path.startsWith(`/${folder}/`)));
});

describe('a setting in the wrong place is refused, not dropped', () => {
  const [data, calls] = [[[0, SSN.token, 'ssn']], [[SSN.token, 'ssn']]];

  test.each([
    { user_defined_context: { mask: 'last4' } },
    { UserDefinedContext: { mask: 'last4' } },
    { mask: 'last4' },
    { key_version: '2' },
    { keyVersion: 2 },
    { otherwise: 'words' },
    { tweak: 'acme' },
  ])('%j in the body', async (setting) => {
    const refused = await bigQuery('detokenize', { calls, ...setting });
    expect(refused.status).toBe(400);
    expect(refused.body.errorMessage).toMatch(/in the body would be ignored.*userDefinedContext/);
    const { body } = await snowflake('detokenize', { data, ...setting });
    expect(body.detail).toMatch(/in the body would be ignored.*sf-custom-mask/);
  });

  test("in the other warehouse's place, in a bare header or in the URL", async () => {
    const answers = [
      await snowflake('detokenize', { data, userDefinedContext: { mask: 'last4' } }),
      await snowflake('detokenize', { data }, { mask: 'last4' }),
      await snowflake('detokenize?mask=last4', { data }),
      await bigQuery('detokenize?key_version=2', { calls }),
      await app.post('/bigquery/detokenize', { calls }, 'snowflake').set('sf-custom-mask', 'last4'),
    ];
    for (const { status, text } of answers) expect(`${status} ${text}`).toMatch(/^400 .*would be ignored/);
  });

  test('but what a warehouse or a gateway may add passes', async () => {
    expect((await bigQuery('detokenize?code=1', { calls, later: 1 })).body.replies).toEqual([SSN.value]);
    expect((await snowflake('detokenize?code=1', { data, later: 1 })).body.data).toEqual([[0, SSN.value]]);
  });
});
