// The known answers that have a file for each type.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { Tokenizer } from '../../src/index.js';
import { describeEachEngine } from '../support/engines.js';
import { refusalOf } from './support.js';

const NAMES = [
  'pan-bin6',
  'words',
  'mailbox',
  'uuid',
  'ip',
  'tel',
  'iban-bank',
  'timestamp',
  'date-shift-back',
  'unix-time',
  'number',
  'id',
  'name',
  'otherwise',
];

describe.each(NAMES)('%s', (name) => {
  const { masterKey, cases } = JSON.parse(readFileSync(new URL(`../vectors/${name}.json`, import.meta.url)));

  describeEachEngine('vectors', (engine) => {
    let tokenizer;
    beforeAll(() => {
      tokenizer = new Tokenizer({ masterKey, engine });
    });

    test.each(cases)('case %#', ({ value, token, error, back = value, ...selector }) => {
      const tokenize = () => tokenizer.tokenize({ ...selector, value });
      if (error) return expect(refusalOf(tokenize).code).toBe(error);
      expect(tokenize().token).toBe(token);
      expect(tokenizer.detokenize({ ...selector, token }).value).toBe(back);
    });
  });
});
