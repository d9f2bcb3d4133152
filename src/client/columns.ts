import type { ColumnFailure, DetokenizeColumnRequest, TokenizeColumnRequest } from '../api.js';
import { CroupierError } from '../errors.js';
import { plainRequest } from '../plain-request.js';
import type { ClientSettings } from './options.js';
import { sendInParts } from './parts.js';
import { isRecord, send } from './send.js';

type Cells = (string | null)[];

interface JoinedColumn {
  cells: Cells;
  keyVersion: number;
  errors: ColumnFailure[];
  otherwise?: number[];
}

type Answer = Omit<JoinedColumn, 'cells'> & Record<'tokens' | 'values', Cells>;

const isCell = (cell: unknown) => cell === null || typeof cell === 'string';

/** JSON would turn `undefined` and NaN into null, which passes as no value at all. */
function checkList(list: unknown, name: string): asserts list is Cells {
  if (!Array.isArray(list) || list.findIndex((cell) => !isCell(cell)) >= 0)
    throw new CroupierError('invalid_request', `${name} must be a list of strings and nulls.`);
}

export async function postColumn(
  settings: ClientSettings,
  operation: 'tokenize' | 'detokenize',
  request: TokenizeColumnRequest | DetokenizeColumnRequest,
  signal?: AbortSignal,
): Promise<JoinedColumn> {
  const [given, made] =
    operation === 'tokenize' ? (['values', 'tokens'] as const) : (['tokens', 'values'] as const);
  const path = `/${operation}/column`;
  const texts: unknown = (request as Partial<Answer>)[given];
  const { tweaks } = request;
  checkList(texts, given);
  if (tweaks !== undefined && tweaks?.length !== texts.length)
    throw new CroupierError('invalid_request', `tweaks must be a list as long as ${given}.`);

  const cells: Cells = [];
  const errors: ColumnFailure[] = [];
  const otherwise: number[] = [];
  // The first part settles it, so that a rotation on the way cannot give one column two keys.
  let keyVersion: number | undefined;
  const bodyOf = (start: number, end: number) => ({
    ...plainRequest(request),
    keyVersion: keyVersion ?? request.keyVersion,
    [given]: texts.slice(start, end),
    tweaks: tweaks?.slice(start, end),
  });
  const isAnswer = (answer: unknown, count: number): answer is Answer =>
    isRecord(answer) &&
    typeof answer.keyVersion === 'number' &&
    Array.isArray(answer.errors) &&
    Array.isArray(answer[made]) &&
    answer[made].length === count &&
    answer[made].every(isCell);
  /** An empty column has nothing but its key version, and the faults of the whole. */
  const askForNothing = () =>
    send(settings, path, JSON.stringify(bodyOf(0, 0)), (answer) => isAnswer(answer, 0), signal);

  await sendInParts(settings, path, signal, {
    size: texts.length,
    bodyOf,
    isAnswer,
    take(answer, start) {
      keyVersion = answer.keyVersion;
      for (const cell of answer[made]) cells.push(cell);
      for (const error of answer.errors) errors.push({ ...error, index: start + error.index });
      for (const index of answer.otherwise ?? []) otherwise.push(start + index);
    },
    fail(index, { code, message }) {
      cells.push(null);
      errors.push({ index, code, detail: message });
    },
  });
  keyVersion ??= (await askForNothing()).keyVersion;
  return { cells, keyVersion, errors, ...(otherwise.length > 0 && { otherwise }) };
}
