/** What the warehouses' functions have in common: rows of value, format and an optional tweak. */
import { CroupierError } from '../../errors.js';
import { batchOf, type Steps } from '../../tokenizer/batch.js';
import { checkShape, type Fields } from '../../tokenizer/shapes.js';
import { checkCell } from '../../tokenizer/steps.js';

export const WAREHOUSE_OPERATIONS = ['tokenize', 'detokenize'] as const;
type WarehouseOperation = (typeof WAREHOUSE_OPERATIONS)[number];

export interface WarehouseRow {
  /** As the warehouse counts it, within its batch. */
  readonly number: number;
  readonly args: unknown;
}

/** The settings in a function's definition. An unknown one is refused, since a typo would give other tokens. */
export function definitionOf(
  operation: WarehouseOperation,
  settings: Readonly<Record<string, unknown>>,
  keyVersionName: string,
): Fields {
  const { [keyVersionName]: version, otherwise, mask } = settings;
  const known = [keyVersionName, 'otherwise', ...(operation === 'detokenize' ? ['mask'] : [])];
  if (Object.keys(settings).some((name) => !known.includes(name))) {
    throw new CroupierError(
      'invalid_request',
      `The function's definition may set only ${keyVersionName}, otherwise and, to detokenize, mask.`,
    );
  }
  // A function returns the token alone, so nothing would record which key "primary" was.
  if (version !== undefined && !(typeof version === 'string' && /^[1-9]\d{0,8}$/.test(version)))
    throw new CroupierError('invalid_request', `${keyVersionName} must be a version number.`);
  const keyVersion = version === undefined ? undefined : Number(version);
  return checkShape(operation, 'batch', {
    items: [],
    keyVersion,
    otherwise,
    ...(mask !== undefined && { mask }),
  });
}

/** Nothing, for a null value. */
function itemOf(operation: WarehouseOperation, args: unknown): Fields | undefined {
  if (!Array.isArray(args) || args.length < 2 || args.length > 3)
    throw new CroupierError(
      'invalid_request',
      'The arguments are the value, the format and perhaps a tweak.',
    );
  if (args[0] === null) return undefined;
  const text = checkCell(args[0], 'The first argument');
  const format = checkCell(args[1], 'The format');
  const tweak = args.length === 3 ? checkCell(args[2], 'The tweak') : undefined;
  return operation === 'tokenize' ? { value: text, format, tweak } : { token: text, format, tweak };
}

const inRow = ({ number }: WarehouseRow, { code, message }: CroupierError) =>
  new CroupierError(code, `Row ${number} of the batch: ${message}`);

/** One result for each row. A warehouse has no place for a row's error, so the first one fails the call. */
export function* convertCalls(
  operation: WarehouseOperation,
  rows: readonly WarehouseRow[],
  definition: Fields,
): Steps<(string | null)[]> {
  const items = rows.map((row) => {
    try {
      return itemOf(operation, row.args);
    } catch (error) {
      throw error instanceof CroupierError ? inRow(row, error) : error;
    }
  });
  const given = items.filter((item) => item !== undefined);
  const outcomes = yield batchOf(operation, given, definition);
  let next = 0;
  return items.map((item, index) => {
    if (item === undefined) return null;
    const { result, error } = outcomes[next++];
    if (result === undefined) throw inRow(rows[index], error as CroupierError);
    return 'token' in result ? result.token : result.value;
  });
}

const LONGEST_AUDITED = 256;

/** A warehouse's word on its user or query, fit for an audit record. */
export const auditText = (text: unknown): string | undefined =>
  typeof text === 'string' ? text.slice(0, LONGEST_AUDITED).toWellFormed() : undefined;
