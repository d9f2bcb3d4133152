import { CroupierError } from '../errors.js';
import type { CompiledSpec } from '../formats/spec.js';
import { decode, type EscapedPlace, encode } from './escapes.js';

/** A value or token in a text. */
export interface Match extends EscapedPlace {
  readonly format: string;
  /** An IPv4 address that is written with dashes, as in a host's name. */
  readonly dashed?: boolean;
  /** It ends with the mark of a token that is one of `keepWords`. */
  readonly marked?: boolean;
  /** A number whose value is all the digits of its group, among which its own start at `from`. */
  readonly share?: { readonly group: { readonly digits: string }; readonly from: number };
  /** Under `take`, what its surroundings say about which words would be copied here. */
  readonly position?: number;
}

export type Reading = 'value' | 'token';

/** What a match's format is given. */
export function valueAt(text: string, { start, end, dashed, escaping, marked, share }: Match): string {
  if (share) return share.group.digits;
  const spelled = text.slice(start, marked ? end - 1 : end);
  return dashed ? spelled.replaceAll('-', '.') : escaping ? decode(spelled) : spelled;
}

/** What a match's format gave, as it is written in the match's place. */
export function spelledAs(
  { start, end, dashed, escaping, share }: Omit<Match, 'format'>,
  result: string,
): string {
  if (share) return result.slice(share.from, share.from + end - start);
  return dashed ? result.replaceAll('.', '-') : escaping ? encode(result, escaping) : result;
}

export function isTaken(text: string, { codec }: CompiledSpec, reading: Reading): boolean {
  try {
    return !codec.parse(text, reading).isOwnToken;
  } catch (error) {
    if (error instanceof CroupierError) return false;
    throw error;
  }
}
