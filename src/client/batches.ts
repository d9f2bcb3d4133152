import type { BatchResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { plainRequest } from '../plain-request.js';
import type { ClientSettings } from './options.js';
import { sendInParts } from './parts.js';
import { isRecord } from './send.js';

export type TextField = 'token' | 'value';

export const isResult = (answer: unknown, field: TextField) =>
  isRecord(answer) && typeof answer[field] === 'string' && typeof answer.keyVersion === 'number';

export const isFailure = (answer: unknown) =>
  isRecord(answer) &&
  isRecord(answer.error) &&
  typeof answer.error.code === 'string' &&
  typeof answer.error.detail === 'string';

export async function postBatch<Result>(
  settings: ClientSettings,
  path: string,
  field: TextField,
  request: { items: readonly { reference?: string }[] },
  signal?: AbortSignal,
): Promise<BatchResult<Result>> {
  if (!Array.isArray(request.items)) throw new CroupierError('invalid_request', 'items must be a list.');
  const results: BatchResult<Result>['results'] = [];
  const plain = plainRequest(request);
  await sendInParts(settings, path, signal, {
    size: request.items.length,
    bodyOf: (start, end) => ({ ...plain, items: plain.items.slice(start, end) }),
    isAnswer: (answer, count): answer is BatchResult<Result> =>
      isRecord(answer) &&
      Array.isArray(answer.results) &&
      answer.results.length === count &&
      answer.results.every((result) => isResult(result, field) || isFailure(result)),
    take(answer) {
      for (const result of answer.results) results.push(result);
    },
    fail(index, { code, message }) {
      const { reference } = request.items[index];
      results.push({ error: { code, detail: message }, ...(reference !== undefined && { reference }) });
    },
  });
  return { results, failed: results.filter(isFailure).length };
}
