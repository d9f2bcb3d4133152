/**
 * `finder: 1`. Shape alone cuts a text into spans, the same for values as for their tokens. Each span is then
 * taken or dropped by tests that its token passes exactly when it does.
 */
import { withoutPausing } from '../pausing.js';
import { ipv4Pass, ipv6Pass } from './addresses.js';
import { emailPass } from './emails.js';
import type { Wanted } from './kinds.js';
import { isTaken, type Match, type Reading } from './match.js';
import { numberPass } from './numbers.js';
import { isPlausible } from './plausible.js';
import { type Pausing, type Shape, scan } from './scan.js';
import { findByFinder2 } from './v2/find.js';
import type { LastReading } from './v2/names/items.js';
import { findWidely } from './wide.js';

export type { LastReading, Match };

const PASSES = [emailPass, ipv6Pass, ipv4Pass, numberPass];
const SHAPES_BETWEEN_PAUSES = 64;

export function* find(
  text: string,
  wanted: Wanted,
  reading: Reading,
  last: LastReading = {},
  mostPlaces = Infinity,
): Pausing<Match[]> {
  if (wanted.size === 0) return [];
  if (wanted.take) return yield* findWidely(text, wanted, mostPlaces);
  if (wanted.finder === 2) return yield* findByFinder2(text, wanted, reading, last);
  let shapes: Shape[] = [];
  for (const pass of PASSES) shapes = yield* scan(text, pass, shapes);
  const matches: Match[] = [];
  let tried = 0;
  for (const shape of shapes) {
    const { start, end, kind } = shape;
    const format = kind && wanted.get(kind);
    if (!format) continue;
    const span = text.slice(start, end);
    if (isPlausible(shape, span, format) && isTaken(span, format, reading))
      matches.push({ start, end, format: format.name });
    if (++tried % SHAPES_BETWEEN_PAUSES === 0) yield;
  }
  return matches;
}

/** The values in a text, without pausing. */
export const findAll = (text: string, wanted: Wanted): Match[] => withoutPausing(find(text, wanted, 'value'));
