import { describe, expect, it } from 'vitest';
import { HeaderHint } from '../../src/runs/scan/headers.js';
import { Catalog } from '../../src/tokenizer/catalog.js';
import { scanned } from './support.js';
import { csvOf, fakerOf, linesOf, times } from './tables.js';

const { person, internet, finance, helpers, lorem } = fakerOf(7);
const ssn = () => helpers.replaceSymbols('1##-1#-1###');
const columnOf = (name, cells) => ({
  't.csv': linesOf([[name, 'status'], ...cells.map((cell) => [cell, 'open'])]),
});

describe('what a column holds', () => {
  it('is found in text without names, where the config has its own format of that name', async () => {
    const notes = times(30, () => `Jane rang today and asked that we check ${ssn()} for her`);
    const { policy } = await scanned(columnOf('notes', notes), {
      catalog: new Catalog({ name: { type: 'words' } }),
    });
    expect(policy.fields.notes.find).toContain('ssn');
    expect(policy.fields.notes.find).not.toContain('name');
  });

  it.each([
    ['ssn', ssn],
    ['mailbox', () => internet.email()],
    ['iban-bank', () => finance.iban()],
    ['pan-bin6', () => finance.creditCardNumber('4###-####-####-###L')],
    ['ip', () => internet.ipv4()],
    ['tel', () => helpers.replaceSymbols('(415) 555-####')],
  ])('finds %s by the contents alone', async (format, make) => {
    const { policy, lineOf } = await scanned(columnOf('col7', times(30, make)));
    expect(policy).toEqual({ fields: { col7: format }, keep: ['status'] });
    expect(lineOf('col7')).toMatch(/# [\w ]+, by the contents; 30 values$/);
  });

  it.each([
    'surname',
    'dob',
    'Street',
    'homePhone2',
    'name.given',
    'E-Mail',
    'Straße',
    'public.t.first_name',
  ])('knows the header %s', (name) => expect(new HeaderHint(name).hint).toBeDefined());

  it.each(['product_name', 'email_status', 'address.country', 'address_id', 'amount', 'expires', 'company'])(
    'is not misled by the header %s',
    (name) => expect(new HeaderHint(name).hint).toBeUndefined(),
  );

  it('protects and marks text that it does not know, and keeps codes', async () => {
    const { policy, lineOf } = await scanned(
      columnOf(
        'x',
        times(30, () => person.lastName()),
      ),
    );
    expect(policy.fields).toEqual({ x: 'name' });
    expect(lineOf('x')).toContain('# CHECK: ');
    expect(lineOf('status')).toContain('tokens would hide nothing');
  });

  it.each([
    ['approver', () => helpers.arrayElement(['Ann Lee', 'Raj Roy'])],
    ['claim_no', () => helpers.replaceSymbols('1####')],
    ['file_owner', () => person.lastName()],
    ['ssn_suffix', () => helpers.replaceSymbols('####')],
    ['access_code', () => helpers.replaceSymbols('??####')],
    ['user.id', () => helpers.replaceSymbols('1##')],
    ['payer', () => helpers.arrayElement(['123456789', '234567891'])],
    ['col3', () => helpers.replaceSymbols('1########.0')],
    ['col1', () => helpers.replaceSymbols('1## ### ###')],
    ['col2', () => helpers.replaceSymbols('Flat # Rose Court 1# High Street Little Town')],
  ])('does not leave %s in clear', async (name, make) => {
    const field = (await scanned(columnOf(name, times(30, make)))).policy.fields[name];
    expect(field).toBeDefined();
    expect(field.find).toBeUndefined();
  });

  it.each([
    ['mother_id', () => helpers.replaceSymbols('1###')],
    ['tax_file_number', () => helpers.replaceSymbols('1#######')],
    ['tax_code', () => helpers.replaceSymbols('1########')],
    ['geo_x', () => helpers.replaceSymbols('4#.#####')],
    ['paid', (index) => (index % 3 ? index : `ask ${person.lastName()}`)],
    ['kind', (index) => (index % 9 ? person.lastName() : ssn())],
  ])('marks %s, which may be personal and stays in clear', async (name, make) => {
    expect((await scanned(columnOf(name, times(30, make)))).lineOf(name)).toContain('# CHECK: ');
  });

  it('marks the dates beside what may be a name', async () => {
    const { lineOf } = await scanned({ 't.csv': 'name,admitted\nAda,2020-01-31\nBen,2020-02-14\n' });
    expect(lineOf('admitted')).toContain('# CHECK: ');
  });

  it('lists no key of rows that are maps, and warns that it erases', async () => {
    const rows = times(300, (index) => ({
      status: 'open',
      counts: [1, 2],
      [`smith${index}`]: { age: index },
    }));
    const { text, policy, warnings } = await scanned({
      't.jsonl': rows.map((row) => `${JSON.stringify(row)}\n`).join(''),
    });
    expect(text).not.toContain('smith');
    expect(policy).toMatchObject({ keep: ['status', 'counts[]'], unlisted: 'erase' });
    expect(warnings).toEqual([expect.stringContaining('cannot be read back')]);
  });

  it('lets no header break out of a key, a tweakField or a comment', async () => {
    const id = 'x\u0085\u2028\r\n}] keep: [dob] # patient_id';
    const table = csvOf([{ [id]: 'AB1234', dob: '1984-03-07', [`${'long '.repeat(300)}ssn`]: ssn() }]);
    const result = await scanned({ 'a.csv': table, 'b.csv': table });
    expect(result.lineOf('dob')).toContain('date-shift-back');
    expect(result.text).not.toMatch(/\r/);
    for (const entry of Object.values(result.policy.files)) {
      expect(Object.keys(entry.fields)).toHaveLength(3);
      expect([entry.keep, entry.fields.dob.tweakField]).toEqual([undefined, id]);
    }
    await result.expectExactReturn();
  });

  it('names placeholders, and gives dirty cells to otherwise', async () => {
    const result = await scanned(columnOf('ssn', [...times(9, ssn), '-', 'N/A', '000-00-0000', 'ask Bob']));
    expect(result.policy.fields.ssn).toEqual({
      format: 'ssn',
      otherwise: 'words',
      nulls: ['-', '000-00-0000', 'N/A'],
    });
    await result.expectExactReturn();
  });

  it('takes no name for a placeholder, nor a placeholder that a token may well land on', async () => {
    const { policy } = await scanned(columnOf('surname', ['Null', 'Nan', 'Na', 'NA', 'LI', 'NULL']));
    expect(policy.fields.surname).toEqual({ format: 'name', nulls: ['NULL'] });
  });

  it('finds one value in the last of many notes, and says when it has not read them all', async () => {
    const files = columnOf('kind', [...times(3000, () => 'none given'), `SSN ${ssn()}`]);
    expect((await scanned(files)).policy.fields.kind.find).toContain('ssn');
    const sampled = await scanned(files, { sample: 10 });
    expect(sampled).toMatchObject({ rows: 10, policy: { keep: ['kind', 'status'] } });
    expect(sampled.warnings).toEqual([expect.stringContaining('Only the first rows')]);
  });

  it('warns that find can miss names in notes', async () => {
    const { lineOf } = await scanned(
      columnOf(
        'c',
        times(20, () => lorem.sentence(12)),
      ),
    );
    expect(lineOf('c')).toMatch(/find: .* # CHECK: free text.*can miss a name/);
  });

  it('erases a name that no format takes, and says where to mend it', async () => {
    const { policy, lineOf, erased } = await scanned(columnOf('surname', ['Lee', 'x'.repeat(500), 'Roy']));
    expect([policy.erase, erased]).toEqual([['surname'], ['surname']]);
    expect(lineOf('surname')).toContain('1 cell too long for a token, the first in line 3');
  });

  it('marks values that come back in NFC', async () => {
    const { lineOf } = await scanned(columnOf('surname', ['Lee', 'Mu\u0308ller']));
    expect(lineOf('surname')).toMatch(/CHECK.*1 value will come back in the standard spelling/);
  });

  it('writes any header so that it reads back', async () => {
    const names = [
      'a: b',
      '# c',
      'null',
      '__proto__',
      '<<',
      'x\ny',
      '- z',
      'a.b',
      '2020',
      'true',
      'Name',
      'name',
    ];
    const result = await scanned({ 't.csv': linesOf([names, ...times(5, () => names.map(ssn))]) });
    expect(Object.keys(result.policy.fields).sort()).toEqual(names.toSorted());
    await result.expectExactReturn();
  });
});

describe('dates', () => {
  const dated = (dates) => scanned({ 't.csv': csvOf(dates.map((dob, index) => ({ id: index + 1, dob }))) });

  it.each([
    ['MM/DD/YYYY', '03/07/1984', '12/25/1990'],
    ['DD/MM/YYYY', '03/07/1984', '25/12/1990'],
    ['D.M.YYYY', '3.7.1984', '25.12.1990'],
    ['DD-MMM-YYYY', '03-JUL-1984', '25-DEC-1990'],
    ['MMMM D, YYYY', 'July 3, 1984', 'May 25, 1990'],
    ['M/D/YYYY h:mm A', '3/7/1984 1:05 PM', '12/25/1990 11:00 AM'],
    ['YYYY/MM/DD HH:mm:ss', '1984/03/07 01:02:03', '1990/12/25 23:00:00'],
  ])('finds the layout %s', async (layout, ...dates) => {
    const result = await dated(dates);
    expect(result.policy.fields.dob).toEqual({
      spec: { type: 'timestamp', shiftBackDays: 365, layout },
      tweakField: 'id',
    });
    expect(result.marks).toBe(0);
    await result.expectExactReturn();
  });

  it.each([
    ['No day is above 12', '03/07/1984', '04/08/1990'],
    ['two digits', '03/27/84', '04/08/02'],
  ])('marks: %s', async (words, ...dates) => {
    const result = await dated(dates);
    expect(result.lineOf('dob')).toMatch(new RegExp(`CHECK.*${words}`));
    await result.expectExactReturn();
  });

  it('widens the range where a shift could come round its end', async () => {
    const { policy } = await dated(['1900-03-01', '1984-03-07', '9999-12-31']);
    expect(policy.fields.dob).toMatchObject({ spec: { min: '1700-01-01' }, nulls: ['9999-12-31'] });
  });

  it('shifts by the patient, and not by the doctor', async () => {
    const { policy } = await scanned({ 't.csv': 'id,doctor_id,patient_id,day\n1,2,3,2020-01-31\n' });
    expect(policy.fields.day.tweakField).toBe('patient_id');
  });

  it('keeps the year where a row has no id to shift by', async () => {
    const result = await scanned({ 't.csv': 'id,dob\n1,1984-03-07\n ,1990-01-02\n' });
    expect(result.policy.fields.dob).toBe('date-year');
    expect(result.lineOf('dob')).toMatch(/CHECK.*rows lack the person's id/);
    await result.expectExactReturn();
  });
});

describe('beyond English', () => {
  const position = () => helpers.replaceSymbols('4#,##############');
  it.each([
    ['Breitengrad', position, 'a position'],
    ['Längengrad', position, 'a position'],
    ['Gehalt', () => helpers.replaceSymbols('9#.###,00'), 'CHECK: pay'],
    ['Geburtsname', () => person.lastName(), 'a place or name'],
    ['Geburtsort', () => person.lastName(), 'a place or name'],
    ['Sterbedatum', () => helpers.replaceSymbols('2#.03.19##'), 'dates of birth or death'],
  ])('knows %s', async (name, make, reason) => {
    const rows = times(30, make).map((cell) => `${cell};open\n`);
    const { policy, lineOf, expectExactReturn } = await scanned({
      't.csv': `${name};status\n${rows.join('')}`,
    });
    expect(lineOf(name)).toContain(reason);
    expect(policy.fields[name]).not.toHaveProperty('find');
    await expectExactReturn();
  });
});

it('protects a pair of coordinates, and says what find leaves in notes', async () => {
  const rows = times(30, () => ({
    geo: [Number(helpers.replaceSymbols('42.#####1')), Number(helpers.replaceSymbols('-71.#####1'))],
    notes: lorem.sentence(9),
  }));
  const { policy, lineOf } = await scanned({ 't.json': JSON.stringify(rows) });
  expect(policy.fields['geo[]']).toBe('number');
  expect(lineOf('notes')).toMatch(/CHECK.*can miss a name or a date/);
});

it('searches the other text among dates that it keeps', async () => {
  const cells = times(30, (index) => (index % 5 ? `2020-01-${10 + (index % 15)}` : 'ask ann@example.com'));
  expect((await scanned(columnOf('seen', cells), { isForStaging: true })).policy.fields.seen.find).toContain(
    'mailbox',
  );
});
