/**
 * A tweak field's one spelling. A database may respell the field or its token, and another tweak would then give
 * wrong values with no error. These rules are in docs/token-format.md, and are frozen.
 */
import { findAll } from '../finder/find.js';
import type { Wanted } from '../finder/kinds.js';
import { valueAt } from '../finder/match.js';
import { readDigits } from '../formats/digits.js';
import { type CompiledSpec, compileSpec } from '../formats/spec.js';
import { takenBy } from '../tokenizer/otherwise.js';

const UUID = /^\{?([0-9a-f]{8})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{12})\}?$/i;

/** A kept field has no type. A UUID shows what it is, and is what databases respell most. */
export const keptSpellingOf = (value: string): string =>
  UUID.exec(value)?.slice(1).join('-').toLowerCase() ?? value;

/** Nothing if the format refuses the value. */
function spellingIn({ spec, codec }: CompiledSpec, value: string): string | undefined {
  const parsed = takenBy(codec, value, 'value');
  if (parsed === undefined) return undefined;
  if (spec.type === 'ssn' || spec.type === 'pan') return readDigits(value);
  if (spec.type === 'iban') return value.replace(/[^0-9A-Za-z]/g, '').toUpperCase();
  // Written out afresh, it is what detokenizing gives: in NFC, for the types that normalize.
  return codec.canonical?.(value) ?? parsed.render(parsed.x);
}

let words: CompiledSpec | undefined;

/** Nothing if the field cannot take the value, which then fails for that reason. */
export function spellingOf(
  format: CompiledSpec,
  otherwise: 'words' | undefined,
  value: string,
): string | undefined {
  const spelling = spellingIn(format, value);
  if (spelling !== undefined || !otherwise) return spelling;
  words ??= compileSpec({ type: 'words' });
  const parsed = takenBy(words.codec, value, 'value');
  const normal = parsed?.render(parsed.x);
  return normal && (spellingIn(format, normal) ?? spellingIn(words, normal));
}

/** For a reference such as `Patient/<uuid>`: what the id gives in a field of its own. Nothing unless there is just one. */
export function spellingOfFind(text: string, wanted: Wanted): string | undefined {
  const [format] = wanted.values();
  const matches = findAll(text, wanted);
  return matches.length === 1 ? spellingIn(format, valueAt(text, matches[0])) : undefined;
}

/** The request's tweak, such as a tenant, goes before the field's own. */
export const joinTweaks = (request: string | undefined, own: string | undefined): string | undefined =>
  request && own ? `${request}/${own}` : request || own;
