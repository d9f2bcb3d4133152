/** Escapes stay escapes, so all that a token can spoil in JSON is what stands without quotes. */
import { CroupierError } from '../errors.js';

const JSON_START = /^\s*[[{"\d-]/;
const JSON_END = /[\]}"\d]$/;
const LEADING_ZERO = /(?:^|[:,[])\s{0,8}-?0\d/;

const outsideStrings = (json: string) => json.replace(/\\./g, '').replace(/"[^"]*"/g, '""');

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
function brokenLineOf(before: string, after: string): number {
  const lines = after.split('\n');
  return before
    .split('\n')
    .findIndex(
      (line, index) =>
        line.startsWith('{') && LEADING_ZERO.test(lines[index] ?? '') && isBroken(line, lines[index]),
    );
}

export function refusalIfJsonBroke(before: string, after: string): CroupierError | undefined {
  const isWhole = isBroken(before, after);
  const line = isWhole || !before.includes('{') ? -1 : brokenLineOf(before, after);
  if (!isWhole && line < 0) return undefined;
  const subject = isWhole ? 'The text' : `Line ${line + 1} of the text`;
  const cause =
    !isWhole || LEADING_ZERO.test(outsideStrings(after))
      ? 'a number without quotes would start with 0. Put such numbers in quotes, or give their fields a policy (for a file, with --type jsonl).'
      : 'a token would stand without quotes. Keep spans off true, false and null.';
  return new CroupierError('invalid_value', `${subject} is JSON, and would not be with its tokens: ${cause}`);
}
