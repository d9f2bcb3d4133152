/** The lines of a CSV file above its first row: titles and the header. */

import { countOf, lineError } from '../../errors.js';
import { signOfValueIn } from '../../names.js';
import { DELIMITER_NAMES, type ReadingOptions } from '../../reading.js';
import type { Encoding } from '../../text/encoding.js';
import type { TextSource } from '../../text/text-source.js';
import { earlierRow, signOfValueInTitle } from './guards.js';
import type { Header } from './header.js';
import { cellTexts } from './record.js';

export class CsvHead {
  readonly titles: readonly string[];
  /** Empty with `--no-header`. */
  readonly headerText: string;
  readonly #encoding: Encoding;

  constructor(
    source: TextSource,
    private readonly header: Header,
    private readonly chosen: readonly number[],
    private readonly options: ReadingOptions,
  ) {
    this.titles = source.text.slice(0, header.start).match(/[^\r\n]*(?:\r\n?|\n)/g) ?? [];
    this.headerText = options.header === false ? '' : header.record.text;
    this.#encoding = source.encoding;
  }

  /** Those with any text. */
  get titleCount(): number {
    return this.titles.filter((line) => /[^\s,;|"]/.test(line)).length;
  }

  describe(): string {
    const { delimiter } = this.header.dialect;
    const separated = `${DELIMITER_NAMES[delimiter] ?? `"${delimiter}"`}-separated`;
    const count = this.titleCount;
    const fate = this.options.title === 'drop' ? 'dropped' : 'copied unchanged';
    return count > 0 ? `${separated}, ${countOf(count, 'title line')} ${fate}` : separated;
  }

  /** `values` are those of the chosen columns in the first rows. */
  forOutput(values: readonly string[]): string {
    if (this.options.header !== false) this.#checkHeader();
    if (this.options.title === undefined) this.#checkTitles(values);
    return (this.options.title === 'drop' ? '' : this.titles.join('')) + this.headerText;
  }

  #checkHeader(): void {
    const { record, dialect, line } = this.header;
    const isNamed = this.options.headerLine !== undefined;
    const sign = cellTexts(record, dialect)
      .filter((_, index) => !isNamed || this.chosen.includes(index))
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

  #checkTitles(values: readonly string[]): void {
    if (this.titles.length === 0) return;
    const titles = this.titles.map(this.#encoding.readLoosely);
    const earlier = earlierRow(titles, this.header, this.chosen);
    titles.forEach((title, index) => {
      const sign =
        index === earlier
          ? 'follows a line that names a chosen column, as a row of another table would'
          : signOfValueInTitle(title, this.header, this.chosen, values);
      if (!sign) return;
      throw lineError(
        index + 1,
        `This line is above the table (line ${this.header.line}) and would be copied unchanged, but it ${sign}. ` +
          'Give --title drop to leave such lines out, or --title keep.',
        { title: 'drop' },
      );
    });
  }
}
