import { Agent } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { MASTER_KEY, startService } from '../support/cli.js';
import { apiKeyOf, bearer, sha256, withApiKeys } from '../support/samples.js';
import { deployment, reload, replace } from '../support/service.js';
import { connect, headOf, requestText, send } from '../support/wire.js';

const MARK = 'Zq7Marked';
const VALUES = {
  ssn: '731-58-2946',
  pan: '4929 7315 8294 6018',
  text: `${MARK} Smith`,
  email: `${MARK}@${MARK}.example`,
  iban: 'GB82WEST12345698765432',
  date: '1973-11-29',
};
const formats = Object.keys(VALUES);
const tweak = `tweak-${MARK}`;

const clients = withApiKeys({
  all: {
    tokenize: formats,
    detokenize: formats,
    retokenize: formats.flatMap((from) => formats.map((to) => ({ from, to }))),
    inlineSpecs: ['tokenize', 'detokenize'],
  },
  none: {},
  confined: { tokenize: formats, detokenize: formats, tweaks: ['other/*'] },
  limited: { tokenize: formats, detokenize: formats, rateLimit: { values: 1, seconds: 3600 } },
});

const policies = {
  person: { fields: { ssn: { format: 'ssn', tweakField: 'id' }, 'cards[]': 'pan' }, keep: ['id'] },
};

/** What the other ways in make of one case. The records' policy chooses its own formats. */
function otherRequests(operation, selector, text) {
  const { format, tweak = '', mask, keyVersion } = selector;
  const cells = operation === 'tokenize' ? 'values' : 'tokens';
  const end = String(text).length;
  const located =
    operation === 'tokenize' ? { spans: [{ start: 0, end, format }] } : { found: [{ token: text, format }] };
  const records = [{ id: MARK, ssn: text }, { cards: [text] }, { ssn: text }, { [MARK]: text }, text];
  return [
    [`/${operation}/column`, { ...selector, [cells]: [text, null] }],
    [
      `/${operation}/column`,
      { ...selector, tweak: undefined, tweaks: [tweak], [cells]: [text], otherwise: 'words' },
    ],
    [`/${operation}/records`, { policy: 'person', tweak, records }],
    [`/${operation}/text`, { text, tweak, keyVersion, ...located }],
    [`/${operation}/text`, { text: `${MARK} ${text}`, tweak, find: [format] }],
    [`/snowflake/${operation}`, { data: [[0, text, format, tweak]] }],
    [
      `/bigquery/${operation}`,
      { calls: [[text, format, tweak]], userDefinedContext: { mask, key_version: keyVersion } },
    ],
  ];
}

const BAD_REQUESTS = [
  ['/detokenize/records', { policy: MARK, records: [] }],
  ['/detokenize/records', { policy: 'person', records: [], only: [MARK] }],
  ['/detokenize/records', `{"policy":"person","records":[{"${MARK}":1,"${MARK}":2}]}`],
  ['/tokenize/text', { text: MARK, spans: [{ [MARK]: MARK }] }],
  ['/tokenize/text', { text: MARK, spans: [{ start: 0, end: 731582946, format: 'text' }] }],
  ['/snowflake/detokenize', { data: [[MARK, MARK]] }],
  ['/snowflake/detokenize', { data: [] }, { [`sf-custom-${MARK}`]: MARK }],
  ['/snowflake/detokenize', { data: [[0, VALUES.ssn, 'ssn']] }, { 'sf-custom-mask': MARK }],
  ['/snowflake/detokenize', MARK, { 'content-encoding': 'gzip' }],
  ['/snowflake/detokenize', gzipSync(MARK), { 'content-encoding': 'gzip' }],
  ['/bigquery/detokenize', { calls: MARK }],
  ['/bigquery/detokenize', { calls: [], userDefinedContext: { [MARK]: 731582946 } }],
];

const BAD_SPECS = [
  { type: MARK },
  { type: 'ssn', [MARK]: MARK },
  { type: 'ssn', scope: MARK.toLowerCase() },
  { type: 'pan', luhn: MARK },
  { type: 'radix', alphabet: MARK + MARK },
  { type: 'radix', radix: 62, passthrough: MARK },
  { type: 'text', keepFrom: MARK },
  { type: 'text', extraClasses: [MARK] },
  { type: 'integer', min: '731582946', max: '1' },
  { type: 'integer', min: '0', max: MARK },
  { type: 'date', layout: MARK },
  { type: 'date', min: VALUES.date, max: '1900-01-01' },
  { type: 'regex', pattern: `(${MARK}` },
  { type: 'regex', pattern: `(?<${MARK}>a)\\k<${MARK}>` },
  { type: 'regex', pattern: `\\p{${MARK}}` },
  { type: 'regex', pattern: MARK },
];

/** Faults in how a format is chosen, and then texts that fit few formats or none. */
const SELECTORS = [
  ...BAD_SPECS.map((spec) => ({ spec })),
  { format: MARK },
  { format: { [MARK]: MARK } },
  { format: 'ssn', [MARK]: MARK },
  { format: 'ssn', keyVersion: MARK },
  { format: 'ssn', keyVersion: 731582946 },
  { format: 'ssn', mask: MARK },
  { format: 'ssn', tweak: MARK.repeat(200) },
  { format: 'ssn', tweak: `${MARK}\ud800` },
];
const TEXTS = [...Object.values(VALUES), `${MARK}\u0001`, MARK.repeat(200), 731582946, [MARK]];

const BAD_BODIES = [
  MARK,
  `{"value":"${MARK}"`,
  `{"value":${MARK}}`,
  `{"${MARK}":1} at position 731582946`,
  `"${MARK}"`,
];
const BAD_PATHS = [
  `/${MARK}`,
  `/tokenize/${VALUES.ssn}`,
  `/formats/${MARK}`,
  `/formats/${MARK.repeat(30)}`,
  `/formats/%zz${MARK}`,
  `/formats/ssn?length=${MARK}`,
  '/formats/ssn?length=731582946',
  `/formats/ssn?${MARK}=1`,
  `/formats/ssn?keyVersion=${MARK}`,
  `/policies/${MARK}`,
  `/docs/static/${MARK}`,
  `/docs/static/%00${MARK}`,
  `/healthz?${MARK}`,
];
const HEADERS = [
  'authorization',
  'content-type',
  'content-encoding',
  'host',
  'x-request-id',
  'user-agent',
  'expect',
  'traceparent',
];
const BROKEN_HTTP = [
  `${MARK}\r\n\r\n`,
  `GET /${MARK} HTTP/9\r\n\r\n`,
  `GET / HTTP/1.1\r\n${MARK}\r\n\r\n`,
  `GET / HTTP/1.1\r\nx: ${MARK.repeat(2000)}\r\n\r\n`,
  headOf('/tokenize', { 'content-length': MARK }),
  headOf('/tokenize', { ...bearer('all'), 'transfer-encoding': 'chunked' }) + MARK,
  requestText('/detokenize', { format: 'ssn', token: VALUES.ssn }, bearer('all')).slice(0, -1),
];

test.concurrent.each(['1', '2'])(
  'no marked text reaches a log, record, error or metric, with %s worker(s)',
  async (workers) => {
    const site = await deployment({ config: { clients, policies } });
    const service = await startService({
      env: {
        ...site.env,
        CROUPIER_WORKERS: workers,
        CROUPIER_LOG_LEVEL: 'trace',
        CROUPIER_AUDIT_TOKENIZE: 'true',
        CROUPIER_RELOAD_SECONDS: '0',
        CROUPIER_REQUEST_TIMEOUT_SECONDS: '2',
      },
    });
    const seen = [];
    const codes = new Set();
    function note({ headers, body }) {
      const whole = body.code || body.errorMessage ? [body] : [];
      const errors = body.results?.flatMap(({ error }) => error ?? []) ?? body.errors ?? whole;
      for (const { code } of errors) codes.add(code);
      seen.push(JSON.stringify([headers, errors, typeof body === 'string' && body]));
      return body;
    }
    const ask = async (path, body, headers = bearer('all'), agent = false) =>
      note(await send(service.url + path, body, { headers, agent }));
    async function askEachRoute(cases, headers) {
      const agent = new Agent({ keepAlive: true });
      const itemsOf = {
        tokenize: cases.map(([selector, value]) => ({ ...selector, value })),
        detokenize: cases.map(([selector, token]) => ({ ...selector, token })),
        retokenize: cases.flatMap(([selector, token]) => [
          { token, from: selector, to: { format: 'date' } },
          { token, from: { format: 'ssn' }, to: selector },
        ]),
      };
      for (const [operation, items] of Object.entries(itemsOf)) {
        for (const item of items) await ask(`/${operation}`, item, headers, agent);
        await ask(
          `/${operation}/batch`,
          { items: items.map((item) => ({ ...item, reference: MARK })) },
          headers,
          agent,
        );
        await ask(`/${operation}/batch`, { ...cases[0][0], items: MARK }, headers, agent);
      }
      // They pass on the same errors, so a sample of a long list will do.
      const sample = cases.filter((_, index) => cases.length <= formats.length || index % 7 === 2);
      for (const [index, [selector, text]] of sample.entries()) {
        const operation = index % 2 === 0 ? 'detokenize' : 'tokenize';
        await Promise.all(
          otherRequests(operation, selector, text).map(([path, body]) => ask(path, body, headers, agent)),
        );
      }
      agent.destroy();
    }

    const broken = await Promise.all(BROKEN_HTTP.map((bytes) => connect(service.url, bytes)));
    const tokens = [];
    const good = [];
    for (const [format, value] of Object.entries(VALUES)) {
      const { token } = await ask('/tokenize', { format, value, tweak });
      expect((await ask('/detokenize', { format, token, tweak })).value).toBe(value);
      tokens.push(token);
      good.push([{ format, tweak }, token]);
    }
    await askEachRoute(good);
    for (const client of ['none', 'confined', 'limited', MARK])
      await askEachRoute(good.slice(0, 2), bearer(client));
    await askEachRoute(SELECTORS.map((selector) => [selector, VALUES.ssn]));
    await askEachRoute(
      formats
        .flatMap((format) => TEXTS.map((text) => [{ format, tweak }, text]))
        .filter((_, index) => workers === '1' || index % 7 === 0),
    );
    await askEachRoute([[{ format: 'pan' }, '4929 7315 8294 6010']]);
    for (const body of [...BAD_BODIES, MARK.repeat(500_000)]) await ask('/detokenize', body);
    for (const [path, body, headers] of BAD_REQUESTS) await ask(path, body, { ...bearer('all'), ...headers });
    for (const path of BAD_PATHS) await ask(path);
    for (const name of HEADERS)
      await ask('/detokenize', { format: 'ssn', token: tokens[0] }, { ...bearer('all'), [name]: MARK });
    for (const caller of broken) note(await caller.answer());

    // An operator's slips: a key pasted where its digest, or a keyring, belongs.
    for (const text of [
      { clients: { all: { apiKeySha256: [apiKeyOf('all')] } } },
      `clients: [${apiKeyOf('all')}: "`,
    ]) {
      replace(site.configPath, text);
      expect((await reload(service)).cause).toMatch(/config.yaml/);
    }
    replace(site.configPath, { clients, policies });
    replace(site.keyringPath, MASTER_KEY);
    expect((await reload(service)).cause).toMatch(/keyring.json/);

    const metrics = await service.metrics();
    const { stdout, stderr } = await service.stop();
    expect([...codes]).toEqual(
      expect.arrayContaining([
        ...['invalid_request', 'unauthenticated', 'forbidden', 'not_found', 'request_timeout', 'too_large'],
        ...[
          'unsupported_media_type',
          'unknown_format',
          'invalid_spec',
          'unknown_key_version',
          'rate_limited',
        ],
        ...['invalid_character', 'invalid_length', 'invalid_checksum', 'invalid_value'],
      ]),
    );
    expect(codes).not.toContain('internal_error');
    const served = service.lines().flatMap(({ route, status }) => (status === 200 ? route : []));
    const otherRoutes = ['tokenize', 'detokenize'].flatMap((name) =>
      otherRequests(name, {}, '').map(([path]) => path),
    );
    expect(served).toEqual(expect.arrayContaining(otherRoutes));
    expect(service.lines().filter(({ level }) => level === 'debug').length).toBeGreaterThan(200);
    expect(service.audit().length).toBeGreaterThan(200);

    const texts = [...Object.values(VALUES), ...tokens];
    const key = Buffer.from(MASTER_KEY, 'hex');
    const secrets = [
      ...[MARK, ...texts, ...texts.map((text) => text.replace(/[ -]/g, ''))],
      ...[apiKeyOf(''), sha256(apiKeyOf('all')), site.kek, MASTER_KEY, key.toString('base64'), key.join()],
    ].map((secret) => secret.toLowerCase());
    // Measured times could hold any digits by chance.
    const output = [stdout, stderr, metrics, ...seen].join('\n').replace(/\d\.\d{5,}/g, '');
    const lines = output.toLowerCase().split('\n');
    expect(lines.filter((line) => secrets.some((secret) => line.includes(secret)))).toEqual([]);
  },
);
