import { expect, test } from 'vitest';
import { compilePolicy } from '../../src/runs/backends/pin-policy.js';
import { convertPiece } from '../../src/runs/convert/convert.js';
import { run, SSN, tokenizer } from './support.js';

/** Long rows, so that few of them make several pieces. */
const PAD = 'x'.repeat(600);
const ROWS = 6000;
const HEAD = 'id,ssn,note\n';
const policyOf = (definition) => compilePolicy(definition, tokenizer, 'The policy');
const csvRow = (at) => `${at},${SSN},${PAD}\n`;
const jsonRow = (at, more) => `${JSON.stringify({ id: at, ssn: SSN, note: PAD, ...more })}\n`;
const fileOf = (row, odd = {}, head = HEAD) =>
  head + Array.from({ length: ROWS }, (_, at) => odd[at] ?? row(at)).join('');
const latin1 = (text) => Buffer.from(text, 'latin1');

/** Holds a run in pieces to one without, and says how many pieces stood in for their rows. */
async function compare(input, job = {}) {
  let used = 0;
  const backend = {
    lookahead: 3,
    batchRows: tokenizer.batchRows,
    describe: (...args) => tokenizer.describe(...args),
    convertColumns: (...args) => tokenizer.convertColumns(...args),
    async convertPiece(fileRun, piece, file) {
      const converted = structuredClone(await convertPiece(fileRun, tokenizer, piece, file));
      if (!converted) return undefined;
      const { counts } = converted;
      return Object.defineProperty(converted, 'counts', { get: () => ++used && counts });
    },
  };
  const [whole, inPieces] = [await run(input, job), await run(input, { ...job, backend })];
  const told = ({ error, summary, causes }) => ({ message: error?.message, summary, causes });
  expect(told(inPieces)).toEqual(told(whole));
  if (!whole.error) expect(inPieces.bytes.equals(whole.bytes)).toBe(true);
  if (!whole.error) expect(inPieces.rejected.equals(whole.rejected)).toBe(true);
  return { ...whole, used };
}

test.for([
  ['plain', fileOf(csvRow)],
  ['no line end after the last row', fileOf(csvRow).trimEnd()],
  ['a mark, a title and CRLF', `\ufeffStaff\n${fileOf(csvRow)}`.replaceAll('\n', '\r\n'), { title: 'drop' }],
  ['another output encoding', fileOf(csvRow), { outputEncoding: 'utf-16le' }],
  ['no header', fileOf(csvRow, {}, ''), { header: false, columns: { '@2': 'ssn' } }],
  ['blank lines, empty cells, a second header', fileOf(csvRow, { 3000: '\n', 3001: '1,,\n', 4000: HEAD })],
  ['a legacy encoding', latin1(fileOf((at) => `${at},${SSN},é${PAD}\n`))],
  [
    'a named encoding',
    latin1(fileOf((at) => `${at},aé,é${PAD}\n`)),
    { encoding: 'latin1', columns: { ssn: 'words' } },
  ],
  ['JSON Lines', fileOf((at) => jsonRow(at, at % 7 ? {} : { ssn: undefined }), {}, '')],
])('pieces give the bytes and the counts of the whole: %s', async ([, input, job]) => {
  const { error, used } = await compare(input, job);
  expect(error).toBeUndefined();
  expect(used).toBeGreaterThan(2);
});

test('a cut inside a quoted cell is not taken for the start of a row', async () => {
  // From the middle of such a cell on, its lines read as rows.
  const cell = csvRow(0).repeat(1500);
  const { summary, text } = await compare(fileOf(csvRow, { 2000: `1,${SSN},"${cell}"\n` }), {
    allowMultiline: true,
  });
  expect(summary.rows).toBe(ROWS);
  expect(text.includes(cell)).toBe(true);
});

test('rows that come after pieces have their own line numbers', async () => {
  const input = fileOf(csvRow, { 3500: `1,12,${PAD}\n`, 5999: '1,2\n' }).replaceAll('\n', '\r\n');
  // Some of these chunks end between a CR and its LF.
  const { causes, used } = await compare(input, { rejects: true, chunkSize: 1237 });
  expect(causes).toEqual([expect.stringMatching(/^Line 3502/), expect.stringMatching(/^Line 6001/)]);
  expect(used).toBeGreaterThan(1);
  expect((await compare(input)).error.message).toMatch(/^Line 3502/);
});

test('a stray quote is held against a value that an earlier piece had', async () => {
  const row = (at) => `${at},${at === 2500 ? SSN : ''},${PAD}\n`;
  const { error, used } = await compare(fileOf(row, { 4500: `1,,"a\n${SSN},b,c,d"\n` }));
  expect(error.message).toMatch(/^Line 4502.*look like rows/);
  expect(used).toBeGreaterThan(1);
});

test('a file that a piece has read as UTF-8 must stay so', async () => {
  const input = latin1(fileOf(csvRow, { 3000: '1,\xc3\xa9a,x\n', 5000: '1,a,\xe9\n' }));
  const { error, used } = await compare(input, { columns: { ssn: 'words' } });
  expect(error.message).toMatch(/^Line 5002.*not UTF-8/);
  expect(used).toBeGreaterThan(1);
});

test('a byte that is not UTF-8 is reported at its own line, though earlier rows are yet to be written', async () => {
  const row = (at) => `${at},\xc3\xa9a,${PAD}\n`;
  const { error } = await compare(latin1(fileOf(row, { 1500: '1,a,\xe9\n' })), { columns: { ssn: 'words' } });
  expect(error.message).toMatch(/^Line 1502.*not UTF-8/);
});

test('a fault in reading waits for the rows before it', async () => {
  const bytes = Buffer.from(fileOf(csvRow, { 4000: '1,2,3\n' }));
  const failingAt = (end) => ({
    async *[Symbol.asyncIterator]() {
      for (let at = 0; at < end; at += 65_536) yield bytes.subarray(at, at + 65_536);
      throw Object.assign(new Error('failed'), { code: 'EIO' });
    },
  });
  expect((await compare(failingAt(3_200_000))).error.message).toMatch(/^Line 4002/);
  expect((await compare(failingAt(2_200_000))).error.message).toMatch(/EIO/);
});

test('what only one piece has is in the summary', async () => {
  const policy = await policyOf({
    fields: { ssn: 'ssn', old: 'ssn', gone: 'ssn' },
    unlisted: 'erase',
    keep: ['id', 'note'],
  });
  const input = fileOf(jsonRow, { 3000: jsonRow(1, { old: SSN, other: 1 }) }, '');
  const { summary, used } = await compare(input, { policy, columns: {} });
  expect(summary.unfound).toEqual(['gone']);
  expect(summary.columns[1]).toMatchObject({ converted: 1, absent: ROWS - 1, keyVersion: 1 });
  expect(used).toBeGreaterThan(2);
});

test('the numbers of pieces add up for the manifest, and are checked against it', async () => {
  const input = fileOf((at) => `${at},${String(at).padStart(at === 3000 ? 7 : 6, '0')},${PAD}\n`);
  const job = { columns: { ssn: 'digits' } };
  const { summary, text, used } = await compare(input, job);
  expect(summary.numbers).toMatchObject([{ count: ROWS, shapes: ['######', '#######'] }]);
  expect(used).toBeGreaterThan(2);
  const back = { ...job, operation: 'detokenize', numbers: summary.numbers };
  expect((await compare(text, back)).text === input).toBe(true);
  const { error } = await compare(text.replaceAll(',0', ',1'), back);
  expect(error.message).toMatch(/leading zeros, and now has none/);
});

test('the columns of a pattern may have numbers of different lengths', async () => {
  const job = {
    columns: {},
    policy: await policyOf({ fields: {}, patterns: { fields: { '*_no': 'digits' } } }),
  };
  const rows = Array.from({ length: 100 }, (_, at) => `${100_000 + at},${10_000_000 + at}\n`);
  const input = `a_no,b_no\n${rows.join('')}`;
  const { text, summary } = await run(input, job);
  const back = { ...job, operation: 'detokenize', numbers: summary.numbers };
  expect((await run(text, back)).text).toBe(input);
  expect((await run(text.replace(/,0(?!0)/, ','), back)).error.message).toMatch(/no number of this length/);
});

test.for([
  ['UTF-16', Buffer.from(`\ufeff${fileOf(csvRow)}`, 'utf16le')],
  ['a wide table', fileOf(csvRow).replaceAll('\n', `${','.repeat(70)}\n`)],
])('%s is not cut', async ([, input]) => {
  const { error, used } = await compare(input);
  expect([error, used]).toEqual([undefined, 0]);
});
