import type { CroupierError } from '../errors.js';
import type { NamedFormat } from './catalog.js';
import type { Binding } from './encipherment.js';

/** One side of an item, as the caller asked for it. Nothing has been compiled, so rights can be checked first. */
export interface Choice {
  /** A format's name, or INLINE. */
  readonly name: string;
  /** Absent where nothing will be enciphered: ahead of the items' own tweaks, or if it is too long to be taken. */
  readonly tweak: string | undefined;
  readonly otherwise: boolean;
}

/** How an item is to be treated, as far as that could be worked out. Items that ask the same share one. */
export class ResolvedOptions {
  from: Choice | undefined = undefined;
  to: Choice | undefined = undefined;
  mask: string | undefined = undefined;
  source: Binding | undefined = undefined;
  target: Binding | undefined = undefined;
  refusal: CroupierError | undefined = undefined;
}

/** Decides what the caller may have. It refuses by throwing. */
export interface Guard {
  /** Called with the choices and the mask, before any work is done. */
  admit(options: ResolvedOptions): void;
  /** Called with a value that `format` has deciphered; returns what of it may go on. */
  release(options: ResolvedOptions, value: string, format: NamedFormat): string;
  /** Whether the caller may not see this format's values, and so must not learn why a target refuses one. */
  hides?(format: string): boolean;
}
