import { isObjectOrArray } from '../../json/syntax.js';
import { passText } from '../../text/pass-text.js';
import { JsonArray } from './array.js';
import { JsonLines } from './lines.js';

/** Much that is called .json has a row on each line, and a broken line there need not stop the run. */
function hasRowsOnLines(start: string): boolean {
  const [, first, rest] = /^\s*([^\r\n]*)\s*(.?)/s.exec(start) as RegExpExecArray;
  if (first[0] === '[') return rest !== '' && isObjectOrArray(first);
  return !/[{[]$/.test(first.trimEnd());
}

export const passJsonLines = passText(
  ({ encoding }, visitor, options) => new JsonLines(encoding, visitor, options),
);

export const passJson = passText((source, visitor, options) =>
  options.type === undefined && hasRowsOnLines(source.text)
    ? new JsonLines(source.encoding, visitor, options)
    : new JsonArray(source, visitor, options),
);
