import { z } from 'zod';
import { CroupierError } from '../errors.js';
import { codePointsOf } from '../formats/alphabet.js';
import { wellFormedString } from '../formats/format.js';
import { isWordCharacter } from '../formats/name/classify.js';
import type { CompiledSpec } from '../formats/spec.js';

/** What a finder knows by its shape. Finder 1 knows the first six. */
export type Kind =
  'ssn' | 'card' | 'email' | 'iban' | 'phone' | 'ip' | 'name' | 'uuid' | 'date' | `id:${string}`;

/** Gives a named format, or throws `unknown_format`. */
export type FormatLookup = (name: string) => CompiledSpec;

/** Which rules to find by, as a request or a policy's field gives them. */
export interface FinderOptions {
  readonly finder?: 1 | 2;
  readonly keepWords?: readonly string[];
  /** Only a policy has this. */
  readonly take?: 'most' | 'all';
}

/** The format that takes each kind that is looked for, and the rules to find by. */
export interface Wanted extends ReadonlyMap<Kind, CompiledSpec & { readonly name: string }> {
  readonly finder: 1 | 2;
  readonly keepWords: readonly string[];
  readonly take?: FinderOptions['take'];
}

export const finderShape = z.literal([1, 2]);
export const keepWordsShape = z.array(wellFormedString.min(1).max(100)).max(1000);

export const DEFAULT_FIND: readonly string[] = ['ssn', 'pan-bin6', 'mailbox', 'iban-bank', 'tel', 'ip'];

const DEFAULT_FIND_2 = [...DEFAULT_FIND, 'name'];

export const defaultFind = (finder: 1 | 2 = 1): readonly string[] =>
  finder === 1 ? DEFAULT_FIND : DEFAULT_FIND_2;

const KINDS_OF_FINDER_1 = new Map<string, Kind>([
  ['ssn', 'ssn'],
  ['pan', 'card'],
  ['mailbox', 'email'],
  ['iban', 'iban'],
  ['iban-bank', 'iban'],
  ['tel', 'phone'],
  ['ip', 'ip'],
]);
const KINDS_OF_FINDER_2 = new Map<string, Kind>([
  ...KINDS_OF_FINDER_1,
  ['name', 'name'],
  ['uuid', 'uuid'],
  ['timestamp', 'date'],
  ['id', 'id:'],
]);

const mistake = (cause: string) => new CroupierError('invalid_request', cause);

function kindOf({ spec }: CompiledSpec, finder: 1 | 2, subject: string): Kind {
  const kinds = finder === 1 ? KINDS_OF_FINDER_1 : KINDS_OF_FINDER_2;
  const kind = kinds.get(spec.type);
  if (kind === undefined) {
    const advice = KINDS_OF_FINDER_2.has(spec.type)
      ? `The type ${spec.type} needs finder 2.`
      : 'For email addresses use mailbox, and for phone numbers tel.';
    throw mistake(
      `${subject} must be a format of one of the types ${[...kinds.keys()].join(', ')}. ${advice}`,
    );
  }
  if (spec.type === 'timestamp' && spec.layout?.startsWith('YYYY-MM-DD') === false)
    throw mistake(
      `${subject} has a layout that does not start with YYYY-MM-DD, and only such dates are found.`,
    );
  return spec.type === 'id' ? `id:${spec.scheme}` : kind;
}

export function wantedOf(
  find: readonly string[],
  formatOf: FormatLookup,
  { finder = 1, keepWords, take }: FinderOptions = {},
): Wanted {
  if (keepWords && finder === 1) throw mistake('keepWords goes only with finder 2.');
  const formats = new Map<Kind, CompiledSpec & { name: string }>();
  find.forEach((name, index) => {
    const { spec, codec } = formatOf(name);
    if (name === 'name' && finder === 2 && !KINDS_OF_FINDER_2.has(spec.type))
      throw mistake(
        `Your own format "name" is of the type ${spec.type}, which finds nothing. To find names, add a format with type: name, and list that in find instead.`,
      );
    const kind = kindOf({ spec, codec }, finder, `find.${index}`);
    if ((formats.get(kind)?.name ?? name) !== name)
      throw mistake(`find.${index} is a second format for one kind of value.`);
    formats.set(kind, { name, spec, codec });
  });
  if (take && (formats.size > 1 || !formats.has('name')))
    throw mistake('take goes only with find: [name] and finder: 2.');
  if (take && keepWords?.some((word) => !codePointsOf(word).every(isWordCharacter)))
    throw mistake('With take, each of keepWords must be one word, without digits or punctuation.');
  return Object.assign(formats, { finder, keepWords: keepWords ?? [], take });
}
