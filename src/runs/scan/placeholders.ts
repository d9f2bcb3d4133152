/** The only cells that a proposed policy may quote, under `nulls`. */

import type { HeaderHint } from './headers.js';

/** In these spellings only, since Nan, Na and Null are people's names. */
const WORDS = `NULL null (null) None none NONE nil NaN nan NaT NA N/A n/a N/a n.a. #N/A <NA> \\N undefined
  unknown Unknown UNKNOWN missing MISSING TBD REDACTED Anonymous anonymous infinity -infinity 999-99-9999 XXX-XX-XXXX xxx-xx-xxxx
  127.0.0.1`;
const PLAIN = new Set(WORDS.split(/\s+/));

/** With no time, it may be someone's birthday. */
const EPOCH = /^1970-01-01[T ]00:00:00(?:\.0+)?(?:Z|\+00(?::00)?)?$/;
const ZEROS = /^(?:0000-00-00|00[/.]00[/.]0000|000-00-0000|000-000-0000|0{9,19})(?: 00:00:00)?$/;
const FIRST_DAY = '(?:0001|1753|1900)-01-01|1899-12-30|0?1[/.]0?1[/.](?:0001|1753|1900)';
const LAST_DAY = '(?:2999|4712|9999)-12-31|(?:12/31/|31[/.]12[/.])(?:2999|9999)|99991231';
const EDGE_OF_TIME = new RegExp(
  `^(?:${FIRST_DAY}|${LAST_DAY})(?:[T ](?:00:00(?::00)?|23:59:59)(?:\\.[09]+)?(?:Z|\\+00(?::00)?)?)?$`,
);

/** Letters in circles and squares, flags and Braille count as symbols, yet they spell things. */
const SPELLS =
  /[\p{Alphabetic}\p{N}\p{Cn}\p{Co}\p{Cs}\u2460-\u24ff\u2800-\u28ff\u3200-\u33ff\u{1f100}-\u{1f2ff}]/u;
const LONGEST_MARK = 16;

/** Such as `-`, `???` or an emoji. `words` would leave every character of it in clear. */
export const isBareMark = (text: string) => text.length <= LONGEST_MARK && !SPELLS.test(text);

export const isPlaceholder = (text: string) =>
  text.length <= 40 &&
  (PLAIN.has(text) || ZEROS.test(text) || EPOCH.test(text) || EDGE_OF_TIME.test(text) || isBareMark(text));

/** For a text so short that its token may well be a placeholder, as that of `TX` may be `NA`: its letters' cases. */
export const shortShapeOf = (text: string) =>
  text.length <= 4 && /^(?:[^A-Za-z\d]?[A-Za-z]){1,3}[^A-Za-z\d]?$/.test(text)
    ? text.replace(/[A-Z]/g, 'A').replace(/[a-z]/g, 'a')
    : undefined;

/** Programs look these up by name, and they are nobody's. */
const BUILT_IN =
  /^(?:[Aa]dmin(?:istrator)?|[Ss]uper_?(?:[Aa]dmin|[Uu]ser)|(?:[A-Z]{2,3}_)?[Ss]ystem|[Nn]obody|AnonymousUser)$/;

/** Root and Guest are surnames too, so they count only where the header does not speak of people's names or streets. */
export const isBuiltInAccount = (text: string, { hint }: HeaderHint) =>
  text.length <= 20 &&
  (BUILT_IN.test(text) ||
    (/^(?:root|guest)$/.test(text) && (hint?.format !== 'name' || hint.isWeak === true)));
