/** The lines of a CSV file above its first row: titles and the header. */

import { countOf, lineError } from '../../errors.js';
import { signOfValueIn } from '../../names.js';
import { DELIMITER_NAMES, type ReadingOptions } from '../../reading.js';
import type { TextSource } from '../../text/text-source.js';
import { earlierRow, signOfValueInTitle } from './guards.js';
import type { Header } from './header.js';
import { cellTexts } from './record.js';

function checkHeader({ record, dialect, line }: Header, chosen: readonly number[], isNamed: boolean): void {
  const sign = cellTexts(record, dialect)
    .filter((_, index) => !isNamed || chosen.includes(index))
    .map(signOfValueIn)
    .find(Boolean);
  if (!sign) return;
  const advice = isNamed
    ? 'If the file has none, give --no-header.'
    : `If it is right, give --header-line ${line}.`;
  throw lineError(
    line,
    `This line is taken for the header and would be copied unchanged, but it ${sign}. ${advice}`,
    isNamed ? undefined : { headerLine: line },
  );
}

function checkTitles(titles: string[], header: Header, chosen: readonly number[], values: string[]): void {
  const earlier = earlierRow(titles, header, chosen);
  titles.forEach((title, index) => {
    const sign =
      index === earlier
        ? 'follows a line that names a chosen column, as a row of another table would'
        : signOfValueInTitle(title, header, chosen, values);
    if (!sign) return;
    throw lineError(
      index + 1,
      `This line is above the table (line ${header.line}) and would be copied unchanged, but it ${sign}. ` +
        'Give --title drop to leave such lines out, or --title keep.',
      { title: 'drop' },
    );
  });
}

export function headOf(source: TextSource, header: Header, chosen: number[], options: ReadingOptions) {
  const titles = source.text.slice(0, header.start).match(/[^\r\n]*(?:\r\n?|\n)/g) ?? [];
  const headerText = options.header === false ? '' : header.record.text;
  const text = titles.join('') + headerText;
  const withText = titles.filter((line) => /[^\s,;|"]/.test(line)).length;
  const dropsTitles = options.title === 'drop';
  const { delimiter } = header.dialect;
  const separated = `${DELIMITER_NAMES[delimiter] ?? `"${delimiter}"`}-separated`;
  const fate = dropsTitles ? 'dropped' : 'copied unchanged';
  return {
    text,
    description: withText > 0 ? `${separated}, ${countOf(withText, 'title line')} ${fate}` : separated,
    droppedLines: dropsTitles ? withText : 0,
    /** `firstValues` gives those of the chosen columns in the first rows. */
    forOutput(firstValues: () => string[]): string {
      if (options.header !== false) checkHeader(header, chosen, options.headerLine !== undefined);
      if (options.title === undefined && titles.length > 0)
        checkTitles(titles.map(source.encoding.readLoosely), header, chosen, firstValues());
      return dropsTitles ? headerText : text;
    },
  };
}
