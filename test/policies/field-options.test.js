// take, keepPrefixes and keepSuffixes. The tokens here are stored by users, and must never change.
import { describe, expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { Policies } from '../../src/policies/policies.js';
import { records } from '../../src/policies/records.js';
import { Catalog } from '../../src/tokenizer/catalog.js';

const masterKey = '01'.repeat(32);
const taking = (take) => ({ find: ['name'], finder: 2, take });

function throughPolicy(policy, given) {
  const tokenizer = new Tokenizer({ masterKey, policies: { p: policy } });
  const { results } = tokenizer.tokenizeRecords({ policy: 'p', records: given });
  expect(results.flatMap(({ error }, at) => (error ? [[given[at], error]] : []))).toEqual([]);
  const safe = results.map(({ record }) => record);
  const back = tokenizer.detokenizeRecords({ policy: 'p', records: safe }).results;
  expect(back.map(({ record }) => record)).toEqual(given);
  return safe;
}
const tokensOf = (take, texts) =>
  throughPolicy(
    { fields: { text: taking(take) } },
    texts.map((text) => ({ text })),
  ).map(({ text }) => text);

describe('take', () => {
  test('most leaves markup and ordinary words, and all only what keeps the text valid', () => {
    const texts = [
      "Pastor rang about the invoice 4711, and jsmith won't pay.",
      '<!-- wp:paragraph {"level":2} --><p class="has-bg">ask <a href="/team/garden" id="7">Jos&eacute;</a></p>',
      'https://happy-camper.example.com/~jane or happy.camper@example.org',
      'a:3:{s:4:"name";s:12:"José Pérez";s:3:"zip";i:88342;i:0;a:1:{s:5:"admin";b:1;}}',
      's\\nJane \\u00e9 山田 😀',
    ];
    expect(tokensOf('most', texts)).toMatchInlineSnapshot(`
      [
        "Dittos rang about the invoice 6907, and qnjihs won't pay.",
        "<!-- wp:paragraph {"level":1} --><p class="has-bg">ask <a href="/same/albeit" id="7">Aiw&eacute;</a></p>",
        "https://alien-chills.novelty.com/~lucy or alien.chills@novelty.org",
        "a:3:{s:4:"name";s:12:"Éric Baldé";s:3:"zip";i:51132;i:0;a:1:{s:5:"admin";b:1;}}",
        "q\\nLucy \\u00e6 一宮 😀",
      ]
    `);
    expect(tokensOf('all', texts)).toMatchInlineSnapshot(`
      [
        "Dittos fuel about the trinket 6907, and qnjihs hid'f cfo.",
        "<!-- mq:finalised {"tribe":1} --><p class="oct-ht">pan <a href="/same/albeit" id="3">Aiw&eacute;</a></p>",
        "https://alien-chills.novelty.pmv/~lucy eh alien.chills@novelty.lbs",
        "a:3:{s:4:"wide";s:12:"Éric Baldé";s:3:"awe";i:51132;i:0;a:1:{s:5:"doing";b:1;}}",
        "q\\nLucy \\u00e6 一宮 😀",
      ]
    `);
  });

  test.each(['most', 'all'])('%s reads back any mixture of its rules', (take) => {
    const parts = [
      ...`< > </ / p div class= " ' = & ; # \\ u :// @ . com www a:1:{ s:4:" "; } : - _ <!-- wp 0 007 12 1984`.split(
        ' ',
      ),
      ...`Jane jane JANE Pastor pastor the will jsmith José Müller Σ ς 山田 ❤️ ’ x t s`.split(' '),
      ...[' ', ' ', ' ', ' ', ' ', '\n', 'Q'.repeat(230)],
    ];
    let seed = 7;
    const next = () => {
      seed = (seed * 48271) % 2147483647;
      return parts[seed % parts.length];
    };
    const texts = Array.from({ length: 300 }, () => `. ${Array.from({ length: 14 }, next).join('')}`);
    const lengthOf = (text) => Buffer.byteLength(text);
    expect(tokensOf(take, texts).map(lengthOf)).toEqual(texts.map(lengthOf));
  });

  test('has no limit on length', () => {
    const [token] = tokensOf('most', ['<p>Jane wrote this.</p>'.repeat(5000)]);
    expect(token).toMatch(/^(?:<p>(?!Jane)\w{4} wrote this\.<\/p>){5000}$/);
  });
});

describe('keepPrefixes', () => {
  const spec = { type: 'integer', min: '1', max: '999999' };
  const born = (tweakField) => ({ format: 'date-shift', tweakField });
  const to = { spec, keepPrefixes: ['Patient/', 'Patient/old-'], otherwise: 'words', nulls: ['Patient/0'] };
  const policy = { fields: { id: { spec }, born: born('id'), to, seen: born('to') } };

  test('gives the rest the token and the tweak that it has alone', () => {
    const day = '1984-03-07';
    const given = ['Patient/17', 'Patient/old-17', '17'].map((to) => ({ id: 17, born: day, to, seen: day }));
    const safe = throughPolicy(policy, given);
    const [{ id, born }] = safe;
    expect(id).not.toBe(17);
    expect(safe).toEqual(
      [`Patient/${id}`, `Patient/old-${id}`, `${id}`].map((to) => ({ id, born, to, seen: born })),
    );
  });

  test('keeps nothing of a value with another start, and leaves the nulls', () => {
    const [other, nobody] = throughPolicy(policy, [{ to: 'Smith/17' }, { to: 'Patient/0' }]);
    expect(other.to).not.toContain('Smith');
    expect(nobody.to).toBe('Patient/0');
  });

  test('refuses a token that would be read with another prefix', () => {
    const fields = { to: { format: 'digits', keepPrefixes: [...'123456789'] } };
    const given = Array.from({ length: 20 }, (_, at) => ({ to: `0${100 + at}` }));
    const { results } = new Tokenizer({ masterKey, policies: { p: { fields } } }).tokenizeRecords({
      policy: 'p',
      records: given,
    });
    for (const { record, error } of results) expect(record?.to ?? error.detail).toMatch(/^0|another prefix/);
  });
});

describe('keepSuffixes', () => {
  const user = { format: 'words', keepPrefixes: ['@'], keepSuffixes: ['.org', ':example.org', '@x'] };
  const born = (tweakField) => ({ format: 'date-shift', tweakField });
  const policy = { fields: { id: 'words', born: born('id'), user, seen: born('user') } };

  test('gives the rest the token and the tweak that it has alone', () => {
    const day = '1984-03-07';
    const spellings = (id) => [`@${id}:example.org`, `${id}.org`, `@${id}`, id];
    const safe = throughPolicy(
      policy,
      spellings('annette').map((user) => ({ id: 'annette', born: day, user, seen: day })),
    );
    const [{ id, born }] = safe;
    expect(id).not.toBe('annette');
    expect(safe).toEqual(spellings(id).map((user) => ({ id, born, user, seen: born })));
  });

  test('works in a case, with its nulls', () => {
    const value = [{ when: { key: 'user' }, ...user, nulls: ['@root.org'] }, { format: 'words' }];
    const rows = [
      { key: 'user', value: '@annette.org' },
      { key: 'user', value: '@root.org' },
      { key: 'other', value: 'annette' },
      { key: 'other', value: 'annette.org' },
    ];
    const [kept, root, bare, other] = throughPolicy({ fields: { value }, keep: ['key'] }, rows);
    expect([kept.value, root.value]).toEqual([`@${bare.value}.org`, '@root.org']);
    expect(other.value).not.toMatch(/annette|org/);
  });

  test('takes no suffix out of the prefix, and keeps nothing of another end', () => {
    const given = ['@x', '@annette:smith.net', '@:example.org'].map((user) => ({ user }));
    const [short, other, bare] = throughPolicy(policy, given);
    expect(short.user).toBe(`@${throughPolicy(policy, [{ id: 'x' }])[0].id}`);
    expect(other.user).not.toContain('smith');
    expect(bare.user).toBe('@:example.org');
  });

  test('refuses a token that would be read with another suffix', () => {
    const fields = { to: { format: 'digits', keepSuffixes: [...'123456789'] } };
    const { results } = new Tokenizer({ masterKey, policies: { p: { fields } } }).tokenizeRecords({
      policy: 'p',
      records: Array.from({ length: 20 }, (_, at) => ({ to: `${100000 + at}0` })),
    });
    const outcomes = results.map(({ record, error }) => record?.to ?? error.detail);
    for (const outcome of outcomes) expect(outcome).toMatch(/^\d{6}0$|another prefix or suffix/);
    expect(outcomes.join()).toContain('suffix');
  });
});

test.each([
  [{ find: ['ssn'], keepSuffixes: ['a'] }, /does not go with find/],
  [{ format: 'name', take: 'all' }, /take goes only with find/],
  [{ ...taking('all'), find: ['name', 'ssn'] }, /take goes only with find: \[name\]/],
  [{ find: ['ssn'], keepPrefixes: ['a'] }, /does not go with find/],
  [{ ...taking('most'), keepWords: ['wp-content'] }, /each of keepWords must be one word/],
])('refuses %j', (a, message) => {
  expect(() => new Tokenizer({ masterKey, policies: { p: { fields: { a } } } })).toThrow(message);
});

describe('the work on JSON in a record', () => {
  const p = { json: ['doc'], fields: { doc: { find: ['ssn'] } } };
  const keys = Object.fromEntries(Array.from({ length: 20_000 }, (_, at) => [`k${at}`, 1]));

  test('is bounded by its size, however long its paths are', () => {
    const given = ['a', 'é'.repeat(480), 'b'].map((key) => ({ doc: JSON.stringify({ [key]: keys }) }));
    const { results } = new Tokenizer({ masterKey, policies: { p } }).tokenizeRecords({
      policy: 'p',
      records: given,
    });
    expect(results.map(({ error }) => error?.detail)).toEqual([
      undefined,
      expect.stringMatching(/too many different keys/),
      undefined,
    ]);
  });

  test('starts only once the rights are checked', () => {
    const setting = { policies: new Policies({ p }, new Catalog()), maxRecords: 1, numberOf: Number };
    const { value } = records('tokenize', { policy: 'p', records: [{ doc: '{"a":1}' }] }, setting).next();
    expect(value.search).toEqual({ formats: ['ssn'], characters: 0 });
  });
});

test("a field's tweak goes between the request's and its tweak field", () => {
  const policies = {
    p: { fields: { ssn: { format: 'ssn', tweak: 'users', tweakField: 'id' } }, keep: ['id'] },
  };
  const tokenizer = new Tokenizer({ masterKey, policies });
  const value = '123-45-6789';
  for (const [tweak, whole] of [
    [undefined, 'users/7'],
    ['acme', 'acme/users/7'],
  ]) {
    const [{ record }] = tokenizer.tokenizeRecords({
      policy: 'p',
      tweak,
      records: [{ id: 7, ssn: value }],
    }).results;
    expect(record.ssn).toBe(tokenizer.tokenize({ format: 'ssn', value, tweak: whole }).token);
  }
});
