/** The words that said what a number is. If one were taken for a name, its number would not be found again. */
import { isAfterVersionWord } from '../addresses.js';
import { GROUPED_CARD, GROUPED_PHONE, GROUPED_SSN } from '../digit-shapes.js';
import type { Kind } from '../kinds.js';
import {
  isAfterCardLabel,
  isAfterOrderLabel,
  isAfterPhoneLabel,
  isAfterSsnLabel,
  isBeforePhoneLabel,
  type Label,
} from '../labels.js';
import { endOf, leadUpTo, type Pausing, type Shape, type TextPlace } from '../scan.js';
import { ID_RULES } from './national-ids.js';
import { forEachIndex } from './places.js';

const LABELS = new Map<Kind | undefined, readonly Label[]>([
  ['ssn', [isAfterSsnLabel]],
  ['card', [isAfterCardLabel]],
  ['phone', [isAfterPhoneLabel]],
  [undefined, [isAfterOrderLabel, isAfterVersionWord]],
  ...[...ID_RULES].map(([kind, { label }]): [Kind, Label[]] => [kind, [label]]),
]);

/** These are found with no label, so the Picard or Pan before one can be a person. */
const GROUPED = new Map<Kind | undefined, RegExp>([
  ['ssn', GROUPED_SSN],
  ['card', GROUPED_CARD],
  ['phone', GROUPED_PHONE],
]);

export interface LabelPlace extends TextPlace {
  readonly isOptional?: boolean;
}

export function* labelPlaces(text: string, shapes: readonly Shape[]): Pausing<LabelPlace[]> {
  const places: LabelPlace[] = [];
  yield* forEachIndex(shapes.length, (index) => {
    const { start, end, kind } = shapes[index];
    for (const label of LABELS.get(kind) ?? []) {
      const found = label.textIn(leadUpTo(text, start, index === 0 ? 0 : shapes[index - 1].end));
      // Any words may stand in the brackets of `Phone (Jane):`.
      const from = start - found.length;
      if (!found) continue;
      const grouped = GROUPED.get(kind);
      const isOptional = grouped && text[start - 1] === ' ' && endOf(grouped, text, start) === end;
      places.push({ start: from, end: from + found.split('(')[0].length, isOptional });
    }
    if (kind === 'phone' && isBeforePhoneLabel(text, end)) places.push({ start: end, end: end + 3 });
  });
  return places;
}
