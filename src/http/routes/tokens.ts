import type { FastifyInstance } from 'fastify';
import type { Steps } from '../../tokenizer/batch.js';
import { OPERATIONS, type Operation } from '../../tokenizer/shapes.js';
import { batchSteps, columnSteps, singleSteps } from '../../tokenizer/steps.js';
import { callerOf } from '../caller.js';
import { columnSchema, operationSchema } from '../schemas.js';
import type { ServingProcess } from '../serving-process.js';

export function addTokenRoutes(app: FastifyInstance, { gate }: ServingProcess): void {
  const add = <Name extends Operation>(
    operation: Name,
    suffix: string,
    schema: object,
    steps: (operation: Name, body: unknown) => Steps<unknown>,
  ) =>
    app.post(`/${operation}${suffix}`, { schema, config: { operation } }, (request) =>
      gate.run(callerOf(request), steps(operation, request.body)),
    );

  for (const operation of OPERATIONS) {
    add(operation, '', operationSchema(operation, 'single'), singleSteps);
    add(operation, '/batch', operationSchema(operation, 'batch'), batchSteps);
    if (operation !== 'retokenize') add(operation, '/column', columnSchema(operation), columnSteps);
  }
}
