/** Escapes stay escapes, so all that a token can spoil in JSON is a number that stands without quotes. */
import { CroupierError } from '../errors.js';

const JSON_START = /^\s*[[{"\d-]/;
const JSON_END = /[\]}"\d]$/;
const LEADING_ZERO = /(?:^|[:,[])\s{0,8}-?0\d/;

/** A bare `true`, `false` or `null` does not count. */
export function isJson(text: string): boolean {
  if (!JSON_START.test(text) || !JSON_END.test(text.trimEnd().slice(-1))) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const isBroken = (before: string, after: string) => before !== after && isJson(before) && !isJson(after);

/** In a log of JSON lines. A time such as `10:05` passes for a leading zero too, and costs one parse. */
function hasBrokenLine(before: string, after: string): boolean {
  const lines = after.split('\n');
  return before
    .split('\n')
    .some(
      (line, index) =>
        line.startsWith('{') && LEADING_ZERO.test(lines[index] ?? '') && isBroken(line, lines[index]),
    );
}

export function refusalIfJsonBroke(before: string, after: string): CroupierError | undefined {
  if (!isBroken(before, after) && !(before.includes('{') && hasBrokenLine(before, after))) return undefined;
  return new CroupierError(
    'invalid_value',
    'The text is JSON, and would not be with its tokens: a number without quotes would start with 0. Put such numbers in quotes.',
  );
}
