import { z } from 'zod';
import { codePointsOf, textOf } from './alphabet.js';
import { commonOptions, domainTooLarge, type Format, formatType, requireLength } from './format.js';
import { uniformSize } from './symbols.js';
import { characterOf, fold } from './words/characters.js';
import { normalCodesOf } from './words/nfc.js';
import { readShape, rolesOfCodes } from './words/reading.js';

const wordsSpec = z.strictObject({
  type: z.literal('words'),
  ...commonOptions,
  minDomain: z.int().min(2).default(2),
});

/** Text in any script. It has no options, so one format serves every spec. */
export const wordsFormat: Format = {
  checkSymbols: 0,
  hasFixedContext: false,

  roles: (text) => rolesOfCodes(codePointsOf(text)),

  canonical(value) {
    const symbols = normalCodesOf(value).filter((code) => characterOf(code) !== 'separator');
    return textOf(symbols.map(fold));
  },

  domainAt(length) {
    const size = uniformSize(26, requireLength(length));
    if (!size) throw domainTooLarge();
    return { size, expectedSteps: 1, assumes: 'unaccented Latin letters' };
  },

  parse(text) {
    const { size, x, render, shape } = readShape(normalCodesOf(text), 'ignored');
    return { size, expectedSteps: 1, x, context: `words|${shape}`, render };
  },
};

export const wordsType = formatType(wordsSpec, () => wordsFormat);
