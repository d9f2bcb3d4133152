import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  converted,
  OTHER_SSN,
  output,
  refusal,
  run,
  SSN,
  tokenizer,
  tokenOf,
  withTokens,
} from './support.js';

const at = (path, job) => ({ columns: { [path]: 'ssn' }, type: 'jsonl', ...job });

test.each([
  [
    'numbers, spacing and escapes',
    'ssn',
    `{ "n" : 12345678901234567890123, "f":1.50e+3,"e":"\\u00e9\\"}","ssn" :\t"${SSN}" }\r\n`,
  ],
  ['a nested path', 'a.b', `{"b":"x","c":{"a":{"b":"x"}},"a":{"c":["]"],"b":"${SSN}"}}\n`],
  ['a key with a dot in it', 'a.b', `{"a.b":"${SSN}","a":{"b":"${OTHER_SSN}"}}`],
  ['arrays on the way', 'people[].ssn', `{"people":[{"ssn":"${SSN}"},null,{},[{"ssn":"${OTHER_SSN}"}]]}\n`],
  ['an array at the end', '$.ssn', `{"ssn":["${SSN}",null, "${OTHER_SSN}" ]}\n{"ssn":[]}\n`],
  [
    'nulls, blanks and absences',
    'a.b',
    `{"a":null}\n\n{"a":{"b":null}}\n{"a":{"b":""}}\n{}\n{"a":{"b":"${SSN}"}}\n`,
  ],
  ['keys spelt in other ways', 'tax_id', `{"taxId":"${SSN}"}\n{"\\u0074ax_id":"${OTHER_SSN}"}\n`],
  ['a key that differs by a leading underscore', 'id', `{"_id":"x","id":"${SSN}"}\n`],
  [
    'an inner key with a leading underscore',
    'a._id',
    `{"a":{"_id":"${SSN}","id":"x"}}\n{"a._id":"${SSN}","a.id":"x"}`,
  ],
  ['an outer key with a trailing underscore', 'a_.b', `{"a_":{"b":"${SSN}"},"a":{"b":"x"}}\n`],
  ["Python's NaN and Infinity", 'ssn', `{"ssn":NaN}\n{"a":-Infinity,"b":[NaN],"ssn":"${SSN}"}\n`],
  ['a byte-order mark', 'ssn', `\ufeff{"ssn":"${SSN}"}\n`],
])('keeps %s', async (_, path, text) => {
  const job = at(path, { type: undefined });
  const tokenized = await output(text, job);
  expect(tokenized).toBe(withTokens(text));
  expect(await output(tokenized, { ...job, operation: 'detokenize' })).toBe(text);
});

test('any JSON may surround the value', async () => {
  await fc.assert(
    fc.asyncProperty(fc.jsonValue({ stringUnit: 'binary' }), fc.jsonValue(), async (before, after) => {
      const line = (ssn) => JSON.stringify({ before, a: [{ before, b: ssn, after }], after });
      expect(await output(line(SSN), at('a.b'))).toBe(line(tokenOf('ssn', SSN)));
    }),
  );
});

test('a line with more values than one call takes keeps them in order', async () => {
  const values = Array.from({ length: 4500 }, (_, n) => `123-45-${1000 + n}`);
  const { results } = tokenizer.tokenizeBatch({ format: 'ssn', items: values.map((value) => ({ value })) });
  const text = await output(JSON.stringify({ ssn: values }), at('ssn'));
  expect(JSON.parse(text).ssn).toEqual(results.map(({ token }) => token));
});

test('escaped text is read, and written escaped', async () => {
  const text = await output('{"name":"Jos\\u00e9 \\"J\\""}', { columns: { name: 'text' } });
  expect(JSON.parse(text).name).toBe(tokenOf('text', 'José "J"'));
  expect(text).toMatch(/^[ -~]+$/);
});

test.each([
  ['a duplicate key', 'ssn', `{"ssn":"${SSN}","ssn":"${OTHER_SSN}"}`, /occurs twice/],
  ['a duplicate parent', 'a.b', `{"a":{"b":"${SSN}"},"A":null}`, /occurs twice/],
  ['an object at the path', 'a', `{"a":{"b":"${SSN}"}}`, /holds an object/],
  ['JSON inside a string', 'a.b', `{"a":"{\\"b\\":\\"${SSN}\\"}"}`, /plain value where it needs an object/],
  ['a boolean', 'ssn', '{"ssn":true}', /true or false/],
  ['a number', 'ssn', '{"ssn":123456789}', /JSON number.*--quote-numbers/],
  ['a lone surrogate', 'ssn', '{"ssn":"\\ud800"}', /lone surrogate/],
  ['a line cut short', 'ssn', `{"ssn":"${SSN}"`, /not one whole JSON object/],
  ['a bare string', 'ssn', `"${SSN}"`, /not one whole JSON object/],
  ['deep nesting', 'ssn', `{"ssn":${'['.repeat(100_000)}${']'.repeat(100_000)}}`, /nested more than 64/],
])('%s is a bad row', async (_, path, line, message) => {
  const good = `${JSON.stringify({ [path]: null })}\n`;
  expect(await refusal(good + line, at(path))).toMatch(new RegExp(`^Line 2.*${message.source}`));
  const { text, rejected } = await converted(good + line, at(path, { rejects: true }));
  expect([text, rejected.toString()]).toEqual([good, line]);
});

test('--quote-numbers takes every digit of a number', async () => {
  const digits = '90071992547409931234';
  const text = await output(`{"n":${digits}}`, { columns: { n: 'digits' }, quoteNumbers: true });
  expect(text).toBe(`{"n":"${tokenOf('digits', digits)}"}`);
});

test('a path that no line has is an error, and nothing reaches a pipe', async () => {
  const line = `{"ssn":"${SSN}","pad":"${'x'.repeat(1000)}"}\n`;
  expect(await refusal(line.repeat(3000), at('snn'))).toMatch(/No line has the path "snn"/);
  expect(await refusal(line.repeat(20_000), at('snn'))).toMatch(
    /None of the first .* has the path "snn".*--output/,
  );
});

test('a path that comes late releases the lines before it', async () => {
  const text = `${'{}\n'.repeat(3000)}{"ssn":"${SSN}"}\n`;
  expect(await output(text, at('ssn'))).toBe(withTokens(text));
});

test('paths that overlap or pick one element are refused', async () => {
  expect(await refusal('{}', { columns: { a: 'ssn', 'a.b': 'ssn' } })).toMatch(/overlap/);
  expect(await refusal('{}', at('a', { to: { tweakColumn: 'A' } }))).toMatch(/overlap/);
  expect(await refusal('{}', at('a[0]'))).toMatch(/Write \[\]/);
});

test('the tweak is one string or number on the line', async () => {
  const lines = ['"t":"x"', '"t":12345678901234567890', '"t":null', '"u":1', '"t":["x","y"]'];
  const input = lines.map((tweak) => `{"ssn":"${SSN}",${tweak}}\n`).join('');
  const { text, causes } = await run(input, at('ssn', { to: { tweakColumn: 't' }, rejects: true }));
  expect(text.match(/\d{3}-\d\d-\d{4}/g)).toEqual([
    tokenOf('ssn', SSN, 'x'),
    tokenOf('ssn', SSN, '12345678901234567890'),
  ]);
  expect(causes).toEqual([
    ...[3, 4, 5].map(
      (line) => `Line ${line}, column "ssn": Its tweak field "t" is missing or null, or is there twice.`,
    ),
  ]);
});

test.each([
  `{"a":[\n  {"b":"${SSN}"}\n]}\n`,
  `{"a":[\n  {"b":"${SSN}"},\n\n  {"b":"${SSN}"}\n]}\n`,
  `{"a": \r\n  {"b":"${SSN}"}\r\n}\r\n`,
])('an object that spreads over lines is set aside whole: %j', async (spread) => {
  const good = `{"a":{"b":"${OTHER_SSN}"}}\n`;
  const { text, rejected } = await converted(good + spread + good, at('a.b', { rejects: true }));
  expect(text.replace('\n\n', '\n')).toBe(withTokens(good + good));
  expect(rejected.toString()).toBe(spread.replace('\n\n', '\n'));
});
