// Text that `find` is not enough for keeps its structure, and comes back.
import { expect, test } from 'vitest';
import { peopleOf } from '../verify/support.js';
import { tablesIn } from './applications.js';
import { dumpOf, scanned } from './support.js';

const people = peopleOf(20);
const users = {
  columns: ['id integer', 'login text', 'last_name text', 'street text', 'zip text'],
  rows: people.map(({ id, last_name, street }) => [
    id,
    `zq${last_name.toLowerCase()}`,
    last_name,
    street,
    88300 + id,
  ]),
};
const [, LOGIN, SURNAME, STREET, ZIP] = users.rows[0];

async function copyOf(name, cells, options) {
  const posts = { columns: [`${name} text`], rows: cells.map((cell) => [cell]) };
  const result = await scanned({ 'd.sql': dumpOf({ users, posts }) }, options);
  await result.expectExactReturn();
  return tablesIn(result.folder.read('safe/d.sql')).posts.map((row) => row[name]);
}

test('one login in a long page costs neither the column nor its markup', async () => {
  const filler = '<p class="has-text">and the invoice is <em>missing</em> again</p>'.repeat(50);
  const [copy] = await copyOf('body', [`${filler}<p>thanks to ${LOGIN}</p>`, filler]);
  expect(copy).not.toContain(LOGIN);
  expect(copy.startsWith(filler)).toBe(true);
});

test('a login inside markup makes all words change, and the tags stay', async () => {
  const [copy] = await copyOf('body', [`<p class="by-${LOGIN}">it is green</p>`.repeat(50)]);
  expect(copy).not.toContain(LOGIN);
  expect(copy).toMatch(/^(?:<p class="[\w-]+">[a-z ]+<\/p>){50}$/);
});

test('a postcode does not stay beside its street', async () => {
  const [copy] = await copyOf('summary', [`Jane ${SURNAME}, ${STREET}, MN, ${ZIP}`], { isForStaging: true });
  expect(copy).not.toContain(ZIP);
});

test('web addresses stay web addresses', async () => {
  for (const copy of await copyOf(
    'website',
    people.map(({ id }) => `https://happy-camper${id}.org/me`),
  ))
    expect(copy).toMatch(/^https:\/\/(?!happy)\w+-\w+\.org\/\w\w$/);
});

const php = (key, value) => `a:1:{s:${key.length}:"${key}";s:${Buffer.byteLength(value)}:"${value}";}`;

test("PHP's serialize keeps its keys and counts", async () => {
  const [copy] = await copyOf('extra', [php('first_name', 'Zoë Okafor'), php('email', 'rose@example.org')]);
  const [, value] = /^a:1:\{s:10:"first_name";s:11:"(.*)";\}$/.exec(copy);
  expect(copy).toBe(php('first_name', value));
  expect(value).not.toMatch(/Zoë|Okafor/);
});

test('and is erased if a secret is anywhere in it', async () => {
  const long = php('email', `${'x '.repeat(200)}rose@example.org`).replace(
    '}',
    's:8:"password";s:5:"tulip";}',
  );
  const { policy } = await scanned({ 'd.sql': dumpOf({ t: { columns: ['extra text'], rows: [[long]] } }) });
  expect(policy.erase).toEqual(['public.t.extra']);
});
