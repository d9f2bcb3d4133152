/** The shapes of requests. They check both the library's calls and the routes' bodies, and make the OpenAPI document. */
import { z } from 'zod';
import type * as api from '../api.js';
import { CroupierError } from '../errors.js';
import { wellFormedString } from '../formats/format.js';
import type { FormatSpec } from '../formats/spec.js';
import { describeFailure, parseListingFields } from '../validation.js';

export const OPERATIONS = ['tokenize', 'detokenize', 'retokenize'] as const;
export type Operation = (typeof OPERATIONS)[number];

const MAX_REFERENCE_LENGTH = 1024;

const mask = wellFormedString
  .optional()
  .describe('Show only part of the value: `last4`, `first6last4` or a configured mask.');
const reference = wellFormedString
  .max(MAX_REFERENCE_LENGTH)
  .optional()
  .describe("Echoed in the item's result.");

const list = z.custom<unknown[]>(Array.isArray, 'must be a list');

function shapesOf<Defaults extends z.ZodRawShape, Text extends z.ZodRawShape>(
  defaults: Defaults,
  text: Text,
) {
  return {
    single: z.strictObject({ ...defaults, ...text }),
    item: z.strictObject({ ...defaults, ...text, reference }),
    /** Items are checked one by one later, so that a bad one fails alone. */
    batch: z.strictObject({ ...defaults, items: list }),
  };
}

export function requestShapes<Spec>(spec: z.ZodType<Spec, Spec>) {
  const source = z.strictObject({
    format: wellFormedString.optional().describe('The name of a format. Give this or `spec`.'),
    spec: spec.optional(),
    tweak: wellFormedString
      .optional()
      .describe('Selects another permutation. The same one is needed to detokenize.'),
    keyVersion: z
      .int({ error: 'must be a version number; "primary" is only for making tokens' })
      .min(1)
      .optional()
      .describe("The key that made the token. Default: the format's own."),
    otherwise: z
      .literal('words')
      .optional()
      .describe('Also take what the format refuses, as `words` would. The same is needed to detokenize.'),
  });
  const target = source.extend({
    keyVersion: z
      .union([z.int().min(1), z.literal('primary')], { error: 'must be a version number or "primary"' })
      .optional()
      .describe("Default: the format's own. With `primary`, store the returned version beside the token."),
  });
  return {
    tokenize: {
      ...shapesOf(target.shape, { value: wellFormedString }),
      column: target.extend({ values: list, tweaks: list.optional() }),
    },
    detokenize: {
      ...shapesOf({ ...source.shape, mask }, { token: wellFormedString }),
      column: source.extend({ mask, tokens: list, tweaks: list.optional() }),
    },
    retokenize: shapesOf({ from: source.optional(), to: target.optional() }, { token: wellFormedString }),
  };
}

/** Here a spec need only be an object: what is wrong inside it is `invalid_spec`, not `invalid_request`. */
const REQUEST_SHAPES = requestShapes(
  z.custom<FormatSpec>(
    (spec) => typeof spec === 'object' && spec !== null && !Array.isArray(spec),
    'must be an object',
  ),
);

type Shapes = typeof REQUEST_SHAPES;
type Checked<Name extends Operation, Kind extends keyof Shapes[Name]> = z.output<Shapes[Name][Kind]>;

type Same<A, B> = [Required<A>, A] extends [Required<B>, B]
  ? [Required<B>, B] extends [Required<A>, A]
    ? true
    : false
  : false;
type Holds<Facts extends true[]> = Facts;
type ColumnShape<Request, Cells extends string> = Omit<Request, Cells | 'tweaks'> &
  Record<Cells, unknown[]> & { tweaks?: unknown[] };

/** api.ts is written out, so that an editor shows its comments. If it drifts from these shapes, this fails to compile. */
export type ApiAgreesWithShapes = Holds<
  [
    Same<api.TokenizeRequest, Checked<'tokenize', 'single'>>,
    Same<api.DetokenizeRequest, Checked<'detokenize', 'single'>>,
    Same<api.RetokenizeRequest, Checked<'retokenize', 'single'>>,
    Same<api.BatchRequest<api.TokenizeRequest>['items'][number], Checked<'tokenize', 'item'>>,
    Same<ColumnShape<api.TokenizeColumnRequest, 'values'>, Checked<'tokenize', 'column'>>,
    Same<ColumnShape<api.DetokenizeColumnRequest, 'tokens'>, Checked<'detokenize', 'column'>>,
  ]
>;

/** The fields that choose a format, a tweak and a key. */
export type Selector = Omit<Checked<'tokenize', 'single'>, 'value'>;

/** Any request's fields. Which of them may appear has been checked. */
export type Fields = Partial<
  Checked<'tokenize', 'single'> &
    Checked<'tokenize', 'batch'> &
    Checked<'tokenize', 'column'> &
    Omit<Checked<'detokenize', 'column'>, 'keyVersion'> &
    Checked<'retokenize', 'item'>
>;

export const textFieldOf = (operation: Operation) => (operation === 'tokenize' ? 'value' : 'token');

const isText = (text: unknown): text is string => typeof text === 'string' && text.isWellFormed();

/**
 * The usual request for one value has its text, and at most a format and a tweak. By hand, that is far quicker to check.
 * If it has only its text, that is what comes back.
 */
function usualFieldsOf(operation: Operation, input: unknown): Fields | string | undefined {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) return undefined;
  const field = textFieldOf(operation);
  for (const name in input) if (name !== field && name !== 'tweak' && name !== 'format') return undefined;
  // A getter of a class counts as a field, though the loop does not list it.
  const { value, token, format, tweak, spec, keyVersion, otherwise, mask, from, to, reference } =
    input as Fields;
  if (spec !== undefined || keyVersion !== undefined || otherwise !== undefined) return undefined;
  if (mask !== undefined || from !== undefined || to !== undefined || reference !== undefined)
    return undefined;
  const text = field === 'value' ? value : token;
  if (!isText(text)) return undefined;
  if (operation === 'retokenize') return 'format' in input || 'tweak' in input ? undefined : text;
  if (format === undefined && tweak === undefined) return text;
  if ((format !== undefined && !isText(format)) || (tweak !== undefined && !isText(tweak))) return undefined;
  return field === 'value' ? { format, tweak, value } : { format, tweak, token };
}

/** One item of a batch: its fields, or just its text if it has no others. */
export const checkItem = (operation: Operation, input: unknown): Fields | string =>
  usualFieldsOf(operation, input) ?? checkShape(operation, 'item', input);

export function checkShape<Name extends Operation>(
  operation: Name,
  kind: keyof Shapes[Name],
  input: unknown,
): Fields {
  const usual = kind === 'single' && usualFieldsOf(operation, input);
  if (typeof usual === 'object') return usual;
  const checked = parseListingFields(REQUEST_SHAPES[operation][kind] as z.ZodType<Fields>, input);
  if (checked.success) return checked.data;
  throw new CroupierError(
    'invalid_request',
    describeFailure(checked.error, kind === 'item' ? 'The item' : 'The request'),
  );
}

/** An item's reference, even if the rest of it is wrong. */
export function referenceOf(item: unknown): string | undefined {
  const found = (item as { reference?: unknown } | null | undefined)?.reference;
  return found === undefined ? undefined : reference.safeParse(found).data;
}
