// node bench/cores.js
// Where more cores stop helping. One thread reads and writes a file, so its share of the work is the limit.
// That share is measured by giving it the other threads' answers from an earlier run.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { singleKey } from '../dist/keys/key-set.js';
import { LocalBackend } from '../dist/runs/backends/local.js';
import { compilePolicy } from '../dist/runs/backends/pin-policy.js';
import { convert, convertPiece } from '../dist/runs/convert/convert.js';
import { kindOfType } from '../dist/tables/detect-kind.js';
import { openDestination } from '../dist/tables/io/destination.js';
import { openInput } from '../dist/tables/io/input.js';
import { figure, printTable } from './report.js';
import { median } from './statistics.js';
import { MASTER_KEY, valuesOf } from './values.js';

const ROWS = 120_000;
/** The first and last rows of a file are not shared, and count for nothing in a large one. */
const MARGIN = 25_000;
const ROUNDS = 5;
const CORES = 32;

const local = new LocalBackend({}, singleKey(Buffer.from(MASTER_KEY, 'hex')));
const [ssns, cards, names] = ['ssn', 'card', 'name'].map((kind) => valuesOf(kind, ROWS));
const lines = ssns.map((ssn, at) => `${at},"${names[at]}",${ssn},${cards[at]},${at % 1000}.50\n`);
const folder = mkdtempSync(join(tmpdir(), 'croupier-bench-'));
writeFileSync(join(folder, 'in.csv'), `id,name,ssn,card,amount\n${lines.join('')}`);

async function microsForRow(run, backend) {
  const input = await openInput(join(folder, 'in.csv'));
  const output = await openDestination(join(folder, 'out.csv'), { needsDigest: true });
  const marks = [];
  function onBatch({ rows }) {
    const { user, system } = process.cpuUsage();
    if (rows > MARGIN && rows < ROWS - MARGIN) marks.push({ rows, micros: user + system });
  }
  await convert(run, backend, kindOfType('csv'), { input, output }, { wantsNumbers: true, onBatch });
  output.discard();
  return (marks.at(-1).micros - marks[0].micros) / (marks.at(-1).rows - marks[0].rows);
}

/** What the main thread does while others convert: it copies each task out, and its answer in. */
const SHARING = {
  pieces: (answerOf) => ({
    lookahead: 1,
    convertColumns: (run, columns) => local.convertColumns(run, columns),
    convertPiece: async (run, piece, file) =>
      structuredClone(file) && structuredClone(await answerOf(() => convertPiece(run, local, piece, file))),
  }),
  columns: (answerOf) => ({
    convertColumns: async (run, columns) =>
      JSON.stringify(columns) &&
      JSON.parse(await answerOf(async () => JSON.stringify(await local.convertColumns(run, columns)))),
  }),
};

async function rowOf(fields, sharing) {
  const policy = await compilePolicy({ fields, unlisted: 'keep' }, local, 'The policy');
  const run = { operation: 'tokenize', columns: [], policy };
  const answers = [];
  function shared() {
    let next = 0;
    const backend = SHARING[sharing]((work) => (answers[next++] ??= work()));
    return microsForRow(run, { ...backend, batchRows: local.batchRows });
  }
  await shared();
  const shares = [];
  for (let round = 0; round < ROUNDS; round++)
    shares.push((await shared()) / (await microsForRow(run, local)));
  const share = median(shares);
  return [Object.values(fields).join(', '), sharing, figure(share), figure(Math.min(CORES, 1 / share))];
}

try {
  const table = [['formats', 'threads take', "the main thread's share", `most gain on ${CORES} cores`]];
  for (const fields of [
    { ssn: 'ssn', card: 'pan-fast' },
    { ssn: 'ssn', card: 'pan', name: 'name' },
  ])
    for (const sharing of Object.keys(SHARING)) table.push(await rowOf(fields, sharing));
  printTable(table);
} finally {
  rmSync(folder, { recursive: true });
}
