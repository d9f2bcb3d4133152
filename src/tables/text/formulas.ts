/** What spreadsheets take for a formula. */

const FORMULA_START = /^\s*([=+\-@＝＋－＠])/;
const ESCAPED_FORMULA = /^'+\s*[=+\-@＝＋－＠]/;

const formulaSign = (text: string) => {
  // This runs for every token, and most start with a digit.
  if (text.charCodeAt(0) >= 0x30 && text.charCodeAt(0) <= 0x39) return undefined;
  const sign = FORMULA_START.exec(text)?.[1];
  return sign === undefined || /^\s*[+-]\d+(?:[.,]\d+)?\s*$/.test(text) ? undefined : sign;
};

/** A phone number that starts with + has a token that does too; that is not the token's doing. */
export function becomesFormula(before: string, after: string): boolean {
  const sign = formulaSign(after);
  return sign !== undefined && sign !== formulaSign(before);
}

/** Text that only looks escaped gets an apostrophe too, so that `unescapeFormula` is exact. */
export const escapeFormula = (text: string) =>
  formulaSign(text) !== undefined || ESCAPED_FORMULA.test(text) ? `'${text}` : text;

export const unescapeFormula = (text: string) => (ESCAPED_FORMULA.test(text) ? text.slice(1) : text);
