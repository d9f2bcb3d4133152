/** The words that said what a number is. If one were taken for a name, its number would not be found again. */
import { isAfterVersionWord } from '../addresses.js';
import type { Kind } from '../kinds.js';
import {
  isAfterCardLabel,
  isAfterOrderLabel,
  isAfterPhoneLabel,
  isAfterSsnLabel,
  isBeforePhoneLabel,
  type Label,
} from '../labels.js';
import { leadUpTo, type Pausing, type Shape, type TextPlace } from '../scan.js';
import { ID_RULES } from './national-ids.js';
import { forEachIndex } from './places.js';

const LABELS = new Map<Kind | undefined, readonly Label[]>([
  ['ssn', [isAfterSsnLabel]],
  ['card', [isAfterCardLabel]],
  ['phone', [isAfterPhoneLabel]],
  [undefined, [isAfterOrderLabel, isAfterVersionWord]],
  ...[...ID_RULES].map(([kind, { label }]): [Kind, Label[]] => [kind, [label]]),
]);

export function* labelPlaces(text: string, shapes: readonly Shape[]): Pausing<TextPlace[]> {
  const places: TextPlace[] = [];
  yield* forEachIndex(shapes.length, (index) => {
    const { start, end, kind } = shapes[index];
    for (const label of LABELS.get(kind) ?? []) {
      const found = label.textIn(leadUpTo(text, start, index === 0 ? 0 : shapes[index - 1].end));
      // Any words may stand in the brackets of `Phone (Jane):`.
      const from = start - found.length;
      if (found) places.push({ start: from, end: from + found.split('(')[0].length });
    }
    if (kind === 'phone' && isBeforePhoneLabel(text, end)) places.push({ start: end, end: end + 3 });
  });
  return places;
}
