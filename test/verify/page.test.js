// The report in a real browser. To save a picture of each page, name a folder in REPORT_PICTURES.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { reportPage } from '../../src/cli/verify-page.js';
import { copyOf, csvOf, dumpOf, PEOPLE_POLICY, peopleOf } from './support.js';

const { PATH = '', REPORT_PICTURES } = process.env;
const executablePath = PATH.split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find((path) => existsSync(path));

describe.skipIf(!executablePath)('the report (needs chromium)', () => {
  let browser;
  beforeAll(async () => {
    const { chromium } = await import('playwright-core');
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  }, 120_000);
  afterAll(() => browser?.close());

  async function open(name, copy, options) {
    copy.write('report.html', reportPage(await copy.verify(), new Date()));
    const page = await browser.newPage({ viewport: { width: 960, height: 860 }, ...options });
    onTestFinished(() => page.close());
    const events = [];
    page.on('request', (request) => request.isNavigationRequest() || events.push(request.url()));
    page.on('console', (message) => events.push(message.text()));
    page.on('pageerror', (error) => events.push(error.message));
    await page.goto(pathToFileURL(copy.path('report.html')).href);
    if (REPORT_PICTURES) await page.screenshot({ path: join(REPORT_PICTURES, `${name}.png`) });
    return { page, events, shown: () => page.locator('tbody tr:visible').allInnerTexts() };
  }

  test('has the findings first and then every column, with no script and nothing to load', async () => {
    const people = peopleOf(500).map(({ zone, ...person }) => person);
    for (const index of [7, 81, 310]) people[index].note = `Ask ${people[index + 1].email}`;
    const copy = await copyOf('people.csv', csvOf(people), { ...PEOPLE_POLICY, erase: ['country'] });
    const { page, events, shown } = await open('narrow', copy, { javaScriptEnabled: false });
    expect((await page.locator('h2').allInnerTexts()).slice(0, 2)).toEqual([
      'Findings',
      'What was done to each column',
    ]);
    expect(await page.locator('.verdict').innerText()).toContain('Found 1 leak and no damage.');
    expect(await page.locator('.finding').innerText()).toMatch(
      /"note" has a value of "email" in 3 cells.*lines 9, 83, 312.*note: words/s,
    );
    expect(await shown()).toHaveLength(10);
    expect(await shown()).toContain('ssn\ttokenized ssn\t500\t500');
    expect(events).toEqual([]);
  });

  test('starts folded with 2,000 columns, and finds one', async () => {
    const rowOf = (table) =>
      Object.fromEntries(
        Array.from({ length: 20 }, (_, column) => [
          column === 0 ? 'email' : `field_${column}`,
          column === 0 || (table === 77 && column === 13) ? `user${table}@example.org` : 'none',
        ]),
      );
    const tables = Object.fromEntries(
      Array.from({ length: 100 }, (_, table) => [`table_${table}`, { rows: [rowOf(table)] }]),
    );
    const policy = { patterns: { fields: { '*.email': 'mailbox' } }, unlisted: 'keep' };
    const { page, events, shown } = await open('wide', await copyOf('db.sql', dumpOf(tables), policy));
    expect(await page.locator('tbody tr').count()).toBe(2000);
    expect(await shown()).toEqual([]);
    await page.getByLabel('Find a table or column').fill('table_42.field_7');
    expect(await shown()).toEqual(['field_7\tkept\t1\t0']);
    await page.getByLabel('Find a table or column').fill('');
    await page.getByLabel('What was done').selectOption('tokenized');
    expect(await page.getByRole('status').innerText()).toBe('100 shown');
    await page.getByLabel('What was done').selectOption('found');
    expect(await shown()).toEqual(['field_13 finding\tkept\t1\t0']);
    if (REPORT_PICTURES) await page.screenshot({ path: join(REPORT_PICTURES, 'filtered.png') });
    await page.getByRole('link', { name: 'finding' }).click();
    expect(await page.locator(':target').innerText()).toContain('public.table_77.field_13');
    expect(events).toEqual([]);
  });

  test('shows markup in a name as text, within the width of a phone', async () => {
    const name = `</table><script>console.log('run')</script><img src=x>&amp;${'x'.repeat(90)}`;
    const csv = csvOf([{ email: 'zk@example.org', [name]: 'zk@example.org' }]);
    const copy = await copyOf('a<b>.csv', csv, { fields: { email: 'mailbox' }, unlisted: 'keep' });
    const { page, events } = await open('markup', copy, { viewport: { width: 400, height: 860 } });
    expect(await page.locator('tbody bdi').allTextContents()).toEqual(['email', name]);
    expect(await page.locator('.finding').innerText()).toContain(name);
    expect(await page.title()).toBe('Check of safe-a<b>.csv');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(400);
    expect(events).toEqual([]);
  });
});
