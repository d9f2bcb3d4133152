/** Under `take: most`, what a loader needs of YAML is copied. The rules are in docs/token-format.md, and are frozen. */

const START = /^---[ \r\n]/;
const MARKS = / *(?:[-?:](?: +|$)){0,50}/;
const KEY = /(?:"[^"]*"|'[^']*'|[^"' ].*?):(?: +|$)/;
const PROPERTY = /(?:![a-z!][\w/:.-]{0,100}|&(?:id)?\d{1,3})(?: +|$)/;
const LINE = new RegExp(`^(${MARKS.source})(${KEY.source})?((?:${PROPERTY.source}){0,2})(.*)$`, 's');
const PLAIN_KEY = /^:?[a-z_][\w-]{0,39}: *$/;
const ALIAS_OR_BLOCK = /^(?:\*(?:id)?\d{1,3}|[|>][1-9+-]{0,2})$/;
/** Any letter counts, since a token could otherwise become the `e`. */
const EXPONENT = /^((?:\d+:)?-?\d+\.\d+)[a-z]([+-]?\d+)$/;
/** Emoji and control characters. */
const ESCAPE = /\\(?:U0001F[\dA-F]{3}|x[0189][\dA-F])/g;

const blank = (copied: string) => copied.replace(/[A-Za-z\d]/g, '~');

/** A copy with `~` for the letters and digits that are copied. */
export function withoutYamlSyntax(text: string): string {
  if (!START.test(text)) return text;
  /** Lines that are indented by more than this go on with a value, whatever they look like. */
  let valueColumn = Infinity;
  let isFirst = true;
  return text.replace(ESCAPE, blank).replace(/[^\r\n]+/g, (line) => {
    const indent = line.search(/[^ ]/);
    if (indent < 0 || indent > valueColumn) return line;
    const start = isFirst ? '---' : '';
    const [, marks, key = '', properties, value] = LINE.exec(line.slice(start.length)) as string[];
    isFirst = false;
    if (start && (key || marks.trim())) {
      valueColumn = -1;
      return line;
    }
    valueColumn = value === '' ? Infinity : key ? marks.length : marks.trimEnd().length - 1;
    const rest = ALIAS_OR_BLOCK.test(value) ? blank(value) : value.replace(EXPONENT, '$1~$2');
    return start + marks + (PLAIN_KEY.test(key) ? blank(key) : key) + blank(properties) + rest;
  });
}
