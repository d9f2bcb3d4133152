/** The warehouses' routes as the OpenAPI document shows them. */
import type { FastifySchema } from 'fastify';
import { z } from 'zod';
import { problems, REFUSALS_OF_A_BATCH, security } from '../schemas.js';

const cell = z.string().nullable();
const ARGUMENTS = 'the value, the format and perhaps a tweak';

export function snowflakeSchema(operation: string): FastifySchema {
  // Not tuples, which the type provider writes in a form that OpenAPI 3.1 has dropped.
  const row = z.array(z.union([z.int(), cell]));
  const [given, made] = [z.array(row.min(3).max(4)), z.array(row.length(2))];
  const data = [
    [0, '123-45-6789', 'ssn'],
    [1, null, 'ssn'],
  ];
  return {
    operationId: `${operation}ForSnowflake`,
    tags: ['Warehouses'],
    summary: `A Snowflake external function to ${operation}`,
    description:
      'The body may be gzipped. The headers `sf-custom-key-version`, `sf-custom-otherwise` and `sf-custom-mask` apply to every row.',
    security,
    body: z
      .looseObject({ data: given.describe(`Each row's number, then ${ARGUMENTS}.`) })
      .meta({ examples: [{ data }] }),
    response: {
      200: z.object({ data: made.describe("Each row's number and result.") }).describe('The results.'),
      ...problems(...REFUSALS_OF_A_BATCH),
    },
  };
}

/** Loose, since BigQuery may add fields. */
export const bigQueryShape = z.looseObject({
  calls: z.array(z.array(cell).min(2).max(3)).describe(`For each row, ${ARGUMENTS}.`),
  caller: z.string().nullish().describe('The job, for the audit record.'),
  sessionUser: z.string().nullish().describe('The user, for the audit record.'),
  userDefinedContext: z
    .record(z.string(), z.string())
    .nullish()
    .describe('`key_version`, `otherwise` and `mask`, which apply to every row.'),
});

export function bigQuerySchema(operation: string): FastifySchema {
  const refusal = z.object({ errorMessage: z.string() }).describe('The error code and its cause.');
  const calls = [
    ['123-45-6789', 'ssn'],
    [null, 'ssn'],
  ];
  return {
    operationId: `${operation}ForBigQuery`,
    tags: ['Warehouses'],
    summary: `A BigQuery remote function to ${operation}`,
    security,
    body: bigQueryShape.meta({ examples: [{ calls }] }),
    response: {
      200: z.object({ replies: z.array(cell) }).describe('The results.'),
      ...Object.fromEntries(REFUSALS_OF_A_BATCH.map((status) => [status, refusal])),
    },
  };
}
