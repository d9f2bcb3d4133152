/** Times that are stored as numbers: Unix seconds or milliseconds, and `20240131120000`. */
import { layoutSpelling } from '../../formats/timestamp/layout.js';
import { HeaderHint } from './headers.js';
import type { Sketch } from './sketch.js';

const DIGITS_LAYOUT = 'YYYYMMDDHHmmss';
const SPELLINGS = new Map(['unix', 'unix-ms', DIGITS_LAYOUT].map((one) => [one, layoutSpelling(one, 0)]));
const YEAR = 31_556_952;
const LATEST = Date.now() / 1000 + 15 * YEAR;

const UNIT = /(?: in)? (?:ms|millis|milliseconds|secs?|seconds|utc|gmt)$/;
/** These endings make a time of any header, as of `phone_verified_at`. */
const TIME =
  /(?:time|stamp|(?<!candi|man)date)$| (?:at|on|day)$|(?:^| )(?:ts|unix|epoch|expir(?:es?|y|ation)|deadline|dob|dod|birth(?:day)?|born|died|death|deceased|(?:last ?)?log ?(?:in|on))$/;
/** These do unless the other words say otherwise, as in `amount_received` or `phone_used`. */
const EVENT =
  /^(?:time|date|first |last |next )|(?<=\w{3})(?<!e|call|diall?)ed$|(?:^| )(?:last|first|current)?(?:sent|seen|read|visit|access|activity|active|log ?in|start|begin|end|due|since|until|before|after|anchor)$|^(?:exp|iat|nbf|valid (?:from|to)|due by)$/;

export function speaksOfTime(header: HeaderHint): boolean {
  const words = (/^(?:seconds|ms)$/.test(header.words) ? header.above : header.words).replace(UNIT, '');
  if (header.idOf !== undefined || words.endsWith('id')) return false;
  return TIME.test(words) || (EVENT.test(words) && !header.isMeasure && !new HeaderHint(words).hint);
}

/** What programs store for "never" and "for ever". */
export const isNever = (text: string) =>
  /^(?:-?[01](?:\.0+)?|(?:2147483647|4294967295|253402300799)(?:000|999)?|9{10,14}|9223372036854775807|19700101000000|99991231235959)$/.test(
    text,
  );

interface NumericTime {
  readonly layout: string;
  /** In seconds since 1970. */
  readonly instant: number;
}

const instantOf = (text: string, layout: string) => SPELLINGS.get(layout)?.(text)?.instant;

/** What reads a number as a time, if it is a likely one under this header. */
function timeGuesser(header: HeaderHint): (text: string) => NumericTime | undefined {
  const isTime = speaksOfTime(header);
  const mayBeOld = header.hint?.format === 'date' || /date$/.test(header.words);
  const layouts = [
    ...(isTime || (header.idOf === undefined && (header.hint?.format ?? 'mailbox') === 'mailbox')
      ? [DIGITS_LAYOUT]
      : []),
    ...(isTime ? ['unix', 'unix-ms'] : []),
  ];
  return (text) => {
    if (!isTime && text.length !== 14) return undefined;
    for (const layout of layouts) {
      const instant = instantOf(text, layout);
      // Near 1970, it may as well be a year, a count of days or 19840307.
      if (instant === undefined || instant > LATEST || Math.abs(instant) < 1e8) continue;
      if (instant > (mayBeOld ? -70 : 20) * YEAR) return { layout, instant };
    }
    return undefined;
  };
}

/** The layout of a column with these different values, if they are times. */
export function numericLayoutOf(header: HeaderHint, values: readonly string[]): string | undefined {
  // Alone, these words more often name someone's number, which is never 0.
  if (/^(?:log ?(?:in|on)|access)$/.test(header.words) && !values.includes('0')) return undefined;
  const guess = timeGuesser(header);
  const layouts = values.filter((text) => !isNever(text)).map((text) => guess(text)?.layout);
  // Of people's births, some lie too near 1970 to tell.
  const least = (header.hint?.format === 'date' ? 0.5 : 0.8) * Math.max(1, layouts.length);
  return [...SPELLINGS.keys()].find((one) => layouts.filter((other) => other === one).length >= least);
}

const isoOf = (instant: number) => new Date(instant * 1000).toISOString();

/** What a column's numbers show, until all are seen and it is known whether they are times. */
export class NumericTimes {
  /** Set only if they are. */
  layout: string | undefined;
  /** How many cells hold each number that stands for "never". */
  readonly nevers = new Map<string, number>();
  /** Likely times that pass for a card or a phone number too. */
  finds = 0;
  /** The cell that was added last, in ISO 8601, if it is a likely time. */
  ofCell: string | undefined;
  #lowest = Number.POSITIVE_INFINITY;
  #highest = Number.NEGATIVE_INFINITY;
  readonly #guess: ReturnType<typeof timeGuesser>;
  readonly #isTime: boolean;

  constructor(private readonly header: HeaderHint) {
    this.#guess = timeGuesser(header);
    this.#isTime = speaksOfTime(header);
  }

  add(text: string): void {
    this.ofCell = undefined;
    if (!this.#isTime && text.length !== 14) return;
    if (isNever(text)) {
      if (this.nevers.size < 20) this.nevers.set(text, (this.nevers.get(text) ?? 0) + 1);
      return;
    }
    const number = Number(text);
    if (Number.isNaN(number)) return;
    this.#lowest = Math.min(this.#lowest, number);
    this.#highest = Math.max(this.#highest, number);
    const time = this.#guess(text);
    this.ofCell = time && isoOf(time.instant);
  }

  absorb(other: NumericTimes): void {
    for (const [text, count] of other.nevers) this.nevers.set(text, (this.nevers.get(text) ?? 0) + count);
    this.finds += other.finds;
    this.#lowest = Math.min(this.#lowest, other.#lowest);
    this.#highest = Math.max(this.#highest, other.#highest);
  }

  settle({ held }: Sketch): void {
    this.layout = numericLayoutOf(this.header, [...held.values(), ...this.nevers.keys()]);
  }

  /** Any other text stays as it is. */
  inIso(text: string): string {
    const instant = this.layout === undefined ? undefined : instantOf(text, this.layout);
    return instant === undefined || Math.abs(instant) > 8000 * YEAR ? text : isoOf(instant);
  }

  /** Those of the lowest and the highest number, where they are times. */
  get years(): number[] {
    return [this.#lowest, this.#highest].flatMap((number) => {
      const [, year] = /^(\d{4})-/.exec(this.inIso(String(number))) ?? [];
      return year ? Number(year) : [];
    });
  }
}
