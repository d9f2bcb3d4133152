/** What the lexers of all dialects need. */

/** More than the widest table has. Of a longer statement, only so many and the last are kept. */
export const MAX_TOKENS = 100_000;

export function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

/** The index after the quotes that open at `start`, or Infinity if they are not closed. A doubled quote closes nothing. */
export function endOfQuotes(text: string, start: number, hasEscapes: boolean): number {
  const quote = text[start];
  for (let at = text.indexOf(quote, start + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
    let backslashes = 0;
    while (hasEscapes && text[at - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0 && text[++at] !== quote) return at;
  }
  return Infinity;
}

/** Keywords have no case. Other letters are bytes, which must stay as they are. */
export const lowerAscii = (word: string) => word.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
