// node bench/formats.js [another build's dist/index.js]
// What tweaks, harder formats and lone values cost through the library, each over the plain case.
import { resolve } from 'node:path';
import { figure, printTable } from './report.js';
import { median } from './statistics.js';
import { MASTER_KEY, valuesOf } from './values.js';

const COUNT = 1000;
const WARM_UP_TURNS = 5;
const TURNS = 31;
/** Several calls, so that each turn has its share of garbage collection. */
const CALLS_IN_TURN = 10;

const ssns = valuesOf('ssn', COUNT);
const tweaks = valuesOf('tweak', COUNT);

function column(format, kind, more) {
  const request = { format, values: valuesOf(kind, COUNT), ...more };
  return (tokenizer) => tokenizer.tokenizeColumn(request).errors.length;
}

const batch = (items) => (tokenizer) => tokenizer.tokenizeBatch({ format: 'ssn', items }).failed;

function oneByOne(tokenizer) {
  for (const value of ssns) tokenizer.tokenize({ format: 'ssn', value });
  return 0;
}

const ssnColumn = ['a column of `ssn`', column('ssn', 'ssn')];
/** A job tokenizes COUNT values, and says how many failed. */
const ROWS = [
  [
    'a batch of `ssn` with a tweak each',
    batch(ssns.map((value, at) => ({ value, tweak: tweaks[at] }))),
    'one with none',
    batch(ssns.map((value) => ({ value }))),
  ],
  ['a column of `uuid`', column('uuid', 'uuid4'), ...ssnColumn],
  ['a column of `mailbox`, all of one shape', column('mailbox', 'evenEmail'), ...ssnColumn],
  // Each count of letters and digits is a domain of its own, so these take many small passes.
  ['a column of `mailbox`, of many shapes', column('mailbox', 'email'), ...ssnColumn],
  ['a column of `date-shift` with a tweak each', column('date-shift', 'date', { tweaks }), ...ssnColumn],
  ['one `ssn` alone', oneByOne, ...ssnColumn],
];

/** The process's own processor time, which other programs disturb less than they do the clock. */
function microsOf(job, tokenizer) {
  const start = process.cpuUsage();
  for (let call = 0; call < CALLS_IN_TURN; call++) if (job(tokenizer) > 0) throw new Error('A value failed.');
  const { user, system } = process.cpuUsage(start);
  return (user + system) / CALLS_IN_TURN / COUNT;
}

const [, , other] = process.argv;
const { Tokenizer } = await import(other ? resolve(other) : '../dist/index.js');
const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, engine: process.env.CROUPIER_ENGINE });

// A job and its base run back to back, so that a busy spell falls on both.
const samples = ROWS.map(() => []);
for (let turn = -WARM_UP_TURNS; turn < TURNS; turn++) {
  for (const [row, [, job, , base]] of ROWS.entries()) {
    const pair = [microsOf(job, tokenizer), microsOf(base, tokenizer)];
    if (turn >= 0) samples[row].push(pair);
  }
}

printTable([
  ['time of', 'µs a value', 'over', 'µs a value', 'ratio'],
  ...ROWS.map(([title, , baseTitle], row) => {
    const middle = (pick) => figure(median(samples[row].map(pick)));
    return [
      title,
      middle(([job]) => job),
      baseTitle,
      middle(([, base]) => base),
      middle(([job, base]) => job / base),
    ];
  }),
]);
