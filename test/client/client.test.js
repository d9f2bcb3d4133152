import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CroupierClient, CroupierError, SetupError, TransportError } from '../../src/client/index.js';

const REQUEST = { format: 'ssn', value: 'marked-value' };
const RESULT = { token: 't', keyVersion: 1 };

/** A loopback server that misbehaves to order. `answer` gives [status, body, headers], or nothing to hang. */
async function serve(answer, options) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const body = JSON.parse(await text(request));
    seen.push({ url: request.url, key: request.headers.authorization, body });
    const [status, reply, headers] = answer(body, seen.length, response) ?? [];
    if (status)
      response.writeHead(status, headers).end(typeof reply === 'string' ? reply : JSON.stringify(reply));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  return { seen, url, server, client: new CroupierClient({ url, maxRetryDelayMs: 5, ...options }) };
}

const problem = (status, code, headers) => [status, { code, detail: 'Why.' }, headers];
const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const echo = ({ items }) => [
  200,
  { results: items.map(({ value }) => ({ token: value, keyVersion: 1 })), failed: 0 },
];
const itemsOf = (count) => Array.from({ length: count }, (_, n) => ({ value: `é${n}` }));

test('a path in the URL is kept, and a key function is asked before every attempt', async () => {
  const { url, seen } = await serve((_, count) => (count === 1 ? problem(503, 'not_ready') : [200, RESULT]));
  let issued = 0;
  const client = new CroupierClient({
    url: `${url}/v1/`,
    apiKey: async () => `jwt${++issued}\n`,
    maxRetryDelayMs: 5,
  });
  expect(await client.tokenize(REQUEST)).toEqual(RESULT);
  expect(seen).toEqual([1, 2].map((n) => ({ url: '/v1/tokenize', key: `Bearer jwt${n}`, body: REQUEST })));
});

describe('errors', () => {
  test.each([
    [422, 'invalid_length'],
    [401, 'unauthenticated'],
    [500, 'internal_error'],
  ])('%i %s is typed and not retried', async (status, code) => {
    const { client, seen } = await serve(() => problem(status, code));
    const error = await failure(client.tokenize(REQUEST));
    expect(error).toBeInstanceOf(CroupierError);
    expect([error.code, error.message, seen.length]).toEqual([code, 'Why.', 1]);
  });

  test.each([
    [502, '<p>marked-value</p>', 4],
    [400, { code: 'toString', detail: 'marked-value' }, 1],
    [200, 'marked-value', 1],
    [200, { value: 'marked-value', keyVersion: 1 }, 1],
  ])("another server's %i is neither trusted nor quoted", async (status, body, attempts) => {
    const { client, seen } = await serve(() => [status, body]);
    const error = await failure(client.tokenize(REQUEST));
    expect(error).toBeInstanceOf(TransportError);
    expect([error.code, error.status, seen.length]).toEqual(['unexpected_response', status, attempts]);
    expect(inspect(error)).not.toContain('marked');
  });

  test('a redirect is not followed', async () => {
    const elsewhere = await serve(() => [200, RESULT]);
    const { client } = await serve(() => [307, '', { location: elsewhere.url }]);
    expect((await failure(client.tokenize(REQUEST))).message).toMatch(/redirect/);
    expect(elsewhere.seen).toEqual([]);
  });

  test.each([
    ['headers', () => undefined],
    ['the end of the body', (_, __, response) => void response.writeHead(200).write('{')],
  ])('waiting for %s times out', async (_, answer) => {
    const { client } = await serve(answer, { timeoutMs: 100, retries: 1 });
    expect((await failure(client.tokenize(REQUEST))).code).toBe('timeout');
  });

  test('a dropped connection is tried again, and a refused one is named', async () => {
    const { client, server } = await serve((_, count, response) =>
      count === 1 ? void response.destroy() : [200, RESULT],
    );
    expect(await client.tokenize(REQUEST)).toEqual(RESULT);
    server.close().closeAllConnections();
    const error = await failure(client.tokenize(REQUEST));
    expect([error.code, error.message]).toEqual([
      'connection_failed',
      expect.stringContaining('ECONNREFUSED'),
    ]);
  });

  test('no key shows in an error or in the client', async () => {
    const { client, seen } = await serve(() => [200, RESULT], { apiKey: 'marked\nkey' });
    const error = await failure(client.tokenize(REQUEST));
    expect(error).toBeInstanceOf(SetupError);
    expect(inspect([error, client], { showHidden: true, depth: 5 })).not.toContain('marked');
    expect(seen).toEqual([]);
  });

  test.each([
    [{ url: 'localhost:8080' }, /must start with http/],
    [{ url: 'http://user:marked@127.0.0.1' }, /cannot have a user/],
    [{ timeoutMs: Number.POSITIVE_INFINITY }, /timeoutMs must be/],
    [{ maxBatchItems: 0 }, /maxBatchItems must be/],
  ])('the option %j is refused', (options, message) => {
    expect(() => new CroupierClient({ url: 'http://127.0.0.1', ...options })).toThrow(message);
  });
});

describe('Retry-After', () => {
  /** On a fake clock, with a fetch of its own that is refused once. */
  function limited(header, options) {
    vi.useFakeTimers({ now: Date.UTC(2030, 0, 1) });
    onTestFinished(() => vi.useRealTimers());
    const reply = (status, body, headers) => ({
      status,
      headers: new Headers(headers),
      text: async () => JSON.stringify(body),
    });
    const fetch = vi.fn(async () => reply(200, RESULT));
    fetch.mockResolvedValueOnce(reply(...problem(429, 'rate_limited', { 'retry-after': header })));
    return { fetch, client: new CroupierClient({ url: 'http://127.0.0.1', fetch, ...options }) };
  }

  test.each(['7', 'Tue, 01 Jan 2030 00:00:07 GMT'])('%s is waited out', async (header) => {
    const { client, fetch } = limited(header);
    const call = client.tokenize(REQUEST);
    await vi.advanceTimersByTimeAsync(6999);
    expect(fetch).toHaveBeenCalledTimes(1);
    await vi.advanceTimersByTimeAsync(300);
    expect(await call).toEqual(RESULT);
  });

  test('a wait beyond maxRetryDelayMs is left to the caller', async () => {
    const error = await failure(limited('61').client.tokenize(REQUEST));
    expect([error.code, error.retryAfterSeconds]).toEqual(['rate_limited', 61]);
  });

  test('a signal ends the wait', async () => {
    const { client, fetch } = limited('7');
    const controller = new AbortController();
    const call = failure(client.tokenize(REQUEST, { signal: controller.signal }));
    await vi.advanceTimersByTimeAsync(1000);
    controller.abort('enough');
    expect(await call).toBe('enough');
    expect([fetch.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
  });
});

test('a signal ends a request in flight', async () => {
  const controller = new AbortController();
  const { client } = await serve(() => controller.abort('enough'));
  expect(await failure(client.tokenize(REQUEST, { signal: controller.signal }))).toBe('enough');
});

test('a key function that hangs is ended by the timeout or the signal', async () => {
  const apiKey = () => new Promise(() => {});
  const { client, url, seen } = await serve(() => [200, RESULT], { apiKey, timeoutMs: 1 });
  expect(await failure(client.tokenize(REQUEST))).toMatchObject({
    code: 'timeout',
    message: expect.stringContaining('apiKey'),
  });
  const controller = new AbortController();
  const call = failure(new CroupierClient({ url, apiKey }).tokenize(REQUEST, { signal: controller.signal }));
  controller.abort('enough');
  expect([await call, seen]).toEqual(['enough', []]);
});

describe('batches', () => {
  test('are split by count, each part with the defaults', async () => {
    const { client, seen } = await serve(echo);
    const items = itemsOf(25_000);
    expect(await client.tokenizeBatch({ format: 'ssn', tweak: 't', items })).toEqual(echo({ items })[1]);
    expect(seen.map(({ body }) => [body.tweak, body.items.length])).toEqual([
      ['t', 10_000],
      ['t', 10_000],
      ['t', 5000],
    ]);
  });

  test('are split by bytes', async () => {
    const { client, seen } = await serve(echo, { maxBodyBytes: 440 });
    const items = itemsOf(100);
    expect(await client.tokenizeBatch({ items })).toEqual(echo({ items })[1]);
    expect(Math.max(...seen.map(({ body }) => Buffer.byteLength(JSON.stringify(body))))).toBeLessThanOrEqual(
      440,
    );
  });

  test.each([
    ['the service', problem(413, 'too_large')],
    ['a proxy', [413, '<h1>Too large</h1>']],
  ])('are split further when %s asks, and an item too large fails alone', async (_, refusal) => {
    const tooLarge = ({ items }) => items.length > 40 || items.some(({ reference }) => reference);
    const { client, seen } = await serve((body) => (tooLarge(body) ? refusal : echo(body)));
    const items = itemsOf(500).with(3, { value: 'x', reference: 'big' });
    const error = { code: 'too_large', detail: expect.any(String) };
    expect(await client.tokenizeBatch({ items })).toEqual({
      results: echo({ items })[1].results.with(3, { error, reference: 'big' }),
      failed: 1,
    });
    expect(seen.length).toBeLessThan(60);
  });

  test('an answer with a result missing is refused', async () => {
    const { client } = await serve(({ items }) => echo({ items: items.slice(1) }));
    expect((await failure(client.tokenizeBatch({ items: itemsOf(3) }))).code).toBe('unexpected_response');
  });
});

test('at run time the client loads nothing from outside but errors, exact JSON and its stream', () => {
  const folder = new URL('../../src/client/', import.meta.url);
  const loaded = readdirSync(folder).flatMap((name) => {
    const source = readFileSync(new URL(name, folder), 'utf8');
    return [...source.matchAll(/^(?:import|export) (?!type)[^;]*? from '(.+)';/gm)].map((match) => match[1]);
  });
  expect(new Set(loaded.filter((name) => !name.startsWith('./')))).toEqual(
    new Set(['../errors.js', '../exact-json.js', '../plain-request.js', '../restore-stream.js']),
  );
});
