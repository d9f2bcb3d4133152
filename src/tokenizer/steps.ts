/** The single, batch and column requests, each from its body to its answer. */
import type { BatchResult, ColumnFailure, TokenResult, ValueResult } from '../api.js';
import { CroupierError } from '../errors.js';
import { batchOf, type Steps } from './batch.js';
import { checkItem, checkShape, type Operation, referenceOf, textFieldOf } from './shapes.js';

type Result = TokenResult | ValueResult;

export function* singleSteps(operation: Operation, body: unknown): Steps<Result> {
  const [{ result, error }] = yield batchOf(operation, [checkShape(operation, 'single', body)]);
  if (result === undefined) throw error;
  return result;
}

export function* batchSteps(operation: Operation, body: unknown): Steps<BatchResult<Result>> {
  const { items = [], ...defaults } = checkShape(operation, 'batch', body);
  const outcomes = yield {
    operation,
    size: items.length,
    defaults,
    itemAt: (index) => checkItem(operation, items[index]),
  };
  let failed = 0;
  const results = outcomes.map(({ result, error }, index) => {
    if (error !== undefined) failed++;
    const outcome = error ? { error: { code: error.code, detail: error.message } } : (result as Result);
    const reference = referenceOf(items[index]);
    return reference === undefined ? outcome : { ...outcome, reference };
  });
  return { results, failed };
}

/** `subject` names the cell in an error. */
export function checkCell(cell: unknown, subject: string): string {
  if (typeof cell === 'string' && cell.isWellFormed()) return cell;
  const flaw =
    typeof cell === 'string' ? 'has a lone surrogate, which is not Unicode text' : 'must be a string';
  throw new CroupierError('invalid_request', `${subject} ${flaw}.`);
}

export function* columnSteps(operation: 'tokenize' | 'detokenize', body: unknown): Steps<object> {
  const { values, tokens, tweaks, ...defaults } = checkShape(operation, 'column', body);
  const cells = (values ?? tokens) as unknown[];
  const field = textFieldOf(operation);
  if (tweaks && defaults.tweak !== undefined)
    throw new CroupierError('invalid_request', 'Give tweak or tweaks, not both.');
  if (tweaks && tweaks.length !== cells.length)
    throw new CroupierError('invalid_request', `tweaks must have one entry for each ${field}.`);

  const places: number[] = [];
  for (let place = 0; place < cells.length; place++) if (cells[place] !== null) places.push(place);
  const subject = `The ${field}`;
  const outcomes = yield {
    operation,
    size: places.length,
    defaults,
    shared: tweaks ? 'format' : 'format and tweak',
    itemAt(index) {
      const text = checkCell(cells[places[index]], subject);
      if (tweaks === undefined) return text;
      const tweak = checkCell(tweaks[places[index]], 'The tweak');
      return field === 'value' ? { value: text, tweak } : { token: text, tweak };
    },
  };

  const texts = new Array<string | null>(cells.length).fill(null);
  const errors: ColumnFailure[] = [];
  const otherwise: number[] = [];
  outcomes.forEach(({ result, error }, index) => {
    const place = places[index];
    if (error) errors.push({ index: place, code: error.code, detail: error.message });
    else texts[place] = field === 'value' ? (result as TokenResult).token : (result as ValueResult).value;
    if (result?.otherwise) otherwise.push(place);
  });
  return {
    [field === 'value' ? 'tokens' : 'values']: texts,
    keyVersion: outcomes.keyVersion,
    errors,
    ...(otherwise.length > 0 && { otherwise }),
  };
}
