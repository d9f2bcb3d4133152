import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { outlineOf, PieceEnd } from '../../src/tables/kinds/text/pieces.js';
import { backend, folderWith } from './commands.js';

const tokenOf = (format, value) => backend.tokenize({ format, value }).token;
const SSN = '123-45-6789';
const repeated = (count, lineOf) => Array.from({ length: count }, (_, index) => lineOf(index));
const bytes = (text) => Buffer.from(text, 'latin1');

async function thereAndBack(content, flags = '') {
  const folder = folderWith({ 'app.log': content });
  const summary = await folder.run(`tokenize ./app.log --type text -o ./safe.log${flags}`);
  await folder.run('detokenize ./safe.log -o ./back.log');
  const [safe, back] = ['safe.log', 'back.log'].map((name) => readFileSync(folder.path(name)));
  return { ...folder, summary, safe, isExact: back.equals(Buffer.from(content)) };
}

describe('a text file', () => {
  test('needs no policy, moves to another key, and comes back', async () => {
    const log = `Jane gave ${SSN}\r\nnothing\nI said 123456789\rno end`;
    const { safe, isExact, summary, json, run, read } = await thereAndBack(log);
    const token = tokenOf('ssn', SSN);
    expect(String(safe)).toBe(
      `${tokenOf('name', 'Jane')} gave ${token}\r\nnothing\nI said ${token.replaceAll('-', '')}\rno end`,
    );
    expect(isExact).toBe(true);
    expect(summary).toMatchObject({ rows: 4, columns: [{ converted: 2, unchanged: 2 }], warnings: [] });
    expect(json('safe.log.croupier.json')).toMatchObject({
      read: { type: 'text' },
      policy: { fields: { text: { finder: 2 } } },
    });
    await run('retokenize ./safe.log --type text --to-key-version primary');
    expect(read('safe.log')).not.toContain(token);
    await run('detokenize ./safe.log --type text -o ./back.log');
    expect(read('back.log')).toBe(log);
  });

  test('--find says what to look for, and goes only with text', async () => {
    const { safe, run } = await thereAndBack(`Jane ${SSN} 84.102.20.2\n`, ' --find ssn,mailbox');
    expect(String(safe)).toBe(`Jane ${tokenOf('ssn', SSN)} 84.102.20.2\n`);
    await expect(run('tokenize ./app.log --find ssn -o ./x')).rejects.toThrow('goes with --type text');
    await expect(run('tokenize ./app.log --type text -c a=ssn -o ./x')).rejects.toThrow('no columns');
    await expect(run('tokenize ./app.log --type text --find nope -o ./x')).rejects.toThrow('No format');
  });

  test('stray bytes, NULs and colour codes are copied, and hide no value', async () => {
    const around = (ssn) =>
      `\xff${ssn}\xe2\x82 \xef\xbf\xbd caf\xc3\xa9 \0\n\x1b[31m${ssn}\x1b[0m \xed\xa0\x80\n`;
    const { safe, isExact, summary } = await thereAndBack(bytes(around(SSN)));
    expect(safe).toEqual(bytes(around(tokenOf('ssn', SSN))));
    expect(isExact).toBe(true);
    expect(summary.warnings).toEqual([expect.stringMatching(/^2 lines, from line 1, have bytes that/)]);
  });

  test.each([
    ['UTF-16', Buffer.from(`\ufeffé ${SSN}\r\n`, 'utf16le'), 'utf16le'],
    ['a very long line', `${'x'.repeat(5 << 20)} ${SSN}\n`, 'utf8'],
    ['JSON lines', `{"a":"hi\\n${SSN}","b":[1,2]}\n`.repeat(900), 'utf8'],
  ])('%s', async (_, content, encoding) => {
    const { safe, isExact } = await thereAndBack(content, ' --find ssn');
    expect(safe.toString(encoding).includes(SSN)).toBe(false);
    expect(safe.toString(encoding).includes(tokenOf('ssn', SSN))).toBe(true);
    expect(isExact).toBe(true);
  });

  test('an IPv6 address in capitals has its token in capitals', async () => {
    const around = (one, other) => `[IPv6:${one}] ${other} AB:CD:EF:01:02:03:04:05:06\n`;
    const { safe, isExact, summary } = await thereAndBack(around('2606:2800::C8', '2606:2800::c8'));
    const token = tokenOf('ip', '2606:2800::c8');
    expect([String(safe), isExact, summary.warnings]).toEqual([around(token.toUpperCase(), token), true, []]);
  });

  test.each([
    'route 2606:2800:: via eth0, metric low',
    'net "2606:2800::", "up"',
    'at 2606:2800::: up, down',
    'at 2606:2800:::',
  ])('an IPv6 address may end in two colons: %s', async (line) => {
    const { safe, isExact } = await thereAndBack(`${line}\n`);
    expect(isExact).toBe(true);
    expect(String(safe)).not.toContain('2606:2800');
  });

  test('verify pairs its pieces', async () => {
    const { path } = await thereAndBack(`${SSN}\n${'12:00:00 ok\n'.repeat(500)}`);
    expect(await verify(path('app.log'), path('safe.log'))).toMatchObject({
      clean: true,
      notes: [expect.stringContaining('NOT seen')],
      files: [{ rows: 501 }],
    });
  });

  test('may be empty', async () => expect((await thereAndBack('')).isExact).toBe(true));

  test('keeps a table with its header, though addresses before it change length', async () => {
    const log = [
      ...repeated(390, (n) => `12:00 from 8.8.${n % 200}.1`),
      'id,ssn',
      ...repeated(600, (n) => `${n},${219090001 + n}`),
    ].join('\n');
    const { safe, isExact } = await thereAndBack(log);
    expect(safe.length).not.toBe(log.length);
    expect(String(safe)).not.toMatch(/,219090\d{3}/);
    expect(isExact).toBe(true);
  });

  test.each([
    ['a list', 'ssn', (ssn) => ssn],
    ['a list with gaps', '    ssn\n-----------', (ssn, n) => (n % 50 > 20 ? `${ssn}\n` : `${ssn}\nNULL`)],
    ['columns', 'id   ssn         note', (ssn, n) => `${n}    ${ssn}   a b c d e f g h`],
    ['drawn columns', '│ id │ ssn │ a │ b │', (ssn, n) => `│ ${n} │ ${ssn} │ a │ b │`],
  ])('keeps %s under a header that is the last line of a piece', async (_, header, rowOf) => {
    const rows = repeated(600, (n) => rowOf(219090001 + n, n));
    const log = [...repeated(399, () => '12:00:00 ok'), header, ...rows].join('\n');
    const { safe, isExact, summary } = await thereAndBack(log);
    expect(String(safe)).not.toMatch(/219090\d{3}/);
    expect([isExact, summary.warnings]).toEqual([true, []]);
  });

  test('a UUID heads nothing, whatever digits it or its token has', async () => {
    const log = 'aaaaaaaa-aaaa-4aaa-aaaa-aaaaaaaaaaaa,ok\n'.repeat(401);
    expect((await thereAndBack(log, ' --find uuid')).isExact).toBe(true);
  });

  test.each([
    ['GET /?to=jane%40example.com\n', /^Line 1 has an @/],
    ['ok\nfrom 2606:2800::00c8\n', /^Line 2 has a value that will come back in its standard spelling/],
    ['my name is Jose\u0301\n', /^Line 1 has a value that will come back in its standard spelling/],
    [
      `id,ssn\n${'1,219090001\n'.repeat(10_001)}`,
      /^Line 10001 has what may be a row of a table or list too long/,
    ],
    [`ssn\n${'219090001\n'.repeat(10_001)}`, /^Line 10001 has what may be a row of a table or list/],
  ])('says where it falls short (%#)', async (content, warning) => {
    expect((await thereAndBack(content)).summary.warnings).toContainEqual(expect.stringMatching(warning));
  });

  test('a piece that would spoil JSON is refused, or set aside whole', async () => {
    const ssn = repeated(99, (n) => String(219090001 + n)).find((one) => tokenOf('ssn', one)[0] === '0');
    const good = `{"ssn":"${SSN}"}\n`.repeat(400);
    const bad = `{"ssn":${ssn}}\n`.repeat(400);
    const { run, read } = folderWith({ 'a.log': good + bad + good });
    const command = 'tokenize ./a.log --type text -o ./safe.log';
    await expect(run(command)).rejects.toThrow(/^Lines 401 to 800: Line 401 is JSON.*--type jsonl/);
    expect(await run(`${command} --rejects ./bad.log`)).toMatchObject({ rows: 800, rejected: 400 });
    await run('detokenize ./safe.log -o ./back.log');
    expect([read('back.log'), read('bad.log')]).toEqual([good + good, bad]);
  });
});

const PROSE = 'a b c d e f g h i';

// Stored files come back only if they are cut as they were, so these lengths can never change.
test.each([
  ['plain lines', () => PROSE, 400],
  ['paragraphs', (n) => (n % 70 === 69 ? ' ' : PROSE), 210],
  ['a label', (n) => (n === 399 ? 'SSN:' : PROSE), 401],
  ['a table', (n) => (n === 390 ? 'list: a|b' : n > 390 && n < 500 ? '123|456' : PROSE), 501],
  [
    'a table with a rule',
    (n) => ({ 390: 'a|b', 391: '', 392: '-+-' })[n] ?? (n > 390 && n < 500 ? '123|456' : PROSE),
    501,
  ],
  [
    'a list',
    (n) => (n === 399 ? 'SSN' : n > 399 && n < 500 ? ['123', '', '1  2 3 4 5 6 7 8'][n % 3] : PROSE),
    501,
  ],
  ['short lines with no header', () => '123', 400],
  ['JSON lines', () => '{"a":1}', 400],
  ['commas with no header', () => '12:00,123', 400],
  ['an endless table', () => 'a\tb', 10_000],
  ['long lines', () => 'a '.repeat(1 << 16), 4],
])('the length of a piece of %s', (_, lineOf, length) => {
  const end = new PieceEnd();
  let count = 0;
  while (!end.isAfter(outlineOf(lineOf(count++))));
  expect(count).toBe(length);
});
