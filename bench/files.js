// Tokenizes SSNs and cards with the built command. Each run is a process of its own, timed from start to exit.
//   node bench/files.js [ROWS]                      speed, beside a program that only parses and rewrites the CSV
//   node bench/files.js --dumps [ROWS]              speed on a MySQL dump, beside a PostgreSQL dump of the same rows
//   node bench/files.js --memory [ROWS] [KIND...]   peak memory for each kind of file, at ROWS and ten times as many
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  appendFileSync,
  createReadStream,
  createWriteStream,
  mkdtempSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse';
import { stringify } from 'csv-stringify';
import { withCheckDigit } from './values.js';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const RUNS = 5;
const HAS_TASKSET = spawnSync('taskset', ['-c', '0', 'true']).status === 0;
const REPORT_USAGE = `data:text/javascript,import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())))`;
const COLUMNS = ['-c', 'ssn=ssn', '-c', 'card=pan-fast'];
const POLICY = { fields: { ssn: 'ssn', card: 'pan-fast' }, keep: ['id', 'name', 'amount'] };
const KEY = { CROUPIER_MASTER_KEY: randomBytes(32).toString('hex') };

const csvLine = ({ id, name, ssn, card, amount }) => `${id},"${name}",${ssn},${card},${amount}\n`;
const CSV = { head: 'id,name,ssn,card,amount\n', line: csvLine };
const KINDS = {
  csv: CSV,
  'csv.gz': { ...CSV, pack: (text) => gzipSync(text, { level: 1 }) },
  jsonl: { line: (row) => `${JSON.stringify(row)}\n` },
  json: { head: '[', line: (row) => (row.id > 1 ? ',' : '') + JSON.stringify(row), tail: ']' },
  sql: {
    head: `--\n-- PostgreSQL database dump\n--

CREATE TABLE public.people (id integer, name varchar(40), ssn char(11), card varchar(19), amount numeric(6,2));
COPY public.people (id, name, ssn, card, amount) FROM stdin;\n`,
    line: (row) => `${Object.values(row).join('\t')}\n`,
    tail: '\\.\n\n--\n-- PostgreSQL database dump complete\n--\n',
    policy: { fields: { 'public.people.ssn': 'ssn', 'public.people.card': 'pan-fast' }, unlisted: 'keep' },
  },
  // All rows are in one INSERT, on one line.
  'mysql.sql': {
    head: `-- MySQL dump 10.13
CREATE TABLE people (id int, name varchar(40), ssn char(11), card varchar(19), amount decimal(6,2)) DEFAULT CHARSET=utf8mb4;
INSERT INTO people VALUES `,
    line: ({ id, name, ssn, card, amount }) =>
      `${id > 1 ? ',' : ''}(${id},'${name}','${ssn}','${card}',${amount})`,
    tail: ';\n-- Dump completed\n',
    policy: { fields: { 'people.ssn': 'ssn', 'people.card': 'pan-fast' }, unlisted: 'keep' },
  },
  parquet: { ...CSV, isConverted: true },
};

function writeSample(path, rows, { head = '', line, tail = '', pack = (text) => text }) {
  const pad = (number, width) => String(number).padStart(width, '0');
  let text = head;
  for (let id = 1; id <= rows; id++) {
    const ssn = `${100 + (id % 563)}-${pad(1 + (id % 97), 2)}-${pad(1 + (id % 9973), 4)}`;
    const card = withCheckDigit(`4${pad(id * 7919, 14)}`);
    text += line({ id, name: `Customer, ${id}`, ssn, card, amount: `${id % 1000}.50` });
    if (id % 10_000 === 0 || id === rows) {
      appendFileSync(path, pack(id === rows ? text + tail : text));
      text = '';
    }
  }
}

/** In a process of its own, since Linux starts a child's peak memory at its parent's. */
function convertToParquet(path) {
  renameSync(path, `${path}.csv`);
  measure([fileURLToPath(import.meta.url), '--parquet', `${path}.csv`, path], {});
  rmSync(`${path}.csv`);
}

function measure(args, env, launcher = []) {
  const [program, ...rest] = [...launcher, process.execPath, '--import', REPORT_USAGE, ...args];
  const started = performance.now();
  const options = { env: { PATH: process.env.PATH, ...env }, encoding: 'utf8' };
  const { status, stdout, stderr } = spawnSync(program, rest, options);
  if (status !== 0) throw new Error(`A run failed: ${stderr}`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stdout);
  const seconds = (performance.now() - started) / 1000;
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakMb: (maxRSS * 1024) / 1e6 };
}

async function compareSpeed(rows, inFolder) {
  // Loaded here, since this file is also the yardstick.
  const { chooseEngine } = await import('../dist/cipher/choose-engine.js');
  const [input, output] = [inFolder('in.csv'), inFolder('out.csv')];
  const tokenize = (...flags) => [COMMAND, 'tokenize', input, ...flags, '-o', output];
  const sides = [
    ['csv-parse + csv-stringify', [fileURLToPath(import.meta.url), '--rewrite', input, output], {}],
    ['tokenize --column', tokenize(...COLUMNS), KEY],
    ['tokenize --policy', tokenize('--policy', inFolder('policy.json')), KEY],
    ...(HAS_TASKSET
      ? [
          [
            'tokenize --policy, one core',
            tokenize('--policy', inFolder('policy.json')),
            KEY,
            ['taskset', '-c', '0'],
          ],
        ]
      : []),
    ['scan', [COMMAND, 'scan', input, '--force', '-o', inFolder('scanned.yaml')], {}],
    ...(chooseEngine().engine.kernel.startsWith('vaes')
      ? [['tokenize --column, aesni kernel', tokenize(...COLUMNS), { ...KEY, CROUPIER_ENGINE: 'aesni' }]]
      : []),
    ['tokenize --column, node:crypto only', tokenize(...COLUMNS), { ...KEY, CROUPIER_ENGINE: 'portable' }],
  ];
  writeSample(input, rows, CSV);
  writeFileSync(inFolder('policy.json'), JSON.stringify(POLICY));
  const megabytes = (statSync(input).size / 1e6).toFixed(0);
  console.log(
    `${rows.toLocaleString('en-US')} rows (${megabytes} MB), ssn and pan-fast; median time and highest peak of ${RUNS} runs`,
  );
  // The sides take turns, so that a busy spell on the machine falls on all of them.
  const rounds = Array.from({ length: RUNS }, () => sides.map(([, ...how]) => measure(...how)));
  const median = (side, figure) =>
    rounds.map((round) => round[side][figure]).sort((a, b) => a - b)[RUNS >> 1];
  const figures = (side) => ({
    seconds: Number(median(side, 'seconds').toFixed(2)),
    'CPU seconds': Number(median(side, 'cpuSeconds').toFixed(2)),
    'rows/s': Math.round(rows / median(side, 'seconds')),
    'time ratio': Number((median(side, 'seconds') / median(0, 'seconds')).toFixed(2)),
    'peak RSS (MB)': Math.round(Math.max(...rounds.map((round) => round[side].peakMb))),
  });
  console.table(Object.fromEntries(sides.map(([name], side) => [name, figures(side)])));
}

function compareDumps(rows, inFolder) {
  const sides = Object.entries({ PostgreSQL: KINDS.sql, MySQL: KINDS['mysql.sql'] }).map(([name, kind]) => {
    const [input, policy] = [inFolder(`${name}.sql`), inFolder(`${name}.json`)];
    writeSample(input, rows, kind);
    writeFileSync(policy, JSON.stringify(kind.policy));
    return {
      name,
      args: [COMMAND, 'tokenize', input, '--policy', policy, '-o', inFolder(`safe.${name}.sql`)],
    };
  });
  const rounds = Array.from({ length: RUNS }, () => sides.map(({ args }) => measure(args, KEY).cpuSeconds));
  const median = (side) => rounds.map((round) => round[side]).sort((a, b) => a - b)[RUNS >> 1];
  const figures = (side) => ({
    'CPU seconds': Number(median(side).toFixed(2)),
    'speed ratio': Number((median(0) / median(side)).toFixed(2)),
  });
  console.log(`${rows.toLocaleString('en-US')} rows, ssn and pan-fast; median of ${RUNS} runs`);
  console.table(Object.fromEntries(sides.map(({ name }, side) => [name, figures(side)])));
}

function compareMemory(rows, inFolder, chosen) {
  const table = {};
  for (const [extension, kind] of Object.entries(KINDS)) {
    const [input, output] = [inFolder(`in.${extension}`), inFolder(`out.${extension}`)];
    if (chosen.length > 0 && !chosen.includes(extension)) continue;
    writeFileSync(inFolder('policy.json'), JSON.stringify(kind.policy ?? POLICY));
    table[extension] = {};
    for (const count of [rows, 10 * rows]) {
      writeSample(input, count, kind);
      if (kind.isConverted) convertToParquet(input);
      const args = [COMMAND, 'tokenize', input, '--policy', inFolder('policy.json'), '-o', output];
      const { peakMb, seconds } = measure(args, KEY);
      table[extension][`MB at ${count.toLocaleString('en-US')} rows`] = Math.round(peakMb);
      if (count > rows) table[extension]['rows/s'] = Math.round(count / seconds);
      for (const path of [input, output]) rmSync(path);
    }
  }
  console.log('Peak resident memory of tokenize --policy, with ssn and pan-fast');
  console.table(table);
}

const words = process.argv.slice(2);
if (words[0] === '--rewrite') {
  await pipeline(createReadStream(words[1]), parse(), stringify(), createWriteStream(words[2]));
} else if (words[0] === '--parquet') {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const [from, to] = words.slice(1).map((path) => `'${path.replaceAll("'", "''")}'`);
  const database = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  await (await database.connect()).run(
    `COPY (FROM read_csv(${from}, types = {card: 'VARCHAR'})) TO ${to} (FORMAT parquet)`,
  );
} else {
  const mode = { '--memory': compareMemory, '--dumps': compareDumps }[words[0]];
  const rows = words[mode ? 1 : 0] ?? '1000000';
  if (!/^[1-9]\d*$/.test(rows))
    throw new Error('Usage: node bench/files.js [--memory | --dumps] [ROWS] [KIND...]');
  const folder = mkdtempSync(join(tmpdir(), 'croupier-bench-'));
  try {
    await (mode ?? compareSpeed)(Number(rows), (name) => join(folder, name), words.slice(2));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
