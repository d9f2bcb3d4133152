/** The shapes of the text requests. They check the library's calls and the routes' bodies, and make the OpenAPI document. */
import { z } from 'zod';
import { CroupierError } from '../errors.js';
import { wellFormedString } from '../formats/format.js';
import { shortList } from '../request-checks.js';
import { DEFAULT_FIND, finderShape, keepWordsShape } from './kinds.js';

/** Entries of `spans` or `found`. They are checked without a pause. */
export const MAX_ENTRIES = 10_000;

/** Under finder 2 each place that is replaced takes up to a kilobyte, so a request of mere names could fill the heap. */
export const MAX_PLACES = 100_000;

export function checkPlaces(count: number, most = MAX_PLACES): void {
  if (count > most)
    throw new CroupierError(
      'too_large',
      `The text has more than ${MAX_PLACES} places to replace. Split it at blank lines.`,
    );
}

const version = z.int().min(1);
const offset = z.int().min(0);

const common = {
  text: wellFormedString,
  find: shortList(wellFormedString, 64)
    .optional()
    .describe(`The formats to look for. Default: ${DEFAULT_FIND.join(', ')}; with finder 2, name too.`),
  finder: finderShape
    .optional()
    .describe('The version of the rules for finding. Default: 2 if `found` says so, else 1.'),
  keepWords: keepWordsShape
    .optional()
    .describe('With finder 2: words and phrases that are never taken for names.'),
  tweak: wellFormedString.optional().describe('Applies to every value in the text.'),
};

const isPhrase = (given: unknown) => typeof given === 'string' && given.isWellFormed();

/** One check for the whole list, since zod would build an error for each bad entry of each list. */
const phrases = (z.unknown() as z.ZodType<string[]>)
  .refine(
    (given) => Array.isArray(given) && given.length <= MAX_ENTRIES && given.every(isPhrase),
    `must be a list of at most ${MAX_ENTRIES} strings`,
  )
  .meta({ type: 'array', items: { type: 'string' }, maxItems: MAX_ENTRIES })
  .optional();

export const foundShape = z.strictObject({
  token: wellFormedString.min(1),
  format: wellFormedString,
  keyVersion: version,
  finder: z.literal(2).optional().describe('A call with this entry and no `finder` uses finder 2.'),
  within: phrases.describe(
    'For a token that could be an ordinary word or number: phrases in which it is the token.',
  ),
  except: phrases.describe('Phrases in which the text had the same word by chance.'),
});

const foundList = shortList(foundShape.partial({ keyVersion: true }), MAX_ENTRIES).optional();

export const TEXT_SHAPES = {
  tokenize: z.strictObject({
    ...common,
    spans: shortList(z.strictObject({ start: offset, end: offset, format: wellFormedString }), MAX_ENTRIES)
      .optional()
      .describe('What another detector found, counted in code points from 0. `end` is not included.'),
    found: foundList.describe(
      'From the earlier turns of a conversation: hide their values wherever they recur. It takes the right to detokenize them.',
    ),
    keyVersion: z
      .union([version, z.literal('primary')], { error: 'must be a version number or "primary"' })
      .optional()
      .describe("Default: each format's own."),
  }),
  detokenize: z.strictObject({
    ...common,
    found: foundList.describe(
      'Restore just these tokens, wherever they stand as whole words; with finder 2, in other spellings too. Without it, tokens are found by their shape.',
    ),
    stream: z
      .strictObject({
        before: wellFormedString.describe(
          'The last 320 characters or more before `text`, as they came, with their tokens.',
        ),
        more: z.boolean().describe('Whether more is to come.'),
      })
      .optional()
      .describe(
        'With `found`: the text is a piece of a stream. Send what the answer has as `held` again, before the next piece.',
      ),
    keyVersion: z
      .int({ error: 'must be a version number; "primary" is only for making tokens' })
      .min(1)
      .optional()
      .describe("For tokens that `found` gives none. Default: each format's own."),
  }),
};

export type TokenizeText = z.output<typeof TEXT_SHAPES.tokenize>;
export type DetokenizeText = z.output<typeof TEXT_SHAPES.detokenize>;
export type GivenToken = NonNullable<DetokenizeText['found']>[number];

/** Under finder 1, a list of finder 2's would leave new names in clear, and restore short tokens all over a reply. */
export const finderOf = ({ finder, found }: Pick<DetokenizeText, 'finder' | 'found'>): 1 | 2 =>
  finder ?? (found?.some((entry) => entry.finder ?? entry.within ?? entry.except) ? 2 : 1);
