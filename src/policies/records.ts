/** The records requests, from their body to their answer. */

import { z } from 'zod';
import type { RecordsResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { wellFormedString } from '../formats/format.js';
import { checkRequest, shortList } from '../request-checks.js';
import type { Row, RowError } from '../tables/kind.js';
import { type Outcome, type Steps, searchOf } from '../tokenizer/batch.js';
import { INLINE } from '../tokenizer/catalog.js';
import type { Binder } from './bind.js';
import { CellColumns } from './cell-columns.js';
import { convertColumns } from './convert.js';
import type { FieldError } from './open-column.js';
import { ancestorsOf } from './paths.js';
import type { Policies } from './policies.js';
import type { Policy } from './policy.js';
import { binderOf } from './policy-fields.js';
import { copyRecord, MAX_RECORD_VALUES, type PlacedCell } from './record-copy.js';
import { CellResolver, destroy } from './resolve-cells.js';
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
  const unknown = paths.findIndex((path) => !policy.entries.has(path) && !policy.paths.containersAt(path));
  if (unknown >= 0)
    throw new CroupierError('invalid_request', `only.${unknown} is not a path of the policy.`);
  const chosen = new Set(paths);
  const isChosen = (path: string) =>
    chosen.has(path) || ancestorsOf(path).some((above) => chosen.has(above.path));
  return new Set(policy.fields.map(({ path }) => path).filter(isChosen));
}

const INEXACT = 'A JavaScript number cannot hold the result exactly. Give the field as a string.';
const CELLS_BETWEEN_PAUSES = 256;

const binders = { tokenize: new WeakMap<Policy, Binder>(), detokenize: new WeakMap<Policy, Binder>() };

/** A record on its way. */
interface RecordRow extends Pick<Row, 'error' | 'resolved'> {
  readonly cells: readonly PlacedCell[];
}

/** Messages about a file's cells may name its keys, and a record's keys could be personal. */
function fieldErrorOf({ column = '', cause }: RowError, policy: Policy): FieldError {
  const detail = cause.replace(/(?<=does not name ).*(?=\. Add each)/s, 'a key in its JSON');
  return { code: 'invalid_value', detail, path: policy.entries.has(column) ? column : '' };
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
  const searched = new Set(fields.filter(({ wanted }) => wanted).map(({ key }) => key));
  const binder = binders[operation].get(policy) ?? binderOf(policy, operation);
  binders[operation].set(policy, binder);
  const resolver = policy.hasCellRules
    ? new CellResolver(policy, binder, purpose === 'protect', false, MAX_RECORD_VALUES)
    : undefined;

  const search = (characters: number) => {
    const formats = fields.flatMap(({ definition }) => definition.find ?? definition.format ?? INLINE);
    return searchOf(operation, { formats, characters });
  };
  // Every key may have to be looked up, which a caller with no right to the formats must not cause.
  if (policy.looksUpAnyKey) yield search(0);

  const results: RecordsResult['results'] = [];
  const rows: RecordRow[] = [];
  const gathered = new CellColumns();
  const foldedKeys = new Map<string, string>();
  let characters = 0;
  const fail = (number: number, error: FieldError) => {
    if ('record' in results[number]) results[number] = { error };
  };
  for (const [number, record] of request.records.entries()) {
    const copied = yield* copyRecord(policy, record, purpose, binder, foldedKeys);
    results.push('error' in copied ? copied : { record: copied.copy });
    const row: RecordRow = { cells: 'error' in copied ? [] : copied.cells };
    rows.push(row);
    const cells = resolver ? yield* resolver.resolveInTurns(row) : row.cells;
    let count = 0;
    for (const cell of row.error ? [] : cells) {
      if (++count % CELLS_BETWEEN_PAUSES === 0) yield;
      const { field, value, literal } = cell;
      if (destroy(cell)) continue;
      if (literal === 'boolean' && field.treatment === 'convert')
        row.error = { column: field.name, cause: 'It must be a string or null.' };
      gathered.add(cell, number, value, literal === 'number');
      if (searched.has(field.rule ?? field.name)) characters += value?.length ?? 0;
    }
    yield;
  }
  if (characters > 0) yield search(characters);
  const rules = rulesOf(policy, { operation, tweak: request.tweak, only });
  const outcomes: Outcome[] = [];
  const owners: number[] = [];
  const converted = yield* convertColumns(rules, gathered.columns, (row, outcome) => {
    outcomes.push(outcome);
    owners.push(row);
  });

  for (const [number, { texts, errors }] of converted.entries()) {
    for (const { index, ...error } of errors) fail(gathered.columns[number].rows[index], error);
    for (let index = 0; index < texts.length; index++) {
      if (index % CELLS_BETWEEN_PAUSES === 0) yield;
      gathered.origins[number][index].replacement = texts[index] ?? undefined;
    }
  }
  for (const [number, row] of rows.entries()) {
    if (resolver) yield* resolver.writeBackInTurns(row);
    if (row.error) fail(number, fieldErrorOf(row.error, policy));
    for (const { holder, key, field, literal, replacement } of row.cells) {
      if (replacement === undefined) continue;
      holder[key] = literal === 'number' && replacement !== null ? numberOf(replacement) : replacement;
      if (holder[key] === undefined)
        fail(number, { code: 'invalid_value', detail: INEXACT, path: field.name });
    }
    if (number % CELLS_BETWEEN_PAUSES === 0 || row.cells.length > CELLS_BETWEEN_PAUSES || row.resolved) yield;
  }
  const failed = results.filter((result) => 'error' in result).length;
  if (failed > 0)
    for (const [at, outcome] of outcomes.entries())
      if ('error' in results[owners[at]]) outcome.isWithheld = true;
  return { results, failed };
}
