import { valueAt } from './match.js';
import type { Pausing } from './scan.js';
import type { Span } from './spans.js';

interface Distinct {
  readonly values: { format: string; text: string; position?: number }[];
  /** Each match's place in `values`. */
  readonly indexes: number[];
}

const MATCHES_BETWEEN_PAUSES = 1024;

/** A value that a text repeats is converted, and counted against limits, once. */
export function* distinctValues(text: string, matches: readonly Span[]): Pausing<Distinct> {
  const { values, indexes }: Distinct = { values: [], indexes: [] };
  const known = new Map<string, number>();
  for (const match of matches) {
    const { format, position } = match;
    const value = match.partOf?.value ?? valueAt(text, match);
    const key = `${format} ${position ?? ''} ${value}`;
    if (!known.has(key)) known.set(key, values.push({ format, text: value, position }) - 1);
    if (indexes.push(known.get(key) as number) % MATCHES_BETWEEN_PAUSES === 0) yield;
  }
  return { values, indexes };
}
