/** The records requests, from their body to their answer. */

import { z } from 'zod';
import type { RecordsResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { wellFormedString } from '../formats/format.js';
import { checkRequest, shortList } from '../request-checks.js';
import { type Steps, searchOf } from '../tokenizer/batch.js';
import { INLINE } from '../tokenizer/catalog.js';
import { CellColumns } from './cell-columns.js';
import { convertColumns } from './convert.js';
import type { FieldError } from './open-column.js';
import { ancestorsOf } from './paths.js';
import type { Policies } from './policies.js';
import type { Policy } from './policy.js';
import { copyRecord, type PlacedCell } from './record-copy.js';
import { rulesOf } from './rules.js';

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
  const unknown = paths.findIndex((path) => !policy.named(path) && !policy.paths.containersAt(path));
  if (unknown >= 0)
    throw new CroupierError('invalid_request', `only.${unknown} is not a path of the policy.`);
  const chosen = new Set(paths);
  const isChosen = (path: string) =>
    chosen.has(path) || ancestorsOf(path).some((above) => chosen.has(above.path));
  return new Set(policy.fields.map(({ path }) => path).filter(isChosen));
}

const INEXACT = 'A JavaScript number cannot hold the result exactly. Give the field as a string.';
const CELLS_BETWEEN_PAUSES = 256;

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

  const results: RecordsResult['results'] = [];
  const gathered = new CellColumns<PlacedCell>();
  const foldedKeys = new Map<string, string>();
  let characters = 0;
  for (const record of request.records) {
    const copied = yield* copyRecord(policy, record, purpose, foldedKeys);
    const row = results.push('error' in copied ? copied : { record: copied.copy }) - 1;
    for (const cell of 'error' in copied ? [] : copied.cells) {
      gathered.add(cell, row, cell.path, cell.text, cell.isNumber, cell.place);
      if (searched.has(cell.path)) characters += cell.text?.length ?? 0;
    }
    yield;
  }
  if (characters > 0) {
    const formats = fields.flatMap(({ definition }) => definition.find ?? definition.format ?? INLINE);
    yield searchOf(operation, { formats, characters });
  }
  const rules = rulesOf(policy, { operation, tweak: request.tweak, only });
  const converted = yield* convertColumns(rules, gathered.columns);

  for (const [number, { texts, errors }] of converted.entries()) {
    const { rows, path } = gathered.columns[number];
    const fail = (index: number, error: FieldError) => {
      if ('record' in results[rows[index]]) results[rows[index]] = { error };
    };
    for (const { index, ...error } of errors) fail(index, error);
    for (let index = 0; index < texts.length; index++) {
      if (index % CELLS_BETWEEN_PAUSES === 0) yield;
      const text = texts[index];
      if (typeof text !== 'string') continue;
      const { holder, key, isNumber } = gathered.origins[number][index];
      holder[key] = isNumber ? numberOf(text) : text;
      if (holder[key] === undefined) fail(index, { code: 'invalid_value', detail: INEXACT, path });
    }
  }
  return { results, failed: results.filter((result) => 'error' in result).length };
}
