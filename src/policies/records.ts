/** The records requests, from their body to their answer. */
import { z } from 'zod';
import type { RecordsResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { wellFormedString } from '../formats/format.js';
import { checkRequest, shortList } from '../request-checks.js';
import { type Steps, searchOf } from '../tokenizer/batch.js';
import { INLINE } from '../tokenizer/catalog.js';
import { ancestorsOf } from './paths.js';
import type { Policies } from './policies.js';
import type { Policy } from './policy.js';
import { type CopiedRecord, copyRecord } from './record-copy.js';
import { convertRows, type RowResult } from './rows.js';

const tokenize = z.strictObject({
  policy: wellFormedString.describe('The name of a policy.'),
  records: z.custom<unknown[]>(Array.isArray, 'must be a list'),
  tweak: wellFormedString.optional().describe("Goes before each field's own tweak, with a `/`."),
});
export const RECORDS_SHAPES = {
  tokenize,
  detokenize: tokenize.extend({
    only: shortList(wellFormedString, 10_000)
      .optional()
      .describe('Read just the fields at or below these paths, and leave the others as they are.'),
  }),
};

/** What differs between the service and the library. */
export interface RecordsSetting {
  readonly policies: Policies;
  readonly maxRecords: number;
  /** What stands in a record for a number that is written so. Nothing if it cannot be held exactly. */
  numberOf(text: string): unknown;
}

function fieldsAtOrBelow(policy: Policy, paths: readonly string[]): Set<string> {
  const unknown = paths.findIndex((path) => !policy.named(path) && !policy.containersAt(path));
  if (unknown >= 0)
    throw new CroupierError('invalid_request', `only.${unknown} is not a path of the policy.`);
  const chosen = new Set(paths);
  const isChosen = (path: string) =>
    chosen.has(path) || ancestorsOf(path).some((above) => chosen.has(above.path));
  return new Set(policy.fields.map(({ path }) => path).filter(isChosen));
}

const cellsOf = (copied: CopiedRecord) => ('cells' in copied ? copied.cells : []);

/** Puts the converted texts in their places in the copy. */
function resultOf(
  copied: CopiedRecord,
  row: RowResult,
  numberOf: RecordsSetting['numberOf'],
): RecordsResult['results'][number] {
  if ('error' in copied) return copied;
  if ('error' in row) return row;
  for (const [at, { holder, key, isNumber, path }] of copied.cells.entries()) {
    const text = row.texts[at];
    if (text === undefined) continue;
    holder[key] = isNumber ? numberOf(text) : text;
    if (holder[key] !== undefined) continue;
    const detail = 'A JavaScript number cannot hold the result exactly. Give the field as a string.';
    return { error: { code: 'invalid_value', detail, path } };
  }
  return { record: copied.copy };
}

export function* records(
  operation: 'tokenize' | 'detokenize',
  body: unknown,
  { policies, maxRecords, numberOf }: RecordsSetting,
): Steps<RecordsResult> {
  const request: z.output<typeof RECORDS_SHAPES.detokenize> = checkRequest(RECORDS_SHAPES[operation], body);
  if (request.records.length > maxRecords)
    throw new CroupierError('too_large', `A request has at most ${maxRecords} records.`);
  const policy = policies.get(request.policy);
  const only = request.only && fieldsAtOrBelow(policy, request.only);
  const purpose = operation === 'tokenize' ? 'protect' : only ? 'read some' : 'read';

  const fields = policy.fields.filter(({ path }) => only?.has(path) ?? true);
  const searched = new Set(fields.filter(({ wanted }) => wanted).map(({ path }) => path));

  const copies: CopiedRecord[] = [];
  let characters = 0;
  for (const record of request.records) {
    const copied = yield* copyRecord(policy, record, purpose);
    copies.push(copied);
    for (const { path, text } of cellsOf(copied)) if (searched.has(path)) characters += text?.length ?? 0;
    yield;
  }
  if (characters > 0) {
    const formats = fields.flatMap(({ definition }) => definition.find ?? definition.format ?? INLINE);
    yield searchOf(operation, { formats, characters });
  }
  const rows = yield* convertRows(policy, copies.map(cellsOf), { operation, tweak: request.tweak, only });

  const results: RecordsResult['results'] = [];
  for (const [index, copied] of copies.entries()) {
    results.push(resultOf(copied, rows[index], numberOf));
    yield;
  }
  return { results, failed: results.filter((result) => 'error' in result).length };
}
