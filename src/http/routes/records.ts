import type { FastifyInstance, FastifySchema } from 'fastify';
import { z } from 'zod';
import { CroupierError } from '../../errors.js';
import { ExactNumber } from '../../exact-json.js';
import { MAX_PLACES } from '../../finder/text-shapes.js';
import type { Policy } from '../../policies/policy.js';
import { RECORDS_SHAPES, records } from '../../policies/records.js';
import { fieldSchema, randomSchema } from '../../policies/schema.js';
import type { Steps } from '../../tokenizer/batch.js';
import { callerOf } from '../caller.js';
import { writeJson } from '../json-writer.js';
import { code, detail, problems, REFUSALS_OF_A_BATCH, security, spec } from '../schemas.js';
import type { ServingProcess } from '../serving-process.js';
import { withExample } from '../with-example.js';

const tags = ['Records and text'];
const record = z.record(z.string(), z.unknown());
const path = z.string().describe("One of the policy's paths, or empty for the record itself.");
const result = z.union([z.object({ record }), z.object({ error: z.object({ code, detail, path }) })]);

const SUMMARIES = {
  tokenize: 'Tokenize whole records, as a policy says',
  detokenize: 'Give tokenized records their values back',
};

const EXAMPLE = { policy: 'patient', records: [{ ssn: '123-45-6789', state: 'MA' }] };
const description =
  'No policy is built in, so the example answers 404 until you define one. Put this in the file that ' +
  '`CROUPIER_CONFIG` names, and start the service again:\n\n' +
  '```yaml\npolicies:\n  patient:\n    fields: { ssn: ssn }\n    keep: [state]\n```';

const recordsSchema = (operation: 'tokenize' | 'detokenize'): FastifySchema => ({
  operationId: `${operation}Records`,
  tags,
  summary: SUMMARIES[operation],
  description,
  security,
  body: withExample({ ...RECORDS_SHAPES[operation].shape, records: z.array(record) }, EXAMPLE),
  response: {
    200: z
      .object({ results: z.array(result), failed: z.int().min(0) })
      .describe('One result for each record.'),
    ...problems(404, ...REFUSALS_OF_A_BATCH),
  },
});

const texts = z.array(z.string());
const plainField = z.object({ ...fieldSchema.shape, spec: spec.optional(), nulls: texts.optional() });
const setting = z.union([z.string(), z.number(), z.boolean(), randomSchema]);
const fieldCase = plainField.extend({
  when: z.record(z.string(), z.array(z.string().nullable())).optional(),
  keep: z.literal(true).optional(),
  erase: z.literal(true).optional(),
  set: setting.optional(),
});
const sections = z.object({
  fields: z.record(z.string(), plainField.extend({ cases: z.array(fieldCase).optional() })),
  keep: texts,
  erase: texts,
  json: texts.optional(),
  set: z.record(z.string(), setting).optional(),
  empty: texts.optional(),
});

const getPolicySchema: FastifySchema = {
  operationId: 'getPolicy',
  tags,
  summary: 'Show one policy',
  description,
  security,
  params: z.object({ name: z.string().meta({ examples: ['patient'] }) }),
  response: {
    200: z
      .object({
        name: z.string(),
        ...sections.shape,
        patterns: sections.optional(),
        nulls: texts,
        unlisted: z.enum(['keep', 'erase']).optional(),
      })
      .describe('The policy, with every field written as an object.'),
    ...problems(401, 403, 404, 503),
  },
};

/** Release 1.1.0 of the Python package lays a policy over a DataFrame itself, and skips the rules that it does not know. */
function refuseOldPython({ hasCellRules, definition }: Policy, userAgent = ''): void {
  const hasNewerRules = hasCellRules || definition.set || definition.empty || definition.patterns;
  if (!hasNewerRules || !userAgent.startsWith('python-urllib3/')) return;
  throw new CroupierError(
    'forbidden',
    "This policy has json, cases, keepPrefixes, keepSuffixes, set, empty or patterns, which release 1.1.0 of Croupier's Python package ignores in Spark. " +
      'Upgrade the package. Any other program that uses urllib3 must send its own User-Agent.',
  );
}

const numberOf = (text: string) => new ExactNumber(text);

/** Writing is one of the steps, so that it takes turns too. */
function* written(steps: Steps<object>): Steps<Buffer> {
  return yield* writeJson(yield* steps);
}

export function addRecordRoutes(app: FastifyInstance, { gate, settings }: ServingProcess): void {
  for (const operation of ['tokenize', 'detokenize'] as const) {
    const options = {
      schema: recordsSchema(operation),
      config: { operation, holdsDocuments: true, isSearched: true },
    };
    app.post(`/${operation}/records`, options, async (request, reply) => {
      const setting = {
        policies: request.rules.policies,
        maxRecords: settings.maxItems,
        maxPlaces: MAX_PLACES,
        numberOf,
      };
      const answer = await gate.run(callerOf(request), written(records(operation, request.body, setting)));
      return reply.type('application/json; charset=utf-8').send(answer);
    });
  }

  app.get<{ Params: { name: string } }>(
    '/policies/:name',
    { schema: getPolicySchema },
    async ({ rules, params, headers }) => {
      const policy = rules.policies.get(params.name);
      refuseOldPython(policy, headers['user-agent']);
      return { name: params.name, ...policy.definition };
    },
  );
}
