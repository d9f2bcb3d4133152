/** One column on its way through the converter, and the tweaks that it gives to others. */
import { CroupierError, type ErrorCode } from '../errors.js';
import { type CellColumn, tweakCellFinder } from './cell-columns.js';
import { isNull } from './nulls.js';
import type { Rule, Rules } from './rules.js';
import { keptSpellingOf, spellingOf, spellingOfFind } from './tweaks.js';

/** Why a row failed. `path` is one of the policy's, and nothing here quotes the row. */
export interface FieldError {
  readonly code: ErrorCode;
  readonly detail: string;
  readonly path: string;
}

export interface ConvertedColumn {
  /** What each cell becomes. One that stays as it is has no text. */
  readonly texts: (string | null | undefined)[];
  readonly errors: (FieldError & { readonly index: number })[];
  /** Those that made its tokens or, for `detokenize`, read them. */
  readonly keyVersions: number[];
}

export const NOT_UNICODE = 'It has a lone surrogate, which is not Unicode text.';
export const invalid = (detail: string) => new CroupierError('invalid_value', detail);

const NOT_ONE_FIND = 'A text that serves as a tweak must have exactly one value to find in it.';
const WHOLE_NUMBER = /^(?:0|-?[1-9]\d*)$/;
/** No real id is this long, and spelling one out takes time before any limit on values has been applied. */
const LONGEST_TWEAK_FIELD = 16_384;

export class OpenColumn {
  readonly converted: ConvertedColumn;
  /** The values of a tweak field, read back from its tokens. */
  readonly readBack: (string | undefined)[] = [];
  readonly rule: Rule | undefined;
  readonly #tweaks: (string | CroupierError | undefined)[] = [];
  #findCell: ReturnType<typeof tweakCellFinder> | undefined;

  constructor(
    readonly cells: CellColumn,
    readonly rules: Rules,
  ) {
    this.rule = rules.byPath.get(cells.path);
    this.converted = { texts: new Array(cells.texts.length), errors: [], keyVersions: [] };
  }

  hasValue(index: number): boolean {
    const text = this.cells.texts[index];
    if (text === null) return false;
    return this.rule
      ? !isNull(text, this.rule.nulls)
      : this.rules.takesTweaksAsWritten || !isNull(text, this.rules.nulls);
  }

  fail(
    index: number,
    { code, message }: CroupierError,
    path = this.rule?.path ?? this.cells.path,
  ): undefined {
    this.converted.errors.push({ index, code, detail: message, path });
  }

  /** The cell of this column that gives a cell of another its tweak, if there is one with a value. */
  tweakCellFor({ cells }: OpenColumn, index: number): number | undefined {
    this.#findCell ??= tweakCellFinder(this.cells);
    const found = this.#findCell(cells, index);
    return found !== undefined && this.hasValue(found) ? found : undefined;
  }

  /** The cell as a tweak. Nothing if it is a token that could not be read back, which has failed its row. */
  tweakAt(index: number): string | CroupierError | undefined {
    this.#tweaks[index] ??= this.#spell(index);
    return this.#tweaks[index];
  }

  #spell(index: number): string | CroupierError | undefined {
    const { rule, cells } = this;
    const text = cells.texts[index] as string;
    if (text.length > LONGEST_TWEAK_FIELD)
      return new CroupierError('too_large', 'It is too long for a tweak.');
    if (!text.isWellFormed()) return invalid(NOT_UNICODE);
    if (this.rules.takesTweaksAsWritten) return text;
    if (rule?.wanted)
      return spellingOfFind(this.readBack[index] ?? text, rule.wanted) ?? invalid(NOT_ONE_FIND);
    if (!rule?.format) {
      return cells.numbers[index] && !WHOLE_NUMBER.test(text)
        ? invalid('A number that serves as a tweak must be whole, with no point or exponent.')
        : keptSpellingOf(text);
    }
    const value = rule.from ? this.readBack[index] : text;
    // A value with no spelling fails in its own place, with its format's reason.
    return value && (spellingOf(rule.format, (rule.from ?? rule.to)?.otherwise, value) ?? value);
  }
}
