// Messages that must name the real cause.
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { folderWith } from './commands.js';
import { refusal, SSN, withTokens } from './support.js';

test.each([undefined, 'windows-1252'])('Shift-JIS is named when read as %s', async (encoding) => {
  const input = iconv.encode('id,name\n1,山田　太郎\n2,佐藤　花子\n', 'shift_jis');
  const message = await refusal(input, { columns: { name: 'text' }, encoding });
  expect(message).toMatch(/give --encoding shift_jis/);
  expect(message).not.toMatch(/--encoding windows-1252/);
});

test('a Japanese header that is not found points to the encoding', async () => {
  const input = iconv.encode('id,名前\n1,山田\n', 'shift_jis');
  expect(await refusal(input, { columns: { 名前: 'text' } })).toMatch(/--encoding shift_jis/);
});

test('curly quotes are not taken for Japanese', async () => {
  const input = iconv.encode('id,name\n1,O’Brien\n2,“Al” D’Arcy\n', 'windows-1252');
  expect(await refusal(input, { columns: { name: 'text' } })).toMatch(/--encoding windows-1252/);
});

test('a policy may end its lines with CR', async () => {
  const text = `id,ssn\n1,${SSN}\n`;
  const { run, read } = folderWith({ 'a.csv': text, 'p.yaml': '# Staff\rfields:\r  ssn: ssn\rkeep: [id]\r' });
  await run('tokenize ./a.csv --policy ./p.yaml -o ./out.csv');
  expect(read('out.csv')).toBe(withTokens(text));
});

test.each([
  ['all is well', /nothing that `find` lists was found/],
  ['', /no chosen cell has a value/],
])('a run that finds nothing in "%s" says why', async (note, reason) => {
  const policy = { fields: { note: { find: ['ssn'] } }, keep: ['id'] };
  const { run } = folderWith({ 'a.csv': `id,note\n1,${note}\n`, 'p.json': policy });
  expect((await run('tokenize ./a.csv --policy ./p.json -o ./out.csv')).warnings.join()).toMatch(reason);
});
