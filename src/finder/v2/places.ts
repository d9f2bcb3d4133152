import { type Pausing, STRIDE, type TextPlace } from '../scan.js';

export const inOrder = <Place extends TextPlace>(...lists: (readonly Place[])[]): Place[] =>
  ([] as Place[]).concat(...lists).sort((one, other) => one.start - other.start);

/** Gives the first of the ordered `places` that overlaps a stretch. Ask about stretches from left to right. */
export function overlapFinder<Place extends TextPlace>(places: readonly Place[]) {
  let index = 0;
  return (start: number, end: number): Place | undefined => {
    while (index < places.length && places[index].end <= start) index++;
    return index < places.length && places[index].start < end ? places[index] : undefined;
  };
}

/** Calls `visit` with each index below `count`, with pauses. */
export function* forEachIndex(count: number, visit: (index: number) => void): Pausing<void> {
  for (let from = 0; from < count; from += STRIDE / 8) {
    if (from > 0) yield;
    for (let index = from; index < Math.min(count, from + STRIDE / 8); index++) visit(index);
  }
}

/** As `forEachIndex`, for the loops over every word: with the loop in the caller, its body can be inlined. */
export function* forEachRange(count: number, visit: (from: number, to: number) => void): Pausing<void> {
  for (let from = 0; from < count; from += STRIDE / 8) {
    if (from > 0) yield;
    visit(from, Math.min(count, from + STRIDE / 8));
  }
}
