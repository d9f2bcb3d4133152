// `find` can take one word of a full name and leave the other, if that is also an ordinary word.
import { expect, test } from 'vitest';
import { recordsOf, scanned } from './support.js';

const OTHERS = ['Jennifer Kowalski', 'Robert Nakamura', 'Susan Okafor'];

function tableOf(names) {
  const rows = names.map((name) => `${name.replace(' ', ',')},${name} rang about the invoice`);
  return ['first_name,last_name,notes', ...rows, ''].join('\n');
}

test.each([
  ['Marine Turpin', 'Marine'],
  ['Espiridión Canals', 'Canals'],
])('a note that names %s does not keep %s', async (name, word) => {
  const result = await scanned({ 'people.csv': tableOf([name, ...OTHERS]) });
  await result.expectExactReturn();
  expect(recordsOf(result.folder.read('safe/people.csv'))[0].notes).not.toContain(word);
});

test.each([
  ['Pastor Okonkwo', 'Pastor rang about the invoice', 'Pastor'],
  ['Jane Glass', 'Signed for by J. Glass about the invoice', 'Glass'],
])('a note that has one word of %s loses it, and keeps its ordinary words', async (name, note, word) => {
  const result = await scanned({ 'people.csv': `${tableOf(OTHERS)}${name.replace(' ', ',')},${note}\n` });
  await result.expectExactReturn();
  const { notes } = recordsOf(result.folder.read('safe/people.csv'))[3];
  expect(notes).not.toContain(word);
  expect(notes).toContain('about the invoice');
});

test('notes in which find takes every name whole keep their other words', async () => {
  const result = await scanned({ 'people.csv': tableOf(OTHERS) });
  await result.expectExactReturn();
  expect(result.folder.read('safe/people.csv').match(/ rang about the invoice/g)).toHaveLength(3);
});
