import { expect, test } from 'vitest';
import { folderWith } from '../commands.js';

const dumpOf = (body) => `-- MySQL dump 10.13\n${body}-- Dump completed\n`;
const tableOf = (name) =>
  `CREATE TABLE \`${name}\` (\`ssn\` text);\nINSERT INTO \`${name}\` VALUES ('123-45-6789');\n`;

test.each([
  [
    "a user's table in the server's database",
    dumpOf(`${tableOf('people')}USE mysql;\n${tableOf('people')}`),
    'people',
  ],
  [
    'a dump that follows one of that database',
    dumpOf(`${tableOf('user')}USE mysql;\n`) + dumpOf(tableOf('user')),
    'user',
  ],
])('%s is not copied unseen', async (_, dump, table) => {
  const { run, read } = folderWith({ 'a.sql': dump });
  await run(`tokenize ./a.sql -c ${table}.ssn=ssn -o ./b.sql`);
  expect(read('b.sql')).not.toContain('123-45-6789');
});
