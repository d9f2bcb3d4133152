// node bench/cores.js
// Where more cores stop helping. Reading and writing a file stay on one thread, so its share of the work is the limit.
import { Readable } from 'node:stream';
import { singleKey } from '../dist/keys/key-set.js';
import { LocalBackend } from '../dist/runs/backends/local.js';
import { compilePolicy } from '../dist/runs/backends/pin-policy.js';
import { convert } from '../dist/runs/convert/convert.js';
import { kindOfType } from '../dist/tables/detect-kind.js';
import { openInput } from '../dist/tables/io/input.js';
import { figure, printTable } from './report.js';
import { median } from './statistics.js';
import { MASTER_KEY, valuesOf } from './values.js';

const ROWS = 50_000;
const ROUNDS = 5;
const CORES = 32;

const local = new LocalBackend({}, singleKey(Buffer.from(MASTER_KEY, 'hex')));
const [ssns, cards, names] = ['ssn', 'card', 'name'].map((kind) => valuesOf(kind, ROWS));
const lines = ssns.map((ssn, at) => `${at},"${names[at]}",${ssn},${cards[at]},${at % 1000}.50\n`);
const csv = Buffer.from(`id,name,ssn,card,amount\n${lines.join('')}`);

async function secondsOf(run, convertColumns) {
  const input = await openInput(Readable.from([csv]));
  const output = { isAtomic: true, write() {} };
  const start = process.cpuUsage();
  await convert(
    run,
    { batchRows: 250, convertColumns },
    kindOfType('csv'),
    { input, output },
    { wantsNumbers: true },
  );
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

async function rowOf(fields) {
  const policy = await compilePolicy({ fields, unlisted: 'keep' }, local, 'The policy');
  const run = { operation: 'tokenize', columns: [], policy };
  const answers = [];
  const convertHere = (_, columns) => local.convertColumns(run, columns);
  await secondsOf(run, (_, columns) =>
    JSON.parse(answers[answers.push(JSON.stringify(convertHere(run, columns))) - 1]),
  );
  const shares = [];
  for (let round = 0; round < ROUNDS; round++) {
    // All that the main thread does while others convert: it sends each request, and reads its answer.
    let next = 0;
    const replay = (_, columns) => JSON.stringify(columns) && JSON.parse(answers[next++]);
    shares.push((await secondsOf(run, replay)) / (await secondsOf(run, convertHere)));
  }
  const share = median(shares);
  return [Object.values(fields).join(', '), figure(share), figure(Math.min(CORES, 1 / share))];
}

printTable([
  ['formats', "the main thread's share", `most gain on ${CORES} cores`],
  await rowOf({ ssn: 'ssn', card: 'pan-fast' }),
  await rowOf({ ssn: 'ssn', card: 'pan', name: 'name' }),
]);
