// JSON objects whose keys are generated ids, as in a dashboard's layout or the answers to a form.
import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { verify } from '../../src/runs/verify/verify.js';
import { gistOf, linesOf, peopleOf } from '../verify/support.js';
import { dumpOf, scanned } from './support.js';

const people = peopleOf(40);
const hashOf = (seed) => createHash('sha256').update(String(seed)).digest('hex');
const uuid = (seed) => hashOf(seed).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
const code = (seed) => `CHART-x${seed}Qk${hashOf(seed).slice(0, 4)}`;
const objectId = (seed) => hashOf(seed).slice(0, 24);

const inDump = (docs, others = {}) => ({
  'd.sql': dumpOf({
    boards: { columns: ['doc jsonb'], rows: docs.map((doc) => [JSON.stringify(doc)]) },
    ...others,
  }),
});
const inLines = (docs) => ({ 'd.jsonl': linesOf(docs.map((doc) => ({ doc }))) });

async function stagingCopyOf(files, options = {}) {
  const result = await scanned(files, { isForStaging: true, ...options });
  await result.thereAndBack();
  const { folder, text } = result;
  expect(gistOf(await verify(folder.path('in'), folder.path('safe'))), text).toEqual([]);
  const copy = folder.read(`safe/${Object.keys(files)[0]}`);
  const docs = copy.match(/^\{.*/gm)?.map((line) => JSON.parse(line).doc ?? JSON.parse(line));
  return { ...result, copy, docs };
}

const layouts = (keyOf, more = () => ({})) =>
  people.map(({ email }, at) => ({
    root: { children: [keyOf(at), keyOf(at + 100)] },
    [keyOf(at)]: { id: keyOf(at), width: 4, owner: { email }, ...more(at) },
    [keyOf(at + 100)]: { id: keyOf(at + 100), width: 8 },
  }));

describe.each([
  ['a dump', inDump],
  ['JSON lines', inLines],
])('in %s', (_, filesOf) => {
  test.each([uuid, code, objectId])(
    'the keys and what names them stay, and the people go (%#)',
    async (keyOf) => {
      const files = filesOf(layouts(keyOf));
      const { docs, text, folder } = await stagingCopyOf(files);
      for (const [at, doc] of docs.entries()) {
        const { owner } = doc[keyOf(at)];
        expect(owner.email).not.toBe(people[at].email);
        expect(doc).toEqual(layouts(keyOf, () => ({ owner }))[at]);
      }
      expect(text).not.toContain(keyOf(1));
      for (const [name, given] of Object.entries(files)) expect(folder.read(`back/${name}`)).toBe(given);
    },
  );

  test('an update adds a pattern for a new key, to a policy with patterns or without', async () => {
    const more = (at) => ({ ssn: `123-45-${6700 + at}` });
    for (const before of [layouts(uuid), [{ root: { width: 1 } }]]) {
      const { text } = await scanned(filesOf(before), { isForStaging: true });
      const later = await stagingCopyOf(filesOf(layouts(uuid, more)), { update: { name: 'p.yaml', text } });
      expect(later.copy).not.toContain('123-45-67');
      expect(later.docs[0][uuid(0)].ssn).toMatch(/^\d{3}-\d\d-\d{4}$/);
      expect(text.split('\n').filter((line) => !later.text.includes(line))).toEqual([]);
    }
  });
});

test('answers with no header are protected', async () => {
  const pets = people.map((_, at) => `Rex ${hashOf(at).slice(0, 3)}`);
  const { docs } = await stagingCopyOf(inDump(pets.map((pet, at) => ({ [uuid(at)]: pet }))));
  expect(docs.filter((doc, at) => (doc[uuid(at)] ?? pets[at]) === pets[at])).toEqual([]);
});

test('keys that are secrets do not stay', async () => {
  const secrets = { columns: ['api_key text'], rows: people.map((_, at) => [uuid(at)]) };
  const byColumn = await stagingCopyOf(inDump(layouts(uuid), { clients: secrets }));
  const byHeader = await stagingCopyOf(inDump(people.map((_, at) => ({ sessions: { [uuid(at)]: 1 } }))));
  expect(byColumn.copy + byHeader.copy).not.toContain(uuid(1));
});

test('keys that differ only in case under such a key are taken', async () => {
  const docs = people.map(({ email }, at) => ({ [uuid(at)]: at % 2 ? { to: email } : { To: 4 } }));
  expect((await stagingCopyOf(inDump(docs))).copy).not.toContain(people[1].email);
});

test('without staging, UUIDs as keys do not stay', async () => {
  const { copy } = await stagingCopyOf(inDump(layouts(uuid)), { isForStaging: false });
  expect(copy).not.toContain(uuid(1));
});
