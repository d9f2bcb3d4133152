/** The routes as the OpenAPI document shows them. */
import type { FastifySchema } from 'fastify';
import { z } from 'zod';
import { type ErrorCode, STATUS_OF_CODE } from '../errors.js';
import { specSchema } from '../formats/spec.js';
import { guaranteeSchema } from '../tokenizer/guarantee.js';
import { type Operation, requestShapes } from '../tokenizer/shapes.js';
import { PROBLEM_TYPE } from './problems.js';

const named = <Schema extends z.ZodType>(id: string, schema: Schema): Schema => schema.meta({ id });

const codes = Object.keys(STATUS_OF_CODE) as ErrorCode[];
export const code = named('ErrorCode', z.enum(codes).describe('Stable. Later releases may add codes.'));
export const detail = z.string().describe('The cause, for people. It never quotes the request.');
const problem = named(
  'Problem',
  z.object({ type: z.string(), title: z.string(), status: z.int().min(400).max(599), code, detail }),
);
export const spec = named('FormatSpec', specSchema.describe('A format, written out.'));

export const REFUSALS_OF_A_BATCH = [400, 401, 403, 408, 413, 415, 422, 429, 500, 503];

export function problems(...statuses: number[]) {
  const entries = statuses.map((status) => {
    const description = codes.filter((name) => STATUS_OF_CODE[name] === status).join(', ');
    return [status, { description, content: { [PROBLEM_TYPE]: { schema: problem } } }];
  });
  return Object.fromEntries(entries);
}

const keyVersion = z.int().min(1).describe('The key version that was used.');
const reference = z.string().optional();
const otherwise = z
  .literal(true)
  .optional()
  .describe('The format refused the text, and `otherwise` took it.');
const tokenResult = z.object({ token: z.string(), keyVersion, otherwise });
const RESULTS = {
  tokenize: tokenResult,
  detokenize: z.object({ value: z.string(), keyVersion, otherwise }),
  retokenize: tokenResult,
};
const itemFailure = named('ItemFailure', z.object({ error: z.object({ code, detail }), reference }));

const SUMMARIES = {
  tokenize: 'Turn a value into its token',
  detokenize: 'Turn a token back into its value',
  retokenize: 'Move a token to another format, tweak or key, without showing its value',
};

/** Under any key, each of these is answered without an error. */
const EXAMPLES = {
  tokenize: {
    single: { format: 'pan', value: '4111 1111 1111 1111' },
    batch: {
      format: 'ssn',
      items: [{ value: '123-45-6789' }, { format: 'email', value: 'name@example.com', reference: 'row-2' }],
    },
  },
  detokenize: {
    single: { format: 'pan', token: '0764 1627 1853 2546' },
    batch: { format: 'ssn', items: [{ token: '608-49-6828' }, { token: '195-55-3593', mask: 'last4' }] },
  },
  retokenize: {
    single: { token: '608-49-6828', from: { format: 'ssn' }, to: { format: 'ssn', keyVersion: 'primary' } },
    batch: {
      from: { format: 'pan' },
      to: { format: 'pan-bin6-last4' },
      items: [{ token: '0764 1627 1853 2546' }],
    },
  },
};

/** The empty entry is a client certificate, or a service with no clients. */
export const security: FastifySchema['security'] = [{ bearer: [] }, {}];
const documentedShapes = requestShapes(spec);

export function operationSchema(operation: Operation, kind: 'single' | 'batch'): FastifySchema {
  const shapes = documentedShapes[operation];
  const isBatch = kind === 'batch';
  const body = isBatch
    ? z.strictObject({ ...shapes.batch.shape, items: z.array(shapes.item) })
    : shapes.single;
  const item = z.union([z.object({ ...RESULTS[operation].shape, reference }), itemFailure]);
  const result = isBatch ? z.object({ results: z.array(item), failed: z.int().min(0) }) : RESULTS[operation];
  return {
    operationId: isBatch ? `${operation}Batch` : operation,
    tags: ['Tokens'],
    summary: isBatch ? 'The same for many; a failed item does not fail the others' : SUMMARIES[operation],
    security,
    body: body.meta({ examples: [EXAMPLES[operation][kind]] }),
    response: {
      200: result.describe('The result.'),
      ...problems(...REFUSALS_OF_A_BATCH),
    },
  };
}

const cells = z.array(z.string().nullable());
const index = z.int().min(0);

export function columnSchema(operation: 'tokenize' | 'detokenize'): FastifySchema {
  const [given, made] = operation === 'tokenize' ? ['values', 'tokens'] : ['tokens', 'values'];
  const tweaks = cells.optional().describe('One for each place, instead of `tweak`.');
  const body = z.strictObject({ ...documentedShapes[operation].column.shape, [given]: cells, tweaks });
  const result = z.object({
    [made]: cells.describe('Null where null was given, and where the place failed.'),
    keyVersion,
    errors: z.array(z.object({ index, code, detail })),
    otherwise: z.array(index).optional().describe('The places that `otherwise` took, if any.'),
  });
  return {
    operationId: `${operation}Column`,
    tags: ['Tokens'],
    summary: 'The same for many of one format, at the least cost',
    security,
    body: body.meta({ examples: [{ format: 'ssn', [given]: ['123-45-6789', null, '608-49-6828'] }] }),
    response: { 200: result.describe('The result.'), ...problems(...REFUSALS_OF_A_BATCH) },
  };
}

const format = z.object({
  name: z.string(),
  spec,
  scope: z.string(),
  keyVersion: z.int().min(1).describe('Used when a request names none.'),
  fingerprint: z.string().describe('Equal on two replicas exactly if they make the same tokens.'),
});

export const formatQuery = z.strictObject({
  length: z.coerce
    .number()
    .int()
    .min(1)
    .max(4096)
    .optional()
    .describe('Symbols in a value; adds the guarantee for that length.'),
  keyVersion: z.coerce
    .number()
    .int()
    .min(1)
    .optional()
    .describe('Shows the format, and its fingerprint, as it would be with this key.'),
});

export const listFormatsSchema: FastifySchema = {
  operationId: 'listFormats',
  tags: ['Formats'],
  summary: 'List the named formats',
  security,
  response: {
    200: z
      .object({
        formats: z.array(format),
        primaryKeyVersion: z
          .int()
          .min(1)
          .optional()
          .describe('What `primary` stands for now. Absent until the keys are loaded.'),
      })
      .describe('The formats.'),
    ...problems(401, 403, 503),
  },
};

export const getFormatSchema: FastifySchema = {
  operationId: 'getFormat',
  tags: ['Formats'],
  summary: 'Show one format, and what a key covers in it',
  security,
  params: z.object({ name: z.string().meta({ examples: ['pan'] }) }),
  querystring: formatQuery,
  response: {
    200: format
      .extend({
        keyVersions: z
          .array(z.int().min(1))
          .optional()
          .describe('The enabled key versions, newest first. Absent until the keys are loaded.'),
        guarantee: guaranteeSchema.optional(),
        assumes: z.string().optional().describe('What the guarantee supposes about the values.'),
      })
      .describe('The format.'),
    ...problems(400, 401, 403, 404, 422, 503),
  },
};

const probe = (
  operationId: string,
  summary: string,
  answer: object,
  ...statuses: number[]
): FastifySchema => ({
  operationId,
  tags: ['Operations'],
  summary,
  security: [],
  response: { 200: answer, ...problems(403, ...statuses) },
});

const ok = z.object({ status: z.literal('ok') }).describe('Yes.');
export const healthSchema = probe('health', 'Is the process alive?', ok);
export const readySchema = probe(
  'ready',
  'Are the keys loaded, and has the cipher passed its self-test?',
  ok,
  503,
);
export const metricsSchema = probe('metrics', 'Prometheus metrics', {
  description: 'The text exposition format.',
  content: { 'text/plain': { schema: z.string() } },
});
