// Each rule that lets text stay for a program's sake, with a person or a secret that must not stay by it.
import { describe, expect, test } from 'vitest';
import { dumpOf, scanned } from './support.js';
import { times } from './tables.js';

const GIVEN = ['rose', 'hope', 'grace', 'mark', 'bill', 'joy', 'dawn', 'frank', 'jack', 'holly'];
const FAMILY = ['baker', 'cook', 'hill', 'wood', 'stone', 'fisher', 'hunter', 'mason', 'carter', 'king'];
const users = {
  columns: ['id integer', 'email text'],
  rows: times(200, (at) => [at + 1, `u${at}x@example.org`]),
};
const names = (joint) => GIVEN.map((given, at) => given + joint + FAMILY[at]);
const code = (at) => `Xq${at}Lm2Pz9Rt4Vb7Nc1Kd5Hs`;

async function expectGone(column, values, needles, isForStaging) {
  const t = { columns: [column], rows: values.map((value) => [value]) };
  const { text, folder, thereAndBack } = await scanned({ 'd.sql': dumpOf({ users, t }) }, { isForStaging });
  await thereAndBack();
  const written = text + folder.read('safe/d.sql');
  expect(needles.filter((needle) => written.includes(needle))).toEqual([]);
}

test.each([
  ['name text', names(' ')],
  ['entry text', names('.').map((name) => `user ${name}`)],
  ['label text', ['User list', 'Email users', 'Close user', 'Dr Okonkwo']],
  ['name text', ['王伟', '李娜', '张敏']],
  ['dropoff text', ['User Mill Cottage High Street']],
  ['label text', ['User list', 'Email users', 'Close user', 'Open user', 'User account 48291377']],
  ['psk text', ['correct-horse-battery']],
])('a table with no link to people does not keep them: %s (%#)', (column, values) =>
  expectGone(column, values, values.slice(-1), false),
);

describe.each([false, true])('for staging: %s', (isForStaging) => {
  test.each([
    ['user_id text', times(20, (at) => `/home/rose.baker/k${at}x`), ['rose.baker']],
    ['user_id text', times(20, (at) => `tok_Xq7Lm2Pz9Rt:k${at}x`), ['Xq7Lm2Pz9Rt']],
    ['name text', names(' '), names(' ')],
    ['name text', ['王伟', '李娜', '张敏'], ['王伟']],
    ['body text', ['2024-01-03', ...times(23, () => '{"name": "Okonkwo"}')], ['Okonkwo']],
    ['body text', ['{"name": "Okonkwo"}', ...times(28, (at) => `2024-01-${10 + (at % 19)}`)], ['Okonkwo']],
    [
      'doc jsonb',
      times(24, (at) => JSON.stringify({ phone: at % 2 ? 4155552600 + at : '"5686887857"' })),
      ['4155552601'],
    ],
    ['doc jsonb', times(12, () => '{"username": {"to": "nightingale"}}'), ['nightingale']],
    ['vcard text', ['BEGIN:VCARD\nNICKNAME:lazy otter\nEND:VCARD'], ['otter']],
    ['age interval', times(20, (at) => `43 years 2 mons ${at + 2} days`), ['43 years']],
    ['user_id text', times(20, (at) => `/home/mark/k${at}x`), ['mark/']],
    ['phone_method text', times(20, (at) => `4155552${100 + at}`), ['4155552100']],
    ['doc jsonb', times(20, (at) => `{"share_${code(at)}": {"role": "edit"}}`), [code(1)]],
    [
      'doc jsonb',
      times(20, (at) => `{"password_resets": {"${`${at}`.padStart(24, 'ab12')}": {"used": false}}}`),
      ['1'.padStart(24, 'ab12')],
    ],
  ])('%s (%#)', (column, values, needles) => expectGone(column, values, needles, isForStaging));
});

test.each([false, true])(
  "a user's plans are no lookup table, nor her handles a job's name (staging: %s)",
  async (isForStaging) => {
    const tables = {
      travel_plans: {
        columns: ['id integer', 'share_slug text', 'author_id integer'],
        rows: times(24, (at) => [at + 1, code(at), at + 1]),
      },
      applications: {
        columns: ['id integer', 'email text', 'document_id text'],
        rows: times(24, (at) => [at + 1, `a${at}x@example.org`, `passport:4829137${10 + at}`]),
      },
    };
    const { folder, thereAndBack } = await scanned(
      { 'd.sql': dumpOf({ users, ...tables }) },
      { isForStaging },
    );
    await thereAndBack();
    expect(folder.read('safe/d.sql')).not.toMatch(/Lm2Pz9Rt|48291371/);
  },
);

test("players' handles are no program's identifiers", async () => {
  const players = { columns: ['name text'], rows: [['purple_tiger'], ['golden_turtle'], ['frozen_cactus']] };
  const { folder, thereAndBack } = await scanned({ 'd.sql': dumpOf({ players }) });
  await thereAndBack();
  expect(folder.read('safe/d.sql')).not.toContain('purple_tiger');
});

test('a street among phone numbers is looked for in notes', async () => {
  const street = (at) => `${at + 11} Alderwick Street`;
  const t = {
    columns: ['answer text', 'note text'],
    rows: times(30, (at) => [
      at % 3 ? `+1 617 725 ${4600 + at}` : street(at),
      `They moved away from ${street(at - (at % 3)).toLowerCase()} last year.`,
    ]),
  };
  const { folder, thereAndBack } = await scanned({ 'd.sql': dumpOf({ t }) });
  await thereAndBack();
  expect(folder.read('safe/d.sql')).not.toMatch(/alderwick/i);
});

test.each([
  [times(20, (at) => `${'bcdfgklmnpqrstvwxzhj'[at]}ozwek:${at + 1}`), ['bozwek']],
  [names('.').map((name, at) => `/uploads/${name}/user/${at + 1}`), ['rose.baker']],
])('what stands before an id does not stay if it differs from row to row (%#)', (values, needles) =>
  expectGone('ref text', values, needles, false),
);
