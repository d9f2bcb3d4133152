// Invented people, and a way to tokenize and verify them in this process.
import { base, en, Faker } from '@faker-js/faker';
import { stringify } from 'csv-stringify/sync';
import { parse } from 'yaml';
import { verify } from '../../src/runs/verify/verify.js';
import { folderWith } from '../files/commands.js';

export function peopleOf(count, seed = 1) {
  const faker = new Faker({ locale: [en, base] });
  faker.seed(seed);
  const number = (min, max) => faker.number.int({ min, max });
  return Array.from({ length: count }, (_, index) => {
    const [firstName, lastName] = [faker.person.firstName(), faker.person.lastName()];
    return {
      id: index + 1,
      first_name: firstName,
      last_name: lastName,
      email: faker.internet.email({ firstName, lastName }).toLowerCase(),
      ssn: `${number(100, 665)}-${number(10, 99)}-${number(1000, 9999)}`,
      street: faker.location.streetAddress(),
      born: faker.date.between({ from: '1940-01-01', to: '2000-01-01' }).toISOString().slice(0, 10),
      country: faker.location.country(),
      zone: faker.location.timeZone(),
      product: faker.commerce.productName(),
      note: faker.hacker.phrase(),
    };
  });
}

export const PEOPLE_POLICY = {
  fields: {
    first_name: 'name',
    last_name: 'name',
    email: 'mailbox',
    ssn: 'ssn',
    street: 'name',
    born: 'date-year',
  },
  unlisted: 'keep',
};

export const csvOf = (rows) => stringify(rows, { header: true });
export const linesOf = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

/** A dump of tables that are given as `{ name: { types, rows } }`. A column with no type is text. */
export function dumpOf(tables, after = '') {
  const cellOf = (value) =>
    value === null
      ? '\\N'
      : (typeof value === 'object' ? JSON.stringify(value) : String(value)).replaceAll('\\', '\\\\');
  const parts = Object.entries(tables).map(([name, { types = {}, rows }]) => {
    const names = Object.keys(rows[0]);
    const columns = names.map((column) => `    ${column} ${types[column] ?? 'text'}`).join(',\n');
    const lines = rows.map((row) => `${Object.values(row).map(cellOf).join('\t')}\n`).join('');
    return `CREATE TABLE public.${name} (\n${columns}\n);\n\nCOPY public.${name} (${names.join(', ')}) FROM stdin;\n${lines}\\.\n\n`;
  });
  return `--\n-- PostgreSQL database dump\n--\n\n${parts.join('')}${after}\n\n--\n-- PostgreSQL database dump complete\n--\n`;
}

/** Tokenizes a file, or a folder that is given as `{ name: content }`. */
export async function copyOf(name, content, policy, flags = '') {
  const isFolder = typeof content !== 'string' && !Buffer.isBuffer(content);
  const files = isFolder
    ? Object.fromEntries(Object.entries(content).map(([file, text]) => [`${name}/${file}`, text]))
    : { [name]: content };
  const folder = folderWith({ ...files, 'policy.json': policy });
  const copy = `safe-${name}`;
  await folder.run(`tokenize ./${name} --policy ./policy.json -o ./${copy} ${flags}`.trim());
  return {
    ...folder,
    copy,
    verify: (options) => verify(folder.path(name), folder.path(copy), options),
    edit: (change) => folder.write(copy, change(folder.read(copy))),
  };
}

export const verified = async (...args) => (await copyOf(...args)).verify();

/** Each finding as its kind and the columns that it names. */
export const gistOf = ({ findings }) =>
  findings.map(({ kind, columns }) => [kind, ...columns.map(({ file, column }) => column ?? file)].join(' '));

/** The policy with each finding's lines merged into it, as a user would do it. */
export function mended(policy, { findings }) {
  const merge = (into, more) => {
    if (Array.isArray(more)) return [...new Set([...(into ?? []), ...more])];
    return { ...into, ...more };
  };
  const result = structuredClone(policy);
  for (const finding of findings) {
    for (const [section, content] of Object.entries(parse(finding.policy))) {
      if (section === 'keep' || section === 'erase') for (const path of content) delete result.fields[path];
      result[section] = merge(result[section], content);
    }
  }
  return result;
}
