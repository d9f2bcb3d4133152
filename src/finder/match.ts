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
}

export type Reading = 'value' | 'token';

/** What a match's format is given. */
export function valueAt(text: string, { start, end, dashed, escaping, marked }: Match): string {
  const spelled = text.slice(start, marked ? end - 1 : end);
  return dashed ? spelled.replaceAll('-', '.') : escaping ? decode(spelled) : spelled;
}

/** What a match's format gave, as it is written in the match's place. */
export const spelledAs = ({ dashed, escaping }: Omit<Match, 'format'>, result: string): string =>
  dashed ? result.replaceAll('.', '-') : escaping ? encode(result, escaping) : result;

export function isTaken(text: string, { codec }: CompiledSpec, reading: Reading): boolean {
  try {
    return !codec.parse(text, reading).isOwnToken;
  } catch (error) {
    if (error instanceof CroupierError) return false;
    throw error;
  }
}
