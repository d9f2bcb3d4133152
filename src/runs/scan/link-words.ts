/** The words that programs need in links and file names, for `take` to leave. The policy quotes them, so none is a name. */
import type { ScannedColumn } from './column.js';
import { isDictionaryWord, isOrdinaryWord } from './words.js';

const EXTENSION =
  /\.(pdf|jpe?g|png|gif|svg|webp|heic|docx?|xlsx?|pptx?|csv|txt|html?|php|json|xml|ics|vcf|zip|gz)\b/gi;
const FILE_NAME = new RegExp(`${EXTENSION.source}$`, 'i');
const PATH = /(?<=:\/\/[^\s/"<>]+|(?:^|[\s"])(?=\/))\/[^\s"<>?#]+/g;
/** A word of fewer links may tell something of the one whose link it is. */
const FEWEST_LINKS = 5;

const samplesOf = (columns: readonly ScannedColumn[]) =>
  columns.flatMap(({ sketch }) => [...sketch.held.values()]);

export const extensionsIn = (columns: readonly ScannedColumn[]) =>
  samplesOf(columns).flatMap((text) => Array.from(text.matchAll(EXTENSION), ([, one]) => one.toLowerCase()));

export function pathWordsIn(columns: readonly ScannedColumn[]): string[] {
  const paths = samplesOf(columns).flatMap((text) => text.match(PATH) ?? []);
  const counts = new Map<string, number>();
  for (const path of paths)
    for (const word of new Set(path.match(/(?<!\p{L})[a-z]{2,}(?!\p{L})/gu)))
      counts.set(word, (counts.get(word) ?? 0) + 1);
  const least = Math.max(FEWEST_LINKS, paths.length / 5);
  return [...counts].flatMap(([word, count]) => (count >= least && isOrdinaryWord(word) ? word : []));
}

/** The one value of a column that joins others, as `main` is of `default_branch`. */
export const codeWordsIn = (columns: readonly ScannedColumn[]) =>
  samplesOf(columns.filter(({ sketch, values }) => sketch.distinct === 1 && values >= FEWEST_LINKS)).filter(
    (value) => columns.length > 1 && /^[a-z]+$/.test(value) && isDictionaryWord(value),
  );

export const CARD_OR_CALENDAR = /^BEGIN:V(?:CARD|CALENDAR)\b/;
const PROPERTIES =
  `begin end vcard vcalendar vevent vtodo valarm version prodid uid rev n fn nickname email tel adr org title
  note bday url type pref internet home work cell voice fax summary description location dtstart dtend dtstamp organizer attendee
  cn mailto tzid status sequence`.split(/\s+/);

export const propertiesIn = (columns: readonly ScannedColumn[]) =>
  samplesOf(columns).some((text) => CARD_OR_CALENDAR.test(text)) ? PROPERTIES : [];

export const areFileNames = (columns: readonly ScannedColumn[]) =>
  columns.every(({ sketch }) => sketch.share((value) => FILE_NAME.test(value)) > 0.9);
