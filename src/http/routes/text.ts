import type { FastifyInstance, FastifySchema } from 'fastify';
import { z } from 'zod';
import { detokenizeText, tokenizeText } from '../../finder/text.js';
import { foundShape, TEXT_SHAPES } from '../../finder/text-shapes.js';
import { callerOf } from '../caller.js';
import { problems, REFUSALS_OF_A_BATCH, security } from '../schemas.js';
import type { ServingProcess } from '../serving-process.js';
import { withExample } from '../with-example.js';

const ROUTES = {
  tokenize: {
    steps: tokenizeText,
    summary: 'Replace the personal values in a text by their tokens',
    result: z.object({
      text: z.string(),
      found: z.array(foundShape).describe('Each token once, after those that the request gave.'),
    }),
  },
  detokenize: {
    steps: detokenizeText,
    summary: 'Restore the tokens in a text',
    result: z.object({
      text: z.string(),
      unrestored: z
        .array(z.object({ start: z.int(), end: z.int(), text: z.string() }))
        .optional()
        .describe(
          'With finder 2 and `found`: what looks like a token or a part of one, and was left. In code points.',
        ),
      held: z
        .string()
        .optional()
        .describe('With `stream`: the end of the piece that could still become a token.'),
    }),
  },
};

const EXAMPLE = { text: 'Write to jane@example.com about card 4111 1111 1111 1111.' };

export function addTextRoutes(app: FastifyInstance, { gate }: ServingProcess): void {
  for (const operation of ['tokenize', 'detokenize'] as const) {
    const { steps, summary, result } = ROUTES[operation];
    const schema: FastifySchema = {
      operationId: `${operation}Text`,
      tags: ['Records and text'],
      summary,
      security,
      body: withExample(TEXT_SHAPES[operation].shape, EXAMPLE),
      response: { 200: result.describe('The result.'), ...problems(...REFUSALS_OF_A_BATCH) },
    };
    app.post(`/${operation}/text`, { schema, config: { operation, isSearched: true } }, (request) =>
      gate.run(
        callerOf(request),
        steps(request.body, (name) => request.rules.catalog.get(name)),
      ),
    );
  }
}
