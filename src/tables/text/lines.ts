/** Lines may end in LF, CRLF or CR. */

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  for (let at = text.indexOf('\r'); at >= 0; at = text.indexOf('\r', at + 1)) {
    if (text[at + 1] !== '\n') count++;
  }
  return count;
}

/** Where the next line starts, given the index of a line end or of the end of `text`. */
export function skipLineEnd(text: string, at: number, atEnd: boolean): number | undefined {
  if (text[at] === '\n') return at + 1;
  // A CR at the very end may be half of a CRLF.
  if (at + 1 >= text.length) return atEnd ? text.length : undefined;
  return text[at + 1] === '\n' ? at + 2 : at + 1;
}

const LINE_END = /[\r\n]/g;

/** The index of the first line end from `start` on, or else of the end of `text`. */
export function findLineEnd(text: string, start: number): number {
  LINE_END.lastIndex = start;
  return LINE_END.test(text) ? LINE_END.lastIndex - 1 : text.length;
}

export const endOfLine = (text: string, start: number, atEnd: boolean) =>
  skipLineEnd(text, findLineEnd(text, start), atEnd);
