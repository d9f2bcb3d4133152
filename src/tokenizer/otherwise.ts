/**
 * `otherwise: words` gives a token to what a format refuses. The refused texts are permuted among themselves,
 * so a token shows by its own shape which of the two ways made it.
 */
import { CroupierError, type ErrorCode } from '../errors.js';
import type { Format, Parsed } from '../formats/format.js';
import { compileSpec } from '../formats/spec.js';
import type { NamedFormat } from './catalog.js';

/** Part of the token format: both directions must give up at the same step. */
const MOST_STEPS = 1000;

/** Any other error comes from a limit on size, which may change, and so must not choose a token. */
export const REFUSALS: ReadonlySet<ErrorCode> = new Set([
  'invalid_character',
  'invalid_length',
  'invalid_checksum',
  'invalid_value',
  'out_of_range',
  'domain_too_small',
]);

/** The parsed text, if the format takes it whatever its `minDomain`. */
export function takenBy(codec: Format, text: string, reading: 'value' | 'token'): Parsed | undefined {
  try {
    const parsed = codec.parse(text, reading);
    return parsed.isOwnToken || parsed.size >= 2n ? parsed : undefined;
  } catch (error) {
    if (error instanceof CroupierError && REFUSALS.has(error.code)) return undefined;
    throw error;
  }
}

function walkingPast(codec: Format, words: Format): Format['parse'] {
  return (text, reading) => {
    const parsed = words.parse(text, reading);
    const isEnd = (y: bigint) =>
      (parsed.accepts?.(y) ?? true) && takenBy(codec, parsed.render(y), reading) === undefined;
    // Called from inside a pass that other requests share, where it must not throw. `render` throws instead.
    const stops = (y: bigint) => {
      try {
        return isEnd(y);
      } catch {
        return true;
      }
    };
    let steps = 0;
    return {
      ...parsed,
      accepts: (y) => ++steps >= MOST_STEPS || stops(y),
      render(y) {
        if (isEnd(y)) return parsed.render(y);
        throw new CroupierError(
          'invalid_value',
          `The format refuses this ${reading}, and so few others like it that "otherwise" found none in ${MOST_STEPS} steps.`,
        );
      },
    };
  };
}

/** What stands in for a format that refuses a text. */
export interface Fallback {
  /** It has the format's name, so the same rights hold, and keys of its own. */
  readonly format: NamedFormat;
  /** The text as `words` would give it back. */
  normalize(text: string, reading: 'value' | 'token'): string;
}

const fallbacks = new WeakMap<NamedFormat, Fallback>();

function makeFallback(format: NamedFormat): Fallback {
  if (format.codec.refusesOtherwise) {
    throw new CroupierError(
      'invalid_request',
      'This format cannot have "otherwise": its tokens are texts that it refuses as values.',
    );
  }
  const { spec, codec: words } = compileSpec({ type: 'words' });
  return {
    format: {
      ...format,
      // The type is in the scope because formats of two types may share a scope without sharing rights.
      scope: `${format.scope}+otherwise:${format.spec.type}`,
      spec,
      codec: { ...words, parse: walkingPast(format.codec, words) },
      isFallback: true,
    },
    normalize(text, reading) {
      const parsed = words.parse(text, reading);
      return parsed.render(parsed.x);
    },
  };
}

export function fallbackOf(format: NamedFormat): Fallback {
  if (!fallbacks.has(format)) fallbacks.set(format, makeFallback(format));
  return fallbacks.get(format) as Fallback;
}

/** What it costs to write a text and have the format refuse or take it, in AES blocks for each character. */
const BLOCKS_PER_CHARACTER = 500;

/** How long a fallback will walk cannot be known ahead, so one call's further steps are charged as they come. */
export class DetourAllowance {
  constructor(private blocks: number) {}

  /** `accepts`, which also ends the walk once the allowance is spent. `check` then refuses the call. */
  charging(accepts: (y: bigint) => boolean, blocksPerCall: number, length: number): (y: bigint) => boolean {
    return (y) => {
      if (accepts(y)) return true;
      this.blocks -= blocksPerCall + length * BLOCKS_PER_CHARACTER;
      return this.blocks < 0;
    };
  }

  check(): void {
    if (this.blocks < 0)
      throw new CroupierError(
        'too_large',
        'The values that need "otherwise" take too much work; send fewer.',
      );
  }
}
