// node bench/policies.js
// What records and free text cost through the library, each over the same values in columns.
import { Tokenizer } from '../dist/index.js';
import { printPairs } from './pairs.js';
import { MASTER_KEY, valuesOf } from './values.js';

const COUNT = 1000;

const policies = { two: { fields: { ssn: 'ssn', card: 'pan-fast' } } };
const tokenizer = new Tokenizer({ masterKey: MASTER_KEY, policies });
const ssns = valuesOf('ssn', COUNT).map((digits) => digits.replace(/^(...)(..)/, '$1-$2-'));
const cards = valuesOf('card', COUNT);
const column = (format, values) => tokenizer.tokenizeColumn({ format, values }).errors.length;
const records = ssns.map((ssn, at) => ({ ssn, card: cards[at] }));

const SENTENCE = 'We wrote again about the form, which came back late and still lacks a page. ';
const paragraphs = ssns.map(() => SENTENCE.repeat(7).slice(0, 486));
const prose = paragraphs.join('.\n');
const text = paragraphs.map((words, at) => `${words} ${ssns[at]}.\n`).join('');

printPairs(
  [
    [
      '`tokenizeRecords`, two fields',
      () => tokenizer.tokenizeRecords({ policy: 'two', records }).failed,
      'two columns of the same values',
      () => column('ssn', ssns) + column('pan-fast', cards),
    ],
    ...[1, 2].map((finder) => [
      `text with an SSN in each 500 characters, finder ${finder}`,
      () => new Set(ssns).size - tokenizer.tokenizeText({ text, finder }).found.length,
      'a column of its values, and the prose with none',
      () => column('ssn', ssns) + tokenizer.tokenizeText({ text: prose, finder }).found.length,
    ]),
  ],
  COUNT,
);
