// Sets `verify` beside `tokenize`, on a table of invented people with one name planted in a note.
//   node bench/verify.js [ROWS] [TABLE...]    default: a million rows of each table
// `wide` gets a 500th of the rows, and `posts` a 20th. Five million rows of `cards` have ten million protected values.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withCheckDigit } from './values.js';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const REPORT_USAGE = `data:text/javascript,import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;
const KEY = { CROUPIER_MASTER_KEY: randomBytes(32).toString('hex') };

const DUMP_START = '--\n-- PostgreSQL database dump\n--\n';
const DUMP_END = '\\.\n-- PostgreSQL database dump complete\n';

const pad = (number, width) => String(number).padStart(width, '0');
const ssnOf = (id) => `${100 + (id % 563)}-${pad(1 + (id % 97), 2)}-${pad(1 + (id % 9973), 4)}`;

const GROUPS = [...Array(20).keys()];
const KEPT = [
  ['count', ({ number }) => number.int(500)],
  ['flag', ({ datatype }) => datatype.boolean()],
  ['amount', ({ number }) => (number.int(99_999) / 100).toFixed(2)],
  ['answer', ({ helpers }) => helpers.arrayElement(['agree', 'strongly agree', 'disagree', 'no opinion'])],
  ['day', ({ number }) => `2024-${pad(1 + number.int(11), 2)}-${pad(1 + number.int(27), 2)}`],
  ['item_id', ({ number }) => number.int(5000)],
];

const TABLES = {
  people: {
    fields: { first_name: 'name', last_name: 'name', email: 'mailbox', ssn: 'ssn', street: 'name' },
    rowOf(id, { person, location, hacker }) {
      const [first, last] = [person.firstName(), id === 1 ? 'Kowalczyk' : person.lastName()];
      const email = `${first}.${last}${id}@example.org`.toLowerCase().replace(/[ ']/g, '');
      const note = hacker.phrase().replaceAll(',', '');
      return {
        id,
        first_name: first,
        last_name: last,
        email,
        ssn: ssnOf(id),
        street: location.streetAddress(),
        note,
      };
    },
    planted: 'Ask Kowalczyk',
  },
  names: {
    fields: { first_name: 'name', last_name: 'name' },
    rowOf: (id, { person, commerce }) => ({
      id,
      first_name: person.firstName(),
      last_name: id === 1 ? 'Kowalczyk' : person.lastName(),
      note: commerce.productName(),
    }),
    planted: 'Ask Kowalczyk',
  },
  // The quickest formats.
  cards: {
    fields: { ssn: 'ssn', card: 'pan-fast' },
    rowOf: (id) => ({
      id,
      ssn: ssnOf(id),
      card: withCheckDigit(`4${pad(id * 7919, 14)}`),
      note: `Order ${id % 1000}`,
    }),
    planted: `Was ${ssnOf(1)}`,
  },
  // 2,000 columns, of which 20 are protected.
  wide: {
    rowsEach: 500,
    fields: Object.fromEntries(GROUPS.map((group) => [`surname_${group}`, 'name'])),
    rowOf(id, faker) {
      const cells = GROUPS.flatMap((group) => [
        [`surname_${group}`, id === 1 ? 'Kowalczyk' : faker.person.lastName()],
        ...Array.from({ length: 99 }, (_, at) => {
          const [name, draw] = KEPT[at % KEPT.length];
          return [`${name}_${group}_${at}`, draw(faker)];
        }),
      ]);
      return Object.fromEntries([...cells.slice(0, -1), ['note', '']]);
    },
    planted: 'Ask Kowalczyk',
  },
  // A PostgreSQL dump that is nearly all kept prose.
  posts: {
    rowsEach: 20,
    isDump: true,
    fields: { 'public.posts.author': 'name', 'public.posts.email': 'mailbox' },
    rowOf: (id, { person, hacker }) => ({
      id,
      author: id === 1 ? 'Jan Kowalczyk' : `${person.firstName()} ${person.lastName()}`,
      email: `writer${id}@example.org`,
      note: Array.from({ length: 15 }, () => hacker.phrase()).join('\\n'),
    }),
    planted: 'Ask Kowalczyk',
  },
};

async function writeTable(path, rows, { rowOf, planted, isDump }) {
  const { faker } = await import('@faker-js/faker/locale/en');
  faker.seed(1);
  const names = Object.keys(rowOf(1, faker));
  let text = isDump ? `${DUMP_START}COPY public.posts (${names}) FROM stdin;\n` : `${names}\n`;
  for (let id = 1; id <= rows; id++) {
    const row = { ...rowOf(id, faker), ...(id === rows - 1 && { note: planted }) };
    text += `${Object.values(row).join(isDump ? '\t' : ',')}\n`;
    if (text.length < 1e6) continue;
    appendFileSync(path, text);
    text = '';
  }
  appendFileSync(path, isDump ? text + DUMP_END : text);
}

function measure(args, status = 0) {
  const started = performance.now();
  const run = spawnSync(process.execPath, ['--import', REPORT_USAGE, ...args], {
    env: { ...process.env, ...KEY },
    encoding: 'utf8',
  });
  if (run.status !== status) throw new Error(`It exited with ${run.status}: ${run.stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(run.stderr.trim().split('\n').at(-1));
  const seconds = (performance.now() - started) / 1000;
  return {
    seconds,
    cpu: (userCPUTime + systemCPUTime) / 1e6,
    megabytes: (maxRSS * 1024) / 1e6,
    stdout: run.stdout,
  };
}

function compare(name, size, folder) {
  const { isDump, rowsEach = 1 } = TABLES[name];
  const rows = Math.ceil(size / rowsEach);
  const kind = isDump ? '.sql' : '.csv';
  const [original, copy, policy] = [kind, `.safe${kind}`, '.json'].map((ending) =>
    join(folder, name + ending),
  );
  // In a process of its own, since Linux starts a child's peak memory at its parent's.
  measure([fileURLToPath(import.meta.url), '--write', original, rows, name]);
  writeFileSync(policy, JSON.stringify({ fields: TABLES[name].fields, unlisted: 'keep' }));
  const tokenizing = measure([COMMAND, 'tokenize', original, '--policy', policy, '-o', copy, '-q']);
  const verifying = measure([COMMAND, 'verify', original, copy, '--json', '-q'], 2);
  const { findings, protectedValues } = JSON.parse(verifying.stdout);
  if (findings.length !== 1 || findings[0].count !== 1 || findings[0].rows[0] !== rows + (isDump ? 3 : 0))
    throw new Error(`It should have found the planted value, and no more: ${JSON.stringify(findings)}`);
  const ratio = (measured) => (verifying[measured] / tokenizing[measured]).toFixed(2);
  console.log(
    `${name}: ${protectedValues.toLocaleString('en-US')} protected values, and only the planted one found. ` +
      `${verifying.cpu.toFixed(1)} s of CPU, ${ratio('cpu')} times that of tokenize (${ratio('seconds')} by the clock). ` +
      `Peak memory ${verifying.megabytes.toFixed(0)} MB.`,
  );
}

const args = process.argv.slice(2);
if (args[0] === '--write') await writeTable(args[1], Number(args[2]), TABLES[args[3]]);
else {
  const folder = mkdtempSync(join(tmpdir(), 'croupier-bench-'));
  try {
    for (const name of args.length > 1 ? args.slice(1) : Object.keys(TABLES))
      compare(name, Number(args[0] ?? 1_000_000), folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
