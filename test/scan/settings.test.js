// A table of settings has one value for each key, and an application does not start without them.
import { describe, expect, it } from 'vitest';
import { peopleOf, tablesIn } from './applications.js';
import { dumpOf, scanned } from './support.js';

async function copyOf(tables, options) {
  const result = await scanned({ 'd.sql': dumpOf(tables) }, options);
  await result.thereAndBack();
  return tablesIn(result.folder.read('safe/d.sql'));
}

const PLAIN = {
  home: 'http://blog.test',
  siteurl: 'http://blog.test/wp',
  blog_charset: 'UTF-8',
  date_format: 'F j, Y',
  show_on_front: 'posts',
  active_plugins: 'a:0:{}',
  update_emails: 'a:0:{}',
  user_roles: 'a:1:{s:6:"editor";a:1:{s:4:"name";s:6:"Editor";}}',
};
const SECRET = {
  nonce_key: 'OlEa/[&E*e(.&774ZsVtsT2Cstrc~TmI3~)uxzOFG0Z_o;)Bf',
  mailgun_key: '3ax6xnjp29jd6fds4gc373sgvjxteol0',
  mailserver_pass: 'marmalade',
  relay_options: '{"smtp":{"pass":"quince4242"}}',
  relay_config: 'a:1:{s:4:"pass";s:9:"marmalade";}',
};
const UNKNOWN = {
  mailchimp: '8f3c2a9b7d6e5f4a3b2c1d0e9f8a7b6c-us12',
  ftp_account: 'jbrzezicki',
  alerts_hook: 'https://hooks.test/T024/B9x81KqpZ',
};
const options = {
  columns: ['option_name text', 'option_value text'],
  rows: Object.entries({ ...PLAIN, ...SECRET, ...UNKNOWN }),
};

describe.each([true, false])('settings, with isForStaging %s', (isForStaging) => {
  it('lose their secrets, keep nothing unknown, and stay usable for staging', async () => {
    const copy = await copyOf({ options }, { isForStaging });
    const after = Object.fromEntries(copy.options.map((row) => [row.option_name, row.option_value]));
    for (const [key, value] of Object.entries(SECRET)) {
      // A random value would be no serialized data.
      if (!isForStaging || key.startsWith('relay')) expect(after[key], key).toBeNull();
      else expect([after[key] === value, after[key].length], key).toEqual([false, value.length]);
    }
    for (const [key, value] of Object.entries(UNKNOWN)) expect(after[key], key).not.toBe(value);
    expect(after).toMatchObject(isForStaging ? PLAIN : { active_plugins: 'a:0:{}' });
  });
});

it('erases no long posts over a brand among the authors, or a slug of ordinary words', async () => {
  const authors = ['A WordPress Commenter', ...peopleOf(20).map(({ name }) => name)];
  const content = `Welcome to WordPress, and to its privacy policy. ${'It is a long text. '.repeat(300)}`;
  const { posts } = await copyOf({
    comments: { columns: ['full_name text'], rows: authors.map((name) => [name]) },
    posts: { columns: ['post_name text', 'content text'], rows: [['privacy-policy', content]] },
  });
  expect(posts[0].content).toContain('It is a long text.');
});

describe('an update', () => {
  const when = (keys) => `when: { public.options.option_name: [${keys}] }`;
  const secrets = `{ ${when('nonce_key, mailserver_pass, relay_config, relay_options')}, erase: true }`;
  const update = (text) =>
    scanned({ 'd.sql': dumpOf({ options }) }, { isForStaging: true, update: { name: 'p.yaml', text } });
  const policyWith = (cases) =>
    `fields:\n  public.options.option_value:${cases}\nkeep: [public.options.option_name]\n`;

  it.each([
    `\n    - ${secrets} # mine\n    # The rest.\n    - { find: [mailbox] }`,
    `\n  - ${secrets}`,
    '\n    - format: words',
    `\n    cases:\n      - ${secrets}\n      - words`,
    ` [${secrets}, words]`,
    ' [words]',
  ])('adds cases for new keys, and changes nothing else, in %j', async (cases) => {
    const earlier = policyWith(cases);
    const { text, thereAndBack, folder } = await update(earlier);
    const pieces = cases.includes('\n') ? earlier.split('\n') : [...earlier];
    const later = cases.includes('\n') ? text.split('\n') : [...text];
    expect(later.reduce((at, piece) => at + Number(piece === pieces[at]), 0)).toBe(pieces.length);
    await thereAndBack();
    const { options: rows } = tablesIn(folder.read('safe/d.sql'));
    const copied = Object.fromEntries(rows.map((row) => [row.option_name, row.option_value]));
    expect(copied).toMatchObject({ ...PLAIN, mailgun_key: expect.stringMatching(/^(?!3ax6xn)\w{32}$/) });
    expect((await update(text)).text).toBe(text);
  });

  it('marks a case that hides less than the last one did, and adds none before an erase', async () => {
    expect((await update(policyWith('\n    - words'))).text).toMatch(/keep: true } # CHECK: .*Until now/);
    for (const rest of ['erase: true', 'set: x'])
      expect((await update(policyWith(`\n    - ${rest}`))).text).not.toContain('when');
  });

  it('warns where the field has no cases, and leaves a secret', async () => {
    const { warnings } = await update(policyWith(' { find: [mailbox] }'));
    expect(warnings).toContainEqual(expect.stringMatching(/option_value has keys .*mailgun_key/));
  });
});
