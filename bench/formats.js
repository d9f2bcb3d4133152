// node bench/formats.js [another build's dist/index.js]
// What tweaks, harder formats and lone values cost through the library, each over the plain case.
import { resolve } from 'node:path';
import { printPairs } from './pairs.js';
import { MASTER_KEY, valuesOf } from './values.js';

const COUNT = 1000;

const [, , other] = process.argv;
const { Tokenizer } = await import(other ? resolve(other) : '../dist/index.js');
const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, engine: process.env.CROUPIER_ENGINE });

const ssns = valuesOf('ssn', COUNT);
const tweaks = valuesOf('tweak', COUNT);

function column(format, kind, more) {
  const request = { format, values: valuesOf(kind, COUNT), ...more };
  return () => tokenizer.tokenizeColumn(request).errors.length;
}

const batch = (items) => () => tokenizer.tokenizeBatch({ format: 'ssn', items }).failed;

function oneByOne() {
  for (const value of ssns) tokenizer.tokenize({ format: 'ssn', value });
  return 0;
}

const ssnColumn = ['a column of `ssn`', column('ssn', 'ssn')];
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

printPairs(ROWS, COUNT);
