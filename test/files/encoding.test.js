import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { converted, output, refusal, run, SSN, tokenOf, withTokens } from './support.js';

const names = { columns: { name: 'text' } };
const western = (text) => iconv.encode(text, 'windows-1252');

test.each([
  ['utf-8', ''],
  ['utf-8', '\ufeff'],
  ['utf-16le', '\ufeff'],
  ['utf-16be', '\ufeff'],
  ['utf-16le', ''],
  ['utf-16be', ''],
  ['utf-32le', '\ufeff'],
  ['utf-32be', '\ufeff'],
])('%s with mark %j gives the same tokens and stays as it is', async (encoding, mark) => {
  const file = (name) => iconv.encode(`${mark}name\tnote\r\n${`${name}\t😀 €\r\n`.repeat(40)}`, encoding);
  for (const chunkSize of [3, 4096]) {
    const { bytes } = await converted(file('José 王'), { ...names, chunkSize });
    expect(bytes).toEqual(file(tokenOf('text', 'José 王')));
  }
});

test('a legacy code page needs no flag while the chosen cells are ASCII', async () => {
  const text = `Prénom;Numéro\nJosé €;${SSN}\n`;
  const withEveryByte = (csv) =>
    Buffer.concat([
      western(csv),
      Buffer.from(Array.from({ length: 128 }, (_, n) => 128 + n)),
      western(';\n'),
    ]);
  const { bytes, summary } = await converted(withEveryByte(text), { columns: { numéro: 'ssn' } });
  expect(bytes).toEqual(withEveryByte(withTokens(text)));
  expect(summary.layout).toMatch(/^a legacy encoding/);
});

test.each([
  ['windows-1252', 'José Müller'],
  ['windows-1251', 'Иван'],
  ['shift_jis', 'ソウ たろ'],
])('%s in a chosen cell has to be named', async (encoding, name) => {
  const file = (text) => iconv.encode(`id,name\n1,\n2,${text}\n`, encoding);
  expect(await refusal(file(name), names)).toMatch(
    new RegExp(`^Line 3: The file is not UTF-8.*--encoding .*${encoding}`),
  );
  const { text } = await converted(file(name), { ...names, encoding, outputEncoding: 'utf-8' });
  expect(text).toBe(`id,name\n1,\n2,${tokenOf('text', name)}\n`);
});

test('Windows-1252 goes there and back', async () => {
  const file = (name) => western(`name,note\n${name},“€5”\n`);
  const job = { ...names, encoding: 'windows-1252' };
  const { bytes } = await converted(file('José'), job);
  expect(bytes).toEqual(file(tokenOf('text', 'José')));
  expect((await converted(bytes, { ...job, operation: 'detokenize' })).bytes).toEqual(file('José'));
});

test('a tweak in an unnamed code page is not guessed at', async () => {
  expect(await refusal(western(`city,ssn\nKöln,${SSN}\n`), { to: { tweakColumn: 'city' } })).toMatch(
    /--encoding/,
  );
});

test('a file that stops being UTF-8 after its cells were read as UTF-8 is refused', async () => {
  const input = Buffer.concat([
    Buffer.from(`name,note\nJosé,\n${`,${'x'.repeat(999)}\n`.repeat(400)}`),
    western(',é.\n'),
  ]);
  expect((await run(input, names)).error.message).toMatch(/^Line 403: The file is not UTF-8/);
});

test('a token that the encoding cannot hold is never written as a question mark', async () => {
  const job = { columns: { name: 'accents' }, encoding: 'windows-1252' };
  const value = 'é'.repeat(40);
  expect(await refusal(western(`name\n${value}\n`), job)).toMatch(
    /^Line 2, column "name".*--output-encoding utf-8/,
  );
  expect(await output(western(`name\n${value}\n`), { ...job, outputEncoding: 'utf-8' })).toBe(
    `name\n${tokenOf('accents', value)}\n`,
  );
  const json = await output(western(`{"name":"${value}"}`), job);
  expect(JSON.parse(json).name).toBe(tokenOf('accents', value));
});

test('UTF-8 tokens are not mixed into a legacy file', async () => {
  const input = western(`name,note\n${'a'.repeat(40)},é\n`);
  expect(await refusal(input, { columns: { name: 'accents' } })).toMatch(/^Line 2: The file is not UTF-8/);
});

test.each([
  [
    'bad bytes after a UTF-8 mark',
    Buffer.from('\xef\xbb\xbfssn,x\n,\n,\xe9.\n', 'latin1'),
    {},
    /^Line 3.*as UTF-8/,
  ],
  [
    'UTF-16 cut short',
    iconv.encode('\ufeffssn\n\n1', 'utf-16le').subarray(0, -1),
    {},
    /^Line 3.*as UTF-16LE/,
  ],
  [
    'a byte the code page lacks',
    Buffer.from('ssn,x\n,\x81\n', 'latin1'),
    { encoding: 'cp1252' },
    /^Line 2.*as cp1252/,
  ],
  ['a flag against the mark', '\ufeffssn\n', { encoding: 'windows-1252' }, /show that it is UTF-8/],
  ['an unknown encoding', 'ssn\n', { encoding: 'klingon' }, /--encoding takes/],
  ['an unknown output encoding', 'ssn\n', { outputEncoding: 'ascii' }, /--output-encoding takes/],
  ['UTF-16 of unknown byte order', 'ssn\n', { encoding: 'utf-16' }, /utf-16le or utf-16be/],
  ['a workbook', 'PK\x03\x04....', {}, /save the sheet as CSV/],
  ['gzip', gzipSync(gzipSync('ssn\n')), {}, /gunzip/],
])('refuses %s', async (_, input, job, message) => {
  expect(await refusal(input, job)).toMatch(message);
});

test("rejects keep the input's mark, encoding and header", async () => {
  const file = (rows) => iconv.encode(`\ufeffname;ssn\r\n${rows}`, 'utf-16le');
  const { rejected } = await converted(file(`Al;${SSN}\r\nJosé;12\r\n`), { rejects: true });
  expect(rejected).toEqual(file('José;12\r\n'));
});

test('mended rejects give the right tokens under the flags of the first run', async () => {
  const file = (ssn) => `sep=^\nStaff\ncity^ssn\nKöln^${ssn}\n`;
  const job = {
    encoding: 'windows-1252',
    outputEncoding: 'utf-16le',
    headerLine: 3,
    to: { tweakColumn: 'city' },
  };
  const { rejected } = await converted(western(file('12')), { ...job, rejects: true });
  expect(rejected).toEqual(western(file('12')));
  const mended = Buffer.from(rejected.toString('latin1').replace('12', SSN), 'latin1');
  const { bytes } = await converted(mended, job);
  expect(bytes.toString('utf16le')).toBe(`\ufeff${file(tokenOf('ssn', SSN, 'Köln'))}`);
});
