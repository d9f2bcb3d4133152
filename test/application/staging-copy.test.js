// A copy of a real application's database, made with no edit to the policy, holds nobody and still runs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { MASTER_KEY, runCli, scratch } from '../support/cli.js';
import { peopleIn, sideBySide, tablesOf, wordsLeft, wordsOf } from './search.js';
import { buildSite, hasApplication, SOURCE } from './site.js';

const KNOWN_PASSWORD = 'croupier-staging';

/** What must be the same in every copy: joins with and without a foreign key, and what the program looks up. */
const STRUCTURE = `
  SELECT count(*) FROM pg_constraint WHERE convalidated AND connamespace = 'public'::regnamespace;
  SELECT count(*), sum(ends - starts) FROM club_booking JOIN club_customer c ON c.id = customer_id;
  SELECT count(*) FROM club_customer c JOIN wagtailcore_revision r ON r.id = latest_revision_id AND object_id = c.id::text
    AND (content->>'pk', content->>'email', content->>'last_name', content->>'birth_date', content->>'account_manager')
      = (c.id::text, email::text, last_name::text, birth_date::text, account_manager_id::text);
  SELECT count(*), sum(starts - (c.created_at AT TIME ZONE 'UTC')::date) FROM club_booking JOIN club_customer c ON c.id = customer_id;
  SELECT count(*), sum(c.created_at - first_published_at) FROM wagtailcore_comment c JOIN wagtailcore_page p ON p.id = page_id;
  SELECT count(*), sum(timestamp - date_joined) FROM wagtailcore_pagelogentry JOIN auth_user u ON u.id = user_id;
  SELECT count(*) FROM club_customer c JOIN django_admin_log ON object_id = c.id::text;
  SELECT count(*) FROM wagtailcore_page WHERE url_path LIKE '%/' || slug || '/';
  SELECT current_time_zone, count(*) FROM wagtailusers_userprofile GROUP BY 1 ORDER BY 1;
  SELECT status, count(*) FROM club_booking GROUP BY 1 ORDER BY 1;
  SELECT action, count(*) FROM wagtailcore_pagelogentry GROUP BY 1 ORDER BY 1;
  SELECT app_label, model, codename FROM auth_permission JOIN django_content_type t ON t.id = content_type_id ORDER BY 1, 2, 3;
  SELECT app, name FROM django_migrations ORDER BY 1, 2;`;

describe.skipIf(!hasApplication)('Django with Wagtail (needs postgresql and APPLICATION_PYTHON)', () => {
  let site;
  let nameWords;
  beforeAll(async () => {
    site = await buildSite();
    // Someone may be called Page or Winter, as the site's own texts and permissions are.
    const { auth_permission, django_migrations } = tablesOf(site.dump);
    const own =
      readFileSync(new URL('fill.py', SOURCE)) + JSON.stringify([auth_permission, django_migrations]);
    nameWords = new Set(site.people.flatMap(({ name }) => wordsOf(name)).filter((word) => word.length > 2));
    for (const word of wordsOf(own)) nameWords.delete(word);
  }, 300_000);
  afterAll(() => site?.pg.stop());

  test('the search finds everyone in the original', () => {
    const found = new Set(peopleIn(site.dump, site.people));
    expect(site.people.length).toBeGreaterThan(250);
    expect(site.people.filter(({ name }) => !found.has(name))).toEqual([]);
    expect(wordsLeft(site.dump, site.dump, nameWords)).toContainEqual(
      expect.stringMatching(/commentreply\.text/),
    );
  });

  /** Declares the tests that every copy must pass. The result is filled in before they run. */
  function copyScannedWith(...flags) {
    const copy = {};
    let cwd;
    const read = (name) => readFileSync(join(cwd, name), 'utf8');
    async function croupier(line) {
      const env = { CROUPIER_MASTER_KEY: MASTER_KEY };
      const { code, stdout, stderr } = await runCli(line.split(' '), { cwd, env });
      expect(code, stdout + stderr).toBe(0);
    }
    beforeAll(async () => {
      cwd = scratch({ 'site.sql': site.dump });
      await croupier(['scan site.sql -o policy.yaml', ...flags].join(' '));
      await croupier('tokenize site.sql --policy policy.yaml -o copy.sql');
      copy.dump = read('copy.sql');
      copy.database = site.pg.create(copy.dump);
    });

    test('verify finds nothing', () => croupier('verify site.sql copy.sql'));

    test('a plain search finds nobody', () => {
      expect(peopleIn(copy.dump, site.people)).toEqual([]);
      expect(wordsLeft(site.dump, copy.dump, nameWords)).toEqual([]);
      const births = site.people.map(({ born }) => born);
      const kept = sideBySide(site.dump, copy.dump).filter(({ before, after = '' }) =>
        before.match(/\d{4}-\d\d-\d\d/g)?.some((date) => births.includes(date) && after.includes(date)),
      );
      expect(kept).toEqual([]);
    });

    test('no password hash or session is left', () => {
      const { auth_user, django_session } = tablesOf(site.dump);
      const secrets = [
        ...auth_user.map((user) => user.password),
        ...django_session.flatMap((one) => [one.session_key, one.session_data]),
      ];
      expect(secrets.filter((secret) => copy.dump.includes(secret))).toEqual([]);
    });

    test('joins, lookup tables and the distances between dates hold', () => {
      expect(site.pg.sql(copy.database, STRUCTURE)).toBe(site.pg.sql(site.original, STRUCTURE));
    });

    test('detokenize gives back all but the secrets and the search index', async () => {
      await croupier('detokenize copy.sql -o back.sql');
      const back = site.pg.dump(site.pg.create(read('back.sql'))).toString();
      const lost = sideBySide(site.dump, back).filter(({ before, after }) => before !== after);
      const mayBeLost = /^(?:auth_user\.password$|django_session\.|wagtailsearch_indexentry\.)/;
      expect(lost.filter(({ column }) => !mayBeLost.test(column))).toEqual([]);
    });
    return copy;
  }

  describe('scan', () => {
    const copy = copyScannedWith();

    test('events move into the past, and each date of birth by other days', () => {
      const query =
        'SELECT starts, birth_date FROM club_booking JOIN club_customer c ON c.id = customer_id ORDER BY starts, ends, price, status';
      const [before, after] = [site.original, copy.database].map((database) =>
        site.pg
          .sql(database, query)
          .split('\n')
          .map((row) => row.split('|').map(Date.parse)),
      );
      const [events, births] = [0, 1].map((column) =>
        after.map((row, at) => row[column] - before[at][column]),
      );
      expect(Math.max(...events)).toBeLessThan(0);
      expect(Math.max(...births)).toBeLessThan(Math.min(...events));
      expect(new Set(births).size).toBeGreaterThan(50);
    });
  });

  describe('scan --for staging', () => {
    const copy = copyScannedWith('--for staging');
    const first = (query) => site.pg.sql(copy.database, `${query} LIMIT 1`);

    test('generated ids and the times of events stay', () => {
      const events =
        'SELECT id, customer_id, starts, ends FROM club_booking; SELECT id, timestamp FROM wagtailcore_pagelogentry';
      expect(site.pg.sql(copy.database, events)).toBe(site.pg.sql(site.original, events));
    });

    test('no migration is missing', async () => {
      const { code, stderr } = await site.manage(copy.database, 'migrate', '--check');
      expect(code, stderr).toBe(0);
    });

    test('the site starts, the known password logs in, and its pages show the tokens', async () => {
      const { server, visit } = await site.serve(copy.database);
      async function load(path) {
        const { status, html } = await visit(path);
        expect(status, `${path}\n${server.stderr.slice(-3000)}`).toBe(200);
        expect(peopleIn(html, site.people)).toEqual([]);
        return html;
      }
      const expectToShow = async (path, query) => {
        const shown = wordsOf(first(query)).join(' ');
        expect(shown).not.toBe('');
        expect(wordsOf(await load(path)).join(' '), path).toContain(shown);
      };

      const links = Array.from((await load('/')).matchAll(/href="([^"]+)"/g), ([, link]) => link);
      expect(links).toHaveLength(21);
      for (const link of links.slice(0, 20))
        expect(await load(link)).toMatch(/<b>.*block-paragraph.*block-quote/s);
      expect(await load(links[20])).toContain('name="your_name"');

      const username = first('SELECT username FROM auth_user WHERE is_superuser');
      expect((await visit('/admin/')).status).toBe(302);
      expect((await visit('/admin/login/', { username, password: 'another' })).status).toBe(200);
      expect((await visit('/admin/login/', { username, password: KNOWN_PASSWORD })).status).toBe(302);

      const page = first('SELECT page_id FROM wagtailcore_comment');
      const title = `SELECT draft_title FROM wagtailcore_page WHERE id = ${page}`;
      const customer = first('SELECT id FROM club_customer');
      const email = `SELECT email FROM club_customer WHERE id = ${customer}`;
      const revision = first(`SELECT latest_revision_id FROM club_customer WHERE id = ${customer}`);
      const form = first('SELECT page_ptr_id FROM club_contactpage');
      const snippets = '/admin/snippets/club/customer';
      await load('/admin/');
      await load('/admin/users/');
      await load('/admin/reports/site-history/');
      await load(`${snippets}/`);
      await load(`${snippets}/history/${customer}/`);
      await expectToShow(`/admin/pages/${page}/edit/`, title);
      await expectToShow(`/admin/pages/${page}/history/`, title);
      await expectToShow(`${snippets}/history/${customer}/revisions/${revision}/revert/`, email);
      await expectToShow(`/django-admin/club/customer/${customer}/change/`, email);
      await expectToShow(
        `/admin/forms/submissions/${form}/`,
        "SELECT form_data->>'email' FROM wagtailforms_formsubmission ORDER BY submit_time DESC",
      );
    });
  });
});
