/** `finder: 2`. Like finder 1, it reads only what a token shares with its value. */
import { ipv6Pass } from '../addresses.js';
import { emailPass } from '../emails.js';
import { Decoded, maskEscapes } from '../escapes.js';
import type { Kind, Wanted } from '../kinds.js';
import { isTaken, type Match, type Reading } from '../match.js';
import { isPlausible } from '../plausible.js';
import { type Pausing, type Shape, scan } from '../scan.js';
import { type LabelPlace, labelPlaces } from './label-places.js';
import { ipv4PassForLogs, knownAddressPass, numberPassForLogs } from './logs.js';
import { findNames } from './names/find-names.js';
import type { LastReading } from './names/items.js';
import { TOKEN_MARK } from './names/keep-words.js';
import { falseIdTest, type IdTest, idPass } from './national-ids.js';
import { forEachIndex, inOrder, overlapFinder } from './places.js';
import { withRepeats } from './repeats.js';
import { findCells } from './tables.js';
import { datePass, uuidPass } from './uuids-and-dates.js';

const DATE_LENGTH = 'YYYY-MM-DD'.length;
const IPV4_DASH = /^\d+-/;

/** An IPv4 address that is found once is one wherever it stands. */
function* withKnownAddresses(text: string, shapes: readonly Shape[]): Pausing<readonly Shape[]> {
  const spanOf = ({ start, end }: Shape) => text.slice(start, end);
  const known = new Set(shapes.filter(({ kind }) => kind === 'ip').map(spanOf));
  if (known.size === 0) return shapes;
  const revived = shapes.map((shape): Shape => (known.has(spanOf(shape)) ? { ...shape, kind: 'ip' } : shape));
  return yield* scan(text, knownAddressPass(known), revived);
}

function* cut(
  text: string,
  wanted: Wanted,
  isFalseId: IdTest,
  cells: readonly Shape[],
): Pausing<readonly Shape[]> {
  let shapes: readonly Shape[] = [];
  for (const pass of [emailPass, uuidPass, wanted.has('date') && datePass, ipv6Pass, ipv4PassForLogs])
    if (pass) shapes = yield* scan(text, pass, shapes);
  shapes = yield* withKnownAddresses(text, shapes);
  const overlapping = overlapFinder(shapes);
  const free: Shape[] = [];
  yield* forEachIndex(cells.length, (index) => {
    const cell = cells[index];
    if (!overlapping(cell.start, cell.end) && !isFalseId(text, cell)) free.push(cell);
  });
  shapes = inOrder(shapes, free);
  for (const pass of [idPass(wanted, isFalseId), numberPassForLogs])
    if (pass) shapes = yield* scan(text, pass, shapes);
  return shapes;
}

/** The shapes whose formats take them. */
function* taken(text: string, shapes: readonly Shape[], wanted: Wanted, reading: Reading): Pausing<Shape[]> {
  const kept: Shape[] = [];
  for (const [index, shape] of shapes.entries()) {
    if (index % 64 === 63) yield;
    const { start, end, kind } = shape;
    const format = kind && wanted.get(kind);
    if (!format) continue;
    const span = kind === 'ip' ? text.slice(start, end).replaceAll('-', '.') : text.slice(start, end);
    if (!isPlausible(shape, span, format)) continue;
    if (isTaken(span, format, reading)) kept.push(shape);
    else if (format.spec.type === 'timestamp' && format.spec.layout === 'YYYY-MM-DD') {
      if (isTaken(span.slice(0, DATE_LENGTH), format, reading))
        kept.push({ start, end: start + DATE_LENGTH, kind });
    }
  }
  return kept;
}

export function* findByFinder2(
  written: string,
  wanted: Wanted,
  reading: Reading,
  last: LastReading,
): Pausing<Match[]> {
  const decoded = yield* Decoded.of(written);
  const text = maskEscapes(decoded.text);
  const isFalseId = falseIdTest(wanted, reading);
  const cells = yield* findCells(text, wanted, isFalseId);
  const shapes = yield* cut(text, wanted, isFalseId, cells.numbers);
  let found = yield* withRepeats(text, yield* taken(text, shapes, wanted, reading));
  const nameFormat = wanted.get('name');
  if (nameFormat) {
    const names = yield* findNames({
      text,
      spans: inOrder(shapes, found),
      labels: inOrder<LabelPlace>(yield* labelPlaces(text, shapes), cells.labels),
      cells: cells.names,
      keepWords: wanted.keepWords,
      format: nameFormat,
      reading,
      last,
    });
    found = inOrder(found, names);
  }
  const matches: Match[] = [];
  yield* forEachIndex(found.length, (index) => {
    const { start, end, kind } = found[index];
    const format = wanted.get(kind as Kind)?.name as string;
    const dashed = kind === 'ip' && IPV4_DASH.test(text.slice(start, end));
    const marked = kind === 'name' && text[end - 1] === TOKEN_MARK;
    const match: Match = dashed ? { start, end, format, dashed } : { start, end, format };
    matches.push(decoded.locate(marked ? { ...match, marked } : match));
  });
  return matches;
}
