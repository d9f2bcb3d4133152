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

/** The blank from `start` to `end`, which may be empty. Undefined if it may go on past the end of `text`. */
export const blankAt = (text: string, start: number, end: number, atEnd: boolean) =>
  end > text.length || (end === text.length && !atEnd) ? undefined : text.slice(start, end);

/**
 * Backslash escapes, in which each of the `letters` stands for one of the `controls`. It knows those that dumps write.
 * Others show by `escaped` not giving them back.
 */
export const escapesOf = (needsEscape: RegExp, controls: string, letters: string) => ({
  escaped: (text: string) => text.replace(needsEscape, (one) => `\\${letters[controls.indexOf(one)] ?? one}`),
  unescaped(raw: string): string {
    let text = '';
    let copied = 0;
    for (let at = raw.indexOf('\\'); at >= 0 && at < raw.length - 1; at = raw.indexOf('\\', copied)) {
      const index = letters.indexOf(raw[at + 1]);
      text += raw.slice(copied, at) + (index < 0 ? raw[at + 1] : controls[index]);
      copied = at + 2;
    }
    return text + raw.slice(copied);
  },
});

/** Keywords have no case. Other letters are bytes, which must stay as they are. */
export const lowerAscii = (word: string) => word.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
