/**
 * Where a text file is cut into the pieces that are searched one by one. A find can depend on the rest of its
 * piece, so stored files come back only under these very rules. They read nothing that a token changes.
 */

const PARAGRAPHS_FROM = 200;
const LINES_FROM = 400;
const MOST_LINES = 10_000;
const MOST_MARKS = 1 << 18;

const DELIMITERS = ['\t', '|', ';', ','];
/** Signs of a value, which its token has too. The last is that of a UUID. */
const NO_HEADER = /@|\d{3}|\d[.-]\d|:[^ :]*:|-[\dA-Fa-f]{4}-/;
/** A list's line has few words, or columns that are lined up. */
const MOST_MARKS_IN_LIST = 7;
const BETWEEN_COLUMNS = / {2}|\u2502/;
const RULE = /^[ \r+|:=\u2500-\u257f-]*$/;

/** All that the cutting knows of a line. */
export interface Outline {
  /** Its spaces, commas and quotes, which stand in for its length: an IP address's token has another. */
  readonly marks: number;
  readonly isBlank: boolean;
  /** It is drawn under a header or between rows. */
  readonly isRule: boolean;
  /** It ends in a colon, so what it labels may be on the next line. */
  readonly isLabel: boolean;
  readonly delimiters: string;
  /** The delimiter of the table that it could be the header of. */
  readonly heads?: string;
  /** What it could be in a list, or in a table without delimiters. */
  readonly inList?: 'header' | 'row';
}

function marksIn(line: string): number {
  let marks = 0;
  for (let at = 0; at < line.length; at++) {
    const code = line.charCodeAt(at);
    if (code === 0x20 || code === 0x2c || code === 0x22) marks++;
  }
  return marks;
}

/** Not the second of just two, which can end an IPv6 address whose token has no `::`. A third comes after the address. */
const isLabelColon = (line: string, at: number) =>
  line[at] === ':' && (line[at - 1] !== ':' || line[at - 2] === ':');

/** After the last such colon before a space or a quote. */
function endOfLabel(line: string): number {
  for (let at = line.lastIndexOf(':'); at >= 0; at = at === 0 ? -1 : line.lastIndexOf(':', at - 1)) {
    if (isLabelColon(line, at) && (line[at + 1] === ' ' || line[at + 1] === '"')) return at + 1;
  }
  return 0;
}

export function outlineOf(line: string): Outline {
  const delimiters = DELIMITERS.filter((one) => line.includes(one));
  const header = line.slice(endOfLabel(line));
  const mayHead =
    delimiters.length > 0 && !line.startsWith('{') && !header.includes(':') && !NO_HEADER.test(header);
  const isRuleOrBlank = RULE.test(line);
  const marks = marksIn(line);
  const isRow =
    isRuleOrBlank || (!line.startsWith('{') && (marks <= MOST_MARKS_IN_LIST || BETWEEN_COLUMNS.test(line)));
  return {
    marks,
    isBlank: /^[ \t]*$/.test(line),
    isRule: isRuleOrBlank && line.trim() !== '',
    isLabel: isLabelColon(line, line.length - 1),
    delimiters: delimiters.join(''),
    heads: mayHead ? delimiters.find((one) => header.includes(one)) : undefined,
    inList: isRow ? (isRuleOrBlank || NO_HEADER.test(line) ? 'row' : 'header') : undefined,
  };
}

/** Follows one piece. It knows nothing of those before it, so a piece that is set aside moves no other cut. */
export class PieceEnd {
  #lines = 0;
  #marks = 0;
  /** The delimiters of the tables that may be going on. */
  #tables: string[] = [];
  #isUnderHeader = false;
  #isInList = false;

  get isInTable(): boolean {
    return this.#tables.length > 0;
  }

  /** Takes the piece's next line, and says whether it is the last. */
  isAfter({ marks, isBlank, isRule, isLabel, delimiters, heads, inList }: Outline): boolean {
    this.#lines++;
    this.#marks += marks;
    if (!isRule && !(isBlank && this.#isUnderHeader))
      this.#tables = this.#tables.filter((delimiter) => delimiters.includes(delimiter));
    this.#isUnderHeader = heads !== undefined;
    if (heads !== undefined && !this.#tables.includes(heads)) this.#tables.push(heads);
    this.#isInList = inList === 'header' || (this.#isInList && inList === 'row');
    if (this.#lines >= MOST_LINES || this.#marks >= MOST_MARKS) return true;
    if (this.isInTable || this.#isInList) return false;
    return this.#lines >= (isBlank ? PARAGRAPHS_FROM : LINES_FROM) && !isLabel;
  }
}

/** The index of the line that ends a piece, or -1 if it goes on. */
export function lastLineOf(outlines: readonly Outline[]): number {
  const end = new PieceEnd();
  return outlines.findIndex((outline) => end.isAfter(outline));
}
