import type { Mask, RateLimit } from '../config/clients.js';
import { claimFlawIn, fillIn, matchesAny } from '../config/tweak-patterns.js';
import { CroupierError } from '../errors.js';
import { INLINE, type NamedFormat } from '../tokenizer/catalog.js';
import type { Choice, Guard, ResolvedOptions } from '../tokenizer/resolved-options.js';
import type { Operation } from '../tokenizer/shapes.js';
import { applyMask, showsWhole } from './masks.js';
import type { Rights } from './rights.js';

/** No configured client can have this name. */
export const ANONYMOUS = '(anonymous)';

const describe = ({ name }: Choice) => (name === INLINE ? 'inline specs' : `"${name}"`);

function missingRightToMove(rights: Rights, from: Choice, to: Choice): string | undefined {
  const move = `retokenize ${describe(from)} to ${describe(to)}`;
  const mayRead = rights.detokenize.has(from.name);
  // An inline spec can keep any part of a value in clear, so it takes the rights to do both halves by hand.
  if (from.name === INLINE || to.name === INLINE)
    return mayRead && rights.tokenize.has(to.name) ? undefined : move;
  if (!rights.retokenize.some((pair) => pair.from === from.name && pair.to === to.name)) return move;
  if (mayRead) return undefined;
  if (from.name !== to.name && (from.otherwise || to.otherwise))
    return `${move} with "otherwise", unless it may detokenize the source`;
  if (from.tweak !== to.tweak && rights.boundToTweak.has(to.name))
    return `${move} under another tweak, unless it may detokenize the source`;
  return undefined;
}

/** Says what the client may not do, or nothing if it may. */
function missingRight(rights: Rights, { from, to, mask }: ResolvedOptions): string | undefined {
  if (from && to) return missingRightToMove(rights, from, to);
  if (to) return rights.tokenize.has(to.name) ? undefined : `tokenize ${describe(to)}`;
  const source = from as Choice;
  if (rights.detokenize.has(source.name)) return undefined;
  if (mask !== undefined && rights.masked.get(source.name)?.includes(mask)) return undefined;
  return `detokenize ${describe(source)} ${mask === undefined ? 'in full' : 'with this mask'}`;
}

/** A caller, and the guard of its requests. */
export class Client implements Guard {
  /** The patterns of the tweaks that it may use, where it is confined. */
  readonly #tweaks: readonly string[] | undefined;
  readonly #claimFlaw: string | undefined;

  constructor(
    readonly name: string,
    /** `all` is for the one caller of a service that has no clients configured. */
    private readonly rights: Rights | 'all',
    private readonly masks: ReadonlyMap<string, Mask>,
    readonly rateLimit?: RateLimit,
    claims: Readonly<Record<string, unknown>> = {},
    /** Which of a JWT client's callers this is, where the config names a claim for that. */
    readonly subject?: string,
  ) {
    const patterns = rights === 'all' ? undefined : rights.tweaks;
    this.#tweaks = patterns && fillIn(patterns, claims);
    this.#claimFlaw = patterns?.map((pattern) => claimFlawIn(pattern, claims)).find(Boolean);
  }

  /** What the rate limit counts by. No client's name has a slash. */
  get rateKey(): string {
    return this.subject === undefined ? this.name : `${this.name}/${this.subject}`;
  }

  /** This client as the bearer of one verified JWT. */
  withClaims(claims: Readonly<Record<string, unknown>>, subject?: string): Client {
    return new Client(this.name, this.rights, this.masks, this.rateLimit, claims, subject);
  }

  admit(options: ResolvedOptions): void {
    if (options.mask !== undefined && !this.masks.has(options.mask)) {
      // The name came from the request, and must not reach the audit record.
      options.mask = undefined;
      throw new CroupierError('invalid_request', 'No mask has that name.');
    }
    const missing = this.rights === 'all' ? undefined : missingRight(this.rights, options);
    if (missing !== undefined) throw new CroupierError('forbidden', `This client may not ${missing}.`);
    this.#checkTweak(options.from?.tweak);
    this.#checkTweak(options.to?.tweak);
  }

  /** Refuses a search that could lead to nothing. A right to one of `formats` is enough, as the rest may not occur. */
  admitSearch(operation: Operation, formats: readonly string[]): void {
    if (this.rights === 'all' || formats.length === 0) return;
    const allowed = operation === 'tokenize' ? this.rights.tokenize : this.rights.detokenize;
    if (!formats.some((format) => allowed.has(format)))
      throw new CroupierError('forbidden', `This client may not ${operation} any of the request's formats.`);
    if (this.#tweaks?.length === 0) throw this.#tweakRefusal('it has none');
  }

  release({ mask }: ResolvedOptions, value: string, { name, codec, isFallback }: NamedFormat): string {
    // What a format refuses has no known layout, so no part of it is safe to show.
    if (isFallback) return mask === undefined ? value : '*'.repeat([...value].length);
    const views = this.rights === 'all' ? undefined : this.rights.views.get(name);
    if (views !== undefined && showsWhole(value, codec, views)) {
      throw new CroupierError(
        'forbidden',
        "This client's masks and the characters that tokens keep would show the whole value.",
      );
    }
    return mask === undefined ? value : applyMask(value, codec, this.masks.get(mask) as Mask);
  }

  hides(format: string): boolean {
    return this.rights !== 'all' && !this.rights.detokenize.has(format);
  }

  #checkTweak(tweak: string | undefined): void {
    if (this.#tweaks === undefined || tweak === undefined || matchesAny(this.#tweaks, tweak)) return;
    throw this.#tweakRefusal(tweak === '' ? 'none was sent' : 'this is not one');
  }

  #tweakRefusal(cause: string): CroupierError {
    const need = this.#claimFlaw ? ` Its tweaks depend on ${this.#claimFlaw}.` : '';
    return new CroupierError('forbidden', `This client may use only certain tweaks, and ${cause}.${need}`);
  }
}
