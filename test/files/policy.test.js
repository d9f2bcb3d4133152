import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { backend, backendOf, folderWith } from './commands.js';
import { CARD, OTHER_SSN, SSN, tokenOf, withTokens } from './support.js';

const TOKENIZE = 'tokenize ./in.csv --policy ./p.json -o ./safe.csv';

describe('one table', () => {
  const policy = {
    fields: { id: 'digits', ssn: { format: 'ssn', tweakField: 'id' }, note: { find: ['ssn'] } },
    keep: ['state'],
    erase: ['gender'],
    nulls: ['N/A'],
  };
  const text = `ID,SSN,State,gender,note\n1001,${SSN},OH,"F","was ${OTHER_SSN}, once"\n1002,N/A,UT,,none\n`;

  test('fields are converted, kept or erased, and the manifest brings them back', async () => {
    const { run, read } = folderWith({ 'in.csv': text, 'p.json': policy });
    const { columns } = await run(TOKENIZE);
    expect(read('safe.csv')).toBe(
      `ID,SSN,State,gender,note\n${tokenOf('digits', '1001')},${tokenOf('ssn', SSN, '1001')},OH,,` +
        `"was ${tokenOf('ssn', OTHER_SSN)}, once"\n${tokenOf('digits', '1002')},N/A,UT,,none\n`,
    );
    expect(columns.map(({ converted }) => converted)).toEqual([2, 1, 1, 1]);
    await run('retokenize ./safe.csv --to-key-version primary');
    expect(read('safe.csv')).not.toContain(tokenOf('ssn', OTHER_SSN));
    await run('detokenize ./safe.csv -o ./back.csv');
    expect(read('back.csv')).toBe(text.replace('"F"', ''));
  });

  test('a text under take gets the tokens of the new key when it is rotated', async () => {
    const field = {
      find: ['name'],
      finder: 2,
      take: 'most',
      keepWords: [...'bcdefghijklm'],
      tweakField: 'id',
    };
    const words = [...'NOPQRSTUVWXYZ', 'Ad', 'Ax', 'Eh', 'Pi', 'Jane'];
    const notes = `id,note\n${words.map((word, id) => `${id},${word} was here. He is Mr. ${word}\n`).join('')}`;
    const { run, read } = folderWith({
      'in.csv': notes,
      'p.json': { fields: { note: field }, keep: ['id'] },
      'p2.json': { fields: { note: { ...field, keyVersion: 2 } }, keep: ['id'] },
    });
    await run(TOKENIZE);
    await run('retokenize ./safe.csv --to-key-version 2');
    await run('tokenize ./in.csv --policy ./p2.json -o ./direct.csv');
    await run('detokenize ./safe.csv -o ./back.csv');
    expect([read('safe.csv'), read('back.csv')]).toEqual([read('direct.csv'), notes]);
  });

  test('a column that the policy does not name stops the run, unless `unlisted` covers it', async () => {
    const { run, read, write, list } = folderWith({
      'in.csv': `ssn,a,a.b,\n${SSN},x,y,z\n`,
      'p.json': { fields: { ssn: 'ssn', gone: 'ssn' }, keep: ['a'] },
    });
    await expect(run(`${TOKENIZE} --rejects ./bad.csv`)).rejects.toThrow('does not name "a.b", "@4".');
    expect(list()).toEqual(['in.csv', 'p.json']);
    write('p.json', { fields: { ssn: 'ssn', gone: 'ssn' }, keep: ['a'], unlisted: 'erase' });
    expect((await run(TOKENIZE)).warnings).toEqual([expect.stringMatching(/No row has the field "gone"/)]);
    expect(read('safe.csv')).toBe(withTokens(`ssn,a,a.b,\n${SSN},x,,\n`));
    await expect(run(TOKENIZE.replace('safe', 'in'))).rejects.toThrow(/erases.*left as it is/);
    write('p.json', { fields: { ssn: 'ssn' }, erase: ['a'], unlisted: 'keep' });
    await expect(run(TOKENIZE.replace('safe', 'in'))).rejects.toThrow(/erases.*left as it is/);
    expect(read('in.csv')).toBe(`ssn,a,a.b,\n${SSN},x,y,z\n`);
  });

  test.each([{ fields: { ssn: 'ssn', snn: 'ssn' } }, { fields: { ssn: 'ssn' }, erase: ['snn'] }])(
    'where the rest is kept, a misspelt field is an error: %j',
    async (named) => {
      const { run } = folderWith({
        'in.csv': `id,ssn\n1,${SSN}\n`,
        'p.json': { ...named, unlisted: 'keep' },
      });
      await expect(run(TOKENIZE)).rejects.toThrow('no column "snn"');
    },
  );

  test('headers that differ only in case can each have their own rule', async () => {
    const { run, read } = folderWith({
      'in.csv': `ssn,SSN\n${SSN},y\n`,
      'p.json': { fields: { ssn: 'ssn' }, keep: ['SSN'] },
    });
    await run(TOKENIZE);
    expect(read('safe.csv')).toBe(withTokens(`ssn,SSN\n${SSN},y\n`));
  });

  test('reading flags come from the policy, and the manifest says how to read the output', async () => {
    const read = {
      encoding: 'windows-1252',
      outputEncoding: 'utf-16le',
      delimiter: '~',
      headerLine: 2,
      title: 'drop',
    };
    const folder = folderWith({
      'in.csv': Buffer.from(`Staff\nwho~ssn\nJosé~ ${SSN}\nAl~?\n`, 'latin1'),
      'p.json': { fields: { '@1': 'text', '@2': 'ssn' }, read: { ...read, trim: false } },
    });
    await folder.run(`${TOKENIZE} --trim --null ?`);
    await folder.run('detokenize ./safe.csv -o ./back.csv --output-encoding utf-8');
    expect(folder.read('back.csv')).toBe(`\ufeffwho~ssn\nJosé~ ${SSN}\nAl~?\n`);
  });

  test('a policy and its manifest can say that there is no header, and that quotes are ordinary', async () => {
    const policy = { fields: { '@2': 'ssn' }, keep: ['@1'], read: { header: false, quotes: false } };
    const { run, read } = folderWith({ 'in.csv': `"a,${SSN}\n`, 'p.json': policy });
    await run(TOKENIZE);
    await run('detokenize ./safe.csv -o ./back.csv');
    expect([read('safe.csv'), read('back.csv')]).toEqual([withTokens(read('in.csv')), read('in.csv')]);
  });

  test('a configured policy goes by its name, with a tweak before those of its fields', async () => {
    const { run, read } = folderWith({ 'in.csv': `ssn\n${SSN}\n` });
    const using = backendOf({ policies: { staff: { fields: { ssn: { format: 'ssn', tweak: 'hr' } } } } });
    await run('tokenize ./in.csv --policy staff --tweak acme -o ./safe.csv', using);
    expect(read('safe.csv')).toBe(`ssn\n${tokenOf('ssn', SSN, 'acme/hr')}\n`);
    await run('detokenize ./safe.csv -o ./back.csv');
    expect(read('back.csv')).toBe(read('in.csv'));
    await expect(run('tokenize ./in.csv --policy stuff', using)).rejects.toThrow(/no configured policy/);
  });

  test.each([
    [{ fields: { ssn: 'snn' } }, /field "ssn".*formats list/],
    [{ fields: { ssn: 'ssn' }, read: { delimter: ';' } }, /unknown setting: delimter/],
    [{ fields: { ssn: { format: 'ssn', keyVersion: 9 } } }, /no key version 9/],
    [{ files: { 'other.csv': {} } }, /no entry for in.csv/],
    [{ files: { 'i*': {}, '*.csv': {} } }, /two entries/],
    [{ files: {}, keep: [] }, /nothing beside it/],
    [[], /must be an object/],
  ])('the policy %j is refused', async (wrong, message) => {
    const { run } = folderWith({ 'in.csv': `ssn\n${SSN}\n`, 'p.json': wrong });
    await expect(run(TOKENIZE)).rejects.toThrow(message);
  });
});

describe('JSON', () => {
  const tokenize = 'tokenize ./in.jsonl --policy ./p.json -o ./safe.jsonl --rejects ./bad.jsonl';

  test('paths nest, numbers stay numbers, and a tweak comes from the same element', async () => {
    const spec = { type: 'integer', min: '0', max: '999999' };
    const line = `{"n":1234,"cards":[{"t":"a","no":"${CARD}"},{"t":"b","no":"${CARD}"}],"x":{"y":[1]},"k":{"z":1}}\n`;
    const { run, read, json } = folderWith({
      'in.jsonl': line,
      'p.json': {
        fields: { n: { spec }, 'cards[].no': { format: 'pan', tweakField: 'cards[].t' } },
        keep: ['cards[].t', 'k'],
        erase: ['x'],
      },
    });
    await run(tokenize);
    expect(json('safe.jsonl')).toEqual({
      n: Number(backend.tokenize({ spec, value: '1234' }).token),
      cards: ['a', 'b'].map((t) => ({ t, no: tokenOf('pan', CARD, t) })),
      x: null,
      k: { z: 1 },
    });
    await run('detokenize ./safe.jsonl -o ./back.jsonl');
    expect(read('back.jsonl')).toBe(line.replace('{"y":[1]}', 'null'));
  });

  test('below a kept path, a misspelt field is an error', async () => {
    const policy = { fields: { 'a.snn': 'ssn' }, keep: ['a'] };
    const { run } = folderWith({ 'in.jsonl': `{"a":{"ssn":"${SSN}"}}\n`, 'p.json': policy });
    await expect(run(tokenize)).rejects.toThrow('No line has the path "a.snn"');
  });

  test('a row with a key that the policy does not name is a bad row', async () => {
    const bad = ['{"a":{"new":1}}', '{"new":null}', '{"a":"x"}', `{"__proto__":"${SSN}"}`, `["${SSN}"]`].join(
      '\n',
    );
    const good = `{"a":{"ssn":"${SSN}"}}\n`;
    const { run, read, write } = folderWith({
      'in.jsonl': good + bad,
      'p.json': { fields: { 'a.ssn': 'ssn' } },
    });
    await run(tokenize);
    expect([read('safe.jsonl'), read('bad.jsonl')]).toEqual([withTokens(good), bad]);
    write('in.jsonl', `{"${SSN}":1}`);
    await expect(run(tokenize.replace(/ --rejects.*/, ''))).rejects.toThrow(
      /a field whose name may be a value/,
    );
  });
});

describe('several files', () => {
  const files = {
    'db/people.csv': `id,ssn\n1,${SSN}\n`,
    'db/2024/visits-1.jsonl': `{"patient":"${SSN}"}\n`,
    'db/README.md': SSN,
    'p.json': {
      files: {
        'people.csv': { fields: { ssn: 'ssn' }, keep: ['id'] },
        '*/visits-*.jsonl': { fields: { patient: 'ssn' } },
      },
    },
  };
  const tables = ['2024/visits-1.jsonl', 'people.csv'];

  test('a folder goes to a folder under one key, is rotated, and comes back', async () => {
    const { run, read, list, path } = folderWith(files);
    symlinkSync(path('db'), path('db/loop'));
    const { skipped } = await run('tokenize ./db --policy ./p.json -o ./safe');
    expect(skipped).toEqual([path('db/README.md')]);
    expect(list('safe')).toEqual(['2024', ...tables.flatMap((name) => [name, `${name}.croupier.json`])]);
    for (const name of tables) expect(read(`safe/${name}`)).toBe(withTokens(files[`db/${name}`]));
    await run('retokenize ./safe --to-key-version primary');
    const moved = backend.tokenize({ format: 'ssn', value: SSN, keyVersion: 2 }).token;
    for (const name of tables) expect(read(`safe/${name}`)).toContain(moved);
    await run('detokenize ./safe -o ./back');
    for (const name of tables) expect(read(`back/${name}`)).toBe(files[`db/${name}`]);
  });

  test('no file is written while any is in doubt', async () => {
    const { run, write, list } = folderWith(files);
    await run('tokenize ./db --policy ./p.json -o ./safe');
    write('safe/people.csv', 'id,ssn\n');
    await expect(run('detokenize ./safe -o ./back')).rejects.toThrow(/people.csv: .*digest differs/);
    write('db/z.csv', 'a\n');
    await expect(run('tokenize ./db --policy ./p.json -o ./back')).rejects.toThrow(/no entry for z.csv/);
    expect(list()).not.toContain('back');
  });

  test.each([
    ['./db', /need a folder for their output/],
    ['./db -o ./p.json', /must be a folder/],
    ['./db ./db/people.csv -o ./safe', /have the same name/],
    ['./db -o ./safe --manifest ./m.json', /its own manifest/],
  ])('tokenize %s is refused', async (words, message) => {
    await expect(folderWith(files).run(`tokenize ${words} -c ssn=ssn`)).rejects.toThrow(message);
  });
});
