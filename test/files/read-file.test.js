import { expect, test } from 'vitest';
import { survey } from './support.js';

test.each([
  ['a plain table', 'a,b\n1,2\n', { a: ['1'], b: ['2'] }],
  ['decimal commas', 'a;b\n1,5;2,5\n3,5;4\n', { a: ['1,5', '3,5'], b: ['2,5', '4'] }],
  ['titles', 'Staff\nAs of May,,\n\na,b,c\n1,2,3\n', { a: ['1'], b: ['2'], c: ['3'] }],
  ['one column', 'name\n"Doe, Jane"\nAl\nBo\n', { name: ['Doe, Jane', 'Al', 'Bo'] }],
  ['years as headers', 'town\t2020\nx\t1\n', { town: ['x'], 2020: ['1'] }],
  ['blank and repeated headers', ',a,a,b\n1,2,3,4\n', { '@1': ['1'], '@2': ['2'], '@3': ['3'], b: ['4'] }],
  ['JSON', '[{"a":{"b":1},"c":[true,null]}]', { a: [], 'a.b': ['1'], c: [], 'c[]': ['true', null] }],
])('with no names to go by, the fields of %s are found', async (_, text, values) => {
  expect((await survey(text)).values).toEqual(values);
});

test.each([
  ['Jane,123-45-6789\nAl,234-56-7890\n', { header: false }],
  ['Jane,34\nAl,35\n', { header: false }],
  [Buffer.from('name,b\nJosé,1\n', 'latin1'), { encoding: 'windows-1252' }],
  ['For 123-45-6789\na,b\n1,2\n', { title: 'drop' }],
])('a doubt about %j carries the option that settles it', async (text, suggestedFlags) => {
  await expect(survey(text)).rejects.toMatchObject({ suggestedFlags });
  await survey(text, suggestedFlags);
});
