/** The shapes of the text requests. They check the library's calls and the routes' bodies, and make the OpenAPI document. */
import { z } from 'zod';
import { wellFormedString } from '../formats/format.js';
import { shortList } from '../request-checks.js';
import { DEFAULT_FIND, finderShape, keepWordsShape } from './kinds.js';

/** Entries of `spans` or `found`. They are checked without a pause. */
const MAX_ENTRIES = 10_000;

const version = z.int().min(1);
const offset = z.int().min(0);

const common = {
  text: wellFormedString,
  find: shortList(wellFormedString, 64)
    .optional()
    .describe(`The formats to look for. Default: ${DEFAULT_FIND.join(', ')}; with finder 2, name too.`),
  finder: finderShape.optional().describe('The version of the rules for finding. Default: 1.'),
  keepWords: keepWordsShape
    .optional()
    .describe('With finder 2: words and phrases that are never taken for names.'),
  tweak: wellFormedString.optional().describe('Applies to every value in the text.'),
};

export const foundShape = z.strictObject({
  token: wellFormedString.min(1),
  format: wellFormedString,
  keyVersion: version,
});

export const TEXT_SHAPES = {
  tokenize: z.strictObject({
    ...common,
    spans: shortList(z.strictObject({ start: offset, end: offset, format: wellFormedString }), MAX_ENTRIES)
      .optional()
      .describe('What another detector found, counted in code points from 0. `end` is not included.'),
    keyVersion: z
      .union([version, z.literal('primary')], { error: 'must be a version number or "primary"' })
      .optional()
      .describe("Default: each format's own."),
  }),
  detokenize: z.strictObject({
    ...common,
    found: shortList(foundShape.partial({ keyVersion: true }), MAX_ENTRIES)
      .optional()
      .describe(
        'Restore just these tokens, wherever they stand as whole words. Without it, tokens are found by their shape.',
      ),
    keyVersion: z
      .int({ error: 'must be a version number; "primary" is only for making tokens' })
      .min(1)
      .optional()
      .describe("For tokens that `found` gives none. Default: each format's own."),
  }),
};
