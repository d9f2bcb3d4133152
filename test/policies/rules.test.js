// json, cases, set, empty and patterns, through records and files alike.
import { describe, expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { lockedPolicyOf, policyChanges } from '../../src/policies/locked-policy.js';
import { Policies } from '../../src/policies/policies.js';
import { Policy } from '../../src/policies/policy.js';
import { records } from '../../src/policies/records.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { folderWith } from '../files/commands.js';
import { query, writeWithDuckDb } from '../files/parquet/samples.js';
import { MASTER_KEY, OTHER_SSN, SSN, tokenOf } from '../files/support.js';
import { dumpOf } from '../scan/support.js';

const [T, OTHER_T] = [SSN, OTHER_SSN].map((value) => tokenOf('ssn', value));
const catalog = new Catalog();
const compile = (definition) => new Policy(definition, (name) => catalog.get(name), 'It');

async function throughFile(name, content, policy, flags = '') {
  const folder = folderWith({ [name]: content, 'p.json': policy });
  const summary = await folder.run(`tokenize ./${name} --policy ./p.json -o ./safe.${name}${flags}`);
  const safe = folder.read(`safe.${name}`);
  await folder.run(`retokenize ./safe.${name} --to-key-version 2`);
  await folder.run(`detokenize ./safe.${name} -o ./back.${name}`);
  return { summary, safe, back: folder.read(`back.${name}`) };
}

/** Holds records and JSON Lines to one result. `back` is what is left to read back. */
async function expectBoth(policy, record, expected, back = record) {
  const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, policies: { p: policy } });
  expect(tokenizer.tokenizeRecords({ policy: 'p', records: [record] }).results).toEqual([
    { record: expected },
  ]);
  expect(tokenizer.detokenizeRecords({ policy: 'p', records: [expected] }).results).toEqual([
    { record: back },
  ]);
  const file = await throughFile('in.jsonl', `${JSON.stringify(record)}\n`, policy);
  expect([file.safe, file.back].map((text) => JSON.parse(text))).toEqual([expected, back]);
}

async function expectBothFail(policy, record, message) {
  const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, policies: { p: policy } });
  const [{ error }] = tokenizer.tokenizeRecords({ policy: 'p', records: [record] }).results;
  expect(error.detail).toMatch(message);
  expect(JSON.stringify(error)).not.toMatch(/secret|6789/);
  await expect(throughFile('in.jsonl', `${JSON.stringify(record)}\n`, policy)).rejects.toThrow(message);
}

describe('json', () => {
  const ID = { spec: { type: 'integer', min: '1', max: '999999' } };
  const idOf = (value) => new Tokenizer({ masterKey: MASTER_KEY }).tokenize({ ...ID, value }).token;

  test('only the chosen values change, whatever the spacing and the numbers', () => {
    const policy = { json: ['d'], fields: { 'd.ssn': 'ssn', 'd.ids[]': ID }, keep: ['d'], erase: ['d.x'] };
    const text = (ssn, id, x) =>
      `{ "n": 1.10, "SSN" : "${ssn}",\n"ids":[${id}, null], "x": ${x}, "big": 1e400 }`;
    return expectBoth(
      policy,
      { d: text(SSN, 7, '[1]') },
      { d: text(T, idOf('7'), null) },
      { d: text(SSN, 7, null) },
    );
  });

  test('a rule on the cell takes every other string, decoded first, and text that is not JSON', async () => {
    const policy = { json: ['d'], fields: { d: { find: ['ssn', 'mailbox'] } }, keep: ['d.k'] };
    const text = (ssn, mail) =>
      JSON.stringify({ a: [{ sig: `Jane\n${mail}` }, 5, true], k: SSN, [SSN]: ssn });
    const mail = 'jane@x.org';
    await expectBoth(policy, { d: text(SSN, mail) }, { d: text(T, tokenOf('mailbox', mail)) });
    await expectBoth(policy, { d: `{broken ${SSN}` }, { d: `{broken ${T}` });
    await expectBoth(policy, { d: { a: [SSN, 5], k: SSN } }, { d: { a: [T, 5], k: SSN } });
    await expectBoth(policy, { d: 'null' }, { d: 'null' });
  });

  test('JSON text in JSON text, a list at the top, and a tweak from outside', async () => {
    const nested = (ssn) => ({ id: 'a', d: JSON.stringify({ e: JSON.stringify([ssn]) }) });
    const policy = {
      json: ['d', 'd.e'],
      fields: { 'd.e[]': { format: 'ssn', tweakField: 'id' } },
      keep: ['id'],
    };
    await expectBoth(policy, nested(SSN), nested(tokenOf('ssn', SSN, 'a')));
  });

  test.each([
    [String.raw`{"a":"Jos\u00e9 \/ \u003cb\u003e"}`],
    [String.raw`{"a":"Jos\u00E9 M\u00DCller"}`],
    ['{"a":"José / <b>"}'],
  ])('the escapes of %s come back as they were', async (text) => {
    const csv = `d\n"${text.replaceAll('"', '""')}"\n`;
    const { safe, back } = await throughFile('in.csv', csv, { json: ['d'], fields: { 'd.a': 'words' } });
    expect(JSON.parse(safe.slice(3, -2).replaceAll('""', '"')).a).toBe(tokenOf('words', JSON.parse(text).a));
    expect(back).toBe(csv);
  });

  test('what cannot be opened, or is not named, fails its row', async () => {
    const policy = { json: ['d'], fields: { 'd.ssn': 'ssn' } };
    await expectBothFail(policy, { d: `{"ssn":"${SSN}","secret":1}` }, /does not name/);
    await expectBothFail({ ...policy, keep: ['d'] }, { d: `{"ssn":"${SSN}"` }, /is not JSON/);
    await expectBothFail(policy, { d: '{"ssn":123456789}' }, /JSON number/);
  });

  test('a misspelt cell stops the run, and a misspelt key in it brings a warning', async () => {
    const policy = (cell, key) => ({ json: [cell], fields: { [`${cell}.${key}`]: 'ssn' }, unlisted: 'keep' });
    const csv = `a,data\n1,"{""ssn"":""${SSN}""}"\n`;
    await expect(throughFile('in.csv', csv, policy('dta', 'ssn'))).rejects.toThrow(/no column .*"dta"/);
    const { summary } = await throughFile('in.csv', csv, policy('data', 'snn'));
    expect(summary.warnings).toContainEqual(expect.stringMatching(/Check their spelling: data.snn/));
  });

  test('jsonb, hstore and arrays of them in a dump', async () => {
    const dump = (ssn) =>
      dumpOf({
        t: {
          columns: ['j jsonb NOT NULL', 'h public.hstore', 'l jsonb[]'],
          rows: [
            [
              `{"ssn": "${ssn}", "q": "\\"\\n"}`,
              `"a"=>NULL, "s\\"n"=>"${ssn}"`,
              `{"{\\"ssn\\": \\"${ssn}\\"}"}`,
            ],
          ],
        },
      });
    const { safe, back } = await throughFile('in.sql', dump(SSN), {
      json: ['public.t.j', 'public.t.h', 'public.t.l[]'],
      fields: { 'public.t.j.ssn': 'ssn', 'public.t.h.s"n': 'ssn', 'public.t.l[].ssn': 'ssn' },
      keep: ['public.t'],
    });
    expect([safe, back]).toEqual([dump(T), dump(SSN)]);
  });

  test('a column of Parquet, beside a constant and cases', async () => {
    const policy = {
      json: ['j'],
      fields: { 'j.ssn': 'ssn', v: [{ when: { k: 1 }, format: 'ssn' }] },
      set: { n: 5 },
      keep: ['k'],
    };
    const { run, path } = folderWith({ 'p.json': policy });
    await writeWithDuckDb(path('in.parquet'), `SELECT '{"ssn":"${SSN}"}'::JSON j, 1 k, '${SSN}' v, 9 n`);
    await run('tokenize ./in.parquet --policy ./p.json -o ./safe.parquet');
    expect(await query(`FROM '${path('safe.parquet')}'`)).toEqual([
      { j: `{"ssn":"${T}"}`, k: 1, v: T, n: 5 },
    ]);
  });
});

describe('cases', () => {
  const cases = [
    { when: { 'm[].key': ['ssn', 'tin'] }, format: 'ssn' },
    { when: { 'm[].key': 'pin' }, erase: true },
    { when: { 'm[].key': null, flag: true }, keep: true },
  ];
  const policy = { fields: { 'm[].value': cases }, keep: ['m[].key', 'flag'] };
  const recordOf = (...pairs) => ({ flag: true, m: pairs.map(([key, value]) => ({ value, key })) });

  test('the first that is met counts, in the same entry of a list', () =>
    expectBoth(
      policy,
      recordOf(['tin', SSN], ['pin', '1234'], [null, false], ['ssn', OTHER_SSN], ['other', null]),
      recordOf(['tin', T], ['pin', null], [null, false], ['ssn', OTHER_T], ['other', null]),
      recordOf(['tin', SSN], ['pin', null], [null, false], ['ssn', OTHER_SSN], ['other', null]),
    ));

  test('a value that meets none is unlisted', async () => {
    const record = recordOf(['secret', SSN]);
    await expectBothFail(policy, record, /None of its cases/);
    await expectBoth({ ...policy, unlisted: 'keep' }, record, record);
    const last = { ...policy, fields: { 'm[].value': [...cases, 'ssn'] } };
    await expectBoth(last, record, recordOf(['secret', T]));
  });

  test('a key and value table, where erasing leaves an empty value in a NOT NULL column', async () => {
    const dump = (ssn, pin) =>
      dumpOf({
        meta: {
          columns: ['key text', 'value text NOT NULL'],
          rows: [
            ['ssn', ssn],
            ['pin', pin],
            ['x', SSN],
          ],
        },
      });
    const when = (key) => ({ when: { 'public.meta.key': key } });
    const { safe, back } = await throughFile('in.sql', dump(SSN, '1234'), {
      fields: {
        'public.meta.value': [
          { ...when('ssn'), format: 'ssn' },
          { ...when('pin'), erase: true },
        ],
      },
      keep: ['public.meta'],
    });
    expect([safe, back]).toEqual([dump(T, ''), dump(SSN, '')]);
  });
});

describe('set and empty', () => {
  test('in records and JSON', () => {
    const policy = { json: ['d'], set: { pw: 'x', n: 0, 'd.ok': false, none: 'x' }, empty: ['l', 'd.l'] };
    const safe = { pw: 'x', n: 0, none: null, l: [], d: '{"ok":false,"l":[]}' };
    return expectBoth(
      policy,
      { pw: 'a', n: '7', none: null, l: [{ a: 1 }], d: '{"ok":"y","l":[1]}' },
      safe,
      safe,
    );
  });

  test('in a dump', async () => {
    const dump = (users, sessions) =>
      dumpOf(
        {
          users: { columns: ['id integer', 'pw varchar(5)', 'at point NOT NULL'], rows: users },
          sessions: { columns: ['user_id integer NOT NULL', 'ssn text'], rows: sessions },
        },
        ['sessions ADD CONSTRAINT f FOREIGN KEY (user_id) REFERENCES public.users(id)'],
      );
    const input = dump(
      [
        [1, 'abc', '(1,2)'],
        [2, null, '(3,4)'],
      ],
      [[1, SSN]],
    );
    const policy = {
      set: { 'public.users.pw': 'a\tb', 'public.users.at': '(0,0)' },
      empty: ['public.sessions'],
      keep: ['public.users.id', 'public.sessions.ssn', 'public.sessions.user_id'],
    };
    const { safe, back, summary } = await throughFile('in.sql', input, policy);
    expect([safe, back]).toEqual(
      Array(2).fill(
        dump(
          [
            [1, 'a\tb', '(0,0)'],
            [2, null, '(0,0)'],
          ],
          [],
        ),
      ),
    );
    expect([summary.rows, summary.warnings]).toEqual([2, []]);

    const { run, write } = folderWith({ 'in.sql': input, 'p.json': policy });
    await expect(run('tokenize ./in.sql --policy ./p.json -o ./in.sql')).rejects.toThrow(/left as it is/);
    const tokenize = (other) => {
      write('p.json', { ...other, unlisted: 'keep' });
      return run('tokenize ./in.sql --policy ./p.json -o ./safe.sql');
    };
    await expect(tokenize({ set: { 'public.users.pw': 'too long' } })).rejects.toThrow(
      /does not take the constant/,
    );
    await expect(tokenize({ empty: ['public.users.pw'] })).rejects.toThrow(/cannot be emptied/);
    await expect(tokenize({ empty: ['public.sesions'] })).rejects.toThrow(/public.sesions/);
    expect((await tokenize({ empty: ['public.users'] })).warnings).toEqual([
      expect.stringMatching(/foreign keys/),
    ]);
  });
});

describe('patterns', () => {
  test('reach any depth, lose to names, win over keeping, and stop at what is erased', () =>
    expectBoth(
      {
        patterns: { fields: { '*.ssn': 'ssn', '*_ssn': 'ssn' }, keep: ['a.*', '*.n'] },
        keep: ['b.ssn', 'lessn'],
        erase: ['c'],
      },
      {
        a: { SSN, 'x.y': { ssn: [SSN] }, z: 1 },
        b: { ssn: SSN, n: 2 },
        c: { ssn: SSN },
        my_ssn: SSN,
        lessn: SSN,
      },
      { a: { SSN: T, 'x.y': { ssn: [T] }, z: 1 }, b: { ssn: SSN, n: 2 }, c: null, my_ssn: T, lessn: SSN },
      { a: { SSN, 'x.y': { ssn: [SSN] }, z: 1 }, b: { ssn: SSN, n: 2 }, c: null, my_ssn: SSN, lessn: SSN },
    ));

  test('a * in a tweakField or a when stands for the same text', () => {
    const cases = [{ when: { 'm.*.is': 'person' }, format: 'ssn', tweakField: 'm.*.id' }, { keep: true }];
    const record = (a, b) => ({
      m: {
        a: { id: '1', is: 'person', ssn: a },
        b: { id: '2', is: 'person', ssn: b },
        c: { is: 'firm', ssn: SSN },
      },
    });
    const expected = record(tokenOf('ssn', SSN, '1'), tokenOf('ssn', SSN, '2'));
    return expectBoth(
      { patterns: { fields: { 'm.*.ssn': cases } }, keep: ['m'] },
      record(SSN, SSN),
      expected,
    );
  });

  test('what no pattern matches is still unlisted, and * in fields is a plain character', async () => {
    await expectBothFail(
      { patterns: { fields: { '*.ssn': 'ssn' } } },
      { a: { ssn: SSN, secret: 1 } },
      /does not name/,
    );
    await expectBoth({ fields: { '*': 'ssn' }, unlisted: 'keep' }, { '*': SSN, a: SSN }, { '*': T, a: SSN });
  });

  test("every tenant's schema, and the columns of a CSV file", async () => {
    const dump = (ssn, sessions) => {
      const users = { columns: ['id integer', 'ssn text', 'j json'], rows: [[1, ssn, `{"ssn":"${ssn}"}`]] };
      const text = dumpOf({ a_users: users, b_users: users, a_log: { columns: ['x text'], rows: sessions } });
      return text.replace(/public\.(.)_/g, '$1.');
    };
    const field = { format: 'ssn', tweakField: '*.users.id' };
    const patterns = {
      json: ['*.users.j'],
      fields: { '*.users.ssn': field, '*.users.j.ssn': field },
      empty: ['*.log'],
    };
    const { safe, back } = await throughFile('in.sql', dump(SSN, [[SSN]]), { patterns, unlisted: 'keep' });
    expect([safe, back]).toEqual([dump(tokenOf('ssn', SSN, '1'), []), dump(SSN, [])]);

    const csv = (ssn) => `id,a_ssn,B_SSN\nx,${ssn},${ssn}\n`;
    const policy = (pattern) => ({ patterns: { fields: { [pattern]: 'ssn' } }, unlisted: 'keep' });
    expect(await throughFile('in.csv', csv(SSN), policy('*_ssn'))).toMatchObject({
      safe: csv(T),
      back: csv(SSN),
    });
    await expect(throughFile('in.csv', csv(SSN), policy('*_snn'))).rejects.toThrow(/\*_snn/);
  });
});

describe('a case is never missed in silence', () => {
  const casesOn = (path, text = 'ssn') => [{ when: { [path]: text }, format: 'ssn' }];
  const recordsOf = (policy, record) =>
    new Tokenizer({ masterKey: MASTER_KEY, policies: { p: policy } }).tokenizeRecords({
      policy: 'p',
      records: [record],
    }).results[0];

  test('for a misspelt path, or one in another table', async () => {
    const policy = { fields: { v: casesOn('kye') }, unlisted: 'keep' };
    await expect(throughFile('in.csv', `key,v\nssn,${SSN}\n`, policy)).rejects.toThrow(/kye/);
    await expect(throughFile('in.jsonl', `{"key":"ssn","v":"${SSN}"}\n`, policy)).rejects.toThrow(/kye/);
    expect(recordsOf(policy, { KYE: 'ssn', v: SSN }).error.detail).toMatch(/another spelling/);
    const dump = dumpOf({
      a: { columns: ['k text'], rows: [['ssn']] },
      b: { columns: ['v text'], rows: [[SSN]] },
    });
    await expect(
      throughFile('in.sql', dump, { fields: { 'public.b.v': casesOn('public.a.k') }, unlisted: 'keep' }),
    ).rejects.toThrow(/no such column/);
  });

  test('for a misspelt key in a JSON cell', async () => {
    const policy = { json: ['d'], fields: { 'd.v': casesOn('d.kye') }, unlisted: 'keep' };
    const { summary } = await throughFile('in.csv', `d\n"{""key"":""ssn"",""v"":""${SSN}""}"\n`, policy);
    expect(summary.warnings).toContainEqual(expect.stringMatching(/Check their spelling: d.kye/));
  });

  test('for a list that its path does not show, or a field that another rule has taken', async () => {
    const patterns = { fields: { '*.v': casesOn('*.k') } };
    const entry = { k: 'ssn', v: SSN };
    await expectBothFail({ patterns, unlisted: 'keep' }, { m: [entry] }, /more lists/);
    await expectBothFail({ patterns, keep: ['m.k'], unlisted: 'keep' }, { m: entry }, /another rule/);
    await expectBothFail({ fields: { v: casesOn('k') }, unlisted: 'keep' }, { k: ['ssn'], v: SSN }, /list/);
  });

  test("for spaces, or a database's spelling of true", async () => {
    await expectBoth(
      { fields: { v: casesOn('k') }, unlisted: 'keep' },
      { k: ' ssn', v: SSN },
      { k: ' ssn', v: T },
    );
    const dump = (ssn) =>
      dumpOf({
        t: {
          columns: ['k boolean', 'v text'],
          rows: [
            ['t', ssn],
            ['f', SSN],
          ],
        },
      });
    const policy = { fields: { 'public.t.v': casesOn('public.t.k', true) }, unlisted: 'keep' };
    expect(await throughFile('in.sql', dump(SSN), policy)).toMatchObject({ safe: dump(T), back: dump(SSN) });

    const { run, path } = folderWith({ 'p.json': { fields: { v: casesOn('k', true) }, unlisted: 'keep' } });
    await writeWithDuckDb(path('in.parquet'), `SELECT true k, '${SSN}' v`);
    await run('tokenize ./in.parquet --policy ./p.json -o ./safe.parquet');
    expect(await query(`FROM '${path('safe.parquet')}'`)).toEqual([{ k: true, v: T }]);
  });

  test('nor a key in another spelling beside a rule for all other strings', () => {
    const policy = { json: ['d'], fields: { d: { find: ['ssn'] } }, erase: ['d.pin'] };
    expect(recordsOf(policy, { d: { PIN: '1234' } }).error.detail).toMatch(/another spelling/);
  });
});

describe('where rules meet', () => {
  test('a field takes the strings of a cell that a pattern lists as JSON', () => {
    const record = (a, b) => ({ t: { d: JSON.stringify({ a, b }) } });
    const fields = { 't.d': { find: ['ssn'] }, 't.d.a': 'ssn' };
    return expectBoth(
      { patterns: { json: ['*.d'] }, fields, unlisted: 'keep' },
      record(SSN, `is ${SSN}`),
      record(T, `is ${T}`),
    );
  });

  test('a pattern that would miss those strings, and JSON that is encoded twice, fail', async () => {
    const d = JSON.stringify({ ssn: SSN });
    await expectBothFail(
      { patterns: { json: ['*.d'], fields: { 't*d': 'words' } } },
      { t: { d } },
      /patterns.json/,
    );
    await expectBothFail(
      { json: ['d'], fields: { 'd.ssn': 'ssn' }, keep: ['d'] },
      { d: JSON.stringify(d) },
      /holds JSON/,
    );
  });

  test('a constant in a JSON cell is not read back', async () => {
    const patterns = { json: ['*d'], fields: { '*.ssn': 'ssn' } };
    for (const d of ['gone', `{"ssn":"${OTHER_SSN}"}`])
      await expectBoth(
        { patterns, set: { d } },
        { d: '{"a":1}', a: { ssn: SSN } },
        { d, a: { ssn: T } },
        { d, a: { ssn: SSN } },
      );
  });

  test('records go as files do, in a named list and below an erasing pattern', async () => {
    const record = (ssn) => ({ a: { ssn: [SSN] }, b: { ssn: [ssn] } });
    await expectBoth({ patterns: { fields: { '*.ssn': 'ssn' } }, keep: ['a.ssn'] }, record(SSN), record(T));
    const safe = { a: { b: null }, l: [] };
    await expectBoth(
      { patterns: { erase: ['a*'] }, keep: ['a'], empty: ['l[]'] },
      { a: { b: SSN }, l: [SSN] },
      safe,
      safe,
    );
  });

  test('a list that is both kept and tokenized stops a JSON file', () =>
    expect(
      throughFile('in.jsonl', `{"c":["${SSN}"]}\n`, { fields: { 'c[]': 'ssn' }, keep: ['c'] }),
    ).rejects.toThrow(/are one path/));

  test('a value that meets no case is erased to an empty one in a NOT NULL column', async () => {
    const dump = (v) => dumpOf({ t: { columns: ['k text', 'v text NOT NULL'], rows: [['x', v]] } });
    const fields = { 'public.t.v': [{ when: { 'public.t.k': 'ssn' }, format: 'ssn' }] };
    expect(
      (await throughFile('in.sql', dump(SSN), { fields, keep: ['public.t.k'], unlisted: 'erase' })).safe,
    ).toBe(dump(''));
  });
});

describe('a large JSON cell in a record', () => {
  const setting = {
    policies: new Policies({ p: { json: ['d'], set: { 'd.l[]': 'x' }, keep: ['d'] } }, catalog),
    maxRecords: 1,
  };
  function convert(cell) {
    const steps = records('tokenize', { policy: 'p', records: [{ d: JSON.stringify(cell) }] }, setting);
    for (let pauses = 0; ; pauses++) {
      const { done, value } = steps.next();
      if (done) return { pauses, ...value.results[0] };
    }
  }

  test('is read and written in turns', () => {
    const { pauses, record } = convert({ l: Array(25_600).fill('a') });
    expect(record.d).toBe(JSON.stringify({ l: Array(25_600).fill('x') }));
    expect(pauses).toBeGreaterThan(500);
  });

  test('has limits on its values and its paths', () => {
    expect(convert({ l: Array(100_001).fill(1) }).error.detail).toMatch(/more than 100000 values/);
    expect(convert({ ['k'.repeat(3000)]: { a: 1 } }).error.detail).toMatch(/512 characters/);
  });
});

test.each([
  [{ json: ['d'], fields: { 'd[]': 'ssn' }, keep: ['d'] }, /are one path/],
  [{ json: ['t.d'], patterns: { fields: { '*.d': 'words' } } }, /patterns.json too/],
  [{ fields: { a: [] } }, /at least one case/],
  [{ fields: { a: ['ssn', 'pan'] } }, /Only the last case/],
  [{ fields: { a: [{ when: { b: 'x' }, format: 'ssn' }], b: 'ssn' } }, /only kept fields/],
  [{ fields: { a: [{ when: { b: 'x' }, format: 'ssn' }] } }, /when must be in keep/],
  [{ fields: { a: [{ when: { b: 1.5 }, format: 'ssn' }] }, keep: ['b'] }, /a text/],
  [{ fields: { a: [{ keep: true, format: 'ssn' }] } }, /nothing else/],
  [{ fields: { a: ['ssn'], b: { format: 'ssn', tweakField: 'a' } } }, /no one spelling/],
  [{ fields: { a: { format: 'ssn', tweakField: 'b' } }, set: { b: 'x' } }, /is set/],
  [{ fields: { a: 'ssn' }, set: { a: 'x' } }, /more than one/],
  [{ set: { a: null } }, /use erase/],
  [{ patterns: { keep: ['a'] } }, /needs a \*/],
  [{ patterns: { fields: { '*.a': 'ssn', '*.A': 'pan' } } }, /more than one/],
  [{ patterns: { unlisted: 'keep' } }, /unlisted/],
])('the policy %j is refused', (definition, message) => expect(() => compile(definition)).toThrow(message));

test('a policy compiles to itself, and its lock notices what would change a stored token', () => {
  const when = (key) => ({ when: { k: key }, format: 'ssn' });
  const base = {
    json: ['d'],
    fields: { v: [when('a')], d: 'words' },
    keep: ['k'],
    patterns: { fields: { '*.x': 'ssn' } },
  };
  const { definition } = compile(base);
  expect(compile(definition).definition).toEqual(definition);
  const lockOf = (policy) => lockedPolicyOf(compile(policy), catalog);
  const differences = (one, other) => (JSON.stringify(one) === JSON.stringify(other) ? [] : ['it differs']);
  const changesTo = (edit) => policyChanges(lockOf(base), lockOf({ ...base, ...edit }), differences);
  expect(changesTo({})).toEqual([]);
  for (const edit of [
    { json: [] },
    { keep: ['k', 'd.y'] },
    { fields: { ...base.fields, v: [when('b')] } },
    { patterns: { fields: { '*.x': 'pan' } } },
    { patterns: { fields: { '*.x': 'ssn', 'a*.x': 'pan' } } },
  ])
    expect(changesTo(edit)).not.toEqual([]);
});

describe('a tweakField with one format to find', () => {
  const id = '0b9f3c1e-5a7d-4e2b-9c44-1f0a6d2e8b73';
  const shifted = (tweakField) => ({ format: 'date-shift-back', tweakField });
  const policy = {
    fields: { id: 'uuid', born: shifted('id'), to: { find: ['uuid'], finder: 2 }, seen: shifted('to') },
  };
  const record = { id, born: '1984-03-07', to: `Patient/${id.toUpperCase()}`, seen: '1984-03-07' };

  test('gives the tweak that the value gives alone', async () => {
    const token = tokenOf('uuid', id);
    const tokenizer = new Tokenizer({ masterKey: MASTER_KEY });
    const day = tokenizer.tokenize({ format: 'date-shift-back', value: record.born, tweak: id }).token;
    await expectBoth(policy, record, {
      id: token,
      born: day,
      to: `Patient/${token.toUpperCase()}`,
      seen: day,
    });
  });

  test.each(['Patient/17', `${id} ${id}`])('fails the row where it is %s', (to) =>
    expectBothFail(policy, { ...record, to }, 'exactly one value'),
  );
});

describe('kept prefixes and suffixes', () => {
  const ref = { format: 'ssn', keepPrefixes: ['p/'], keepSuffixes: ['#x'] };

  test('are looked for inside the padding that --trim takes off', async () => {
    const table = (ssn) => `ref\n p/${ssn}#x  \np/ ${ssn}#x\n${ssn}#x \n ${ssn}\n p/ \n`;
    const { safe, back } = await throughFile('in.csv', table(SSN), { fields: { ref } }, ' --trim');
    expect([safe, back]).toEqual([table(T), table(SSN)]);
  });

  test.each([
    [{ format: 'words', keepPrefixes: ['jos\u00e9/'] }, 'jose\u0301/notes', 'jos\u00e9/notes'],
    [{ format: 'words', keepSuffixes: ['/x'], nulls: ['n\u00e9ant'] }, 'ne\u0301ant', 'n\u00e9ant'],
    [{ format: 'ip', keepSuffixes: [':443'] }, '2001:db8::1:0443', '2001:db8::1:443'],
  ])('do not stop a value that comes back in another spelling: %j', async (a, given, respelt) => {
    const { back } = await throughFile('in.csv', `a\n${given}\n`, { fields: { a } });
    expect(back).toBe(`a\n${respelt}\n`);
  });

  test('never make a JSON number into something else', () => {
    const a = { spec: { type: 'integer', min: '-600000', max: '600000' }, keepPrefixes: ['12'] };
    const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, policies: { p: { fields: { a } } } });
    const given = Array.from({ length: 20 }, (_, at) => ({ a: 121000 + at }));
    const { results } = tokenizer.tokenizeRecords({ policy: 'p', records: given });
    const outcomes = results.map(({ record, error }) => String(record?.a ?? error.detail));
    for (const outcome of outcomes) expect(outcome).toMatch(/^12\d+$|no JSON number/);
    expect(outcomes.join()).toContain('no JSON number');
  });

  test('are locked in a case, which the message names', () => {
    const locked = (last) =>
      lockedPolicyOf(
        compile({ fields: { v: [{ when: { k: 'a' }, keep: true }, last] }, keep: ['k'] }),
        catalog,
      );
    const namesIn = (before, after) =>
      Object.keys({ ...before, ...after }).filter((name) => `${before[name]}` !== `${after[name]}`);
    expect(policyChanges(locked(ref), locked({ ...ref, keepSuffixes: ['#y'] }), namesIn)).toEqual([
      `in field "v", case 2's keepSuffixes`,
    ]);
  });
});

test('a random number in a record may have more digits than JavaScript holds, or end in 0', () => {
  const random = { random: true };
  const p = { fields: { a: [{ set: random }] }, set: { b: random } };
  const given = Array.from({ length: 50 }, () => ({ a: 0.1 + 0.2, b: 0.5 }));
  const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, policies: { p } });
  for (const { record } of tokenizer.tokenizeRecords({ policy: 'p', records: given }).results)
    expect(record).toEqual({ a: expect.toSatisfy((a) => a >= 1), b: expect.toSatisfy((b) => b >= 1) });
});
