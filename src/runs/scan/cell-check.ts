/** Tells, with no key, whether a field would take a cell and give it back, whatever token the key picks. */

import { MAX_DOMAIN } from '../../cipher/parameters.js';
import { CroupierError } from '../../errors.js';
import { findAll, type Match } from '../../finder/find.js';
import { refusalIfJsonBroke } from '../../finder/json.js';
import type { Wanted } from '../../finder/kinds.js';
import { spelledAs, valueAt } from '../../finder/match.js';
import { replace } from '../../finder/rewrite.js';
import type { Parsed } from '../../formats/format.js';
import { type CompiledSpec, compileSpec } from '../../formats/spec.js';
import { withoutPausing } from '../../pausing.js';
import { longest } from '../../policies/affixes.js';
import type { PolicyField } from '../../policies/policy.js';
import type { Limits } from '../../tokenizer/limits.js';
import { takenBy } from '../../tokenizer/otherwise.js';
import { PHP_DATA, type ScannedColumn } from './column.js';
import type { DryRunTally } from './column-groups.js';

const TOO_LONG = 'too long for a token';
const NO_TOKEN = 'with no token in any format';
const UNFIT = 'whose token may not fit the type';

const words = compileSpec({ type: 'words' });
const longestIp = (ip: string) => (ip.includes(':') ? `${'ffff:'.repeat(7)}ffff` : '255.255.255.255');

const hasRoom = ({ size, tokenCount = size, isOwnToken }: Parsed, { spec }: CompiledSpec) =>
  isOwnToken || (size <= MAX_DOMAIN && tokenCount >= spec.minDomain);

/** Values that a format surely takes and gives back, known without parsing them. */
function plainValuesOf(format: CompiledSpec | undefined): RegExp | undefined {
  const spec = format?.spec;
  if (spec?.type === 'name' || spec?.type === 'words')
    return spec.minDomain <= 2 ? /^[A-Za-z][ -~]{0,63}$/ : undefined;
  const isWide = spec?.type === 'integer' && BigInt(spec.min) <= 1n && BigInt(spec.max) >= 999_999_999n;
  return isWide ? /^[1-9]\d{0,8}$/ : undefined;
}

export class CellCheck {
  readonly #plain: RegExp | undefined;
  readonly #fits: ((text: string) => boolean) | undefined;

  constructor(
    private readonly field: PolicyField,
    private readonly column: ScannedColumn,
    private readonly tally: DryRunTally,
    private readonly limits: Pick<Limits, 'maxValueLength'>,
    private readonly onFind?: (value: string, format: string) => void,
  ) {
    // The range of an integer spec was taken from the type.
    const { type } = column.facts;
    const isByType = field.format?.spec.type === 'integer' && type?.range;
    const { keepPrefixes = [], keepSuffixes = [] } = field.definition;
    const around = longest(keepPrefixes) + longest(keepSuffixes);
    this.#fits =
      type?.isSized && !isByType
        ? (text) => type.write?.(around + text, around + text) !== undefined
        : undefined;
    const mayGrow = this.#fits && field.format?.spec.type === 'integer';
    this.#plain = limits.maxValueLength >= 64 && !mayGrow ? plainValuesOf(field.format) : undefined;
  }

  /** What is wrong, as in "3 cells too long for a token", or nothing. `padding` stays around the token. */
  errorIn(text: string, isNumber: boolean, padding: string): string | undefined {
    if (this.#plain?.test(text)) return undefined;
    if (!text.isWellFormed()) return NO_TOKEN;
    try {
      const { format } = this.field;
      return format ? this.#asValue(text, format, isNumber, padding) : this.#asFreeText(text, padding);
    } catch (error) {
      if (!(error instanceof CroupierError)) throw error;
      return error.code === 'domain_too_large' ? TOO_LONG : NO_TOKEN;
    }
  }

  #asValue(text: string, format: CompiledSpec, isNumber: boolean, padding = ''): string | undefined {
    if (text.length > this.limits.maxValueLength) return TOO_LONG;
    const parsed = takenBy(format.codec, text, 'value');
    if (!parsed)
      return isNumber || ['words', 'name'].includes(format.spec.type)
        ? NO_TOKEN
        : this.#asDirty(text, format);
    if (!hasRoom(parsed, format)) return parsed.size > MAX_DOMAIN ? TOO_LONG : 'with too few possible tokens';
    // A shift refuses a date that is too near the start of its range only when it writes one.
    if (format.spec.type === 'timestamp')
      return this.#fitsAlways(parsed, (token) => padding + token) ? undefined : UNFIT;
    const keepsLayout = format.spec.type === 'ssn' || format.spec.type === 'pan';
    const back = keepsLayout ? text : parsed.render(parsed.x);
    if (back !== text && back !== text.normalize()) return 'that would come back in another spelling';
    if (back !== text) this.tally.respelt++;
    if (!this.#fits) return undefined;
    const fits =
      format.spec.type === 'ip'
        ? this.#fits(padding + longestIp(text))
        : this.#fitsAlways(parsed, (token) => padding + token);
    return fits ? undefined : UNFIT;
  }

  /** Tries the first and the last of the possible tokens. */
  #fitsAlways({ size, render }: Parsed, cellWith: (token: string) => string): boolean {
    const first = render(0n);
    return !this.#fits || [first, render(size - 1n)].every((token) => this.#fits?.(cellWith(token)));
  }

  /** `otherwise` needs a token that the format refuses too, so the format must refuse a fair share of them. */
  #asDirty(text: string, format: CompiledSpec): string | undefined {
    const parsed = takenBy(words.codec, text, 'value');
    if (!parsed || this.column.typeClass !== 'text' || format.codec.refusesOtherwise) return NO_TOKEN;
    const normal = parsed.render(parsed.x);
    if (normal !== text) {
      this.tally.respelt++;
      if (takenBy(format.codec, normal, 'value')) return this.#asValue(normal, format, false);
    }
    const probes = Array.from({ length: 12 }, (_, at) => (parsed.size * BigInt(at * 83 + 41)) / 997n);
    if (parsed.size > 1000n && probes.every((y) => takenBy(format.codec, parsed.render(y), 'value'))) {
      return 'that the format only just refuses';
    }
    this.tally.dirty++;
    return undefined;
  }

  /** Words keep their lengths, so they fit wherever the text does, unless its encoding or its structure is at stake. */
  #asWords(text: string, matches: readonly Match[], { codec }: CompiledSpec): string | undefined {
    if (text !== text.normalize()) {
      if (PHP_DATA.test(text)) return 'that would come back in another spelling';
      this.tally.respelt++;
    }
    if (!this.#fits && !/^\s*[[{"\d-]/.test(text)) return undefined;
    const standIn = (at: number) => {
      const { size, x, render } = codec.parse(valueAt(text, matches[at]), 'value');
      return spelledAs(matches[at], render((x + size / 2n) % size));
    };
    const written = withoutPausing(replace(text, matches, standIn));
    if (refusalIfJsonBroke(text, written)) return 'whose JSON the tokens would break';
    return this.#fits?.(written) === false ? UNFIT : undefined;
  }

  #asFreeText(text: string, padding: string): string | undefined {
    const wanted = this.field.wanted as Wanted;
    const matches = findAll(text, wanted);
    const spanOf = (match: Match) => valueAt(text, match);
    if (wanted.take) return this.#asWords(text, matches, wanted.get('name') as CompiledSpec);
    for (const match of matches) {
      const format = [...wanted.values()].find(({ name }) => name === match.format) as CompiledSpec;
      const parsed = format.codec.parse(spanOf(match), 'value');
      if (!hasRoom(parsed, format)) return 'with too few possible tokens';
      if (match.format === 'name' && this.#fits && !this.#fitsAlways(parsed, (token) => token)) return UNFIT;
      this.onFind?.(spanOf(match), match.format);
      if (parsed.render(parsed.x) !== spanOf(match)) this.tally.respelt++;
    }
    if (!this.#fits) return undefined;
    const ips = matches.filter(({ format }) => format === 'ip').map(spanOf);
    const growth = ips.reduce((sum, ip) => sum + Math.max(0, longestIp(ip).length - ip.length), 0);
    return this.#fits(padding + text + '0'.repeat(growth)) ? undefined : UNFIT;
  }
}
