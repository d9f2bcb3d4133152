/** `finder: 2`. Like finder 1, it reads only what a token shares with its value. */
import { ipv4Pass, ipv6Pass } from './addresses.js';
import { datePass, uuidPass } from './dates.js';
import { emailPass } from './emails.js';
import { maskEscapes } from './escapes.js';
import type { Wanted } from './kinds.js';
import { isTaken, type Match, type Reading } from './match.js';
import { numberPass } from './numbers.js';
import { isPlausible } from './plausible.js';
import { type Pausing, type Shape, scan } from './scan.js';

export function* findByFinder2(written: string, wanted: Wanted, reading: Reading): Pausing<Match[]> {
  const text = maskEscapes(written);
  let shapes: Shape[] = [];
  for (const pass of [emailPass, uuidPass, datePass, ipv6Pass, ipv4Pass, numberPass])
    shapes = yield* scan(text, pass, shapes);
  const matches: Match[] = [];
  for (const shape of shapes) {
    const { start, end, kind } = shape;
    const format = kind && wanted.get(kind);
    if (!format) continue;
    const span = text.slice(start, end);
    if (isPlausible(shape, span, format) && isTaken(span, format, reading))
      matches.push({ start, end, format: format.name });
    yield;
  }
  return matches;
}
