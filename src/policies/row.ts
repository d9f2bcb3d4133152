import { CroupierError, type ErrorCode } from '../errors.js';
import { isNull } from './nulls.js';
import { listDepthOf } from './paths.js';
import type { Policy, PolicyField } from './policy.js';
import { keptSpellingOf, spellingOf } from './tweaks.js';

/** One value of a record, or one cell of a table. */
export interface PolicyCell {
  readonly path: string;
  readonly text: string | null;
  /** It is a JSON number, and `text` is how it was written. */
  readonly isNumber?: boolean;
  /** Its index in each list on its path. */
  readonly place?: readonly number[];
}

/** Why a row failed. `path` is one of the policy's, and nothing here quotes the row. */
export interface FieldError {
  readonly code: ErrorCode;
  readonly detail: string;
  readonly path: string;
}

const WHOLE_NUMBER = /^(?:0|-?[1-9]\d*)$/;
const TWICE = -1;

/** No real id is this long, and spelling one out takes time before any limit on values has been applied. */
const LONGEST_TWEAK_FIELD = 16_384;

/** One row on its way through a policy. */
export class PolicyRow {
  /** What each cell becomes; nothing for one that stays as it is. */
  readonly texts: (string | undefined)[] = [];
  /** The values of tweak fields that have been read back from their tokens. */
  readonly readBack: string[] = [];
  error: FieldError | undefined;
  #sources: Map<string, number> | undefined;
  readonly #tweaks: string[] = [];

  constructor(
    private readonly policy: Policy,
    readonly cells: readonly PolicyCell[],
    private readonly holdsTokens: boolean,
  ) {}

  fail(path: string, { code, message }: CroupierError): void {
    this.error ??= { code, detail: message, path };
  }

  /** The cell's field, if it has one and holds a value. */
  fieldAt(index: number): PolicyField | undefined {
    const { path, text } = this.cells[index];
    const field = this.policy.named(path);
    return typeof field === 'object' && text !== null && !isNull(text, field.nulls) ? field : undefined;
  }

  /** The cell that gives this one its tweak: the one in the same entry of each list that both are in. */
  sourceOf(index: number, tweakField: string): number | undefined {
    this.#sources ??= this.#findSources();
    const place = this.cells[index].place?.slice(0, listDepthOf(tweakField)) ?? [];
    const source = this.#sources.get(`${place}|${tweakField}`);
    return source === TWICE ? undefined : source;
  }

  /** Gives nothing, and fails the row, if the tweak field has no value that can serve. */
  tweakFor(index: number, tweakField: string): string | undefined {
    const source = this.sourceOf(index, tweakField);
    const tweak = source === undefined ? undefined : (this.#tweaks[source] ?? this.#spell(source));
    if (source !== undefined && tweak !== undefined) this.#tweaks[source] = tweak;
    else {
      const detail = `Its tweak field ${JSON.stringify(tweakField)} is missing or null, or is there twice.`;
      this.fail(this.cells[index].path, new CroupierError('invalid_value', detail));
    }
    return tweak;
  }

  #spell(source: number): string | undefined {
    const { path, text, isNumber } = this.cells[source];
    const named = this.policy.named(path);
    const field = typeof named === 'object' ? named : undefined;
    if (text === null || isNull(text, (field ?? this.policy).nulls)) return undefined;
    const refuse = (code: ErrorCode, detail: string) => void this.fail(path, new CroupierError(code, detail));

    if (text.length > LONGEST_TWEAK_FIELD) return refuse('too_large', 'It is too long for a tweak.');
    if (!text.isWellFormed()) return refuse('invalid_value', NOT_UNICODE);
    if (field === undefined) {
      return isNumber && !WHOLE_NUMBER.test(text)
        ? refuse('invalid_value', 'A number that serves as a tweak must be whole, with no point or exponent.')
        : keptSpellingOf(text);
    }
    const value = this.holdsTokens ? this.readBack[source] : text;
    // A value with no spelling fails in its own place, with its format's reason.
    return spellingOf(field, value) ?? value;
  }

  #findSources(): Map<string, number> {
    const sources = new Map<string, number>();
    this.cells.forEach(({ path, place = [] }, index) => {
      if (!this.policy.tweakPaths.has(path)) return;
      const key = `${place}|${path}`;
      sources.set(key, sources.has(key) ? TWICE : index);
    });
    return sources;
  }
}

export const NOT_UNICODE = 'It has a lone surrogate, which is not Unicode text.';
