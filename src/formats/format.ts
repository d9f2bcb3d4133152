import { z } from 'zod';
import { CroupierError } from '../errors.js';

/** The set [N] that a value is enciphered in. */
export interface Domain {
  readonly size: bigint;
  /** Cipher calls for one value, on average: 1 unless the format cycle-walks. */
  readonly expectedSteps: number;
  /** How many tokens are possible, where that is what `minDomain` is held against instead of `size`. */
  readonly tokenCount?: bigint;
}

/** One value or token, read as a point of its domain. */
export interface Parsed extends Domain {
  readonly x: bigint;
  /** The end of the cipher's tweak. It must be the same for a value and its token. */
  readonly context: string;
  /** For cycle walking: the cipher is applied until this holds. It must hold for `x`. */
  readonly accepts?: (y: bigint) => boolean;
  /** The text is its own token, as the nil UUID is. No cipher runs, `minDomain` does not apply, and `render` gets `x`. */
  readonly isOwnToken?: boolean;
  /** For a type that goes word by word: the text in order. The cipher then runs on these, and not on `x`. */
  readonly pieces?: readonly Piece[];
  /** Writes another point of the domain into the layout of the text that was read. */
  render(y: bigint): string;
}

/** Text that is copied, or a word that takes a step on a secret cycle. Its context decides its size. */
export type Piece = string | Parsed;

/** What a token does with a character: separators and kept symbols show in clear. */
export type Role = 'separator' | 'kept' | 'hidden';

/** How many symbols a mask shows at each end of a value. */
export interface Ends {
  readonly first: number;
  readonly last: number;
}

/** Maps text to (N, x, context) and back. A format knows no keys and keeps no state between calls. */
export interface Format {
  /** `text` is well-formed Unicode. The caller checks `minDomain` and the largest domain. */
  parse(text: string, reading: 'value' | 'token'): Parsed;
  /** One role for each code point. Takes any text and never throws: what is not a separator counts as a symbol. */
  roles(text: string): Role[];
  /** The domain of values with `length` symbols; `assumes` names what was supposed if length alone does not decide it. */
  domainAt(length: number | undefined): Domain & { readonly assumes?: string };
  /** The length to plan for when none is given, where the type has one. */
  readonly usualLength?: number;
  /** How many hidden symbols a checksum lets a reader work out from the others. */
  readonly checkSymbols: number;
  /** For a type in which some characters can decide others: does another value differ only where `isHidden`? */
  hasTwin?(value: string, isHidden: readonly boolean[]): boolean;
  /** A value to try `hasTwin` on before any request comes. */
  readonly example?: string;
  /** Whether the context is the same for all values of one domain. The key budget is larger where it is. */
  readonly hasFixedContext: boolean;
  /** The character from whose last occurrence on a token shows its value in clear, if there is one. */
  readonly tailMark?: string;
  /**
   * A separator put into a token never changes which of its symbols are hidden. Where that is not promised,
   * retokenizing to or from another type needs the right to detokenize.
   */
  readonly hasSteadyRoles?: boolean;
  /**
   * The option, if any, under which a type reads one text in two ways. Retokenizing between formats that differ in
   * it needs the right to detokenize, as between two types.
   */
  readonly dialect?: string;
  /**
   * For a type whose token still detokenizes with symbols taken off one end, which would slide a mask along it:
   * what the mask may show of this spelling. Takes any text and never throws.
   */
  narrowMask?(value: string, mask: Ends): Ends;
  /** For a type whose characters do not line up with its token's, so that a mask would mean nothing. */
  readonly refusesMasks?: boolean;
  /** For a format that takes other texts as tokens than as values, so that `otherwise` could not be undone. */
  readonly refusesOtherwise?: boolean;
  /**
   * The cipher only draws one secret for each tweak, such as a shift of days. So a tweak is required, `x` is
   * enciphered in both directions, and whoever knows one value and its token can read the tweak's other tokens.
   */
  readonly drawsFromTweak?: boolean;
  /** Which made-up tokens fail to detokenize depends on that secret, so even a change of key can show it. */
  readonly errorsShowDraw?: boolean;
  /** The one spelling of a value's meaning, for where it serves as a tweak. Frozen. Without this, the value itself. */
  canonical?(value: string): string;
}

/** A format type: the schema of its spec, and how a checked spec becomes a format. */
export interface FormatType<Schema extends z.ZodType> {
  readonly schema: Schema;
  compile(spec: z.output<Schema>): Format;
}

export const formatType = <Schema extends z.ZodType>(
  schema: Schema,
  compile: (spec: z.output<Schema>) => Format,
): FormatType<Schema> => ({ schema, compile });

/** Options that every type takes. */
export const commonOptions = {
  shuffle: z.enum(['auto', 'plain', 'recursive']).default('auto'),
  minDomain: z.int().min(2).default(10),
};

export const keepOption = z.int().min(0).max(65535).default(0);

export const wellFormedString = z
  .string()
  .refine((text) => text.isWellFormed(), 'has a lone surrogate, which is not Unicode text');

export function requireLength(length: number | undefined): number {
  if (length === undefined) {
    throw new CroupierError('invalid_request', "This format's domain depends on the length; give one.");
  }
  return length;
}

/**
 * Is there another valid value that a masked reader could not tell from this ASCII one? Tries changing one
 * hidden digit, so it may miss one, and the read is then refused.
 */
export function hasDigitTwin(
  value: string,
  isHidden: readonly boolean[],
  isValue: (text: string) => boolean,
): boolean {
  const fits = (at: number, digit: string) =>
    digit !== value[at] && isValue(value.slice(0, at) + digit + value.slice(at + 1));
  return isHidden.some((hidden, at) => hidden && [...'0123456789'].some((digit) => fits(at, digit)));
}

export function invalidCharacter(index: number, allowed: string): CroupierError {
  return new CroupierError('invalid_character', `Character ${index + 1} is not ${allowed}.`);
}

export function domainTooLarge(): CroupierError {
  return new CroupierError('domain_too_large', 'There are more than 2^2048 values of this length and shape.');
}

/** Turns a function that names what is wrong with a well-shaped spec, if anything, into a zod refinement. */
export function refuseFlaw<Spec>(flawIn: (spec: Spec) => string | undefined) {
  return (spec: Spec, context: z.RefinementCtx<Spec>): void => {
    const message = context.issues.length === 0 && flawIn(spec);
    if (message) context.addIssue({ code: 'custom', message });
  };
}
