import { CroupierError } from '../errors.js';
import type { CompiledSpec } from '../formats/spec.js';
import type { TextPlace } from './scan.js';

/** A value or token in a text. */
export interface Match extends TextPlace {
  readonly format: string;
  /** An IPv4 address that is written with dashes, as in a host's name. */
  readonly dashed?: boolean;
}

export type Reading = 'value' | 'token';

/** What a match's format is given. */
export const valueAt = (text: string, { start, end, dashed }: Match): string =>
  dashed ? text.slice(start, end).replaceAll('-', '.') : text.slice(start, end);

/** What a match's format gave, as it is written in the match's place. */
export const spelledAs = ({ dashed }: Match, result: string): string =>
  dashed ? result.replaceAll('.', '-') : result;

export function isTaken(text: string, { codec }: CompiledSpec, reading: Reading): boolean {
  try {
    return !codec.parse(text, reading).isOwnToken;
  } catch (error) {
    if (error instanceof CroupierError) return false;
    throw error;
  }
}
