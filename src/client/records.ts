import type { RecordsResult, TokenizeRecordsRequest } from '../api.js';
import { CroupierError } from '../errors.js';
import { nativeNumberOf, parseExactly, stringifyExactly } from '../exact-json.js';
import { plainRequest } from '../plain-request.js';
import { isFailure } from './batches.js';
import type { ClientSettings } from './options.js';
import { sendInParts } from './parts.js';
import { isRecord } from './send.js';

type Result = RecordsResult['results'][number];

/** JSON has no NaN, so it can mark a number that JavaScript would round. */
const holdsRounded = (value: unknown): boolean =>
  isRecord(value) ? Object.values(value).some(holdsRounded) : Number.isNaN(value);

const dialect = {
  stringify: stringifyExactly,
  parse: (text: string) => parseExactly(text, (number) => nativeNumberOf(number) ?? Number.NaN),
};

/** A rounded token would come back as another value. */
function exactOrFailed(result: Result): Result {
  if (!holdsRounded(result)) return result;
  const detail = 'A JavaScript number cannot hold a result exactly. Give the field as a string.';
  return { error: { code: 'invalid_value', detail, path: '' } };
}

export async function postRecords(
  settings: ClientSettings,
  path: string,
  request: TokenizeRecordsRequest,
  signal?: AbortSignal,
): Promise<RecordsResult> {
  if (!Array.isArray(request.records)) throw new CroupierError('invalid_request', 'records must be a list.');
  const results: Result[] = [];
  const plain = plainRequest(request);
  await sendInParts(settings, path, signal, {
    size: request.records.length,
    dialect,
    bodyOf: (start, end) => ({ ...plain, records: request.records.slice(start, end) }),
    isAnswer: (answer, count): answer is RecordsResult =>
      isRecord(answer) &&
      Array.isArray(answer.results) &&
      answer.results.length === count &&
      answer.results.every((result) => isRecord(result?.record) || isFailure(result)),
    take(answer) {
      for (const result of answer.results) results.push(exactOrFailed(result));
    },
    fail(_, { code, message }) {
      results.push({ error: { code, detail: message, path: '' } });
    },
  });
  return { results, failed: results.filter(isFailure).length };
}
