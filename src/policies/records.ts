/** The records requests, from their body to their answer. */

import { z } from 'zod';
import type { RecordsResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { wellFormedString } from '../formats/format.js';
import { isPause } from '../pausing.js';
import { checkRequest, shortList } from '../request-checks.js';
import { JSON_NUMBER } from '../tables/json/spelling.js';
import type { Cell, RowError } from '../tables/kind.js';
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
import { MAX_RECORD_VALUES, RecordCopier, Refusal } from './record-copy.js';
import { CellResolver, destroy, type Resolving } from './resolve-cells.js';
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
  /** In all of a request's free text, under finder 2. */
  readonly maxPlaces?: number;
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

const NO_NUMBER = 'With its prefix or suffix the result is no JSON number. Give the field as a string.';
const INEXACT = 'A JavaScript number cannot hold the result exactly. Give the field as a string.';

const binders = { tokenize: new WeakMap<Policy, Binder>(), detokenize: new WeakMap<Policy, Binder>() };

/** Messages about a file's cells may name its keys, and a record's keys could be personal. */
function fieldErrorOf({ column = '', cause }: RowError, policy: Policy): FieldError {
  const detail = cause.replace(/(?<=does not name ).*(?=\. Add each)/s, 'a key in its JSON');
  return { code: 'invalid_value', detail, path: policy.entries.has(column) ? column : '' };
}

export function* records(
  operation: 'tokenize' | 'detokenize',
  body: unknown,
  { policies, maxRecords, maxPlaces = Infinity, numberOf }: RecordsSetting,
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
    ? new CellResolver(policy, binder, { operation }, MAX_RECORD_VALUES)
    : undefined;

  const search = (characters: number) => {
    const formats = fields.flatMap(({ definition }) => definition.find ?? definition.format ?? INLINE);
    return searchOf(operation, { formats, characters });
  };
  // Every key may have to be looked up, which a caller with no right to the formats must not cause.
  if (policy.looksUpAnyKey) yield search(0);

  const results: RecordsResult['results'] = [];
  const copier = new RecordCopier(policy, purpose, binder);
  const placed = copier.cells;
  /** The records as the resolver sees them, if there is one. */
  const rows: Resolving[] = [];
  const gathered = new CellColumns();
  let characters = 0;
  const fail = (number: number, error: FieldError) => {
    if ('record' in results[number]) results[number] = { error };
  };
  for (let number = 0; number < request.records.length; number++) {
    let first = placed.length;
    try {
      results.push({ record: copier.begin(request.records[number], number) });
      while (copier.proceed()) yield;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      results[number] = { error: error.error };
      placed.length = first;
    }
    let cells: readonly Cell[] = placed;
    if (resolver) {
      const row: Resolving = { cells: placed.slice(first) };
      rows.push(row);
      cells = yield* resolver.resolveInTurns(row);
      first = row.error ? cells.length : 0;
    }
    for (let at = first; at < cells.length; at++) {
      if (isPause(at)) yield;
      const { field, value, literal } = cells[at];
      if (destroy(cells[at])) continue;
      if (literal === 'boolean' && field.treatment === 'convert')
        rows[number].error = { column: field.name, cause: 'It must be a string or null.' };
      gathered.add(cells[at], number, value, literal === 'number');
      if (searched.size > 0 && searched.has(field.rule ?? field.name)) characters += value?.length ?? 0;
    }
    if (resolver || isPause(number)) yield;
  }
  if (characters > 0) yield search(characters);
  const rules = {
    ...rulesOf(policy, { operation, tweak: request.tweak, only }),
    places: { left: maxPlaces },
  };
  const outcomes: Iterable<[number, Outcome]>[] = [];
  const converted = yield* convertColumns(rules, gathered.columns, (some) => outcomes.push(some));

  for (const [number, { texts, errors }] of converted.entries()) {
    for (const { index, ...error } of errors) fail(gathered.columns[number].rows[index], error);
    for (let index = 0; index < texts.length; index++) {
      if (isPause(index)) yield;
      gathered.origins[number][index].replacement = texts[index] ?? undefined;
    }
  }
  for (const [number, row] of rows.entries()) {
    if (resolver) yield* resolver.writeBackInTurns(row);
    if (row.error) fail(number, fieldErrorOf(row.error, policy));
    if (row.resolved || isPause(number)) yield;
  }
  for (let at = 0; at < placed.length; at++) {
    if (isPause(at)) yield;
    const { holder, key, field, literal, replacement, setBy, row } = placed[at];
    if (replacement === undefined) continue;
    const refuse = (detail: string) => fail(row, { code: 'invalid_value', detail, path: field.name });
    if (setBy?.constant !== undefined || literal !== 'number' || replacement === null)
      holder[key] = setBy?.constant ?? replacement;
    else if (!JSON_NUMBER.test(replacement)) refuse(NO_NUMBER);
    else {
      // A random number is not read back, so it need not be exact.
      holder[key] = numberOf(replacement) ?? ((setBy ?? field).isRandom ? Number(replacement) : undefined);
      if (holder[key] === undefined) refuse(INEXACT);
    }
  }
  const failed = results.filter((result) => 'error' in result).length;
  for (const some of failed > 0 ? outcomes : [])
    for (const [row, outcome] of some)
      if (outcome.result && 'error' in results[row]) outcome.isWithheld = true;
  return { results, failed };
}
