import { CroupierError } from '../errors.js';
import { batchOf, type Steps } from '../tokenizer/batch.js';
import type { Fields } from '../tokenizer/shapes.js';

/** Fails whole if one item does. `subjectOf` names that item. */
export function* convertAll<Result>(
  operation: 'tokenize' | 'detokenize',
  items: readonly Fields[],
  subjectOf: (index: number) => string,
): Steps<Result[]> {
  const outcomes = items.length > 0 ? yield batchOf(operation, items) : [];
  return outcomes.map(({ result, error }, index) => {
    if (error) throw new CroupierError(error.code, `${subjectOf(index)}: ${error.message}`);
    return result as Result;
  });
}
